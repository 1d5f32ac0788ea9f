"""Force elements."""

from __future__ import annotations

import math
from typing import Any

from oloid.model.document import Place
from oloid.model.expressions.deferred import Pending, apply, together
from oloid.model.expressions.syntax import Call, Expression, Lookup, Name, Number
from oloid.model.mechanism import geometry
from oloid.model.mechanism.parts import (
    ZERO,
    Bushing,
    Coordinate,
    JointLoad,
    JointSpring,
    Load,
    Pose,
    Spring,
    Stop,
)
from oloid.model.reading import fields
from oloid.model.reading.context import EFFORT_UNITS, Reading
from oloid.model.reading.entry import Entry, not_negative
from oloid.model.reading.sections.friction import STATE, read_friction
from oloid.model.reading.sections.joints import read_axes
from oloid.model.reading.sections.tables import read_table_key
from oloid.model.reading.vectors import read_list, read_numbers

_BUSHING_UNITS = {
    "stiffness": "N/m",
    "damping": "N*s/m",
    "torsional_stiffness": "N*m/rad",
    "torsional_damping": "N*m*s/rad",
}


def read_force(name: str, data: Any, place: Place, reading: Reading) -> Pending:
    if isinstance(data, dict) and str(data.get("type")).lower() == "spring" and "joint" in data:
        raise place.error("a spring acts between two bodies", "on a joint, write type: joint_spring")
    entry = Entry.typed(data, fields.FORCES, place, reading.scope)
    if entry.type in _ON_BODIES:
        return apply(*_ON_BODIES[entry.type](name, entry, reading), place.where)
    coordinate, unit = reading.coordinate(entry["joint"], entry.place("joint"))
    part, *values = _ON_JOINTS[entry.type](name, entry, coordinate, unit, reading)
    return apply(part, name, coordinate, *values, place.where)


def _require_any(entry: Entry, *keys: str) -> None:
    if not any(key in entry for key in keys):
        raise entry.own_place.error(f"this {entry.type} does nothing", "add " + " or ".join(keys))


def _spring(name: str, entry: Entry, reading: Reading) -> tuple[Any, ...]:
    _require_any(entry, "stiffness", "damping")
    bodies = reading.two_bodies(entry)
    rates = entry.size("stiffness", "N/m", 0.0), entry.size("damping", "N*s/m", 0.0)
    at = reading.two_points(entry, bodies, name)
    return Spring, name, bodies, at, *rates, entry.size("rest_length", "m", None)


def _bushing(name: str, entry: Entry, reading: Reading) -> tuple[Any, ...]:
    _require_any(entry, *_BUSHING_UNITS)
    bodies = reading.two_bodies(entry)
    frames = apply(_frames, reading.two_points(entry, bodies, name), *read_axes(entry))
    return Bushing, name, bodies, frames, *(_rates(entry, *item) for item in _BUSHING_UNITS.items())


def _frames(at: Any, axes: Any, refs: Any) -> tuple[Pose, ...]:
    return tuple(map(Pose, at, map(geometry.frame, axes, refs)))


def _rates(entry: Entry, key: str, unit: str) -> Pending:
    if key not in entry:
        return ZERO
    written, place = entry[key], entry.place(key)
    written = read_list(written, (3,), "[x, y, z]", place) if isinstance(written, list) else [written] * 3
    return together(
        *(apply(not_negative, rate, place) for rate in read_numbers(written, unit, place, entry.scope))
    )


def _load(name: str, entry: Entry, reading: Reading) -> tuple[Any, ...]:
    body, place = entry.reference("body", reading.bodies, "body"), entry.place("value")
    is_force = entry.type == "force"
    written = read_list(entry["value"], (2, 3) if is_force else (3,), "[x, y, z]", place)
    value = [
        entry.scope.tree(part, "N" if is_force else "N*m", STATE, place)[0] for part in [*written, 0][:3]
    ]
    at = ZERO
    if is_force:
        default = name if name in reading.points[body] else "com"
        at = reading.point(body, entry.get("at", default), entry.place("at"))
    return Load, name, entry.type, body, together(*value), at, entry.word("axes") == "body"


def _joint_load(name: str, entry: Entry, _: Coordinate, unit: str, reading: Reading) -> tuple[Any, ...]:
    return JointLoad, entry.scope.tree(entry["value"], EFFORT_UNITS[unit], STATE, entry.place("value"))[0]


def _motor(name: str, entry: Entry, coordinate: Coordinate, unit: str, reading: Reading) -> tuple[Any, ...]:
    velocity, effort = Name(f"{coordinate}.velocity"), EFFORT_UNITS[unit]
    if entry.one_of("stall_torque", "table") == "table":
        entry.refuse("no_load_speed", reason="with a table")
        curve = read_table_key(name, entry, (f"{unit}/s", effort), reading, interpolation="linear")
        return JointLoad, apply(Lookup, curve, velocity)
    stall, speed = entry.number("stall_torque", effort), entry.number("no_load_speed", f"{unit}/s")
    return JointLoad, apply(_falling_line, stall, speed, velocity, entry.place("no_load_speed"))


def _falling_line(stall: float, speed: float, velocity: Name, place: Place) -> Expression:
    if not speed or not 0 <= stall / speed < math.inf:
        raise place.error(
            "it is zero, or against the stall torque", "give both the same sign: negative runs backwards"
        )
    return Call("-", (Number(stall), Call("*", (Number(stall / speed), velocity))))


def _rate_units(unit: str) -> tuple[str, str]:
    return f"{EFFORT_UNITS[unit]}/{unit}", f"{EFFORT_UNITS[unit]}*s/{unit}"


def _joint_spring(name: str, entry: Entry, _: Coordinate, unit: str, reading: Reading) -> tuple[Any, ...]:
    _require_any(entry, "stiffness", "damping")
    stiffness, damping = _rate_units(unit)
    rates = entry.size("stiffness", stiffness, 0.0), entry.size("damping", damping, 0.0)
    return JointSpring, *rates, entry.number("rest_position", unit, 0.0)


def _stop(name: str, entry: Entry, _: Coordinate, unit: str, reading: Reading) -> tuple[Any, ...]:
    _require_any(entry, "lower", "upper")
    if "stiffness" in entry:
        entry.refuse("restitution", reason="on an elastic stop, which loses energy by its damping")
    else:
        entry.refuse("damping", reason="on a rigid stop, which has a restitution")
    stiffness, damping = _rate_units(unit)
    lower, upper = entry.number("lower", unit, -math.inf), entry.number("upper", unit, math.inf)
    rates = entry.size("stiffness", stiffness, None, zero=False), entry.size("damping", damping, 0.0)
    return (
        Stop,
        lower,
        apply(_above, upper, lower, entry.place("upper")),
        entry.share("restitution", 0.0),
        *rates,
    )


def _above(upper: float, lower: float, place: Place) -> float:
    if upper <= lower:
        raise place.error(
            f"{upper:g} is not above the lower stop, {lower:g}", "swap them, or widen the range"
        )
    return upper


_ON_BODIES = {"spring": _spring, "bushing": _bushing, "force": _load, "torque": _load}
_ON_JOINTS = {
    "joint": _joint_load,
    "motor": _motor,
    "joint_spring": _joint_spring,
    "torsion_spring": _joint_spring,
    "friction": read_friction,
    "stop": _stop,
}
