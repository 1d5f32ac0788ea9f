"""A rig in Exudyn: rigid bodies and joints, planar where the mechanism is, or a kinematic tree."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from comparison.ladders import Run, Setup
from comparison.problems import Problem
from comparison.rig import GROUND, Joint, Rig, axes_about
from comparison.tree import tree_of
from oloid.validation.bullet.world import silenced

sys.exudynFast = True  # the build with AVX2 and no range checks; it must be asked for before the import
with silenced():
    import exudyn
    from exudyn import itemInterface as items

# The shifts and turns that a joint holds, in its frame.
_HELD = {
    "prismatic": [1, 1, 0, 1, 1, 1],
    "universal": [1, 1, 1, 0, 1, 0],
    "loose": [1, 1, 1, 1, 0, 0],  # a hinge less one redundant equation
}


class System(ABC):
    """The loads and the run, which are the same whatever the coordinates."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.container = exudyn.SystemContainer()
        self.mbs = self.container.AddSystem()
        self.ground = self.mbs.AddObject(items.ObjectGround())
        self.add_mechanism()
        for bodies, points, stiffness, damping, length in rig.springs:
            markers = list(map(self.marker, bodies, points))
            self.mbs.AddObject(items.ObjectConnectorSpringDamper("", markers, length, stiffness, damping))
        for body, vector in rig.torques:
            marker = self.marker(body, rig.bodies[body].centre, np.eye(3))
            self.mbs.AddLoad(items.LoadTorqueVector(markerNumber=marker, loadVector=vector))
        self.watched = self.marker(*rig.watched)
        self.mbs.Assemble()

    @abstractmethod
    def add_mechanism(self) -> None: ...

    @abstractmethod
    def marker(self, body: str, point: np.ndarray, axes: np.ndarray | None = None) -> Any: ...

    def solve(self, settings: Any) -> np.ndarray:
        try:
            solved = exudyn.MainSolverImplicitSecondOrder().SolveSystem(self.mbs, settings)
        except exudyn.SolverError:
            solved = False
        position = self.mbs.GetMarkerOutput(self.watched, exudyn.OutputVariableType.Position)
        return position if solved else np.full(3, np.nan)


class Bodies(System):
    """Absolute coordinates, with a rotation vector for each body in space."""

    def add_mechanism(self) -> None:
        self.objects = {GROUND: self.ground}
        for name, (mass, centre, inertia, velocity, spin) in self.rig.moving.items():
            if self.rig.planar:
                node = items.NodeRigidBody2D("", [*centre[:2], 0], [0] * 3, [*velocity[:2], spin[2]])
                body = items.ObjectRigidBody2D("", mass, inertia[2, 2], nodeNumber=self.mbs.AddNode(node))
            else:
                node = items.NodeRigidBodyRotVecLG("", [*centre, 0, 0, 0], [0] * 6, [*velocity, *spin])
                moments = inertia[[0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]]
                body = items.ObjectRigidBody("", mass, moments, nodeNumber=self.mbs.AddNode(node))
            self.objects[name] = self.mbs.AddObject(body)
            if self.rig.gravity.any():
                self.mbs.AddLoad(
                    items.LoadForceVector("", self.marker(name, centre), mass * self.rig.gravity)
                )
        for joint in self.rig.joints:
            self.add_joint(joint)

    def add_joint(self, joint: Joint) -> None:
        if self.rig.planar or joint.type == "spherical":
            kind = items.ObjectJointRevolute2D if self.rig.planar else items.ObjectJointSpherical
            self.mbs.AddObject(kind(markerNumbers=[self.marker(body, joint.point) for body in joint.bodies]))
            return
        # Exudyn's universal joint has its x pin on the first marker.
        bodies = joint.bodies[::-1] if joint.type == "universal" else joint.bodies
        markers = [self.marker(body, joint.point, joint.frame()) for body in bodies]
        if joint.type == "revolute":
            self.mbs.AddObject(items.ObjectJointRevoluteZ(markerNumbers=markers))
        else:
            self.mbs.AddObject(items.ObjectJointGeneric("", markers, _HELD[joint.type]))

    def marker(self, body: str, point: np.ndarray, axes: np.ndarray | None = None) -> Any:
        local = point - self.rig.bodies[body].centre
        if axes is None:
            return self.mbs.AddMarker(items.MarkerBodyPosition("", self.objects[body], local))
        return self.mbs.AddMarker(items.MarkerBodyRigid("", self.objects[body], localHT=_frame(axes, local)))


class Tree(System):
    """Joint coordinates, for a mechanism without loops."""

    def add_mechanism(self) -> None:
        links, _ = tree_of(self.rig)
        self.frames = {GROUND: np.eye(4)}
        self.numbers = {GROUND: -1} | {link.body: number for number, link in enumerate(links)}
        for link in links:
            self.frames[link.body] = _frame(axes_about(link.dofs[0].axis), link.point)
        inverses = [np.linalg.inv(self.frames[link.body]) for link in links]
        placed = [
            (inverse, self.rig.bodies[link.body]) for inverse, link in zip(inverses, links, strict=True)
        ]
        zeros, rates = [0] * len(links), [link.dofs[0].rate for link in links]
        kinds = exudyn.JointType.RevoluteZ, exudyn.JointType.PrismaticZ
        steps = [np.linalg.inv(self.frames[link.parent]) @ self.frames[link.body] for link in links]
        tree = items.ObjectKinematicTree(
            nodeNumber=self.mbs.AddNode(items.NodeGenericODE2("", zeros, zeros, rates, len(links))),
            gravity=self.rig.gravity,
            jointTypes=[kinds[link.dofs[0].slides] for link in links],
            linkParents=[self.numbers[link.parent] for link in links],
            jointHTs=steps,
            linkInertiasCOM=exudyn.Matrix3DList([to[:3, :3] @ b.inertia @ to[:3, :3].T for to, b in placed]),
            linkCOMs=exudyn.Vector3DList([to[:3] @ [*body.centre, 1] for to, body in placed]),
            linkMasses=[body.mass for _, body in placed],
        )
        self.tree = self.mbs.AddObject(tree)

    def marker(self, body: str, point: np.ndarray, axes: np.ndarray | None = None) -> Any:
        local = np.linalg.inv(self.frames[body]) @ _frame(np.eye(3) if axes is None else axes, point)
        return self.mbs.AddMarker(
            items.MarkerKinematicTreeRigid("", self.tree, self.numbers[body], localHT=local)
        )


def _frame(axes: np.ndarray, origin: np.ndarray) -> np.ndarray:
    return np.block([[axes, origin[:, None]], [np.zeros(3), 1]])


class Settings(NamedTuple):
    spectral_radius: float | None = None  # of generalised-α; None for the trapezoidal rule at index 2
    coordinates: type[System] = Bodies
    newton_tolerance: float = 1e-8
    most_steps: float = np.inf


# The best of a search on each problem.
_BEST = {
    "andrews-squeezer": Settings(),
    "double-four-bar": Settings(0.9, most_steps=2**15),  # with more it often fails at a flat position
    "bricard": Settings(0.6),
    "spatial-slider-crank": Settings(),
    "flyball-governor": Settings(coordinates=Tree, newton_tolerance=1e-6),
    "tumbling-machine": Settings(0.9),
}


def setups(problem: Problem) -> list[Setup]:
    rig, settings = problem.rig, _BEST[problem.name]
    if problem.name == "bricard":
        rig = replace(rig, joints=[*rig.joints[:-1], rig.joints[-1]._replace(type="loose")])
    method = "generalised-α" if settings.spectral_radius else "trapezoidal"
    setup = Setup("Exudyn", method, partial(prepare, rig, settings))
    return [setup._replace(efforts=tuple(steps for steps in setup.efforts if steps <= settings.most_steps))]


def prepare(rig: Rig, chosen: Settings, steps: float) -> Run:
    exudyn.config.printToConsole = False
    settings = exudyn.SimulationSettings()
    settings.solution.file.write = settings.solution.sensors.active = settings.show.globalTimers = False
    integration = settings.timeIntegration
    integration.endTime, integration.numberOfSteps = rig.duration, round(steps)
    integration.adaptiveStep = False
    integration.newton.useModifiedNewton = True
    integration.newton.relativeTolerance = chosen.newton_tolerance
    if chosen.spectral_radius:
        integration.generalizedAlpha.spectralRadius = chosen.spectral_radius
    else:
        integration.generalizedAlpha.useNewmark = integration.generalizedAlpha.useIndex2Constraints = True
    return partial(chosen.coordinates(rig).solve, settings)
