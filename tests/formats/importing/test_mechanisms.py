"""Ordinary mechanisms in each format, run over time, against MuJoCo and closed forms."""

import numpy as np
import pytest
from scipy.special import ellipj, ellipk

import oloid
from formats.importing.asmt_files import assembly, between, motion, part, pose
from formats.importing.helpers import import_text, lost_motion
from formats.importing.mjcf_files import mjcf, runs
from formats.importing.urdf_files import joint, link, robot

OPEN_CHAINS = {
    "cart and pole": mjcf(
        """<body name="cart"><joint name="rail" type="slide" axis="1 0 0" damping=".5"/>
        <geom type="box" size=".2 .1 .05" mass="3"/>
        <body name="pole" euler="0 10 0"><joint name="pivot" axis="0 1 0"/>
        <geom type="capsule" size=".02" fromto="0 0 0 0 0 .6"/></body></body>"""
    ),
    "gyroscope in gimbals": mjcf(
        """<body name="outer"><joint name="yaw"/><geom type="cylinder" size=".01 .1"/>
        <body name="inner"><joint name="pitch" axis="0 1 0"/><geom size=".02" pos=".03 0 0"/>
        <body name="rotor" pos=".05 0 0"><joint name="spin" axis="1 0 0"/>
        <geom type="cylinder" size=".06 .005" zaxis="1 0 0" density="7850"/></body></body></body>""",
        '<keyframe><key qpos="0 -.3 0" qvel="0 0 150"/></keyframe>',
    ),
    "quarter car": mjcf(
        """<body name="wheel"><joint name="tyre" type="slide" stiffness="2e5"/><geom size=".3" mass="40"/>
        <body name="car" pos="0 0 .5"><joint name="strut" type="slide" stiffness="2e4" damping="1500"
        springref=".1"/>
        <geom type="box" size=".5 .4 .2" mass="300"/></body></body>"""
    ),
    "robot arm with servos that saturate": mjcf(
        """<body name="base" childclass="arm" gravcomp="1"><joint name="waist" axis="0 0 1"/>
        <geom fromto="0 0 0 0 0 .3"/>
        <body name="upper" pos="0 0 .3" gravcomp="1"><joint name="shoulder"/><geom fromto="0 0 0 .4 0 0"/>
        <body name="fore" pos=".4 0 0" gravcomp="1"><joint name="elbow"/><geom fromto="0 0 0 .3 .05 0"/>
        </body></body></body>""",
        """<default><default class="arm"><geom type="capsule" size=".03"/><position kp="60" dampratio="1"/>
        <joint axis="0 1 0" armature=".05" actuatorgravcomp="true" actuatorfrcrange="-9 9"/></default>
        </default>
        <actuator><position class="arm" joint="waist"/><position class="arm" joint="shoulder"/>
        <position class="arm" joint="elbow"/></actuator><keyframe><key ctrl="1 -.8 .6"/></keyframe>""",
    ),
    "differential with a braked wheel": mjcf(
        """<body name="left" pos="0 1 0"><joint name="left" axis="0 1 0" damping="2"/><geom size=".2"/></body>
        <body name="right"><joint name="right" axis="0 1 0" damping=".1"/><geom size=".2"/></body>""",
        """<tendon><fixed name="cage"><joint joint="left" coef=".5"/><joint joint="right" coef=".5"/>
        </fixed></tendon>
        <actuator><velocity tendon="cage" gear="3" kv="2" forcerange="-8 8"/></actuator>
        <keyframe><key ctrl="20"/></keyframe>""",
    ),
    "lid with a gas spring": mjcf(
        """<site name="frame" pos=".1 0 -.2"/><body name="lid"><joint name="hinge" axis="0 -1 0"/>
        <geom type="box" size=".3 .4 .005" pos=".3 0 0"/><site name="eye" pos=".25 0 0"/></body>""",
        """<tendon><spatial stiffness="900" damping="60" springlength=".45"><site site="frame"/>
        <site site="eye"/>
        </spatial></tendon>""",
    ),
}


@pytest.mark.parametrize("name", OPEN_CHAINS)
def test_an_mjcf_mechanism_moves_as_in_mujoco(tmp_path, name):
    found, expected = runs(tmp_path, OPEN_CHAINS[name], 1, step=2e-5)
    assert np.abs(expected).max() > 0.03 and found == pytest.approx(expected, abs=1e-7)


def run(folder, name, text, drive=None, **options):
    model = import_text(folder, name, text, **options)
    assert not lost_motion(model)
    return oloid.simulate(
        model.with_changes(drives={"motor": drive}) if drive else model, duration=1, steps=50
    )


def piston(angle, crank=0.05, rod=0.2):
    return crank * np.cos(angle) + np.sqrt(rod**2 - (crank * np.sin(angle)) ** 2)


def test_an_mjcf_engine_coasts_from_a_rounded_keyframe(tmp_path):
    world = """<body name="crank"><joint name="crank"/><geom type="cylinder" size=".1 .02" density="7850"/>
    <body name="rod" pos=".05 0 0"><joint name="pin"/>
    <geom type="capsule" size=".01" fromto="0 0 0 .2 0 0"/></body>
    </body><body name="piston" pos=".25 0 0"><joint name="bore" type="slide" axis="1 0 0"/>
    <geom size=".03"/></body>"""
    sections = """<equality><connect body1="rod" body2="piston" anchor=".2 0 0"/></equality>
    <keyframe><key qpos="1 -1.212 -.0275" qvel="20 -22.76 -.9578"/></keyframe>"""
    result = run(tmp_path, "engine.xml", mjcf(world, sections), keyframe="0")
    assert result["piston.x"] == pytest.approx(piston(result["crank.position"]), abs=1e-9)
    assert result["crank.velocity"][0] == pytest.approx(20, rel=1e-3)
    assert result["energy.kinetic"] == pytest.approx(result["energy.kinetic"][0], rel=1e-8)


def test_a_urdf_press_starts_within_its_ram_limits_and_follows_the_crank(tmp_path):
    text = robot(
        '<link name="world"/><link name="rod_end"/>',
        *map(link, ("crank", "rod", "ram")),
        joint("O", "revolute", "world", "crank", axis="0 0 1", inner='<limit lower="0.3" upper="3"/>'),
        joint("A", "continuous", "crank", "rod", "0.05 0 0", "0 0 1"),
        joint("end", "fixed", "rod", "rod_end", "0.2 0 0"),
        joint("guide", "prismatic", "world", "ram", axis="1 0 0", inner='<limit lower="0.1" upper="0.22"/>'),
    )
    start = oloid.assemble(import_text(tmp_path, "press.urdf", text, close=[("rod_end", "ram")])).positions
    assert 0.3 <= start["O"] <= 3 and 0.1 <= start["guide"] <= 0.22 + 1e-12
    drive = {"joint": "O", "start": 1.2, "speed": 1.5}
    result = run(tmp_path, "press.urdf", text, drive, close=[("rod_end", "ram")])
    assert result["guide.position"] == pytest.approx(piston(1.2 + 1.5 * result.time), abs=1e-9)


def test_a_urdf_cardan_shaft_turns_unevenly(tmp_path):
    bend = 0.5
    text = robot(
        '<link name="world"/>',
        *map(link, ("input", "yoke", "output")),
        joint("drive", "continuous", "world", "input", axis="1 0 0"),
        joint("cross", "continuous", "input", "yoke"),
        joint("driven", "continuous", "world", "output", axis="1 0 0", rpy=f"0 0 {bend}"),
    )
    loops = "closed_loop: [[yoke, output]]\ntype: [6d]\njoint_name: [cross]\njoint_type: [UJOINT_YZ]\n"
    (tmp_path / "shaft.yaml").write_text(loops)
    result = run(tmp_path, "shaft.urdf", text, {"joint": "drive", "speed": 6})
    angle = 6 * result.time
    expected = np.unwrap(np.arctan2(np.sin(angle), np.cos(bend) * np.cos(angle)))
    assert result["driven.position"] == pytest.approx(expected, abs=1e-9)


def test_a_urdf_hoist_falls_against_its_drum(tmp_path):
    rope = '<mimic joint="drum" multiplier="-0.2"/>'
    text = robot(
        '<link name="world"/>',
        link("drum"),
        link("load", 5),
        joint("drum", "continuous", "world", "drum", inner='<dynamics damping="0.6" friction="2"/>'),
        joint("lift", "prismatic", "world", "load", axis="0 0 1", inner=rope),
    )
    result = run(tmp_path, "hoist.urdf", text)
    inertia, torque = 0.1 + 5 * 0.2**2, 5 * 9.81 * 0.2 - 2
    speed = torque / 0.6 * (1 - np.exp(-0.6 / inertia * result.time))
    assert result["load.vz"] == pytest.approx(-0.2 * speed, abs=1e-8)


def test_an_asmt_pendulum_in_millimetres_swings_by_elliptic_functions(tmp_path):
    bob = part("bob", pose(turn=(0, 0, 2)), {"O": pose()}, com=(0, -300, 0))
    text = assembly(
        {"O": pose()}, [bob], [between("RevoluteJoint", "O", "O", "bob/O")], gravity=(0, -9810, 0)
    )
    result = run(tmp_path, "pendulum.asmt", text, units="mm")
    rate, k = np.sqrt(2 * 9.81 * 0.3 / (0.5e-6 + 2 * 0.3**2)), np.sin(1)
    angle = 2 * np.arcsin(k * ellipj(ellipk(k**2) - rate * result.time, k**2)[0])
    assert result["O.position"] == pytest.approx(angle - 2, abs=1e-8)


def test_an_asmt_scotch_yoke_needs_the_torque_of_its_harmonic_motion(tmp_path):
    along_x = pose((0.1, 0, 0), (0, np.pi / 2, 0))
    parts = [
        part("crank", pose(), {"O": pose(), "pin": pose((0.1, 0, 0))}, com=(0, 0, 0)),
        part("yoke", pose(), {"slot": along_x}),
    ]
    joints = [
        between("RevoluteJoint", "O", "O", "crank/O"),
        between("TranslationalJoint", "guide", "guide", "yoke/slot"),
        between("PointInPlaneJoint", "slot", "yoke/slot", "crank/pin", offset=0),
    ]
    text = assembly({"O": pose(), "guide": along_x}, parts, joints, [motion("turn", "O", "7*time")])
    result = run(tmp_path, "yoke.asmt", text)
    assert result["yoke.x"] == pytest.approx(0.1 * (np.cos(7 * result.time) - 1), abs=1e-10)
    assert result["turn.effort"] == pytest.approx(2 * 0.7**2 * np.sin(14 * result.time) / 2, abs=1e-8)


def test_an_asmt_two_stage_gearbox_reflects_its_inertias(tmp_path):
    axles = {"a": pose(), "b": pose((3, 0, 0)), "c": pose((3, 4, 0))}
    parts = [part(name, place, {"M": place}, com=(0, 0, 0)) for name, place in axles.items()]
    joints = [between("RevoluteJoint", f"{name}_bearing", name, f"{name}/M") for name in axles]
    joints.append(between("GearJoint", "first", "a/M", "b/M", radiusI=1, radiusJ=2))
    joints.append(between("GearJoint", "second", "b/M", "c/M", radiusI=1, radiusJ=3))
    result = run(
        tmp_path, "box.asmt", assembly(axles, parts, joints, [motion("turn", "a_bearing", "9*time^2")])
    )
    assert result["c_bearing.position"] == pytest.approx(9 / 6 * result.time**2, abs=1e-9)
    assert result["turn.effort"] == pytest.approx(18 * 0.5 * (1 + 1 / 2**2 + 1 / 6**2))
