"""The interactive window.

Takes: a `Scene`, and the user's mouse and keys.
Makes: the picture, and the parameters that were changed.
May import: model/, formats/, analysis/, visual/geometry/, visual/scenes/, visual/plots/, visual/render/.
"""
