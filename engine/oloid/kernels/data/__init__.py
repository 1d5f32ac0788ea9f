"""What every kernel works on.

Takes: nothing: analysis/system/ fills these in.
Makes: the types of the constant `Tables` (m) and of a state's `Workspace` (d), and vector algebra.
May import: kernels/runtime/.
"""
