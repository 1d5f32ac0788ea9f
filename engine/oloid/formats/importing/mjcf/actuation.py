"""The force that actuators put on a joint or tendon, with the limits on each and on their sum."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from oloid.formats.importing.formula import clipped, weighted_sum
from oloid.formats.importing.frames import Array
from oloid.formats.importing.mjcf.actuators import Actuator, Target, read_actuators
from oloid.formats.importing.mjcf.gravcomp import lift_along, lifted_bodies
from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.source import is_true
from oloid.formats.importing.mjcf.tendons import Tendon, Tendons
from oloid.formats.importing.mjcf.tree import TreeJoint
from oloid.model import limits
from oloid.model.mechanism.parts import Coordinate


class Actuation:
    """`inertia` gives a target's reflected inertia, which only a damping ratio needs."""

    def __init__(
        self,
        scene: Scene,
        tendons: Tendons,
        coordinate: Callable[[Target], Coordinate],
        inertia: Callable[[Target], float],
    ) -> None:
        self._scene, self._source, self._draft = scene, scene.source, scene.draft
        self._tendons, self._coordinate, self._inertia = tendons, coordinate, inertia
        self._is_on = self._source.enabled("actuation")
        self._forces: dict[Target, list[tuple[str, str]]] = {}
        self.on: dict[Target, list[Actuator]] = defaultdict(list)
        for actuator in read_actuators(scene, tendons):
            self.on[actuator.target].append(actuator)

    def add(self, target: Target) -> None:
        forces = self._own_forces(target)
        if isinstance(target, TreeJoint):
            forces = self._limited_at_joint(target, forces)
        for name, text in forces:
            self._draft.add_joint_force(name, self._coordinate(target), text)

    def drops_lift(self, joint: TreeJoint) -> bool:
        """Whether the joint leaves gravity compensation to actuators, and those are switched off."""
        is_asked = is_true(joint.element, "actuatorgravcomp")
        return is_asked and not self._is_on and bool(lifted_bodies(self._scene, joint))

    def _own_forces(self, target: Target) -> list[tuple[str, str]]:
        """Each one's name and expression."""
        if target not in self._forces:
            off = self._source.option.numbers("actuatorgroupdisable", 0, 31)
            active = [each for each in self.on[target] if self._is_on and each.group not in off]
            if switched_off := [each.name for each in self.on[target] if each not in active]:
                self._draft.notes.harmless("actuators that are switched off", *switched_off)
            self._forces[target] = [(each.name, self._force(each)) for each in active]
            bounds = self._bounds(target)
            if isinstance(target, Tendon) and active and bounds is not None:
                self._limit_at_tendon(target, active, bounds)
        return self._forces[target]

    def _bounds(self, target: Target) -> Array | None:
        return self._source.limits(target.element, "actuatorfrclimited", "actuatorfrcrange")

    def _limit_at_tendon(self, tendon: Tendon, active: list[Actuator], bounds: Array) -> None:
        """MuJoCo limits the sum before the gears, and before each actuator's own limit."""
        if len({each.gear for each in active}) > 1 or (
            active[1:] and any(each.force_range is not None for each in active)
        ):
            remark = "`actuatorfrcrange` of tendons with several actuators that differ in gear or have limits"
            self._draft.notes.changes_motion(remark, tendon.name)
        else:
            total = " + ".join(text for _, text in self._forces[tendon])
            self._forces[tendon] = [(active[0].name, clipped(total, np.sort(bounds * active[0].gear)))]

    def _limited_at_joint(self, joint: TreeJoint, own: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """The limit also counts what tendons and lifts apply; this force takes back their excess."""
        bounds = self._bounds(joint)
        if self.drops_lift(joint):
            name, text = f"{joint.name}_no_gravcomp", f"-({lift_along(self._scene, joint)})"
        elif bounds is None or not self._is_on:
            return own
        else:
            others = self._applied_elsewhere(joint)
            parts = [text for _, text in own] + [others] * (others != "0")
            if not parts and bounds[0] <= 0 <= bounds[1]:
                return []
            name = own[0][0] if own else f"{joint.name}_force_limit"
            text = clipped(" + ".join(parts) or "0", bounds) + f" - ({others})" * (others != "0")
        if len(text) > limits.EXPRESSION_CHARACTERS:
            remark = "`actuatorfrcrange` and `actuatorgravcomp` of joints that carry so much"
            self._draft.notes.changes_motion(remark, joint.name)
            return own
        return [(name, text)]

    def _applied_elsewhere(self, joint: TreeJoint) -> str:
        terms = [
            (factor, f"({text})")
            for tendon in self._tendons.all
            for factor, moved in tendon.terms
            if moved is joint
            for _, text in self._own_forces(tendon)
        ]
        if is_true(joint.element, "actuatorgravcomp") and (lift := lift_along(self._scene, joint)) != "0":
            terms.append((1, lift))
        return weighted_sum(terms)

    def _force(self, actuator: Actuator) -> str:
        draft, law, gear = self._draft, actuator.law, actuator.gear
        coordinate = self._coordinate(actuator.target)
        position, velocity = draft.output(coordinate), draft.output(coordinate, "velocity")
        if law.dyntype == "none":
            parameter = draft.add_parameter(f"{actuator.name}_control", actuator.control)
            size, control = 1.0, [clipped(parameter, actuator.control_range)]
            draft.notes.decided(
                "each actuator's control is constant: the parameter NAME_control", actuator.name
            )
        else:
            size, control = actuator.resting_activation, []
            draft.notes.decided("actuators with a lag or an integrator keep a control of zero", actuator.name)
        terms = [(size * law.gain[0], "*".join(control))]
        if law.gaintype == "affine":
            terms += [
                (size * gain * gear, "*".join([state, *control]))
                for gain, state in zip(law.gain[1:], (position, velocity), strict=True)
            ]
        if law.biastype == "affine":
            constant, by_length, by_speed = law.bias
            if by_speed > 0 and by_length == -law.gain[0] and gear:
                by_speed *= -2 * math.sqrt(abs(by_length) * self._inertia(actuator.target) / gear**2)
            terms += [(constant, ""), (by_length * gear, position), (by_speed * gear, velocity)]
        if actuator.force_range is None:
            return weighted_sum((gear * factor, product) for factor, product in terms)
        return weighted_sum([(gear, clipped(weighted_sum(terms), actuator.force_range))])
