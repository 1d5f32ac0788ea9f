import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import oloid
from support import run_cli

VARY = {"b": ("10 mm", "250 mm", 7)}
LONG = "sweep", "crank.yaml", "--vary", "a=10mm:60mm:40", "--vary", "b=60mm:250mm:25"
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def started(*arguments):
    """A study that has saved some rows, and its workers."""
    command = [sys.executable, "-m", "oloid", *arguments, "--out", "rows.csv", "--workers", "2"]
    study = subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
    wait_until(
        lambda: (
            study.poll() is not None or Path("rows.csv").exists() and Path("rows.csv").stat().st_size > 999
        )
    )
    return study, psutil.Process(study.pid).children()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def interrupted(model, rows=3):
    def stop(fraction):
        if fraction * 7 >= rows:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        oloid.sweep(model, VARY, out="rows.csv", progress=stop)


@posix
def test_a_killed_sweep_leaves_no_workers_and_resumes_to_the_same_file(crank_file):
    study, workers = started(*LONG)
    study.kill()
    study.communicate()
    wait_until(lambda: all(map(has_ended, workers)))
    saved = Path("rows.csv").read_bytes()
    assert workers and saved.count(b"\n") < 1001
    assert run_cli(*LONG, "--out", "rows.csv", "--resume", "--workers", "3").status == 0
    assert run_cli(*LONG, "--out", "whole.csv", "--workers", "1").status == 0
    whole = Path("whole.csv").read_bytes()
    assert Path("rows.csv").read_bytes() == whole and whole.startswith(saved) and whole.count(b"\n") == 1001


@posix
def test_a_running_sweep_guards_its_file_outlives_a_worker_and_stops_at_ctrl_c(crank_file):
    endless = "sweep", "crank.yaml", "--vary", "a=10mm:60mm:1e8"
    study, workers = started(*endless)
    try:
        rival = run_cli(*endless, "--out", "rows.csv", "--resume", "--workers", "1")
        assert rival.status == 2 and "another study is writing" in rival.err
        workers[0].kill()
        size = Path("rows.csv").stat().st_size
        wait_until(
            lambda: Path("rows.csv").stat().st_size > size + 120_000
        )  # more than can have been waiting
        study.send_signal(signal.SIGINT)
        errors = study.communicate(timeout=30)[1]
    finally:
        study.kill()
    assert study.returncode == 130 and "--resume" in errors and "Traceback" not in errors
    assert all(map(has_ended, workers))
    values = [float(line.split(",")[0]) for line in Path("rows.csv").read_text().splitlines()[1:]]
    assert values == pytest.approx([0.01 + 0.05 * row / (1e8 - 1) for row in range(len(values))], abs=1e-14)


def test_a_script_needs_no_main_guard(crank_file, stroke):
    Path("study.py").write_text(
        "import oloid\nprint('begun')\n"
        "print(oloid.sweep(oloid.load('crank.yaml'), {'a': (0.01, 0.05, 9)}, workers=2)['stroke'][-1])"
    )
    lines = subprocess.run(
        [sys.executable, "study.py"], capture_output=True, text=True, check=True
    ).stdout.split()
    assert lines[:-1] == ["begun"] and float(lines[-1]) == pytest.approx(stroke())


def test_a_file_torn_anywhere_resumes_to_the_same_bytes(crank):
    counts = oloid.sweep(crank, VARY, out="rows.csv", resume=True).counts
    whole = Path("rows.csv").read_bytes()
    ends = [index for index, byte in enumerate(whole) if byte == ord("\n")]
    for kept in [0, 5, *(end + shift for end in ends for shift in (-3, 0, 1))]:
        Path("rows.csv").write_bytes(whole[:kept])
        rows = oloid.sweep(crank, VARY, out="rows.csv", resume=True)
        assert Path("rows.csv").read_bytes() == whole
        assert rows.counts == counts == {"ok": 5, "jammed": 1, "unassembled": 1} and len(rows["b"]) == 7


def test_saved_rows_are_not_run_again(crank):
    oloid.sweep(crank, VARY, out="rows.csv")
    lines = Path("rows.csv").read_text().splitlines(keepends=True)
    lines[4] = "0.13,1.0,2.0,ok\n"
    Path("rows.csv").write_text("".join(lines[:7]), newline="\n")
    assert oloid.sweep(crank, VARY, out="rows.csv", resume=True)["reach"][3] == 2.0


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize(
    ("overrides", "vary", "measures"),
    [
        ({"a": "51 mm"}, VARY, None),
        ({}, {"b": ("10 mm", "250 mm", 8)}, None),
        ({}, {"b": ("10 mm", "10 mm", 1)}, None),
        ({}, VARY, ["stroke"]),
        ({}, VARY, ["stroke", "reach=min(slide.position)"]),
    ],
)
def test_another_study_is_refused_and_its_file_left_alone(crank, finished, overrides, vary, measures):
    oloid.sweep(crank, VARY, out="rows.csv") if finished else interrupted(crank, rows=2)
    saved = Path("rows.csv").read_bytes()
    with pytest.raises(oloid.InputError, match="another study's file"):
        oloid.sweep(crank.with_parameters(**overrides), vary, measures=measures, out="rows.csv", resume=True)
    assert Path("rows.csv").read_bytes() == saved


def test_a_damaged_row_is_named(crank):
    oloid.sweep(crank, VARY, out="rows.csv")
    Path("rows.csv").write_text(Path("rows.csv").read_text().replace(",jammed", ",jam"), newline="\n")
    with pytest.raises(oloid.InputError, match=r"rows.csv:3: this row is damaged"):
        oloid.sweep(crank, VARY, out="rows.csv", resume=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_a_spreadsheet_has_saved_is_refused(crank, encoding):
    interrupted(crank)
    Path("rows.csv").write_text(Path("rows.csv").read_text().replace(",", ";"), encoding, newline="\r\n")
    with pytest.raises(oloid.InputError, match="another program has saved"):
        oloid.sweep(crank, VARY, out="rows.csv", resume=True)


def test_forgetting_resume_loses_nothing(crank):
    interrupted(crank)
    saved = Path("rows.csv").read_bytes()
    with pytest.warns(oloid.OloidWarning, match="unfinished study"):
        oloid.sweep(crank, VARY, out="rows.csv")
    assert Path("rows.csv.bak").read_bytes() == saved


def test_rows_are_never_read_from_a_file_that_another_sweep_has_replaced(crank):
    first = oloid.sweep(crank, VARY, out="rows.csv")
    oloid.sweep(crank, {"b": (0.2, 0.3, 7)}, out="rows.csv")
    with pytest.raises(oloid.InputError, match="has changed"):
        first["stroke"]
