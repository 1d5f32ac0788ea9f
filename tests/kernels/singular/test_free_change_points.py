"""Free mechanisms that start in a singular position, or swing slowly through one."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import oloid
from specimens.linkages import build, hinge

pytestmark = pytest.mark.filterwarnings("ignore:.*the start is singular")

G = 9.81


def flat_cranks(count=2, gravity=(0, -G, 0), **sections):
    """Parallel bars of 1 m and 1 kg under a rod of 1 kg, drawn flat."""
    bodies = {
        "ground": {"points": {f"O{k}": [2 * k, 0] for k in range(count)}},
        "rod": {"points": {f"A{k}": [2 * k + 1, 0] for k in range(count)}, "mass": 1, "com": [count, 0]},
    }
    joints = {}
    for k in range(count):
        points = {f"O{k}": [2 * k, 0], f"A{k}": [2 * k + 1, 0]}
        bodies[f"crank{k}"] = {
            "points": points,
            "mass": 1,
            "com": [2 * k + 0.5, 0],
            "inertia": [0, 1 / 12, 1 / 12],
        }
        joints |= {f"O{k}": hinge("ground", f"crank{k}"), f"A{k}": hinge(f"crank{k}", "rod")}
    return build({"bodies": bodies, "joints": joints, "gravity": list(gravity)}, **sections)


def assert_swings_as_a_pendulum(result, count, pull, start):
    rate = G * (count / 2 + 1) / (count / 3 + 1)
    exact = solve_ivp(
        lambda _, y: [y[1], -rate * pull(y[0])],
        (0, result.end),
        start,
        "DOP853",
        result.time,
        rtol=1e-12,
        atol=1e-14,
    )
    for k in range(count):
        assert np.abs(result[f"O{k}.position"] - exact.y[0]).max() < 1e-7
    assert result["residual"].max() < 1e-10


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_release_from_flat(count, method):
    result = oloid.simulate(flat_cranks(count), duration=1.0, steps=50, method=method)
    assert_swings_as_a_pendulum(result, count, np.cos, [0, 0])


@pytest.mark.parametrize(
    "initial", [{"O0": {"velocity": 1}}, {"rod": {"velocity": [0, 1, 0], "angular_velocity": [0, 0, 0]}}]
)
def test_throw_from_flat(initial):
    result = oloid.simulate(flat_cranks(initial=initial), duration=1.0, steps=50)
    assert_swings_as_a_pendulum(result, 2, np.cos, [0, 1])


@pytest.mark.parametrize("degrees", [0.1, 0.5, 1, 3, 10])
def test_small_swing_about_flat_keeps_its_branch(degrees):
    start = {"position": f"{degrees} deg"}
    model = flat_cranks(gravity=(G, 0, 0), initial={"O0": start, "O1": start})
    assert_swings_as_a_pendulum(oloid.simulate(model, duration=10.0), 2, np.sin, [np.radians(degrees), 0])


def test_three_cranks_drawn_flat_can_move():
    diagnosis = oloid.check(flat_cranks(3))
    assert (diagnosis.mobility, diagnosis.redundant, diagnosis.singular_start) == (1, 7, True)


def test_velocities_that_fit_neither_branch_are_refused():
    with pytest.raises(oloid.AssemblyError, match="contradicts the joints"):
        oloid.simulate(flat_cranks(initial={"O0": {"velocity": 1}, "O1": {"velocity": 5}}))


def test_impact_in_a_change_point_is_refused_by_name():
    start = {"position": "45 deg"}
    model = flat_cranks(
        initial={"O0": start, "O1": start}, forces={"end": {"type": "stop", "joint": "O0", "lower": 0}}
    )
    with pytest.raises(oloid.JamError, match="the stop 'end' in a singular position"):
        oloid.simulate(model, duration=1.0)
