import numpy as np
import pytest
from scipy.integrate import quad

import oloid
from specimens.rigs import DOWN, G, assert_close, build, hinge, run, slide

METHODS = pytest.mark.parametrize("method", ["explicit", "implicit"])


def wheel(inertia):
    return {"mass": 1, "inertia": [inertia] * 3}


def shafts(coupling, **sections):
    """Wheels of 0.5 and 2 kg·m² on the hinges A and B."""
    return build(
        bodies={"small": wheel(0.5), "large": wheel(2)},
        joints={"A": hinge("ground", "small", at=[0, 0, 0]), "B": hinge("ground", "large", at=[0, 0, 0])},
        couplings={"mesh": {"joints": ["A", "B"], **coupling}},
        **sections,
    )


def wheel_and_rod(coupling, **sections):
    """A wheel of 0.5 kg·m² on the hinge A, and a rod of 2 kg on the upright slide S."""
    return build(
        bodies={"wheel": wheel(0.5), "rod": {"mass": 2}},
        joints={"A": hinge("ground", "wheel", at=[0, 0, 0]), "S": slide("ground", "rod", "y", at=[0, 0, 0])},
        couplings={"mesh": {"joints": ["A", "S"], **coupling}},
        **sections,
    )


@pytest.mark.parametrize(
    ("coupling", "ratio"),
    [
        ({"type": "gear", "teeth": [20, 50]}, -0.4),
        ({"type": "gear", "teeth": [20, 50], "internal": True}, 0.4),
        ({"type": "gear", "ratio": -3000}, -3000),
        ({"type": "belt", "diameters": [0.1, 0.4]}, 0.25),
        ({"type": "belt", "radii": [0.1, 0.4], "crossed": True}, -0.25),
    ],
)
def test_gears_and_belts_refer_inertia_by_the_square_of_the_ratio(coupling, ratio):
    motor = {"type": "joint", "joint": "A", "value": 30}
    result = run(
        shafts(coupling | {"offset": 0.3}, forces={"motor": motor}, initial={"A": {"position": 0}}), 2.0
    )
    speeding = 30 / (0.5 + 2 * ratio**2)
    assert_close(result["A.position"], speeding * result.time**2 / 2, 1e-10)
    assert_close(result["B.position"], 0.3 + ratio * speeding * result.time**2 / 2, 1e-10)
    assert_close(result["mesh.effort"], 2 * ratio * speeding, 1e-10)


def test_drive_on_the_follower_turns_the_leader():
    drives = {"motor": {"joint": "B", "position": "t^2"}}
    result = run(shafts({"type": "gear", "teeth": [20, 50]}, drives=drives), 5.0, steps=3)
    assert_close(result["A.position"], -2.5 * result.time**2, 1e-12)
    assert_close(result["motor.effort"], 2 * (2 + 0.5 * 2.5**2), 1e-12)


def test_rack_keeps_count_of_turns_at_any_output_spacing():
    drives = {"ram": {"joint": "S", "speed": "81.681 mm/s"}}
    result = run(wheel_and_rod({"type": "rack", "radius": "1.3 mm"}, drives=drives), 1.0, steps=4)
    assert_close(result["A.position"], 81.681 / 1.3 * result.time, 1e-12)
    assert result["A.position"][-1] / (2 * np.pi) == pytest.approx(10, abs=1e-4)


@METHODS
@pytest.mark.parametrize("joints", [["A", "S"], ["S", "A"]])
def test_weight_on_a_rack_unwinds_a_flywheel(joints, method):
    model = wheel_and_rod({"type": "rack", "radius": 0.1, "joints": joints}, gravity=DOWN)
    result = run(model, 3.0, method=method)
    assert_close(result["S.position"], -G * 2 / 52 * result.time**2 / 2, 1e-10)


ANGLES = np.linspace(0, 2 * np.pi, 721)
CAMS = pytest.mark.parametrize(
    ("cam", "within"),
    [
        ({"law": "0.3*(1 - cos(A.position))"}, 1e-7),
        ({"table": np.transpose([ANGLES, 0.3 * (1 - np.cos(ANGLES))]).tolist(), "periodic": True}, 1e-5),
    ],
    ids=["law", "table"],
)


@CAMS
def test_driven_cam_lifts_its_follower(cam, within):
    model = wheel_and_rod({"type": "cam", **cam}, gravity=DOWN, drives={"motor": {"joint": "A", "speed": 5}})
    result = run(model, 3.0)
    angle = 5 * result.time
    lift = 2 * (G + 7.5 * np.cos(angle))
    assert_close(result["mesh.effort"], lift, within)
    assert_close(result["motor.effort"], lift * 0.3 * np.sin(angle), within)


@pytest.mark.filterwarnings("ignore:.*would lift off")
@METHODS
@CAMS
def test_coasting_cam_takes_the_time_that_its_energy_gives(cam, within, method):
    def pace(angle):
        kinetic = 25 - 2 * G * 0.3 * (1 - np.cos(angle))
        return np.sqrt((0.25 + (0.3 * np.sin(angle)) ** 2) / kinetic)

    model = wheel_and_rod(
        {"type": "cam", **cam}, gravity=DOWN, initial={"A": {"position": 0, "velocity": -10}}
    )
    result = run(model, 2 * quad(pace, 0, 2 * np.pi, epsabs=1e-13)[0], steps=2, method=method)
    assert_close(result["A.position"], [0, -2 * np.pi, -4 * np.pi])


@pytest.mark.filterwarnings("ignore:.*leave these impulses out")
def test_corner_of_a_cam_is_an_impact_that_the_balance_counts():
    """The follower is picked up at once: (J + m·s²)·ω′ = J·ω, with s the slope."""
    table = {"points": [[0, 0], [1, 0], [5, 2]], "interpolation": "linear"}
    model = wheel_and_rod({"type": "cam", "table": table}, initial={"A": {"position": 0.5, "velocity": 2}})
    result = run(model, 1.0)
    assert_close(result["A.velocity"][-1], 1, 1e-10)
    assert_close(result["energy.dissipated"][-1], 0.5)


def test_differential_shares_its_torque():
    names = {"L": "left", "R": "right", "C": "cage"}
    model = build(
        bodies={"left": wheel(1), "right": wheel(3), "cage": wheel(0.5)},
        joints={joint: hinge("ground", body, at=[0, 0, 0]) for joint, body in names.items()},
        couplings={"diff": {"type": "law", "follower": "C", "law": "(L.position + R.position)/2"}},
        forces={"engine": {"type": "joint", "joint": "C", "value": 7}},
    )
    result = run(model, 1.0)
    assert_close([result[f"{joint}.acceleration"][-1] for joint in "LRC"], [3, 1, 2], 1e-12)


def test_planet_on_a_swinging_arm():
    """It rolls on a fixed sun of twice its radius, so it turns three times as fast as the arm."""
    model = build(
        bodies={"arm": wheel(0.2), "planet": wheel(0.1)},
        joints={
            "A": hinge("ground", "arm", at=[0, 0, 0]),
            "P": hinge("arm", "planet", at=[[0.3, 0, 0], [0, 0, 0]]),
        },
        couplings={"mesh": {"type": "gear", "joints": ["A", "P"], "ratio": 2}},
        forces={"motor": {"type": "joint", "joint": "A", "value": 1.19}},
    )
    assert_close(run(model, 2.0)["planet.wz"][-1], 6, 1e-9)


def test_nut_runs_down_a_screw():
    screw = {"type": "screw", "bodies": ["ground", "nut"], "at": [0, 0, 0], "axis": "y", "pitch": 0.2 * np.pi}
    result = run(build(gravity=DOWN, bodies={"nut": wheel(0.04)}, joints={"H": screw}), 2.0)
    assert_close(result["nut.y"], -G / 5 * result.time**2 / 2, 1e-10)


def test_geared_shafts_vibrate_as_one():
    spring = {"type": "torsion_spring", "joint": "B", "stiffness": 1000}
    modes = oloid.modes(shafts({"type": "gear", "ratio": -0.25}, forces={"k": spring}))
    assert_close(2 * np.pi * modes.frequencies, [10], 1e-9)
    assert_close(modes.shape(0)["B.position"], -0.25, 1e-12)


def test_cam_settles_in_its_hollow_and_rocks_there():
    cam = {"type": "cam", "law": "0.3*(1 - cos(A.position))"}
    model = wheel_and_rod(cam, gravity=DOWN, initial={"A": {"position": 4}})
    assert_close(oloid.equilibrium(model)["A.position"], 2 * np.pi, 1e-12)
    assert_close(2 * np.pi * oloid.modes(model).frequencies, [np.sqrt(1.2 * G)], 1e-9)
