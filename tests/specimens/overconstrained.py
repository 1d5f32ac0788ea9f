"""Loops that move only at exact dimensions, drawn in place at a random start and rounded."""

import numpy as np
from scipy.spatial.transform import Rotation

from specimens.catalogue import circle, dyad

Z = np.array([0.0, 0.0, 1.0])


def _turn(axis, angle):
    return Rotation.from_rotvec(np.multiply(axis, angle)).as_matrix()


def _ring(points, axes):
    """One loop of hinges, from the ground round to the ground."""
    names = ["ground", *(f"b{n}" for n in range(1, len(points))), "ground"]
    return [(names[n], names[n + 1], points[n], axes[n]) for n in range(len(points))]


def bennett(random):
    first, second = random.uniform(0.5, 0.8), random.uniform(1.1, 1.5)
    length, angle = random.uniform(0.15, 0.3), random.uniform(0.3, 5.9)
    ratio = np.sin((second + first) / 2) / np.sin((second - first) / 2)
    other = 2 * np.arctan(ratio / np.tan(angle / 2))
    links = [(length, first), (length * np.sin(second) / np.sin(first), second)] * 2
    frame, point, points, axes = np.eye(3), np.zeros(3), [], []
    for (side, twist), turn in zip(links, (angle, other, -angle, -other), strict=True):
        points.append(point)
        axes.append(frame[:, 2])
        frame = frame @ _turn(Z, turn)
        point, frame = point + side * frame[:, 0], frame @ _turn([1, 0, 0], twist)
    assert np.allclose(point, 0)
    return _ring(points, axes)


def _crank_rocker(random):
    crank, ground = circle(random.uniform(0.07, 0.1), np.array(random.uniform(0, 6.3))), np.array([0.4, 0, 0])
    return [np.zeros(3), crank, dyad(crank, random.uniform(0.33, 0.37), ground, 0.3, 1), ground]


def planar(random):
    return _ring(_crank_rocker(random), [Z] * 4)


def spherical(random):
    axes = [
        (point + [-0.2, -0.1, 0.6]) / np.linalg.norm(point + [-0.2, -0.1, 0.6])
        for point in _crank_rocker(random)
    ]
    return _ring([axis * random.uniform(0.2, 0.4) for axis in axes], axes)


def _cranks(random, count):
    arm = circle(random.uniform(0.1, 0.2), np.array(random.choice([-1, 1]) * random.uniform(0.4, 2.7)))
    pivots = [np.array([n * random.uniform(0.27, 0.33), 0, 0]) for n in range(count)]
    return [
        joint
        for n, pivot in enumerate(pivots)
        for joint in (("ground", f"b{n + 1}", pivot, Z), (f"b{n + 1}", "bar", pivot + arm, Z))
    ]


def parallelogram(random):
    return _cranks(random, 2)


def three_cranks(random):
    return _cranks(random, 3)


def sarrus(random):
    height, hinges = random.uniform(0.2, 0.3), []
    for out in (circle(1, np.array(0.0)), circle(1, np.array(random.uniform(1.2, 2)))):
        axis = np.cross(Z, out)
        hinges.append(
            [(0.1 * out, axis), (0.25 * out + height / 2 * Z, axis), (0.1 * out + height * Z, axis)]
        )
    return _ring(*zip(*hinges[0], *hinges[1][::-1], strict=True))


# Each with a drive that it can follow.
FAMILIES = {
    bennett: "2*pi*t",
    planar: "2*pi*t",
    spherical: "2*pi*t",
    parallelogram: "2*pi*t",
    three_cranks: "2*pi*t",
    sarrus: "0.3*sin(2*pi*t)",
}


def drawn_loop(family, seed, decimals=17, driven=True):
    """In a random place and attitude, so that every number is rounded. Free ones are set spinning."""
    random = np.random.default_rng(seed)
    hinges, attitude, shift = (
        family(random),
        Rotation.random(rng=random).as_matrix(),
        random.uniform(-1, 1, 3),
    )

    def typed(vector):
        return np.round(vector, decimals).tolist()

    joints, points = {}, {}
    for n, (first, second, point, axis) in enumerate(hinges):
        at = attitude @ point + shift
        joints[f"J{n}"] = {
            "type": "revolute",
            "bodies": [first, second],
            "at": typed(at),
            "axis": typed(attitude @ axis * random.uniform(1, 2)),
        }
        for body in {first, second} - {"ground"}:
            points.setdefault(body, []).append(at)
    bodies = {
        name: {"mass": 1, "com": typed(np.mean(points[name], axis=0)), "inertia": [0.01] * 3}
        for name in sorted(points)
    }
    document = {"gravity": [0, -1, 0], "bodies": bodies, "joints": joints, "simulation": {"duration": 1}}
    if driven:
        return document | {"drives": {"motor": {"joint": "J0", "position": FAMILIES[family]}}}
    return document | {"initial": {"J0": {"position": 0, "velocity": 0.3 if family is sarrus else 7}}}
