"""Compiled expressions against numpy, and their exact derivatives against differences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oloid
from specimens.linkages import build

SLIDER = {
    "bodies": {"block": {"mass": 2}},
    "joints": {"S": {"type": "prismatic", "bodies": ["ground", "block"], "at": [0, 0, 0], "axis": "x"}},
}
LAWS = {
    "sin(3*t)*cos(t) - tan(t/2) + cot(t + 1)": lambda t: (
        np.sin(3 * t) * np.cos(t) - np.tan(t / 2) + 1 / np.tan(t + 1)
    ),
    "asin(t/2) + 2*acos(t/3) + atan(4*t)": lambda t: (
        np.arcsin(t / 2) + 2 * np.arccos(t / 3) + np.arctan(4 * t)
    ),
    "sinh(t)/cosh(2*t) + tanh(t - 0.5)": lambda t: np.sinh(t) / np.cosh(2 * t) + np.tanh(t - 0.5),
    "exp(-t)*log(t + 2) + log10(1 + t)": lambda t: np.exp(-t) * np.log(t + 2) + np.log10(1 + t),
    "sqrt(1 + t) + cbrt(t - 3) + hypot(t, 2)": lambda t: np.sqrt(1 + t) + np.cbrt(t - 3) + np.hypot(t, 2),
    "t^2 - t^3 + (1 + t)^(1 + t) + 2^t + t^1 + t^0": lambda t: (
        t**2 - t**3 + (1 + t) ** (1 + t) + 2**t + t + 1
    ),
    "atan2(1 + t, 2 - 3*t)": lambda t: np.arctan2(1 + t, 2 - 3 * t),
    "abs(t - 0.52) + min(t, 0.32) + max(t^2, 0.4)": lambda t: (
        abs(t - 0.52) + np.minimum(t, 0.32) + np.maximum(t**2, 0.4)
    ),
    "floor(3*t) + mod(3*t, 1) + clip(t, 0.22, 0.62)": lambda t: 3 * t + np.clip(t, 0.22, 0.62),
    "if(t > 0.42 and not (t >= 2 or t <= -1), (t - 0.42)^2.5, 0)": lambda t: np.maximum(t - 0.42, 0) ** 2.5,
    "step(t, 0.12, 1, 0.82, 3)": lambda t: 1 + 2 * np.polyval([-2, 3, 0, 0], np.clip((t - 0.12) / 0.7, 0, 1)),
}


@pytest.mark.filterwarnings("ignore:.*leave these impulses out")
@pytest.mark.parametrize("law", LAWS)
def test_a_drive_has_exact_derivatives(law):
    model = build(SLIDER, drives={"push": {"joint": "S", "position": law}})
    result, exact, h = oloid.simulate(model, duration=1.0, steps=10), LAWS[law], 1e-3
    near = exact(result.time[:, None] + h * np.arange(-2, 3))
    assert_allclose(result["S.position"], near[:, 2], rtol=1e-13, atol=1e-14)
    assert_allclose(result["S.velocity"], near @ [1, -8, 0, 8, -1] / (12 * h), rtol=1e-6, atol=1e-8)
    acceleration = near @ [-1, 16, -30, 16, -1] / (12 * h * h)
    assert_allclose(result["S.acceleration"], acceleration, rtol=1e-5, atol=1e-7)
    assert_allclose(result["push.effort"], 2 * acceleration, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(
    ("law", "message", "time"),
    [
        ("sqrt(0.5 - t)", "drive 'push'|step size collapses", 0.5),
        ("if(t > 0.3, 1, 0)", "drive 'push' jumps", 0.3),
    ],
)
def test_a_drive_that_breaks_down_is_named(law, message, time):
    with pytest.raises(oloid.MotionError, match=message) as caught:
        oloid.simulate(build(SLIDER, drives={"push": {"joint": "S", "position": law}}), steps=100)
    assert caught.value.time == pytest.approx(time, abs=1e-6)
    assert len(caught.value.result.time) >= 100 * time
