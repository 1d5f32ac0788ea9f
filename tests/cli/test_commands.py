"""`oloid run` and `oloid check`."""

import csv
import json
import math

import numpy as np
import pytest

import oloid
from specimens.linkages import build, four_bar
from support import run_cli


def read_table(path):
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.array(rows, float).T, strict=True))


def saved(tmp_path, document, **sections):
    build(document, **sections).save(tmp_path / "model.yaml")
    return tmp_path / "model.yaml"


def test_run_writes_the_table_and_the_summary(tmp_path):
    outcome = run_cli(
        "run", "slider-crank", "--out", tmp_path, "--steps", 12, "--duration", "500 ms", "--set", "a=60mm"
    )
    assert outcome.status == 0
    table, summary = (
        read_table(tmp_path / "results.csv"),
        json.loads((tmp_path / "summary.json").read_text("utf-8")),
    )
    assert list(table["time [s]"]) == pytest.approx(np.linspace(0, 0.5, 13), abs=1e-16)
    assert {
        "O.fx [N]",
        "O.tz [N*m]",
        "motor.power [W]",
        "rod.qw [1]",
        "rod.B.ax [m/s^2]",
        "residual [m]",
    } <= set(table)
    angle = table["O.position [rad]"]
    travel = 0.06 * np.cos(angle) + np.sqrt(0.24**2 - (0.06 * np.sin(angle) - 0.02) ** 2)
    assert list(table["slide.position [m]"]) == pytest.approx(travel, abs=1e-14)
    assert (summary["status"], summary["mobility"], summary["redundant"]) == ("ok", 1, 3)
    assert summary["measures"]["stroke"] == pytest.approx(
        math.sqrt(0.3**2 - 4e-4) - math.sqrt(0.18**2 - 4e-4), abs=1e-13
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["results.csv", "summary.json"]


def test_a_jam_keeps_its_rows_and_exits_with_1(tmp_path):
    outcome = run_cli("run", saved(tmp_path, four_bar(0.4, 0.3, 0.2, 0.2)), "--out", tmp_path)
    assert outcome.status == 1
    assert "model.yaml:" in outcome.err
    assert "67.9757°" in outcome.err
    assert len(read_table(tmp_path / "results.csv")["time [s]"]) == 68
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert summary["status"] == "jammed"
    assert summary["failure"]["drive_positions"]["motor"] == pytest.approx(math.acos(0.375), abs=1e-8)


def test_a_failed_run_leaves_earlier_results_alone(tmp_path):
    (tmp_path / "results.csv").write_text("earlier")
    assert run_cli("run", saved(tmp_path, four_bar(coupler=0.9)), "--out", tmp_path).status == 1
    assert (tmp_path / "results.csv").read_text() == "earlier"


@pytest.mark.parametrize(
    "option",
    [
        "--steps=0",
        "--steps=99999999999",
        "--duration=-1",
        "--duration=2mm",
        "--tolerance=0",
        "--tolerance=nan",
        "--method=rk4",
    ],
)
def test_a_bad_option_exits_with_2(option, tmp_path):
    outcome = run_cli("run", "four-bar", "--out", tmp_path, option)
    assert outcome.status == 2
    assert option[2:].partition("=")[0] in outcome.err


def test_check_as_json():
    report = json.loads(run_cli("check", "double-four-bar", "--json").out)
    assert (report["count"], report["mobility"], report["redundant"], report["freedoms"]) == (-5, 1, 6, 1)
    assert report["bodies"]["crank0"]["inertia"] == pytest.approx(np.diag([1, 0, 1]) / 12)
    assert (report["bodies"]["crank0"]["mass"], report["bodies"]["crank0"]["com"]) == (1, [0, 0.5, 0])


def test_check_names_conflicting_drives(tmp_path):
    document = four_bar()
    start = oloid.assemble(build(document)).positions["C"]
    document["drives"]["second"] = {"joint": "C", "speed": "1 rad/s", "start": f"{start!r} rad"}
    outcome = run_cli("check", saved(tmp_path, document))
    assert outcome.status == 1
    assert "'motor' and 'second' conflict" in outcome.err


@pytest.mark.parametrize(
    ("command", "file", "text", "advice"),
    [
        ("run", "arm.urdf", "<robot/>", "oloid import"),
        ("check", "arm.asmt", "OndselSolver\nAssembly\n\tNotes", "oloid import"),
        ("report", "look.yaml", "model: four-bar\ncamera: top", "give its model, four-bar"),
    ],
)
def test_a_file_of_another_kind_is_named_as_that(tmp_path, command, file, text, advice):
    (tmp_path / file).write_text(text)
    outcome = run_cli(command, tmp_path / file)
    assert outcome.status == 2 and advice in outcome.err


def test_one_option_takes_several_values(tmp_path):
    out = tmp_path / "rows.csv"
    options = "--set offset=0 b=0.3 slider-crank --vary a=4cm:5cm:2 speed=1:2:2 --measure stroke --workers 1"
    assert run_cli("sweep", *options.split(), "--out", out).status == 0
    strokes = [float(line.split(",")[2]) for line in out.read_text().splitlines()[1:]]
    assert strokes == pytest.approx([0.08, 0.08, 0.1, 0.1], rel=1e-9)
