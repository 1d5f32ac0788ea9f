"""URDF, against PyBullet, MuJoCo and closed forms."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import oloid
from formats.importing.helpers import (
    SAMPLES,
    difference_from_mujoco,
    first_instant,
    import_quietly,
    import_text,
    lost_motion,
    relative_error,
    remarks,
    vectors,
)
from formats.importing.random_files import random_urdf
from formats.importing.urdf_files import joint, link, robot
from support import needs_shared_data, run_cli


def pendulum(inner="", extra="", kind="revolute", visual=""):
    arm = link("arm", 2, "0.5 0 0", visual)
    return robot('<link name="world"/>', arm, joint("pivot", kind, "world", "arm", inner=inner), extra)


def in_motion(model, joints, seed):
    positions, velocities = np.random.default_rng(seed).uniform(-1.5, 1.5, (2, len(joints)))
    states = zip(joints, positions, velocities, strict=True)
    initial = {name: {"position": position, "velocity": velocity} for name, position, velocity in states}
    return model.with_changes(initial=initial), positions, velocities


def difference_from_peer(path, seed, scratch):
    """MuJoCo reads URDF too, once the meshes are gone."""
    mujoco = pytest.importorskip("mujoco")
    text = re.sub(r"<(visual|collision)>.*?</\1>", "", path.read_text(), flags=re.DOTALL)
    scratch.write_text(text.replace("</robot>", '<mujoco><compiler fusestatic="false"/></mujoco></robot>'))
    peer = mujoco.MjModel.from_xml_path(str(scratch))
    data = mujoco.MjData(peer)
    names = [peer.joint(index).name for index in range(peer.njnt)]
    model, data.qpos, data.qvel = in_motion(import_quietly(path), names, seed)
    mujoco.mj_forward(peer, data)
    return difference_from_mujoco(model, peer, data)


@pytest.mark.parametrize("seed", range(8))
def test_random_trees_accelerate_as_in_mujoco(tmp_path, seed):
    (tmp_path / "robot.urdf").write_text(random_urdf(seed)[0])
    assert difference_from_peer(tmp_path / "robot.urdf", seed, tmp_path / "peer.urdf") < 1e-8


@needs_shared_data
@pytest.mark.parametrize("name", ["sw_3dof_arm.urdf", "sw_4_wheeler.urdf"])
def test_solidworks_exports_accelerate_as_in_mujoco(tmp_path, name):
    assert difference_from_peer(SAMPLES / name, 1, tmp_path / "peer.urdf") < 1e-8


@pytest.mark.parametrize("seed", range(8))
def test_random_trees_accelerate_as_in_pybullet(tmp_path, seed):
    bullet = pytest.importorskip("pybullet")
    # PyBullet finds principal axes only to about 1e-6, so here the inertial frames state them.
    model = import_text(tmp_path, "robot.urdf", random_urdf(seed, products=False)[0])
    client = {"physicsClientId": bullet.connect(bullet.DIRECT)}
    try:
        bullet.setGravity(0, 0, -9.81, **client)
        flags = bullet.URDF_USE_INERTIA_FROM_FILE
        peer = bullet.loadURDF(str(tmp_path / "robot.urdf"), useFixedBase=True, flags=flags, **client)
        joints = [bullet.getJointInfo(peer, i, **client) for i in range(bullet.getNumJoints(peer, **client))]
        moving = {info[1].decode(): info[0] for info in joints if info[2] != bullet.JOINT_FIXED}
        model, positions, velocities = in_motion(model, list(moving), seed)
        bullet.changeDynamics(peer, -1, linearDamping=0, angularDamping=0, **client)
        for index, position, velocity in zip(moving.values(), positions, velocities, strict=True):
            bullet.resetJointState(peer, index, position, velocity, **client)
            bullet.setJointMotorControl2(peer, index, bullet.VELOCITY_CONTROL, force=0, **client)
        # Its Euler step changes the velocities by exactly the acceleration at the start.
        bullet.setTimeStep(1 / 256, **client)
        bullet.stepSimulation(**client)
        after = [bullet.getJointState(peer, index, **client)[1] for index in moving.values()]
    finally:
        bullet.disconnect(**client)
    result = first_instant(model)
    found = [result[f"{name}.acceleration"][0] for name in moving]
    assert relative_error(found, 256 * (after - velocities)) < 1e-8


def test_a_mimic_joint_follows_and_adds_its_inertia(tmp_path):
    mimic = '<mimic joint="pivot" multiplier="-3" offset="0.2"/>'
    wheel = link("wheel") + joint("spin", "continuous", "world", "wheel", inner=mimic)
    result = oloid.simulate(import_text(tmp_path, "r.urdf", pendulum(extra=wheel)), duration=0.3, steps=3)
    assert result["pivot.position"][0] == pytest.approx(0, abs=1e-12)
    assert result["spin.position"] == pytest.approx(0.2 - 3 * result["pivot.position"], abs=1e-10)
    assert result["pivot.acceleration"][0] == pytest.approx(2 * 9.81 * 0.5 / (0.6 + 9 * 0.1), rel=1e-10)


def test_friction_brakes_and_limits_stop(tmp_path):
    inner = '<limit lower="-1" upper="0.7" effort="1" velocity="1"/><dynamics friction="3"/>'
    result = oloid.simulate(import_text(tmp_path, "r.urdf", pendulum(inner)), duration=1, steps=2)
    assert result["pivot.acceleration"][0] == pytest.approx((9.81 - 3) / 0.6, rel=1e-10)
    assert result["pivot.position"][-1] == pytest.approx(0.7, abs=1e-9)


@pytest.mark.parametrize(
    "limit", ['lower="0" upper="0"', 'effort="1" velocity="20"', 'lower="-inf" upper="1e16"']
)
def test_an_exporters_empty_limits_leave_a_joint_free(tmp_path, limit):
    model = import_text(tmp_path, "r.urdf", pendulum(f"<limit {limit}/>"))
    assert not model.forces and not model.drives


def test_planar_and_floating_joints(tmp_path):
    slope = joint("table", "planar", "world", "puck", "0 0 1", "0 0 1", rpy="0.3 0 0")
    loose = joint("none", "floating", "puck", "ball", "1 0 0")
    result = first_instant(
        import_text(
            tmp_path, "r.urdf", robot('<link name="world"/>', link("puck"), link("ball"), slope, loose)
        )
    )
    downhill = -9.81 * np.sin(0.3) * np.array([0, np.cos(0.3), np.sin(0.3)])
    assert vectors(result, "puck.a")[0] == pytest.approx(downhill, abs=1e-10)
    assert vectors(result, "ball.a")[0] == pytest.approx([0, 0, -9.81], abs=1e-10)
    assert vectors(result, "ball.")[0] == pytest.approx([1, 0, 1], abs=1e-12)


def test_the_root_is_fixed_unless_it_floats(tmp_path):
    text = robot(link("base"), link("arm"), joint("pivot", "continuous", "base", "arm"))
    assert first_instant(import_text(tmp_path, "r.urdf", text))["base.az"][0] == 0
    assert first_instant(import_text(tmp_path, "r.urdf", text, floating=True))["base.az"][0] == pytest.approx(
        -9.81
    )


FOUR_BAR = robot(
    '<link name="world"/><link name="tip_a"/><link name="tip_b"/>',
    *map(link, ("crank", "coupler", "rocker")),
    joint("O", "continuous", "world", "crank", axis="0 0 1"),
    joint("A", "continuous", "crank", "coupler", "0.1 0 0", "0 0 1", rpy="0 0 0.9"),
    joint("C", "continuous", "world", "rocker", "0.4 0 0", "0 0 1", rpy="0 0 1.8"),
    joint("end_a", "fixed", "coupler", "tip_a", "0.35 0 0"),
    joint("end_b", "fixed", "rocker", "tip_b", "0.3 0 0"),
)


def rocker_angles(model):
    result = oloid.simulate(model.with_changes(drives={"motor": {"joint": "O", "speed": 1}}), steps=4)
    return np.degrees(result["C.position"] + 1.8)


@pytest.mark.parametrize("way", ["--close tip_a,tip_b", "--close end_a,end_b,revolute", "beside", "--loops"])
def test_a_loop_is_closed_by_naming_two_frames(tmp_path, way):
    (tmp_path / "r.urdf").write_text(FOUR_BAR)
    side_car = tmp_path / ("r.yaml" if way == "beside" else "other.yaml")
    side_car.write_text("closed_loop: [['tip_a', 'tip_b']]\ntype: ['3d']\nname_mot: ['O']\n")
    options = {"beside": [], "--loops": ["--loops", side_car]}.get(way, way.split())
    assert run_cli("import", tmp_path / "r.urdf", "--out", tmp_path / "model.yaml", *options).status == 0
    expected = [108.6293, 109.7303, 136.4688, 137.8028, 108.6293]
    assert rocker_angles(oloid.load(tmp_path / "model.yaml")) == pytest.approx(expected, abs=6e-5)


def test_the_loop_file_can_change_joint_types_and_is_never_overwritten(tmp_path):
    side_car = (
        "closed_loop: [[tip_a, tip_b]]\ntype: [6d]\njoint_name: [A, C]\njoint_type: [SPHERICAL, CARDAN]\n"
    )
    (tmp_path / "r.yaml").write_text(side_car)
    model = import_text(tmp_path, "r.urdf", FOUR_BAR)
    assert [model.joints[name].type for name in ("A", "C", "loop1")] == ["spherical", "universal", "fixed"]
    outcome = run_cli("import", tmp_path / "r.urdf", "--out", tmp_path / "r.yaml")
    assert outcome.status == 2 and "would replace" in outcome.err
    assert (tmp_path / "r.yaml").read_text() == side_car


@pytest.mark.parametrize("pins", ["XY", "XZ", "YX", "YZ", "ZX", "ZY"])
def test_a_ujoint_is_two_hinges_in_the_order_of_its_name(tmp_path, pins):
    (tmp_path / "r.yaml").write_text(f"closed_loop: []\njoint_name: [pivot]\njoint_type: [UJOINT_{pins}]\n")
    angles = {"pivot.angle1": {"position": 0.4}, "pivot.angle2": {"position": -0.9}}
    model = import_text(tmp_path, "r.urdf", pendulum()).with_changes(initial=angles)
    expected = Rotation.from_euler(pins, [0.4, -0.9]).as_matrix()
    assert first_instant(model).pose("arm")[1][0] == pytest.approx(expected, abs=1e-12)


@needs_shared_data
def test_the_onshape_five_bar_is_closed_by_the_file_beside_it():
    model = import_quietly(SAMPLES / "onshape_5bar_linkage_iso3d.urdf")
    result = oloid.simulate(model, duration=0.3, steps=3)
    assert oloid.check(model).mobility == 2
    assert vectors(result, "closedloop3D_1A.") == pytest.approx(vectors(result, "closedloop3D_1B."), abs=1e-9)


@pytest.mark.parametrize(
    "written",
    [
        "package://arm_description/meshes/Arm 1.STL",
        "package://renamed_since/meshes/arm%201.stl",
        "package:///Arm 1.STL",
        "..\\meshes\\Arm 1.STL",
        "file://C:/Users/me/meshes/Arm 1.STL",
    ],
)
def test_meshes_are_found_and_stay_found_from_the_saved_model(tmp_path, written):
    import trimesh

    package = tmp_path / "arm_description"
    for folder in ("urdf", "meshes"):
        (package / folder).mkdir(parents=True)
    trimesh.creation.box((100, 200, 300)).export(package / "meshes" / "Arm 1.STL", "stl")
    mesh = f'<geometry><mesh filename="{written}" scale="0.001 0.001 0.001"/></geometry>'
    visual = (
        f'<visual><origin xyz="1 0 0"/>{mesh}<material name="red"><color rgba="1 0 0 1"/></material></visual>'
    )
    import_text(package / "urdf", "r.urdf", pendulum(visual=visual), out=tmp_path / "models" / "arm.yaml")
    (shape,) = oloid.load(tmp_path / "models" / "arm.yaml").shapes["arm"]
    assert oloid.model.solids.triangles(shape)[0].max(axis=0) == pytest.approx([1.05, 0.1, 0.15])
    assert shape.color == "#ff0000" and str(tmp_path) not in (tmp_path / "models" / "arm.yaml").read_text()


def test_a_missing_mesh_is_a_warning_and_the_collision_shape_is_drawn(tmp_path):
    visual = '<visual><geometry><mesh filename="package://p/gone.stl"/></geometry></visual>'
    collision = '<collision><geometry><cylinder radius="0.1" length="1"/></geometry></collision>'
    (tmp_path / "r.urdf").write_text(pendulum(visual=visual + collision))
    outcome = run_cli("import", tmp_path / "r.urdf", "--out", tmp_path / "model.yaml")
    model = oloid.load(tmp_path / "model.yaml")
    assert outcome.status == 0 and "gone.stl" in outcome.err and "gone.stl" in model.description
    assert [shape.kind for shape in model.shapes["arm"]] == ["cylinder"]


@pytest.mark.parametrize(
    ("inside", "named"),
    [
        ('<geometry><mesh filename="a.stl" scale="1 1 1 1"/></geometry>', "scale of <mesh> has 4 numbers"),
        ('<geometry><box size="1,5 1 1"/></geometry>', "'1,5' is not a number"),
        ('<geometry><cylinder radius="-1" length="1"/></geometry>', "negative"),
        ("<geometry><sphere/></geometry>", "has no radius"),
        ('<origin rpy="0 0"/><geometry><sphere radius="1"/></geometry>', "rpy of <origin>"),
        ('<geometry><sphere radius="1"/></geometry><material><color rgba="red"/></material>', "'red'"),
    ],
)
@pytest.mark.parametrize("tag", ["visual", "collision"])
def test_a_mistake_in_a_shape_is_a_harmless_note(tmp_path, tag, inside, named):
    model = import_text(tmp_path, "r.urdf", pendulum(visual=f"<{tag}>{inside}</{tag}>"))
    note = remarks(model, "Left out, with no effect")
    assert named in note and "arm (line 3" in note and not lost_motion(model)
    assert first_instant(model)["pivot.acceleration"][0] == pytest.approx(9.81 / 0.6)


def test_an_axis_is_not_turned_by_rpy(tmp_path):
    model = import_text(tmp_path, "r.urdf", pendulum().replace("<axis", '<axis rpy="0 0 1.57"'))
    assert "`rpy` of <axis>" in remarks(model, "Left out, with no effect") and not lost_motion(model)
    assert first_instant(model)["pivot.acceleration"][0] == pytest.approx(9.81 / 0.6)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [('rpy="0 0 0"', 'rpy="0 90 0"', "looks like degrees in: pivot"), ('ixx="0.1"', "", "are zero, in: arm")],
)
def test_a_likely_slip_is_pointed_out(tmp_path, old, new, named):
    assert named in remarks(import_text(tmp_path, "r.urdf", pendulum().replace(old, new)), "Assumed")


def test_an_impossible_inertia_is_mended_and_named(tmp_path):
    model = import_text(tmp_path, "r.urdf", pendulum().replace('iyy="0.1"', 'iyy="0.5"'))
    assert np.diag(model.mass_properties["arm"].inertia) == pytest.approx([0.25, 0.5, 0.25])
    assert "which can change the motion: arm" in remarks(model, "Assumed")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (pendulum(extra='<gazebo><joint name="closing"/></gazebo>'), "<gazebo>"),
        (pendulum(extra='<loop_joint name="closing"/>'), "closing"),
        (pendulum('<dynamics damping="1" stiffness="5"/>'), "`stiffness` of <dynamics>: pivot"),
        (pendulum('<dynamics damping="1"/>', kind="planar"), "several coordinates: pivot"),
        (pendulum().replace("<origin xyz", "<orign xyz", 1), "<orign>"),
        (pendulum().replace('<axis xyz="0 1 0"/>', "<axis>0 1 0</axis>"), "inside <axis>"),
        (pendulum("<dynamics><damping>1</damping></dynamics>"), "inside <dynamics>"),
        (pendulum('<origin rpy="0 1 0"/>'), "each <origin> after the first, in: pivot"),
        (pendulum().replace('type="revolute"', 'type="revolute" damping="3"'), "`damping` of <joint>: pivot"),
        (
            FOUR_BAR.replace("tip_a", "closing_x_1").replace("tip_b", "closing_x_2"),
            "closing_x_1, closing_x_2",
        ),
    ],
)
def test_what_would_change_the_motion_is_named(tmp_path, text, named):
    assert named in lost_motion(import_text(tmp_path, "r.urdf", text))
