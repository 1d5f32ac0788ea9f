"""What acts along MJCF's joints and tendons: springs, dampers, friction, limits, armature and actuators."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from oloid.formats.importing.formula import number, shifted, weighted_sum
from oloid.formats.importing.frames import Array
from oloid.formats.importing.mjcf.actuation import Actuation
from oloid.formats.importing.mjcf.actuators import Target
from oloid.formats.importing.mjcf.gravcomp import lift
from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.start import DOF_COUNTS, inverse_inertias, joint_range
from oloid.formats.importing.mjcf.tendons import Tendon, Tendons
from oloid.formats.importing.mjcf.tree import Node, Position, TreeJoint
from oloid.model.mechanism.parts import Coordinate


class Forces:
    def __init__(self, scene: Scene, tendons: Tendons) -> None:
        self._scene, self._tendons, self._source, self._draft = scene, tendons, scene.source, scene.draft
        self._actuation = Actuation(scene, tendons, self._coordinate, self._inertia)
        self._actuators = self._actuation.on

    def add_all(self) -> None:
        for node in self._scene.tree.nodes:
            for joint in node.joints:
                if joint.is_scalar:
                    self._add_scalar_joint(joint)
                else:
                    self._add_turning_joint(node, joint)
            if (force := lift(self._scene, node)).any():
                body = self._scene.body[node]
                self._draft.add_load(f"{node.name}_gravcomp", "force", body, force, node.mass.com)
        for tendon in self._tendons.all:
            if tendon.terms:
                self._add_fixed_tendon(tendon)
            else:
                self._add_spatial_tendon(tendon)

    def _coordinate(self, target: Target) -> Coordinate:
        if isinstance(target, TreeJoint):
            return self._scene.coordinate[target]
        return self._tendons.gauge(target, self._armature(target))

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
        armatures = {joint: self._armature(joint) for joint in self._scene.tree.joints}
        geared = [(self._armature(tendon), tendon.terms) for tendon in self._tendons.all]
        return inverse_inertias(self._scene.tree, armatures, geared)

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
        self._add_along(joint, (rest, rest), joint_range(self._source, joint))
        if armature := self._armature(joint):
            start = self._scene.start.of(joint)
            draft.add_dial(
                f"{joint.name}_armature", draft.output(coordinate), start, coordinate.joint, armature
            )
            draft.notes.decided(
                "armature is a rotor on the ground, geared one to one to its joint", joint.name
            )

    def _add_along(self, target: Target, slack: tuple[float, float], bounds: Array | None) -> None:
        """The spring has no force between the two ends of `slack`."""
        draft, name, coordinate = self._draft, target.name, self._coordinate(target)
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
        if self._friction(target):
            self._scene.note_exact("dry friction forces hold", target.element, name, "friction")
        if bounds is not None:
            draft.add_stop(name, coordinate, *bounds)
            self._scene.note_exact("limits hold", target.element, name, "limit")
            if target.element.number("margin", 0):
                self._note_margin(target)
        self._actuation.add(target)

    def _note_margin(self, target: Target) -> None:
        unit = target.unit if isinstance(target, TreeJoint) else 1.0
        lower, upper = target.element.vector("range", 2) * unit
        if lower + target.element.number("margin") < upper - target.element.number("margin"):
            self._draft.notes.decided(
                "limits lie `margin` inside the range, where they begin to act", target.name
            )
        else:
            self._draft.notes.changes_motion("a `margin` that covers the whole range of", target.name)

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
            "`actuatorgravcomp`": self._actuation.drops_lift(joint),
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

    def _slack(self, tendon: Tendon) -> tuple[float, float]:
        given = tendon.element.numbers("springlength", 0, 2)
        if (given == -1).all():
            given = np.array([self._tendons.length(tendon, self._spring_positions)])
        return float(given.min()), float(given.max())

    def _add_fixed_tendon(self, tendon: Tendon) -> None:
        bounds, armature = self._source.travel(tendon.element), self._armature(tendon)
        acts = np.any(self._spring_damper(tendon)) or self._friction(tendon) or self._actuators[tendon]
        if not (acts or armature or bounds is not None):
            return
        if armature and not self._scene.tree.in_one_branch([joint for _, joint in tendon.terms]):
            remark = "MuJoCo's neglect of how a tendon's armature couples separate branches"
            self._draft.notes.changes_motion(remark, tendon.name)
        self._add_along(tendon, self._slack(tendon), bounds)

    def _add_spatial_tendon(self, tendon: Tendon) -> None:
        notes = self._draft.notes
        stiffness, damping = self._spring_damper(tendon)
        rubs = self._friction(tendon) or any(part.number("capstan", 0) for part in tendon.element.children)
        if self._source.travel(tendon.element) is not None or rubs or self._armature(tendon):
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
