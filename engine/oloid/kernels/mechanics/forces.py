"""Springs, bushings, loads and efforts, with the energy that each stores, supplies or dissipates."""

from __future__ import annotations

import math

from oloid.kernels.data.spatial_algebra import (
    STILL,
    TINY,
    ZERO,
    Screw,
    Vec,
    compose,
    cross,
    dot,
    into,
    norm,
    power,
    product,
    rotation_vector,
    transposed,
    twist_at,
    wrench_from,
)
from oloid.kernels.data.tables import ELEMENT_VALUES, Anchor, Tables
from oloid.kernels.data.workspace import BAD_FORCE, OK, Workspace
from oloid.kernels.expressions.programs import ALONG_TIME, evaluate
from oloid.kernels.mechanics.constraints import store
from oloid.kernels.runtime.decorators import inline, optional_kernel

_SMALL_ANGLE = 1e-4  # below this the formula cancels, and its limit is exact to rounding


@inline
def _arm(d: Workspace, anchor: Anchor) -> Vec:
    return d.frames[anchor.link].axes @ anchor.frame.origin


@inline
def _push(d: Workspace, anchor: Anchor, arm: Vec, wrench: Screw) -> None:
    d.applied[anchor.body] = d.applied[anchor.body] + wrench_from(wrench, arm)


@inline
def _report_wrench(d: Workspace, element: int, wrench: Screw) -> None:
    store(d.element_values, ELEMENT_VALUES * element, 1, wrench.linear)
    store(d.element_values, ELEMENT_VALUES * element + 3, 1, wrench.angular)


@inline
def _value(m: Tables, d: Workspace, program: int) -> float:
    return evaluate(m, d, m.code, program, ALONG_TIME).value


@inline
def _each(a: Vec, b: Vec) -> Vec:
    return Vec(a.x * b.x, a.y * b.y, a.z * b.z)


@optional_kernel
def apply_springs(m: Tables, d: Workspace) -> int:
    for i in range(m.forces.spring_count):
        spring = m.forces.springs[i]
        a, b = spring.a, spring.b
        arm_a, arm_b = _arm(d, a), _arm(d, b)
        span = (d.frames[b.link].origin - d.frames[a.link].origin) + (arm_b - arm_a)
        parting = twist_at(d.velocities[b.link], arm_b).linear - twist_at(d.velocities[a.link], arm_a).linear
        length = norm(span)
        line = span if length > 0.0 else parting  # where the ends coincide, the way that they are parting
        direction = line * (1.0 / max(norm(line), TINY))
        stretch, rate = length - spring.rest_length, dot(direction, parting)
        tension = spring.stiffness * stretch + spring.damping * rate
        _push(d, a, arm_a, Screw(ZERO, direction * tension))
        _push(d, b, arm_b, Screw(ZERO, direction * -tension))
        d.element_values[ELEMENT_VALUES * spring.element] = length
        d.element_values[ELEMENT_VALUES * spring.element + 1] = tension
        d.stored_energy += 0.5 * spring.stiffness * stretch * stretch
        d.dissipation += spring.damping * rate * rate
    return OK


@inline
def _torque_of_twisting(turn: Vec, moment: Vec) -> Vec:
    """The torque that does the same work as `moment` does on the rotation vector `turn`."""
    angle = norm(turn)
    half = 0.5 * angle
    second = 1.0 / 12.0 if angle < _SMALL_ANGLE else (1.0 - half / math.tan(half)) / (angle * angle)
    return moment + cross(turn, moment) * 0.5 + cross(turn, cross(turn, moment)) * second


@optional_kernel
def apply_bushings(m: Tables, d: Workspace) -> int:
    for i in range(m.forces.bushing_count):
        bushing = m.forces.bushings[i]
        a, b = bushing.a, bushing.b
        frame_a, frame_b = compose(d.frames[a.link], a.frame), compose(d.frames[b.link], b.frame)
        # The wrench acts at b's point on both bodies, so that the pair is in balance.
        arm_a, arm_b = frame_b.origin - d.frames[a.link].origin, _arm(d, b)
        relative = twist_at(d.velocities[b.link], arm_b) - twist_at(d.velocities[a.link], arm_a)
        shift, rate = into(frame_a.axes, frame_b.origin - frame_a.origin), into(frame_a.axes, relative.linear)
        turn = rotation_vector(product(transposed(frame_a.axes), frame_b.axes))
        spin = into(frame_a.axes, relative.angular)
        elastic = Screw(_each(bushing.torsional_stiffness, turn), _each(bushing.stiffness, shift))
        viscous = Screw(_each(bushing.torsional_damping, spin), _each(bushing.damping, rate))
        on_a = Screw(
            frame_a.axes @ (_torque_of_twisting(turn, elastic.angular) + viscous.angular),
            frame_a.axes @ (elastic.linear + viscous.linear),
        )
        _push(d, a, arm_a, on_a)
        _push(d, b, arm_b, STILL - on_a)
        _report_wrench(d, bushing.element, STILL - on_a)
        d.stored_energy += 0.5 * power(Screw(turn, shift), elastic)
        d.dissipation += power(Screw(spin, rate), viscous)
    return OK


@optional_kernel
def apply_loads(m: Tables, d: Workspace) -> int:
    for i in range(m.forces.load_count):
        load = m.forces.loads[i]
        anchor = load.anchor
        value = Vec(
            _value(m, d, load.program), _value(m, d, load.program + 1), _value(m, d, load.program + 2)
        )
        if not math.isfinite(value.x + value.y + value.z):
            d.culprit = load.element
            return BAD_FORCE
        if load.in_body_axes:
            value = d.frames[anchor.link].axes @ (anchor.frame.axes @ value)
        wrench, arm = Screw(value, ZERO) if load.is_torque else Screw(ZERO, value), _arm(d, anchor)
        _push(d, anchor, arm, wrench)
        _report_wrench(d, load.element, wrench)
        d.applied_power += power(twist_at(d.velocities[anchor.link], arm), wrench)
    return OK


@optional_kernel
def apply_efforts(m: Tables, d: Workspace) -> int:
    for i in range(m.forces.effort_count):
        effort = m.forces.efforts[i]
        value = _value(m, d, effort.program)
        if not math.isfinite(value):
            d.culprit = effort.element
            return BAD_FORCE
        position, velocity = d.q[effort.link], d.v[effort.link]
        d.efforts[effort.link] += value
        d.element_values[ELEMENT_VALUES * effort.element] = value
        if effort.passive:
            strain = position - min(max(position, effort.lower), effort.upper)
            d.stored_energy += 0.5 * effort.stiffness * strain * strain
            d.dissipation -= (value + effort.stiffness * strain) * velocity
        else:
            d.applied_power += value * velocity
    return OK
