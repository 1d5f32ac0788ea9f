"""Measures that a fixed grid would get wrong, and those that have no value."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import oloid
from specimens.linkages import SHAKER, build
from specimens.rigs import DOWN, block, parallelogram, pushed, rotor

ROOT_PI = math.sqrt(math.pi)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("max(if(0.51 < t < 0.5100001, 7, 0))", 7),
        ("max(exp(-((t - 0.3137)/1e-7)^2))", 1),
        ("integral(exp(-((t - 0.3137)/1e-5)^2))", 1e-5 * ROOT_PI),
        ("integral(tanh((t - 0.4)/1e-6) - tanh((t - 0.4001)/1e-6))", 2e-4),
        ("max(1/(1e-12 + (t - 0.77)^2))", 1e12),
        ("mean(S.position > 0.3*cos(1e-3))", 1e-3 / math.pi),
        ("max(if((t - 0.62)^2 < 1e-12, 1, 0))", 1),
        ("max(max(0, 1 - abs(t - 0.123)/1e-6))", 1),
        ("mean(sin(2*pi*960*t)^2)", 0.5),
        ("max(t*sin(2*pi*48*t))", None),
        ("rms(mod(100*t, 1))", 3**-0.5),
        ("integral(sqrt(t))", 2 / 3),
        ("integral(abs(t - 0.3)^0.5)", (0.3**1.5 + 0.7**1.5) * 2 / 3),
        ("max(energy.drive_work)", (0.3 * math.tau) ** 2 * (1 - math.cos(0.4) ** 2)),
        ("mean(energy.drive_work)", (0.3 * math.tau) ** 2 * (0.5 - math.cos(0.4) ** 2)),
    ],
)
def test_brief_and_fast_curves(expression, expected):
    if expected is None:
        t = np.linspace(0.98, 1, 2_000_001)
        expected = (t * np.sin(2 * np.pi * 48 * t)).max()
    result = oloid.simulate(build(SHAKER), steps=1)
    assert result.measure(expression) == pytest.approx(expected, rel=2e-9)


@pytest.mark.parametrize("expression", ["max(residual)", "mean(abs(S.fy))", "rms(S.position - block.x)"])
def test_a_curve_of_rounding_errors_gives_next_to_zero(expression):
    assert abs(oloid.simulate(build(SHAKER)).measure(expression)) < 1e-14


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("max(1/(t - 0.3137))", "is unbounded at t = 0.3137 s"),
        ("min(log(abs(t - 0.3137)))", "is unbounded at t = 0.3137 s"),
        ("range(tan(2*t))", "is unbounded at t = 0.7854 s"),
        ("max(1/S.velocity)", "is unbounded"),
        ("mean(1/(t - 0.3137))", "does not converge"),
        ("rms(1/S.position)", "does not converge"),
        ("mean(sin(1e9*t))", "does not converge"),
    ],
)
def test_no_number_is_given_where_there_is_none(expression, words):
    result = oloid.simulate(build(SHAKER, measures={"it": expression, "stroke": "range(S.position)"}))
    with pytest.warns(oloid.OloidWarning, match=f"measure 'it' {words}"):
        summary = result.summary()
    assert summary["measures"] == {"it": None, "stroke": pytest.approx(0.6)}
    assert [note["measures"] for note in summary["notes"]] == [["it"]]


@pytest.mark.parametrize("driven", [True, False])
@pytest.mark.parametrize("start", [-0.9, 0.0])
def test_a_parallelogram_has_no_peak_load_at_its_change_point_but_its_drive_has(driven, start):
    moving = {"drives": {"motor": {"joint": "O", "start": start, "speed": 2}}}
    free = {
        "initial": {"O": {"position": start, "velocity": 12}, "C": {"velocity": 12}},
        "forces": pushed(1, "O"),
    }
    with pytest.warns(oloid.OloidWarning) as caught:
        result = oloid.simulate(parallelogram(gravity=DOWN, **moving if driven else free), 1.0)
        assert math.isnan(result.measure("max(A.force)")) and math.isnan(result.measure("mean(A.fx)"))
        assert result.measure("max(abs(A.fy))") < 500
        if driven:
            assert result.measure("max(motor.effort)") == pytest.approx(9.81, rel=1e-9)
    assert any("passes a singular position" in str(each.message) for each in caught)


def test_rows_beside_a_change_point_hold_the_true_load():
    """The rocker's weight is carried by the coupler's pull, on an arm that vanishes."""
    model = parallelogram(gravity=DOWN, drives={"motor": {"joint": "O", "start": -0.9, "speed": 1e-3}})
    angles = np.array([-1e-2, -1e-3, -1e-5, 1e-6, 1e-4])
    with pytest.warns(oloid.OloidWarning, match="singular position"):
        pulls = oloid.simulate(model, 1800.0).at((angles + 0.9) / 1e-3)["B.fx"]
    assert pulls == pytest.approx(-9.81 / np.tan(angles), rel=1e-5)


def test_a_bump_in_a_velocity_is_not_stepped_over():
    """A drag of 0.9 of the push, while the speed is within about 1e-4 of 1."""
    result = oloid.simulate(block(pushed("2 - 1.8*exp(-((S.velocity - 1)/1e-4)^2)")), 3.0, steps=1)
    delay = 1e-4 * ROOT_PI * sum(0.9**n / math.sqrt(n) for n in range(1, 400))
    assert result["S.velocity"][-1] == pytest.approx(3 - delay, abs=1e-8)


def test_a_brief_touch_in_a_long_run_is_found_every_turn():
    load = pushed("if(cos(O.position) > cos(0.002), -1, 0)", "O")
    model = rotor(load, drives={"motor": {"joint": "O", "start": 1, "speed": math.tau}})
    assert oloid.simulate(model, 500.0, steps=1).measure("integral(motor.power)") == pytest.approx(
        2.0, rel=1e-7
    )


def test_threads_get_the_same_measures():
    model = rotor(com=(0.3, 0), position=1.0, gravity=DOWN)
    wanted = [
        f"{function}(O.{name})" for function in ("max", "rms", "final") for name in ("fx", "fy", "force")
    ] * 4
    alone = list(map(oloid.simulate(model, 20.0).measure, wanted))
    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(oloid.simulate(model, 20.0).measure, wanted)) == alone
