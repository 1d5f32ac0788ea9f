"""The parts of a mechanism, and the names of its outputs.

Takes: numbers in SI, and syntax trees.
Makes: immutable bodies, joints, drives, couplings and forces.
May import: model/spelling.py, model/expressions/.
"""
