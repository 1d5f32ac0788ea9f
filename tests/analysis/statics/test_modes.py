import json

import numpy as np
import pytest

import oloid
from specimens.rigs import (
    DOWN,
    G,
    assert_close,
    bar,
    block,
    build,
    chain,
    four_bar,
    hinge,
    parallelogram,
    rotor,
    slide,
)
from support import run_cli


def spring(joint, stiffness, damping=0):
    return {"type": "joint_spring", "joint": joint, "stiffness": stiffness, "damping": damping}


def assert_omegas(modes, expected, within=1e-9):
    np.testing.assert_allclose(2 * np.pi * modes.frequencies, expected, rtol=within, atol=0)


def train(masses, forces):
    """Each mass slides on the one before."""
    names = ["ground", *(f"m{n}" for n in range(len(masses)))]
    return build(
        bodies={name: {"mass": mass} for name, mass in zip(names[1:], masses, strict=True)},
        joints={f"S{n}": slide(*names[n : n + 2], at=[0, 0, 0]) for n in range(len(masses))},
        forces=forces,
    )


@pytest.mark.parametrize(
    ("ratio", "kind"), [(0, "vibrating"), (0.1, "vibrating"), (1, None), (30, "overdamped")]
)
def test_mass_on_a_spring(ratio, kind):
    modes = oloid.modes(block({"k": spring("S", 200, 40 * ratio)}, axis="y", gravity=DOWN))
    assert_omegas(modes, [10])
    assert_close(modes.damping_ratios, [ratio], 1e-9)
    if kind:
        assert modes.kinds == (kind,)
        assert_close(2 * np.pi * modes.damped_frequencies, 10 * np.sqrt(max(1 - ratio**2, 0)), 1e-9)


@pytest.mark.parametrize("size", [1e-4, 1, 1e3])
def test_compound_pendulum_at_any_size(size):
    modes = oloid.modes(rotor(inertia=0.5 * size**2, mass=2, com=(size, 0), gravity=DOWN))
    assert_omegas(modes, [np.sqrt(2 * G / 2.5 / size)])


def test_double_pendulum_with_its_shapes():
    modes = oloid.modes(chain(2, gravity=DOWN))
    squares = 3 + np.array([-6, 6]) / np.sqrt(7)
    assert_omegas(modes, np.sqrt(G * squares))
    for index, square in enumerate(squares):
        shape = modes.shape(index)
        assert_close(shape["bar1.rz"] / shape["bar0.rz"], (3 - 8 * square / 3) / square, 1e-9)
        assert_close(shape["bar1.x"], shape["J0.position"], 1e-9)


def test_row_of_masses_and_springs():
    count = 30
    modes = oloid.modes(train([2] * count, {f"k{n}": spring(f"S{n}", 200) for n in range(count)}))
    assert_omegas(modes, 20 * np.sin((2 * np.arange(count) + 1) * np.pi / (4 * count + 2)))


def test_proportional_damping_pairs_the_overdamped_roots():
    modes = oloid.modes(train([2] * 6, {f"k{n}": spring(f"S{n}", 200, 40) for n in range(6)}))
    omegas = 20 * np.sin((2 * np.arange(6) + 1) * np.pi / 26)
    assert_omegas(modes, omegas)
    assert_close(modes.damping_ratios, 0.1 * omegas, 1e-9)
    assert modes.kinds == ("vibrating",) * 2 + ("overdamped",) * 4


@pytest.mark.parametrize("damping", [3, 300])
def test_tuned_damper_has_the_roots_of_its_quartic(damping):
    modes = oloid.modes(train([10, 1], {"a": spring("S0", 1000), "b": spring("S1", 80, damping)}))
    absorber = np.array([damping, 80])
    roots = np.roots(np.polyadd(np.polymul([10, 0, 1000], [1, *absorber]), [*absorber, 0, 0]))
    omegas = 2 * np.pi * modes.frequencies
    found = [
        np.roots([1, 2 * ratio * w, w * w]) for w, ratio in zip(omegas, modes.damping_ratios, strict=True)
    ]
    np.testing.assert_allclose(np.sort_complex(np.ravel(found)), np.sort_complex(roots), rtol=1e-8)


@pytest.mark.parametrize("drag", [0, 5])
def test_neutral_mode_is_named(drag):
    modes = oloid.modes(train([3, 1], {"k": spring("S1", 75, 1.5), "drag": spring("S0", 0, drag)}))
    assert modes.kinds == ("neutral", "vibrating")
    assert modes.frequencies[0] == 0
    assert_close([modes.shape(0)[name] for name in ("m0.x", "m1.x")], [1, 1], 1e-9)
    if not drag:
        assert_omegas(modes, [0, 10])
        assert_close(modes.damping_ratios[1], 0.1, 1e-9)


def test_inverted_pendulum_is_unstable():
    modes = oloid.modes(rotor(mass=2, com=(0, 1), gravity=DOWN))
    assert modes.kinds == ("unstable",)
    assert_close(modes.growth_rates, np.sqrt(2 * G / 2.5), 1e-9)
    assert "unstable" in str(modes)


def test_negative_damping_is_unstable():
    pump = {"type": "joint", "joint": "S", "value": "4*S.velocity - 9*S.velocity*abs(S.velocity)"}
    modes = oloid.modes(block({"k": spring("S", 200), "pump": pump}))
    assert modes.kinds == ("unstable",)
    assert_close(modes.damping_ratios, -0.1, 1e-9)


@pytest.mark.parametrize(("load", "kind"), [(2.08, "vibrating"), (2.09, "unstable")])
def test_zieglers_column_flutters_at_its_critical_follower_force(load, kind):
    """Above (7/2 − √2)·k/l, from 2ω⁴ + (2p − 7)ω² + 1 = 0."""
    links = {
        "a": {"mass": 2, "com": [1, 0], "points": {"O": [0, 0], "A": [1, 0]}},
        "b": {"mass": 1, "com": [2, 0], "points": {"A": [1, 0]}},
    }
    thrust = {"type": "force", "body": "b", "value": [-load, 0, 0], "axes": "body"}
    model = build(
        bodies={"ground": {"points": {"O": [0, 0]}}, **links},
        joints={"O": hinge("ground", "a"), "A": hinge("a", "b")},
        forces={"k1": spring("O", 1), "k2": spring("A", 1), "thrust": thrust},
    )
    modes = oloid.modes(model)
    assert kind in modes.kinds
    assert_omegas(modes, np.sort(np.abs(np.roots([2, 2 * load - 7, 1])) ** 0.5), 1e-8)


def test_tension_alone_stiffens_a_string():
    def half(end):
        at = [[end, 0, 0], [0, 0, 0]]
        return {
            "type": "spring",
            "bodies": ["ground", "bead"],
            "at": at,
            "stiffness": 100,
            "rest_length": 0.75,
        }

    modes = oloid.modes(build(bodies={"bead": {"mass": 2}}, forces={"left": half(-1), "right": half(1)}))
    assert_omegas(modes, [5, 5, 10])


def test_point_mass_on_a_distance_joint_has_two_modes():
    rod = {"type": "distance", "bodies": ["ground", "bob"], "at": [0, 0, 0]}
    bob = {"mass": 2, "pose": {"position": [0.3, -0.4, 0]}}
    assert_omegas(
        oloid.modes(build(gravity=DOWN, bodies={"bob": bob}, joints={"rod": rod})), [(2 * G) ** 0.5] * 2
    )


def test_slender_chain_on_ball_joints_falls_from_level_and_swings():
    count, length = 16, 0.05
    names = ["ground", *(f"link{i}" for i in range(count))]
    across = length**2 / 12
    model = build(
        gravity=DOWN,
        bodies={
            name: {"mass": 1, "com": [(i + 0.5) * length, 0], "inertia": [1e-6, across, across]}
            for i, name in enumerate(names[1:])
        },
        joints={
            f"ball{i}": {"type": "spherical", "bodies": names[i : i + 2], "at": [i * length, 0]}
            for i in range(count)
        },
    )
    arms = length * (np.tri(count) - np.eye(count) / 2)  # of each centre, on each link's angle
    roots = np.linalg.eigvals(
        np.linalg.solve(arms.T @ arms + across * np.eye(count), np.diag(G * arms.sum(axis=0)))
    )
    found = oloid.modes(model).frequencies
    assert found[found > 0] == pytest.approx(np.sort(roots).repeat(2) ** 0.5 / (2 * np.pi), rel=1e-7)


def test_bifilar_pendulum():
    """Swings both ways, a twist, and a roll about the line through its hooks."""
    body = {"mass": 2, "inertia": [0.1, 0.2, 0.25], "pose": {"position": [0, -1, 0]}}
    wires = {
        name: {"type": "distance", "bodies": ["ground", "bar"], "at": [x, 0, 0]}
        for name, x in (("left", -0.5), ("right", 0.5))
    }
    modes = oloid.modes(build(gravity=DOWN, bodies={"bar": body}, joints=wires))
    assert_omegas(modes, np.sqrt([0, G, G, 2 * G * 0.25 / 0.2]))


def test_loop_under_gravity():
    assert_omegas(oloid.modes(parallelogram(gravity=DOWN)), [np.sqrt(12 * G / 5)])


def test_body_on_a_bushing():
    bushing = {"type": "bushing", "bodies": ["ground", "body"], "at": [0, 0, 0]}
    bushing |= {"stiffness": [2, 8, 18], "torsional_stiffness": [1.6, 5, 9]}
    modes = oloid.modes(
        build(bodies={"body": {"mass": 2, "inertia": [0.1, 0.2, 0.25]}}, forces={"b": bushing})
    )
    assert_omegas(modes, [1, 2, 3, 4, 5, 6])
    assert [max(s := modes.shape(i), key=lambda name: abs(s[name])) for i in (0, 5)] == ["body.x", "body.rz"]


def test_soft_mode_beside_a_very_stiff_one():
    bushing = {"type": "bushing", "bodies": ["ground", "rod"], "at": [0, 0, 0], "stiffness": 1e9}
    rod = bar(1, "O", "A") | {"inertia": [0.01, 1 / 12, 1 / 12]}
    modes = oloid.modes(build(gravity=DOWN, bodies={"rod": rod}, forces={"b": bushing}))
    assert modes.kinds[:2] == ("neutral", "vibrating")
    np.testing.assert_allclose(2 * np.pi * modes.frequencies[1:3], np.sqrt(1.5 * G), rtol=1e-7)


@pytest.mark.parametrize("stiffness", [1e2, 1e6, 1e9, 1e12])
@pytest.mark.parametrize("lag", [0, 1e-4, 1])
def test_flying_pair_keeps_its_neutral_modes_however_stiffly_it_is_joined(stiffness, lag):
    """Six of the pair, and the turn that the bushing leaves free."""
    body = {"mass": 2, "inertia": [0.1, 0.2, 0.25]}
    bushing = {"type": "bushing", "bodies": ["a", "b"], "at": [0.5, 0.2, 0], "damping": lag * stiffness}
    bushing |= {"stiffness": stiffness, "torsional_stiffness": [0, 10, stiffness]}
    bodies = {"a": body | {"com": [0.3, 0.1, 0.2]}, "b": body | {"com": [1, 0, 0]}}
    kinds = oloid.modes(build(bodies=bodies, forces={"k": bushing})).kinds
    assert (len(kinds), kinds.count("neutral"), kinds.count("unstable")) == (12, 7, 0)


def test_loaded_stop_locks_its_joint():
    modes = oloid.modes(
        chain(2, gravity=DOWN, forces={"pin": {"type": "stop", "joint": "J0", "lower": -0.5}})
    )
    assert_omegas(modes, [np.sqrt(1.5 * G)])


def test_dry_friction_is_left_out_with_a_warning():
    friction = {"type": "friction", "joint": "S", "constant": 5, "viscous": 4}
    with pytest.warns(oloid.OloidWarning, match="dry friction of 'f'"):
        modes = oloid.modes(block({"k": spring("S", 200), "f": friction}))
    assert_close(modes.damping_ratios, 0.1, 1e-9)


def test_fully_driven_model_has_no_modes():
    modes = oloid.modes(four_bar(drives={"motor": {"joint": "O", "speed": 1}}))
    assert len(modes) == len(modes.frequencies) == 0
    assert "no modes" in str(modes)
    with pytest.raises(oloid.InputError, match="no mode 0"):
        modes.animate(0)


def test_degree_of_freedom_without_inertia_is_named():
    with pytest.raises(oloid.InputError, match="no inertia.*'block'"):
        oloid.modes(block({"k": spring("S", 200)}, mass=0))


def test_animation_swings_with_its_loop_closed():
    frames = oloid.modes(parallelogram(gravity=DOWN)).animate(0, frames=8)
    coupler = np.array([frame["coupler"].position for frame in frames])
    assert_close(np.linalg.norm(coupler, axis=1), 0.5, 1e-10)
    assert_close([frame["coupler"].rotation for frame in frames], np.tile(np.eye(3), (8, 1, 1)), 1e-10)
    assert_close(coupler[0], [0, -0.5, 0], 1e-10)
    assert coupler[2, 0] == pytest.approx(-coupler[6, 0])
    assert abs(coupler[2, 0]) > 0.05


def test_command(tmp_path):
    path = tmp_path / "mass.yaml"
    block({"k": spring("S", "2*(2*pi*f)^2")}, parameters={"f": 1}).save(path)
    assert run_cli("modes", path, "--set", "f=2.5").out.split()[-4:] == ["1", "2.5", "0", "S"]
    (mode,) = json.loads(run_cli("modes", path, "--json").out)["modes"]
    assert mode["frequency"] == pytest.approx(1)
    assert mode["shape"] == {"S.position": [1, 0], "block.x": [1, 0]}
