"""Writing small ASMT files, and the equations by which the format defines each joint."""

import numpy as np
from scipy.spatial.transform import Rotation


def pose(position=(0, 0, 0), turn=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_rotvec(turn).as_matrix(), position
    return matrix


def _row(values):
    return "\t".join(repr(float(value)) for value in values)


def _placed(matrix):
    return [("Position3D", [_row(matrix[:3, 3])]), ("RotationMatrix", [_row(row) for row in matrix[:3, :3]])]


def _holder(name, place, velocity=(0, 0, 0), spin=(0, 0, 0)):
    return [("Name", [name]), *_placed(place), ("Velocity3D", [_row(velocity)]), ("Omega3D", [_row(spin)])]


def _markers(markers):
    point = pose((0.1, -0.2, 0.3), (0.5, 0, 0))
    points = [
        (
            "RefPoint",
            [
                *_placed(point),
                ("Markers", [("Marker", [("Name", [name]), *_placed(np.linalg.inv(point) @ place)])]),
            ],
        )
        for name, place in markers.items()
    ]
    return [("RefPoints", points), "RefCurves", "RefSurfaces"]


def part(name, place, markers, velocity=(0, 0, 0), spin=(0, 0, 0), com=(0.1, 0.2, -0.1)):
    """A part of mass 2. `markers` are poses in the world."""
    mass = [("Name", ["MassMarker"]), *_placed(pose(com)), ("Mass", ["2.0"])]
    mass += [("MomentOfInertias", ["0.3\t0.4\t0.5"]), ("Density", ["1.0"])]
    own = {key: np.linalg.inv(place) @ each for key, each in markers.items()}
    return "Part", [
        *_holder(name, place, velocity, spin),
        "FeatureOrder",
        ("PrincipalMassMarker", mass),
        *_markers(own),
    ]


def between(kind, name, first, second, **values):
    ends = [("MarkerI", [f"/Rig/{first}"]), ("MarkerJ", [f"/Rig/{second}"])]
    return kind, [("Name", [name]), *ends, *((key, [str(value)]) for key, value in values.items())]


def motion(name, joint, formula, kind="Rotation"):
    return f"{kind}alMotion", [("Name", [name]), ("MotionJoint", [f"/Rig/{joint}"]), (f"{kind}Z", [formula])]


def _lines(records, depth):
    for record in records:
        text, children = (record, []) if isinstance(record, str) else record
        yield "\t" * depth + text
        yield from _lines(children, depth + 1)


def assembly(
    ground, parts, joints=(), motions=(), limits=(), forces=(), gravity=(0, 0, 0), times=(0, 1, 0.02)
):
    sets = [("Joints", joints), ("Motions", motions), ("Limits", limits), "GeneralConstraintSets"]
    settings = {
        "tstart": times[0],
        "tend": times[1],
        "hmin": 1e-9,
        "hmax": 1,
        "hout": times[2],
        "errorTol": 1e-9,
    }
    animation = {
        "nframe": 51,
        "icurrent": 1,
        "istart": 1,
        "iend": 51,
        "isForward": "true",
        "framesPerSecond": 30,
    }
    records = [
        ("Notes", ["none"]),
        *_holder("Rig", pose()),
        *_markers(ground),
        ("Parts", parts),
        "KinematicIJs",
        ("ConstraintSets", sets),
        ("ForceTorques", forces),
        ("ConstantGravity", [_row(gravity)]),
        ("SimulationParameters", [(key, [str(value)]) for key, value in settings.items()]),
        ("AnimationParameters", [(key, [str(value)]) for key, value in animation.items()]),
    ]
    return "\n".join(_lines(["OndselSolver", ("Assembly", records)], 0)) + "\n"


def _tilted(position, angle):
    """Turned about z, tilted by `angle`, and spun about its own z."""
    return pose(position, (0, 0, 0.7)) @ pose(turn=(angle, 0, 0)) @ pose(turn=(0, 0, -1.1))


_ANY, _ABOUT_Z = (0.4, -0.7, 0.5), (0, 0, 0.8)
# Type: its dimension, a pose of J in I that meets it, and its equations in J's position p and rotation R.
JOINTS = {
    "FixedJoint": ({}, pose(), lambda p, R: [*p, R[1, 0], R[2, 0], R[2, 1]]),
    "RevoluteJoint": ({}, pose(turn=_ABOUT_Z), lambda p, R: [*p, R[2, 0], R[2, 1]]),
    "SphericalJoint": ({}, pose(turn=_ANY), lambda p, R: [*p]),
    "UniversalJoint": ({}, _tilted((0, 0, 0), np.pi / 2), lambda p, R: [*p, R[2, 2]]),
    "ConstantVelocityJoint": (
        {},
        pose(turn=(0.3, -0.4, 0)) @ pose(turn=(np.pi, 0, 0)),
        lambda p, R: [*p, R[0, 1] + R[1, 0]],
    ),
    "TranslationalJoint": ({}, pose((0, 0, 0.3)), lambda p, R: [*p[:2], R[1, 0], R[2, 0], R[2, 1]]),
    "CylindricalJoint": ({}, pose((0, 0, 0.3), _ABOUT_Z), lambda p, R: [*p[:2], R[2, 0], R[2, 1]]),
    "PointInLineJoint": ({}, pose((0, 0, 0.3), _ANY), lambda p, R: [*p[:2]]),
    "PlanarJoint": (
        {"offset": 0.2},
        pose((0.3, 0.4, 0.2), _ABOUT_Z),
        lambda p, R: [p[2] - 0.2, R[2, 0], R[2, 1]],
    ),
    "PointInPlaneJoint": ({"offset": 0.2}, pose((0.3, 0.4, 0.2), _ANY), lambda p, R: [p[2] - 0.2]),
    "LineInPlaneJoint": (
        {"offset": 0.2},
        _tilted((0.3, 0.4, 0.2), np.pi / 2),
        lambda p, R: [p[2] - 0.2, R[2, 2]],
    ),
    "NoRotationJoint": ({}, pose((0.3, 0.4, 0.2)), lambda p, R: [R[1, 0], R[2, 0], R[2, 1]]),
    "ParallelAxesJoint": ({}, pose((0.3, 0.4, 0.2), _ABOUT_Z), lambda p, R: [R[2, 0], R[2, 1]]),
    "PerpendicularJoint": ({}, _tilted((0.3, 0.4, 0.2), np.pi / 2), lambda p, R: [R[2, 2]]),
    "AngleJoint": ({"theIzJz": 0.6}, _tilted((0.3, 0.4, 0.2), 0.6), lambda p, R: [R[2, 2] - np.cos(0.6)]),
    "SphSphJoint": ({"distanceIJ": 0.5}, pose((0.3, 0, 0.4), _ANY), lambda p, R: [p @ p - 0.25]),
    "CylSphJoint": ({"distanceIJ": 0.5}, pose((0.3, 0.4, 0.2), _ANY), lambda p, R: [np.hypot(*p[:2]) - 0.5]),
    "RevCylJoint": (
        {"distanceIJ": 0.5},
        pose((0.3, 0.4, 0.2), _ABOUT_Z),
        lambda p, R: [np.hypot(*p[:2]) - 0.5, R[2, 0], R[2, 1]],
    ),
    "RevRevJoint": (
        {"distanceIJ": 0.5},
        pose((0.3, 0.4, 0), _ABOUT_Z),
        lambda p, R: [np.hypot(*p[:2]) - 0.5, p[2], R[2, 0], R[2, 1]],
    ),
    "ScrewJoint": (
        {"pitch": 0.4},
        pose((0.3, 0.4, 0.2), _ABOUT_Z),
        lambda p, R: [p[2] - 0.2 - 0.4 * (np.arctan2(R[1, 0], R[0, 0]) - 0.8) / (2 * np.pi)],
    ),
    "RackPinionJoint": (
        {"pitchRadius": 0.4},
        pose((0.3, 0.4, 0.2), _ABOUT_Z),
        lambda p, R: [p[0] - 0.3 + 0.4 * (np.arctan2(R[1, 0], R[0, 0]) - 0.8)],
    ),
}
