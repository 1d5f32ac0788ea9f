"""Faults that users of other tools report, each with its right answer."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oloid
from specimens.linkages import build, coupler_end, four_bar, hinge, vectors


def test_a_loaded_loop_stays_closed_for_a_hundred_turns():
    load = {"load": {"type": "force", "body": "rocker", "at": "B", "value": [1000, 0, 0]}}
    result = oloid.simulate(build(four_bar(), forces=load), duration=100.0, steps=1237)
    assert result["residual"].max() < 1e-10
    assert abs(vectors(result, "coupler.B.") - vectors(result, "rocker.B.")).max() < 1e-10
    assert result["O.position"][-1] == pytest.approx(200 * math.pi, abs=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_a_rough_sketch_closes(seed):
    document, random = four_bar(start=math.pi / 2), np.random.default_rng(seed)
    del document["bodies"]["coupler"]["near"]
    true = {"crank": ([0, 0], 90), "coupler": ([0, 0.1], 31.41), "rocker": ([0.4, 0], 109.73)}
    for name, (position, angle) in true.items():
        position = (position + random.choice([-0.02, 0.02], 2)).tolist()
        document["bodies"][name]["pose"] = {
            "position": position,
            "rotation": f"{angle + random.choice([-15, 15])} deg",
        }
    assert math.degrees(oloid.assemble(build(document)).positions["C"]) == pytest.approx(109.7303, abs=5e-5)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_large_steps_keep_the_branch_at_any_size(scale):
    model = build(four_bar(*(scale * length for length in (0.4, 0.1, 0.35, 0.3))))
    angles = np.degrees(oloid.simulate(model, steps=4)["C.position"])
    assert_allclose(angles, [108.6293, 109.7303, 136.4688, 137.8028, 108.6293], rtol=0, atol=5e-5)


def test_a_planar_loop_in_space_names_what_is_indeterminate():
    diagnosis = oloid.check(build(four_bar()))
    assert (diagnosis.count, diagnosis.mobility, diagnosis.redundant) == (-2, 1, 3)
    assert set(diagnosis.indeterminate) == {
        f"{joint}.{part}" for joint in "OABC" for part in ("fz", "tx", "ty")
    }
    assert diagnosis.redundant_joints == list("OABC")


@pytest.mark.filterwarnings("ignore:.*within rounding")
@pytest.mark.parametrize(("offset", "mobility"), [(0, 1), (1e-3, 0), (1e-6, 0)])
def test_a_door_on_misaligned_hinges_does_not_move(offset, mobility):
    points = {"low": [0, 0, 0], "high": [offset, 0, 1.5]}
    door = {"points": points, "mass": 20, "com": [0.4, 0, 0.75], "inertia": [4, 5, 1]}
    bodies = {"ground": {"points": points}, "door": door}
    model = build(
        {"bodies": bodies, "joints": {name: hinge("ground", "door") for name in points}}, gravity=[0, -9, 0]
    )
    assert oloid.check(model).mobility == mobility
    assert (abs(oloid.simulate(model)["low.position"]).max() > 1e-9) == bool(mobility)


@pytest.mark.parametrize("degrees", [179, 180])
@pytest.mark.parametrize("in_a_loop", [False, True])
def test_a_weld_comes_upright(degrees, in_a_loop):
    bodies = {"part": {"pose": {"rotation": {"axis": "x", "angle": f"{degrees} deg"}}}}
    joints = (
        {"ball": {"type": "spherical", "bodies": ["ground", "part"], "at": [0, 0, 0]}} if in_a_loop else {}
    )
    joints["weld"] = {"type": "fixed", "bodies": ["ground", "part"], "at": [0, 0, 0]}
    assert_allclose(
        oloid.assemble(build({"bodies": bodies, "joints": joints})).poses["part"].rotation,
        np.eye(3),
        atol=1e-12,
    )


@pytest.mark.filterwarnings("ignore:.*passes a singular position")
@pytest.mark.parametrize("steps", [3, 36, 1080])
def test_a_parallelogram_stays_parallel(steps):
    document = four_bar(0.4, 0.1, 0.4, 0.1, start=math.radians(30), mass=1.0)
    result = oloid.simulate(build(document, gravity=[0, -9.81, 0]), duration=3.0, steps=steps)
    assert_allclose(result["C.position"], result["O.position"], rtol=0, atol=1e-10)
    assert_allclose(result["C.velocity"], math.tau, rtol=1e-9)
    assert_allclose(result["C.acceleration"], 0, atol=1e-5)
    # The three bars' centres rise as if 2 kg were at the crank's pin, also where it lies flat.
    assert_allclose(result["motor.effort"], 2 * 9.81 * 0.1 * np.cos(result["O.position"]), rtol=0, atol=1e-7)


def test_a_flat_start_is_called_singular():
    model = build(four_bar(0.4, 0.1, 0.4, 0.1))
    diagnosis = oloid.check(model)
    assert (diagnosis.mobility, diagnosis.redundant, diagnosis.singular_start) == (1, 3, True)
    assert "singular" in str(diagnosis)
    with pytest.warns(oloid.OloidWarning, match="start is singular"):
        result = oloid.simulate(model, steps=8)
    assert_allclose(result["C.position"], result["O.position"], rtol=0, atol=1e-9)
    assert_allclose(result["C.velocity"], math.tau, rtol=1e-8)


def test_a_crossed_parallelogram_stays_crossed():
    result = oloid.simulate(
        build(four_bar(0.4, 0.1, 0.4, 0.1, start=math.pi / 6, side=-1)), duration=2.0, steps=24
    )
    half = result["O.position"] / 2
    expected = -2 * np.unwrap(np.arctan2(5 * np.sin(half), 3 * np.cos(half)))
    assert_allclose(result["C.position"], expected, rtol=0, atol=1e-9)
    speed = -15 * math.tau / (25 * np.sin(half) ** 2 + 9 * np.cos(half) ** 2)
    assert_allclose(result["C.velocity"], speed, rtol=1e-8)


@pytest.mark.filterwarnings("ignore:.*within rounding")
@pytest.mark.parametrize("excess", [1e-3, 1e-6, 1e-9])
def test_a_near_miss_is_not_taken_for_a_change_point(excess):
    """With the rocker a little long this is a crank-rocker, which must stay on its own side."""
    lengths = 0.4, 0.1, 0.4, 0.1 + excess
    result = oloid.simulate(build(four_bar(*lengths, start=0.5)), steps=10)
    end = result["rocker.B.x"] + 1j * result["rocker.B.y"]
    assert_allclose(end, coupler_end(*lengths, result["O.position"]), rtol=0, atol=1e-10)


@pytest.mark.parametrize("shortfall", [1e-3, 1e-6, 1e-9])
def test_a_narrow_gap_in_the_range_is_not_jumped(shortfall):
    with pytest.raises(oloid.JamError) as caught:
        oloid.simulate(build(four_bar(0.4, 0.1, 0.4, 0.1 - shortfall, start=0.5)), steps=3)
    expected = math.acos((0.4**2 + 0.1**2 - (0.5 - shortfall) ** 2) / (2 * 0.4 * 0.1))
    assert caught.value.drive_positions["motor"] == pytest.approx(expected, abs=1e-6)


def test_a_loop_that_cannot_close_is_named_with_its_gap():
    document = four_bar(coupler=0.9, speed=None)
    del document["initial"]
    with pytest.raises(oloid.AssemblyError, match=r"joints O, A, B, C .* 100 mm") as caught:
        oloid.simulate(build(document))
    assert caught.value.exit_status == 1
    assert caught.value.assembly.open_joints == ("B",)


def test_a_lock_up_is_located_and_the_rows_before_it_are_kept():
    with pytest.raises(oloid.JamError, match=r"'motor' at 67\.9757°.*O, A, B, C") as caught:
        oloid.simulate(build(four_bar(0.4, 0.3, 0.2, 0.2)), steps=360)
    assert caught.value.time == pytest.approx(math.acos(0.375) / math.tau, abs=1e-9)
    result = caught.value.result
    assert (result.status, len(result.time)) == ("jammed", 68)
    assert result["residual"].max() < 1e-10


def test_holding_torque_in_a_loop():
    load = {"load": {"type": "torque", "body": "rocker", "value": [0, 0, 10]}}
    result = oloid.simulate(build(four_bar(start=math.pi / 2, speed=0.0), forces=load), steps=1)
    assert_allclose(result["motor.effort"], -2.90509, rtol=0, atol=5e-6)


def test_other_designs_keep_the_nominal_branch():
    document = four_bar(start=0.2)
    document["parameters"] = {"g": 0.4, "a": 0.1, "b": 0.35, "c": 0.3}
    for body, point, name in (
        ("ground", "C", "g"),
        ("crank", "A", "a"),
        ("coupler", "B", "b"),
        ("rocker", "B", "c"),
    ):
        document["bodies"][body]["points"][point] = [name, 0]
    model, random, assembled = build(document), np.random.default_rng(1), 0
    nominal = oloid.assemble(model)
    for g, a, b, c in random.uniform(0.02, 0.8, (150, 4)).tolist():
        if abs(b - c) + 1e-3 < abs(g - a * np.exp(0.2j)) < b + c - 1e-3:
            result = oloid.simulate(
                model.with_parameters(g=g, a=a, b=b, c=c), duration=1e-6, steps=1, like=nominal
            )
            end = complex(result["rocker.B.x"][0], result["rocker.B.y"][0])
            assert end == pytest.approx(coupler_end(g, a, b, c, 0.2), abs=1e-10)
            assembled += 1
    assert assembled > 50
