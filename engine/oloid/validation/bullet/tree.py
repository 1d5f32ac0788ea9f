"""A model as the trees of simple joints that PyBullet takes, one for each branch from the ground.

A joint with several coordinates becomes a chain of massless links. A joint that closes a loop leads to a
copy of its far body, which is then welded to the original; the two share the body's mass.
PyBullet's direct solver is wrong for a weld or a gear within one branch, so these go through a free copy
or an idler in a branch of its own. Frames are 4×4 matrices.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from oloid.model.mechanism.parts import GROUND, Coordinate, Joint, Vector
from oloid.validation.bullet.loads import gear_ratio

if TYPE_CHECKING:
    from oloid.model.model import Model

X, Y, Z = np.eye(3)


class BodyState(NamedTuple):
    """A body's frame in the world, its origin's velocity and its angular velocity."""

    frame: np.ndarray
    velocity: np.ndarray
    spin: np.ndarray


class Step(NamedTuple):
    """A simple joint within a model's joint. `start` is a number, or a ball's rotation matrix."""

    kind: Literal["revolute", "prismatic", "spherical", "fixed"]
    axis: np.ndarray = Z
    start: float | np.ndarray = 0.0
    coordinate: Coordinate | None = None

    def frame(self) -> np.ndarray:
        if self.kind == "revolute":
            return frame(rotation=Rotation.from_rotvec(self.start * self.axis).as_matrix())
        if self.kind == "spherical":
            return frame(rotation=self.start)
        return frame(self.start * self.axis)

    def reversed(self) -> Step:
        if self.kind == "fixed":
            return self._replace(start=-self.start)
        if self.kind == "spherical":
            return self._replace(start=np.transpose(self.start))
        return self._replace(axis=-self.axis)


@dataclass
class Link:
    parent: int  # −1 for the ground
    placement: np.ndarray  # of its joint, in the parent link's frame
    step: Step
    rates: list[float] = field(default_factory=list)  # at the start
    body: str | None = None  # the body that it stands for; its frame is then the body's principal one
    idler: bool = False


def frame(
    position: Vector | np.ndarray = (0.0, 0.0, 0.0), rotation: np.ndarray | float | None = None
) -> np.ndarray:
    matrix = np.eye(4)
    matrix[:3, 3] = position
    if rotation is not None:
        matrix[:3, :3] = rotation
    return matrix


class Gear(NamedTuple):
    follower: int
    leader: int
    ratio: float


class Tree:
    """`links` are in depth-first order, which PyBullet keeps. `copies[body][0]` is the original."""

    def __init__(self, model: Model, start: Mapping[str, BodyState]) -> None:
        self.model, self.start = model, start
        self.links: list[Link] = []
        self.copies: dict[str, list[int]] = {GROUND: [-1]}
        self.welds: list[tuple[int, int]] = []
        self.gears: list[Gear] = []
        self.masses: dict[str, np.ndarray] = {}  # each body's mass and three principal moments
        self.principal: dict[str, np.ndarray] = {GROUND: np.eye(4)}  # in the body's frame
        for body in model.bodies.keys() - {GROUND}:
            mass, com, inertia = model.mass_properties[body]
            moments, axes = np.linalg.eigh(inertia)
            self.masses[body] = np.r_[mass, moments]
            self.principal[body] = frame(com, axes * np.sign(np.linalg.det(axes)))
        self._unused = set(model.joints)
        self._grow(GROUND)
        for body in model.bodies:
            if body not in self.copies:
                self._float(body)
        self.link_of = {link.step.coordinate: i for i, link in enumerate(self.links) if link.step.coordinate}
        self._weld_copies()
        self._couple()

    def root(self, link: int) -> int:
        """The first link of this one's branch."""
        while link >= 0 and self.links[link].parent >= 0:
            link = self.links[link].parent
        return link

    def _float(self, body: str) -> None:
        self._attach(GROUND, body, np.eye(4), _free_steps(self.start[body].frame), np.eye(4))

    def _weld_copies(self) -> None:
        for body, copies in self.copies.items():
            if len(set(map(self.root, copies))) < len(copies) and body != GROUND:
                self._float(body)
                self.welds += [(copy, copies[-1]) for copy in copies[:-1]]
            else:
                self.welds += [(copy, copies[0]) for copy in copies[1:]]

    def _couple(self) -> None:
        for coupling in self.model.couplings.values():
            if gearing := gear_ratio(self.model, coupling):
                self.gears.append(Gear(self.link_of[coupling.follower], self.link_of[gearing[0]], gearing[1]))
        for index, gear in enumerate(tuple(self.gears)):
            if self.root(gear.follower) == self.root(gear.leader):
                self.links.append(
                    Link(-1, np.eye(4), Step("revolute"), self.links[gear.leader].rates, idler=True)
                )
                self.gears[index] = gear._replace(leader=len(self.links) - 1)
                self.gears.append(Gear(len(self.links) - 1, gear.leader, 1.0))

    def _grow(self, near: str) -> None:
        for joint in self.model.joints.values():
            if near in joint.bodies and joint.name in self._unused:
                self._unused.remove(joint.name)
                first, steps, second = _chain(joint, *(self.start[body].frame for body in joint.bodies))
                if joint.type == "screw":
                    slide = len(self.links) + (near != joint.bodies[0])
                    turn = len(self.links) + (near == joint.bodies[0])
                    self.gears.append(Gear(slide, turn, joint.pitch / (2 * math.pi)))
                if near == joint.bodies[0]:
                    self._attach(near, joint.bodies[1], first, steps, second)
                else:
                    self._attach(near, joint.bodies[0], second, [s.reversed() for s in steps[::-1]], first)

    def _attach(self, near: str, far: str, entry: np.ndarray, steps: list[Step], end: np.ndarray) -> None:
        """Add the links from a frame on the near body, through the steps, to a frame on the far one."""
        parent, placement = self.copies[near][0], np.linalg.inv(self.principal[near]) @ entry
        for step, rates in zip(steps, self._rates(near, far, entry, steps), strict=True):
            if step.kind == "fixed":
                placement = placement @ step.frame()
            else:
                self.links.append(Link(parent, placement, step, rates))
                parent, placement = len(self.links) - 1, np.eye(4)
        placement = placement @ np.linalg.inv(end) @ self.principal[far]
        self.links.append(Link(parent, placement, Step("fixed"), body=far))
        self.copies.setdefault(far, []).append(len(self.links) - 1)
        if len(self.copies[far]) == 1:
            self._grow(far)

    def _rates(self, near: str, far: str, entry: np.ndarray, steps: list[Step]) -> list[list[float]]:
        """The steps' rates that give the far body its starting velocity. A ball's are in its own axes."""
        here, columns, counts = self.start[near].frame @ entry, [], []
        for step in steps:
            here = here @ step.frame()
            axes = {"fixed": [], "spherical": [X, Y, Z]}.get(step.kind, [step.axis])
            counts.append(len(axes))
            for axis in (here[:3, :3] @ local for local in axes):
                sliding = step.kind == "prismatic"
                columns.append(np.r_[axis, 0, 0, 0] if sliding else np.r_[np.cross(here[:3, 3], axis), axis])
        twist = _twist(self.start[far]) - _twist(self.start[near])
        rates = np.linalg.lstsq(np.reshape(columns, (-1, 6)).T, twist)[0]
        return [part.tolist() for part in np.split(rates, np.cumsum(counts, dtype=int))[:-1]]


def _twist(state: BodyState) -> np.ndarray:
    return np.r_[state.velocity - np.cross(state.spin, state.frame[:3, 3]), state.spin]


def _free_steps(pose: np.ndarray) -> list[Step]:
    slides = [Step("prismatic", axis, pose[:3, 3] @ axis) for axis in (X, Y, Z)]
    return [*slides, Step("spherical", start=pose[:3, :3])]


def _chain(joint: Joint, *poses: np.ndarray) -> tuple[np.ndarray, list[Step], np.ndarray]:
    """The joint's frame on its first body, its steps at the start, and its frame on the second."""
    first, second = (
        frame(at, np.column_stack([ref, np.cross(axis, ref), axis]))
        for at, axis, ref in zip(joint.at, joint.axis, joint.ref, strict=True)
    )
    if joint.type == "universal":
        second = second[:, [2, 0, 1, 3]]  # the second pin along x
    if joint.type == "distance":
        rod = (np.linalg.inv(poses[0] @ first) @ poses[1] @ second)[:3, 3]
        aim = Rotation.from_euler(
            "ZY", [math.atan2(rod[1], rod[0]), -math.atan2(rod[2], math.hypot(*rod[:2]))]
        )
        first = first @ frame(rotation=aim.as_matrix())
    return first, _steps(joint, np.linalg.inv(poses[0] @ first) @ poses[1] @ second), second


def _steps(joint: Joint, relative: np.ndarray) -> list[Step]:
    rotation, shift = relative[:3, :3], relative[:3, 3]

    def turn(part: str) -> Step:
        return Step("revolute", Z, math.atan2(rotation[1, 0], rotation[0, 0]), Coordinate(joint.name, part))

    def slide(axis: np.ndarray, part: str | None) -> Step:
        return Step("prismatic", axis, shift @ axis, None if part is None else Coordinate(joint.name, part))

    ball = Step("spherical", start=rotation)
    tilt = Step("revolute", X, math.atan2(rotation[2, 1], rotation[2, 2]), Coordinate(joint.name, "angle2"))
    return {
        "revolute": [turn("")],
        "prismatic": [slide(Z, "")],
        "screw": [slide(Z, None), turn("")],
        "cylindrical": [slide(Z, "slide"), turn("angle")],
        "universal": [turn("angle1"), tilt],
        "planar": [slide(X, "x"), slide(Y, "y"), turn("angle")],
        "spherical": [ball],
        "fixed": [],
        "distance": [Step("revolute", Z), Step("revolute", Y), Step("fixed", X, joint.length), ball],
    }[joint.type]
