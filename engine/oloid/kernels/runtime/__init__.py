"""How plain Python functions become machine code, and how that code is kept between runs.

Takes: functions that decorators.py has marked.
Makes: machine code, cached on disk, and structs that Python and that code share.
May import: no other folder.
"""
