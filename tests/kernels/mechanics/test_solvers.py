"""Large models, and the two solvers for the accelerations against each other."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oloid
from mechanisms import chain, four_bars
from oloid.analysis.motion.preparation import start_of
from specimens.linkages import build, four_bar, hinge


def hanging_accelerations(count):
    """Of a planar chain of unit bars released level, by Lagrange's equations in absolute angles."""
    beyond = count - 1 - np.arange(count)
    mass = np.minimum.outer(beyond, beyond) + 0.5
    np.fill_diagonal(mass, beyond + 0.25 + 0.09)
    return np.linalg.solve(mass, -9.81 * (beyond + 0.5))


@pytest.mark.parametrize(("count", "along_tree"), [(3, False), (40, True), (300, True)])
def test_a_chain_released_level(count, along_tree):
    document = chain(count)
    for joint in document["joints"].values():
        joint["axis"] = "z"
    model = build(document)
    result = oloid.simulate(model, duration=0.3, steps=1)
    assert bool(start_of(model).m.articulated) == along_tree
    found = result.columns([f"bar{i}.alphaz" for i in range(count)])
    assert_allclose([column[0] for column in found.values()], hanging_accelerations(count), atol=1e-8)
    assert abs(result["energy.error"]).max() < 1e-8 * result["energy.kinetic"].max()


@pytest.mark.parametrize("count", [6, 60, 200])
def test_a_chain_hung_from_both_ends_falls_symmetrically(count):
    angles = np.linspace(-1, 1, count)
    points = np.vstack([[0, 0], np.cumsum(np.transpose([np.cos(angles), np.sin(angles)]), axis=0)]).tolist()
    names = ["ground", *(f"bar{i}" for i in range(count)), "ground"]
    bodies = {
        name: {"mass": 1, "com": np.mean(points[i : i + 2], axis=0).tolist(), "inertia": [0.1, 0.1, 0.1]}
        for i, name in enumerate(names[1:-1])
    }
    joints = {f"J{i}": hinge(names[i], names[i + 1], at=[*point, 0]) for i, point in enumerate(points)}
    result = oloid.simulate(
        build({"bodies": bodies, "joints": joints}, gravity=[0, -9.81, 0]), duration=0.5, steps=2
    )
    assert result.diagnosis.mobility == count - 2
    assert_allclose(result["bar1.wz"], -result[f"bar{count - 2}.wz"], atol=1e-8)
    assert_allclose(result["J0.fy"], -result[f"J{count}.fy"], rtol=1e-7)
    assert abs(result["energy.error"]).max() < 1e-7 * result["energy.kinetic"].max()
    assert result["residual"].max() < 1e-10


def test_separate_mechanisms_move_as_each_does_alone():
    def one(copy):
        document = four_bar(start=0.3 * copy, speed=None, mass=1.0 + copy)
        rename = {name: name if name == "ground" else f"{name}{copy}" for name in document["bodies"]}
        joints = {
            f"{name}{copy}": joint | {"bodies": [rename[body] for body in joint["bodies"]], "at": name}
            for name, joint in document["joints"].items()
        }
        bodies = {rename[name]: body for name, body in document["bodies"].items()}
        return {"bodies": bodies, "joints": joints, "initial": {f"O{copy}": document["initial"]["O"]}}

    parts = [one(copy) for copy in range(5)]
    whole = {key: {name: entry for part in parts for name, entry in part[key].items()} for key in parts[0]}
    together = oloid.simulate(build(whole, gravity=[0, -9.81, 0]), steps=1)
    for copy, part in enumerate(parts):
        alone = oloid.simulate(build(part, gravity=[0, -9.81, 0]), steps=1)
        assert_allclose(together[f"O{copy}.position"], alone[f"O{copy}.position"], atol=1e-7)


def test_four_hundred_cells_move_as_one_pendulum():
    cells = 400
    result = oloid.simulate(build(four_bars(cells)), duration=1.0, steps=4)
    assert (result.diagnosis.mobility, result.diagnosis.redundant) == (1, 3 * cells)
    angle, ratio = result["O0.position"], ((cells + 1) / 2 + cells) / ((cells + 1) / 3 + cells)
    assert angle[-1] < -math.pi / 2  # past the flat position
    assert_allclose(result[f"O{cells}.position"], angle, atol=1e-9)
    assert_allclose(result["O0.velocity"] ** 2, 1 + 2 * 9.81 * ratio * (1 - np.cos(angle)), rtol=1e-8)


@pytest.mark.parametrize("order", [("left", "right"), ("right", "left")])
def test_two_bearings_share_a_load_by_the_minimum_norm(order):
    """A thrust along the shaft, and a weight at its middle: by symmetry, half each."""
    points = {"left": [0, 0, -0.5], "right": [0, 0, 0.5]}
    bodies = {"ground": {"points": points}, "shaft": {"points": points, "mass": 10, "inertia": [1, 1, 1]}}
    joints = {name: hinge("ground", "shaft") for name in order}
    drives = {"motor": {"joint": "left", "speed": "1 rad/s"}}
    result = oloid.simulate(
        build({"bodies": bodies, "joints": joints}, gravity=[0, -8, 2], drives=drives), steps=3
    )
    for name in order:
        assert_allclose(
            [result[f"{name}.{part}"] for part in ("fy", "fz", "tx")],
            [[40], [-10], [0]] * np.ones(4),
            atol=1e-10,
        )
