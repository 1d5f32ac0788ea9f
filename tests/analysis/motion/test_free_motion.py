import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.special import ellipj, ellipk

import oloid
from specimens.rigs import (
    DOWN,
    G,
    assert_close,
    bar,
    build,
    chain,
    four_bar,
    hinge,
    parallelogram,
    rotor,
    run,
    slide,
    vectors,
)

METHODS = pytest.mark.parametrize("method", ["explicit", "implicit"])
BALL = {"type": "spherical", "bodies": ["ground", "body"], "at": [0, 0, 0]}


def swinging(t, omega, amplitude):
    """A pendulum's angle from the bottom, let go at rest."""
    k = np.sin(amplitude / 2)
    return 2 * np.arcsin(k * ellipj(ellipk(k * k) - omega * t, k * k)[0])


@METHODS
def test_rod_released_level(method):
    omega = np.sqrt(1.5 * G)
    result = run(chain(1, gravity=DOWN), 4 * ellipk(0.5) / omega, steps=40, method=method)
    assert_close(result["J0.position"] + np.pi / 2, swinging(result.time, omega, np.pi / 2))
    assert_close(result["J0.fy"][[0, 10]], [2.4525, 24.525])


@METHODS
@pytest.mark.parametrize("tolerance", [1e-9, 1e-11])
@pytest.mark.parametrize("speed", [10, 11, 12])
def test_parallelogram_whirls_through_its_flat_positions(speed, tolerance, method):
    """As a pendulum that goes over the top: its half-angle from the bottom is Jacobi's amplitude."""
    model = parallelogram(gravity=DOWN, initial={"O": {"position": "-90 deg", "velocity": speed}})
    result = run(model, 3.0, balance=1e-6, tolerance=tolerance, method=method)
    expected = 2 * ellipj(speed * result.time / 2, 4 * 2.4 * G / speed**2)[3] - np.pi / 2
    assert_close(result["O.position"], expected, 1e-6)
    assert_close(result["C.position"], expected, 1e-6)


@METHODS
def test_thrown_body_tumbles_about_its_middle_axis(method):
    """Jacobi's solution of Euler's equations, about a centre of mass that is off the origin."""
    body = {"mass": 2, "com": [0.1, 0.2, 0.3], "inertia": [2, 3, 4]}
    spin, velocity = np.array([2.0, 0, 1.45]), np.array([1.0, 5, 0])
    start = {"body": {"velocity": velocity.tolist(), "angular_velocity": spin.tolist()}}
    result = run(build(gravity=DOWN, bodies={"body": body}, initial=start), 10.0, method=method)
    t = result.time
    sn, cn, dn, _ = ellipj(1.45 * np.sqrt(1 / 3) * t, 2 * 4 / (4 * 1.45**2))
    own = np.einsum("nji,nj->ni", result.pose("body")[1], vectors(result, "body.w"))
    assert_close(own, np.transpose([2 * cn, 2 * np.sqrt(4 / 3) * sn, 1.45 * dn]))
    path = body["com"] + np.outer(t, velocity + np.cross(spin, body["com"])) + np.outer(t**2 / 2, DOWN)
    assert_close(vectors(result, "body.com."), path, 1e-9)


@pytest.mark.parametrize("axis", [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, -2, 3]])
@pytest.mark.parametrize("bodies", [["ground", "body"], ["body", "ground"]])
def test_ball_joint_turns_through_every_orientation(axis, bodies):
    start = {"body": {"angular_velocity": [3 * part for part in axis]}}
    body = {"mass": 1, "inertia": [1, 1, 1]}
    result = run(
        build(bodies={"body": body}, joints={"B": BALL | {"bodies": bodies}}, initial=start), 4 * np.pi, 48
    )
    assert_close(
        result.pose("body")[1], Rotation.from_rotvec(np.outer(3 * result.time, axis)).as_matrix(), 1e-6
    )


@METHODS
def test_heavy_top_precesses_steadily(method):
    """Level, with Ω = m·g·l/(C·ω)."""
    rate = 2 * G * 0.1 / (0.02 * 50)
    body = {"mass": 2, "com": [0.1, 0, 0], "inertia": [0.02, 0.015, 0.015]}
    start = {"body": {"angular_velocity": ["50 rad/s", rate, 0]}}
    result = run(
        build(gravity=DOWN, bodies={"body": body}, joints={"B": BALL}, initial=start), 2.0, method=method
    )
    phase = rate * result.time
    assert_close(vectors(result, "body.com."), 0.1 * np.transpose([np.cos(phase), 0 * phase, -np.sin(phase)]))
    assert_close(result["B.fy"], 2 * G, 1e-6)


def test_point_mass_on_a_distance_joint_runs_round_a_cone():
    omega = np.sqrt(G / 0.4)
    model = build(
        gravity=DOWN,
        bodies={"body": {"mass": 2, "pose": {"position": [0.3, -0.4, 0]}}},
        joints={"rod": BALL | {"type": "distance"}},
        initial={"body": {"velocity": [0, 0, 0.3 * omega]}},
    )
    result = run(model, 3.0)
    assert_close(result["body.z"], 0.3 * np.sin(omega * result.time))
    assert_close(result["rod.force"], 2 * G / 0.8)


def test_point_mass_on_a_ball_joint_swings_as_a_simple_pendulum():
    result = run(build(gravity=DOWN, bodies={"body": {"mass": 2, "com": [0.5, 0]}}, joints={"B": BALL}), 2.0)
    assert_close(result["body.com.x"], 0.5 * np.sin(swinging(result.time, np.sqrt(2 * G), np.pi / 2)))


def test_point_masses_on_distance_joints_move_as_on_hinged_links():
    rods = {
        "a": {"type": "distance", "bodies": ["ground", "p"], "at": [0, 0, 0]},
        "b": {"type": "distance", "bodies": ["p", "q"], "at": [0, 0, 0]},
    }
    beads = {name: {"mass": x, "pose": {"position": [x, 0, 0]}} for name, x in (("p", 1), ("q", 2))}
    links = {name: {"mass": x, "com": [x, 0]} for name, x in (("p", 1), ("q", 2))}
    hinges = {"a": hinge("ground", "p", at=[0, 0, 0]), "b": hinge("p", "q", at=[1, 0, 0])}
    first = run(build(gravity=DOWN, bodies=beads, joints=rods), 2.0)
    second = run(build(gravity=DOWN, bodies=links, joints=hinges), 2.0)
    assert_close(vectors(first, "q.com."), vectors(second, "q.com."), 1e-6)
    assert_close(vectors(first, "b.f"), vectors(second, "b.f"), 1e-6)


def test_pendulum_on_an_accelerating_cart():
    """In the cart, gravity is tilted and stronger."""
    model = build(
        gravity=DOWN,
        bodies={"cart": {"mass": 3}, "bob": {"mass": 2, "com": [0, -0.5]}},
        joints={"C": slide("ground", "cart", at=[0, 0, 0]), "O": hinge("cart", "bob", at=[0, 0, 0])},
        drives={"tow": {"joint": "C", "speed": 0, "acceleration": 5}},
    )
    result = run(model, 3.0)
    tilt = np.arctan2(5, G)
    assert result.analysis == "dynamics"
    assert_close(result["O.position"] + tilt, swinging(result.time, np.sqrt(2 * np.hypot(5, G)), tilt))
    assert_close(result["tow.effort"], 15 + 2 * result["bob.com.ax"], 1e-10)


def test_unnamed_velocities_take_the_least_kinetic_energy():
    """As after an impulse on the first hinge alone: the second bar's momentum about its own hinge is zero."""
    result = run(chain(2, initial={"J0": {"velocity": 2}}), 0.1)
    assert_close(result["bar1.wz"][0], -3, 1e-12)


def test_drive_starts_a_free_body_with_the_least_kinetic_energy():
    result = run(chain(2, drives={"motor": {"joint": "J0", "speed": 2}}), 0.1)
    assert_close(result["bar1.wz"][0], -3, 1e-12)


@pytest.mark.parametrize("joint", "OABC")
def test_initial_velocity_may_be_named_at_any_joint_of_a_loop(joint):
    result = run(parallelogram(initial={joint: {"velocity": 2}}), 0.1)
    assert_close(result["O.velocity"], -2 if joint == "A" else 2, 1e-9)


def test_long_chain_agrees_between_methods():
    model = chain(12, gravity=DOWN)
    explicit, implicit = (run(model, 1.0, method=method) for method in ("explicit", "implicit"))
    assert_close(vectors(explicit, "bar11.com."), vectors(implicit, "bar11.com."))
    assert_close(explicit["J0.fy"], implicit["J0.fy"], 1e-6)


def test_flying_linkage_keeps_its_momentum():
    ends = zip("ABCD", "BCDA", [(0, 0), (1, 0), (1, 1), (0, 1)], (0, 90, 180, 270), strict=True)
    bars = {
        a + b: bar(1, a, b, pose={"position": list(at), "rotation": f"{turn} deg"}) for a, b, at, turn in ends
    }
    joints = {name[0]: hinge(before, name) for before, name in zip(["DA", *bars], bars, strict=False)}
    start = {"AB": {"velocity": [1, 0, 2], "angular_velocity": [1, 2, 0.3]}}
    result = run(build(bodies=bars, joints=joints, initial=start), 0.5)
    momentum = sum(vectors(result, f"{name}.com.v") for name in bars)
    assert_close(momentum, np.tile(momentum[0], (51, 1)))
    assert_close(vectors(result, "AB.v")[0], [1, 0, 2], 1e-12)


def test_error_falls_with_the_tolerance():
    model, omega = rotor(mass=2, com=(0.5, 0), gravity=DOWN), np.sqrt(G)
    for method in ("explicit", "implicit"):
        for tolerance in (1e-3, 1e-6, 1e-9, 1e-12):
            result = oloid.simulate(model, 10.0, 20, tolerance, method)
            exact = swinging(result.time, omega, np.pi / 2) - np.pi / 2
            assert np.abs(result["O.position"] - exact).max() < 100 * tolerance


@METHODS
def test_drive_torque_fed_back_gives_the_driven_motion(method):
    forces = {"drag": {"type": "friction", "joint": "C", "viscous": 0.05}}
    drives = {"motor": {"joint": "O", "position": "0.5 + 6*t + 0.3*sin(5*t)"}}
    driven = run(four_bar(gravity=DOWN, forces=forces, drives=drives), 1.0, steps=2000)
    free = four_bar(
        gravity=DOWN,
        tables={"torque": {"points": np.transpose([driven.time, driven["motor.effort"]]).tolist()}},
        forces=forces | {"motor": {"type": "joint", "joint": "O", "value": "torque(t)"}},
        initial={"O": {"position": 0.5, "velocity": 7.5}},
    )
    result = run(free, 1.0, steps=20, method=method)
    assert_close(result["C.position"], driven["C.position"][::100])
    assert_close(result["B.fx"], driven["B.fx"][::100], 1e-6)


def test_loaded_loop_stays_closed_for_a_hundred_turns():
    forces = {"load": {"type": "force", "body": "rocker", "at": "B", "value": [1000, 0, 0]}}
    result = run(
        four_bar(forces=forces, initial={"O": {"position": 0, "velocity": "300 rad/s"}}), 3.0, balance=1e-6
    )
    assert result["O.position"][-1] > 200 * np.pi
    assert result["residual"].max() < 1e-12


def test_frames_and_order_do_not_change_the_motion():
    """A double pendulum on skew axes: drawn in place, and in turned frames with its joints reversed."""
    random = np.random.default_rng(1)
    points, axes, centres = random.uniform(-1, 1, (3, 2, 3))
    frames = {"ground": (np.eye(3), np.zeros(3))}

    def model(turns, shifts, order):
        frames.update(zip("ab", zip(turns, shifts, strict=True), strict=True))
        bodies, joints = {}, {}
        for n in (0, 1)[::order]:
            name, (turn, shift) = "ab"[n], frames["ab"[n]]
            bodies[name] = {
                "mass": 1 + n,
                "com": ((centres[n] - shift) @ turn).tolist(),
                "inertia": (turn.T @ np.diag([0.1, 0.2, 0.25]) @ turn).tolist(),
                "pose": {"position": shift.tolist(), "rotation": turn.tolist()},
            }
            pair = ["ground", "a", "b"][n : n + 2][::order]
            at = [((points[n] - frames[body][1]) @ frames[body][0]).tolist() for body in pair]
            joints[f"J{n}"] = hinge(
                *pair, at=at, axis=[(axes[n] @ frames[body][0]).tolist() for body in pair]
            )
        return build(gravity=DOWN, bodies=bodies, joints=joints)

    plain = run(model([np.eye(3)] * 2, np.zeros((2, 3)), 1), 2.0)
    turned = run(model(Rotation.from_rotvec(random.normal(size=(2, 3))).as_matrix(), axes, -1), 2.0)
    assert_close(vectors(turned, "b.com."), vectors(plain, "b.com."))
    for load in ("J0.f", "J1.f", "J1.t"):
        assert_close(vectors(turned, load), -vectors(plain, load), 1e-6)
