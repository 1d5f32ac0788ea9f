"""Switches that are on for a small part of each cycle, while the motion gives no reason for short steps."""

import math

import pytest

import oloid
from specimens.rigs import DOWN, G, block, pushed


@pytest.mark.parametrize("level", [0.8, 0.99])
@pytest.mark.parametrize("cycles", [20, 24, 97])
@pytest.mark.parametrize("tolerance", [1e-6, 1e-12])
def test_every_crest_of_a_sine_counts(level, cycles, tolerance):
    model = block(pushed(f"max(0, sin(2*pi*t) - {level})"), mass=1.0)
    result = oloid.simulate(model, duration=float(cycles), steps=1, tolerance=tolerance)
    impulse = (math.sqrt(1 - level**2) - level * math.acos(level)) / math.pi
    assert result["S.velocity"][-1] == pytest.approx(cycles * impulse, rel=1e-5)


def test_block_lifts_off_in_every_cycle():
    forces = pushed(f"1.02*{G}*sin(2*pi*t)", floor={"type": "stop", "joint": "S", "lower": 0})
    result = oloid.simulate(block(forces, mass=1.0, axis="y", gravity=DOWN), duration=20.0, steps=200)
    assert (result["S.position"][3::10] > 1e-6).all()


def test_coasting_block_meets_every_patch():
    model = block(pushed("if(sin(S.position) > 0.95, 1, 0)"), mass=1.0, velocity=10.0)
    result = oloid.simulate(model, duration=100.0, steps=1)
    turns, rest = divmod(result["S.position"][-1], math.tau)
    width = 2 * math.acos(0.95)
    work = turns * width + min(max(rest - math.asin(0.95), 0), width)
    assert result["energy.kinetic"][-1] == pytest.approx(50 + work, rel=1e-9)
