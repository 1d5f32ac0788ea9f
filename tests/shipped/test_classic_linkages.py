"""What the tumbling machines and the classic linkages have in common, and the linkages' own values."""

import runpy
from math import pi, radians

import numpy as np
import pytest

import oloid
from oloid.model.data_files.meshes import load_mesh
from oloid.model.solids.mass import polyhedron_moments
from support import ROOT

MOBILITY_AND_REDUNDANCY = {
    "tumbling-machine": (2, 0),
    "tumbling-machine-hooke": (2, 3),
    "turbula": (1, 1),
    "four-bar": (1, 3),
    "universal-joint": (1, 3),
    "bennett": (1, 3),
}


@pytest.mark.parametrize("name", MOBILITY_AND_REDUNDANCY)
def test_mobility_closed_joints_and_a_whole_cycle(name):
    model = oloid.load(name)
    diagnosis, result = oloid.check(model), oloid.simulate(model)
    assert (diagnosis.mobility, diagnosis.redundant) == MOBILITY_AND_REDUNDANCY[name]
    assert result["residual"].max() < 1e-10
    assert np.isfinite(list(result.measures.values())).all()
    for body in list(model.bodies)[1:]:
        assert model.mass_properties[body].mass > 0
        for series in result.pose(body):
            assert series[-1] == pytest.approx(series[0], abs=1e-9)


@pytest.mark.parametrize("name", list(MOBILITY_AND_REDUNDANCY)[1:])
def test_no_interference(name):
    found = oloid.interference(oloid.load(name), closest=1)
    assert found.clear, str(found)


@pytest.mark.parametrize(
    ("name", "build"),
    [
        *((name, {}) for name in ("turbula", "four-bar", "universal-joint", "bennett")),
        ("turbula", {"fork_length": "2 m"}),
        *(("four-bar", {"crank_start": radians(angle)}) for angle in (90, 180, 270)),
        ("four-bar", {"crank_length": 0.19, "coupler_length": 0.5, "crank_start": pi}),
        ("four-bar", {"rocker_length": 0.2, "coupler_length": 0.32}),
        *(("universal-joint", {"shaft_angle": radians(angle)}) for angle in (-20, 5, 75)),
        *(("bennett", {"crank_start": radians(angle)}) for angle in (0, 135, 180, 300)),
        ("bennett", {"alpha": "50 deg", "beta": "110 deg", "b": "1 m"}),
    ],
)
def test_the_models_own_checks(name, build):
    validation = oloid.validate(oloid.load(name, **build))
    assert validation.passed, str(validation)


def test_the_four_bars_upper_branch():
    result = oloid.simulate(oloid.load("four-bar"), steps=4)
    assert np.degrees(result["C.position"][:4]) == pytest.approx(
        (108.6293, 109.7303, 136.4688, 137.8028), abs=5e-5
    )


def test_the_universal_joints_yokes_weigh_what_their_mesh_holds():
    import trimesh

    yoke = 1e-9 * trimesh.load(ROOT / "assets" / "yoke.stl").volume
    mass = oloid.load("universal-joint").mass_properties["output_shaft"].mass
    assert mass == pytest.approx(7850 * (yoke + pi * 0.01**2 * 0.146))


def test_the_shipped_mesh_is_what_its_script_makes(tmp_path):
    runpy.run_path(str(ROOT / "assets" / "make_meshes.py"))["main"](tmp_path)
    made, shipped = (load_mesh(folder / "yoke.stl") for folder in (tmp_path, ROOT / "assets"))
    assert not shipped.flaw
    for one, other in zip(*(polyhedron_moments(m.vertices, m.faces) for m in (made, shipped)), strict=True):
        assert one == pytest.approx(other, rel=1e-4, abs=1e-2)
