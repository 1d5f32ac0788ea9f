"""From a URDF file to a draft."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from oloid.errors import InputError
from oloid.formats.importing import frames
from oloid.formats.importing.draft import Draft, Marker
from oloid.formats.importing.formula import number, weighted_sum
from oloid.formats.importing.frames import AXES, HOME, Frame
from oloid.formats.importing.mesh_paths import MeshFinder
from oloid.formats.importing.options import Options
from oloid.formats.importing.start import settle_start
from oloid.formats.importing.urdf.joints import UNLIMITED, UrdfJoint, read_joint, settle_starts
from oloid.formats.importing.urdf.links import Looks, mass_of
from oloid.formats.importing.urdf.loops import Loops, read_loops
from oloid.formats.importing.urdf.omissions import note_omissions
from oloid.formats.importing.xml_file import Element, by_name
from oloid.model.mechanism.parts import GROUND, Coordinate
from oloid.model.spelling import did_you_mean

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
    settle_start(draft)
    note_omissions(draft, robot, links, joints)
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
    if joint.pins:
        on_parent, on_child = (frames.along(AXES["xyz".index(pin)]) for pin in joint.pins)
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
        draft.add_drive(f"{joint.name}_held", coordinate, number(joint.start), joint.start)
        return
    if joint.limits != UNLIMITED:
        draft.add_stop(joint.name, coordinate, lower, upper)
    draft.start(coordinate, joint.start)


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
