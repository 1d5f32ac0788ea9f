"""The IVP Test Set's and the IFToMM library's problems."""

import math

import numpy as np
import pytest

import oloid
from mechanisms import four_bars
from specimens.linkages import build, four_bar

PROBLEMS = ["andrews-squeezer", "double-four-bar", "bricard", "flyball-governor", "spatial-slider-crank"]


def errors(result):
    checks = result.model.checks.values()
    return np.array([abs(result.measure(check.output) - result.measure(check.equals)) for check in checks])


@pytest.mark.parametrize("name", PROBLEMS)
def test_published_values(name):
    assert errors(oloid.simulate(oloid.load(name))).max() < (1e-8 if name == "andrews-squeezer" else 1e-6)


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_implicit_method_agrees(name):
    assert errors(oloid.simulate(oloid.load(name), method="implicit", tolerance=1e-10)).max() < 1e-6


@pytest.mark.parametrize("tolerance", [1e-9, 1e-10, 1e-12])
def test_forty_four_bars(tolerance):
    result = oloid.simulate(build(four_bars(40)), duration=20.0, steps=20, tolerance=tolerance)
    assert result["crank0.tip.x"][-1] == pytest.approx(0.41090115, abs=1e-6)
    assert result["crank0.tip.y"][-1] == pytest.approx(0.91167990, abs=1e-6)


@pytest.mark.parametrize("name", ["andrews-squeezer", "double-four-bar", "spatial-slider-crank"])
def test_error_falls_with_the_tolerance(name):
    model = oloid.load(name)
    found = [
        errors(oloid.simulate(model, tolerance=tolerance, steps=1)).max() for tolerance in (1e-4, 1e-6, 1e-8)
    ]
    assert found[0] > 5 * found[1] > 25 * found[2]


@pytest.mark.parametrize("name", ["double-four-bar", "bricard"])
def test_drift_at_default_settings(name):
    result = oloid.simulate(oloid.load(name))
    assert np.ptp(result["energy.kinetic"] + result["energy.potential"]) < 1e-5
    assert result["residual"].max() < 1e-10


def test_the_governor_is_found_to_be_stiff():
    solver = oloid.simulate(oloid.load("flyball-governor")).summary()["solver"]
    assert solver["method"] == "implicit"
    assert solver["steps"] < 1000


@pytest.mark.parametrize("tolerance", [1e-5, 1e-7, 1e-9, 1e-11, 1e-13])
@pytest.mark.parametrize("speed", [20.0, 31.0, 47.0])
def test_a_free_crossed_parallelogram_passes_its_change_points(speed, tolerance):
    """Unlike the parallel branch, this one is curved in the joint coordinates."""
    document = four_bar(0.4, 0.1, 0.4, 0.1, start=1.0, side=-1, speed=None, mass=1.0)
    document["initial"]["O"]["velocity"] = f"{speed} rad/s"
    result = oloid.simulate(
        build(document, gravity=[0, -9.81, 0]), duration=4.0, steps=500, tolerance=tolerance
    )
    half = result["O.position"] / 2
    assert half[-1] > 5 * math.pi
    crossed = -2 * np.unwrap(np.arctan2(5 * np.sin(half), 3 * np.cos(half)))
    assert abs(result["C.position"] - crossed).max() < 1e-8
    assert abs(result["energy.error"]).max() < max(1e3 * tolerance, 1e-8) * result["energy.kinetic"].max()


def test_the_rows_do_not_change_the_steps():
    model = oloid.load("double-four-bar")
    few, many = (oloid.simulate(model, steps=steps) for steps in (2, 5000))
    assert few["O0.position"][-1] == pytest.approx(many["O0.position"][-1], abs=1e-13)
