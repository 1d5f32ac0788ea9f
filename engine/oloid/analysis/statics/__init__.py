"""Static equilibrium, and the natural modes about it.

Takes: a `Model`.
Makes: an `Equilibrium`, which is a `Result` of one row, and `Modes`.
May import: model/, formats/, kernels/, analysis/wording.py, analysis/system/, analysis/assembly/,
    analysis/motion/, analysis/notes/, analysis/results/.
"""
