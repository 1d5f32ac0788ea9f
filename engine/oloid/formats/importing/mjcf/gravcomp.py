"""Gravity compensation: a lift on each body, and the share of it that a joint's actuators must supply."""

from __future__ import annotations

import numpy as np

from oloid.formats.importing import frames
from oloid.formats.importing.formula import weighted_sum
from oloid.formats.importing.frames import Array, Z
from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.tree import Node, TreeJoint
from oloid.model.mechanism.parts import GROUND

_Terms = list[tuple[float, str]]


def lift(scene: Scene, node: Node) -> Array:
    source = scene.source
    is_on = source.enabled("passive") and (source.enabled("spring") or source.enabled("damper"))
    return -node.element.number("gravcomp", 0) * node.mass.mass * scene.draft.gravity * is_on


def lifted_bodies(scene: Scene, joint: TreeJoint) -> list[Node]:
    """Those that the joint carries."""
    carried: dict[Node, None] = {}
    for node in scene.tree.nodes:
        if joint in node.joints or node.parent in carried:
            carried[node] = None
    return [node for node in carried if lift(scene, node).any()]


def lift_along(scene: Scene, joint: TreeJoint) -> str:
    """An expression for the force or torque that the lifts have along a slide or hinge."""
    draft, nodes = scene.draft, lifted_bodies(scene, joint)
    if not nodes:
        return "0"
    up = -draft.gravity / np.linalg.norm(draft.gravity)
    sizes = {node: float(lift(scene, node) @ up) for node in nodes}
    total = sum(sizes.values())
    pivot, axis = _pivot_and_axis(scene, joint)
    if joint.kind == "slide":
        return weighted_sum(_dot(total * up, axis))
    # axis · (moment × up) = moment · (up × axis)
    terms = []
    for letter, across, at_pivot in zip("xyz", frames.cross_matrix(up), pivot, strict=True):
        moment = [(size, draft.output(scene.body[node], f"com.{letter}")) for node, size in sizes.items()]
        moment += [(-total * factor, name) for factor, name in at_pivot]
        if (lever := weighted_sum(_dot(across, axis))) != "0":
            terms.append((1.0, f"({lever})*({weighted_sum(moment)})"))
    return weighted_sum(terms)


def _dot(constant: Array, vector: list[_Terms]) -> _Terms:
    return [(by * factor, name) for by, terms in zip(constant, vector, strict=True) for factor, name in terms]


def _pivot_and_axis(scene: Scene, joint: TreeJoint) -> tuple[list[_Terms], list[_Terms]]:
    """The world coordinates of each."""
    draft = scene.draft
    name = scene.coordinate[joint].joint
    end = draft.joints[name].ends[0]
    if end.body == GROUND:
        return [[(value, "")] for value in end.frame[:3, 3]], [[(value, "")] for value in end.frame[:3, 2]]
    tip = draft.add_marker(end.body, f"{name}_axis", end.frame @ frames.frame(Z))
    here, ahead = ([draft.output(end.body, f"{each.point}.{axis}") for axis in "xyz"] for each in (end, tip))
    return [[(1, each)] for each in here], [
        [(1, far), (-1, near)] for far, near in zip(ahead, here, strict=True)
    ]
