"""Laws that any mechanism obeys, on seeded random spatial loops of every joint type."""

import copy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import oloid
from oloid.analysis.assembly.posture import Posture
from specimens.linkages import DOF_COUNTS, build, random_loop, vectors

CASES = [(seed + 10 * index, kind) for index, kind in enumerate(DOF_COUNTS) for seed in range(3)]
cases = pytest.mark.parametrize(("seed", "kind"), CASES)


def run(document):
    return oloid.simulate(build(document), duration=0.2, steps=4)


def derivative(result, read, step=2e-3):
    """By five-point differences, at t = 0.1 s."""
    values = read(result.at(0.1 + step * np.array([-2, -1, 1, 2])))
    return np.array([1, -8, 8, -1]) @ values / (12 * step)


@cases
def test_jacobian_matches_differences(seed, kind):
    assembly = oloid.assemble(build(random_loop(seed, kind)))
    posture = Posture(assembly._system)
    posture.place(assembly._q)
    jacobian, nudges = posture.jacobian(), 1e-6 * np.eye(posture.m.link_count)
    for link, nudge in enumerate(nudges[1:], 1):
        ahead, behind = (posture.place(posture.moved(assembly._q, sign * nudge)) for sign in (1, -1))
        assert_allclose(jacobian[:, link], (ahead - behind) / 2e-6, atol=1e-8)


@cases
def test_rates_are_the_derivatives_of_positions(seed, kind):
    result = run(random_loop(seed, kind))
    assert result["residual"].max() < 1e-12
    for body in list(result.model.bodies)[1:]:
        for value, rate in (("com.", "com.v"), ("com.v", "com.a"), ("w", "alpha")):
            expected = derivative(result, lambda near, name=f"{body}.{value}": vectors(near, name))
            assert_allclose(vectors(result, f"{body}.{rate}")[2], expected, rtol=1e-6, atol=1e-9)


@cases
def test_drive_power_is_the_rate_of_energy(seed, kind):
    result = run(random_loop(seed, kind))
    rate = derivative(result, lambda near: near["energy.kinetic"] + near["energy.potential"])
    assert result["motor.power"][2] == pytest.approx(rate, rel=1e-7, abs=1e-9)
    assert abs(result["energy.error"]).max() < 1e-11


@cases
def test_each_body_is_in_balance(seed, kind):
    result = run(random_loop(seed, kind))
    model = result.model
    for body, (mass, _, inertia) in list(model.mass_properties.items())[1:]:
        centre, rotation, spin = (
            vectors(result, f"{body}.com."),
            result.pose(body)[1],
            vectors(result, f"{body}.w"),
        )
        world_inertia = rotation @ inertia @ rotation.transpose(0, 2, 1)
        force = mass * (vectors(result, f"{body}.com.a") - model.gravity)
        torque = np.einsum("nij,nj->ni", world_inertia, vectors(result, f"{body}.alpha"))
        torque += np.cross(spin, np.einsum("nij,nj->ni", world_inertia, spin))
        largest = 1.0
        for name, joint in model.joints.items():
            if body in joint.bodies:
                sign = 1 if body == joint.bodies[1] else -1
                pull, twist = sign * vectors(result, f"{name}.f"), sign * vectors(result, f"{name}.t")
                if name == "J0":
                    twist += sign * np.outer(result["motor.effort"], joint.axis[0])
                force -= pull
                torque -= twist + np.cross(vectors(result, f"{joint.bodies[1]}.{name}.") - centre, pull)
                largest = max(largest, abs(pull).max())
        assert max(abs(force).max(), abs(torque).max()) < 1e-11 * largest


def redrawn(document, seed):
    """The same mechanism, each body drawn in a frame of its own and everything listed in another order."""
    document, random = copy.deepcopy(document), np.random.default_rng(seed)
    model, frames = build(document), {"ground": (np.eye(3), np.zeros(3))}
    for name, body in list(document["bodies"].items())[1:]:
        turn, shift = frames[name] = Rotation.random(rng=random).as_matrix(), random.uniform(-2, 2, 3)
        body["points"] = {key: (turn.T @ (point - shift)).tolist() for key, point in body["points"].items()}
        inertia = turn.T @ body["inertia"] @ turn
        body["com"], body["inertia"] = (
            (turn.T @ (body["com"] - shift)).tolist(),
            ((inertia + inertia.T) / 2).tolist(),
        )
        body["pose"] = {"position": shift.tolist(), "rotation": turn.tolist()}
    for name, joint in document["joints"].items():
        if joint["type"] not in ("spherical", "distance"):
            for key in ("axis", "ref"):
                pair = getattr(model.joints[name], key)
                joint[key] = [
                    (frames[body][0].T @ each).tolist()
                    for body, each in zip(joint["bodies"], pair, strict=True)
                ]
    for section in ("bodies", "joints"):
        document[section] = {
            str(name): document[section][name] for name in random.permutation(list(document[section]))
        }
    return document


@cases
def test_frames_and_order_change_nothing(seed, kind):
    document = random_loop(seed, kind)
    first, second = run(document), run(redrawn(document, seed))
    prefixes = [f"{body}.com.{rate}" for body in list(first.model.bodies)[1:] for rate in ("", "v", "a")]
    for prefix in prefixes + [f"{joint}.{part}" for joint in first.model.joints for part in "ft"]:
        assert_allclose(vectors(second, prefix), vectors(first, prefix), rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize(("seed", "kind"), CASES[::3])
def test_a_free_loop_keeps_its_energy(seed, kind):
    result = oloid.simulate(build(random_loop(seed, kind), drives={}), duration=0.5, steps=10)
    assert result["energy.kinetic"].max() > 1e-4
    assert abs(result["energy.error"]).max() < 1e-6
    assert result["residual"].max() < 1e-11
