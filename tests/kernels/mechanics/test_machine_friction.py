"""Static limits, thrust, tilting, threads, clutches and self-locking, against the textbook formulas."""

import numpy as np
import pytest

import oloid
from specimens.rigs import (
    DOWN,
    G,
    assert_close,
    block,
    build,
    hinge,
    parallelogram,
    pushed,
    rotor,
    run,
    slide,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*leave these impulses out")


def friction(joint, **values):
    return {"f": {"type": "friction", "joint": joint, **values}}


def kinds(result):
    return [note.kind for note in result.notes]


@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_a_block_holds_to_its_static_limit_and_then_slides_at_the_lower_one(method):
    forces = pushed("4*t", **friction("S", coefficient={"static": 0.5, "sliding": 0.2}))
    result = run(block(forces, gravity=[0, -10, 0]), 4.0, steps=41, method=method)
    t = result.time
    assert_close(result["S.velocity"], np.where(t < 2.5, 0, t**2 - 2.5**2 - 2 * (t - 2.5)))
    assert_close(result["f.effort"], np.where(t < 2.5, -4 * t, -4), 1e-9)
    assert result.measure("min(f.effort)") == pytest.approx(-10, rel=1e-8)


def test_stick_slip_under_a_steady_pull_has_the_known_period():
    """It sticks for 2ΔF/(k·v), and slips for (2π − 2·atan(ΔF·ω/(k·v)))/ω."""
    forces = pushed("200*(0.05*t - S.position)", **friction("S", constant={"static": 6, "sliding": 4}))
    period = 2 * 2 / 10 + (2 * np.pi - 2 * np.arctan(2 * 10 / 10)) / 10
    result = run(block(forces), 0.6 + 3 * period, steps=1)
    assert_close(result.at(0.6 + period * np.arange(4))["S.position"], 0.05 * period * np.arange(4))


def test_the_frictions_of_one_loop_fall_together():
    pair = {"static": 0.25, "sliding": 0.1}
    forces = {f"f{joint}": friction(joint, constant=pair)["f"] for joint in "OABC"}
    result = run(parallelogram(forces=pushed("t", "O", **forces), initial={"O": {"position": -2.0}}), 1.4, 13)
    t = result.time
    assert_close(result["O.velocity"], np.where(t < 1, 0, 2.4 * ((t**2 - 1) / 2 - 0.4 * (t - 1))))


def test_a_drive_that_breaks_friction_loose_is_told_what_that_takes():
    drive = {"ram": {"joint": "S", "position": "t^3"}}
    forces = friction("S", coefficient={"static": 0.5, "sliding": 0.2})
    (note,) = oloid.simulate(block(forces, gravity=[0, -10, 0], drives=drive)).notes
    assert note.kind == "breakaway" and "needs 10 N" in note.text


def test_a_turntable_is_slowed_by_its_thrust_face():
    forces = friction("O", coefficient=0.1, thrust_radius=0.04)
    result = run(rotor(forces, mass=10, velocity=1.0, gravity=[0, 0, -G]), 2.0)
    assert_close(result["O.velocity"], np.maximum(1 - 0.08 * G * result.time, 0))
    assert not result.notes


def test_friction_that_counts_none_of_the_load_is_named():
    model = rotor(friction("O", coefficient=0.1, radius=0.04), mass=10, velocity=1.0, gravity=[0, 0, -G])
    with pytest.warns(oloid.OloidWarning, match=r"(?s)never acts.*98.1 N of thrust.*`thrust_radius`"):
        assert kinds(oloid.simulate(model)) == ["idle friction"]
    with pytest.warns(oloid.OloidWarning, match="never acts: joint 'S' carries no load"):
        oloid.simulate(block(friction("S", coefficient=0.3), velocity=1.0))


def test_friction_that_counts_part_of_the_load_says_so():
    model = rotor(friction("O", coefficient=0.1, radius=0.04), mass=10, velocity=1.0, gravity=[0, -3, -4])
    (note,) = oloid.simulate(model).notes
    assert not note.warning and "also carries 40 N of thrust" in note.text


@pytest.mark.parametrize(("overhang", "bearing_loads"), [(0.01, 1.0), (0.15, 3.0)])
def test_an_overhung_wheel_loads_both_ends_of_its_bearing(overhang, bearing_loads):
    forces = friction("O", coefficient=0.1, radius=0.02, tilt_radius=0.05)
    result = run(rotor(forces, mass=10, com=(0, 0, overhang), velocity=5.0, gravity=DOWN), 1.0)
    assert_close(result["f.effort"], -0.1 * 0.02 * 10 * G * bearing_loads, 1e-10)


@pytest.mark.parametrize("arm", [0.05, 0.19, 0.21, 1.0])
def test_a_bracket_on_a_post_locks_beyond_the_known_overhang(arm):
    """A sleeve of length L holds a load that hangs further out than L/2µ."""
    model = build(
        bodies={"bracket": {"mass": 3}},
        joints={"S": slide("ground", "bracket", "y", at=[0, 0, 0])},
        forces=friction("S", coefficient=0.2, tilt_radius=0.04)
        | {"load": {"type": "force", "body": "bracket", "at": [arm, 0, 0], "value": [0, -3 * G, 0]}},
    )
    result = run(model, 0.5)
    assert_close(result["S.position"], -G * max(1 - arm / 0.2, 0) * result.time**2 / 2, 1e-10)


def test_a_slide_that_is_twisted_rubs_on_both_faces():
    forces = friction("S", coefficient=0.2, twist_radius=0.05)
    forces["twist"] = {"type": "torque", "body": "block", "value": [3, 0, 0]}
    assert_close(run(block(forces, velocity=10.0), 1.0)["f.effort"], -0.2 * 3 / 0.05, 1e-10)


def jack(pitch=0.004, mass=500, **sections):
    return build(
        gravity=[0, 0, -G],
        bodies={"screw": {"mass": mass, "inertia": [0.05, 0.05, 0.01]}},
        joints={
            "T": {
                "type": "screw",
                "bodies": ["ground", "screw"],
                "at": [0, 0, 0],
                "axis": "z",
                "pitch": pitch,
            }
        },
        **sections,
    )


@pytest.mark.parametrize("pitch", [0.004, -0.004, 0.03])
@pytest.mark.parametrize("way", [1, -1], ids=["raising", "lowering"])
@pytest.mark.parametrize("flanks", [0, 30, 60])
def test_a_power_screw_needs_the_textbook_torque(pitch, way, flanks):
    forces = friction("T", coefficient=0.15, radius=0.009, thrust_radius=0.02, thread_angle=f"{flanks} deg")
    turn = way * np.sign(pitch)
    result = run(jack(pitch, forces=forces, drives={"motor": {"joint": "T", "speed": turn}}), 1.0)
    lead_angle = np.arctan(abs(pitch) / (2 * np.pi * 0.009))
    friction_angle = np.arctan(0.15 / np.cos(np.arctan(np.tan(np.radians(flanks / 2)) * np.cos(lead_angle))))
    torque = 500 * G * (0.009 * np.tan(friction_angle + way * lead_angle) + 0.15 * 0.02)
    assert_close(result["motor.effort"], turn * torque, 1e-10)


@pytest.mark.parametrize("coefficient", [0.03, 0.0706, 0.0709, 0.15])
def test_a_jack_runs_down_only_if_its_lead_angle_exceeds_the_friction_angle(coefficient):
    model = jack(forces=friction("T", coefficient=coefficient, radius=0.009))
    lead = 0.004 / (2 * np.pi)
    arm = 0.009 * np.tan(max(np.arctan(lead / 0.009) - np.arctan(coefficient), 0))
    result = run(model, 0.1)
    assert_close(result["T.acceleration"], -500 * G * arm / (0.01 + 500 * lead * arm), 1e-9)
    if not arm:
        assert oloid.equilibrium(model)["T.position"] == 0


def test_a_clutch_that_closes_brings_two_shafts_to_one_speed():
    wheel = {"mass": 1, "inertia": [1, 1, 1]}
    model = build(
        bodies={"motor": wheel, "load": wheel | {"inertia": [3, 3, 3]}},
        joints={"M": hinge("ground", "motor", at=[0, 0, 0]), "C": hinge("motor", "load", at=[0, 0, 0])},
        forces=friction("C", constant="12 N*m/s*(t - 1 s)"),
        initial={"M": {"velocity": 8}, "C": {"velocity": -8}},
    )
    result = run(model, 3.0)
    assert_close(result["load.wz"], 2 * np.clip(result.time - 1, 0, 1) ** 2)
    assert_close(result["energy.dissipated"][-1], 24)


def test_a_brake_that_lets_go_drops_its_load():
    result = run(block(friction("S", constant="if(t < 1, 100, 5)"), axis="y", gravity=DOWN), 2.0, steps=7)
    assert_close(result["S.position"], -(G - 2.5) * np.maximum(result.time - 1, 0) ** 2 / 2)


def deck(coefficient, speed, duration):
    """A shoe on the floor holds a deck up through a link of 1 m, which starts 20° above the floor."""
    return build(
        gravity=DOWN,
        bodies={
            "shoe": {},
            "link": {"points": {"A": [0, 0], "B": [1, 0]}, "near": {"A": [-0.9, 0], "B": [0, 0.3]}},
            "deck": {"mass": 100},
        },
        joints={
            "X": slide("ground", "shoe", at=[0, 0, 0]),
            "A": hinge("shoe", "link", at=[0, 0, 0]),
            "B": hinge("link", "deck", at=["B", [0, 0, 0]]),
            "Y": slide("ground", "deck", "y", at=[0, 0, 0]),
        },
        forces=friction("Y", coefficient=coefficient),
        drives={"ram": {"joint": "X", "start": -np.cos(np.radians(20)), "speed": speed}},
        simulation={"duration": duration},
    )


@pytest.mark.parametrize("coefficient", [0.15, 0.5, 3.0])
def test_friction_that_helps_never_locks(coefficient):
    result = oloid.simulate(deck(coefficient, -0.001, 59.0), steps=20)
    height, reach = result["Y.position"], -result["X.position"]
    weight = 100 * (G - 1e-6 / height**3)
    assert_close(result["ram.effort"], weight / (height / reach + coefficient), 1e-9)


def test_friction_locks_where_no_force_could_move_the_load():
    assert oloid.simulate(deck(0.36, 0.001, 1.0)).status == "ok"  # tan 20° = 0.364
    with pytest.raises(oloid.MotionError, match="'f' is self-locking"):
        oloid.simulate(deck(0.37, 0.001, 1.0))


def test_equilibrium_stops_at_the_edge_of_the_friction():
    forces = friction("S", coefficient={"static": 0.3, "sliding": 0.25})
    forces["k"] = {"type": "joint_spring", "joint": "S", "stiffness": 40}
    rest = oloid.equilibrium(block(forces, axis=[4, -3, 0], gravity=DOWN))
    assert_close(rest["S.position"], 2 * G * (0.6 - 0.25 * 0.8) / 40, 1e-10)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"constant": {"static": 1, "sliding": 2}}, "1 is below the sliding value"),
        ({"constant": {"static": 1}}, "'sliding' is missing"),
        ({"constant": {"static": 2, "kinetic": 1}}, "unknown key 'kinetic'"),
        ({"constant": -1}, "negative"),
        ({"constant": "O.force"}, "reactions and efforts depend on the forces"),
        ({"coefficient": 0.1}, "needs the pin's radius"),
        ({"coefficient": 0.1, "radius": 0.01, "thread_angle": "30 deg"}, "not a screw"),
        ({"coefficient": 0.1, "radius": 0.01, "twist_radius": 0.01}, "on a turning joint"),
        ({"constant": 1, "thrust_radius": 0.01}, "without a coefficient"),
    ],
)
def test_mistakes(keys, words):
    with pytest.raises(oloid.InputError, match=words):
        rotor(friction("O", **keys))
