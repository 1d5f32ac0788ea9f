import json

import numpy as np
import pytest

import oloid
from specimens.rigs import DOWN, assert_close, block, build, chain, four_bar, hinge, pushed, rotor, run, slide
from support import run_cli

METHODS = pytest.mark.parametrize("method", ["auto", "implicit"])


def stopped(model, words, time, within=1e-6, method="auto"):
    """The run must stop at `time`, say so, and keep finite rows up to there."""
    with pytest.raises(oloid.MotionError, match=words) as caught:
        oloid.simulate(model, 3.0, 30, method=method)
    error, rows = caught.value, caught.value.result
    assert error.time == pytest.approx(time, abs=within)
    assert f"t = {error.time:.9g} s" in str(error)
    assert time - 0.1 - within <= rows.time[-1] <= time + within
    assert np.isfinite(rows.to_pandas().to_numpy()[:-1]).all()
    return rows


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (block(pushed(1), mass=0), "'block' at joint 'S'"),
        (rotor(inertia=0), "'rotor' at joint 'O'"),
        (build(bodies={"dust": {}}, gravity=DOWN), "'dust'"),
        (
            chain(30).with_changes(bodies={"bar29": {"mass": 0, "inertia": [0, 0, 0]}}),
            "'bar29' at joint 'J29'",
        ),
    ],
)
def test_degree_of_freedom_with_no_inertia(model, words):
    with pytest.raises(oloid.InputError, match=f"t = 0 s.*no inertia.*{words}"):
        oloid.simulate(model)


def test_degree_of_freedom_that_loses_its_inertia_on_the_way():
    """A point mass on a driven slide reaches the axis of a free, massless turntable."""
    model = build(
        bodies={"table": {}, "bead": {"mass": 1}},
        joints={"O": hinge("ground", "table", at=[0, 0, 0]), "S": slide("table", "bead", at=[0, 0, 0])},
        drives={"winch": {"joint": "S", "speed": -1, "start": 1.25}},
        initial={"O": {"velocity": 1}},
    )
    stopped(model, "'table' at joint 'O'", 1.25, 1e-3)


@pytest.mark.parametrize("part", ["position", "velocity"])
def test_start_that_contradicts_the_joints(part):
    with pytest.raises(oloid.AssemblyError, match="'O'.*'C'|O.*C"):
        oloid.simulate(four_bar(initial={"O": {part: 1}, "C": {part: 0.2}}))


def test_initial_velocity_that_contradicts_a_drive():
    with pytest.raises(oloid.OloidError, match="'C'"):
        oloid.simulate(four_bar(drives={"motor": {"joint": "O", "speed": 1}}, initial={"C": {"velocity": 5}}))


@METHODS
def test_force_that_becomes_nan(method):
    rows = stopped(block(pushed("3*sqrt(1.25 - t)")), "force 'push'", 1.25, method=method)
    assert_close(rows["S.velocity"], 1.25**1.5 - (1.25 - rows.time) ** 1.5)


def test_force_that_is_nan_from_the_start():
    with pytest.raises(oloid.MotionError, match="t = 0 s force 'push'"):
        oloid.simulate(block(pushed("log(S.position - 1)")))


def test_force_that_becomes_nan_in_inverse_dynamics():
    drives = {"ram": {"joint": "S", "speed": 1}}
    stopped(block(pushed("sqrt(1.25 - t)"), drives=drives), "force 'push'", 1.25)


@METHODS
def test_motion_that_blows_up(method):
    rows = stopped(block(pushed("2*S.velocity^2"), velocity=0.8), "joint 'S'|'push'", 1.25, method=method)
    assert_close(rows["S.velocity"], 0.8 / (1 - 0.8 * rows.time))


@METHODS
def test_force_with_a_pole(method):
    stopped(block(pushed("1/(1.25 - t)^2")), "joint 'S'|'push'", 1.25, method=method)


@METHODS
def test_sign_of_the_velocity_chatters_and_points_to_friction(method):
    stopped(
        block(pushed("-2*sign(S.velocity)"), velocity=1.25), "(?s)'push'.*type: friction", 1.25, method=method
    )


def test_drive_that_jumps():
    stopped(block(drives={"ram": {"joint": "S", "position": "if(t < 1.25, 0, 1)"}}), "'ram' jumps", 1.25)


def test_self_locking_friction_is_named():
    friction = {"f": {"type": "friction", "joint": "O", "coefficient": 3, "radius": 0.5}}
    with pytest.raises(oloid.MotionError, match="friction 'f'"):
        oloid.simulate(rotor(friction, 0.25, com=(0.5, 0), velocity=5.0))


def test_hopelessly_fast_vibration_stops_with_a_message():
    spring = {"k": {"type": "joint_spring", "joint": "S", "stiffness": 1e22}}
    with pytest.raises(oloid.MotionError, match="joint 'S'"):
        run(block(spring, position=0.1), 3.0)


def test_command_keeps_the_rows_before_a_failure(tmp_path):
    block(pushed("sqrt(0.55 - t)")).save(tmp_path / "nan.yaml")
    outcome = run_cli("run", tmp_path / "nan.yaml", "--steps", 10, "--out", tmp_path)
    assert outcome.status == 1
    assert "nan.yaml:" in outcome.err
    assert len((tmp_path / "results.csv").read_text().splitlines()) == 7
    assert json.loads((tmp_path / "summary.json").read_text())["status"] == "failed"
