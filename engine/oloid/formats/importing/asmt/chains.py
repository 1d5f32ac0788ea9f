"""Joints between two markers, I and J, as chains of a model's joints with massless bodies between them.

ASMT states a joint as perpendicularities, which hold as well with J turned over. Each recipe is
therefore given J's pose in I at the start, and keeps the side that it finds.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from oloid.formats.importing.draft import Draft, Marker
from oloid.formats.importing.frames import AXES, HOME, Frame, X, Y, Z, along, angle_about_z, frame, turn

_OVER_X, _OVER_Y, _HALF_TURN = (frame(rotation=np.diag(2 * axis - 1)) for axis in AXES)
_ALONG = [along(axis) for axis in AXES]


class Step(NamedTuple):
    """One joint of a chain. `reaches` is the pose in I of the body that it carries, unless that is J."""

    label: str
    type: str
    on_previous: Frame = HOME
    on_next: Frame = HOME
    reaches: Frame = HOME


def add_chain(
    draft: Draft, name: str, first: Marker, second: Marker, steps: list[Step], own: bool = True
) -> list[str]:
    """Returns the joints' names."""
    base, previous, names = draft.world(first), first, []
    for step in steps:
        joint = name if len(steps) == 1 else f"{name}_{step.label}"
        carried = (
            second
            if step is steps[-1]
            else Marker(draft.add_helper(f"{joint}_carrier", base @ step.reaches), HOME)
        )
        ends = previous.moved(step.on_previous), carried.moved(step.on_next)
        names.append(draft.add_joint(joint, step.type, *ends, own=own and len(steps) == 1))
        previous = carried
    if len(steps) > 1:
        draft.notes.decided("made of several joints, with massless bodies between them", name)
    return names


def upright(start: Frame) -> Frame:
    """What turns J's z to the side of I's, keeping its x."""
    return HOME if start[2, 2] >= 0 else _OVER_X


def squared(start: Frame) -> Frame:
    """What turns J's axes to the sides of I's."""
    return max((HOME, _OVER_X, _OVER_Y, _HALF_TURN), key=lambda flip: float(np.trace(start @ flip)))


def slides(start: Frame, axes: str) -> list[Step]:
    steps, reached = [], np.zeros(3)
    for letter in axes:
        index = "xyz".index(letter)
        reached = reached + start[index, 3] * AXES[index]
        steps.append(Step(letter, "prismatic", _ALONG[index], _ALONG[index], frame(reached)))
    return steps


def ending(steps: list[Step], flip: Frame) -> list[Step]:
    return [*steps[:-1], steps[-1]._replace(on_next=flip @ steps[-1].on_next)]


def _in_plane(start: Frame, height: float, angle: float) -> Step:
    reaches = frame([*start[:2, 3], height]) @ turn(Z, angle)
    return Step("plane", "planar", frame(height * Z), reaches=reaches)


def _anywhere(start: Frame, angle: float) -> list[Step]:
    """To J's origin, turned about z."""
    return [_in_plane(start, 0, angle), Step("z", "prismatic", reaches=frame(start[:3, 3]) @ turn(Z, angle))]


def _bearing_of_z(start: Frame) -> float:
    return math.atan2(start[1, 2], start[0, 2])


def _at_radius(start: Frame, radius: float, kind: str) -> Step:
    height = start[2, 3] if kind == "cylindrical" else 0.0
    reaches = turn(Z, math.atan2(start[1, 3], start[0, 3])) @ frame([radius, 0, height])
    return Step("orbit", kind, on_next=frame(-radius * X), reaches=reaches)


def _point_in_line(start: Frame, _: float) -> list[Step]:
    return [*slides(start, "z"), Step("ball", "spherical")]


def _point_in_plane(start: Frame, offset: float) -> list[Step]:
    lift = frame(offset * Z)
    x, y = (step._replace(reaches=lift @ step.reaches) for step in slides(start, "xy"))
    return [x._replace(on_previous=lift @ x.on_previous), y, Step("ball", "spherical")]


def _line_in_plane(start: Frame, offset: float) -> list[Step]:
    return [_in_plane(start, offset, _bearing_of_z(start)), Step("roll", "revolute", _ALONG[0])]


def _parallel(start: Frame, _: float) -> list[Step]:
    return ending(_anywhere(start, angle_about_z(start)), upright(start))


def _at_angle(start: Frame, angle: float) -> list[Step]:
    if abs(math.sin(angle)) < 1e-9:
        return _parallel(start, angle)
    tilt = turn(Y, math.acos(math.cos(angle)))
    return [*_anywhere(start, _bearing_of_z(start)), Step("roll", "revolute", tilt)]


def _ball_on_cylinder(start: Frame, radius: float) -> list[Step]:
    return (
        [_at_radius(start, radius, "cylindrical"), Step("ball", "spherical")]
        if radius
        else _point_in_line(start, 0)
    )


def _hinge_on(kind: str) -> Callable[[Frame, float], list[Step]]:
    def recipe(start: Frame, radius: float) -> list[Step]:
        steps = [_at_radius(start, radius, kind), Step("pin", "revolute")] if radius else [Step("", kind)]
        return ending(steps, upright(start))

    return recipe


def constant_velocity(start: Frame) -> list[Step]:
    """Two bends and a twist. The joint holds when J, turned over, has no twist about the shafts' bisector."""
    flip = _OVER_X if start[0, 0] >= start[1, 1] else _OVER_Y
    shaft = (start @ flip)[:3, 2]
    nod = turn(X, math.atan2(-shaft[1], shaft[2]))
    bend = nod @ turn(Y, math.asin(float(np.clip(shaft[0], -1, 1))))
    return [
        Step("bend1", "revolute", _ALONG[0], _ALONG[0], nod),
        Step("bend2", "revolute", _ALONG[1], _ALONG[1], bend),
        Step("twist", "revolute", on_next=flip),
    ]


def free_in_plane(start: Frame) -> list[Step]:
    """No constraint: the first two joints measure J's x, y, z and angle about z in I."""
    tilt = Step("tilt", "universal", _ALONG[1], _ALONG[0])
    return [*_anywhere(start, angle_about_z(start)), tilt]


def free_in_orbit(start: Frame) -> list[Step]:
    """No constraint: the first joint measures the angle of J's origin about I's z."""
    orbit = _at_radius(start, 0, "cylindrical")
    radial = Step("radius", "prismatic", _ALONG[0], _ALONG[0], frame(start[:3, 3], orbit.reaches[:3, :3]))
    return [orbit, radial, Step("ball", "spherical")]


# Each joint type's recipe, and the record that holds its one dimension.
RECIPES: dict[str, tuple[Callable[[Frame, float], list[Step]], str]] = {
    "FixedJoint": (lambda start, _: [Step("", "fixed", on_next=squared(start))], ""),
    "RevoluteJoint": (_hinge_on("revolute"), ""),
    "CylindricalJoint": (_hinge_on("cylindrical"), ""),
    "TranslationalJoint": (lambda start, _: [Step("", "prismatic", on_next=squared(start))], ""),
    "SphericalJoint": (lambda start, _: [Step("", "spherical")], ""),
    "UniversalJoint": (lambda start, _: [Step("", "universal")], ""),
    "PlanarJoint": (lambda start, offset: ending([_in_plane(start, offset, 0)], upright(start)), "offset"),
    "PointInLineJoint": (_point_in_line, ""),
    "PointInPlaneJoint": (_point_in_plane, "offset"),
    "LineInPlaneJoint": (_line_in_plane, "offset"),
    "NoRotationJoint": (lambda start, _: ending(slides(start, "xyz"), squared(start)), ""),
    "ParallelAxesJoint": (_parallel, ""),
    "PerpendicularJoint": (lambda start, _: _at_angle(start, math.pi / 2), ""),
    "AngleJoint": (_at_angle, "theIzJz"),
    "CylSphJoint": (_ball_on_cylinder, "distanceIJ"),
    "RevCylJoint": (_hinge_on("cylindrical"), "distanceIJ"),
    "RevRevJoint": (_hinge_on("revolute"), "distanceIJ"),
}
