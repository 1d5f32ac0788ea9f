"""Importing a file given as text, and comparing the result with MuJoCo."""

import warnings

import numpy as np

import oloid
from support import SHARED_DATA

SAMPLES = SHARED_DATA / "models"


def import_quietly(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", oloid.OloidWarning)
        return oloid.import_model(path, **options)


def import_text(folder, name, text, **options):
    (folder / name).write_text(text, encoding="utf-8")
    return import_quietly(folder / name, **options)


def remarks(model, heading):
    """The lines of a model's description under the heading that starts so."""
    sections = [section for section in model.description.split("\n\n") if section.startswith(heading)]
    return "\n".join(sections)


def lost_motion(model):
    return remarks(model, "Left out, which can change the motion")


def words(values):
    return " ".join(repr(float(value)) for value in np.ravel(values))


def first_instant(model):
    return oloid.simulate(model, duration=1e-6, steps=1)


def vectors(result, prefix):
    return np.column_stack([result[prefix + axis] for axis in "xyz"])


def relative_error(found, expected):
    return np.abs(np.subtract(found, expected)).max() / max(np.abs(expected).max(), 1e-3)


def mujoco_accelerations(peer, data, body):
    """Of a body's origin, then angular, in world axes."""
    import mujoco

    jacobian, rate = np.zeros((2, 6, peer.nv))
    mujoco.mj_jacBody(peer, data, jacobian[:3], jacobian[3:], body)
    mujoco.mj_jacDot(peer, data, rate[:3], rate[3:], data.xpos[body], body)
    return jacobian @ data.qacc + rate @ data.qvel


def difference_from_mujoco(model, peer, data):
    """The largest relative error in the named bodies' poses and accelerations, at the start."""
    result = first_instant(model)
    bodies = [index for index in range(1, peer.nbody) if peer.body(index).name]
    names = [peer.body(index).name for index in bodies]
    found = [[*vectors(result, f"{name}.a")[0], *vectors(result, f"{name}.alpha")[0]] for name in names]
    return max(
        relative_error([result.pose(name)[0][0] for name in names], data.xpos[bodies]),
        relative_error([result.pose(name)[1][0].ravel() for name in names], data.xmat[bodies]),
        relative_error(found, [mujoco_accelerations(peer, data, index) for index in bodies]),
    )
