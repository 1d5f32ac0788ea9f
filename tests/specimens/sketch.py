"""Mechanisms drawn in world coordinates, and other ways to write the same mechanism in a file."""

import numpy as np
from scipy.spatial.transform import Rotation

import oloid

X, Y, Z = np.eye(3)


def vector(values):
    return np.pad(np.asarray(values, float), (0, 3 - len(values)))


def across(axis):
    other = np.cross(axis, np.eye(3)[np.argmin(np.abs(axis))])
    return other / np.linalg.norm(other)


class Sketch:
    """Every joint coordinate is zero as drawn."""

    def __init__(self, **points):
        self.points = {name: vector(at) for name, at in points.items()}
        self.bodies, self.joints, self.drives = {"ground": []}, {}, {}

    def joint(self, name, kind, first, second, axis=Z, at=None, **keys):
        at = at or name
        ends = (at, at) if isinstance(at, str) else at
        for body, point in zip((first, second), ends, strict=True):
            self.mark(body, point)
        axes = [vector(each) for each in (axis if kind == "universal" else (axis, axis))]
        self.joints[name] = kind, (first, second), ends, axes, keys
        return self

    def mark(self, body, point):
        if point not in self.bodies.setdefault(body, []):
            self.bodies[body].append(point)
        return self

    def pin(self, **links):
        """Hinge the links together wherever they share a point. The first hinge takes its name."""
        holders = {}
        for body, points in links.items():
            for point in points.split():
                self.mark(body, point)
                holders.setdefault(point, []).append(body)
        for point, (first, *others) in holders.items():
            for number, other in enumerate(others):
                self.joint(point + "_" * number, "revolute", first, other, at=point)
        return self

    def drive(self, joint, position):
        self.drives[joint] = position
        return self

    def written(self, **style):
        return Writing(self, **style)


class Writing:
    """A sketch as a model: moved, scaled, reordered, or with each part about its own origin.

    `roughness` is the error of the `near` hints, in the sketch's units; with None, it is drawn in place.
    """

    def __init__(
        self, sketch, seed=0, skew=False, shift=0.0, scale=1.0, roughness=None, shuffle=False, mass=1.0
    ):
        self.sketch, self.scale, self.random = sketch, scale, np.random.default_rng(seed)
        self.turn = Rotation.random(rng=self.random).as_matrix() if skew else np.eye(3)
        self.shift = shift * scale * np.array([1.0, -0.7, 0.4])
        self.frames = {body: self._frame(body, roughness is not None) for body in sketch.bodies}
        bodies = {
            body: self._body(body, number, roughness, mass) for number, body in enumerate(sketch.bodies)
        }
        joints = {name: self._joint(*joint) for name, joint in sketch.joints.items()}
        if shuffle:
            bodies, joints = self._shuffled(bodies), self._shuffled(joints)
        self.document = {
            "gravity": (self.turn @ [1.0, -9.0, 2.0] * scale).tolist(),
            "bodies": bodies,
            "joints": joints,
            "drives": {f"drive_{name.replace('.', '_')}": self._drive(name) for name in sketch.drives},
        }

    def _shuffled(self, entries):
        return {str(name): entries[name] for name in self.random.permutation(list(entries))}

    def _world(self, point):
        return self.turn @ point * self.scale + self.shift

    def _frame(self, body, own):
        if body == "ground" or not own:
            return np.zeros(3), np.eye(3)
        origin = self._world(self.sketch.points[self.sketch.bodies[body][0]])
        return origin, Rotation.random(rng=self.random).as_matrix()

    def _local(self, body, point):
        origin, rotation = self.frames[body]
        return (rotation.T @ (self._world(point) - origin)).tolist()

    def _direction(self, body, direction):
        return (self.frames[body][1].T @ self.turn @ direction).tolist()

    def _body(self, body, number, roughness, mass):
        points = {name: self.sketch.points[name] for name in self.sketch.bodies[body]}
        entry = {"points": {name: self._local(body, at) for name, at in points.items()}}
        if body == "ground":
            return entry
        if roughness is not None:
            entry["near"] = {
                name: self._world(at + self.random.uniform(-1, 1, 3) * roughness).tolist()
                for name, at in points.items()
            }
        if mass:
            axes = self.frames[body][1].T @ self.turn
            entry["mass"] = mass * (1 + number % 3)
            entry["com"] = self._local(body, np.mean(list(points.values()), axis=0))
            entry["inertia"] = (axes @ np.diag([0.2, 0.3, 0.4]) @ axes.T * mass * self.scale**2).tolist()
        return entry

    def _joint(self, kind, bodies, ends, axes, keys):
        entry = {"type": kind, "bodies": list(bodies), "at": list(ends)}
        entry |= {key: float(length * self.scale) for key, length in keys.items()}
        if kind not in ("spherical", "distance"):
            entry["axis"] = [self._direction(*each) for each in zip(bodies, axes, strict=True)]
        if kind not in ("spherical", "distance", "universal"):
            entry["ref"] = [self._direction(body, across(axes[0])) for body in bodies]
        return entry

    def _drive(self, name):
        slides = name.endswith(".slide") or self.sketch.joints[name.partition(".")[0]][0] == "prismatic"
        return {"joint": name, "position": f"{self.scale if slides else 1}*({self.sketch.drives[name]})"}

    def model(self, **sections):
        return oloid.Model.from_dict(self.document | sections)

    def path(self, result, point):
        """In the sketch's own coordinates."""
        body = next(body for body, points in self.sketch.bodies.items() if point in points)
        return (vectors(result, f"{body}.{point}.") - self.shift) @ self.turn / self.scale


def vectors(result, prefix):
    return np.column_stack([result[prefix + axis] for axis in "xyz"])


def imbalance(result):
    """The largest miss in Newton's and Euler's equations of any body, as a share of the largest term."""
    model = result.model
    poses = {body: result.pose(body) for body in model.bodies}
    forces, torques = ({body: [] for body in model.bodies} for _ in range(2))
    centres = {body: vectors(result, f"{body}.com.") for body in model.bodies}
    for name, joint in model.joints.items():
        positions, rotations = poses[joint.bodies[1]]
        at = positions + rotations @ joint.at[1]
        force, torque = vectors(result, f"{name}.f"), vectors(result, f"{name}.t")
        for drive in model.drives.values():
            if drive.coordinate.joint == name:
                along = result[f"{drive.name}.effort"][:, None] * (rotations @ joint.axis[1])
                slides = result.unit(f"{drive.name}.effort") == "N"
                force, torque = (force + along, torque) if slides else (force, torque + along)
        for body, sign in zip(joint.bodies, (-1, 1), strict=True):
            forces[body].append(sign * force)
            torques[body] += [sign * torque, sign * np.cross(at - centres[body], force)]
    for body, (mass, _, inertia) in model.mass_properties.items():
        rotations, spin = poses[body][1], vectors(result, f"{body}.w")
        inertia = rotations @ inertia @ rotations.transpose(0, 2, 1)
        forces[body].append(mass * (model.gravity - vectors(result, f"{body}.com.a")))
        torques[body] += [
            -np.matvec(inertia, vectors(result, f"{body}.alpha")),
            -np.cross(spin, np.matvec(inertia, spin)),
        ]
    moving = [body for body in model.bodies if body != "ground"]
    return max(
        np.max([np.abs(sum(terms[body])).max() for body in moving])
        / max(np.abs(terms[body]).max() for body in moving)
        for terms in (forces, torques)
    )
