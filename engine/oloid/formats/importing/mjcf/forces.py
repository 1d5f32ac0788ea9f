"""What acts along MJCF's joints and tendons: springs, dampers, friction, limits, armature and actuators."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np

from oloid.formats.importing.formula import number, shifted, weighted_sum
from oloid.formats.importing.frames import Array
from oloid.formats.importing.mjcf.actuators import Actuator, Target, add_actuator_forces, read_actuators
from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.start import DOF_COUNTS, inverse_inertias, joint_range
from oloid.formats.importing.mjcf.tendons import Tendon, Tendons
from oloid.formats.importing.mjcf.tree import Node, Position, TreeJoint
from oloid.model.mechanism.parts import Coordinate


class Forces:
    def __init__(self, scene: Scene, tendons: Tendons) -> None:
        self._scene, self._tendons, self._source, self._draft = scene, tendons, scene.source, scene.draft
        self._actuators: dict[Target, list[Actuator]] = defaultdict(list)
        for actuator in read_actuators(scene, tendons):
            self._actuators[actuator.target].append(actuator)

    def add_all(self) -> None:
        for node in self._scene.tree.nodes:
            for joint in node.joints:
                if joint.is_scalar:
                    self._add_scalar_joint(joint)
                else:
                    self._add_turning_joint(node, joint)
            self._add_buoyancy(node)
        for tendon in self._tendons.all:
            if tendon.terms:
                self._add_fixed_tendon(tendon)
            else:
                self._add_spatial_tendon(tendon)

    def _armature(self, target: Target) -> float:
        geared = sum(each.gear**2 * each.element.amount("armature", 0) for each in self._actuators[target])
        return target.element.amount("armature", 0) + geared

    def _friction(self, target: Target) -> float:
        return target.element.amount("frictionloss", 0) * self._source.enabled("constraint", "frictionloss")

    def _spring_damper(self, target: Target) -> tuple[Array, Array]:
        """The linear, quadratic and cubic coefficients of each."""
        element = target.element
        stiffness, damping = element.padded("stiffness", (0, 0, 0)), element.padded("damping", (0, 0, 0))
        period, ratio = element.vector("springdamper", 2, (0, 0))
        if isinstance(target, TreeJoint) and period > 0 and ratio > 0:
            inertia = self._inertia(target)
            stiffness[0], damping[0] = (
                inertia / max((period * ratio) ** 2, 1e-15),
                2 * inertia / max(period, 1e-15),
            )
        for each in self._actuators[target]:
            damping += each.gear**2 * each.element.padded("damping", (0, 0, 0))
        if element.number("springyield", 0):
            self._draft.notes.changes_motion("the yielding of springs", target.name)
        return stiffness * self._source.enabled("passive", "spring"), damping * self._source.enabled(
            "passive", "damper"
        )

    @cached_property
    def _inverse_inertias(self) -> tuple[Array, dict[TreeJoint, int]]:
        return inverse_inertias(
            self._scene.tree, {joint: self._armature(joint) for joint in self._scene.tree.joints}
        )

    def _inertia(self, target: Target) -> float:
        """What a force along the target feels, with every other joint free."""
        matrix, rows = self._inverse_inertias
        if isinstance(target, TreeJoint):
            give = matrix.diagonal()[rows[target] : rows[target] + DOF_COUNTS[target.kind]].mean()
        else:
            give = sum(
                a * b * matrix[rows[first], rows[second]]
                for a, first in target.terms
                for b, second in target.terms
            )
        return 1 / max(float(give), 1e-15)

    @cached_property
    def _spring_positions(self) -> dict[TreeJoint, Position]:
        joints = [joint for joint in self._scene.tree.joints if joint.is_scalar]
        return {joint: joint.element.number("springref", 0) * joint.unit for joint in joints}

    def _add_scalar_joint(self, joint: TreeJoint) -> None:
        draft, coordinate = self._draft, self._scene.coordinate[joint]
        rest = float(self._spring_positions[joint])
        self._add_along(joint, coordinate, (rest, rest), joint_range(self._source, joint))
        if armature := self._armature(joint):
            start = self._scene.start.of(joint)
            draft.add_dial(
                f"{joint.name}_armature", draft.output(coordinate), start, coordinate.joint, armature
            )
            draft.notes.decided(
                "armature is a rotor on the ground, geared one to one to its joint", joint.name
            )

    def _add_along(
        self, target: Target, coordinate: Coordinate, slack: tuple[float, float], bounds: Array | None
    ) -> None:
        """The spring has no force between the two ends of `slack`."""
        draft, name = self._draft, target.name
        stiffness, damping = self._spring_damper(target)
        if (
            stiffness[1:].any()
            or damping[1:].any()
            or slack[0] != slack[1]
            or min(stiffness[0], damping[0]) < 0
        ):
            x, v = draft.output(coordinate), draft.output(coordinate, "velocity")
            x = (
                shifted(x, slack[0])
                if slack[0] == slack[1]
                else f"({x} - clip({x}, {number(slack[0])}, {number(slack[1])}))"
            )
            products = (x, f"{x}^2", f"{x}^3", v, f"{v}*abs({v})", f"{v}^3")
            text = weighted_sum(zip([*-stiffness, *-damping], products, strict=True))
            draft.add_joint_force(f"{name}_spring", coordinate, text)
            stiffness, damping = np.zeros((2, 3))
        draft.add_joint_spring(name, coordinate, stiffness[0], slack[0])
        draft.add_friction(name, coordinate, damping[0], self._friction(target))
        if bounds is not None:
            draft.add_stop(name, coordinate, *bounds)
        add_actuator_forces(
            self._scene, target, coordinate, self._actuators[target], lambda: self._inertia(target)
        )

    def _add_turning_joint(self, node: Node, joint: TreeJoint) -> None:
        """A ball or a free joint."""
        draft = self._draft
        stiffness, damping = self._spring_damper(joint)
        lost = {
            "armature": self._armature(joint),
            "friction": self._friction(joint),
            "range": joint_range(self._source, joint) is not None,
            "non-linear terms": stiffness[1:].any() or damping[1:].any(),
            "stiffness": joint.kind == "free" and stiffness[0],
        }
        for what in filter(lost.get, lost):
            draft.notes.changes_motion(f"the {what} of {joint.kind} joints", joint.name)
        if joint.kind == "ball":
            draft.add_ball_spring(joint.name, self._scene.ends[joint], stiffness[0], damping[0])
        elif damping[0]:
            body = self._scene.body[node]
            for kind, letter in (("force", "v"), ("torque", "w")):
                value = [weighted_sum([(-damping[0], draft.output(body, letter + axis))]) for axis in "xyz"]
                draft.add_load(f"{joint.name}_damping_{kind}", kind, body, value, np.zeros(3))

    def _add_buoyancy(self, node: Node) -> None:
        lift = -node.element.number("gravcomp", 0) * node.mass.mass * self._draft.gravity
        is_on = self._source.enabled("passive") and (
            self._source.enabled("spring") or self._source.enabled("damper")
        )
        if lift.any() and is_on:
            self._draft.add_load(
                f"{node.name}_gravcomp", "force", self._scene.body[node], lift, node.mass.com
            )

    def _slack(self, tendon: Tendon) -> tuple[float, float]:
        given = tendon.element.numbers("springlength", 0, 2)
        if (given == -1).all():
            given = np.array([self._tendons.length(tendon, self._spring_positions)])
        return float(given.min()), float(given.max())

    def _tendon_range(self, tendon: Tendon) -> Array | None:
        return (
            self._source.limits(tendon.element, "limited", "range")
            if self._source.enabled("constraint", "limit")
            else None
        )

    def _add_fixed_tendon(self, tendon: Tendon) -> None:
        bounds, armature = self._tendon_range(tendon), self._armature(tendon)
        acts = np.any(self._spring_damper(tendon)) or self._friction(tendon) or self._actuators[tendon]
        if not (acts or armature or bounds is not None):
            return
        length = self._tendons.length(tendon, self._scene.start.positions)
        if bounds is not None and not bounds[0] <= length <= bounds[1]:
            self._draft.notes.changes_motion("the range of tendons that start outside it", tendon.name)
            bounds = None
        self._add_along(tendon, self._tendons.gauge(tendon, armature), self._slack(tendon), bounds)

    def _add_spatial_tendon(self, tendon: Tendon) -> None:
        notes = self._draft.notes
        stiffness, damping = self._spring_damper(tendon)
        if self._tendon_range(tendon) is not None or self._friction(tendon) or self._armature(tendon):
            notes.changes_motion("the range, friction and armature of spatial tendons", tendon.name)
        if not (stiffness.any() or damping.any()):
            return
        slack = self._slack(tendon) if tendon.ends else (0.0, 0.0)
        is_linear = (
            not (stiffness[1:].any() or damping[1:].any()) and min(stiffness[0], damping[0], slack[0]) >= 0
        )
        if tendon.ends and is_linear and slack[0] == slack[1]:
            self._draft.add_spring(tendon.name, tendon.ends, stiffness[0], damping[0], slack[0])
        else:
            notes.changes_motion("spatial tendons that bend, go slack or are non-linear", tendon.name)
