"""Compares a simulation with formulas, tables and another engine.

Takes: a `Model` or a `Result`, and references.
Makes: a `Validation`.
May import: model/, formats/, analysis/.
"""
