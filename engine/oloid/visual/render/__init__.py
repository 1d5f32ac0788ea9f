"""Pictures and videos of a scene, with no display.

Takes: a `Scene` and its `Result`.
Makes: PNG, MP4, GIF or glTF, and the pyvista actors that the viewer also uses.
May import: model/, formats/, analysis/, visual/geometry/, visual/scenes/, visual/plots/.
"""
