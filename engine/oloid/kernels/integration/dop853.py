"""The explicit method: Dormand and Prince's of order 8, as in Hairer, Nørsett and Wanner's DOP853."""

from __future__ import annotations

import math

from oloid.kernels.data.spatial_algebra import TINY
from oloid.kernels.data.tables import Tables, state_size
from oloid.kernels.data.workspace import INACCURATE, OK, Workspace, copy_values
from oloid.kernels.integration.derivative import find_slope
from oloid.kernels.integration.step import (
    AFTER_FAILURE,
    LEAST_ERROR,
    MEANINGLESS_ERROR,
    StepState,
    error_norm,
    fit_cubic,
    set_scales,
)
from oloid.kernels.runtime.decorators import inline, kernel, optional_kernel
from oloid.kernels.runtime.structs import Array, Struct, tail

STAGES = 12
FIT_STAGES = 16  # stage 12 is the finish, and three more serve the polynomial
ERROR_EXPONENT = 1 / 8  # the step goes as this power of its error

_THIRD_ORDER_WEIGHT = 0.01  # beside the estimate of order 5, so that together they act as one of order 8
_SAFETY = 0.85  # aims below the tolerance, since a rejected step costs all its stages
_LEAST_GROWTH, _MOST_GROWTH = 0.2, 6.0  # the estimate does not hold for a step that is very different
_LEAST_PREDICTED_GROWTH = 0.6  # a trend in two errors is not trusted further
_LEAST_REMEMBERED_ERROR = 1e-3  # a smaller one is chance, and would make the next look like a steep trend

_STABILITY_LIMIT = 2.5  # of |hλ|: the method's is about 6, and the estimate of λ runs low
# At tight tolerances stiffness limits the step through accuracy, sooner; a long run may afford a trial.
_LONG_RUN_STEPS, _LONG_RUN_LIMIT = 600, 0.3 * _STABILITY_LIMIT
_STEPS_BETWEEN_TESTS = 16  # a test of stiffness costs one more evaluation
_RELIEF = 2  # stiff steps that an ordinary one cancels


class Dop853(Struct):
    """The method's numbers, row-major, and its state."""

    nodes: Array[float]
    weights: Array[float]
    error_weights: Array[float]
    fit_weights: Array[float]

    slopes: Array[float]  # a row for each stage
    errors: Array[float]
    last_stage: Array[float]  # its state
    last_error: float
    stiff_steps: int
    patience: int  # stiff steps before asking for the implicit method; 0 for never


@kernel
def _combine(
    m: Tables, slopes: Array[float], h: float, weights: Array[float], count: int, out: Array[float]
) -> None:
    """out = h·Σ weights·slopes."""
    size = state_size(m)
    # Four entries at a time stay in registers. The last block overlaps the one before it.
    for block in range(0, size, 4):
        i = min(block, size - 4)
        a = b = c = e = 0.0
        for j in range(count):
            slope, weight = tail(slopes, j * size + i), weights[j]
            a, b, c, e = (
                a + weight * slope[0],
                b + weight * slope[1],
                c + weight * slope[2],
                e + weight * slope[3],
            )
        out[i], out[i + 1], out[i + 2], out[i + 3] = h * a, h * b, h * c, h * e


@inline
def _stage_state(m: Tables, s: StepState, method: Dop853, number: int, out: Array[float]) -> None:
    _combine(m, method.slopes, s.step, tail(method.weights, number * FIT_STAGES), number, out)
    for i in range(state_size(m)):
        out[i] += s.start[i]


@kernel
def _run_stages(m: Tables, d: Workspace, s: StepState, method: Dop853, first: int, end: int) -> int:
    for number in range(first, end):
        _stage_state(m, s, method, number, d.q)
        d.time = s.time + method.nodes[number] * s.step
        status = find_slope(m, d, s, tail(method.slopes, number * state_size(m)))
        if status != OK:
            return status
    return OK


@inline
def _estimate_error(m: Tables, d: Workspace, s: StepState, method: Dop853) -> float:
    _combine(m, method.slopes, s.step, tail(method.error_weights, STAGES), STAGES, method.errors)
    third = error_norm(m, d, s, method.errors)
    _combine(m, method.slopes, s.step, method.error_weights, STAGES, method.errors)
    fifth = error_norm(m, d, s, method.errors)
    return fifth * fifth / math.sqrt(fifth * fifth + _THIRD_ORDER_WEIGHT * third * third + TINY)


@inline
def _propose_step(s: StepState, method: Dop853, error: float) -> None:
    growth = _SAFETY * error**-ERROR_EXPONENT
    if s.last_step > 0.0 and not s.watch.projecting:
        # Gustafsson's prediction spares the rejections while steps have to shrink.
        predicted = s.step / s.last_step * (method.last_error / error) ** ERROR_EXPONENT
        growth *= min(1.0, max(_LEAST_PREDICTED_GROWTH, predicted))
    s.next_step = s.step * min(growth, _MOST_GROWTH if s.failure == OK else 1.0)
    s.last_step, method.last_error = s.step, max(error, _LEAST_REMEMBERED_ERROR)


@inline
def _test_stiffness(m: Tables, d: Workspace, s: StepState, method: Dop853) -> None:
    """The last stage and the finish share a time, so their slopes differ by about λ times their states."""
    size = state_size(m)
    last, final = tail(method.slopes, (STAGES - 1) * size), tail(method.slopes, STAGES * size)
    _stage_state(m, s, method, STAGES - 1, method.last_stage)
    if _run_stages(m, d, s, method, STAGES, STAGES + 1) != OK:
        return
    slopes_apart, states_apart = 0.0, 0.0
    for i in range(size):
        slopes_apart += ((final[i] - last[i]) * s.scales[i]) ** 2
        states_apart += ((s.finish[i] - method.last_stage[i]) * s.scales[i]) ** 2
    limit = _STABILITY_LIMIT if s.steps < _LONG_RUN_STEPS else _LONG_RUN_LIMIT
    stiff = s.step * math.sqrt(slopes_apart) > limit * math.sqrt(states_apart)
    method.stiff_steps = method.stiff_steps + 1 if stiff else max(method.stiff_steps - _RELIEF, 0)
    s.is_stiff = method.stiff_steps >= method.patience


@optional_kernel
def attempt_dop853(m: Tables, d: Workspace, s: StepState, method: Dop853) -> int:
    copy_values(s.slope, method.slopes, state_size(m))
    s.next_step = AFTER_FAILURE * s.step
    status = _run_stages(m, d, s, method, 1, STAGES)
    if status != OK:
        return status
    _stage_state(m, s, method, STAGES, s.finish)
    set_scales(m, d, s)
    error = _estimate_error(m, d, s, method)
    if not error <= 1.0:
        growth = _SAFETY * error**-ERROR_EXPONENT if error < MEANINGLESS_ERROR else 0.0
        s.next_step = s.step * max(_LEAST_GROWTH, growth)
        return INACCURATE
    _propose_step(s, method, max(error, LEAST_ERROR))
    if method.patience and (method.stiff_steps or (s.steps + 1) % _STEPS_BETWEEN_TESTS == 0):
        _test_stiffness(m, d, s, method)
    return OK


@optional_kernel
def fit_dop853(m: Tables, d: Workspace, s: StepState, method: Dop853) -> int:
    status = _run_stages(m, d, s, method, STAGES, FIT_STAGES)
    h, size, c = s.step, state_size(m), s.coefficients
    fit_cubic(m, s, tail(method.slopes, STAGES * size))
    for j in range(4):
        weights = tail(method.fit_weights, j * FIT_STAGES)
        _combine(m, method.slopes, h, weights, FIT_STAGES, tail(c, (4 + j) * size))
    return status
