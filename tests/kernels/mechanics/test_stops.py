import numpy as np
import pytest

import oloid
from specimens.rigs import DOWN, G, assert_close, block, build, parallelogram, run, slide

METHODS = pytest.mark.parametrize("method", ["explicit", "implicit"])


def stop(joint="S", **values):
    return {"type": "stop", "joint": joint, **values}


def bouncing(times, restitution):
    """The height of a ball that is dropped from 1 m."""
    speed = np.sqrt(2 * G)
    heights, launch = np.zeros_like(times), -speed / G
    for _ in range(400):
        flight = times - launch
        heights = np.maximum(heights, speed * flight - G * flight**2 / 2)
        launch, speed = launch + 2 * speed / G, restitution * speed
    return heights


@METHODS
@pytest.mark.parametrize("restitution", [0, 0.5, 0.9, 1])
def test_ball_bounces_and_comes_to_rest(restitution, method):
    model = block({"floor": stop(lower=0, restitution=restitution)}, axis="y", position=1.0, gravity=DOWN)
    result = run(model, 10.0, steps=200, method=method)
    assert_close(result["S.position"], bouncing(result.time, restitution), 1e-8)
    if restitution < 1:
        assert_close(result["floor.effort"][-1], 2 * G)
        assert_close(result["energy.dissipated"][-1], 2 * G)


def test_ball_on_a_shaking_table_never_falls_through():
    model = build(
        gravity=DOWN,
        bodies={"table": {}, "ball": {"mass": 1}},
        joints={
            "T": slide("ground", "table", "y", at=[0, 0, 0]),
            "S": slide("table", "ball", "y", at=[0, 0, 0]),
        },
        drives={"shaker": {"joint": "T", "position": "0.01*sin(40*t)"}},
        forces={"top": stop(lower=0, restitution=0.3)},
    )
    heights = run(model, 30.0, steps=600, balance=1e-6)["S.position"]
    assert heights.min() > -1e-9
    assert heights[-50:].max() > 1e-3


def test_rattling_between_two_stops():
    result = run(block({"walls": stop(lower=-1, upper=1, restitution=0.5)}, velocity=2.0), 8.0, steps=16)
    expected = np.interp(result.time, [0, 0.5, 2.5, 6.5, 14.5], [0, 1, -1, 1, -1])
    assert_close(result["S.position"], expected, 1e-10)


@METHODS
def test_resting_block_lifts_off_when_the_pull_exceeds_its_weight(method):
    forces = {"floor": stop(lower=0), "lift": {"type": "joint", "joint": "S", "value": f"{2 * G}*t"}}
    result = run(block(forces, axis="y", gravity=DOWN), 2.0, method=method)
    assert_close(result["S.position"], G * np.maximum(result.time - 1, 0) ** 3 / 6, 1e-8)
    assert_close(result["floor.effort"], 2 * G * np.maximum(1 - result.time, 0), 1e-9)


def test_block_that_starts_on_a_stop_and_moving_into_it_rebounds():
    result = run(block({"wall": stop(upper=0, restitution=0.5)}, velocity=2.0), 1.0)
    assert_close(result["S.position"], -result.time, 1e-10)


def test_grazing_a_stop_is_noticed():
    height = 1 / (2 * G) - 1e-7
    model = block({"ceiling": stop(upper=height)}, axis="y", velocity=1.0, gravity=DOWN)
    result = run(model, 2.0)
    touch = (1 - np.sqrt(2e-7 * G)) / G
    assert_close(result["S.position"][-1], height - G * (2 - touch) ** 2 / 2, 1e-9)


@pytest.mark.parametrize("restitution", [0, 0.6])
def test_impact_between_two_moving_bodies_keeps_momentum(restitution):
    model = build(
        bodies={"cart": {"mass": 3}, "load": {"mass": 1}},
        joints={"C": slide("ground", "cart", at=[0, 0, 0]), "S": slide("cart", "load", at=[0, 0, 0])},
        forces={"wall": stop(upper=1, restitution=restitution)},
        initial={"C": {"velocity": 0}, "S": {"velocity": 4}},
    )
    result = run(model, 1.0)
    assert_close(result["cart.vx"][-1], 1 + restitution, 1e-10)
    assert_close(result["load.vx"][-1], 1 - 3 * restitution, 1e-10)


def test_driven_paddle_strikes_a_free_block():
    model = build(
        bodies={"paddle": {"mass": 3}, "block": {"mass": 2}},
        joints={"P": slide("ground", "paddle", at=[0, 0, 0]), "S": slide("paddle", "block", at=[0, 0, 0])},
        drives={"ram": {"joint": "P", "speed": 2}},
        forces={"face": stop(lower=-0.5, restitution=0.5)},
    )
    result = run(model, 1.0)
    assert_close(result["block.vx"][-1], 3, 1e-10)
    assert_close(result["energy.drive_work"][-1], 12)
    assert_close(result["energy.dissipated"][-1], 3)


def test_stop_on_any_joint_of_a_loop():
    model = parallelogram(
        forces={"pin": stop("C", lower=-1.2, restitution=0.5)},
        gravity=DOWN,
        initial={"O": {"position": -0.5}},
    )
    result = run(model, 3.0)
    assert_close(result["O.position"][-1], -1.2, 1e-9)
    assert_close(result["pin.effort"][-1], G * np.cos(1.2))
    assert_close(result["energy.dissipated"][-1], G * (np.sin(1.2) - np.sin(0.5)))


def test_stop_and_friction_on_one_joint():
    forces = {"wall": stop(upper=3, restitution=0.5), "f": {"type": "friction", "joint": "S", "constant": 3}}
    result = run(block(forces, velocity=5.0), 4.0)
    assert_close(result["S.position"][-1], 3 - 4 / 3, 1e-10)


@METHODS
def test_elastic_stop_returns_the_block_after_half_a_period(method):
    result = run(block({"buffer": stop(upper=1, stiffness=200)}, velocity=2.0), 1.5, method=method)
    t = result.time - 0.5
    inside = np.clip(t, 0, np.pi / 10)
    expected = 1 + 2 * np.minimum(t, 0) + 0.2 * np.sin(10 * inside) - 2 * np.maximum(t - np.pi / 10, 0)
    assert_close(result["S.position"], expected)


def test_damped_elastic_stop_never_pulls():
    """It lets go where its force vanishes, which is before the spring is back at its length."""
    result = run(block({"buffer": stop(lower=-1, stiffness=200, damping=12)}, velocity=-2.0), 2.0, steps=400)
    ratio, root = 0.3, np.sqrt(1 - 0.3**2)
    assert_close(result["S.velocity"][-1], 2 * np.exp(-ratio / root * 2 * np.arccos(ratio)))
    assert result["buffer.effort"].min() == 0


def test_drive_into_a_rigid_stop_jams_there():
    with pytest.raises(oloid.JamError, match="'wall'") as caught:
        oloid.simulate(block({"wall": stop(upper=1)}, drives={"ram": {"joint": "S", "speed": 0.8}}), 2.0)
    assert_close(caught.value.time, 1.25, 1e-9)
