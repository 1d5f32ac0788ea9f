"""What every method of stepping shares, by convention `s`.

A method's `attempt` goes from `s.start` over `s.step`. It fills `s.finish`, proposes `s.next_step`, and
returns OK or why it failed. Its `fit` then fills `s.coefficients`, if they are wanted.
"""

from __future__ import annotations

import math

from oloid.kernels.data.tables import Tables, state_size
from oloid.kernels.data.workspace import NO_NEIGHBOURS, OK, Workspace, copy_values
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.dynamics import accelerate, match_velocities_by_impulse
from oloid.kernels.mechanics.elimination import order_is_sound, refactor
from oloid.kernels.mechanics.exact_state import WEAK
from oloid.kernels.mechanics.projection import close_loops, match_velocities
from oloid.kernels.mechanics.tree import largest_scaled, position_rates
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import Array, Struct, tail
from oloid.kernels.singular.neighbours import solve_change_point

CONTINUATION, EXPLICIT, IMPLICIT = range(3)
_LARGEST_MISS = 2e-3  # of a state whose branch the neighbours can tell


class Tableau(Struct):
    """A Runge–Kutta method's numbers; matrices are row-major."""

    nodes: Array[float]
    weights: Array[float]
    error_weights: Array[float]
    fit_weights: Array[float]
    eigenvalues: Array[complex]
    into_modes: Array[complex]
    from_modes: Array[complex]


class Stepper(Struct):
    method: int
    tableau: Tableau
    tolerance: float
    accuracy: float  # of interpolated positions
    duration: float
    longest_step: float
    landmarks: Array[float]  # times, ending in two infinities: no step passes two of them
    landmark: int  # the next one

    time: float
    step: float
    next_step: float
    last_step: float
    last_error: float
    start: Array[float]  # (q, v)
    slope: Array[float]  # its derivative
    finish: Array[float]
    slopes: Array[float]  # of the stages
    scales: Array[float]  # 1 / the error allowed in each entry
    coefficients: Array[float]
    start_strength: float
    top_strength: float
    start_pivots: Array[float]
    start_rows: Array[float]
    last_singular: float  # the time of the last singular position
    next_singular: float  # and of the next, as foreseen
    unplanned_step: float  # what the step would have been, had it not been cut to stop short of one
    weakness: float  # how many times weaker than usual the equations get in this step
    projecting: int  # every stage is projected onto the constraints
    overshoot: int  # the last step passes the end, which may lie at a singular position; −1 if it cannot
    by_neighbours: int  # a state in this step lay in a change point, and was interpolated
    without_neighbours: int  # that has just failed
    after_event: int
    impulse_work: float
    failure: int  # why the last attempt failed

    margins: Array[float]  # at the scan's last point, and their slopes there; then both at the start
    margin_offsets: Array[float]
    scan_spacing: float
    switch: int  # the one that ended the last step
    hasty_events: int
    step_after_event: float  # not zero while a step is being taken again to end at one

    stiff_steps: int
    patience: int  # stiff steps before asking for the implicit method; 0 for never
    jacobian: Array[float]
    jacobian_age: int
    matrices: Array[complex]
    swaps: Array[int]
    modal: Array[complex]
    stage_changes: Array[float]
    factored_step: float
    fitted_until: float

    steps: int
    rejections: int
    evaluations: int
    events: int


@inline
def store_slope(m: Tables, d: Workspace, slope: Array[float]) -> None:
    position_rates(m, d.q, d.v, slope)
    copy_values(d.a, tail(slope, m.position_count), m.link_count)


@inline
def needs_neighbours(m: Tables, d: Workspace, s: Stepper) -> bool:
    """Whether the factorised state in d is so nearly singular that a projection might change its branch."""
    order_is_sound(m, d)
    return d.strength < WEAK and not s.without_neighbours


@kernel
def use_neighbours(m: Tables, d: Workspace, s: Stepper) -> int:
    s.by_neighbours = 1
    s.evaluations += 6
    return OK if solve_change_point(m, d, _LARGEST_MISS) else NO_NEIGHBOURS


@kernel
def settle(m: Tables, d: Workspace, s: Stepper) -> int:
    """Project a state that is linearised and factorised."""
    status = close_loops(m, d)
    if status == OK and s.weakness > 2.0:
        # Magnified rounding acts like a constraint force. Only an impulse takes it out without doing work.
        return match_velocities_by_impulse(m, d)
    match_velocities(m, d)
    return status


@kernel
def find_slope(m: Tables, d: Workspace, s: Stepper, slope: Array[float]) -> int:
    """The derivative of the state in d, which need not be on the constraints."""
    s.evaluations += 1
    status = linearise(m, d, s.projecting)
    refactor(m, d)
    if status == OK and s.projecting and needs_neighbours(m, d, s):
        status = use_neighbours(m, d, s)
        store_slope(m, d, slope)
        return status
    if status == OK and s.projecting:
        status = settle(m, d, s)
    if status == OK:
        status = accelerate(m, d)
        store_slope(m, d, slope)
    return status


@kernel
def set_scales(m: Tables, d: Workspace, s: Stepper) -> None:
    """Positions may err by the tolerance, in sizes or radians; velocities by that share of the fastest."""
    speed = max(largest_scaled(m, tail(s.start, m.position_count)), 0.03 * d.top_speed)
    speed = max(speed, largest_scaled(m, tail(s.finish, m.position_count))) + 1e-3 / s.duration
    tolerance = s.tolerance
    if s.weakness > 1.0:
        # Near a singular position rounding is magnified, and shorter steps would only creep nearer to it.
        noise = (
            (2e-15 * s.weakness + 4e-16 * largest_scaled(m, s.start))
            * s.weakness
            * math.sqrt(m.closure_count)
        )
        tolerance = max(tolerance, min(noise * (1.0 + 0.3 * s.step * speed * s.weakness), 1e-5))
    for i in range(m.link_count, m.position_count):
        s.scales[i] = 2.0 / tolerance
    for k in range(m.link_count):
        s.scales[k] = 1.0 / (tolerance * m.column_scales[k])
        s.scales[m.position_count + k] = s.scales[k] / speed


@kernel
def error_norm(m: Tables, d: Workspace, s: Stepper, errors: Array[float]) -> float:
    """The largest scaled error; d.culprit is its coordinate."""
    largest, worst = 0.0, 0
    for i in range(state_size(m)):
        size = abs(errors[i]) * s.scales[i]
        if not size <= largest:
            largest, worst = size if size > largest else math.inf, i
    d.culprit = worst if worst < m.link_count else max(worst - m.position_count, 1)
    return largest
