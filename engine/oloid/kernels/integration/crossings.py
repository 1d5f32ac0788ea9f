"""Steps over singular positions, and tells a true change point from a near miss.

Off the constraints, the equations of motion have a pole at a singular position, and an error-controlled
step would creep into it. On them, the motion is smooth. So near one, every stage is projected, and one
step is planned to pass it between two stages.

Two branches that cross do so at a point where the weak equation holds exactly. If the links are a
little off, the branches only come close, and the step must be shortened to follow its own round the bend.
"""

from __future__ import annotations

import math

from oloid.kernels.data.tables import NONE, Tables
from oloid.kernels.data.workspace import OK, Workspace, clear
from oloid.kernels.integration.segments import interpolate
from oloid.kernels.integration.step import Stepper
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.elimination import pivot_size, refactor, substitute_forward, upper_growth
from oloid.kernels.mechanics.projection import rounding_gap
from oloid.kernels.runtime.decorators import inline, kernel

_NEARLY_SINGULAR = 1e-6  # the pivot at which the equation is examined; at zero it could not be eliminated
_LEAST_TOP_STRENGTH = 1.0  # a small swing about a singular position never meets a stronger one
_LEAST_MISS = 1e-12
_GAP_BETWEEN_STAGES = 0.45  # as a share of the step: the middle of the widest gap, for both methods


@inline
def foresee_singular(d: Workspace, s: Stepper) -> None:
    """From how the rows have shrunk over the step that ends in d."""
    elapsed, s.next_singular = d.time - s.time, math.inf
    for p in range(d.rank):
        before, now = s.start_rows[p], d.row_sizes[p]
        if now < min(before, 0.6 * s.top_strength) and d.inverse_pivots[p] * s.start_pivots[p] > 0.0:
            s.next_singular = min(s.next_singular, d.time + elapsed * now / (before - now))


@inline
def plan_step(s: Stepper) -> None:
    ahead, step, s.unplanned_step = s.next_singular - s.time, s.step, 0.0
    weak = s.start_strength < 0.03 * max(s.top_strength, _LEAST_TOP_STRENGTH)
    reach = step * (10.0 if s.start_strength < 0.4 * s.top_strength else 2.0)
    s.projecting = weak or ahead < reach or s.time - s.last_singular < 0.5 * reach
    s.weakness = s.top_strength / s.start_strength if s.projecting and s.start_strength > 0.0 else 0.0
    if 0.0 < ahead <= (1.2 if s.failure == OK else 1.0) * _GAP_BETWEEN_STAGES * step:
        s.step = max(ahead / _GAP_BETWEEN_STAGES, 0.1 * step)
        s.weakness *= 3.5  # at the nearest stage
    elif 0.0 < ahead < (1.0 + _GAP_BETWEEN_STAGES) * step:
        s.step, s.unplanned_step = max(ahead - 0.9 * _GAP_BETWEEN_STAGES * step, 0.2 * ahead), step


@inline
def first_flipped_pivot(m: Tables, d: Workspace, s: Stepper) -> int:
    for p in range(d.rank):
        if d.inverse_pivots[p] * s.start_pivots[p] < 0.0:
            return p
    return NONE


@inline
def load_step(m: Tables, d: Workspace, s: Stepper, theta: float) -> None:
    interpolate(m, s.coefficients, theta, s.step, d.q)
    d.time = s.time + theta * s.step


@kernel
def crosses_cleanly(m: Tables, d: Workspace, s: Stepper, p: int, final_pivot: float) -> int:
    """Whether pivot p changes sign on a true branch, or only because its column is a poor choice there."""
    target = min(_NEARLY_SINGULAR, 0.01 * abs(final_pivot)) * (1.0 if final_pivot > 0.0 else -1.0)
    low, high, below, above = 0.0, 1.0, s.start_pivots[p] - target, final_pivot - target
    for _ in range(30):
        theta = (low * above - high * below) / (above - below)
        load_step(m, d, s, theta)
        if linearise(m, d, 1) != OK:
            return 0
        refactor(m, d)
        if upper_growth(m, d, p) > 30.0:
            return 1
        miss = pivot_size(m, d, p) - target
        if abs(miss) < 0.5 * abs(target):
            break
        if miss * above > 0.0:
            high, above, below = theta, miss, 0.7 * below
        else:
            low, below, above = theta, miss, 0.7 * above
    s.last_singular = d.time
    clear(d.change, m.link_count)
    substitute_forward(d, d.errors, d.change)
    allowed = _LEAST_MISS + rounding_gap(m, d) / m.size + s.accuracy * (s.accuracy + abs(target))
    for weak in range(p, d.rank):
        column, size = d.pivots[weak].column, abs(pivot_size(m, d, weak))
        if (
            size < 10.0 * abs(target)
            and not abs(d.change[column]) / m.column_scales[column] * size <= allowed
        ):
            return 0
    return 1
