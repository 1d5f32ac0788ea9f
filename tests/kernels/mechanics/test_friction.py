import numpy as np
import pytest

from specimens.rigs import DOWN, G, assert_close, block, build, hinge, parallelogram, rotor, run, slide

METHODS = pytest.mark.parametrize("method", ["explicit", "implicit"])


def friction(joint, **values):
    return {"type": "friction", "joint": joint, **values}


def push(joint, value):
    return {"type": "joint", "joint": joint, "value": value}


@METHODS
def test_block_slides_to_rest_and_stays(method):
    result = run(block({"f": friction("S", coefficient=0.3)}, velocity=3.0, gravity=DOWN), 2.0, method=method)
    stop = 3 / (0.3 * G)
    t = np.minimum(result.time, stop)
    assert_close(result["S.position"], 3 * t - 0.15 * G * t**2, 1e-10)
    assert_close(result["f.effort"], np.where(result.time < stop, -0.6 * G, 0), 1e-10)
    assert_close(result["energy.dissipated"][-1], 9)


@pytest.mark.parametrize("coefficient", [0.2, 0.749, 0.751, 2.0])
def test_block_on_a_slope(coefficient):
    model = block({"f": friction("S", coefficient=coefficient)}, axis=[4, -3, 0], gravity=DOWN)
    result = run(model, 1.0)
    assert_close(result["S.position"], G * max(0.6 - 0.8 * coefficient, 0) * result.time**2 / 2, 1e-10)
    assert_close(result["f.effort"], -2 * G * min(0.6, 0.8 * coefficient), 1e-10)


@METHODS
def test_breakaway_under_a_rising_force(method):
    result = run(block({"f": friction("S", constant=5), "p": push("S", "-4*t")}), 3.0, method=method)
    assert_close(result["S.position"], -(np.maximum(result.time - 1.25, 0) ** 3) / 3, 1e-8)
    assert_close(result["f.effort"], np.minimum(4 * result.time, 5), 1e-9)


@METHODS
def test_oscillator_loses_equal_amplitude_each_swing_and_sticks(method):
    spring = {"type": "joint_spring", "joint": "S", "stiffness": 2 * np.pi**2}
    model = block({"k": spring, "f": friction("S", constant=0.2 * np.pi**2)}, position=0.95)
    result = run(model, 8.0, steps=8, method=method)
    assert_close(result["S.position"], [0.95, -0.75, 0.55, -0.35, 0.15, 0.05, 0.05, 0.05, 0.05])


def test_friction_follows_a_changing_load():
    press = {"type": "force", "body": "block", "value": [0, "6*(t - 1)", "8*(t - 1)"]}
    result = run(block({"f": friction("S", coefficient=0.4), "press": press}, velocity=5.0), 2.5)
    t = result.time
    assert_close(result["S.velocity"], 4 - (t - 1) * np.abs(t - 1))


def test_viscous_and_dry_friction_add_up():
    result = run(rotor({"f": friction("O", viscous=0.5, constant=1)}, velocity=6.0), 3.0)
    assert_close(result["O.velocity"], np.maximum(8 * np.exp(-result.time) - 2, 0))
    sliding = result.time < np.log(4)
    assert_close(result["f.effort"], np.where(sliding, -4 * np.exp(-result.time), 0))


def test_bearing_under_the_weight_of_a_balanced_wheel():
    model = rotor({"f": friction("O", coefficient=0.2, radius=0.05)}, mass=10, velocity=4.0, gravity=DOWN)
    result = run(model, 3.0)
    assert_close(result["O.velocity"], np.maximum(4 - 0.2 * G * result.time, 0), 1e-10)


def test_bearing_load_that_depends_on_the_friction_itself():
    """An unbalanced wheel: J·α = −μr·me·√(ω⁴ + α²), so α = −cω² with c = k/√(1 − k²) and k = μr·me/J."""
    model = rotor({"f": friction("O", coefficient=0.9, radius=0.5)}, 0.25, com=(0.5, 0), velocity=5.0)
    result = run(model, 2.0)
    assert_close(result["O.velocity"], 5 / (1 + 5 * 0.45 / np.sqrt(1 - 0.45**2) * result.time))


def test_bead_on_a_spinning_rod():
    """Coriolis force presses it to the rod: r″ = ω²r − 2μωr′."""
    model = build(
        bodies={"rod": {}, "bead": {"mass": 1}},
        joints={"O": hinge("ground", "rod", at=[0, 0, 0]), "S": slide("rod", "bead", at=[0, 0, 0])},
        drives={"motor": {"joint": "O", "speed": 2}},
        forces={"f": friction("S", coefficient=0.75)},
        initial={"S": {"position": 0.5}},
    )
    result = run(model, 1.5)
    assert_close(result["S.position"], 0.4 * np.exp(result.time) + 0.1 * np.exp(-4 * result.time))


def test_block_on_a_driven_belt_is_dragged_up_to_its_speed():
    model = build(
        gravity=DOWN,
        bodies={"belt": {}, "block": {"mass": 2}},
        joints={"B": slide("ground", "belt", at=[0, 0, 0]), "S": slide("belt", "block", at=[0, 0, 0])},
        drives={"motor": {"joint": "B", "speed": 2}},
        forces={"f": friction("S", coefficient=0.25)},
    )
    result = run(model, 2.0)
    assert_close(result["block.vx"], np.minimum(0.25 * G * result.time, 2), 1e-10)
    assert_close(result["energy.drive_work"][-1], 8)
    assert_close(result["energy.dissipated"][-1], 4)


def test_stacked_blocks_break_away_one_after_the_other():
    model = build(
        gravity=[0, -10, 0],
        bodies={"lower": {"mass": 3}, "upper": {"mass": 1}},
        joints={"L": slide("ground", "lower", at=[0, 0, 0]), "U": slide("lower", "upper", at=[0, 0, 0])},
        forces={
            "a": friction("L", coefficient=0.1),
            "b": friction("U", coefficient=0.2),
            "p": push("L", "4*t"),
        },
    )
    result = run(model, 5.0, steps=49)
    t = result.time
    assert_close(result["upper.ax"], np.clip(t - 1, 0, 2), 1e-9)
    assert_close(result["lower.ax"], np.where(t < 3, np.maximum(t - 1, 0), (4 * t - 6) / 3), 1e-9)


@METHODS
def test_four_frictions_in_one_loop_stick_and_break_away_together(method):
    forces = {f"f{joint}": friction(joint, constant=0.1 * (n + 1)) for n, joint in enumerate("OABC")}
    model = parallelogram(
        forces=forces | {"p": push("O", "if(t < 1.5, t, 0)")}, initial={"O": {"position": -2.0}}
    )
    result = run(model, 2.5, method=method)
    t = result.time
    speed = np.where(t < 1.5, 1.2 * np.maximum(t - 1, 0) ** 2, np.maximum(0.3 - 2.4 * (t - 1.5), 0))
    assert_close(result["O.velocity"], speed)


@METHODS
def test_loaded_bearings_in_a_loop_bring_it_to_rest(method):
    forces = {f"f{joint}": friction(joint, coefficient=0.3, radius=0.03) for joint in "OABC"}
    model = parallelogram(forces=forces, gravity=DOWN, initial={"O": {"position": -0.8}})
    result = run(model, 8.0, steps=200, method=method)
    moving = np.abs(result["O.velocity"]) > 1e-6
    assert moving[1:20].all()
    assert not moving[-10:].any()
    for joint in "OABC":
        limit = 0.009 * np.hypot(result[f"{joint}.fx"], result[f"{joint}.fy"])
        torque = result[f"f{joint}.effort"]
        assert_close(torque[moving], -(limit * np.sign(result[f"{joint}.velocity"]))[moving])
        assert (np.abs(torque) <= limit * (1 + 1e-9)).all()


def test_inverse_dynamics_with_reversing_friction():
    drive = {"ram": {"joint": "S", "position": "0.1*sin(4*t)"}}
    model = block({"f": friction("S", coefficient=0.3, constant=1, viscous=5)}, gravity=DOWN, drives=drive)
    result = run(model, 3.0)
    t, dry = result.time, 1 + 0.6 * G
    expected = -3.2 * np.sin(4 * t) + 2 * np.cos(4 * t) + dry * np.sign(np.cos(4 * t))
    assert_close(result["ram.effort"], expected, 1e-10)


def test_inverse_dynamics_with_friction_in_a_loop():
    """A massless slider-crank against a force F: the rod's slope loads the guide."""
    model = build(
        bodies={
            "ground": {"points": {"O": [0, 0], "S": [0, 0]}},
            "crank": {"points": {"O": [0, 0], "A": [0.1, 0]}},
            "rod": {"points": {"A": [0.1, 0], "B": [0.4, 0]}},
            "piston": {"points": {"B": [0.4, 0], "S": [0.4, 0]}},
        },
        joints={
            "O": hinge("ground", "crank"),
            "A": hinge("crank", "rod"),
            "B": hinge("rod", "piston"),
            "S": slide("ground", "piston"),
        },
        drives={"motor": {"joint": "O", "speed": 2, "start": 0.1}},
        forces={"gas": push("S", -100), "f": friction("S", coefficient=0.4)},
    )
    result = run(model, 6.0)
    sine, speed = np.sin(result["O.position"]) / 3, result["S.velocity"]
    thrust = 100 / (1 - 0.4 * np.sign(speed) * np.abs(sine) / np.sqrt(1 - sine**2))
    assert_close(result["motor.effort"], thrust * speed / 2, 1e-9)
