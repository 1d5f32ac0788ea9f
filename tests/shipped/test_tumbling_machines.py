"""The three tumbling machines against values from closed forms and a separate loop-closure solution."""

from math import radians

import numpy as np
import pytest

import oloid

SIZES = {"fork_length": 0.12, "barrel_length": 0.16, "rocker_length": 0.1, "shaft_length": 0.2}


@pytest.fixture(scope="module")
def machine():
    return oloid.load("tumbling-machine")


def millimetres(result, point):
    return 1e3 * np.column_stack([result[f"{point}.{axis}"] for axis in "xyz"])


def test_the_published_proportions_and_the_first_posture(machine):
    assert 1e3 * machine.parameters["spacing"] == pytest.approx(241.463239, abs=5e-7)
    assert machine.parameters["crank_length"] == pytest.approx(0.048)
    assembly = oloid.assemble(machine)
    for body, point, expected in (
        ("driving_shaft", "F", (37.6178, 297.6322, 0)),
        ("barrel", "E", (145.5516, 350.0755, 0)),
        ("barrel", "D", (289.4632, 420, 0)),
        ("driven_shaft", "C", (289.4632, 300, 0)),
    ):
        assert 1e3 * np.array(assembly.point(body, point)) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("crank", "at_0_and_90", "least_greatest_swing"),
    [
        (0, (-7.20343799, -4.88466264), (-8.8900441, -4.8846626, 4.0053815)),
        (90, (0.80411169, 0.63470188), (-2.1061920, 1.3153328, 3.4215249)),
        (180, (10.92684650, 8.43733061), (5.9396057, 10.9268465, 4.9872408)),
    ],
)
def test_the_rocker_with_the_crank_held(machine, crank, at_0_and_90, least_greatest_swing):
    result = oloid.simulate(machine.with_parameters(crank_speed=0, crank_start=radians(crank)), steps=4)
    extremes = [result.measure(text) for text in ("min(H.position)", "max(H.position)", "rocker_swing")]
    assert np.degrees(result["H.position"][:2]) == pytest.approx(at_0_and_90, abs=5e-9)
    assert np.degrees(extremes) == pytest.approx(least_greatest_swing, abs=5e-8)
    assert result["B.position"][-1] - result["B.position"][0] == pytest.approx(-2 * np.pi)


def test_postures_with_both_drives_running(machine):
    result = oloid.simulate(machine, steps=36)
    rows = [3, 12, 25]
    assert result.time[-1] == pytest.approx(3)
    assert np.degrees(result["G.position"][rows]) == pytest.approx((60, 240, 500))
    assert np.degrees(result["A.position"][rows]) == pytest.approx((30, 120, 250))
    assert np.degrees(result["H.position"][rows]) == pytest.approx(
        (-5.64616453, 3.57858931, 0.82426659), abs=5e-9
    )
    centres = [
        (121.561763, 384.073460, 10.622303),
        (54.176008, 384.911447, 9.883958),
        (95.313499, 384.909419, -18.237730),
    ]
    assert millimetres(result, "barrel.centre")[rows] == pytest.approx(np.array(centres), abs=5e-7)


def other_builds():
    yield from ({"crank_start": radians(angle)} for angle in range(-180, 541, 45))
    yield from (
        {"crank_length": 0.12, "spacing": 0.241463239, "crank_start": radians(a)} for a in (0, 90, 270)
    )
    yield {"crank_length": 0.158, "spacing": 0.241463239}
    yield {"crank_length": 0.0}
    yield from ({name: size * scale for name, size in SIZES.items()} for scale in (1e-3, 1e3))
    generator = np.random.default_rng(7)
    for _ in range(25):
        sizes = {name: size * generator.uniform(0.7, 1.4) for name, size in SIZES.items()}
        yield sizes | {"crank_start": generator.uniform(0, 2 * np.pi)}


@pytest.mark.parametrize("name", ["tumbling-machine", "tumbling-machine-hooke"])
def test_other_sizes_and_starts_keep_the_published_branch(name):
    model = oloid.load(name)
    for build in other_builds():
        changed = model.with_parameters(**build)
        assert all(changed.shapes.values()), build
        size = changed.parameters
        flat = oloid.assemble(changed.with_parameters(crank_start=0))
        across, reach, fork = size["spacing"] + size["crank_length"], size["reach"], size["fork_length"]
        to_d = np.hypot(across, reach + fork)
        corner = np.arccos((to_d**2 + reach**2 - (fork + size["barrel_length"]) ** 2) / (2 * to_d * reach))
        assert flat.positions["H"] == pytest.approx(corner - np.arctan2(across, reach + fork), abs=1e-9), (
            build
        )
        turned = oloid.assemble(changed, positions={"A": size["crank_start"]}, like=flat)
        found = oloid.assemble(changed).point("barrel", "centre")
        assert found == pytest.approx(turned.point("barrel", "centre"), abs=1e-8 * fork), build


def test_parts_follow_the_sizes(machine):
    doubled = machine.with_parameters(**{name: 2 * size for name, size in SIZES.items()})
    for body, (mass, com, _) in machine.mass_properties.items():
        assert doubled.mass_properties[body].mass == pytest.approx(8 * mass)
        assert doubled.mass_properties[body].com == pytest.approx(2 * np.array(com))
    longer = machine.with_parameters(barrel_length=0.2).mass_properties["barrel"].mass
    wall = 7850 * np.pi * (0.042**2 - 0.039**2) * 0.04
    assert longer - machine.mass_properties["barrel"].mass == pytest.approx(wall)


def test_no_interference_at_any_position_of_both_drives(machine):
    found = oloid.interference(machine, grid=12, closest=1)
    assert found.clear, str(found)
    assert found.least_clearance == pytest.approx(0.002)  # the running gap that is drawn at the bearings


def test_a_barrel_too_short_for_its_forks_does_interfere(machine):
    stubby = machine.with_parameters(barrel_length=0.06, crank_length=0.005, crank_speed=0)
    assert oloid.interference(stubby, duration=0.1, between=[("barrel", "driven_fork")]).clashes


def test_the_hooke_relation():
    result = oloid.simulate(oloid.load("tumbling-machine-hooke"), steps=35)
    shaft, rocker, drive = (result[f"{joint}.position"] for joint in ("G", "H", "input"))
    assert np.tan(shaft) == pytest.approx(np.cos(rocker) * np.tan(drive), rel=1e-9, abs=1e-12)
    assert drive == pytest.approx(result.time * 40 * np.pi / 30)
    assert np.abs(shaft - drive).max() > 1e-3


def test_the_count_gives_the_turbula_no_mobility():
    assert oloid.check(oloid.load("turbula")).count == 0


@pytest.mark.parametrize("error", [-1e-4, 1e-4])
@pytest.mark.parametrize("length", ["driving_fork_length", "barrel_length", "driven_fork_length", "spacing"])
def test_a_length_that_is_off_locks_the_turbula_but_not_the_eight_link_machine(machine, length, error):
    turbula = oloid.load("turbula")
    assert turbula.tolerances[length] == machine.tolerances[length] == pytest.approx(1e-4)
    with pytest.raises((oloid.AssemblyError, oloid.JamError)):
        oloid.simulate(turbula.with_parameters(**{length: turbula.parameters[length] + error}), steps=4)
    result = oloid.simulate(machine.with_parameters(**{length: machine.parameters[length] + error}), steps=4)
    assert result["residual"].max() < 1e-10
