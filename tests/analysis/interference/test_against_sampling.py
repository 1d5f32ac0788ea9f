"""Random spatial arms among random obstacles, against dense sampling with another library's distances."""

import numpy as np
import pytest
from manifold3d import Manifold, Mesh64

import oloid
from oloid.model.solids import triangles

ELL = np.array([(0, 0), (3, 0), (3, 1), (1, 1), (1, 2), (0, 2)])


def random_shape(generator):
    place = {"at": generator.uniform(-0.7, 0.7, 3).tolist(), "rotation": generator.uniform(-3, 3, 3).tolist()}
    sizes = (10 ** generator.uniform(-2.3, -0.1, 3)).tolist()
    if generator.random() < 0.5:
        return {"box": sizes, **place}
    return {"extrusion": (ELL * sizes[:2] / 2).tolist(), "thickness": sizes[2], **place}


def random_arm(generator):
    def hinge(*bodies):
        at, axis = generator.uniform(-0.3, 0.3, (2, 3)).tolist()
        return {"type": "revolute", "bodies": list(bodies), "at": at, "axis": axis}

    shapes = {body: {"shapes": [random_shape(generator) for _ in range(2)]} for body in ("ground", "hand")}
    return oloid.Model.from_dict(
        {
            "bodies": {"arm": {}, **shapes},
            "joints": {"O": hinge("ground", "arm"), "P": hinge("arm", "hand")},
            "drives": {
                "one": {"joint": "O", "speed": "60 rpm"},
                "two": {"joint": "P", "position": "3*sin(9*t)"},
            },
        }
    )


def sampled_gaps(result):
    def solid(body):
        meshes = (triangles(shape) for shape in result.model.shapes[body])
        first, second = (Manifold(Mesh64(vertices, faces.astype(np.uint64))) for vertices, faces in meshes)
        return first + second

    ground, hand = solid("ground"), solid("hand")
    poses = zip(*result.pose("hand"), strict=True)
    return np.array(
        [ground.min_gap(hand.transform(np.c_[rotation, position]), 9) for position, rotation in poses]
    )


def compare(seed, steps):
    result = oloid.simulate(random_arm(np.random.default_rng(seed)), steps=steps)
    found, gaps = oloid.interference(result), sampled_gaps(result)
    clashing = np.zeros(len(gaps), dtype=bool)
    for clash in found.clashes:
        clashing |= (clash.start <= result.time) & (result.time <= clash.end)
    assert np.array_equal(clashing, gaps == 0)
    assert found.least_clearance <= gaps.min() + 1e-7
    for closest in found.clearances:
        assert sampled_gaps(result.at([closest.time]))[0] == pytest.approx(closest.distance, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_dense_sampling_finds_the_same_clashes_and_nothing_closer(seed):
    compare(seed, steps=300)
