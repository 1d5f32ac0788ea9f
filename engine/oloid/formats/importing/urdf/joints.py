"""A URDF joint as written, and where it starts."""

from __future__ import annotations

import math
from dataclasses import dataclass

from oloid.formats.importing import frames
from oloid.formats.importing.frames import HOME, Frame, X, Z
from oloid.formats.importing.notes import Notes
from oloid.formats.importing.urdf.links import origin_of
from oloid.formats.importing.xml_file import Element

_TYPES = {name: name for name in ("revolute", "prismatic", "fixed", "planar", "floating", "spherical")}
_TYPES["continuous"] = "revolute"
UNLIMITED = (-math.inf, math.inf)


@dataclass(eq=False)
class UrdfJoint:
    element: Element
    name: str
    type: str
    parent: str
    child: str
    origin: Frame  # the child in the parent, at position zero
    axes: Frame  # in the child; z is the joint's axis
    pins: str = ""  # of a universal joint: the parent's axis, then the child's
    limits: tuple[float, float] = UNLIMITED
    leader: UrdfJoint | None = None
    multiplier: float = 1.0
    offset: float = 0.0
    start: float = 0.0

    @property
    def is_scalar(self) -> bool:
        return self.type in ("revolute", "prismatic")

    def child_at_start(self) -> Frame:
        motion = frames.turn(Z, self.start) if self.type == "revolute" else frames.frame(self.start * Z)
        return self.origin @ self.axes @ motion @ frames.inverse(self.axes)


def read_joint(element: Element, links: dict[str, Element], new_type: str | None, notes: Notes) -> UrdfJoint:
    written = element.choice("type", _TYPES)
    parent, child = (
        element.child(end).refers("link", links, "link").get("name") for end in ("parent", "child")
    )
    if parent == child:
        raise element.error(f"{element} joins the link '{parent}' to itself", "name two different links")
    kind, _, pins = (new_type or _TYPES[written]).partition(" ")
    joint = UrdfJoint(element, element.get("name"), kind, parent, child, origin_of(element), HOME, pins)
    if joint.is_scalar or joint.type == "planar":
        joint.axes = frames.along(element.optional("axis").direction("xyz", 3, X))
    if joint.is_scalar and written != "continuous":
        joint.limits = _limits(element, notes)
    return joint


def _limits(joint: Element, notes: Notes) -> tuple[float, float]:
    limit = joint.optional("limit")
    if "lower" not in limit and "upper" not in limit:
        return UNLIMITED
    lower, upper = (_bound(limit, key) for key in ("lower", "upper"))
    if lower > upper or lower == upper == 0:
        remark = "joints whose limits are both zero or reversed, as exporters write none, move freely"
        notes.decided(remark, joint.get("name"))
        return UNLIMITED
    return lower, upper


def _bound(limit: Element, key: str) -> float:
    """Exporters write an open end as an infinity, or as the largest number that they have."""
    try:
        value = float(limit.get(key, "0"))
    except ValueError:
        value = 0.0
    return math.copysign(math.inf, value) if abs(value) >= 1e15 else limit.number(key, 0)


def settle_starts(joints: dict[str, UrdfJoint], notes: Notes) -> None:
    """Link each mimic joint to its leader, and start every joint as near to zero as it may be."""
    followers: dict[UrdfJoint | None, list[UrdfJoint]] = {}
    for joint in joints.values():
        if mimic := joint.element.find("mimic"):
            _read_mimic(joint, mimic, joints, notes)
        followers.setdefault(joint.leader, []).append(joint)
    settled = followers.get(None, [])
    for joint in settled:
        if joint.leader:
            joint.start = joint.multiplier * joint.leader.start + joint.offset
        elif not joint.limits[0] <= 0 <= joint.limits[1]:
            joint.start = min(joint.limits, key=abs)
            notes.decided("joints that lay outside their limits start at the nearer one", joint.name)
        if not abs(joint.start) < 1e30:
            raise joint.element.error(
                f"{joint.element} would start too far away", "check the mimic multipliers"
            )
        settled += followers.get(joint, [])
    if len(settled) < len(joints):
        reached = set(settled)
        stuck = next(joint for joint in joints.values() if joint not in reached)
        raise stuck.element.error(
            f"{stuck.element} mimics a circle of joints", "remove one <mimic> of the circle"
        )


def _read_mimic(joint: UrdfJoint, mimic: Element, joints: dict[str, UrdfJoint], notes: Notes) -> None:
    if not (joint.is_scalar and mimic.get("joint")):  # SolidWorks writes an empty one
        return
    leader = mimic.refers("joint", joints, "joint")
    if not leader.is_scalar:
        notes.changes_motion("<mimic> of a joint that has no single coordinate, in", joint.name)
        return
    joint.leader, joint.multiplier, joint.offset = (
        leader,
        mimic.number("multiplier", 1),
        mimic.number("offset", 0),
    )
