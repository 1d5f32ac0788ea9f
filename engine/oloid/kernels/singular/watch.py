"""Foresees a singular position from how the pivots shrink, and plans the step that passes it.

Off the constraints, the equations of motion have a pole at a singular position, and an error-controlled
step would creep into it. On them, the motion is smooth. So near one, every stage is projected, and one
step is planned to pass it between two stages.
"""

from __future__ import annotations

import math

from oloid.kernels.data.tables import NONE, Tables
from oloid.kernels.data.workspace import Workspace
from oloid.kernels.mechanics.elimination import pivot_size
from oloid.kernels.runtime.decorators import inline
from oloid.kernels.runtime.structs import Array, Struct

# How the last step ends. It passes the end of the run if that may lie at a singular position, unless a drive
# or force has no value beyond it.
STOP_AT_END, PASS_END, NEVER_PASS_END = range(3)

AT_SINGULAR = 1e-5  # at this conditioning a step's polynomial is better than a projection
_SIGNLESS = 0.01 * AT_SINGULAR  # and at this one a pivot's sign is rounding

# Shares of the best conditioning so far.
_SHRINKING = 0.6  # a row that falls below this may be on its way to zero
_CLOSING_IN = 0.4  # below this, look further ahead
_WEAK = 0.03  # below this, project whatever is foreseen
_LEAST_BEST = 1.0  # stands in for the best: a small swing about a singular position never meets a good one

# In steps: how far ahead a singular position calls for projection. After it, half as far.
_REACH, _LONG_REACH = 2.0, 10.0
_GAP_BETWEEN_STAGES = 0.45  # as a share of the step: the middle of the widest gap, for both methods
_STRETCH = 1.2  # a step may grow this much to put the position in that gap, unless the last one failed
_SHORTEST_PASSAGE = 0.1  # of the step: a position that is nearer still is passed before the first stage
_NEAREST_STAGE = 3.5  # times as ill-conditioned as the step's start, being that much nearer
_STAND_OFF = 0.9 * _GAP_BETWEEN_STAGES  # in steps: stop this far short, so that the next step passes it
_LEAST_APPROACH = 0.2  # of the way there


class SingularWatch(Struct):
    start_conditioning: float  # at the step's start
    best_conditioning: float  # so far
    least_conditioning: float
    start_pivots: Array[float]  # scaled, with their signs
    start_rows: Array[float]
    last_singular: float  # the time of the last singular position
    last_crossing: float  # of the last that was passed, and not only nearly met
    next_singular: float  # of the next, as foreseen
    unplanned_step: float  # what the step would have been, had it not been cut to stop short of one
    magnification: float  # of rounding in this step, beside that at an ordinary position
    projecting: int  # every stage is projected onto the constraints
    by_neighbours: int  # a state in this step lay in a change point, and was interpolated
    without_neighbours: int  # that has just failed
    ending: int


@inline
def start_watch(watch: SingularWatch, singular: int) -> None:
    watch.last_singular, watch.next_singular = 0.0 if singular else -math.inf, math.inf
    watch.least_conditioning, watch.last_crossing = watch.start_conditioning, watch.last_singular


@inline
def mark_pivots(m: Tables, d: Workspace, watch: SingularWatch) -> None:
    """At a step's start."""
    watch.start_conditioning = d.conditioning
    watch.best_conditioning = max(watch.best_conditioning, d.conditioning)
    watch.least_conditioning = min(watch.least_conditioning, d.conditioning)
    for p in range(d.rank):
        watch.start_rows[p] = d.row_sizes[p]
        watch.start_pivots[p] = pivot_size(m, d, p) if d.conditioning > _SIGNLESS else 0.0


@inline
def first_flipped_pivot(d: Workspace, watch: SingularWatch) -> int:
    """One whose sign has changed since the step's start, or NONE."""
    for p in range(d.rank):
        if d.inverse_pivots[p] * watch.start_pivots[p] < 0.0:
            return p
    return NONE


@inline
def foresee_singular(d: Workspace, watch: SingularWatch, elapsed: float) -> None:
    """From how the rows have shrunk over the step that ends in d."""
    watch.next_singular = math.inf
    for p in range(d.rank):
        before, now = watch.start_rows[p], d.row_sizes[p]
        shrinking = now < min(before, _SHRINKING * watch.best_conditioning)
        if shrinking and d.inverse_pivots[p] * watch.start_pivots[p] > 0.0:
            watch.next_singular = min(watch.next_singular, d.time + elapsed * now / (before - now))


@inline
def plan_step(watch: SingularWatch, time: float, step: float, may_grow: bool) -> float:
    """Decide whether to project the stages, and return the step that passes or approaches the position."""
    ahead, watch.unplanned_step = watch.next_singular - time, 0.0
    now, best = watch.start_conditioning, watch.best_conditioning
    reach = step * (_LONG_REACH if now < _CLOSING_IN * best else _REACH)
    weak = now < _WEAK * max(best, _LEAST_BEST)
    watch.projecting = weak or ahead < reach or time - watch.last_singular < 0.5 * reach
    watch.magnification = best / now if watch.projecting and now > 0.0 else 0.0
    if 0.0 < ahead <= (_STRETCH if may_grow else 1.0) * _GAP_BETWEEN_STAGES * step:
        watch.magnification *= _NEAREST_STAGE
        return max(ahead / _GAP_BETWEEN_STAGES, _SHORTEST_PASSAGE * step)
    if 0.0 < ahead < (1.0 + _GAP_BETWEEN_STAGES) * step:
        watch.unplanned_step = step
        return max(ahead - _STAND_OFF * step, _LEAST_APPROACH * ahead)
    return step
