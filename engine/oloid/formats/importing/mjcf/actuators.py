"""Actuators whose force is affine in their control, length and speed; each control is held constant."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from oloid.formats.importing.frames import Array
from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.source import ACTUATORS, Source, overlay
from oloid.formats.importing.mjcf.tendons import Tendon, Tendons
from oloid.formats.importing.mjcf.tree import TreeJoint
from oloid.formats.importing.xml_file import Element

Target = TreeJoint | Tendon
_LAGS = ("integrator", "filter", "filterexact")
_SEVERAL_CONTROLS = ("pid", "orientation", "so3", "dcmotor")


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

    @property
    def is_servo(self) -> bool:
        return self.gaintype == "fixed" and self.biastype == "affine" and self.gain[0] == -self.bias[1]


@dataclass(eq=False)
class Actuator:
    element: Element
    name: str
    target: Target
    law: _Law
    gear: float
    group: float
    control: float
    control_range: Array | None
    force_range: Array | None
    resting_activation: float  # of one with a lag or an integrator, while its control is zero


def read_actuators(scene: Scene, tendons: Tendons) -> list[Actuator]:
    source, notes, actuators = scene.source, scene.draft.notes, []
    read = [_with_defaults(source, written) for written in scene.section("actuator")]
    controls = _controls(scene, [law for _, law in read])
    for index, ((element, law), control) in enumerate(zip(read, controls, strict=True), 1):
        target = _target(scene, tendons, element)
        name = element.get("name") or (f"{target.name}_{element.tag}" if target else f"actuator{index}")
        control_range, activation_range = _input_ranges(source, element, law, target)
        force_range = source.limits(element, "forcelimited", "forcerange")
        activation = _nearest_to_zero(activation_range) if law.dyntype in _LAGS else 0.0
        has_control = bool(control or _nearest_to_zero(control_range))
        if target and law.is_affine and (law.dyntype == "none" or (law.dyntype in _LAGS and not has_control)):
            gear, group = element.padded("gear", [1] + [0] * 5)[0], element.number("group", 0)
            actuators.append(
                Actuator(
                    element, name, target, law, gear, group, control, control_range, force_range, activation
                )
            )
            if element.number("delay", 0):
                notes.changes_motion("the delay of actuators", name)
        elif _is_idle(element, law) and not (has_control or activation or _nearest_to_zero(force_range)):
            notes.harmless("actuators that do nothing while their control is zero", name)
        else:
            notes.changes_motion(
                "actuators with dynamics of their own, or not on a hinge, slide or fixed tendon", name
            )
    return actuators


def _controls(scene: Scene, laws: list[_Law]) -> Array:
    """One for each actuator. A keyframe may leave out the last ones."""
    given, controls = scene.start.controls, np.zeros(len(laws))
    if given is not None and given.any():
        if len(given) > len(laws) or any(law.gaintype in _SEVERAL_CONTROLS for law in laws):
            scene.draft.notes.changes_motion("the keyframe's controls, which are not one for each actuator")
        else:
            controls[: len(given)] = given
    return controls


def _input_ranges(
    source: Source, element: Element, law: _Law, target: Target | None
) -> tuple[Array | None, Array | None]:
    """Of the control and of the activation. A servo may take the one of its position from its target."""
    share = element.number("inheritrange", 0)
    if target and share > 0 and law.is_servo:
        unit = target.unit if isinstance(target, TreeJoint) else 1.0
        bounds = target.element.vector("range", 2) * unit
        inherited = " ".join(map(str, bounds.mean() + share * (bounds - bounds.mean())))
        key = "actrange" if law.dyntype == "integrator" else "ctrlrange"
        element = replace(element, attributes={**element.attributes, key: inherited})
    control = source.limits(element, "ctrllimited", "ctrlrange") if source.enabled("clampctrl") else None
    has_range = law.dyntype in _LAGS and "actrange" in element
    return control, source.limits(element, "actlimited", "actrange") if has_range else None


def _nearest_to_zero(bounds: Array | None) -> float:
    return 0.0 if bounds is None else float(np.clip(0, *bounds))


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
        types = {
            key: element.get(key, getattr(law, key)).strip().lower()
            for key in ("gaintype", "biastype", "dyntype")
        }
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
