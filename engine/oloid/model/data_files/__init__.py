"""The files that a model names: tables of numbers, and meshes.

Takes: the path of a CSV, TSV, xlsx, STL, OBJ, PLY, GLB or STEP file.
Makes: decoded text, a `DataTable` or a `Mesh`.
May import: model/limits.py, model/spelling.py, model/expressions/, model/solids/.
"""
