"""Drives and forces that change suddenly, with nothing to announce it."""

import math

import numpy as np
import pytest

import oloid
from specimens.linkages import build, four_bar, hinge


def driven(law):
    return build(four_bar(), drives={"motor": {"joint": "O", "position": law}})


@pytest.mark.parametrize("width", [2e-3, 1e-6])
def test_narrow_bump_in_a_drive_is_followed(width):
    result = oloid.simulate(driven(f"2*exp(-((t - 0.5123)/{width})^2)"), duration=1.0)
    assert result.measure("max(O.position)") == pytest.approx(2, abs=1e-10)
    assert np.isfinite(result["C.position"]).all()


@pytest.mark.parametrize(
    ("torque", "impulse"),
    [
        ("1e3*exp(-((t - 3.3)/1e-3)^2)", math.sqrt(math.pi)),
        ("1e6*exp(-((t - 3.3)/1e-6)^2)", math.sqrt(math.pi)),
        ("1e3*(tanh(1e4*(t - 3.3)) - tanh(1e4*(t - 3.301)))", 2),
        ("1e3/(1 + ((t - 5)/1e-3)^2)", 2 * math.atan(5e3)),
        (
            "sin(pi*t/10)^200000",
            10 * math.exp(math.lgamma(100000.5) - math.lgamma(100001)) / math.sqrt(math.pi),
        ),
    ],
)
def test_smooth_pulse_gives_its_impulse(torque, impulse):
    model = build(
        {"bodies": {"wheel": {"mass": 1, "inertia": [1, 1, 1]}}},
        joints={"O": hinge("ground", "wheel", at=[0, 0])},
        forces={"hammer": {"type": "joint", "joint": "O", "value": torque}},
    )
    assert oloid.simulate(model, duration=10.0, steps=2)["O.velocity"][-1] == pytest.approx(impulse, rel=1e-8)


@pytest.mark.parametrize(
    ("law", "time"),
    [("atan2(sin(5*t), cos(5*t))", math.pi / 5), ("tan(2*t)", math.pi / 4), ("1/(0.5 - t)", 0.5)],
)
def test_drive_that_leaps_is_blamed(law, time):
    with pytest.raises(oloid.MotionError, match="the position of drive 'motor' jumps") as raised:
        oloid.simulate(driven(law), duration=1.0)
    assert raised.value.time == pytest.approx(time, abs=1e-3)


def test_drive_may_end_where_its_law_does():
    result = oloid.simulate(driven("1 - (1 - t)^2.5"), duration=1.0, steps=4)
    assert result["O.position"] == pytest.approx(1 - (1 - result.time) ** 2.5, abs=1e-12)


def test_row_with_no_value_is_not_passed_in_silence():
    with pytest.warns(oloid.OloidWarning, match=r"t = 0.515 s 'C.position' is not determined"):
        assert np.isnan(oloid.simulate(driven("sin(t - 0.515)/(t - 0.515)"), 1.0, 200)["C.position"][103])
