"""Point masses and thin rods, which have no inertia about some axis."""

import math

import numpy as np
import pytest

import oloid
from specimens.rigs import G, build

BALL = {"type": "spherical", "bodies": ["ground", "bob"], "at": [0, 0, 0]}
DOWN = [0, 0, -G]


@pytest.mark.parametrize("across", [0.0, 0.25])
def test_conical_pendulum_keeps_its_height(across):
    along = np.array([0.6, 0, -0.8])
    bob = {
        "mass": 1,
        "com": along.tolist(),
        "inertia": (across * (np.eye(3) - np.outer(along, along))).tolist(),
    }
    rate = math.sqrt(G / 0.8 / (1 + across))
    model = build(
        bodies={"bob": bob},
        joints={"O": BALL},
        gravity=DOWN,
        initial={"bob": {"angular_velocity": [0, 0, rate]}},
    )
    with pytest.warns(oloid.OloidWarning, match="initial spin of 'bob' is left out"):
        result = oloid.simulate(model, duration=5.0)
    assert np.abs(result["bob.com.z"] + 0.8).max() < 1e-8
    assert result["energy.kinetic"][0] == pytest.approx(0.5 * (1 + across) * (0.6 * rate) ** 2, rel=1e-12)


def test_thin_rod_flies_free():
    rod = {"mass": 2, "inertia": [0, 1, 1], "points": {"tip": [1, 0, 0]}}
    initial = {"rod": {"velocity": [1, 0, 5], "angular_velocity": [0, 0, 3]}}
    result = oloid.simulate(build(bodies={"rod": rod}, gravity=DOWN, initial=initial), duration=2.0)
    t = result.time
    assert np.abs(result["rod.tip.x"] - t - np.cos(3 * t)).max() < 1e-8
    assert np.abs(result["rod.tip.z"] - 5 * t + G * t**2 / 2).max() < 1e-8


def test_point_mass_welded_to_a_weightless_rod_swings():
    bodies = {"bob": {}, "weight": {"mass": 1, "com": [1, 0, 0]}}
    joints = {"O": BALL, "weld": {"type": "fixed", "bodies": ["bob", "weight"]}}
    result = oloid.simulate(build(bodies=bodies, joints=joints, gravity=DOWN), duration=1.0)
    assert result.measure("max(O.force)") == pytest.approx(3 * G, rel=1e-8)


def test_gate_on_two_balls_is_no_idle_spin():
    gate = {"mass": 10, "com": [0.5, 1, 0], "inertia": [1, 1, 1]}
    model = build(bodies={"bob": gate}, joints={"A": BALL, "B": BALL | {"at": [0, 2, 0]}}, gravity=DOWN)
    diagnosis = oloid.check(model)
    assert (diagnosis.freedoms, diagnosis.idle_spins) == (1, [])
