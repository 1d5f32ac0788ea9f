"""A translated model inside PyBullet."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from types import ModuleType
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from oloid.errors import SetupError
from oloid.model.mechanism.parts import GROUND, Coordinate, Friction, Vector
from oloid.validation.bullet.tree import BodyState, Link, Tree, frame

MOST_LINKS = 127  # in one multibody
_UNLIMITED = 1e30
_ZERO = [0.0, 0.0, 0.0]
_PADDING = 1e-7  # of the heaviest body, added to each: PyBullet cannot move a chain that ends massless
_WHERE_MASSLESS = 1e-3  # kg, in place of the heaviest body's mass
_GROUND_COPY = 10.0  # times the heaviest body; it is welded still, so its mass only conditions the solver
_SOFTNESS = 1e-10  # of the constraints, times the heaviest mass: redundant ones need a little
_FALLBACK_ITERATIONS = 200  # where the direct solver gives up


@contextmanager
def silenced() -> Iterator[None]:
    """Keep what PyBullet's C code prints off standard output and standard error."""
    libc = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    libc.fflush(None)
    originals = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    nowhere = os.open(os.devnull, os.O_WRONLY)
    try:
        for descriptor in originals:
            os.dup2(nowhere, descriptor)
        yield
    finally:
        libc.fflush(None)
        for descriptor, original in originals.items():
            os.dup2(original, descriptor)
            os.close(original)
        os.close(nowhere)


def import_pybullet() -> ModuleType:
    try:
        with silenced():
            import pybullet
    except ImportError:
        raise SetupError(
            "PyBullet is not installed", fix='in a clone of Oloid, run: pip install ".[pybullet]"'
        ) from None
    return pybullet


class World:
    """A multibody for each branch of the tree, with the welds, gears and motors. Close it after use."""

    def __init__(self, tree: Tree, step: float, offsets: dict[Coordinate, float]) -> None:
        """`offsets` are what the model's coordinates exceed PyBullet's by: whole turns, as a rule."""
        self.tree, self.time_step, self.offsets = tree, step, offsets
        self.bullet = import_pybullet()
        self.client = self.bullet.connect(self.bullet.DIRECT)
        self._to_body = {body: np.linalg.inv(principal) for body, principal in tree.principal.items()}
        self._bodies: dict[str, BodyState] = {}
        self._call("setTimeStep", step)  # first: a motor's strength is kept as an impulse in a step
        self._places = {-1: (-1, -1)}  # each link's multibody, and its index there
        for root, members in groupby(range(len(tree.links)), tree.root):
            self._create(root, [tree.links[index] for index in members])
        ball = _heaviest_ball(tree)
        # PyBullet takes a small enough inertia for none, so masses and forces go to it in another unit.
        self.mass_unit = float(np.sqrt(ball[0] * ball[1]))
        self._set_masses(ball)
        self._set_start()
        for link, other in tree.welds:
            self._constrain(link, other, self.bullet.JOINT_FIXED)
        for follower, leader, ratio in tree.gears:
            self._constrain(follower, leader, self.bullet.JOINT_GEAR, gearRatio=-ratio)
        self._call("setGravity", *tree.model.gravity)
        with silenced():
            self._call(
                "setPhysicsEngineParameter",
                constraintSolverType=self.bullet.CONSTRAINT_SOLVER_LCP_DANTZIG,
                numSolverIterations=_FALLBACK_ITERATIONS,
                globalCFM=_SOFTNESS * self.mass_unit / ball[0],
                erp=1.0,
            )

    def close(self) -> None:
        self._call("disconnect")

    def advance(self) -> None:
        self._call("stepSimulation")
        self._bodies.clear()

    def coordinate(self, coordinate: Coordinate) -> tuple[float, float]:
        """Its position now, and its velocity during the last step."""
        state = self._on_link("getJointState", self.tree.link_of[coordinate])
        return state[0] + self.offsets[coordinate], state[1]

    def effort(self, coordinate: Coordinate) -> float:
        """What the coordinate's motor applied during the last step."""
        return self._on_link("getJointState", self.tree.link_of[coordinate])[3] * self.mass_unit

    def steer(self, coordinate: Coordinate, target: float) -> None:
        """Have the coordinate's motor bring it to `target` in the next step."""
        velocity = (target - self.coordinate(coordinate)[0]) / self.time_step
        self._motor(self.tree.link_of[coordinate], velocity, _UNLIMITED)

    def body(self, name: str) -> BodyState:
        if name == GROUND:
            return self.tree.start[GROUND]
        if name not in self._bodies:
            state = self._on_link("getLinkState", self.tree.copies[name][0], 1, 1)
            pose = frame(state[0], Rotation.from_quat(state[1]).as_matrix()) @ self._to_body[name]
            spin = np.array(state[7])
            self._bodies[name] = BodyState(pose, state[6] + _cross(spin, pose[:3, 3] - state[0]), spin)
        return self._bodies[name]

    def point(self, body: str, local: Vector) -> tuple[np.ndarray, np.ndarray]:
        """Its position and velocity in the world."""
        pose, velocity, spin = self.body(body)
        arm = pose[:3, :3] @ local
        return pose[:3, 3] + arm, velocity + _cross(spin, arm)

    def apply_along(self, coordinate: Coordinate, effort: float) -> None:
        link = self.tree.link_of[coordinate]
        self._on_link(
            "setJointMotorControl2", link, self.bullet.TORQUE_CONTROL, force=effort / self.mass_unit
        )

    def apply_force(self, body: str, force: np.ndarray, point: np.ndarray) -> None:
        self._apply("applyExternalForce", body, (force / self.mass_unit).tolist(), point.tolist())

    def apply_torque(self, body: str, torque: np.ndarray) -> None:
        self._apply("applyExternalTorque", body, (torque / self.mass_unit).tolist())

    def _apply(self, function: str, body: str, *vectors: list[float]) -> None:
        if body != GROUND:
            self._on_link(function, self.tree.copies[body][0], *vectors, self.bullet.WORLD_FRAME)

    def _call(self, function: str, *arguments: Any, **options: Any) -> Any:
        return getattr(self.bullet, function)(*arguments, physicsClientId=self.client, **options)

    def _on_link(self, function: str, link: int, *arguments: Any, **options: Any) -> Any:
        return self._call(function, *self._places[link], *arguments, **options)

    def _motor(self, link: int, velocity: float, strength: float) -> None:
        mode = self.bullet.VELOCITY_CONTROL
        self._on_link("setJointMotorControl2", link, mode, targetVelocity=velocity, force=strength)

    def _create(self, root: int, links: list[Link]) -> None:
        count = len(links)
        multibody = self._call(
            "createMultiBody",
            baseMass=0,
            linkMasses=[1.0] * count,
            linkCollisionShapeIndices=[-1] * count,
            linkVisualShapeIndices=[-1] * count,
            linkPositions=[link.placement[:3, 3].tolist() for link in links],
            linkOrientations=[_quaternion(link.placement[:3, :3]) for link in links],
            linkInertialFramePositions=[_ZERO] * count,
            linkInertialFrameOrientations=[[0, 0, 0, 1]] * count,
            linkParentIndices=[max(link.parent - root + 1, 0) for link in links],
            linkJointTypes=[getattr(self.bullet, f"JOINT_{link.step.kind.upper()}") for link in links],
            linkJointAxis=[link.step.axis.tolist() for link in links],
        )
        # PyBullet's defaults damp every link and clip joint speeds at 100.
        self._call(
            "changeDynamics", multibody, -1, linearDamping=0, angularDamping=0, maxJointVelocity=_UNLIMITED
        )
        self._places.update((root + index, (multibody, index)) for index in range(count))

    def _set_masses(self, ball: np.ndarray) -> None:
        tree = self.tree
        for index, link in enumerate(tree.links):
            if link.body is None:
                mass = _PADDING * ball * link.idler
            elif link.body == GROUND:
                mass = _GROUND_COPY * ball
            else:
                mass = tree.masses[link.body].clip(0) / len(tree.copies[link.body]) + _PADDING * ball
            mass = mass / self.mass_unit
            self._on_link("changeDynamics", index, mass=mass[0])
            self._on_link("changeDynamics", index, localInertiaDiagonal=mass[1:].tolist())

    def _set_start(self) -> None:
        """Place every joint, and switch off the motor that PyBullet gives it."""
        for index, link in enumerate(self.tree.links):
            if link.step.kind == "spherical":
                start, mode = _quaternion(link.step.start), self.bullet.POSITION_CONTROL
                self._on_link("resetJointStateMultiDof", index, start, link.rates)
                self._on_link("setJointMotorControlMultiDof", index, mode, start, force=_ZERO)
            elif link.step.kind != "fixed":
                self._on_link("resetJointState", index, link.step.start, *link.rates)
                self._motor(index, 0.0, self._dry_friction(link.step.coordinate) / self.mass_unit)

    def _dry_friction(self, coordinate: Coordinate | None) -> float:
        frictions = [force for force in self.tree.model.forces.values() if isinstance(force, Friction)]
        limits = (friction.constant for friction in frictions if friction.coordinate == coordinate)
        return sum(limit for limit in limits if isinstance(limit, float))  # the others are refused

    def _constrain(self, link: int, other: int, kind: int, **options: float) -> None:
        places = (*self._places[link], *self._places[other])
        constraint = self._call("createConstraint", *places, kind, [0, 0, 1], _ZERO, _ZERO)
        self._call("changeConstraint", constraint, maxForce=_UNLIMITED, **options)


def _heaviest_ball(tree: Tree) -> np.ndarray:
    """The mass and moments of a ball of the mechanism's size that no body exceeds."""
    offsets = [float(np.linalg.norm(link.placement[:3, 3])) for link in tree.links if link.parent >= 0]
    size = max(offsets, default=0.0)
    ball = np.array([1.0, *[0.1 * (size or 1.0) ** 2] * 3])
    return ball * (max((mass / ball).max() for mass in tree.masses.values()) or _WHERE_MASSLESS)


def _quaternion(rotation: Any) -> list[float]:
    return Rotation.from_matrix(rotation).as_quat().tolist()


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    # numpy's takes twenty times as long on two 3-vectors.
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])
