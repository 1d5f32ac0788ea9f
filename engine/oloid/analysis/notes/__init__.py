"""Says what a run's numbers leave out.

Takes: a model, and the log of its `Motion`.
Makes: `Note`s.
May import: model/, kernels/, analysis/wording.py, analysis/system/, analysis/assembly/, analysis/motion/.
"""
