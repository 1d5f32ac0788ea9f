"""From a model to its motion, loads and diagnosis.

Takes: a `Model`.
Makes: an `Assembly`, a `Diagnosis`, a `Result`, `Modes`, or findings of interference.
May import: model/, formats/, kernels/.
"""
