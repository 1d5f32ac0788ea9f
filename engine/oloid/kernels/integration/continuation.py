"""Steps along a fully driven motion: predict by Taylor's series, then correct by Newton's method."""

from __future__ import annotations

from oloid.kernels.data.tables import BALL_X, Tables, state_size
from oloid.kernels.data.workspace import (
    ILL_CONDITIONED,
    INACCURATE,
    NO_NEIGHBOURS,
    OK,
    Workspace,
    copy_values,
)
from oloid.kernels.integration.derivative import store_slope, use_neighbours
from oloid.kernels.integration.segments import HEADING
from oloid.kernels.integration.step import AFTER_FAILURE, LEAST_ERROR, StepState, fit_cubic
from oloid.kernels.mechanics.balance import apply_forces
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.dynamics import accelerate
from oloid.kernels.mechanics.elimination import factorise, order_is_sound
from oloid.kernels.mechanics.projection import project
from oloid.kernels.mechanics.tree import displace, largest_scaled, move_links
from oloid.kernels.runtime.decorators import inline, optional_kernel
from oloid.kernels.runtime.structs import Array, Struct, tail

_LONGEST_MOVE = 0.35  # radians or sizes
_AIMED_MOVE = 0.9 * _LONGEST_MOVE
_LEAST_MOVE = 1e-9  # keeps the growth finite at rest
_LARGEST_MISS = 2e-3  # of the prediction: Newton converges from there in two or three steps
_SHARE_OF_CONDITIONING = 0.05  # another branch may lie as near as the weakest pivot is small
_LEAST_SHARE_OF_START = 0.02  # of the conditioning, as far as that limit goes
_MISS_IN_CHANGE_POINT = 1e-5  # the neighbours tell the branch there; this keeps the polynomial near to it
_MONITORED_POINTS = 4  # in a step, beside its end
_SLOWER = 0.99  # than the heading, by more than rounding

_ERROR_EXPONENT = 1.0 / 3.0  # the prediction is of second order
_SAFETY = 0.85
_LEAST_GROWTH, _MOST_GROWTH = 0.1, 4.0


class Continuation(Struct):
    finish_slope: Array[float]


@inline
def _lingers(m: Tables, d: Workspace, s: StepState) -> bool:
    """Whether the step starts so slowly, and so near to a singular position, that it may not pass it."""
    speed = largest_scaled(m, tail(s.start, m.position_count))
    return s.watch.start_conditioning < ILL_CONDITIONED and speed < _SLOWER * largest_scaled(m, d.heading)


@inline
def _predict(m: Tables, d: Workspace, s: StepState, h: float) -> float:
    """Returns the length of the move."""
    velocity, acceleration = tail(s.start, m.position_count), tail(s.slope, m.position_count)
    copy_values(s.start, d.q, state_size(m))
    for k in range(m.link_count):
        d.change[k] = h * (velocity[k] + 0.5 * h * acceleration[k])
    move = largest_scaled(m, d.change)
    displace(m, d.q, d.change, 1.0)
    d.time = s.time + h
    return move


@inline
def _feed_monitors(m: Tables, d: Workspace, s: StepState) -> None:
    """This method has no stages that would."""
    for point in range(_MONITORED_POINTS):
        elapsed = point / _MONITORED_POINTS * s.step
        _predict(m, d, s, elapsed)
        for k in range(m.link_count):
            d.v[k] += elapsed * s.slope[m.position_count + k]
        linearise(m, d)
        move_links(m, d)
        apply_forces(m, d)


@optional_kernel
def attempt_continuation(m: Tables, d: Workspace, s: StepState, method: Continuation) -> int:
    h, size = s.step, state_size(m)
    velocity, acceleration = tail(s.start, m.position_count), tail(s.slope, m.position_count)
    if m.monitor_count:
        _feed_monitors(m, d, s)
    move = _predict(m, d, s, h)
    s.evaluations += 1
    s.next_step = AFTER_FAILURE * h
    if _lingers(m, d, s) and not s.watch.without_neighbours:
        copy_values(acceleration, d.a, m.link_count)
        status = linearise(m, d) or factorise(m, d)
        if status == OK:
            status = use_neighbours(m, d, s) if d.conditioning < ILL_CONDITIONED else NO_NEIGHBOURS
        if status != OK:
            return status
    else:
        status = project(m, d) or accelerate(m, d)
        if status != OK:
            return status
        order_is_sound(m, d)
    for k in range(m.link_count):
        d.change[k] = h * (d.v[k] - velocity[k] - h * acceleration[k]) / 3.0
    # At a true change point the conditioning falls to zero; the step is moved off it, not shortened to it.
    allowed = min(
        _LARGEST_MISS,
        _SHARE_OF_CONDITIONING * max(d.conditioning, _LEAST_SHARE_OF_START * s.watch.start_conditioning),
    )
    if s.watch.by_neighbours:
        allowed = _MISS_IN_CHANGE_POINT
    error = max(d.correction, largest_scaled(m, d.change)) / allowed
    growth = min(_SAFETY / (error + LEAST_ERROR) ** _ERROR_EXPONENT, _AIMED_MOVE / (move + _LEAST_MOVE))
    s.next_step = h * max(min(_MOST_GROWTH, growth), _LEAST_GROWTH)
    if not (error <= 1.0 and move <= _LONGEST_MOVE):
        return INACCURATE
    copy_values(d.q, s.finish, size)
    store_slope(m, d, method.finish_slope)
    return OK


@optional_kernel
def fit_continuation(m: Tables, d: Workspace, s: StepState, method: Continuation) -> int:
    """Hermite's polynomials: quintic for coordinates, cubic for quaternions and velocities."""
    h, size, c, final = s.step, state_size(m), s.coefficients, method.finish_slope
    copy_values(d.heading, tail(c, HEADING * size), m.link_count)
    fit_cubic(m, s, final)
    for i in range(m.link_count):
        if m.links[i].kind < BALL_X:
            second, third = c[2 * size + i], c[3 * size + i]
            fourth = c[4 * size + i] = 0.5 * h * h * s.slope[m.position_count + i] + second - third
            c[5 * size + i] = 0.5 * h * h * final[m.position_count + i] + second + 2.0 * third - fourth
    return OK
