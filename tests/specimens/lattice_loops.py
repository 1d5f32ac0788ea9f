"""Spatial loops on a small lattice, where many starts are singular, and a separate solution of them."""

import numpy as np
from scipy.optimize import least_squares

_FREEDOMS = {"revolute": 1, "prismatic": 1, "cylindrical": 2, "universal": 2, "spherical": 3}
_AXES = np.eye(3)


def lattice_loop(seed):
    """Seven coordinates, so in general one degree of freedom. The first hinge is driven."""
    random, kinds = np.random.default_rng(seed), ["revolute"]
    while (left := 7 - sum(map(_FREEDOMS.get, kinds))) > 0:
        kinds.append(
            str(random.choice([kind for kind in ["revolute", *_FREEDOMS] if _FREEDOMS[kind] <= left]))
        )
    names, joints = ["ground", *(f"b{n}" for n in range(1, len(kinds))), "ground"], {}
    for n, kind in enumerate(kinds):
        axes = [_AXES[k] + (random.random() < 0.5) * _AXES[k - 1] for k in random.permutation(3)]
        joints[f"J{n}"] = {
            "type": kind,
            "bodies": names[n : n + 2],
            "at": (random.integers(-2, 3, 3) / 5).tolist(),
        }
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
    """Whether each coordinate turns, with its twist as a matrix."""
    for joint in document["joints"].values():
        axes = np.reshape(joint.get("axis", _AXES), (-1, 3))
        turns = {"prismatic": [False], "cylindrical": [False, True]}.get(joint["type"], [True] * len(axes))
        for number, turn in enumerate(turns):
            axis = axes[min(number, len(axes) - 1)]
            axis, twist = axis / np.linalg.norm(axis), np.zeros((4, 4))
            twist[:3, :3] = np.cross(_AXES, axis) * turn
            twist[:3, 3] = np.cross(joint["at"], axis) if turn else axis
            yield turn, twist


def _gap(screws, coordinates):
    """The product of the joints' displacements less the identity, which round a closed loop is zero."""
    product = np.eye(4)
    for (turn, twist), value in zip(screws, coordinates, strict=True):
        step = np.sin(value) * twist + (1 - np.cos(value)) * twist @ twist if turn else value * twist
        product += product @ step
    return (product - np.eye(4))[:3].ravel()


def _closed_near(screws, angle, guess):
    fit = least_squares(lambda x: _gap(screws, [angle, *x]), guess, method="lm", max_nfev=250)
    return fit.x if np.abs(fit.fun).max() < 1e-12 else None


def _free_ways(screws, angle, place):
    """Orthonormal rows: the directions in which the loop stays closed to first order."""
    nudges = 1e-6 * np.eye(6)
    slopes = [
        (_gap(screws, [angle, *place + each]) - _gap(screws, [angle, *place - each])) / 2e-6
        for each in nudges
    ]
    ways, sizes, _ = np.linalg.svd(slopes)
    return ways.T[sizes < 1e-5]


def _without_drift(screws, angle, place):
    """The search leaves a freedom that the drive does not fix at any value."""
    ways = _free_ways(screws, angle, place)
    back = _closed_near(screws, angle, place - ways.T @ ways @ place)
    return place if back is None or np.abs(back).max() > np.abs(place).max() else back


def _nearest(screws, angle):
    random = np.random.default_rng(0)
    guesses = (random.normal(size=6) * angle ** (1, 0.5)[number % 2] for number in range(6))
    found = [x for guess in guesses if (x := _closed_near(screws, angle, guess)) is not None]
    return _without_drift(screws, angle, min(found, key=lambda x: np.abs(x).max())) if found else None


def verdict(document):
    """What happens as the drive starts to turn."""
    screws = list(_screws(document))
    near, far = _nearest(screws, 1e-4), _nearest(screws, 1e-3)
    if near is None or far is None or np.abs(near).max() > 0.1:
        return "cannot move"
    if np.abs(far).max() < 6 * np.abs(near).max():  # as the root of the angle, so at an infinite speed
        return "dead centre"
    for way in _free_ways(screws, 1e-3, far):
        moved = _closed_near(screws, 1e-3, far + 0.02 * way)
        if moved is None or np.abs(moved - far).max() < 0.002:
            return "taut"  # it gives way to first order only, so that it cannot carry a load that way
    return "moves"
