"""Mass properties against textbook formulas, and against the shapes' own triangles."""

from math import pi

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from oloid.errors import InputError
from oloid.model.mechanism.parts import Pose, Shape
from oloid.model.solids import check_shape, faceting_error, mass_properties, triangles

TURN = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
ASKEW = Pose((0.4, -0.2, 0.9), tuple(map(tuple, TURN)))
ELL = ((0, 0), (3, 0), (3, 1), (1, 1), (1, 2), (0, 2))
HOLE = ((0.2, 0.2), (0.6, 0.2), (0.6, 1.5))
EVERY_KIND = [
    ("box", {"size": (1, 2, 3)}),
    ("sphere", {"radius": 0.7}),
    ("cylinder", {"radius": 0.5, "length": 2, "bore": 0}),
    ("cylinder", {"radius": 0.5, "length": 2, "bore": 0.3}),
    ("cone", {"radius": 0.5, "top_radius": 0, "length": 2}),
    ("cone", {"radius": 0.5, "top_radius": 0.8, "length": 1}),
    ("capsule", {"radius": 0.5, "length": 1.5}),
    ("capsule", {"radius": 0.5, "length": 0}),
    ("ellipsoid", {"radii": (0.3, 0.5, 0.9)}),
    ("torus", {"radius": 1, "tube_radius": 0.3}),
    ("link", {"length": 2, "width": 0.8, "thickness": 0.2}),
    ("link", {"length": 0, "width": 0.8, "thickness": 0.2}),
    ("extrusion", {"outline": ELL[::-1], "holes": (HOLE,), "thickness": 0.4}),
    ("revolved", {"profile": ELL}),
]


def solid(kind, pose=Pose(), density=1.0, **sizes):  # noqa: B008
    return Shape(kind, sizes, pose, density=density)


@pytest.mark.parametrize(
    ("shape", "volume", "height", "gyration"),
    [
        (solid("box", size=(1, 2, 3)), 6, 0, (13 / 12, 10 / 12, 5 / 12)),
        (solid("sphere", radius=2), 32 * pi / 3, 0, (1.6, 1.6, 1.6)),
        (solid("cylinder", radius=2, length=3, bore=1), 9 * pi, 0, (2, 2, 2.5)),
        (solid("cone", radius=2, top_radius=0, length=4), 16 * pi / 3, -1, (1.2, 1.2, 1.2)),
        (solid("ellipsoid", radii=(1, 2, 3)), 8 * pi, 0, (2.6, 2, 1)),
        (solid("torus", radius=2, tube_radius=1), 4 * pi**2, 0, (21 / 8, 21 / 8, 4.75)),
        (solid("revolved", profile=((1, 5), (1, 8), (2, 8), (2, 5))), 9 * pi, 6.5, (2, 2, 2.5)),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_textbook_solids(shape, volume, height, gyration):
    mass, com, inertia = mass_properties([shape])
    assert mass == pytest.approx(volume, rel=1e-13)
    assert com == pytest.approx((0, 0, height), abs=1e-13)
    assert np.array(inertia) == pytest.approx(volume * np.diag(gyration), rel=1e-13)


def by_trimesh(shape, segments):
    mesh = trimesh.Trimesh(*triangles(shape, segments), process=False)
    assert mesh.is_volume
    return np.r_[mesh.mass, mesh.center_mass, mesh.moment_inertia.ravel()]


@pytest.mark.parametrize(("kind", "sizes"), EVERY_KIND)
def test_closed_forms_are_the_limit_of_closed_outward_triangles(kind, sizes):
    shape = solid(kind, ASKEW, **sizes)
    check_shape(shape)
    limit = (4 * by_trimesh(shape, 128) - by_trimesh(shape, 64)) / 3  # the error falls as segments⁻²
    mass, com, inertia = mass_properties([shape])
    exact = faceting_error(shape) == 0
    for found, expected in zip((mass, com, np.ravel(inertia)), np.split(limit, (1, 4)), strict=True):
        assert np.abs(found - expected).max() < (1e-11 if exact else 1e-5) * np.abs(expected).max()


def test_faceting_error_bounds_the_gap_to_a_sphere():
    ball = solid("sphere", radius=2)
    mesh = trimesh.Trimesh(*triangles(ball))
    gap = 2 - np.vecdot(mesh.face_normals, mesh.triangles[:, 0]).min()
    assert 0.9 * faceting_error(ball) < gap <= faceting_error(ball)


def test_two_boxes_weigh_as_the_concave_outline_that_they_fill():
    foot = solid("box", Pose((1.5, 0.5, 0)), size=(3, 1, 0.4))
    leg = solid("box", Pose((0.5, 1.5, 0)), size=(1, 1, 0.4))
    whole = solid("extrusion", outline=ELL, holes=(), thickness=0.4)
    for found, expected in zip(mass_properties([foot, leg]), mass_properties([whole]), strict=True):
        assert np.array(found) == pytest.approx(np.array(expected), abs=1e-13)


def test_densities_weight_the_centre_and_a_given_mass_scales_everything():
    cubes = [
        solid("box", Pose((x, 0, 0)), density, size=(1, 1, 1)) for x, density in ((0, 3), (4, 1), (9, None))
    ]
    assert mass_properties(cubes)[:2] == (4, (1, 0, 0))
    mass, com, inertia = mass_properties(cubes, mass=8)
    assert (mass, com) == (8, (1, 0, 0))
    assert np.diag(inertia) == pytest.approx((8 / 6, 8 / 6 + 24, 8 / 6 + 24))


def test_a_given_mass_is_spread_evenly_where_no_shape_has_a_density():
    assert mass_properties([solid("sphere", density=None, radius=1)], mass=5).inertia[0][0] == pytest.approx(
        2
    )
    assert mass_properties([solid("sphere", density=None, radius=1)]).mass == 0


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (solid("box", size=(1, -2, 3)), "size is -2 m"),
        (solid("sphere", radius=0), "radius is 0 m"),
        (solid("cylinder", radius=1, length=1, bore=1), "not its diameter"),
        (solid("cone", radius=0, top_radius=0, length=1), "both zero"),
        (solid("torus", radius=1, tube_radius=2), "tube_radius"),
        (solid("link", length=-1, width=1, thickness=1), "length is -1 m"),
        (solid("extrusion", outline=((0, 0), (2, 2), (2, 0), (0, 2)), thickness=1), r"itself at \(1, 1\)"),
        (solid("extrusion", outline=((0, 0), (1, 1), (2, 2)), thickness=1), "no area"),
        (solid("extrusion", outline=ELL, holes=(((5, 5), (6, 5), (6, 6)),), thickness=1), "hole 1"),
        (solid("extrusion", outline=ELL, holes=(((0.5, 0.5), (6, 5), (6, 6)),), thickness=1), "cross"),
        (solid("revolved", profile=((-1, 0), (1, 0), (1, 1))), "crosses its axis"),
    ],
)
def test_sizes_that_describe_no_solid(shape, words):
    with pytest.raises(InputError, match=words):
        check_shape(shape)
