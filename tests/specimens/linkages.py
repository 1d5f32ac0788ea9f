"""Small mechanisms for the engine's tests, as plain data."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

import oloid

SHAKER = {
    "bodies": {"block": {"mass": 2}},
    "joints": {"S": {"type": "prismatic", "bodies": ["ground", "block"], "at": [0, 0, 0], "axis": "x"}},
    "drives": {"push": {"joint": "S", "position": "0.3*sin(2*pi*t + 0.4)"}},
}


def build(document, **sections):
    return oloid.Model.from_dict({"format": 1, **document, **sections})


def hinge(first, second, **more):
    return {"type": "revolute", "bodies": [first, second], "axis": "z", **more}


def coupler_end(ground, crank, coupler, rocker, angle, side=1):
    """Where the coupler meets the rocker; side 1 is the upper branch."""
    pin = crank * np.exp(1j * np.asarray(angle))
    span = abs(ground - pin)
    along = (coupler**2 - rocker**2 + span**2) / (2 * span)
    return pin + (ground - pin) / span * (along + side * 1j * np.sqrt(np.maximum(coupler**2 - along**2, 0)))


def four_bar(ground=0.4, crank=0.1, coupler=0.35, rocker=0.3, start=0.0, side=1, speed=math.tau, mass=0.0):
    end = coupler_end(ground, crank, coupler, rocker, start, side)

    def bar(first, second, length):
        inertia = mass * length**2 / 12
        points = {first: [0, 0], second: [length, 0]}
        return {"points": points, "mass": mass, "com": [length / 2, 0], "inertia": [0, inertia, inertia]}

    document = {
        "bodies": {
            "ground": {"points": {"O": [0, 0], "C": [ground, 0]}},
            "crank": bar("O", "A", crank),
            "coupler": bar("A", "B", coupler) | {"near": {"B": [float(end.real), float(end.imag)]}},
            "rocker": bar("C", "B", rocker),
        },
        "joints": {
            "O": hinge("ground", "crank"),
            "A": hinge("crank", "coupler"),
            "B": hinge("coupler", "rocker"),
            "C": hinge("ground", "rocker"),
        },
    }
    if speed is None:
        return document | {"initial": {"O": {"position": f"{start!r} rad"}}}
    return document | {
        "drives": {"motor": {"joint": "O", "speed": f"{speed!r} rad/s", "start": f"{start!r} rad"}}
    }


DOF_COUNTS = {
    **{"revolute": 1, "prismatic": 1, "screw": 1, "cylindrical": 2, "universal": 2},
    **{"planar": 3, "spherical": 3, "fixed": 0, "distance": 5},
}


def random_loop(seed, closing=None):
    """A spatial loop of random joints, drawn closed, whose one degree of freedom is driven at the first."""
    random = np.random.default_rng(seed)
    while True:  # until it is clear of a lock-up, where differences would be no reference
        document = _random_loop(random, closing)
        start = oloid.simulate(build(document), duration=1e-6, steps=1)
        if max(abs(vectors(start, f"{body}.w")).max() for body in document["bodies"]) < 0.2:
            return document


def _random_loop(random, closing):
    kinds = ["revolute", *([closing] if closing else [])]
    while (left := 7 - sum(DOF_COUNTS[kind] for kind in kinds)) > 0:
        # More slides or balls than these would leave a motion to them alone.
        slides = sum({"prismatic": 1, "cylindrical": 1, "planar": 2}.get(kind, 0) for kind in kinds)
        allowed = ["revolute", "screw", "universal", "fixed"] + ["prismatic", "cylindrical"] * (slides < 2)
        if "planar" not in kinds and "spherical" not in kinds:
            allowed += ["spherical"] + ["planar"] * (slides == 0)
        kinds.append(str(random.choice([kind for kind in allowed if DOF_COUNTS[kind] <= left])))
    kinds[1:] = random.permutation(kinds[1:]).tolist()
    names = ["ground", *(f"b{i}" for i in range(1, len(kinds)))]
    bodies = {"ground": {"points": {}}}
    for name in names[1:]:
        turn = Rotation.random(rng=random).as_matrix()
        inertia = turn @ np.diag(random.uniform(0.02, 0.035, 3)) @ turn.T
        mass, com = float(random.uniform(0.5, 2)), random.uniform(-1, 1, 3).tolist()
        bodies[name] = {
            "mass": mass,
            "com": com,
            "inertia": ((inertia + inertia.T) / 2).tolist(),
            "points": {},
        }
    joints = {}
    for i, kind in enumerate(kinds):
        pair, name = [names[i], names[(i + 1) % len(names)]], f"J{i}"
        point, axis = random.uniform(-1, 1, 3), random.normal(size=3)
        for body in pair:
            bodies[body]["points"][name] = (
                random.uniform(-1, 1, 3) if kind == "distance" else point
            ).tolist()
        joints[name] = {"type": kind, "bodies": pair[:: random.choice([-1, 1])]}
        if kind == "universal":
            joints[name]["axis"] = [axis.tolist(), np.cross(axis, random.normal(size=3)).tolist()]
        elif kind not in ("spherical", "fixed", "distance"):
            joints[name]["axis"] = axis.tolist()
        if kind == "screw":
            joints[name]["pitch"] = float(random.uniform(0.2, 1))
    drives = {"motor": {"joint": "J0", "position": "0.01*t + 0.005*sin(3*t)"}}
    return {"gravity": [1, -9, 2], "bodies": bodies, "joints": joints, "drives": drives}


def vectors(result, prefix):
    return np.transpose([result[prefix + axis] for axis in "xyz"])
