"""Spatial loops on a small lattice, where many starts are singular or taut, and a separate solution of them."""

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

_FREEDOMS = {"revolute": 1, "prismatic": 1, "cylindrical": 2, "universal": 2, "spherical": 3}
_AXES = np.eye(3)


def lattice_loop(seed):
    """Seven coordinates, so that it would have one degree of freedom in general. The first hinge is driven."""
    random, kinds = np.random.default_rng(seed), ["revolute"]
    while (left := 7 - sum(map(_FREEDOMS.get, kinds))) > 0:
        kinds.append(str(random.choice([kind for kind in ["revolute", *_FREEDOMS] if _FREEDOMS[kind] <= left])))
    names, joints = ["ground", *(f"b{n}" for n in range(1, len(kinds))), "ground"], {}
    for n, kind in enumerate(kinds):
        axes = [_AXES[k] + (random.random() < 0.5) * _AXES[k - 1] for k in random.permutation(3)]
        joints[f"J{n}"] = {"type": kind, "bodies": names[n : n + 2], "at": (random.integers(-2, 3, 3) / 5).tolist()}
        if kind == "universal":
            joints[f"J{n}"]["axis"] = [axes[0].tolist(), np.cross(axes[0], axes[1]).tolist()]
        elif kind != "spherical":
            joints[f"J{n}"]["axis"] = axes[0].tolist()
    return {
        "gravity": [1, -9, 2],
        "bodies": {
            name: {"mass": 1, "com": random.uniform(-0.4, 0.4, 3).tolist(), "inertia": [0.02, 0.025, 0.03]}
            for name in names[1:-1]
        },
        "joints": joints,
        "drives": {"motor": {"joint": "J0", "speed": "1 rad/s"}},
    }


def _screws(document):
    """Whether each coordinate turns, with its axis and a point of it."""
    for joint in document["joints"].values():
        axes = np.reshape(joint.get("axis", _AXES), (-1, 3))
        turns = {"prismatic": [False], "cylindrical": [False, True]}.get(joint["type"], [True] * len(axes))
        for number, turn in enumerate(turns):
            axis = axes[min(number, len(axes) - 1)]
            yield turn, axis / np.linalg.norm(axis), np.array(joint["at"])


def _gap(screws, coordinates):
    """The product of the joints' displacements, which round a closed loop is the identity."""
    rotation, shift = np.eye(3), np.zeros(3)
    for (turn, axis, point), value in zip(screws, coordinates, strict=True):
        own = Rotation.from_rotvec(axis * value * turn).as_matrix()
        rotation, shift = rotation @ own, shift + rotation @ (point - own @ point if turn else axis * value)
    return np.append(shift, Rotation.from_matrix(rotation).as_rotvec())


def reach(document, angle, tries=12):
    """The least that the other coordinates must move for the drive to turn by `angle`; infinite if they cannot."""
    screws, random, least = list(_screws(document)), np.random.default_rng(0), np.inf
    for number in range(tries):
        guess = random.normal(size=6) * abs(angle) ** (1, 0.5)[number % 2]
        fit = least_squares(lambda x: _gap(screws, [angle, *x]), guess, method="lm", max_nfev=400)
        if np.abs(fit.fun).max() < 1e-12:
            least = min(least, np.abs(fit.x).max())
    return least
