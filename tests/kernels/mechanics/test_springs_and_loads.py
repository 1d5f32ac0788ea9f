import numpy as np
import pytest

from specimens.rigs import DOWN, G, assert_close, block, build, damped, rotor, run, vectors

METHODS = pytest.mark.parametrize("method", ["explicit", "implicit"])


def flyer(forces, inertia=(0.1, 0.2, 0.25), pose=None, **sections):
    body = {"mass": 2, "inertia": list(inertia), "points": {"P": [0, 0, 0], "Q": [0.5, 0, 0]}}
    return build(bodies={"body": body | ({"pose": pose} if pose else {})}, forces=forces, **sections)


@METHODS
def test_spring_damper_rings_down(method):
    spring = {"type": "spring", "bodies": ["ground", "block"], "at": [[-1, 0, 0], "S"]}
    spring |= {"stiffness": 200, "damping": 4, "rest_length": 1}
    result = run(block({"k": spring}, position=0.1), 2.0, method=method)
    x = damped(result.time, 10, 0.1, 0.1)
    assert_close(result["S.position"], x)
    assert_close(result["k.length"], 1 + x)
    assert_close(result["k.tension"], -2 * result["S.acceleration"])
    assert_close(result["energy.dissipated"], 1 - 100 * x**2 - result["S.velocity"] ** 2)


def test_spring_is_slack_at_the_start_by_default():
    spring = {"type": "spring", "bodies": ["ground", "block"], "at": [[0, 1, 0], "S"], "stiffness": 200}
    result = run(block({"k": spring}, axis="y", position=0.3, gravity=DOWN), 1.0)
    assert_close(result["S.position"], 0.3 - G / 100 * (1 - np.cos(10 * result.time)))


def test_spring_of_no_length_passes_through_its_anchor():
    spring = {"type": "spring", "bodies": ["ground", "block"], "at": "S", "rest_length": 0}
    result = run(block({"k": spring | {"stiffness": 200, "damping": 4}}, position=0.1), 2.0)
    assert_close(result["S.position"], damped(result.time, 10, 0.1, 0.1))


@METHODS
def test_torsion_spring(method):
    spring = {"type": "torsion_spring", "joint": "O", "stiffness": 8, "damping": 1, "rest_position": 1}
    result = run(rotor({"k": spring}, position="9 rad"), 3.0, method=method)
    assert_close(result["O.position"], 1 + damped(result.time, 4, 0.25, 8))
    assert_close(result["k.effort"], 0.5 * result["O.acceleration"])
    assert_close(result["k.power"], result["k.effort"] * result["O.velocity"])
    assert_close(result["O.tz"], 0)


def test_springs_load_a_drive():
    spring = {"type": "joint_spring", "joint": "S", "stiffness": 50, "damping": 3}
    result = run(block({"k": spring}, drives={"ram": {"joint": "S", "position": "0.1*sin(4*t)"}}), 2.0)
    t = result.time
    assert_close(result["ram.effort"], (5 - 3.2) * np.sin(4 * t) + 1.2 * np.cos(4 * t), 1e-12)


@pytest.mark.parametrize("axis", range(3))
def test_bushing_along_and_about_each_axis(axis):
    stiffness, twisting, inertia = np.array([200, 450, 800]), np.array([10, 45, 100]), [0.1, 0.2, 0.25]
    bushing = {"type": "bushing", "bodies": ["ground", "body"], "at": [[0, 0, 0], "P"]}
    bushing |= {"stiffness": stiffness.tolist(), "torsional_stiffness": twisting.tolist()}
    bushing |= {"damping": [4, 6, 8], "torsional_damping": [0.2, 0.6, 1.0]}
    unit, letter, omega = np.eye(3)[axis], "xyz"[axis], (10, 15, 20)[axis]
    pose = {"position": (0.01 * unit).tolist(), "rotation": {"axis": letter, "angle": 1.0}}
    result = run(flyer({"b": bushing}, inertia, pose), 1.0)
    assert_close(result[f"body.{letter}"], damped(result.time, omega, 0.1, 0.01))
    assert_close(2 * np.arcsin(result[f"body.q{letter}"]), damped(result.time, omega, 0.1))
    assert_close(result[f"b.f{letter}"], 2 * result[f"body.a{letter}"])


def test_bushing_between_flying_bodies_keeps_energy_and_momentum():
    body = {"mass": 2, "inertia": [0.1, 0.2, 0.25]}
    bushing = {"type": "bushing", "bodies": ["a", "b"], "at": [0.2, 0.1, 0], "axis": [1, 2, 3]}
    bushing |= {"stiffness": [200, 450, 800], "torsional_stiffness": [1, 4, 9]}
    start = {"a": {"velocity": [1, 0, 0], "angular_velocity": [3, 5, -4]}}
    result = run(build(bodies={"a": body, "b": body}, forces={"k": bushing}, initial=start), 2.0)
    momentum = 0
    for name in "ab":
        position, turn = result.pose(name)
        tensor = turn @ np.diag(body["inertia"]) @ turn.transpose(0, 2, 1)
        momentum += 2 * np.cross(position, vectors(result, f"{name}.v"))
        momentum += np.einsum("nij,nj->ni", tensor, vectors(result, f"{name}.w"))
    assert_close(momentum, np.tile([0.3, 1.0, -1.0], (51, 1)))
    assert np.ptp(result["energy.potential"]) > 0.5


@METHODS
def test_force_from_an_expression(method):
    force = {"type": "force", "body": "block", "value": ["6*cos(3*t)", "5*t", 0]}
    result = run(block({"push": force}), 4.0, method=method)
    assert_close(result["S.position"], (1 - np.cos(3 * result.time)) / 3)
    assert_close(result["S.fy"], -5 * result.time)
    assert_close(result["energy.force_work"], result["S.velocity"] ** 2)


def test_force_from_a_table_with_corners():
    ramp = {"points": [[0, 0], [1, 4], [2, 0]], "interpolation": "linear"}
    force = {"type": "joint", "joint": "S", "value": "ramp(t)"}
    result = run(block({"push": force}, tables={"ramp": ramp}), 3.0)
    t = result.time
    expected = (t**3 - 2 * np.maximum(t - 1, 0) ** 3 + np.maximum(t - 2, 0) ** 3) / 3
    assert_close(result["S.position"], expected, 1e-10)


def test_force_that_reads_points_makes_an_orbit():
    pull = [f"-2*body.P.{axis}/hypot(body.P.x, body.P.y)^3" for axis in "xy"]
    model = flyer(
        {"sun": {"type": "force", "body": "body", "value": [*pull, 0]}},
        pose={"position": [1, 0, 0]},
        initial={"body": {"velocity": [0, 1.2, 0]}},
    )
    period = 2 * np.pi * (2 - 1.2**2) ** -1.5
    result = run(model, period, steps=2)
    assert_close(result["body.x"], [1, 1 - 2 / (2 - 1.2**2), 1])


def test_thrust_in_body_axes_turns_with_the_body():
    thrust = {"type": "force", "body": "body", "at": "Q", "value": [6, 0, 0], "axes": "body"}
    result = run(flyer({"jet": thrust}, initial={"body": {"angular_velocity": [0, 0, 3]}}), 3.0)
    t = result.time
    assert_close(result["body.x"], (1 - np.cos(3 * t)) / 3)
    assert_close(result["body.y"], t - np.sin(3 * t) / 3)
    assert_close(result["jet.fy"], 6 * np.sin(3 * t))


def test_torque_in_body_axes_spins_up_a_symmetric_top():
    torque = {"type": "torque", "body": "body", "value": [0, 0, 0.6], "axes": "body"}
    model = flyer({"jet": torque}, (0.2, 0.2, 0.3), initial={"body": {"angular_velocity": [1, 0, 0]}})
    result = run(model, 3.0)
    own = np.einsum("nji,nj->ni", result.pose("body")[1], vectors(result, "body.w"))
    phase = result.time**2 / 2
    assert_close(own, np.transpose([np.cos(phase), np.sin(phase), 2 * result.time]))


def test_torque_in_world_axes_adds_to_the_angular_momentum():
    torque = {"type": "torque", "body": "body", "value": [0.3, "t", 0]}
    result = run(flyer({"jet": torque}, initial={"body": {"angular_velocity": [0, 0, 4]}}), 2.0)
    turn, t = result.pose("body")[1], result.time
    momentum = np.einsum("nij,j,nkj,nk->ni", turn, [0.1, 0.2, 0.25], turn, vectors(result, "body.w"))
    assert_close(momentum, np.transpose([0.3 * t, t**2 / 2, 1 + 0 * t]))


@METHODS
def test_motor_runs_up_against_viscous_friction(method):
    forces = {
        "motor": {"type": "motor", "joint": "O", "stall_torque": 6, "no_load_speed": "20 rad/s"},
        "drag": {"type": "friction", "joint": "O", "viscous": 0.2},
    }
    result = run(rotor(forces), 5.0, method=method)
    speed = 12 * (1 - np.exp(-result.time))
    assert_close(result["O.velocity"], speed)
    assert_close(result["motor.effort"], 6 - 0.3 * speed)
    assert_close(result["drag.power"], -0.2 * speed**2)


def test_motor_curve_from_a_table():
    motor = {"type": "motor", "joint": "O", "table": [[0, 5], [10, 5], [20, 0], [30, -5]]}
    result = run(rotor({"motor": motor}), 4.0)
    t = result.time
    assert_close(result["O.velocity"], np.where(t < 1, 10 * t, 20 - 10 * np.exp(1 - t)))


@METHODS
def test_switch_on_position_is_located(method):
    force = {"type": "joint", "joint": "S", "value": "-4*sign(S.position)"}
    result = run(block({"relay": force}, position=1.0), 10.0, steps=37, method=method)
    phase = (result.time + 1) % 4 - 1
    assert_close(result["S.position"], np.where(phase < 1, 1 - phase**2, (phase - 2) ** 2 - 1), 1e-10)
    assert result.summary()["solver"]["events"] == 5


@pytest.mark.parametrize(
    ("pulse", "impulse"),
    [
        ("if(3.3 < t < 3.3 + 1e-6, 1e6, 0)", 1),
        ("if(abs(t - 3.3) < 1e-5, 1e5, 0)", 2),
        ("if((t - 3.3)^2 < 1e-6, 1e3, 0)", 2),
        ("step(t, 3.3, 0, 3.3001, 1e4) - step(t, 3.3001, 0, 3.3002, 1e4)", 1),
        ("max(0, 1e3 - 1e6*abs(t - 3.3))", 1),
        ("if(mod(t, 1) < 1e-3, 100, 0)", 1),
        ("if(sin(2*pi*t) > cos(0.002*pi), 100, 0)", 2),
        ("blow(t)", 1),
        ("100*exp(-(100*(t - 3.3))^2)", np.sqrt(np.pi)),
    ],
)
def test_narrow_pulse_is_not_stepped_over(pulse, impulse):
    blow = {"points": [[0, 0], [3.3, 0], [3.3001, 1e4], [3.3002, 0], [10, 0]], "interpolation": "linear"}
    model = block({"hammer": {"type": "joint", "joint": "S", "value": pulse}}, tables={"blow": blow})
    assert_close(run(model, 9.9, steps=2)["S.velocity"][-1], impulse / 2)


def test_stiff_model_changes_to_the_implicit_method():
    spring = {"type": "joint_spring", "joint": "S", "stiffness": 2e6, "damping": 2e6 + 2}
    result = run(block({"k": spring}, position=1.0), 3.0)
    t = result.time
    assert_close(result["S.position"], (1e6 * np.exp(-t) - np.exp(-1e6 * t)) / (1e6 - 1))
    solver = result.summary()["solver"]
    assert solver["method"] == "implicit"
    assert solver["steps"] < 1000
