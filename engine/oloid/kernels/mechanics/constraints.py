"""The equations φ(q, t) = 0 at their three levels.

Weld      φ = (p_b − p_a, rotation vector of R_b·R_aᵀ)   J·v = twist of b − twist of a, at the weld
Distance  φ = |p_b − p_a| − length                       J·v = n·(ṗ_b − ṗ_a), n from a to b
Law       φ = q_k − g(t, leaders)                        J·v = ∂g/∂t

Multipliers λ give the generalised force Jᵀλ: a weld's force and torque on side b, a push along n on
side b, or an effort along q_k. Links that carry both sides move them alike, and have no entries.
"""

from __future__ import annotations

import math

from oloid.kernels.data.spatial_algebra import (
    ZERO,
    Vec,
    dot,
    norm,
    point_acceleration,
    product,
    rotation_vector,
    transposed,
    twist_at,
)
from oloid.kernels.data.tables import Closure, Tables
from oloid.kernels.data.workspace import BAD_LAW, OK, Workspace
from oloid.kernels.expressions.programs import ALONG_MOTION, ALONG_TIME, evaluate
from oloid.kernels.mechanics.tree import place_links
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import Array, tail


@inline
def closure_arms(m: Tables, d: Workspace, index: int) -> tuple[Vec, Vec, Vec]:
    """Each side's point from its link's origin, and the vector from point a to point b."""
    closure = m.closures[index]
    a, b = d.frames[closure.link_a], d.frames[closure.link_b]
    arm_a = a.axes @ m.closure_frames[2 * index].origin
    arm_b = b.axes @ m.closure_frames[2 * index + 1].origin
    return arm_a, arm_b, (b.origin - a.origin) + (arm_b - arm_a)


@inline
def store(values: Array[float], start: int, stride: int, vector: Vec) -> None:
    values[start], values[start + stride], values[start + 2 * stride] = vector


@inline
def _origins_apart(m: Tables, d: Workspace, closure: Closure) -> Vec:
    """Summed from the root outwards, so that rounding goes by the loop's size and not by where it lies."""
    start, end = m.rows[closure.row]
    split, total = start + closure.entries_a, ZERO
    for depth in range(1, max(split - start, end - split) + 1):
        if end - depth >= split:
            total = total + d.offsets[m.columns[end - depth]]
        if split - depth >= start:
            total = total - d.offsets[m.columns[split - depth]]
    return total


@kernel
def _fill_closures(m: Tables, d: Workspace, with_errors: int) -> None:
    for index in range(m.closure_count):
        closure = m.closures[index]
        a, b = d.frames[closure.link_a], d.frames[closure.link_b]
        arm_a, arm_b, gap = closure_arms(m, d, index)
        start, end = m.rows[closure.row]
        count, entries = end - start, tail(d.jacobian, start)
        direction = gap
        if closure.rows == 1:
            length = norm(gap)
            direction = gap * (1.0 / length) if length > 0.0 else Vec(1.0, 0.0, 0.0)
            d.errors[closure.row] = length - m.closure_lengths[index]
        elif with_errors:
            axes_a = product(a.axes, m.closure_frames[2 * index].axes)
            axes_b = product(b.axes, m.closure_frames[2 * index + 1].axes)
            store(d.errors, closure.row, 1, _origins_apart(m, d, closure) + (arm_b - arm_a))
            store(d.errors, closure.row + 3, 1, rotation_vector(product(axes_b, transposed(axes_a))))
        for entry in range(count):
            link = m.columns[start + entry]
            sign, point = (-1.0, a.origin + arm_a) if entry < closure.entries_a else (1.0, b.origin + arm_b)
            twist = twist_at(d.axes[link], point - d.frames[link].origin) * sign
            if closure.rows == 1:
                entries[entry] = dot(direction, twist.linear)
            else:
                store(entries, entry, count, twist.linear)
                store(entries, entry + 3 * count, count, twist.angular)


@kernel
def _fill_laws(m: Tables, d: Workspace) -> int:
    for index in range(m.law_count):
        law = m.laws[index]
        start, end = m.rows[law.row]
        total = 0.0
        for entry in range(start, end):
            jet = evaluate(m, d, m.code, law.program, ALONG_TIME if entry == start else m.columns[entry])
            total += jet.value + jet.rate
            if entry == start:
                d.errors[law.row] = d.q[m.columns[start]] - jet.value - d.law_offsets[index]
                d.law_rates[index], d.law_curvatures[index] = jet.rate, jet.curvature
            d.jacobian[entry] = 1.0 if entry == start else -jet.rate
        if not math.isfinite(total):
            d.culprit = index
            return BAD_LAW
    return OK


@kernel
def _linearise(m: Tables, d: Workspace, with_errors: int) -> int:
    place_links(m, d, with_errors)
    _fill_closures(m, d, with_errors)
    return _fill_laws(m, d) if m.law_count else OK


@inline
def linearise(m: Tables, d: Workspace) -> int:
    """Place the links at d.q, and fill φ and the Jacobian."""
    return _linearise(m, d, True)


@inline
def fill_jacobian(m: Tables, d: Workspace) -> int:
    """The same without the welds' φ, which only a projection needs."""
    return _linearise(m, d, False)


@inline
def row_times(m: Tables, d: Workspace, row: int, values: Array[float]) -> float:
    total = 0.0
    for entry in range(m.rows[row].start, m.rows[row].end):
        total += d.jacobian[entry] * values[m.columns[entry]]
    return total


@kernel
def acceleration_targets(m: Tables, d: Workspace) -> int:
    """What J·a must equal, into d.row_targets. Needs `move_links`."""
    for index in range(m.closure_count):
        closure = m.closures[index]
        arm_a, arm_b, gap = closure_arms(m, d, index)
        twist_a, twist_b = d.velocities[closure.link_a], d.velocities[closure.link_b]
        bias_a, bias_b = d.biases[closure.link_a], d.biases[closure.link_b]
        linear = point_acceleration(twist_a, bias_a, arm_a) - point_acceleration(twist_b, bias_b, arm_b)
        if closure.rows == 1:
            rate = twist_at(twist_b, arm_b).linear - twist_at(twist_a, arm_a).linear
            across = dot(rate, rate) - dot(gap, rate) * dot(gap, rate) / dot(gap, gap)
            d.row_targets[closure.row] = (dot(gap, linear) - across) / norm(gap)
        else:
            store(d.row_targets, closure.row, 1, linear)
            store(d.row_targets, closure.row + 3, 1, bias_a.angular - bias_b.angular)
    for index in range(m.law_count):
        law = m.laws[index]
        if index >= m.drive_count:
            d.law_curvatures[index] = evaluate(m, d, m.code, law.program, ALONG_MOTION).curvature
        d.row_targets[law.row] = d.law_curvatures[index]
        if not math.isfinite(d.law_curvatures[index]):
            d.culprit = index
            return BAD_LAW
    return OK
