"""Actuators whose force is affine in their control, length and speed; each control is held constant."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from oloid.formats.importing.formula import clipped, weighted_sum
from oloid.formats.importing.frames import Array
from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.source import ACTUATORS, Source, overlay
from oloid.formats.importing.mjcf.tendons import Tendon, Tendons
from oloid.formats.importing.mjcf.tree import TreeJoint
from oloid.formats.importing.xml_file import Element
from oloid.model.mechanism.parts import Coordinate

Target = TreeJoint | Tendon
_LAGS = ("integrator", "filter", "filterexact")


@dataclass(frozen=True)
class _Law:
    """force = (gain · [1, length, speed]) · control + bias · [1, length, speed]"""

    written_as: str = "general"
    gain: tuple[float, ...] = (1, 0, 0)
    bias: tuple[float, ...] = (0, 0, 0)  # a servo's positive last entry is a damping ratio
    gaintype: str = "fixed"
    biastype: str = "none"
    dyntype: str = "none"

    @property
    def is_affine(self) -> bool:
        return self.gaintype in ("fixed", "affine") and self.biastype in ("none", "affine")


@dataclass(eq=False)
class Actuator:
    element: Element
    name: str
    target: Target
    law: _Law
    gear: float
    control: float


def read_actuators(scene: Scene, tendons: Tendons) -> list[Actuator]:
    source, notes, actuators = scene.source, scene.draft.notes, []
    elements = list(scene.section("actuator"))
    controls = np.zeros(len(elements)) if scene.start.controls is None else scene.start.controls
    if len(controls) != len(elements):
        notes.changes_motion("the keyframe's controls, which are not one for each actuator")
        controls = np.zeros(len(elements))
    for index, (written, control) in enumerate(zip(elements, controls, strict=True), 1):
        element, law = _with_defaults(source, written)
        target = _target(scene, tendons, element)
        name = element.get("name") or (f"{target.name}_{element.tag}" if target else f"actuator{index}")
        bounds = source.limits(element, "ctrllimited", "ctrlrange")
        has_control = bool(control) or (bounds is not None and not bounds[0] <= 0 <= bounds[1])
        if target and law.is_affine and (law.dyntype == "none" or (law.dyntype in _LAGS and not has_control)):
            actuators.append(
                Actuator(element, name, target, law, element.padded("gear", [1] + [0] * 5)[0], control)
            )
        elif _is_idle(element, law) and not has_control:
            notes.harmless("actuators that do nothing while their control is zero", name)
        else:
            notes.changes_motion(
                "actuators with dynamics of their own, or not on a hinge, slide or fixed tendon", name
            )
    return actuators


def _is_idle(element: Element, law: _Law) -> bool:
    is_passive = element.number("armature", 0) or element.padded("damping", (0, 0, 0)).any()
    return element.tag == "adhesion" or (law.is_affine and law.biastype == "none" and not is_passive)


def _target(scene: Scene, tendons: Tendons, element: Element) -> Target | None:
    for key in ("joint", "jointinparent"):
        if key in element:
            joint = element.refers(key, scene.joints, "joint")
            return joint if joint.is_scalar else None
    tendon = element.refers("tendon", tendons.by_name, "tendon") if "tendon" in element else None
    return tendon if tendon and tendon.terms else None


def _with_defaults(source: Source, element: Element) -> tuple[Element, _Law]:
    """All shortcuts share a default for gears and ranges, but each inherits gains only from its kind."""
    merged, laws = Element(element.tag, {}, element.where), [_Law()]
    for entries in source.lineage(element):
        laws.append(laws[-1])
        for entry in entries:
            if entry.tag in ACTUATORS:
                merged, laws[-1] = overlay(merged, entry), _law(entry, laws)
    return overlay(merged, element), _law(element, laws)


def _law(element: Element, laws: list[_Law]) -> _Law:
    tag = element.tag
    if tag == "general":
        law = laws[-1]
        gain, bias = (
            element.padded(key, [*old, *[0] * 7])
            for key, old in (("gainprm", law.gain), ("biasprm", law.bias))
        )
        types = {key: element.get(key, getattr(law, key)) for key in ("gaintype", "biastype", "dyntype")}
        return replace(law, written_as=tag, gain=tuple(gain[:3]), bias=tuple(bias[:3]), **types)
    gaintype = "affine" if tag == "damper" else "fixed"
    kin = (law for law in laws[::-1] if law.written_as in (tag, "general") and law.gaintype == gaintype)
    old = next(kin, _Law())
    if tag == "motor":
        return _Law(tag)
    if tag == "velocity":
        kv = element.number("kv", old.gain[0])
        return _Law(tag, (kv, 0, 0), (0, 0, -kv), biastype="affine")
    if tag == "damper":
        return _Law(tag, (0, 0, -element.number("kv", -old.gain[2])), gaintype=gaintype)
    if tag in ("position", "intvelocity"):
        kp = element.number("kp", old.gain[0])
        damping = (
            element.amount("dampratio") if "dampratio" in element else -element.number("kv", -old.bias[2])
        )
        lags = element.number("timeconst", float(old.dyntype == "filterexact")) > 0
        dyntype = "integrator" if tag == "intvelocity" else "filterexact" if lags else "none"
        return _Law(tag, (kp, 0, 0), (0, -kp, damping), biastype="affine", dyntype=dyntype)
    return _Law(tag, gaintype=tag)


def add_actuator_forces(
    scene: Scene,
    target: Target,
    coordinate: Coordinate,
    actuators: list[Actuator],
    inertia: Callable[[], float],
) -> None:
    """`inertia` gives the target's reflected inertia, which only a damping ratio needs."""
    source, draft = scene.source, scene.draft
    off = source.option.numbers("actuatorgroupdisable", 0, 31)
    active = [
        each
        for each in actuators
        if source.enabled("actuation") and each.element.number("group", 0) not in off
    ]
    if switched_off := [each.name for each in actuators if each not in active]:
        draft.notes.harmless("actuators that are switched off", *switched_off)
    forces = [(each.name, _force(scene, each, coordinate, inertia)) for each in active]
    bounds = source.limits(target.element, "actuatorfrclimited", "actuatorfrcrange")
    if bounds is not None and forces:
        forces = [(forces[0][0], clipped(" + ".join(text for _, text in forces), bounds))]
    for name, text in forces:
        draft.add_joint_force(name, coordinate, text)


def _force(scene: Scene, actuator: Actuator, coordinate: Coordinate, inertia: Callable[[], float]) -> str:
    source, draft, element, law, gear = (
        scene.source,
        scene.draft,
        actuator.element,
        actuator.law,
        actuator.gear,
    )
    position, velocity = draft.output(coordinate), draft.output(coordinate, "velocity")
    terms = []
    if law.dyntype == "none":
        control = clipped(
            draft.add_parameter(f"{actuator.name}_control", actuator.control),
            _control_range(source, actuator),
        )
        draft.notes.decided("each actuator's control is constant: the parameter NAME_control", actuator.name)
        terms.append((law.gain[0], control))
        if law.gaintype == "affine":
            terms += [
                (law.gain[1] * gear, f"{position}*{control}"),
                (law.gain[2] * gear, f"{velocity}*{control}"),
            ]
    else:
        draft.notes.decided("actuators with a lag or an integrator keep a control of zero", actuator.name)
    if law.biastype == "affine":
        constant, by_length, by_speed = law.bias
        if by_speed > 0 and by_length == -law.gain[0] and gear:
            by_speed *= -2 * math.sqrt(abs(by_length) * inertia() / gear**2)
        terms += [(constant, ""), (by_length * gear, position), (by_speed * gear, velocity)]
    bounds = source.limits(element, "forcelimited", "forcerange")
    if bounds is None:
        return weighted_sum((gear * factor, product) for factor, product in terms)
    return weighted_sum([(gear, clipped(weighted_sum(terms), bounds))])


def _control_range(source: Source, actuator: Actuator) -> Array | None:
    if not source.enabled("clampctrl"):
        return None
    if share := actuator.element.number("inheritrange", 0):
        unit = actuator.target.unit if isinstance(actuator.target, TreeJoint) else 1.0
        bounds = actuator.target.element.vector("range", 2) * unit
        return bounds.mean() + share * (bounds - bounds.mean())
    return source.limits(actuator.element, "ctrllimited", "ctrlrange")
