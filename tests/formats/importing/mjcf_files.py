"""Small MJCF files, and MuJoCo's own answers for them."""

import warnings

import numpy as np
import pytest

import oloid
from formats.importing.helpers import difference_from_mujoco, import_text, lost_motion

mujoco = pytest.importorskip("mujoco")
ARM = """
<body name="upper" pos="0 0 1" euler="0 20 10">
  <joint name="shoulder" axis="0 1 0" {shoulder}/>
  <geom type="capsule" size="0.03" fromto="0 0 0 0.4 0 0"/><site name="elbow" pos="0.4 0 0.1"/>
  <body name="lower" pos="0.4 0 0" euler="30 -40 0">
    <joint name="elbow" axis="0 1 1" {elbow}/>
    <geom type="box" size="0.2 0.03 0.02" pos="0.2 0 0"/><site name="hand" pos="0.4 0 0" euler="10 20 30"/>
  </body>
</body>"""
LOOSE = """<body name="load" pos="0.9 0.1 1.2" euler="5 50 20"><freejoint/><geom size="0.1" pos="0.1 0 0.2"/>
<site name="grip" pos="0.1 0.2 0.3"/></body>"""


def mjcf(world=ARM, sections="", shoulder="", elbow=""):
    world = world.format(shoulder=shoulder, elbow=elbow)
    return (
        f'<mujoco><option><flag contact="disable"/></option><worldbody>{world}</worldbody>{sections}</mujoco>'
    )


def in_mujoco(path):
    # Its warnings are of attributes that it will drop, and would go to a file in the working folder.
    mujoco.set_mju_user_warning(lambda _: None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = mujoco.MjModel.from_xml_path(str(path))
    data = mujoco.MjData(peer)
    if peer.nkey:
        mujoco.mj_resetDataKeyframe(peer, data, 0)
    mujoco.mj_forward(peer, data)
    return peer, data


def with_exact_equalities(peer, data):
    """At rest: the accelerations nearest to MuJoCo's unconstrained ones that its equalities allow."""
    rows = data.efc_J.reshape(data.nefc, peer.nv)[: data.ne]
    assert not data.qvel.any() and np.abs(data.efc_pos[: data.ne]).max() < 1e-12
    yielding = np.empty_like(rows)
    mujoco.mj_solveM(peer, data, yielding, rows)
    data.qacc = (
        data.qacc_smooth - yielding.T @ np.linalg.pinv(rows @ yielding.T, 1e-11) @ rows @ data.qacc_smooth
    )
    return peer, data


def difference(folder, text, exact=False):
    model = import_text(folder, "model.xml", text, keyframe="0" if "<key " in text else None)
    assert not lost_motion(model)
    peer, data = in_mujoco(folder / "model.xml")
    return difference_from_mujoco(model, *(with_exact_equalities(peer, data) if exact else (peer, data)))


def runs(folder, text, duration, step=1e-4):
    """The joints' positions at ten equal intervals, in Oloid and then in MuJoCo."""
    model = import_text(folder, "model.xml", text, keyframe="0" if "<key " in text else None)
    assert not lost_motion(model)
    result = oloid.simulate(model, duration=duration, steps=10)
    peer, data = in_mujoco(folder / "model.xml")
    peer.opt.timestep, peer.opt.integrator = step, mujoco.mjtIntegrator.mjINT_RK4
    expected = []
    for _ in range(10):
        mujoco.mj_step(peer, data, round(duration / 10 / step))
        expected.append(data.qpos.copy())
    found = [result[f"{peer.joint(index).name}.position"][1:] for index in range(peer.njnt)]
    return np.column_stack(found), np.array(expected)
