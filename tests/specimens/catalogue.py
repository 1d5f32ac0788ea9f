"""Classic mechanisms. Each gives a sketch, and the paths of some of its points by elementary geometry."""

import numpy as np
from scipy.spatial.transform import Rotation

from specimens.sketch import Sketch, X, Y, Z, vector


def circle(radius, angle, centre=(0, 0)):
    return vector(centre) + radius * np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)


def norm(vectors):
    return np.linalg.norm(vectors, axis=-1, keepdims=True)


def dyad(first, a, second, b, side):
    """The point at a from the first and b from the second, left (1) or right (-1) of the line between."""
    line = second - first
    along = (a * a - b * b + norm(line) ** 2) / (2 * norm(line))
    return first + (along * line + side * np.sqrt(a * a - along**2) * np.cross(Z, line)) / norm(line)


def drawn(paths):
    return Sketch(**{name: np.reshape(path, (-1, 3))[0] for name, path in paths(np.zeros(1)).items()})


def jansen():
    def paths(t):
        o, p = vector([3.8, 0.78]), np.zeros(3)
        a = circle(1.5, 1 + t, o)
        b, c = dyad(p, 4.15, a, 5.0, 1), dyad(p, 3.93, a, 6.19, -1)
        d = dyad(p, 4.01, b, 5.58, 1)
        e = dyad(d, 3.94, c, 3.67, -1)
        return {"O": o, "P": p, "A": a, "B": b, "C": c, "D": d, "E": e, "F": dyad(e, 6.57, c, 4.9, -1)}

    links = {
        "ground": "O P",
        "crank": "O A",
        "j": "A B",
        "k": "A C",
        "top": "P B D",
        "c": "P C",
        "f": "D E",
        "foot": "C E F",
    }
    return drawn(paths).pin(**links).drive("O", "t"), paths


def peaucellier():
    def paths(t):
        o, angle = np.zeros(3), 0.2 + np.sin(t)
        a = circle(1, angle, [1, 0])
        line = np.stack([2.5 + 0 * t, 2.5 * np.tan(angle / 2), 0 * t], axis=-1)  # OA·OP = 3² - 2²
        return {"O": o, "Q": X, "A": a, "B": dyad(o, 3, a, 2, 1), "C": dyad(o, 3, a, 2, -1), "P": line}

    links = {
        "ground": "O Q",
        "crank": "Q A",
        "ob": "O B",
        "oc": "O C",
        "ab": "A B",
        "ac": "A C",
        "bp": "B P",
        "cp": "C P",
    }
    return drawn(paths).pin(**links).drive("Q", "sin(t)"), paths


def stephenson():
    def paths(t):
        a, q, r = circle(1, 0.5 + t), 4 * X, vector([6, 6])
        b = dyad(a, 4, q, 3, 1)
        c = dyad(a, 3, b, 2.5, 1)
        return {"O": 0 * X, "Q": q, "R": r, "A": a, "B": b, "C": c, "D": dyad(c, 4.5, r, 4, 1)}

    links = {
        "ground": "O Q R",
        "crank": "O A",
        "coupler": "A B C",
        "rocker": "Q B",
        "link": "C D",
        "output": "R D",
    }
    return drawn(paths).pin(**links).drive("O", "t"), paths


def five_bar():
    def paths(t):
        a, b = circle(1, 1 + t), circle(0.7, 2 - 3 * t, [3, 0])
        return {"O": 0 * X, "Q": 3 * X, "A": a, "B": b, "P": dyad(a, 3, b, 2.8, 1)}

    links = {"ground": "O Q", "left": "O A", "right": "Q B", "ap": "A P", "bp": "B P"}
    return drawn(paths).pin(**links).drive("O", "t").drive("Q", "-3*t"), paths


def whitworth():
    def paths(t):
        a = circle(2, 0.4 + t, [0, 1])
        b = -1.5 * a / norm(a)
        return {"O": Y, "Q": 0 * X, "A": a, "B": b, "C": (b[:, :1] + np.sqrt(25 - b[:, 1:2] ** 2)) * X}

    sketch = drawn(paths).pin(ground="O Q", crank="O A", block="A", lever="Q B", rod="B C", ram="C")
    sketch.joint("slot", "prismatic", "lever", "block", sketch.points["A"], at=("Q", "A"))
    return sketch.joint("way", "prismatic", "ground", "ram", X, at=("Q", "C")).drive("O", "t"), paths


def scotch_yoke():
    def paths(t):
        return {"O": 0 * X, "A": circle(1, t), "P": (3 + np.cos(t))[:, None] * X}

    sketch = drawn(paths).pin(ground="O", crank="O A", block="A")
    sketch.joint("slot", "prismatic", "block", "yoke", Y, at="A").mark("yoke", "P")
    return sketch.joint("way", "prismatic", "yoke", "ground", X, at=("P", "O")).drive("O", "t"), paths


def oldham():
    def paths(t):
        centre = circle(1, t) * np.cos(t)[:, None]
        return {"O": 0 * X, "Q": X, "M": centre, "P": circle(2, t, X)}

    sketch = drawn(paths).joint("O", "revolute", "ground", "input").joint("Q", "revolute", "ground", "output")
    sketch.joint("second", "prismatic", "disc", "output", Y, at=("M", "Q")).mark("output", "P")
    return sketch.joint("first", "prismatic", "input", "disc", X, at=("O", "M")).drive("O", "t"), paths


def trammel():
    def paths(t):
        cosine, sine = np.cos(t)[:, None], np.sin(t)[:, None]
        return {"O": 0 * X, "A": 2 * cosine * X, "B": -2 * sine * Y, "P": 3 * cosine * X + sine * Y}

    sketch = drawn(paths).pin(first="A", bar="A B P", second="B")
    sketch.joint("x", "prismatic", "ground", "first", X, at=("O", "A"))
    return sketch.joint("y", "prismatic", "ground", "second", Y, at=("O", "B")).drive("A", "t"), paths


def parallel_cranks():
    def paths(t):
        pivots = {"O": 0 * X, "P": 2 * X, "Q": 5 * X}
        return pivots | {tip: circle(1, 1 + t, at) for tip, at in zip("ABC", pivots.values(), strict=True)}

    links = {"ground": "O P Q", "a": "O A", "b": "P B", "c": "Q C", "rod": "A B C"}
    return drawn(paths).pin(**links).drive("O", "t"), paths


def isosceles_slider_crank():
    def paths(t):
        return {"O": 0 * X, "A": circle(1, 0.3 + t), "B": 2 * np.cos(0.3 + t)[:, None] * X}

    sketch = drawn(paths).pin(ground="O", crank="O A", rod="A B", slider="B")
    return sketch.joint("way", "prismatic", "ground", "slider", X, at=("O", "B")).drive("O", "t"), paths


def kite():
    def paths(t):
        half = (1 + t) / 2  # B stays on the axis of symmetry
        reach = np.cos(half) + np.sqrt(4 - np.sin(half) ** 2)
        return {"O": 0 * X, "Q": X, "A": circle(1, 2 * half), "B": circle(reach[:, None], half)}

    return drawn(paths).pin(ground="O Q", crank="O A", coupler="A B", rocker="Q B").drive("O", "t"), paths


def scissor_lift(stages=4):
    def paths(t):
        angle = (0.7 + 0.5 * np.sin(t))[:, None]
        width, rise = 2 * np.cos(angle) * X, 2 * np.sin(angle) * Y
        points = {f"M{k}": width / 2 + (k + 0.5) * rise for k in range(stages)}
        for k in range(stages + 1):
            points |= {f"L{k}": k * rise, f"R{k}": width + k * rise}
        return points

    links = {"ground": "L0", "shoe": "R0"}
    for k in range(stages):
        links |= {f"up{k}": f"L{k} M{k} R{k + 1}", f"down{k}": f"R{k} M{k} L{k + 1}"}
    sketch = drawn(paths).pin(**links).joint("way", "prismatic", "ground", "shoe", X, at=("L0", "R0"))
    return sketch.drive("L0", "0.5*sin(t)"), paths


def sarrus():
    def paths(t):
        angle = (0.8 + 0.6 * np.sin(t))[:, None]
        out, up = 1 + np.cos(angle), np.sin(angle) * Z
        return {"A": X, "B": out * X + up, "C": X + 2 * up, "D": Y, "E": out * Y + up, "F": Y + 2 * up}

    sketch = drawn(paths)
    for names, axis in (("ABC", -Y), ("DEF", X)):
        chain = "ground", f"lower{names}", f"upper{names}", "top"
        for k, name in enumerate(names):
            sketch.joint(name, "revolute", chain[k], chain[k + 1], axis)
    return sketch.drive("A", "0.6*sin(t)"), paths


def rssr(rod=True):
    def paths(t):
        a, q = circle(1, t), vector([0.5, 4, 1])
        b = dyad(np.zeros(3), 2.5, (a - q) @ np.array([0 * X, X, Y]), np.sqrt(20 - (a - q)[:, :1] ** 2), 1)
        return {"O": 0 * X, "Q": q, "A": a, "B": q + b @ np.array([Y, Z, X])}

    sketch = (
        drawn(paths).joint("O", "revolute", "ground", "crank").joint("Q", "revolute", "ground", "rocker", X)
    )
    if rod:
        sketch.joint("A", "spherical", "crank", "rod").joint("B", "spherical", "rod", "rocker")
    else:
        sketch.joint("rod", "distance", "crank", "rocker", at=("A", "B"), length=20**0.5)
    return sketch.drive("O", "t"), paths


def rssr_by_distance():
    return rssr(rod=False)


def double_cardan():
    def paths(t):
        end = vector([3, 2])
        return {
            "O": -X,
            "A": 0 * X,
            "B": end,
            "Q": end + X,
            "P": end + Rotation.from_rotvec(np.outer(t, X)).apply(Y),
        }

    sketch, pin = drawn(paths), np.cross(Z, [3, 2, 0])
    sketch.joint("O", "revolute", "ground", "input", X).joint("Q", "cylindrical", "ground", "output", X)
    sketch.joint("A", "universal", "input", "shaft", (Z, pin)).mark("output", "P")
    return sketch.joint("B", "universal", "shaft", "output", (pin, Z)).drive("O", "t"), paths


def swash_plate():
    def paths(t):
        return {"O": 0 * X, "G": 2 * X + 3 * Z, "A": 2 * X - 2 * np.tan(0.4) * np.cos(t)[:, None] * Z}

    sketch = drawn(paths).joint("O", "revolute", "ground", "plate").joint("A", "spherical", "piston", "shoe")
    sketch.joint("face", "planar", "plate", "shoe", [np.sin(0.4), 0, np.cos(0.4)], at=("O", "A"))
    return sketch.joint("bore", "prismatic", "ground", "piston", at=("G", "A")).drive("O", "t"), paths


def differential_screw():
    def paths(t):
        turns = (20 * t / (2 * np.pi))[:, None]
        return {"O": 0 * X, "A": X + 0.05 * turns * X, "B": 2 * X + (0.05 - 0.04) * turns * X, "G": 2 * X + Y}

    sketch = drawn(paths).joint("guide", "prismatic", "ground", "nut", X, at=("G", "G"))
    sketch.joint("fine", "screw", "nut", "spindle", X, at="B", pitch=0.04)
    sketch.joint("coarse", "screw", "ground", "spindle", X, at="O", pitch=0.05).mark("spindle", "A")
    return sketch.drive("coarse", "20*t"), lambda t: {name: paths(t)[name] for name in "AB"}


def stewart(foot="universal"):
    """The legs are given the lengths of a platform that heaves, sways and yaws."""
    bases = [circle(2, np.radians(angle)) for angle in (-15.0, 15.0, 105.0, 135.0, 225.0, 255.0)]
    tops = np.radians([-45, 45, 75, 165, 195, 285])

    def paths(t):
        centre = np.outer(0.3 * np.sin(t), X) + np.outer(2 + 0.2 * np.sin(2 * t), Z)
        points = {f"T{k}": centre + circle(1, top + 0.4 * np.sin(t)) for k, top in enumerate(tops)}
        return points | {f"B{k}": base for k, base in enumerate(bases)}

    sketch = drawn(paths)
    for k, (base, top) in enumerate(zip(bases, tops, strict=True)):
        leg = sketch.points[f"T{k}"] - base
        pin = np.cross(Z, leg)
        sketch.joint(
            f"B{k}", foot, "ground", f"tube{k}", (pin, np.cross(leg, pin)) if foot == "universal" else Z
        )
        sketch.joint(f"T{k}", "spherical", f"ram{k}", "platform")
        sketch.joint(f"leg{k}", "prismatic", f"tube{k}", f"ram{k}", leg, at=f"T{k}")
        x, y = f"0.3*sin(t) + cos({top} + 0.4*sin(t)) - {base[0]}", f"sin({top} + 0.4*sin(t)) - {base[1]}"
        sketch.drive(f"leg{k}", f"sqrt(({x})^2 + ({y})^2 + (2 + 0.2*sin(2*t))^2) - {np.linalg.norm(leg)}")
    sketch.bodies = {"ground": sketch.bodies["ground"], "platform": sketch.bodies["platform"]} | sketch.bodies
    return sketch, paths


def stewart_on_balls():
    return stewart("spherical")


def delta():
    """The arms swing apart; the platform's centre is where three spheres meet."""
    outs = [circle(1, np.radians(angle)) for angle in (0.0, 120.0, 240.0)]
    swings = 0.5, -0.3, 0.2

    def paths(t):
        angles = [0.3 + swing * np.sin(t)[:, None] for swing in swings]
        elbows = [
            (1 + np.cos(angle)) * out - np.sin(angle) * Z for angle, out in zip(angles, outs, strict=True)
        ]
        first, second, third = (elbow - 0.4 * out for elbow, out in zip(elbows, outs, strict=True))
        u, v = second - first, third - first
        normal = np.cross(u, v)
        middle = np.cross(norm(u) ** 2 * v - norm(v) ** 2 * u, normal) / (2 * norm(normal) ** 2)
        centre = first + middle - np.sqrt(9 - norm(middle) ** 2) * normal / norm(normal)
        points = {f"O{k}": out for k, out in enumerate(outs)}
        for k, out in enumerate(outs):
            for side, offset in zip("lr", np.outer([0.2, -0.2], np.cross(Z, out)), strict=True):
                points |= {f"E{k}{side}": elbows[k] + offset, f"W{k}{side}": centre + 0.4 * out + offset}
        return points

    sketch = drawn(paths)
    for k, out in enumerate(outs):
        sketch.joint(f"O{k}", "revolute", "ground", f"arm{k}", np.cross(Z, out))
        sketch.drive(f"O{k}", f"{swings[k]}*sin(t)")
        for rod in (f"{k}l", f"{k}r"):
            sketch.joint(f"E{rod}", "spherical", f"arm{k}", f"rod{rod}")
            sketch.joint(f"W{rod}", "spherical", f"rod{rod}", "platform")
    return sketch, paths


# With the mobility, idle spins included, and the number of redundant equations.
MECHANISMS = {
    jansen: (1, 9),
    peaucellier: (1, 9),
    stephenson: (1, 6),
    five_bar: (2, 3),
    whitworth: (1, 6),
    scotch_yoke: (1, 3),
    oldham: (1, 3),
    trammel: (1, 3),
    parallel_cranks: (1, 7),
    isosceles_slider_crank: (1, 3),
    kite: (1, 3),
    scissor_lift: (1, 12),
    sarrus: (1, 1),
    rssr: (2, 0),
    rssr_by_distance: (1, 0),
    double_cardan: (1, 0),
    swash_plate: (2, 0),
    differential_screw: (1, 4),
    stewart: (6, 0),
    stewart_on_balls: (12, 0),
    delta: (9, 0),
}
