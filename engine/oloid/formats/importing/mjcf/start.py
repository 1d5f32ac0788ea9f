"""Where an MJCF model starts: its reference configuration or a keyframe, within the joints' ranges."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np

from oloid.errors import InputError, Location
from oloid.formats.importing import frames
from oloid.formats.importing.frames import AXES, Array, Frame
from oloid.formats.importing.mjcf.source import Source, is_true
from oloid.formats.importing.mjcf.tree import Node, Position, Tree, TreeJoint, label
from oloid.formats.importing.notes import Notes
from oloid.formats.importing.numbers import unit_vector
from oloid.formats.importing.xml_file import Element
from oloid.model.spelling import did_you_mean

_MOST_NUMBERS = 100_000
_POSITIONS = {"hinge": 1, "slide": 1, "ball": 4, "free": 7}
DOF_COUNTS = {"hinge": 1, "slide": 1, "ball": 3, "free": 6}


@dataclass
class Start:
    positions: dict[TreeJoint, Position] = field(default_factory=dict)
    velocities: dict[TreeJoint, Array] = field(default_factory=dict)  # empty: at rest
    controls: Array | None = None

    def of(self, joint: TreeJoint) -> float:
        return float(self.positions.get(joint, joint.ref))


def joint_range(source: Source, joint: TreeJoint) -> Array | None:
    return None if joint.kind == "free" else source.travel(joint.element, joint.unit)


def read_start(source: Source, tree: Tree, keyframe: str | None, notes: Notes) -> Start:
    keys = source.inside("keyframe", "key")
    named = {key.get("name") or str(index): key for index, key in enumerate(keys)}
    if keyframe is not None and keyframe not in named:
        fix = did_you_mean(keyframe, list(named)) if named else "leave out --keyframe: the file has none"
        raise InputError(
            f"there is no keyframe '{keyframe}'", fix=fix, where=Location(source.root.where.file)
        )
    start = Start() if keyframe is None else _from_key(named[keyframe], source, tree, notes)
    if unused := [name for name in named if name != keyframe]:
        notes.harmless("keyframes (start from one with --keyframe)", *unused)
    for joint in tree.joints:
        bounds = joint_range(source, joint)
        if joint.is_scalar and bounds is not None and not bounds[0] <= start.of(joint) <= bounds[1]:
            start.positions[joint] = float(np.clip(start.of(joint), *bounds))
            notes.decided("joints that lay outside their limits start at the nearer one", joint.name)
    return start


def _from_key(key: Element, source: Source, tree: Tree, notes: Notes) -> Start:
    start = Start()
    for joint, values in _shared_out(key, "qpos", tree, _POSITIONS).items():
        if joint.is_scalar:
            start.positions[joint] = float(values[0])
        else:
            rotation = frames.from_quaternion(unit_vector(values[-4:], f"a quaternion of {key}", key.where))
            start.positions[joint] = frames.frame(values[:3]) @ rotation if joint.kind == "free" else rotation
    velocities = _shared_out(key, "qvel", tree, DOF_COUNTS)
    if any(values.any() for values in velocities.values()):
        start.velocities = velocities
    if key.get("ctrl").strip():
        start.controls = key.numbers("ctrl", 0, _MOST_NUMBERS)
    if any(key.numbers(name, 0, _MOST_NUMBERS).any() for name in ("act", "plastic")):
        notes.changes_motion("activations and plastic states of the keyframe", label(key))
    if _moves_mocap_bodies(key, tree):
        notes.changes_motion("mocap poses of the keyframe", label(key))
    if tree.aligned_bodies:
        fix = 'save the model with align="false" and alignfree="false"'
        raise key.error("a keyframe cannot be used where free joints are aligned with their inertia", fix)
    return start


def _moves_mocap_bodies(key: Element, tree: Tree) -> bool:
    written = [node.offset for node in tree.nodes if is_true(node.element, "mocap")]
    positions, rotations = (key.numbers(name, 0, _MOST_NUMBERS) for name in ("mpos", "mquat"))
    for index, place in enumerate(written):
        position, rotation = positions[3 * index :][:3], rotations[4 * index :][:4]
        if not np.allclose(position, place[: len(position), 3], rtol=0, atol=1e-9):
            return True
        if len(rotation):
            whole = unit_vector(np.append(rotation, [0] * (4 - len(rotation))), f"mquat of {key}", key.where)
            if not np.allclose(frames.from_quaternion(whole)[:3, :3], place[:3, :3], rtol=0, atol=1e-9):
                return True
    return False


def _shared_out(key: Element, name: str, tree: Tree, sizes: dict[str, int]) -> dict[TreeJoint, Array]:
    """A keyframe may leave out the last joints."""
    ends = np.cumsum([0, *(sizes[joint.kind] for joint in tree.joints)])
    values = key.numbers(name, 0, int(ends[-1]))
    if name == "qpos" and len(values) not in ends:
        cause = f"qpos of {key} ends within the numbers of a ball or free joint"
        raise key.error(cause, f"write all {ends[-1]} numbers")
    padded = np.append(values, np.zeros(ends[-1] - len(values)))
    return {
        joint: padded[first:end]
        for joint, (first, end) in zip(tree.joints, pairwise(ends), strict=True)
        if name != "qpos" or end <= len(values)
    }


def dof_twists(tree: Tree, poses: dict[Node, list[Frame]]) -> dict[TreeJoint, Array]:
    """A row for each degree of freedom: its angular velocity, then its velocity at the world's origin."""
    twists = {}
    for node in tree.nodes:
        for joint, pose in zip(node.joints, poses[node][1:], strict=True):
            place = pose if joint.kind == "free" else pose @ joint.frame
            axes = place[:3, 2:3].T if joint.is_scalar else poses[node][-1][:3, :3].T
            turning = np.hstack([axes, np.cross(place[:3, 3], axes)])
            sliding = np.hstack([0 * axes, axes if joint.is_scalar else AXES])
            twists[joint] = {"slide": sliding, "free": np.vstack([sliding, turning])}.get(joint.kind, turning)
    return twists


def inverse_inertias(
    tree: Tree, armatures: dict[TreeJoint, float], geared: list[tuple[float, list[tuple[float, TreeJoint]]]]
) -> tuple[Array, dict[TreeJoint, int]]:
    """The inverse mass matrix at the reference configuration, and each joint's first row in it.

    `geared` has each tendon's armature and terms.
    """
    poses = tree.poses({})
    twists = dof_twists(tree, poses)
    counts = [DOF_COUNTS[joint.kind] for joint in tree.joints]
    rows = dict(zip(tree.joints, np.cumsum([0, *counts]).tolist(), strict=False))
    matrix = np.diag(np.repeat([armatures[joint] for joint in tree.joints], counts))
    for armature, terms in geared:
        for (a, first), (b, second) in product(terms, repeat=2):
            matrix[rows[first], rows[second]] += armature * a * b
    every_twist = np.vstack(list(twists.values()))
    carried_by: dict[Node | None, list[int]] = {None: []}
    for node in tree.nodes:
        own = [rows[joint] + index for joint in node.joints for index in range(DOF_COUNTS[joint.kind])]
        chain = carried_by[node] = carried_by[node.parent] + own
        mass = node.mass.placed(poses[node][-1])
        spin = every_twist[chain, :3]
        velocity = every_twist[chain, 3:] + np.cross(spin, mass.com)
        matrix[np.ix_(chain, chain)] += spin @ mass.inertia @ spin.T + mass.mass * velocity @ velocity.T
    return np.linalg.pinv(matrix, rcond=1e-15, hermitian=True), rows
