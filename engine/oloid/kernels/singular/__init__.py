"""Singular positions, where the constraint equations lose rank.

Takes: a state at or near one, or the pivots over a step.
Makes: that state from its ordinary neighbours, and a step that passes the position.
May import: kernels/runtime/, kernels/data/, kernels/expressions/, kernels/mechanics/.
"""
