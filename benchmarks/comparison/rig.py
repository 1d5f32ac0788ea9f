"""A mechanism as plain numbers for other solvers: all in world coordinates, as it stands at the start."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

import oloid
from oloid.model.expressions.evaluation import evaluate
from oloid.model.mechanism import parts

GROUND = parts.GROUND


class Body(NamedTuple):
    mass: float
    centre: np.ndarray
    inertia: np.ndarray
    velocity: np.ndarray  # of the centre
    spin: np.ndarray

    def principal(self) -> tuple[np.ndarray, Rotation]:
        moments, axes = np.linalg.eigh(self.inertia)
        return moments, Rotation.from_matrix(axes * np.sign(np.linalg.det(axes)))

    def velocity_at(self, point: np.ndarray) -> np.ndarray:
        return self.velocity + np.cross(self.spin, point - self.centre)


class Joint(NamedTuple):
    type: str  # revolute, prismatic, universal or spherical
    bodies: tuple[str, str]
    point: np.ndarray
    axes: tuple[np.ndarray, np.ndarray]  # on each body; they differ in a universal joint

    def frame(self) -> np.ndarray:
        """Columns x, y, z, with z along the first axis, and x along a universal joint's second."""
        return axes_about(self.axes[0], self.axes[1] if self.type == "universal" else None)


def axes_about(z: np.ndarray, x: np.ndarray | None = None) -> np.ndarray:
    x = np.cross(np.eye(3)[np.abs(z).argmin()], z) if x is None else x
    x = x / np.linalg.norm(x)
    return np.column_stack([x, np.cross(z, x), z])


class Spring(NamedTuple):
    bodies: tuple[str, str]
    points: tuple[np.ndarray, np.ndarray]
    stiffness: float
    damping: float
    rest_length: float


class Torque(NamedTuple):
    """Constant, on a body that is hinged to the ground about this vector."""

    body: str
    vector: np.ndarray


@dataclass(frozen=True)
class Rig:
    bodies: dict[str, Body]  # the ground first
    joints: list[Joint]
    springs: list[Spring]
    torques: list[Torque]
    gravity: np.ndarray
    duration: float
    watched: tuple[str, np.ndarray]  # a body, and a point of it
    planar: bool

    @property
    def moving(self) -> dict[str, Body]:
        return {name: body for name, body in self.bodies.items() if name != GROUND}

    @cached_property
    def size(self) -> float:
        """The greatest distance between two joints."""
        return float(pdist([joint.point for joint in self.joints]).max())

    def fingerprint(self) -> list[float]:
        """Sums that change with any of the data, to tell a stale reference."""
        groups = (
            *zip(*self.moving.values(), strict=True),
            [[joint.point, *joint.axes] for joint in self.joints],
            [np.r_[*spring.points, spring[2:]] for spring in self.springs],
            [torque.vector for torque in self.torques],
            np.r_[self.gravity, self.duration, self.watched[1]],
        )
        return [1 + float(np.abs(group).sum()) for group in groups]


def rig_of(model: oloid.Model, body: str, point: str) -> Rig:
    """Bodies that are fixed together become one. Only the starting state comes from Oloid's solver."""
    start = oloid.simulate(model, duration=1e-6, steps=1)
    poses = {name: tuple(rows[0] for rows in start.pose(name)) for name in model.bodies}

    def place(name: str, local: parts.Vector) -> np.ndarray:
        return poses[name][0] + poses[name][1] @ local

    def axes(joint: parts.Joint) -> tuple[np.ndarray, np.ndarray]:
        return poses[joint.bodies[0]][1] @ joint.axis[0], poses[joint.bodies[1]][1] @ joint.axis[1]

    planar = all(joint.type == "revolute" and axes(joint)[0][2] == 1 for joint in model.joints.values())
    bodies = {GROUND: Body(0.0, np.zeros(3), np.zeros((3, 3)), np.zeros(3), np.zeros(3))}
    for name in list(model.bodies)[1:]:
        mass, com, inertia = model.mass_properties[name]
        rotation = poses[name][1]
        velocity, spin = (np.array([start[f"{name}.{kind}{axis}"][0] for axis in "xyz"]) for kind in "vw")
        # In a plane only one moment counts, but the other engines want all three.
        tensor = inertia[2][2] * np.eye(3) if planar else rotation @ inertia @ rotation.T
        bodies[name] = Body(mass, place(name, com), tensor, velocity + np.cross(spin, rotation @ com), spin)

    joints = []
    for joint in model.joints.values():
        first, second = joint.bodies
        if joint.type == "fixed":
            bodies[first] = _joined(bodies[first], bodies.pop(second))
        else:
            joints.append(Joint(joint.type, joint.bodies, place(second, joint.at[1]), axes(joint)))

    springs, torques = [], []
    for force in model.forces.values():
        if isinstance(force, parts.Spring):
            ends = place(force.bodies[0], force.at[0]), place(force.bodies[1], force.at[1])
            springs.append(Spring(force.bodies, ends, force.stiffness, force.damping, force.rest_length))
        else:
            hinge = model.joints[force.coordinate.joint]
            torques.append(Torque(hinge.bodies[1], evaluate(force.value, {}.__getitem__) * axes(hinge)[0]))
    watched = body, place(body, model.bodies[body].points[point])
    return Rig(bodies, joints, springs, torques, np.array(model.gravity), model.duration, watched, planar)


def _joined(first: Body, second: Body) -> Body:
    mass = first.mass + second.mass
    centre = (first.mass * first.centre + second.mass * second.centre) / mass
    gap = second.centre - first.centre
    shift = first.mass * second.mass / mass * (gap @ gap * np.eye(3) - np.outer(gap, gap))
    return Body(mass, centre, first.inertia + second.inertia + shift, first.velocity_at(centre), first.spin)
