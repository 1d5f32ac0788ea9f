"""Tells whether a step has passed a true change point, or only a near miss.

Two branches that cross do so at a point where the weak equation holds exactly. If the links are a
little off, the branches only come close, and the step must be shortened to follow its own round the bend.
"""

from __future__ import annotations

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import OK, Workspace, clear
from oloid.kernels.integration.step import StepState, load_step
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.elimination import pivot_size, refactor, substitute_forward, upper_growth
from oloid.kernels.mechanics.projection import rounding_gap
from oloid.kernels.runtime.decorators import inline, kernel

_NEARLY_SINGULAR = 1e-6  # the pivot at which the equation is examined; at zero it could not be eliminated
_SHARE_OF_FINAL = 0.01  # or this share of its last value, so that the point lies within the step
_MOST_ITERATIONS = 30
_STALE_END = 0.7  # regula falsi weighs an end that it keeps by this, or it would converge from one side
_POOR_COLUMN = 30.0  # a pivot this much smaller than the rest of its row vanishes alone: the rank holds
_AS_WEAK = 10.0  # times that pivot: other equations that fail at the same point
_LEAST_MISS = 1e-12  # in sizes: what an exact change point may miss by


@inline
def _weak_equations_hold(m: Tables, d: Workspace, s: StepState, first: int, pivot: float) -> bool:
    """At the state in d, where pivot number `first` has the size `pivot`."""
    clear(d.change, m.link_count)
    substitute_forward(d, d.errors, d.change)
    allowed = _LEAST_MISS + rounding_gap(m, d) / m.size + s.accuracy * (s.accuracy + pivot)
    for p in range(first, d.rank):
        column, size = d.pivots[p].column, abs(pivot_size(m, d, p))
        if size < _AS_WEAK * pivot and not abs(d.change[column]) / m.column_scales[column] * size <= allowed:
            return False
    return True


@kernel
def crosses_cleanly(m: Tables, d: Workspace, s: StepState, p: int, final_pivot: float) -> int:
    """Whether pivot p changes sign on a true branch, or only because its column is a poor choice there."""
    target = min(_NEARLY_SINGULAR, _SHARE_OF_FINAL * abs(final_pivot)) * (1.0 if final_pivot > 0.0 else -1.0)
    low, high, below, above = 0.0, 1.0, s.watch.start_pivots[p] - target, final_pivot - target
    for _ in range(_MOST_ITERATIONS):
        theta = (low * above - high * below) / (above - below)
        load_step(m, d, s, theta)
        if linearise(m, d) != OK:
            return False
        refactor(m, d)
        if upper_growth(m, d, p) > _POOR_COLUMN:
            return True
        miss = pivot_size(m, d, p) - target
        if abs(miss) < 0.5 * abs(target):
            break
        if miss * above > 0.0:
            high, above, below = theta, miss, _STALE_END * below
        else:
            low, below, above = theta, miss, _STALE_END * above
    s.watch.last_singular = d.time
    if not _weak_equations_hold(m, d, s, p, abs(target)):
        return False
    s.watch.last_crossing = d.time
    return True
