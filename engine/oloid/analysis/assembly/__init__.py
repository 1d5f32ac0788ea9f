"""Closes the joints, and counts the degrees of freedom.

Takes: a `System`, with the model's rough poses.
Makes: an `Assembly` and its `Mobility`, or an error that names the open loop.
May import: model/, kernels/, analysis/wording.py, analysis/system/.
"""
