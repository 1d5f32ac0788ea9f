"""Machines as a new user types them. Each gives the right number, or says why it gives none."""

import json
import math
import re

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import oloid
from specimens.faults import load, path_of
from support import run_cli


@pytest.fixture
def run(tmp_path):
    """What `oloid run` prints, and its summary."""

    def run(name, *options):
        status, out, err = run_cli("run", path_of(name), "--out", tmp_path, *options)
        assert status == 0, err
        return out + err, json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))

    return run


def note_of(summary, kind):
    (note,) = (note for note in summary["notes"] if note["kind"] == kind)
    return note


def press_torque(depth):
    def torque(angle):
        root = np.sqrt(0.04 - (0.05 * np.sin(angle)) ** 2)
        place = 0.05 * np.cos(angle) + root
        slope = -0.05 * np.sin(angle) * place / root
        bend = (
            -0.05 * np.cos(angle)
            - 0.0025 * np.cos(2 * angle) / root
            - (0.00125 * np.sin(2 * angle)) ** 2 / root**3
        )
        return (1e8 * (place - 0.25 + depth) + 5 * bend * math.tau**2) * slope

    return -minimize_scalar(torque, bounds=(0, math.sqrt(32 * depth)), options={"xatol": 1e-12}).fun


def test_a_press_shows_its_peak_torque_in_a_run_and_in_a_sweep(run):
    printed, summary = run("press")
    assert summary["measures"]["peak_torque"] == pytest.approx(70.623, abs=5e-4)
    assert not summary["notes"] and "out of its plane" in printed
    depths = [2e-5, 1e-4, 3e-4, 1e-3]
    rows = oloid.sweep(load("press"), {"d": depths})
    assert rows["peak_torque"] == pytest.approx(list(map(press_torque, depths)), rel=1e-9)


def test_a_short_rise_has_the_right_rms(run):
    """The torque is m·ω²·s′·s″, with s′ = h/β·(1 − cos x) and s″ = 2πh/β²·sin x."""
    rise, angle = 0.002, math.radians(15)
    peak = 0.2 * (20 * math.pi) ** 2 * math.tau * rise**2 / angle**3
    rms = run("short-rise")[1]["measures"]["rms_torque"]
    assert rms == pytest.approx(peak * math.sqrt(5 / 8 / 24), rel=1e-10)
    assert rms == pytest.approx(0.178467073, abs=1e-9)


def test_a_toggle_clamp_rests_before_its_barrier():
    rest = oloid.equilibrium(load("clamp-at-rest"))
    assert math.degrees(rest["O.position"][0]) == pytest.approx(3.49426, abs=1e-5)
    assert rest["work.effort"][0] == pytest.approx(-1025.46, abs=0.01)


def test_a_linear_table_is_said_to_jump(run):
    printed, summary = run("linear-table")
    note = note_of(summary, "speed jumps")
    assert "interpolation: cubic" in printed and note["measures"] == ["peak_torque"]
    # Each impulse stands for the torque over one row's 10 ms.
    assert max(each["impulse"] for each in note["impulses"]) / 0.01 == pytest.approx(1.0335, rel=5e-4)
    smooth = load("linear-table").with_changes(tables={"swing": {"interpolation": "cubic"}})
    assert oloid.simulate(smooth).measures["peak_torque"] == pytest.approx(1.0335, rel=1e-3)


def test_impacts_are_counted_and_the_peaks_that_leave_them_out_are_marked(run):
    printed, summary = run("sliding-load")
    note = note_of(summary, "impacts")
    assert note["count"] == len(note["impulses"]) == 5
    assert "peak_fork_load" in note["measures"] and "rocker_swing" not in note["measures"]
    assert re.search(r"peak_fork_load .*impacts", printed) and not re.search(
        "rocker_swing .*impacts", printed
    )
    for impact in note["impulses"]:  # the barrel is driven, so the charge's own momentum is taken
        assert impact["impulse"] == pytest.approx(-2 * impact["speed"], rel=1e-9)


def test_a_platform_that_passes_a_singular_position_has_no_peak_force(run):
    printed, summary = run("platform-yaw")
    assert summary["measures"]["peak"] is None and not re.search(r"peak +\d", printed)
    assert note_of(summary, "unbounded loads")["time"] == pytest.approx(math.pi / 4, abs=1e-5)
    assert "t = 0.7854 s" in printed


@pytest.mark.filterwarnings("ignore:.*leave these")
def test_a_bennett_linkage_to_six_decimals_is_recognised(run):
    printed, summary = run("bennett-six-decimals")
    assert "within rounding" in printed and "`allowed_gap: 1e-5`" in printed
    assert note_of(summary, "rounded dimensions")["measures"] == ["force", "swing"]
    assert "`allowed_gap: 1e-5`" in run_cli("check", path_of("bennett-six-decimals")).out
    freed = oloid.simulate(load("bennett-six-decimals").with_changes(simulation={"allowed_gap": 1e-5}))
    assert freed.measures == {
        "force": pytest.approx(15.53, abs=5e-3),
        "swing": pytest.approx(5.456, abs=5e-4),
    }


@pytest.mark.parametrize("start", range(0, 360, 35))
def test_a_bennett_linkage_in_whole_millimetres_turns_from_any_start(start):
    starting = {"motor": {"start": f"{start} deg"}}
    typed = oloid.simulate(load("bennett-whole-millimetres").with_changes(drives=starting))
    exact = load("bennett-whole-millimetres", b="a*sin(be)/sin(al)").with_changes(simulation=None)
    assert typed.measures["peak_torque"] == pytest.approx(4.55, abs=0.02)
    assert typed.measures == pytest.approx(oloid.simulate(exact).measures, rel=2e-3)


@pytest.mark.filterwarnings("ignore:.*singular position")
def test_three_cranks_turn_on_with_one_a_micrometre_long():
    result = oloid.simulate(load("three-cranks"))
    assert result.measure("max(abs(m.effort))") == pytest.approx(0.981, rel=1e-4)
    assert result["O2.position"] == pytest.approx(result["O0.position"], abs=1e-5)


def test_a_flat_vertex_folds_on_the_branch_that_its_drive_can_move():
    with pytest.warns(oloid.OloidWarning, match="the start is singular"):
        result = oloid.simulate(load("flat-vertex"))
    folds = [abs(result[f"c{n}.position"][-1]) for n in range(4)]
    assert folds == pytest.approx([2 * math.atan(0.5 * math.tan(1)), 2] * 2, abs=1e-9)


def test_the_mobility_of_a_miura_sheet_does_not_depend_on_its_start():
    for start in [0.05, *np.arange(-0.1, 0.1, 0.0037), *0.05 * np.array([0.937, 1.371, 0.683])]:
        model = load("miura-sheet").with_changes(drives={"m": {"start": float(start)}})
        assert oloid.check(model).mobility == 1, start


def test_a_deck_is_lowered_with_the_help_of_friction():
    result = oloid.simulate(load("lowered-deck"))
    assert math.degrees(math.asin(result["Y.position"][-1])) == pytest.approx(8.682, abs=1e-3)
    assert result["ram.effort"][-1] == pytest.approx(3240.9, abs=0.1)


def test_a_screw_jack_holds(run):
    measures = run("screw-jack")[1]["measures"]
    assert measures == {
        "drop": pytest.approx(0, abs=1e-15),
        "friction": pytest.approx(500 * 9.81 * 0.004 / math.tau),
    }


def test_a_planet_gear_between_joints_of_different_bodies_is_given_its_law(run):
    printed, summary = run("planet")
    assert "are on different bodies" in printed
    law = re.search(r"law: (\S+\(.*\))\}", note_of(summary, "different carriers")["fix"])[1]
    mended = load("planet").with_changes(couplings={"sun_mesh": {"type": "law", "follower": "P", "law": law}})
    assert oloid.simulate(mended).measures["carrier"] == pytest.approx(10 * 20 / (20 + 80), rel=1e-10)


def test_a_cam_says_that_it_loads_no_bearing_and_where_its_follower_lifts_off(run, tmp_path):
    printed, summary = run("cam-bearing")
    assert "loads no bearing" in printed and [note["measures"] for note in summary["notes"]] == [["bearing"]]
    printed, summary = run("cam-bearing", "--set", "n=3000rpm")
    angle = math.acos(-112.5 / (0.8 * 0.0125 * (100 * math.pi) ** 2 - 62.5))
    assert note_of(summary, "lift-off")["position"] == pytest.approx(angle, abs=1e-6)
    assert float(re.search(r"'O' at ([\d.]+)°", printed)[1]) == pytest.approx(math.degrees(angle), abs=1e-4)
    grooved = load("cam-bearing", n="3000 rpm").with_changes(
        couplings={"lift": {"groove": True}}, measures=None
    )
    assert [note.kind for note in oloid.simulate(grooved).notes] == ["unloaded bearings"]

    run_cli("report", path_of("cam-bearing"), "--set", "n=3000rpm", "--out", tmp_path / "cam.html")
    page = (tmp_path / "cam.html").read_text(encoding="utf-8")
    assert "loads no bearing" in page and "would lift off" in page and "give the bodies mass" not in page


@pytest.mark.filterwarnings("ignore:.*within rounding")
def test_each_design_of_a_locked_linkage_says_that_it_is_locked(tmp_path):
    model = load("bennett-six-decimals").with_changes(parameters={"g": 9.81}, gravity=[0, "-g", 0])
    oloid.sweep(model, {"g": [9.0, 10.0]}, out=tmp_path / "rows.csv", workers=1)
    assert (tmp_path / "rows.csv").read_text(encoding="utf-8").count("within rounding") == 2


def test_a_sweep_has_each_designs_notes(tmp_path):
    out = tmp_path / "cam.csv"
    printed = run_cli("sweep", path_of("cam-bearing"), "--vary", "n=300rpm:3000rpm:2", "--out", out).out
    with pytest.warns(oloid.OloidWarning):
        slow, fast = (oloid.simulate(load("cam-bearing", n=n)).notes for n in ("300 rpm", "3000 rpm"))
    header, first, second = out.read_text(encoding="utf-8").splitlines()
    assert header.endswith(",status,notes") and "1 of them: lift-off" in printed
    assert all(note.text in row for row, notes in ((first, slow), (second, fast)) for note in notes)
    assert "lift-off" not in first
    assert (
        run_cli("sweep", path_of("cam-bearing"), "--vary", "n=300rpm:3000rpm:2", "--out", out, "--resume").out
        == printed
    )


def test_the_inertia_of_a_thin_rod_to_four_digits_is_accepted():
    moments = np.linalg.eigvalsh(load("rounded-inertia").mass_properties["rod"].inertia)
    assert moments == pytest.approx([0, 9.483e-4, 9.483e-4], abs=2e-7) and moments[0] > -1e-18


@pytest.mark.parametrize("command", ["sweep", "tolerance"])
def test_all_positions_of_two_drives_find_the_jam(command, tmp_path):
    varied = {"sweep": ["crank_length=151mm:151.5mm:2"], "tolerance": ["crank_length=1mm", "--samples", 8]}
    options = [
        "tumbling-machine",
        "--set",
        "spacing=241.465mm",
        "crank_length=151mm",
        "--vary",
        *varied[command],
    ]

    def statuses(*more):
        printed = run_cli(
            command, *options, "--measure", "rocker_swing", "--out", tmp_path / "rows.csv", *more
        ).out
        rows = (tmp_path / "rows.csv").read_text(encoding="utf-8").splitlines()[1:]
        return {float(row.split(",")[0]): row.split(",")[2] for row in rows}, printed

    found, printed = statuses()
    assert set(found.values()) == {"ok"} and "--grid" in printed
    found, printed = statuses("--grid", 36)
    assert found == {length: "ok" if length < 0.15123 else "jammed" for length in found}
    assert "its own run passes" in printed


def test_an_open_loop_gives_the_direction_of_its_gap():
    model = oloid.load("four-bar")
    joint = model.joints["C"]
    apart = [list(np.add(joint.at[0], [0, 0, 0.02])), list(joint.at[1])]
    with pytest.raises(oloid.AssemblyError, match="gap of 20 mm along z"):
        oloid.assemble(model.with_changes(joints={"C": {"at": json.loads(json.dumps(apart))}}))
