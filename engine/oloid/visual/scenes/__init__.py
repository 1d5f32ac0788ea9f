"""What to show, from where, and at which moments.

Takes: a scene file or a model, and its `Result`.
Makes: a `Scene`, a `SampledRun`, and the camera's place.
May import: model/, formats/, analysis/, visual/geometry/.
"""
