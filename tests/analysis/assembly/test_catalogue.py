"""Classic mechanisms against elementary geometry, however their files are written."""

import numpy as np
import pytest

import oloid
from specimens.catalogue import MECHANISMS, whitworth
from specimens.sketch import imbalance

WRITINGS = {
    "as drawn": {},
    "skew, far off and shuffled": {"seed": 1, "skew": True, "shift": 30.0, "shuffle": True},
    "tiny, part by part": {"seed": 2, "skew": True, "scale": 1e-3, "roughness": 0.01},
    "huge and massless": {"seed": 3, "scale": 1e3, "mass": 0.0, "shuffle": True},
}
each_mechanism = pytest.mark.parametrize("make", MECHANISMS, ids=lambda make: make.__name__)


@each_mechanism
def test_mobility_and_redundant_equations(make):
    diagnosis = oloid.check(make()[0].written().model())
    assert (diagnosis.mobility, diagnosis.redundant) == MECHANISMS[make]
    assert diagnosis.freedoms == 0


@each_mechanism
@pytest.mark.parametrize("style", WRITINGS)
def test_points_follow_their_paths(make, style):
    sketch, paths = make()
    writing = sketch.written(**WRITINGS[style])
    result = oloid.simulate(writing.model(), duration=7.0, steps=23)
    for point, path in paths(result.time).items():
        assert np.abs(writing.path(result, point) - path).max() < 1e-8, point


@pytest.mark.filterwarnings("ignore:.*passes a singular position")
@each_mechanism
def test_every_body_is_in_balance(make):
    result = oloid.simulate(make()[0].written(seed=4, skew=True).model(), duration=7.0, steps=23)
    assert imbalance(result) < 1e-9


def test_only_the_loop_that_cannot_close_is_open():
    far_guide = {"way": {"at": [[0, 10, 0], "C"]}}
    with pytest.raises(oloid.AssemblyError, match="loop of joints Q, B, C, way stays open") as raised:
        oloid.assemble(whitworth()[0].written().model().with_changes(joints=far_guide))
    assert len(raised.value.assembly.open_joints) == 1
