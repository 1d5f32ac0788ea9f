"""The Radau IIA method of five stages and order 9, for stiff models.

The stage equations are solved by a simplified Newton iteration, which the eigenvectors of the method's
matrix split into three systems (Hairer and Wanner, Solving Ordinary Differential Equations II).
"""

from __future__ import annotations

from oloid.kernels.data.tables import Tables, state_size
from oloid.kernels.data.workspace import INACCURATE, OK, Workspace, clear, copy_values
from oloid.kernels.integration.segments import COEFFICIENTS
from oloid.kernels.integration.step import Stepper, error_norm, find_slope, set_scales
from oloid.kernels.mechanics.dense import factor_complex, solve_complex
from oloid.kernels.runtime.decorators import inline, kernel, optional_kernel
from oloid.kernels.runtime.structs import tail

STAGES = 5
SYSTEMS = 3  # the real eigenvalue first, then one of each conjugate pair
STALE = -1
_MOST_ITERATIONS = 10
_NEWTON_TOLERANCE = 0.05
_ERROR_ALLOWANCE = 10.0  # the estimate is of order 5, far above the true error


@kernel
def _difference_jacobian(m: Tables, d: Workspace, s: Stepper) -> int:
    """At the predicted middle stage, where it suits the whole step best."""
    size = state_size(m)
    base, moved, middle = s.slopes, tail(s.slopes, size), tail(s.slopes, 2 * size)
    for i in range(size):
        middle[i] = s.start[i] + s.stage_changes[STAGES // 2 * size + i]
    d.time = s.time + s.tableau.nodes[STAGES // 2] * s.step
    copy_values(middle, d.q, size)
    status = find_slope(m, d, s, base)
    for j in range(size):
        copy_values(middle, d.q, size)
        d.q[j] += max(1e-8 / (s.scales[j] * s.tolerance), 1e-11 * abs(d.q[j]))
        nudge = d.q[j] - middle[j]
        if status == OK:
            status = find_slope(m, d, s, moved)
        for i in range(size):
            s.jacobian[i * size + j] = (moved[i] - base[i]) / nudge
    s.jacobian_age, s.factored_step = 0 if status == OK else STALE, 0.0
    return status


@kernel
def _factor_systems(m: Tables, s: Stepper) -> None:
    size = state_size(m)
    for k in range(SYSTEMS):
        matrix = tail(s.matrices, k * size * size)
        for i in range(size * size):
            matrix[i] = complex(-s.jacobian[i], 0.0)
        for i in range(size):
            matrix[i * size + i] += s.tableau.eigenvalues[k] * (1.0 / s.step)
        factor_complex(matrix, size, tail(s.swaps, k * size))
    s.factored_step = s.step


@inline
def _predict_stages(m: Tables, s: Stepper) -> None:
    """Extend the last step's polynomial, where there is one."""
    size, c = state_size(m), s.coefficients
    clear(s.stage_changes, STAGES * size)
    if s.last_step > 0.0 and s.fitted_until == s.time:
        for number in range(STAGES):
            theta = 1.0 + s.tableau.nodes[number] * s.step / s.last_step
            for i in range(size):
                value = c[4 * size + i] + theta * c[5 * size + i]
                value = c[2 * size + i] + theta * (c[3 * size + i] + (1.0 - theta) * value)
                s.stage_changes[number * size + i] = (theta - 1.0) * (c[size + i] - theta * value)


@kernel
def _newton_update(m: Tables, d: Workspace, s: Stepper) -> float:
    """Turn the stages' slopes into one correction of the stages, and return its size."""
    size, tableau, changes = state_size(m), s.tableau, s.stage_changes
    for number in range(STAGES):
        for j in range(STAGES):
            weight = tableau.weights[number * STAGES + j] / s.step
            for i in range(size):
                s.slopes[number * size + i] -= weight * changes[j * size + i]
    for k in range(SYSTEMS):
        modal = tail(s.modal, k * size)
        for i in range(size):
            total = 0j
            for number in range(STAGES):
                total += tableau.into_modes[k * STAGES + number] * s.slopes[number * size + i]
            modal[i] = total
        solve_complex(tail(s.matrices, k * size * size), size, tail(s.swaps, k * size), modal)
    largest = 0.0
    for number in range(STAGES):
        for i in range(size):
            update = 0.0
            for k in range(SYSTEMS):
                update += (tableau.from_modes[number * SYSTEMS + k] * s.modal[k * size + i]).real
            s.slopes[i] = update
            changes[number * size + i] += update
        largest = max(largest, error_norm(m, d, s, s.slopes))
    return largest


@inline
def _solve_stages(m: Tables, d: Workspace, s: Stepper) -> tuple[int, int]:
    size, last = state_size(m), 0.0
    enough = max(_NEWTON_TOLERANCE, 1e-14 / s.tolerance)
    for iteration in range(1, _MOST_ITERATIONS + 1):
        for number in range(STAGES):
            for i in range(size):
                d.q[i] = s.start[i] + s.stage_changes[number * size + i]
            d.time = s.time + s.tableau.nodes[number] * s.step
            status = find_slope(m, d, s, tail(s.slopes, number * size))
            if status != OK:
                return status, iteration
        update = _newton_update(m, d, s)
        if update <= enough:
            return OK, iteration
        if iteration > 1:
            rate = update / last
            if rate < 1.0 and update * rate / (1.0 - rate) <= enough:
                return OK, iteration
            if (
                rate < 1.0
                and iteration > 2
                and update * rate ** float(_MOST_ITERATIONS - iteration) > max(enough, 1.0)
            ):
                return INACCURATE, iteration
            if not rate < 1.0 and (iteration > 2 or not rate < 4.0):
                return OK if update < 1.0 else INACCURATE, iteration  # below 1, rounding has stalled it
        last = update
    return INACCURATE, _MOST_ITERATIONS


@inline
def _estimate_error(m: Tables, d: Workspace, s: Stepper) -> float:
    """The polynomial's defect at the start, filtered through the real system to damp its stiff part."""
    size, errors = state_size(m), s.slopes
    defect = tail(s.slopes, size)
    copy_values(s.slope, defect, size)
    error = 0.0
    for _ in range(2):
        for i in range(size):
            total = 0.0
            for number in range(STAGES):
                total += s.tableau.error_weights[number] * s.stage_changes[number * size + i]
            s.modal[i] = complex(defect[i] - total / s.step, 0.0)
        solve_complex(s.matrices, size, s.swaps, s.modal)
        for i in range(size):
            errors[i] = s.modal[i].real
            d.q[i] = s.start[i] + errors[i]
        error = error_norm(m, d, s, errors) / _ERROR_ALLOWANCE
        d.time = s.time
        # A start that is off the slow motion inflates the estimate; a second filtering removes that.
        if error <= 1.0 or s.failure == OK or find_slope(m, d, s, defect) != OK:
            break
    return error


@optional_kernel
def attempt_implicit(m: Tables, d: Workspace, s: Stepper) -> int:
    size = state_size(m)
    copy_values(s.start, s.finish, size)
    for i in range(m.position_count, size):
        s.finish[i] += s.step * s.slope[i] if s.last_step == 0.0 else 0.0
    set_scales(m, d, s)
    s.next_step = 0.4 * s.step
    _predict_stages(m, s)
    if s.jacobian_age == STALE:
        status = _difference_jacobian(m, d, s)
        if status != OK:
            return status
    if s.factored_step != s.step:
        _factor_systems(m, s)
    status, iterations = _solve_stages(m, d, s)
    if status != OK:
        s.next_step = s.step * (0.8 if s.jacobian_age > 0 else 0.5)
        s.jacobian_age = STALE
        return status
    for i in range(size):
        s.finish[i] = s.start[i] + s.stage_changes[(STAGES - 1) * size + i]
    error = _estimate_error(m, d, s)
    growth = (
        0.9 * (2 * _MOST_ITERATIONS + 1) / (2 * _MOST_ITERATIONS + iterations) / (error + 1e-9) ** (1 / 6)
    )
    if not error <= 1.0:
        s.next_step = s.step * (max(0.1, growth) if error < 1e9 else 0.1)
        return INACCURATE
    growth = min(growth, 1.0 if s.failure != OK else max(1.0, 20.0 / (iterations + 1.0) ** 2.0 + 0.6))
    s.jacobian_age = STALE if STAGES * (iterations - 2) * (s.jacobian_age + 1) > size else s.jacobian_age + 1
    s.next_step = s.step if 0.95 < growth < 1.15 and s.jacobian_age != STALE else s.step * growth
    s.last_step = s.step
    return OK


@optional_kernel
def fit_implicit(m: Tables, d: Workspace, s: Stepper) -> int:
    """The collocation polynomial."""
    s.fitted_until = s.time + s.step
    size, c = state_size(m), s.coefficients
    clear(c, COEFFICIENTS * size)
    copy_values(s.start, c, size)
    for j in range(STAGES):
        for number in range(STAGES):
            for i in range(size):
                c[(j + 1) * size + i] += (
                    s.tableau.fit_weights[j * STAGES + number] * s.stage_changes[number * size + i]
                )
    return OK
