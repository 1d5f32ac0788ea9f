"""Reductions against closed forms, whatever the number of rows."""

import math

import pytest
from scipy.special import ellipk

import oloid
from specimens.linkages import SHAKER, build, hinge


@pytest.mark.parametrize("steps", [1, 7])
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("max(S.position)", 0.3),
        ("range(S.velocity)", 0.6 * math.tau),
        ("min(abs(S.position))", 0.0),
        ("max(push.power)", 0.09 * math.tau**3),
        ("rms(S.position)", 0.3 / math.sqrt(2)),
        ("mean(abs(S.position))", 0.6 / math.pi),
        ("mean(S.position > max(S.position)/2)", 1 / 3),
        ("integral(max(push.power, 0))", 2 * (0.3 * math.tau) ** 2),
        ("max(S.position + 1 - mean(S.position + 1))", 0.3),
        ("at(S.position, 0.123)", 0.3 * math.sin(math.tau * 0.123 + 0.4)),
        ("final(energy.drive_work)", 0.0),
        ("max(if(t < 0.7, t, 0))", 0.7),
    ],
)
def test_reduction(expression, expected, steps):
    assert oloid.simulate(build(SHAKER), steps=steps).measure(expression) == pytest.approx(
        expected, abs=1e-11
    )


def test_the_time_of_an_extreme():
    result = oloid.simulate(build(SHAKER), duration=3.0, steps=1)
    assert result.measure("argmax(S.position)") == pytest.approx((math.pi / 2 - 0.4) / math.tau, abs=1e-7)


def test_extremes_of_a_long_free_motion():
    bob = {"points": {"O": [0, 0]}, "mass": 1, "com": [0, -1]}
    joints = {"O": hinge("ground", "bob", at=[0, 0, 0])}
    model = build(
        {"bodies": {"bob": bob}, "joints": joints}, gravity=[0, -9.81, 0], initial={"O": {"position": 2}}
    )
    period = 4 * ellipk(math.sin(1) ** 2) / math.sqrt(9.81)
    result = oloid.simulate(model, duration=600 * period, steps=1, tolerance=1e-13)
    assert result.measure("max(O.velocity)") == pytest.approx(
        math.sqrt(2 * 9.81 * (1 - math.cos(2))), rel=1e-9
    )
    for swings in (400.25, 500.75, 10.25):  # too long to keep, so each is reached by integrating again
        assert result.at([swings * period])["O.position"][0] == pytest.approx(0, abs=1e-5)
