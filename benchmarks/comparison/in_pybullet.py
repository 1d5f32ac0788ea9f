"""A rig in PyBullet: a multibody for each branch of the tree, and point constraints across the cuts."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from comparison.ladders import Run, Setup
from comparison.problems import Problem
from comparison.rig import GROUND, Rig, Spring
from comparison.tree import Link, tree_of
from oloid.validation.bullet.world import import_pybullet, silenced

_UNLIMITED = 1e30
_SOFTNESS = 1e-10  # without it the direct solver gives up on redundant equations
_WEIGHTLESS = 1e-12  # of its body, for the cross of a universal joint

bullet = import_pybullet()


def setups(problem: Problem) -> list[Setup]:
    # Bricard's redundant equation upsets the direct solver, which is the best elsewhere.
    iterations = 10 if problem.name == "bricard" else None
    method = f"{iterations} iterations" if iterations else "direct solver"
    return [Setup("PyBullet", method, partial(prepare, problem.rig, iterations))]


@cache
def _connect() -> int:
    return bullet.connect(bullet.DIRECT)


def prepare(rig: Rig, iterations: int | None, steps: float) -> Run:
    count = round(steps)
    world = World(rig, _connect())
    solver = bullet.CONSTRAINT_SOLVER_LCP_SI if iterations else bullet.CONSTRAINT_SOLVER_LCP_DANTZIG
    # It has no springs, and forgets a force after one call; only without them can a call take every step.
    calls = count if rig.springs or rig.torques else 1
    with silenced():
        world.call(
            bullet.setPhysicsEngineParameter,
            fixedTimeStep=rig.duration / calls,
            numSubSteps=count // calls,
            constraintSolverType=solver,
            numSolverIterations=iterations or 50,
            solverResidualThreshold=0,
            erp=1.0,
            globalCFM=0 if iterations else _SOFTNESS,
        )
    return partial(world.run, calls)


class World:
    def __init__(self, rig: Rig, client: int) -> None:
        self.rig, self.client = rig, client
        self.call(bullet.resetSimulation)
        self.call(bullet.setGravity, *rig.gravity)
        self.places = {GROUND: (-1, -1)}  # each body's multibody, and its link there
        links, pins = tree_of(rig)
        roots = [index for index, link in enumerate(links) if link.parent == GROUND]
        for first, end in zip(roots, [*roots[1:], len(links)], strict=True):
            self._add_branch(links[first:end])
        for (first, second), point in pins:
            pivots = self._local(first, point), self._local(second, point)
            places = *self.places[first], *self.places[second]
            pin = self.call(bullet.createConstraint, *places, bullet.JOINT_POINT2POINT, [0, 0, 1], *pivots)
            self.call(bullet.changeConstraint, pin, maxForce=_UNLIMITED)
        self.springs = [
            (spring, list(map(self._anchor, spring.bodies, spring.points))) for spring in rig.springs
        ]
        self.torques = [(*self.places[body], vector.tolist()) for body, vector in rig.torques]
        self.watched = self._anchor(*rig.watched)

    def call(self, function: Callable, *arguments: object, **options: object) -> Any:
        return function(*arguments, physicsClientId=self.client, **options)

    def run(self, calls: int) -> np.ndarray:
        for _ in range(calls):
            for torque in self.torques:
                bullet.applyExternalTorque(*torque, bullet.WORLD_FRAME, self.client)
            if not all(self._pull(*spring) for spring in self.springs):
                return np.full(3, np.nan)
            bullet.stepSimulation(self.client)
        return np.array(self._moving(*self.watched)[0])

    def _local(self, body: str, point: np.ndarray) -> list[float]:
        """In the body's principal frame."""
        return self.rig.bodies[body].principal()[1].inv().apply(point - self.rig.bodies[body].centre).tolist()

    def _anchor(self, body: str, point: np.ndarray) -> tuple[int, int, list[float]]:
        return *self.places[body], self._local(body, point)

    def _moving(self, multibody: int, link: int, local: list[float]) -> tuple[list[float], list[float]]:
        """A point's position and velocity, in plain floats: numpy would cost more than the step."""
        if multibody < 0:
            return local, [0.0, 0.0, 0.0]
        centre, turn, *_, (u, v, w), (p, q, r) = bullet.getLinkState(multibody, link, 1, 1, self.client)
        x, y, z = bullet.rotateVector(turn, local)
        velocity = [u + q * z - r * y, v + r * x - p * z, w + p * y - q * x]
        return [centre[0] + x, centre[1] + y, centre[2] + z], velocity

    def _pull(self, spring: Spring, anchors: list[tuple]) -> bool:
        """False once the run has blown up."""
        (a, u), (b, v) = self._moving(*anchors[0]), self._moving(*anchors[1])
        x, y, z = b[0] - a[0], b[1] - a[1], b[2] - a[2]
        length = math.hypot(x, y, z)
        rate = (x * (v[0] - u[0]) + y * (v[1] - u[1]) + z * (v[2] - u[2])) / length
        pull = (spring.stiffness * (length - spring.rest_length) + spring.damping * rate) / length
        for (multibody, link, _), point, share in zip(anchors, (a, b), (pull, -pull), strict=True):
            if multibody >= 0:
                force = share * x, share * y, share * z
                bullet.applyExternalForce(multibody, link, force, point, bullet.WORLD_FRAME, self.client)
        return length < 100 * spring.rest_length

    def _add_branch(self, links: list[Link]) -> None:
        """A link for each degree of freedom, with its frame at the joint and along the world's axes."""
        rows = [(link, dof) for link in links for dof in link.dofs]
        last = {GROUND: -1} | {link.body: index for index, (link, _) in enumerate(rows)}
        parents = [last[link.parent] if f is link.dofs[0] else i - 1 for i, (link, f) in enumerate(rows)]
        origins = [*(link.point for link, _ in rows), np.zeros(3)]
        bodies = [self.rig.bodies[link.body] for link, _ in rows]
        multibody = self.call(
            bullet.createMultiBody,
            linkMasses=[1.0] * len(rows),
            linkCollisionShapeIndices=[-1] * len(rows),
            linkVisualShapeIndices=[-1] * len(rows),
            linkPositions=[origins[index] - origins[parent] for index, parent in enumerate(parents)],
            linkOrientations=[[0, 0, 0, 1]] * len(rows),
            linkInertialFramePositions=[body.centre - origins[index] for index, body in enumerate(bodies)],
            linkInertialFrameOrientations=[body.principal()[1].as_quat() for body in bodies],
            linkParentIndices=[parent + 1 for parent in parents],
            linkJointTypes=[bullet.JOINT_PRISMATIC if f.slides else bullet.JOINT_REVOLUTE for _, f in rows],
            linkJointAxis=[dof.axis for _, dof in rows],
        )
        change = partial(self.call, bullet.changeDynamics, multibody)
        change(-1, linearDamping=0, angularDamping=0, maxJointVelocity=_UNLIMITED)
        for index, ((link, dof), body) in enumerate(zip(rows, bodies, strict=True)):
            share = 1.0 if index == last[link.body] else _WEIGHTLESS
            change(index, mass=share * body.mass)
            change(index, localInertiaDiagonal=(share * body.principal()[0]).tolist())
            self.call(bullet.resetJointState, multibody, index, 0.0, dof.rate)
            self.call(bullet.setJointMotorControl2, multibody, index, bullet.VELOCITY_CONTROL, force=0)
        self.places |= {link.body: (multibody, last[link.body]) for link in links}
