"""Seeded random machines whose loads are brief: with stops, tables, cams and switches."""

import numpy as np

from specimens.rigs import DOWN, bar, build, hinge, slide


def _slider_crank(random):
    crank, rod = random.uniform(0.03, 0.08), random.uniform(0.2, 0.3)
    parts = {
        "gravity": DOWN,
        "bodies": {
            "ground": {"points": {"O": [0, 0]}},
            "crank": bar(crank, "O", "A"),
            "rod": bar(rod, "A", "B", near={"B": [rod, 0]}),
            "ram": {"points": {"B": [0, 0]}, "mass": random.uniform(1, 10)},
        },
        "joints": {
            "O": hinge("ground", "crank"),
            "A": hinge("crank", "rod"),
            "B": hinge("rod", "ram"),
            "S": slide("ground", "ram", at=["O", "B"]),
        },
    }
    return parts, crank + rod


def _obstacle(random, kind, reach, low, high, size):
    """A load of about `size` N·m on the crank, over a short stretch between two of its angles."""
    at, width = random.uniform(low, high), 10 ** random.uniform(-2.5, -1)
    u = f"(O.position - {at})/{width}"
    if kind == "stop":
        depth = reach * 10 ** random.uniform(-4, -2.5)
        return {"type": "stop", "joint": "S", "upper": reach - depth, "stiffness": 10 * size / depth**1.5}, {}
    if kind == "table":
        rows = [[at + width * n, size * y] for n, y in enumerate([0, random.uniform(0.2, 1), 1, 0.3, 0])]
        table = {
            "points": rows,
            "interpolation": random.choice(["linear", "cubic"]).item(),
            "units": ["rad", "N*m"],
        }
        return {"type": "joint", "joint": "O", "value": "knock(O.position)"}, {"tables": {"knock": table}}
    value = f"if(0 < {u} < 1, {size}*sin(pi*{u})^2, 0)" if kind == "switch" else f"{size}*exp(-({u})^2)"
    return {"type": "joint", "joint": "O", "value": value}, {}


def _cam(random, parts, low, high, force):
    at, width, lift = random.uniform(low, high), random.uniform(0.05, 0.3), random.uniform(0.001, 0.004)
    u = f"((O.position - {at})/{width})"
    parts["bodies"]["follower"] = {"mass": random.uniform(0.05, 0.3)}
    parts["joints"]["F"] = slide("ground", "follower", "y", at=[0, 0, 0])
    law = f"{lift}*if(0 < {u} < 1, sin(pi*{u})^4, 0)"
    parts["couplings"] = {"lobe": {"type": "law", "joints": ["O", "F"], "law": law}}
    return {"type": "joint", "joint": "F", "value": -force * width / lift / 4}


KINDS = ("stop", "table", "switch", "bump", "cam")


def _with_obstacles(random, kinds, low, high, size):
    (parts, reach), forces = _slider_crank(random), {}
    for kind in kinds:
        if kind == "cam":
            forces[kind] = _cam(random, parts, low, high, size())
        else:
            forces[kind], more = _obstacle(random, kind, reach, low, high, size())
            parts |= more
    return parts, forces


def running_machine(seed):
    """Driven if the seed is even; else a motor and a flywheel carry it round."""
    random = np.random.default_rng(seed)
    kinds = [KINDS[seed // 2 % len(KINDS)], *random.choice(KINDS, 2).tolist()]
    parts, forces = _with_obstacles(random, dict.fromkeys(kinds), 3.5, 9, lambda: random.uniform(5, 50))
    speed = random.uniform(8, 30)
    if seed % 2:
        parts["bodies"]["crank"]["inertia"] = [0.5, 0.5, 1]
        forces["motor"] = {"type": "motor", "joint": "O", "stall_torque": 30, "no_load_speed": 1.2 * speed}
        parts["initial"] = {"O": {"position": np.pi, "velocity": speed}}
    else:
        parts["drives"] = {"motor": {"joint": "O", "start": np.pi, "speed": f"{speed} rad/s"}}
    return build(**parts, forces=forces, simulation={"duration": 2 * np.pi / speed})


def pressed_machine(seed):
    """A hand turns the crank back towards a stop. Each obstacle on the way may hold it."""
    random = np.random.default_rng(seed)
    kinds = [KINDS[seed % len(KINDS)], *random.choice(KINDS, 2).tolist()]
    parts, forces = _with_obstacles(random, dict.fromkeys(kinds), -0.8, 0.6, lambda: random.uniform(4, 16))
    forces["hand"] = {"type": "joint", "joint": "O", "value": -8}
    forces["lock"] = {"type": "stop", "joint": "O", "lower": -1.2}
    forces["damper"] = {"type": "friction", "joint": "O", "viscous": 1e4}
    if seed % 3 == 0:
        forces["guide"] = {"type": "friction", "joint": "S", "coefficient": 0.1}
    return build(**parts, forces=forces, initial={"O": {"position": 1.2}})
