"""Runs that start, end, turn round or wait exactly in a singular position."""

import math

import numpy as np
import pytest

import oloid
from specimens.linkages import build, four_bar, hinge

pytestmark = pytest.mark.filterwarnings("ignore:.*the start is singular")

# Laws of the crank's angle, with their durations. The linkages below are flat at every half turn.
LAWS = [
    ("2*pi*t", 2),
    ("pi/2 + pi*t", 0.5),
    ("t^2", 2),
    ("t^3", 1),
    ("1 - cos(t)", 7),
    ("step(t, 0, 0, 1, 2*pi)", 1),
    ("step(t, 1, 0, 2, 1)", 3),
    ("step(t, 0, 0.5, 1, pi) + step(t, 2, 0, 3, pi)", 4),
    ("step(t, 0, 0.5, 1, pi) - step(t, 2, 0, 3, 1)", 3),
    ("pi/2 + pi/2*sin(t)", math.pi / 2),
    ("pi/2 + pi/2*sin(t)", 6),
    ("pi/2 + (t - sin(t))/4", math.tau),
    ("pi/2 + (t - sin(t))/4", 9),
    ("min(0.5 + t, pi) + max(t - 4, 0)", 5),
]


def driven(lengths, law, joint_at, lead=0.05):
    """A four-bar with bars of 1 kg, whose rough poses lie a little way along the wanted branch."""
    document = four_bar(*lengths, start=0.5, mass=1.0) | {
        "drives": {"motor": {"joint": "O", "position": law}}
    }
    crank = build({"bodies": {"crank": {}}, "joints": {"O": hinge("ground", "crank", at=[0, 0])}})
    alone = crank.with_changes(drives=document["drives"])
    angle = oloid.assemble(alone).positions["O"] + lead
    pin, joint = lengths[1] * np.exp(1j * angle), joint_at(angle)
    near = {"A": [float(pin.real), float(pin.imag)], "B": [float(joint.real), float(joint.imag)]}
    document["bodies"]["coupler"]["near"] = near
    return build(document, gravity=[0, -9.81, 0])


def parallelogram(law):
    return driven((0.4, 0.1, 0.4, 0.1), law, lambda angle: 0.4 + 0.1 * np.exp(1j * angle))


@pytest.mark.filterwarnings("ignore:.*passes a singular position", "ignore:.*'motor' jumps 2 times")
@pytest.mark.parametrize(("law", "duration"), LAWS)
def test_parallelogram_stays_parallel(law, duration):
    result = oloid.simulate(parallelogram(law), duration=float(duration), steps=200)
    for part, allowed in (("position", 1e-11), ("velocity", 1e-9), ("acceleration", 1e-6)):
        assert np.abs(result[f"C.{part}"] - result[f"O.{part}"]).max() < allowed
    torque = (0.02 / 3 + 0.01) * result["O.acceleration"] + 9.81 * 0.2 * np.cos(result["O.position"])
    assert np.abs(result["motor.effort"] - torque).max() < 1e-8
    assert result.measure("max(abs(C.acceleration - O.acceleration))") < 1e-6
    assert result["residual"].max() < 1e-10


@pytest.mark.filterwarnings("ignore:.*passes a singular position", "ignore:.*'motor' jumps 2 times")
@pytest.mark.parametrize(("law", "duration"), LAWS)
def test_kite_keeps_its_curved_branch(law, duration):
    def joint_at(angle):
        return (0.1 * np.cos(angle / 2) + np.sqrt(0.04 - 0.01 * np.sin(angle / 2) ** 2)) * np.exp(
            0.5j * angle
        )

    result = oloid.simulate(
        driven((0.1, 0.1, 0.2, 0.2), law, joint_at, 0), duration=float(duration), steps=200
    )
    angle, joint = result["O.position"], result["rocker.B.x"] + 1j * result["rocker.B.y"]
    assert np.abs(joint - joint_at(angle)).max() < 1e-11
    velocity = (joint_at(angle + 1e-5) - joint_at(angle - 1e-5)) / 2e-5 * result["O.velocity"]
    assert np.abs(result["rocker.B.vx"] + 1j * result["rocker.B.vy"] - velocity).max() < 1e-8


def test_orientation_is_right_where_its_quaternion_changes_sign():
    result = oloid.simulate(parallelogram("pi/2 + pi*t"), duration=2.0, steps=4)
    assert np.abs(result.pose("rocker")[1][1] - np.diag([-1, -1, 1])).max() < 1e-11


def test_parallelogram_that_carries_a_pendulum_ends_flat():
    model = parallelogram("pi/2 + pi*t").with_changes(
        bodies={"bob": {"points": {"A": [0, 0]}, "mass": 1, "com": [0, -0.2], "inertia": [1e-3] * 3}},
        joints={"P": hinge("coupler", "bob", at="A")},
    )
    for duration in (0.5, 1.5):
        result = oloid.simulate(model, duration=duration, steps=10)
        assert np.abs(result["C.velocity"] - math.pi).max() < 1e-8


def pushed(law):
    """A slider-crank that is driven at its slider."""
    bodies = {
        "ground": {"points": {"O": [0, 0]}},
        "crank": {"points": {"O": [0, 0], "A": [0.1, 0]}, "near": {"A": [0, 0.1]}},
        "rod": {"points": {"A": [0, 0], "B": [0.3, 0]}, "near": {"B": [0.3, 0]}},
        "slider": {"points": {"B": [0, 0]}, "mass": 1},
    }
    joints = {"O": hinge("ground", "crank"), "A": hinge("crank", "rod"), "B": hinge("rod", "slider")}
    joints["S"] = {"type": "prismatic", "bodies": ["ground", "slider"], "at": ["O", "B"], "axis": "x"}
    return build({"bodies": bodies, "joints": joints, "drives": {"ram": {"joint": "S", "position": law}}})


@pytest.mark.parametrize("duration", [math.pi / 2, 3.0, 1.5 * math.pi])
def test_slider_turns_the_crank_through_and_into_dead_centres(duration):
    result = oloid.simulate(pushed("-0.1*sin(t) + sqrt(0.09 - 0.01*cos(t)^2)"), duration=duration, steps=60)
    assert np.abs(result["O.position"] - math.pi / 2 - result.time).max() < 1e-10
    assert np.abs(result["O.velocity"] - 1).max() < 1e-8


def test_slider_that_runs_into_a_dead_centre_at_speed_jams():
    with pytest.raises(oloid.JamError, match="locks up") as raised:
        oloid.simulate(pushed("0.3 + 0.1*t"), duration=1.2)
    assert raised.value.time == pytest.approx(1, abs=1e-9)


def test_rigid_stop_in_a_change_point_is_named():
    model = parallelogram("pi/2 + t").with_changes(
        forces={"end": {"type": "stop", "joint": "C", "upper": "pi"}}
    )
    with pytest.raises(oloid.JamError, match="the stop 'end'") as raised:
        oloid.simulate(model, duration=3.0)
    assert raised.value.time == pytest.approx(math.pi / 2, abs=1e-6)


def test_links_a_micrometre_off_jam_even_where_the_drive_creeps():
    law = "pi/2 + (t - sin(t))/4"
    model = driven((0.4, 0.1, 0.4 - 1e-6, 0.1), law, lambda angle: 0.4 + 0.1 * np.exp(1j * angle))
    with pytest.raises(oloid.JamError) as raised:
        oloid.simulate(model, duration=9.0)
    limit = math.acos((0.4**2 + 0.1**2 - (0.5 - 1e-6) ** 2) / (2 * 0.4 * 0.1))
    assert raised.value.drive_positions["motor"] == pytest.approx(limit, abs=1e-8)


def test_what_grows_without_bound_at_a_jam_has_no_peak():
    with pytest.raises(oloid.JamError) as raised:
        oloid.simulate(pushed("0.3 + 0.1*t"), duration=1.2)
    result = raised.value.result
    assert math.isnan(result.measure("max(abs(O.velocity))"))
    assert math.isnan(result.measure("max(abs(O.acceleration))"))
    assert result.measure("max(S.velocity)") == pytest.approx(0.1)
    assert result.measure("max(S.position)") == pytest.approx(0.4)


def test_slider_cannot_be_thrown_from_a_dead_centre():
    initial = {"O": {"position": 0}, "S": {"velocity": 1}}
    model = pushed("0").with_changes(
        drives=None, initial=initial, bodies={"crank": {"mass": 1, "com": [0.05, 0]}}
    )
    with pytest.raises(oloid.AssemblyError, match="velocity of 'S' contradicts the joints"):
        oloid.simulate(model)
