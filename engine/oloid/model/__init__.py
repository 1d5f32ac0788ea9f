"""What a mechanism is.

Takes: plain data shaped as a model file, and the tables and meshes that it names.
Makes: an immutable `Model`, in SI and radians.
May import: no other folder.
"""
