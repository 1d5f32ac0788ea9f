"""From a URDF file to a draft."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from oloid.errors import InputError, Location
from oloid.formats.importing import frames
from oloid.formats.importing.draft import Draft, Marker
from oloid.formats.importing.formula import number, weighted_sum
from oloid.formats.importing.frames import HOME, Frame, X, Y
from oloid.formats.importing.mesh_paths import MeshFinder
from oloid.formats.importing.options import Options
from oloid.formats.importing.urdf.joints import UNLIMITED, UrdfJoint, read_joint, settle_starts
from oloid.formats.importing.urdf.links import Looks, mass_of
from oloid.formats.importing.urdf.loops import Loops, read_loops
from oloid.formats.importing.xml_file import Element, by_name
from oloid.model.mechanism.parts import GROUND, Coordinate
from oloid.model.spelling import did_you_mean

_READ = {
    "robot": ("link", "joint", "material"),
    "link": ("inertial", "visual", "collision", "material"),
    "inertial": ("origin", "mass", "inertia"),
    "joint": ("origin", "parent", "child", "axis", "limit", "dynamics", "mimic", "joint_properties"),
}
_ATTRIBUTES = {
    "origin": ("xyz", "rpy", "quat_xyzw"),
    "axis": ("xyz",),
    "inertia": ("ixx", "iyy", "izz", "ixy", "ixz", "iyz"),
    "dynamics": ("damping", "friction"),
    "mimic": ("joint", "multiplier", "offset"),
    "limit": ("lower", "upper", "effort", "velocity", "acceleration", "deceleration", "jerk"),
}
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
_LOOP_FRAME = re.compile(r"closedloop.*[AB]|closing_.*_[12](_z)?|fermeture.*[AB]", re.IGNORECASE)


def read_urdf(robot: Element, path: Path, options: Options) -> Draft:
    _refuse_xacro(robot)
    draft = Draft(robot.get("name") or path.stem)
    draft.gravity = np.array([0, 0, -9.81])
    draft.notes.decided("URDF states no gravity; it is taken as 9.81 m/s² along −z")
    links, loops = by_name(robot.all("link")), read_loops(path, options, draft.notes)
    if not links:
        raise robot.error("the robot has no links", "import the file that holds its <link> elements")
    draft.inputs += filter(None, [loops.file])
    joints = _read_joints(robot, links, loops, draft)
    draft.reserve(bodies=links, joints=joints)
    looks = Looks(robot, MeshFinder(path.parent, options.mesh_folders), draft.notes)
    body = _add_links(draft, links, joints.values(), looks, options.floating)
    coordinates = {
        joint: _add_joint(draft, joint, body) for joint in joints.values() if joint.type != "floating"
    }
    for joint, coordinate in coordinates.items():
        if joint.is_scalar:
            _add_along(draft, joint, coordinate, coordinates)
    _close_loops(draft, loops, {name: body[joint.child] for name, joint in joints.items()} | body)
    _note_omissions(draft, robot, links, joints)
    return draft


def _refuse_xacro(robot: Element) -> None:
    for element in robot.descendants():
        if element.tag.startswith("xacro:"):
            fix = "expand it first, with `xacro FILE > robot.urdf`"
            raise element.error(f"<{element.tag}> makes this a xacro template, not yet URDF", fix)


def _read_joints(
    robot: Element, links: dict[str, Element], loops: Loops, draft: Draft
) -> dict[str, UrdfJoint]:
    elements = by_name(robot.all("joint"))
    for name, (_, where) in loops.new_types.items():
        if name not in elements:
            raise InputError(
                f"there is no joint '{name}'", fix=did_you_mean(name, elements) or "remove it", where=where
            )
    new_types = {name: kind for name, (kind, _) in loops.new_types.items()}
    joints = {
        name: read_joint(each, links, new_types.get(name), draft.notes) for name, each in elements.items()
    }
    settle_starts(joints, draft.notes)
    return joints


def _add_links(
    draft: Draft, links: dict[str, Element], joints: Collection[UrdfJoint], looks: Looks, floating: bool
) -> dict[str, str]:
    """Returns each link's body."""
    children = {joint.child for joint in joints}
    roots = [name for name in links if name not in children]
    poses = _start_poses(roots, links, joints)
    body = {}
    for name, link in links.items():
        if name in roots and name in ("world", GROUND):
            body[name] = GROUND
        else:
            body[name] = draft.add_body(name, poses[name], mass_of(link), link.where)
        draft.bodies[body[name]].shapes += looks.shapes(link)
    for name in roots:
        if body[name] != GROUND and not floating:
            draft.add_joint(f"{name}_fixed", "fixed", Marker(GROUND, HOME), Marker(body[name], HOME))
            draft.notes.decided("the root link is fixed to the ground (free it with --floating)", name)
        elif body[name] == GROUND and floating:
            raise links[name].error(
                f"the root link '{name}' is the ground, which cannot float", "make its joint `floating`"
            )
    return body


def _start_poses(
    roots: list[str], links: dict[str, Element], joints: Collection[UrdfJoint]
) -> dict[str, Frame]:
    below: dict[str, list[UrdfJoint]] = {}
    for joint in joints:
        below.setdefault(joint.parent, []).append(joint)
    poses, reached = dict.fromkeys(roots, HOME), list(roots)
    for parent in reached:
        for joint in below.get(parent, ()):
            if joint.child not in poses:
                poses[joint.child] = poses[parent] @ joint.child_at_start()
                reached.append(joint.child)
    for name, link in links.items():
        if name not in poses:
            raise link.error(
                f"{link} hangs from a circle of links with no root", "swap one joint's parent and child"
            )
    return poses


def _add_joint(draft: Draft, joint: UrdfJoint, body: dict[str, str]) -> Coordinate:
    on_parent = on_child = joint.axes
    if joint.type == "universal":
        on_parent, on_child = frames.along(X), frames.along(Y)
    first, second = Marker(body[joint.parent], joint.origin @ on_parent), Marker(body[joint.child], on_child)
    return Coordinate(draft.add_joint(joint.name, joint.type, first, second, own=True))


def _add_along(
    draft: Draft, joint: UrdfJoint, coordinate: Coordinate, coordinates: dict[UrdfJoint, Coordinate]
) -> None:
    dynamics = joint.element.optional("dynamics")
    friction = dynamics.amount("friction", joint.element.optional("joint_properties").amount("friction", 0))
    draft.add_friction(joint.name, coordinate, dynamics.amount("damping", 0), friction)
    lower, upper = joint.limits
    if joint.leader and joint.multiplier:
        law = weighted_sum([(joint.multiplier, draft.output(coordinates[joint.leader])), (joint.offset, "")])
        draft.add_coupling(f"{joint.name}_mimic", coordinate, law)
    elif joint.leader or lower == upper:
        draft.add_drive(f"{joint.name}_held", coordinate, number(joint.start))
        return
    if not lower <= joint.start <= upper:
        draft.notes.changes_motion("the limits of mimic joints that start outside them", joint.name)
    elif joint.limits != UNLIMITED:
        draft.add_stop(joint.name, coordinate, lower, upper)
    if not joint.leader:
        draft.start(coordinate, joint.start, exactly=joint.start != 0)


def _close_loops(draft: Draft, loops: Loops, frames_by_name: dict[str, str]) -> None:
    """A frame is a link's, or a joint's, which is its child link's."""
    for index, closure in enumerate(loops.closures, 1):
        for name in closure[:2]:
            if name not in frames_by_name:
                fix = did_you_mean(str(name), frames_by_name)
                raise InputError(
                    f"there is no link or joint '{name}' to close a loop at", fix=fix, where=closure.where
                )
        first, second = frames_by_name[closure.first], frames_by_name[closure.second]
        if first == second:
            raise InputError(
                f"a loop is closed from '{first}' to itself", fix="name two frames", where=closure.where
            )
        draft.add_joint(f"loop{index}", closure.type, Marker(first, HOME), Marker(second, HOME))
    closed = {frames_by_name[name] for closure in loops.closures for name in (closure.first, closure.second)}
    if still_open := [name for name in draft.bodies if _LOOP_FRAME.fullmatch(name) and name not in closed]:
        draft.notes.changes_motion(
            "loops that seem to be cut at these frames (join two with --close A,B)", *still_open
        )


def _note_omissions(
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
    if weightless := _carrying_nothing(links, joints.values()):
        notes.decided("links with no <inertial> have no mass, and these joints carry none", *weightless)
    if any(link.find("collision") for link in links.values()):
        notes.decided("collision shapes make no contact forces")
    for owner in (robot, *links.values(), *(joint.element for joint in joints.values())):
        for element in (*owner.children, *owner.optional("inertial").children):
            _note_unread(draft, owner, element)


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
            draft.notes.changes_motion(f"the unknown attribute `{key}` of <{element.tag}>", name)
    elif element.tag in _HARMLESS or (
        element.tag == "gazebo" and not any(each.tag in _GAZEBO_MOTION for each in element.children)
    ):
        draft.notes.harmless(f"<{element.tag}>", name)
    else:
        draft.notes.changes_motion(f"<{element.tag}>, which is not part of URDF", name)
