"""Many runs of one model.

Takes: a `Model`, and ranges or tolerances of its parameters.
Makes: a sweep's rows, the best design, or a tolerance study.
May import: model/, formats/, analysis/.
"""
