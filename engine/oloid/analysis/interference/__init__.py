"""Which parts run into each other over a motion, when, and how close the others come.

Takes: a `Model` with shapes, or its `Result`.
Makes: the clashes and the least clearances.
May import: model/, analysis/results/.
"""

from oloid.analysis.interference.findings import Clash, Clearance, Interference
from oloid.analysis.interference.search import interference

__all__ = ["Clash", "Clearance", "Interference", "interference"]
