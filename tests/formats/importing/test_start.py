"""Starts that contradict the limits, loops or couplings of their mechanisms."""

import numpy as np
import pytest
from scipy.linalg import null_space

import oloid
from formats.importing.helpers import first_instant, import_text, lost_motion, remarks, words
from formats.importing.mjcf_files import ARM, LOOSE, in_mujoco, mjcf, mujoco
from formats.importing.urdf_files import joint, link, robot

FOUR_BAR = """<mujoco>
  <default><joint axis="0 1 0"/><geom type="capsule" size=".01" contype="0" conaffinity="0"/></default>
  <worldbody>
    <body name="crank"><joint name="crank" range="{}"/><geom fromto="0 0 0 0 0 .1"/>
      <body name="rod" pos="0 0 .1"><joint name="pin" {}/><geom fromto="0 0 0 .3 0 .02"/></body></body>
    <body name="rocker" pos=".3 0 0"><joint name="rocker" range="{}"/><geom fromto="0 0 0 0 0 .12"/></body>
  </worldbody>
  <equality><connect body1="rod" body2="rocker" anchor=".3 0 .02"/></equality>
</mujoco>"""


def assert_starts_closed_and_within_limits(folder, text):
    """As MuJoCo measures both."""
    model = import_text(folder, "model.xml", text)
    assert not lost_motion(model)
    result = oloid.simulate(model, duration=0.05, steps=1)
    peer, data = in_mujoco(folder / "model.xml")
    for index in range(peer.njnt):
        name, address = peer.joint(index).name, peer.jnt_qposadr[index]
        is_ball = peer.jnt_type[index] == mujoco.mjtJoint.mjJNT_BALL
        outputs = ["qw", "qx", "qy", "qz"] if is_ball else ["position"]
        data.qpos[address : address + len(outputs)] = [result[f"{name}.{each}"][0] for each in outputs]
    mujoco.mj_forward(peer, data)
    assert data.nefc and np.abs(data.efc_pos).max() < 1e-9
    return model


@pytest.mark.parametrize(
    ("crank", "pin", "rocker"),
    [
        ("20 60", "", "20 60"),
        ("20 60", "", "40 60"),
        ("50 60", "", "20 60"),
        ("-60 -20", "", "-60 -30"),
        ("-90 90", "", "30 60"),
        ("20 60", 'range="-70 -40"', "20 60"),
        ("20 60", 'type="ball"', "20 60"),
        ("380 420", "", "380 420"),
    ],
)
def test_a_four_bar_starts_within_all_its_ranges(tmp_path, crank, pin, rocker):
    model = assert_starts_closed_and_within_limits(tmp_path, FOUR_BAR.format(crank, pin, rocker))
    assert "hold within the limits" in remarks(model, "Assumed")


CORD = '<fixed name="cord" {}><joint joint="shoulder" coef="2"/><joint joint="elbow" coef="-1"/></fixed>'


@pytest.mark.parametrize(
    "sections",
    [
        '<equality><joint joint1="elbow" joint2="shoulder" polycoef="0 2 1"/></equality>',
        '<equality><joint joint1="elbow" joint2="shoulder" polycoef="0 0.5"/></equality>',
        "<tendon>" + CORD.format('range="1 2"') + "</tendon>",
        f'<tendon>{CORD.format("")}</tendon><equality><tendon tendon1="cord"/></equality>',
    ],
)
def test_coupled_joints_and_tendons_start_within_their_ranges(tmp_path, sections):
    text = mjcf(ARM, sections, 'range="20 80"', 'range="20 80"')
    assert_starts_closed_and_within_limits(tmp_path, text)


def test_ranges_that_no_closed_pose_meets_stop_the_run(tmp_path):
    model = import_text(tmp_path, "model.xml", FOUR_BAR.format("20 25", "", "50 60"))
    with pytest.raises(oloid.AssemblyError):
        oloid.assemble(model)


def fingers(limits):
    follower = f'<limit {limits}/><mimic joint="left" multiplier="-2"/>'
    return robot(
        '<link name="world"/>',
        *map(link, "ab"),
        joint("left", "prismatic", "world", "a", inner='<limit lower="0.01" upper="0.05"/>'),
        joint("right", "prismatic", "world", "b", inner=follower),
    )


def test_a_mimic_joints_limits_move_its_leader(tmp_path):
    model = import_text(tmp_path, "r.urdf", fingers('lower="-0.1" upper="-0.06"'))
    assert first_instant(model)["left.position"][0] == pytest.approx(0.03) and not lost_motion(model)


def test_a_mimic_joints_limits_that_its_leader_cannot_meet_are_listed(tmp_path):
    model = import_text(tmp_path, "r.urdf", fingers('lower="0.06" upper="0.1"'))
    assert first_instant(model)["right.position"][0] == pytest.approx(-0.02)
    assert "no start was found within: right" in lost_motion(model)


@pytest.mark.parametrize(
    ("world", "equality"),
    [
        (ARM, '<joint joint1="elbow" joint2="shoulder" polycoef="0 2.3456 1"/>'),
        (ARM + LOOSE, '<connect body1="lower" body2="load" anchor=".4 0 0"/>'),
        (LOOSE, '<connect body1="load" anchor="0 .1 0"/><connect body1="load" anchor="0 0 1"/>'),
    ],
    ids=["coupling", "free body", "hinge of two points"],
)
def test_a_keyframes_rounded_velocities_are_fitted_to_the_equalities(tmp_path, world, equality):
    text = mjcf(world, f'<equality>{equality}</equality><keyframe><key qvel="0"/></keyframe>')
    (tmp_path / "model.xml").write_text(text, encoding="utf-8")
    peer, data = in_mujoco(tmp_path / "model.xml")
    possible = null_space(data.efc_J.reshape(data.nefc, peer.nv), 1e-9)
    data.qvel = possible @ possible.T @ np.arange(1.0, peer.nv + 1)
    mujoco.mj_energyVel(peer, data)
    text = text.replace('qvel="0"', f'qvel="{words(data.qvel.round(4))}"')
    model = import_text(tmp_path, "model.xml", text, keyframe="0")
    assert "starting velocities change" in remarks(model, "Assumed") and not lost_motion(model)
    assert first_instant(model)["energy.kinetic"][0] == pytest.approx(data.energy[1], rel=2e-4)
