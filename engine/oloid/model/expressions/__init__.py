"""Expressions and units.

Takes: text such as "2*a + 5 mm".
Makes: syntax trees, their dimensions and their values; the smoothed values of a table.
May import: model/limits.py, model/spelling.py.
"""
