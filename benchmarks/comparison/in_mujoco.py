"""A rig in MuJoCo: joint coordinates on a tree, and equality constraints across the cuts."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import mujoco
import numpy as np

from comparison.ladders import Run, Setup
from comparison.problems import Problem
from comparison.rig import GROUND, Rig
from comparison.tree import Link, Pin, tree_of, with_loops_split

_UNUSED = ("CONTACT", "LIMIT", "FRICTIONLOSS", "SENSOR", "ISLAND", "REFSAFE", "AUTORESET")
_HARDEST = 0.9999  # MuJoCo's largest impedance


class Settings(NamedTuple):
    stiffness: float = 2.0  # of the constraints, times the step squared
    damping: float = 1.0  # times the step
    softness: float = 1.0  # scales what the constraints still yield at the largest impedance
    welds: bool = False  # for a cut hinge in space, in place of two `connect` constraints
    integrator: str = "RK4"


# The best of a search on each problem. Softness is changed in the compiled model, which MJCF cannot do.
_BEST = {
    "andrews-squeezer": [Settings(0.25, 1), Settings(0.02, 0.2, 1e-4)],
    "double-four-bar": [Settings(6, 1), Settings(4, 0.3, 1e-4)],
    "bricard": [Settings(0.02, 0.02), Settings(0.1, 0.1, 10)],
    "spatial-slider-crank": [Settings(0.25, 1), Settings(0.02, 0.04, 1e-3)],
    "flyball-governor": [
        Settings(integrator=name) for name in ("RK4", "discrete", "implicit", "implicitfast")
    ],
    "tumbling-machine": [Settings(0.02, 0.2), Settings(0.02, 0.2, 1e-4, welds=True)],
}


def setups(problem: Problem) -> list[Setup]:
    return [
        Setup(
            "MuJoCo" if settings.softness == 1 else "MuJoCo, edited",
            settings.integrator,
            partial(prepare, problem.rig, settings),
        )
        for settings in _BEST[problem.name]
        if hasattr(mujoco.mjtIntegrator, f"mjINT_{settings.integrator.upper()}")
    ]


def prepare(rig: Rig, settings: Settings, steps: float) -> Run:
    count = round(steps)
    model, data = compiled(rig, settings, rig.duration / count)
    site = model.site("watched").id

    def run() -> np.ndarray:
        mujoco.mj_step(model, data, count)
        mujoco.mj_kinematics(model, data)
        return data.site_xpos[site].copy()

    return run


def compiled(rig: Rig, settings: Settings, step: float) -> tuple[mujoco.MjModel, mujoco.MjData]:
    rig, welds = with_loops_split(rig) if settings.welds else (rig, [])
    links, pins = tree_of(rig)
    spec = mujoco.MjSpec()
    spec.option.timestep, spec.option.gravity = step, rig.gravity
    spec.option.integrator = getattr(mujoco.mjtIntegrator, f"mjINT_{settings.integrator.upper()}")
    spec.option.disableflags = sum(int(getattr(mujoco.mjtDisableBit, f"mjDSBL_{name}")) for name in _UNUSED)
    # Equalities alone make a quadratic problem, which one Newton iteration solves.
    spec.option.iterations, spec.option.tolerance = 1, 0
    bodies = _add_bodies(spec, rig, links)
    bodies[rig.watched[0]].add_site(name="watched", pos=rig.watched[1])
    _add_springs(spec, rig, bodies)
    solref = [-settings.stiffness / step**2, -settings.damping / step]
    for kind, cuts in ((mujoco.mjtEq.mjEQ_CONNECT, pins), (mujoco.mjtEq.mjEQ_WELD, welds)):
        for pin in cuts:
            _add_equality(spec, kind, pin, solref, rig.size)
    mujoco.set_mju_user_warning(lambda _: None)  # a step that is too long blows up; no log file is wanted
    model = spec.compile()
    model.body_invweight0 *= settings.softness
    data = mujoco.MjData(model)
    data.qvel = [dof.rate for link in links for dof in link.dofs]
    for body, vector in rig.torques:
        index = model.body(body).dofadr[0]
        data.qfrc_applied[index] = vector @ model.jnt_axis[index]
    return model, data


def _add_bodies(spec: mujoco.MjSpec, rig: Rig, links: list[Link]) -> dict[str, mujoco.MjsBody]:
    """Every body's frame starts on the world's."""
    added = {GROUND: spec.worldbody}
    for link in links:
        body = rig.bodies[link.body]
        moments, axes = body.principal()
        added[link.body] = added[link.parent].add_body(
            name=link.body,
            explicitinertial=True,
            mass=body.mass,
            ipos=body.centre,
            iquat=axes.as_quat(scalar_first=True),
            inertia=moments,
        )
        for slides, axis, _ in link.dofs:
            kind = mujoco.mjtJoint.mjJNT_SLIDE if slides else mujoco.mjtJoint.mjJNT_HINGE
            added[link.body].add_joint(type=kind, pos=link.point, axis=axis)
    return added


def _add_springs(spec: mujoco.MjSpec, rig: Rig, bodies: dict[str, mujoco.MjsBody]) -> None:
    for index, (ends, points, stiffness, damping, length) in enumerate(rig.springs):
        tendon = spec.add_tendon(stiffness=stiffness, damping=damping, springlength=[length, length])
        for body, point in zip(ends, points, strict=True):
            tendon.wrap_site(bodies[body].add_site(name=f"{body}-{index}", pos=point).name)


def _add_equality(
    spec: mujoco.MjSpec, kind: mujoco.mjtEq, pin: Pin, solref: list[float], size: float
) -> None:
    first, second = ("world" if body == GROUND else body for body in pin.bodies)
    equality = spec.add_equality(type=kind, objtype=mujoco.mjtObj.mjOBJ_BODY, name1=first, name2=second)
    equality.data[:11] = [*pin.point, *[0] * 7, size]  # the anchor, the pose as drawn, and a weld's lever
    equality.solref, equality.solimp[:2] = solref, _HARDEST
