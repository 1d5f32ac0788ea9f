"""A rig as a tree of hinges and slides, with its loops closed by pinning points together."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from comparison.rig import GROUND, Joint, Rig


class Dof(NamedTuple):
    slides: bool
    axis: np.ndarray
    rate: float  # at the start


class Link(NamedTuple):
    parent: str
    body: str
    point: np.ndarray
    dofs: list[Dof]


class Pin(NamedTuple):
    bodies: tuple[str, str]
    point: np.ndarray


def tree_of(rig: Rig) -> tuple[list[Link], list[Pin]]:
    links, cuts = _spanned(rig)
    return links, [pin for index in cuts for pin in _pins(rig, rig.joints[index])]


def with_loops_split(rig: Rig) -> tuple[Rig, list[Pin]]:
    """An open rig, in which each cut joint carries half of its second body; and where to weld the halves."""
    bodies, joints, welds = dict(rig.bodies), list(rig.joints), []
    for index in _spanned(rig)[1]:
        first, second = joints[index].bodies
        half, whole = f"{second}-{index}", bodies[second]
        bodies[second] = bodies[half] = whole._replace(mass=whole.mass / 2, inertia=whole.inertia / 2)
        joints[index] = joints[index]._replace(bodies=(first, half))
        welds.append(Pin((second, half), whole.centre))
    return replace(rig, bodies=bodies, joints=joints), welds


def _spanned(rig: Rig) -> tuple[list[Link], list[int]]:
    """The links in depth-first order, and the joints left over: ball joints, or those far from the ground."""
    joints_at: dict[str, list[int]] = defaultdict(list)
    for index, joint in enumerate(rig.joints):
        if joint.type != "spherical":
            for body in joint.bodies:
                joints_at[body].append(index)
    children: dict[str, list[Link]] = {GROUND: []}
    cut, queue = dict(enumerate(rig.joints)), [GROUND]
    for parent in queue:
        for index in joints_at[parent]:
            (body,) = set(rig.joints[index].bodies) - {parent}
            if body not in children:
                children[parent].append(_link(rig, cut.pop(index), parent, body))
                children[body] = []
                queue.append(body)
    links, waiting = [], children[GROUND][::-1]
    while waiting:
        links.append(waiting.pop())
        waiting += children[links[-1].body][::-1]
    return links, list(cut)


def _link(rig: Rig, joint: Joint, parent: str, body: str) -> Link:
    near, far = rig.bodies[parent], rig.bodies[body]
    slides = joint.type == "prismatic"
    axes = joint.axes[:: 1 if parent == joint.bodies[0] else -1][: 2 if joint.type == "universal" else 1]
    relative = (
        far.velocity_at(joint.point) - near.velocity_at(joint.point) if slides else far.spin - near.spin
    )
    return Link(parent, body, joint.point, [Dof(slides, axis, float(axis @ relative)) for axis in axes])


def _pins(rig: Rig, joint: Joint) -> list[Pin]:
    if joint.type == "spherical" or rig.planar:
        return [Pin(joint.bodies, joint.point)]
    if joint.type != "revolute":
        raise ValueError(f"a loop cannot be cut at a {joint.type} joint")
    return [Pin(joint.bodies, joint.point + side * rig.size * joint.axes[0]) for side in (-0.25, 0.25)]
