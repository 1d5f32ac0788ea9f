"""Runs the compiled time loop.

Takes: an `Assembly`, with the model's initial velocities.
Makes: a consistent `Start`, then a `Motion`, or an error that names the part and the time.
May import: model/, kernels/, analysis/wording.py, analysis/system/, analysis/assembly/.
"""
