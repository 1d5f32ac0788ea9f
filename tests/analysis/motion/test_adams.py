"""Against MSC Adams results from Project Chrono's test data, to the error that the data itself has."""

import json

import numpy as np
import pytest

from specimens.rigs import build, run, vectors
from support import SHARED_DATA, needs_shared_data

FOLDER = SHARED_DATA / "adams"
CASES = (
    *("Revolute_Case02", "Spherical_Case02", "Prismatic_Case02"),
    *("Cylindrical_Case03", "Universal_Case03", "RotSpring_Case02"),
)


def model_of(case, gravity):
    turn, joint = np.array(case["R0"]), case["joint"]
    inertia = turn @ np.diag(case["inertia_principal"]) @ turn.T
    body = {"mass": case["mass"], "com": case["com"], "inertia": inertia.tolist()}
    entry = {"type": joint["type"], "bodies": ["body", "ground"], "at": joint["point"]}
    if joint["type"] != "spherical":
        entry["axis"] = joint.get("axis") or [joint["axis_body"], joint["axis_ground"]]
    forces = None
    if law := case.get("torsion_spring"):
        value = "-({k} + {k_abs}*abs(J.position))*J.position - {c}*J.velocity".format(**law)
        forces = {"spring": {"type": "joint", "joint": "J", "value": value}}
    return build(gravity=gravity, bodies={"body": body}, joints={"J": entry}, forces=forces)


@needs_shared_data
@pytest.mark.parametrize("name", CASES)
def test_positions_and_reactions(name):
    data = json.loads((FOLDER / "cases.json").read_text())
    case = data["cases"][name]
    result = run(model_of(case, data["gravity"]), 5.0, steps=500)
    torque = vectors(result, "J.t")
    if "torsion_spring" in case:
        torque = torque + np.outer(result["spring.effort"], case["joint"]["axis"])
    for ours, file, kind in (
        (vectors(result, "body.com."), "Pos", "pos"),
        (vectors(result, "J.f"), "Rforce", "force"),
        (torque, "Rtorque", "torque"),
    ):
        theirs = np.loadtxt(FOLDER / f"{name}_ADAMS_{file}.txt", skiprows=3)[:, 1:4]
        # The stated errors have two digits, and are those of every fifth row. Between, they reach twice that.
        errors, stated = np.abs(ours - theirs), 1.05 * case["error_of_the_data"][kind] + 1e-12
        assert errors[::5].max() <= stated
        assert errors.max() <= 2 * stated
