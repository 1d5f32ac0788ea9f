"""Small mechanisms whose motion has a closed form."""

import numpy as np

import oloid

G = 9.81
DOWN = [0, -G, 0]


def build(**sections):
    return oloid.Model.from_dict({name: value for name, value in sections.items() if value is not None})


def block(forces=None, mass=2.0, position=0.0, velocity=0.0, axis="x", **sections):
    """A mass on the slide S. A driven one takes its start from the drive."""
    start = None if "drives" in sections else {"S": {"position": position, "velocity": velocity}}
    return build(
        bodies={"ground": {"points": {"S": [0, 0]}}, "block": {"points": {"S": [0, 0]}, "mass": mass}},
        joints={"S": {"type": "prismatic", "bodies": ["ground", "block"], "axis": axis}},
        forces=forces,
        initial=start,
        **sections,
    )


def rotor(forces=None, inertia=0.5, mass=1.0, com=(0, 0), position=0.0, velocity=0.0, **sections):
    """A body on the hinge O, about z."""
    start = None if "drives" in sections else {"O": {"position": position, "velocity": velocity}}
    body = {"points": {"O": [0, 0]}, "mass": mass, "com": list(com), "inertia": [inertia] * 3}
    return build(
        bodies={"ground": {"points": {"O": [0, 0]}}, "rotor": body},
        joints={"O": {"type": "revolute", "bodies": ["ground", "rotor"], "axis": "z"}},
        forces=forces,
        initial=start,
        **sections,
    )


def bar(length, first, second, mass=1.0, **more):
    """A uniform thin bar along its own x axis."""
    across = mass * length**2 / 12
    points = {first: [0, 0], second: [length, 0]}
    return {"points": points, "mass": mass, "com": [length / 2, 0], "inertia": [0, across, across], **more}


def hinge(first, second, **more):
    return {"type": "revolute", "bodies": [first, second], "axis": "z", **more}


def slide(first, second, axis="x", **more):
    return {"type": "prismatic", "bodies": [first, second], "axis": axis, **more}


def pushed(value, joint="S", **more):
    """Forces: one along a joint, named push, and any more."""
    return {"push": {"type": "joint", "joint": joint, "value": value}} | more


def chain(count, **sections):
    """Bars of 1 m and 1 kg on the hinges J0, J1 and so on, lying along x."""
    names = ["ground", *(f"bar{n}" for n in range(count))]
    bars = {f"bar{n}": bar(1, f"J{n}", f"J{n + 1}", pose={"position": [n, 0, 0]}) for n in range(count)}
    return build(
        bodies={"ground": {"points": {"J0": [0, 0]}}, **bars},
        joints={f"J{n}": hinge(*names[n : n + 2]) for n in range(count)},
        **sections,
    )


def four_bar(ground=0.4, crank=0.1, coupler=0.35, rocker=0.3, **sections):
    """Uniform bars of 1 kg on the upper branch, with hinges O, A, B and C."""
    return build(
        bodies={
            "ground": {"points": {"O": [0, 0], "C": [ground, 0]}},
            "crank": bar(crank, "O", "A"),
            "coupler": bar(coupler, "A", "B", near={"A": [crank, 0], "B": [0.8 * ground, rocker]}),
            "rocker": bar(rocker, "C", "B", near={"C": [ground, 0], "B": [0.8 * ground, rocker]}),
        },
        joints={
            "O": hinge("ground", "crank"),
            "A": hinge("crank", "coupler"),
            "B": hinge("coupler", "rocker"),
            "C": hinge("ground", "rocker"),
        },
        **sections,
    )


def parallelogram(**sections):
    """Cranks of 0.5 m and a coupler of 1 m, 1 kg each: 5/12 kg·m² and a moment of G·cos(O) N·m about O."""
    return build(
        bodies={
            "ground": {"points": {"O": [0, 0], "C": [1, 0]}},
            "crank": bar(0.5, "O", "A", near={"O": [0, 0], "A": [0.3, -0.4]}),
            "coupler": bar(1, "A", "B", near={"A": [0.3, -0.4], "B": [1.3, -0.4]}),
            "rocker": bar(0.5, "C", "B", near={"C": [1, 0], "B": [1.3, -0.4]}),
        },
        joints={
            "O": hinge("ground", "crank"),
            "A": hinge("crank", "coupler"),
            "B": hinge("coupler", "rocker"),
            "C": hinge("ground", "rocker"),
        },
        **sections,
    )


def vectors(result, prefix, letters="xyz"):
    return np.transpose([result[prefix + letter] for letter in letters])


def assert_close(actual, expected, within=1e-7):
    """`within` is a share of the largest expected value, or absolute where all are zero."""
    scale = np.abs(expected).max() or 1.0
    np.testing.assert_allclose(actual, expected, rtol=0, atol=within * scale)


def run(model, duration, steps=50, balance=1e-7, **options):
    """Simulate, and require closed joints and an energy balance that holds."""
    result = oloid.simulate(model, duration, steps, **options)
    terms = ("kinetic", "potential", "drive_work", "force_work", "dissipated")
    largest = max(np.abs(result[f"energy.{term}"]).max() for term in terms)
    assert np.abs(result["energy.error"]).max() <= balance * largest + 1e-12
    assert result["residual"].max() < 1e-10
    return result


def damped(t, omega, ratio, start=1.0):
    """The free motion of an underdamped oscillator that is let go at rest."""
    rate, ringing = ratio * omega, omega * np.sqrt(1 - ratio**2)
    return start * np.exp(-rate * t) * (np.cos(ringing * t) + rate / ringing * np.sin(ringing * t))


def random_mechanism(seed, contacts=True):
    """A spatial tree of any joints on springs, or a four-bar, with random stops and friction."""
    random = np.random.default_rng(seed)

    def vector(size=1.0):
        return random.uniform(-size, size, 3).tolist()

    bodies, joints, forces = {}, {}, {}
    for n in range(random.integers(1, 5) if seed % 3 else 0):
        kind = random.choice(["revolute", "revolute", "prismatic", "spherical"]).item()
        parent = random.choice(["ground", *bodies]).item()
        bodies[f"b{n}"] = {"mass": 10 ** random.uniform(-1, 1), "com": vector(), "inertia": [0.1, 0.12, 0.15]}
        joints[f"J{n}"] = {"type": kind, "bodies": [parent, f"b{n}"], "at": vector()}
        if kind != "spherical":
            joints[f"J{n}"]["axis"] = vector()
        if kind == "prismatic" or random.random() < 0.4:
            spring = {"type": "spring", "bodies": ["ground", f"b{n}"], "at": [vector(), vector()]}
            forces[f"k{n}"] = spring | {"stiffness": 10 ** random.uniform(1, 3), "damping": random.random()}
    single = [name for name, joint in joints.items() if "axis" in joint] if joints else "OABC"
    for name in single if contacts else ():
        if random.random() < 0.5:
            forces[f"f{name}"] = {"type": "friction", "joint": name, "constant": random.random()}
            forces[f"f{name}"]["coefficient"] = random.choice([0, 0.1]).item()
            if not joints or joints[name]["type"] == "revolute":
                forces[f"f{name}"]["radius"] = 0.02
        if random.random() < 0.5 and (joints or name == "O"):
            low, high = random.uniform(0, 0.5, 2).tolist()
            forces[f"s{name}"] = {"type": "stop", "joint": name, "lower": -low, "upper": high}
            forces[f"s{name}"]["restitution"] = random.choice([0, 0.5]).item()
    if joints:
        return build(gravity=DOWN, bodies=bodies, joints=joints, forces=forces)
    return four_bar(
        gravity=[*vector(20)[:2], 0], forces=forces, initial={"O": {"position": 0, "velocity": 5}}
    )
