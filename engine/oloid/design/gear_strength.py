"""Stresses in steel spur teeth, and what through-hardened steel allows. All in SI."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

MAX_HARDNESS = 350  # HB: the endurance limits below do not hold for surface-hardened teeth

# K_a = 49 ∛MPa for steel on steel, which holds the elastic and zone factors of Hertz's formula.
_K_A = 49 * math.cbrt(1e6)
_CONTACT_SAFETY, _BENDING_SAFETY = 1.1, 1.75
_REVERSING_FACTOR = 0.75


class LifeRule(NamedTuple):
    """The factors on the endurance limits, from the hardness and the number of load cycles."""

    title: str
    contact: Callable[[float, float], float]
    bending: Callable[[float], float]


def _short_life_gain(base_cycles: float, cycles: float, most: float) -> float:
    return min(max((base_cycles / cycles) ** (1 / 6), 1.0), most)


def _gost_contact(hardness: float, cycles: float) -> float:
    base_cycles = 30 * hardness**2.4
    if cycles <= base_cycles:
        return _short_life_gain(base_cycles, cycles, most=2.6)
    return max((base_cycles / cycles) ** (1 / 20), 0.75)


LIFE_RULES = {
    "fixed-base": LifeRule(
        "fixed base of 1e7 cycles for contact and 5e6 for bending, with no fall beyond it",
        lambda _, cycles: _short_life_gain(1e7, cycles, most=2.4),
        lambda cycles: _short_life_gain(5e6, cycles, most=2.0),
    ),
    "gost": LifeRule(
        "GOST style, base of 30·HB^2.4 cycles for contact, with a fall beyond it, and 4e6 for bending",
        _gost_contact,
        lambda cycles: _short_life_gain(4e6, cycles, most=4.0),
    ),
}


def allowable_contact_stress(hardness: float, cycles: float, rule: LifeRule) -> float:
    return (2 * hardness + 70) * 1e6 * rule.contact(hardness, cycles) / _CONTACT_SAFETY


def allowable_bending_stress(hardness: float, cycles: float, rule: LifeRule, reversing: bool) -> float:
    limit = 1.8e6 * hardness * (_REVERSING_FACTOR if reversing else 1.0)
    return limit * rule.bending(cycles) / _BENDING_SAFETY


def least_centre_distance(torque: float, ratio: float, allowable: float, width_factor: float) -> float:
    """`torque` is the wheel's, times the load factor; `width_factor` is face width over centre distance."""
    return _K_A * (ratio + 1) * math.cbrt(torque / (allowable**2 * ratio**2 * width_factor))


def contact_stress(torque: float, ratio: float, centre_distance: float, width: float) -> float:
    """The same relation as `least_centre_distance`, solved for the stress."""
    return math.sqrt((_K_A * (ratio + 1)) ** 3 * torque / width) / (centre_distance * ratio)


def bending_stress(force: float, module: float, teeth: int, width: float) -> float:
    """At the root, with the tangential `force` on the tip of one tooth."""
    form_factor = 3.47 + 13.2 / teeth  # stress concentration included
    return form_factor * force / (width * module)
