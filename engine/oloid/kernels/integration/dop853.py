"""Dormand and Prince's method of order 8, as in Hairer, Nørsett and Wanner's DOP853."""

from __future__ import annotations

import math

from oloid.kernels.data.tables import Tables, state_size
from oloid.kernels.data.workspace import INACCURATE, OK, Workspace, copy_values
from oloid.kernels.integration.step import Stepper, error_norm, find_slope, set_scales
from oloid.kernels.runtime.decorators import inline, kernel, optional_kernel
from oloid.kernels.runtime.structs import Array, tail

STAGES = 12
FIT_STAGES = 16  # stage 12 is the finish, and three more serve the polynomial
SCRATCH_ROWS = 2
_STABILITY_LIMIT = 2.5  # of |hλ|: the method's is about 6, and the estimate of λ runs low


@kernel
def _combine(m: Tables, s: Stepper, weights: Array[float], count: int, out: Array[float]) -> None:
    """out = h·Σ weights·slopes."""
    size, slopes, h = state_size(m), s.slopes, s.step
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
def _stage_state(m: Tables, s: Stepper, number: int, out: Array[float]) -> None:
    _combine(m, s, tail(s.tableau.weights, number * FIT_STAGES), number, out)
    for i in range(state_size(m)):
        out[i] += s.start[i]


@kernel
def _run_stages(m: Tables, d: Workspace, s: Stepper, first: int, end: int) -> int:
    for number in range(first, end):
        _stage_state(m, s, number, d.q)
        d.time = s.time + s.tableau.nodes[number] * s.step
        status = find_slope(m, d, s, tail(s.slopes, number * state_size(m)))
        if status != OK:
            return status
    return OK


@inline
def _watch_stiffness(m: Tables, d: Workspace, s: Stepper) -> None:
    """The last stage and the finish share a time, so their slopes differ by about λ times their states."""
    size = state_size(m)
    last, final = tail(s.slopes, (STAGES - 1) * size), tail(s.slopes, STAGES * size)
    last_state = tail(s.slopes, FIT_STAGES * size)
    _stage_state(m, s, STAGES - 1, last_state)
    if _run_stages(m, d, s, STAGES, STAGES + 1) != OK:
        return
    slopes_apart, states_apart = 0.0, 0.0
    for i in range(size):
        slopes_apart += ((final[i] - last[i]) * s.scales[i]) ** 2
        states_apart += ((s.finish[i] - last_state[i]) * s.scales[i]) ** 2
    # At tight tolerances stiffness limits the step through accuracy, sooner; a long run may afford a trial.
    limit = _STABILITY_LIMIT if s.steps < 600 else 0.3 * _STABILITY_LIMIT
    stiff = s.step * math.sqrt(slopes_apart) > limit * math.sqrt(states_apart)
    s.stiff_steps = s.stiff_steps + 1 if stiff else max(s.stiff_steps - 2, 0)


@optional_kernel
def attempt_explicit(m: Tables, d: Workspace, s: Stepper) -> int:
    size = state_size(m)
    copy_values(s.slope, s.slopes, size)
    s.next_step = 0.4 * s.step
    status = _run_stages(m, d, s, 1, STAGES)
    if status != OK:
        return status
    _stage_state(m, s, STAGES, s.finish)
    set_scales(m, d, s)
    errors = tail(s.slopes, FIT_STAGES * size)
    _combine(m, s, tail(s.tableau.error_weights, STAGES), STAGES, errors)
    third = error_norm(m, d, s, errors)
    _combine(m, s, s.tableau.error_weights, STAGES, errors)
    fifth = error_norm(m, d, s, errors)
    error = fifth * fifth / math.sqrt(fifth * fifth + 0.01 * third * third + 1e-300)
    if not error <= 1.0:
        s.next_step = s.step * (max(0.2, 0.85 * error**-0.125) if error < 1e9 else 0.2)
        return INACCURATE
    error = max(error, 1e-9)
    growth = 0.85 * error**-0.125
    if (
        s.last_step > 0.0 and not s.projecting
    ):  # Gustafsson's prediction spares the rejections while steps have to shrink
        growth *= min(1.0, max(0.6, s.step / s.last_step * (s.last_error / error) ** 0.125))
    s.next_step = s.step * min(growth, 6.0 if s.failure == OK else 1.0)
    s.last_step, s.last_error = s.step, max(error, 1e-3)
    if s.patience and (s.stiff_steps or s.steps % 16 == 15):
        _watch_stiffness(m, d, s)
    return OK


@optional_kernel
def fit_explicit(m: Tables, d: Workspace, s: Stepper) -> int:
    status = _run_stages(m, d, s, STAGES, FIT_STAGES)
    h, size, c = s.step, state_size(m), s.coefficients
    final = tail(s.slopes, STAGES * size)
    for i in range(size):
        change = s.finish[i] - s.start[i]
        c[i], c[size + i], c[2 * size + i] = s.start[i], change, h * s.slope[i] - change
        c[3 * size + i] = 2.0 * change - h * (s.slope[i] + final[i])
    for j in range(4):
        _combine(m, s, tail(s.tableau.fit_weights, j * FIT_STAGES), FIT_STAGES, tail(c, (4 + j) * size))
    return status
