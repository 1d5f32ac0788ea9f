"""Naming the parts of a URDF file that a model file has no place for."""

from __future__ import annotations

from collections.abc import Collection

from oloid.errors import Location
from oloid.formats.importing.draft import Draft
from oloid.formats.importing.urdf.joints import UrdfJoint
from oloid.formats.importing.xml_file import Element

_READ = {
    "robot": ("link", "joint", "material"),
    "link": ("inertial", "visual", "collision", "material"),
    "inertial": ("origin", "mass", "inertia"),
    "joint": ("origin", "parent", "child", "axis", "limit", "dynamics", "mimic", "joint_properties"),
}
_ATTRIBUTES = {
    "link": ("name",),
    "joint": ("name", "type"),
    "inertial": (),
    "mass": ("value",),
    "origin": ("xyz", "rpy", "quat_xyzw"),
    "axis": ("xyz",),
    "inertia": ("ixx", "iyy", "izz", "ixy", "ixz", "iyz"),
    "dynamics": ("damping", "friction"),
    "mimic": ("joint", "multiplier", "offset"),
    "limit": ("lower", "upper", "effort", "velocity", "acceleration", "deceleration", "jerk"),
}
# Exporters and well-known robots have these; none of them moves anything.
_IGNORED_ATTRIBUTES = {"axis": ("rpy",), "link": ("concave", "type"), "joint": ("dont_collapse",)}
_SINGLE = ("inertial", "origin", "mass", "inertia", "parent", "child", "axis", "limit", "dynamics", "mimic")
_HARMLESS = (
    "transmission",
    "ros2_control",
    "sensor",
    "calibration",
    "safety_controller",
    "contact",
    "self_collision_checking",
)
_GAZEBO_MOTION = ("joint", "link", "springStiffness", "gravity", "turnGravityOff", "static", "dampingFactor")


def note_omissions(
    draft: Draft, robot: Element, links: dict[str, Element], joints: dict[str, UrdfJoint]
) -> None:
    notes = draft.notes
    for name, joint in joints.items():
        if joint.type == "floating":
            notes.decided("a floating joint needs no joint in the model", name)
        dynamics, limit = joint.element.optional("dynamics"), joint.element.optional("limit")
        if (
            joint.type != "fixed"
            and not joint.is_scalar
            and (dynamics.number("damping", 0) or dynamics.number("friction", 0))
        ):
            notes.changes_motion("damping and friction of joints with several coordinates", name)
        if joint.is_scalar and any(limit.get(key).strip("0. ") for key in ("effort", "velocity")):
            notes.harmless("the motors' effort and velocity ratings", name)
    for name, link in links.items():
        if link.optional("inertial").find("mass") and not link.optional("inertial").find("inertia"):
            notes.decided("links with a <mass> but no <inertia> are point masses", name)
        moments = link.optional("inertial").find("inertia")
        if moments and not all(key in moments for key in ("ixx", "iyy", "izz")):
            notes.decided("moments that <inertia> leaves out are zero, in", name)
    if weightless := _carrying_nothing(links, joints.values()):
        notes.decided("links with no <inertial> have no mass, and these joints carry none", *weightless)
    if any(link.find("collision") for link in links.values()):
        notes.decided("collision shapes make no contact forces")
    for owner in (robot, *links.values(), *(joint.element for joint in joints.values())):
        for element in (*owner.children, *owner.optional("inertial").children):
            _note_unread(draft, owner, element)
        for holder in (owner, owner.optional("inertial")):
            _note_slips(draft, owner.get("name"), holder)


def _note_slips(draft: Draft, name: str, holder: Element) -> None:
    """What is read without complaint, but not as its writer meant."""
    for tag in _SINGLE:
        first, *others = holder.all(tag) or [Element(tag, {}, holder.where)]
        if others:
            draft.notes.changes_motion(f"each <{tag}> after the first, in", name)
        if tag != "inertial" and (first.children or first.has_text):
            draft.notes.changes_motion(
                f"what stands inside <{tag}>, whose values must be attributes, in", name
            )
    if (
        holder.tag in ("joint", "inertial")
        and abs(holder.optional("origin").vector("rpy", 3, (0, 0, 0))).max() > 7
    ):
        draft.notes.decided("`rpy` is in radians, though it looks like degrees in", name)


def _carrying_nothing(links: dict[str, Element], joints: Collection[UrdfJoint]) -> list[str]:
    parent = {joint.child: joint.parent for joint in joints}
    loaded: set[str | None] = {None}
    for name, link in links.items():
        carrier = name if link.find("inertial") else None
        while carrier not in loaded:
            loaded.add(carrier)
            carrier = parent.get(carrier or "")
    return [
        each.name for each in joints if each.type != "fixed" and not each.leader and each.child not in loaded
    ]


def _note_unread(draft: Draft, owner: Element, element: Element) -> None:
    name = (
        element.get("name")
        or element.get("reference")
        or owner.get("name")
        or str(Location(None, element.where.line))
    )
    if element.tag in _READ[owner.tag] or (
        owner.tag == "link" and element.tag in _READ["inertial"] and element not in owner.children
    ):
        for key in sorted(element.attributes.keys() - _ATTRIBUTES.get(element.tag, element.attributes)):
            if key in _IGNORED_ATTRIBUTES.get(element.tag, ()):
                draft.notes.harmless(f"the attribute `{key}` of <{element.tag}>, which URDF ignores", name)
            else:
                draft.notes.changes_motion(f"the unknown attribute `{key}` of <{element.tag}>", name)
    elif element.tag in _HARMLESS or (
        element.tag == "gazebo" and not any(each.tag in _GAZEBO_MOTION for each in element.children)
    ):
        draft.notes.harmless(f"<{element.tag}>", name)
    else:
        draft.notes.changes_motion(f"<{element.tag}>, which is not part of URDF", name)
