"""The translation to PyBullet, and the verdicts that come of it."""

import json
import subprocess
import sys

import pytest

import oloid
from support import run_cli

pytest.importorskip("pybullet")

from oloid.validation.bullet import convergence  # noqa: E402

BLOCK = (
    "mass: 2, com: [0.05, 0.02, -0.03], inertia: [[0.03, 0.004, 0], [0.004, 0.04, 0.002], [0, 0.002, 0.05]]"
)
START = "gravity: [1, -9.81, 2]\nsimulation: {duration: 0.4}\n"


def against_pybullet(model):
    return oloid.validate(model, {}, engine="pybullet")


def assert_converges(validation):
    assert validation.passed, str(validation)
    moving = [comparison for comparison in validation if comparison.relative_error > 1e-6]
    assert moving
    for comparison in moving:
        assert comparison.convergence[-1] < 0.4 * comparison.convergence[-3], str(validation)


@pytest.mark.parametrize(
    "name", ["tumbling-machine", "spherical-crank", "hydropulsator", "needle-drive", "slider-crank"]
)
def test_the_published_mechanisms_pass_and_the_difference_shrinks(name):
    model = oloid.load(name).with_changes(simulation={"duration": None})
    validation = against_pybullet(model)
    assert_converges(validation)
    assert {f"{drive}.effort" for drive in model.drives} <= {comparison.quantity for comparison in validation}


@pytest.mark.parametrize(
    ("change", "failing"),
    [({"DF": 0.39 * 1.0002}, "PyBullet: points"), ({"rocker_mass": 16.0}, "PyBullet: effort of motor")],
)
def test_pybullet_disagrees_with_a_simulation_of_other_sizes(monkeypatch, change, failing):
    model, run = oloid.load("hydropulsator"), convergence.run_in_pybullet
    other_start = oloid.simulate(model.with_parameters(**change)).at([0.0])
    monkeypatch.setattr(convergence, "run_in_pybullet", lambda _, *rest: run(other_start, *rest))
    comparison = against_pybullet(model)[failing]
    assert comparison.verdict == "FAIL"
    assert "does not shrink" in comparison.remark


def test_a_run_too_short_for_pybullet_is_told_from_a_disagreement(monkeypatch):
    monkeypatch.setattr(convergence, "_MOST_STEPS", 10_000)
    model = oloid.load("four-bar").with_changes(simulation={"duration": "1 ms"})
    assert "try a longer duration" in against_pybullet(model)["PyBullet: effort of motor"].remark


@pytest.mark.parametrize("bodies", ["ground, arm", "arm, ground"])
@pytest.mark.parametrize(
    "joint",
    [
        "type: cylindrical, axis: [1, 2, 2]",
        "type: screw, axis: [1, 2, 2], pitch: 0.3",
        "type: universal, axis: [x, z]",
        "type: planar, axis: [0, 3, 4]",
        "type: spherical",
    ],
)
def test_every_kind_of_joint_moves_freely(joint, bodies):
    text = (
        f"bodies: {{arm: {{{BLOCK}}}}}\njoints: {{J: {{{joint}, bodies: [{bodies}], at: [0.1, 0.2, 0]}}}}\n"
    )
    assert_converges(against_pybullet(oloid.loads(START + text)))


def test_a_flying_body_with_springs_loads_and_a_rod():
    text = f"""
bodies:
  kite: {{{BLOCK}}}
  tail: {{{BLOCK}}}
  weight: {{mass: 1, com: [0.1, 0.1, 0], inertia: [0.01, 0.01, 0.01]}}
joints:
  rod: {{type: distance, bodies: [kite, tail], at: [[0, 0, 0], [0.3, 0.1, 0.1]]}}
  weld: {{type: fixed, bodies: [weight, tail], at: [0, 0, 0]}}
initial: {{kite: {{velocity: [1, 0, 0], angular_velocity: [1, 2, 3]}}}}
forces:
  tether: {{type: spring, bodies: [ground, kite], at: [[0, 1, 0], [0.1, 0, 0]], stiffness: 80, damping: 2}}
  gust: {{type: force, body: tail, at: [0.2, 0, 0], value: [3*sin(5*t), -2*tail.vy, 0]}}
  twist: {{type: torque, body: kite, value: [0.2, 0, -0.1*kite.wz], axes: body}}
"""
    assert_converges(against_pybullet(oloid.loads(START + text)))


def test_gears_friction_and_a_load_that_jumps():
    text = f"""
bodies: {{pinion: {{{BLOCK}}}, wheel: {{{BLOCK}}}}}
joints:
  P: {{type: revolute, bodies: [ground, pinion], at: [0, 0, 0], axis: z}}
  W: {{type: revolute, bodies: [wheel, ground], at: [0.2, 0, 0], axis: x}}
couplings: {{mesh: {{type: gear, joints: [P, W], teeth: [20, 50]}}}}
drives: {{motor: {{joint: P, position: 5*t + 4*t^2}}}}
forces:
  rubbing: {{type: friction, joint: W, constant: 0.5, viscous: 0.1}}
  seal: {{type: friction, joint: P, constant: 0.2}}
  coil: {{type: joint_spring, joint: W, stiffness: 2, rest_position: 0.1}}
  kick: {{type: joint, joint: W, value: 'if(t >= 0.2, 3, 0)'}}
"""
    assert_converges(against_pybullet(oloid.loads(START + text)))


def test_a_loop_that_does_not_pass_through_the_ground():
    text = f"""
bodies:
  arm: {{{BLOCK}}}
  crank: {{{BLOCK}}}
  coupler: {{}}
  rocker: {{{BLOCK}}}
joints:
  swing: {{type: revolute, bodies: [ground, arm], at: [0, 0, 0], axis: y}}
  O: {{type: revolute, bodies: [arm, crank], at: [0, 0, 0], axis: z}}
  A: {{type: revolute, bodies: [crank, coupler], at: [0.1, 0, 0], axis: z}}
  B: {{type: revolute, bodies: [coupler, rocker], at: [0.3, 0.28, 0], axis: z}}
  C: {{type: revolute, bodies: [arm, rocker], at: [0.4, 0, 0], axis: z}}
drives: {{slew: {{joint: swing, speed: 3}}, motor: {{joint: O, speed: 10}}}}
"""
    assert_converges(against_pybullet(oloid.loads(START + text)))


def test_a_mechanism_a_thousand_times_smaller():
    model = oloid.load("spherical-crank", R="0.06 mm")
    assert_converges(against_pybullet(model))


def test_a_short_comparison_leaves_the_checks_their_whole_turn():
    validation = oloid.validate(oloid.load("slider-crank"), engine="pybullet", duration="50 ms")
    assert validation.passed, str(validation)
    assert validation["PyBullet: points"].curves.time[-1] == pytest.approx(0.05)


def test_what_it_cannot_express_is_named():
    forces = {
        "bump": {"type": "stop", "joint": "slide", "upper": 1},
        "rub": {"type": "friction", "joint": "slide", "coefficient": 0.1},
    }
    with pytest.raises(oloid.InputError, match="cannot express end stop bump, friction rub"):
        against_pybullet(oloid.load("slider-crank").with_changes(forces=forces))


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pybullet", None)
    outcome = run_cli("validate", "slider-crank", "--engine", "pybullet")
    assert outcome.status == 2
    assert 'pip install ".[pybullet]"' in outcome.err


def test_pybullet_prints_nothing_of_its_own():
    command = [sys.executable, "-m", "oloid", "validate", "spherical-crank", "--engine", "pybullet", "--json"]
    process = subprocess.run(command, capture_output=True, text=True)
    assert json.loads(process.stdout)["passed"]
    assert "bullet" not in process.stderr.lower()


def test_a_ramp_that_ends_with_the_run_is_no_miss():
    text = f"""
bodies: {{arm: {{{BLOCK}}}}}
joints: {{O: {{type: revolute, bodies: [ground, arm], at: [0, 0, 0], axis: z}}}}
drives: {{motor: {{joint: O, position: "step(t, 0, 0, 0.4, 1)"}}}}
"""
    validation = against_pybullet(oloid.loads(START + text))
    assert validation.passed, str(validation)


def test_a_structure_that_cannot_move_passes():
    text = f"bodies: {{post: {{{BLOCK}}}}}\njoints: {{foot: {{type: fixed, bodies: [ground, post]}}}}"
    assert against_pybullet(oloid.loads(START + text)).passed
