"""Compiled numerics. Nothing here knows a name, a model or a file.

Takes: flat arrays, in structs.
Makes: the same, and a status in place of an exception.
May import: no other folder.
"""
