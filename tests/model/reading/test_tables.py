"""Tables from files, as drives, cams, motors and expressions use them."""

import json
import math
import pickle

import jsonschema
import numpy as np
import pytest
from pytest import approx

import oloid
from oloid.formats.schema import model_schema
from oloid.formats.yaml_file import parse_yaml
from support import run_cli

TURN = 2 * math.pi
RIG = """\
bodies: {arm: {mass: 1, com: [0.2, 0, 0], inertia: [0, 0, 0.01]}, pin: {mass: 1}}
joints:
  O: {type: revolute, bodies: [ground, arm], at: [0, 0, 0], axis: z}
  F: {type: prismatic, bodies: [ground, pin], at: [0, 0, 0], axis: x}
measures: {turned: final(O.position) - initial(O.position)}
simulation: {duration: 2 s}
"""
ROW_NUMBERS = "No.,Time,Angle (deg)\n" + "".join(f"{n + 1},00:00:{n / 2:06.3f},{90 * n}\n" for n in range(5))
LATE = "Time (ms),Angle (deg)\n" + "".join(f"{52340 + 500 * n},{90 * n}\n" for n in range(5))
WRAPPED = "Time (s),Angle (deg)\n" + "".join(f"{n / 10},{50 * n % 360}\n" for n in range(21))


@pytest.fixture
def load(tmp_path):
    def load(content, sections):
        (tmp_path / "log.csv").write_text(content, encoding="utf-8")
        (tmp_path / "model.yaml").write_text(RIG + sections, encoding="utf-8")
        return oloid.load(tmp_path / "model.yaml")

    return load


@pytest.fixture(params=["own", "named"])
def driven(request, load):
    def driven(content, keys=""):
        table = f"{{file: log.csv, {keys}}}" if keys else "log.csv"
        if request.param == "own":
            return load(content, f"drives: {{motor: {{joint: O, table: {table}}}}}")
        return load(content, f"tables: {{path: {table}}}\ndrives: {{motor: {{joint: O, table: path}}}}")

    return driven


def assert_turns_steadily(model, speed=math.pi):
    result = oloid.simulate(model)
    assert result.measures["turned"] == approx(2 * speed, rel=1e-12)
    np.testing.assert_allclose(result["O.velocity"][:-1], speed, rtol=1e-9)


def steady(heading, start, step):
    return f"{heading},Angle (deg)\n" + "".join(f"{start + n * step!r},{45 * n}\n" for n in range(9))


@pytest.mark.parametrize(
    "content",
    [
        "Time,Angle (deg)\n00:00:00.000,0\n00:00:01.000,180\n00:00:02.000,360\n",
        "Time (s),Angle (deg)\n0,0\n1,180\n1,180\n2,360\n",
        "Time (s),Angle (deg)\n0,0\n0.5,90\n1,180\n0.5,90\n1,180\n2,360\n",
        "Zeit [s];Winkel [Grad]\n0;0\n1;180\n2;360\n",
        "Time,Angle (deg)\n00:00:01,360\n00:00:00,180\n23:59:59,0\n",
        steady("time", 1767225599.1, 0.25),
        steady("timestamp", 1767225599100, 250),
        steady("Time (ms)", 1767225599100, 250),
        steady("stamp", 1767225599100000000, 250000000),
        steady("Time (days)", 46022.99999, 0.25 / 86400),
    ],
    ids=[
        "clock",
        "repeat",
        "buffer",
        "Grad",
        "newest first",
        "unix",
        "unix ms",
        "with unit",
        "unix ns",
        "days",
    ],
)
def test_a_turn_in_two_seconds(driven, content):
    assert_turns_steadily(driven(content))


def test_row_numbers_are_not_the_time(driven):
    with pytest.warns(oloid.OloidWarning, match=r"'Angle \(deg\)' against 'Time', and leaves out 'No.'"):
        assert_turns_steadily(driven(ROW_NUMBERS))
    for columns in ("['Time', 'Angle']", "[2, 3]"):
        assert_turns_steadily(driven(ROW_NUMBERS, f"columns: {columns}"))


@pytest.mark.parametrize("start", [46022.5, 0.5, 86399 / 86400], ids=["date", "noon", "midnight"])
def test_a_spreadsheets_days_without_a_unit(driven, start):
    days = [start + n * 0.25 / 86400 for n in range(9)]
    rows = [f"{day if start > 1 else round(day, 9) % 1:.15g},{45 * n}\n" for n, day in enumerate(days)]
    content = "Time,Angle (deg)\n" + "".join(rows)
    with pytest.warns(oloid.OloidWarning, match="a spreadsheet's time, in days"):
        assert_turns_steadily(driven(content))
    assert_turns_steadily(driven(content, "units: [day, deg]"))


def test_days_from_zero_cannot_be_told_from_seconds(driven):
    with pytest.warns(oloid.OloidWarning, match=r"lasts only 2.31e-05 s.*\n.*units: \[day"):
        driven(steady("Time", 0, 0.25 / 86400))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Angle (deg),Time\n0,10:00:00\n180,10:00:01\n360,10:00:02\n", "against 'Time'"),
        ("Time,State,Angle (deg)\n0,up,0\n1,up,180\n2,down,360\n", "leaves out 'State'"),
        ("Stamp,t (s),Angle (deg)\n10:00:00,0,0\n10:00:00,1,180\n10:00:05,2,360\n", "leaves out 'Stamp'"),
    ],
)
def test_a_choice_of_columns_is_said(driven, content, words):
    with pytest.warns(oloid.OloidWarning, match=words):
        assert_turns_steadily(driven(content))


def test_a_clock_beside_a_time_does_not_shift_the_numbers_of_columns(driven):
    content = "Stamp,t (s),Angle (deg)\n10:00:00,0,0\n10:00:00,1,180\n10:00:05,2,360\n"
    with pytest.warns(oloid.OloidWarning, match=r"column 1 is 't \(s\)', since .* 3 'Stamp'"):
        assert_turns_steadily(driven(content, "columns: [1, 2]"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("No.,Angle (deg)\n1,0\n2,90\n3,180\n", "'No.' only counts the rows"),
        ("No.,Time,Angle\n1,0h0m1,0\n2,0h0m2,1\n3,0h0m3,2\n", "the cells of 'Time' are not times"),
        ("Time,a,b\n0,1,5\n1,2,4\n", r"1 'Time', 2 'a', 3 'b'\n.*columns: \['Time', 'a'\]"),
        ("Time,a,b\n10:00:00,1,5\n10:00:01,0,4\n10:00:02,3,4\n", "3 columns could be meant"),
        ("Time,a\n10:00:00,0\n10:00:00,1\n10:00:01,2\n", r"log.csv:3: .*another value\n.*more digits"),
        ("t,a\n0,0\n2,1\n1,2\n3,2\n", "log.csv:4: .*1 follows 2"),
        ("Time,a\n10:00:00,\n10:00:01,1\n10:00:02,2\n", "log.csv:2: 'a' has no value"),
        ("No.,Time,a\n1,10:00:00,\n2,10:00:01,\n3,10:00:02,\n", "only row numbers and times.*\n.*export"),
        ("t,a (grad)\n0,0\n1,90\n", "a degree or a gradian"),
    ],
)
def test_doubt_names_the_cause(driven, content, message):
    with pytest.raises(oloid.InputError, match=message):
        driven(content)


def test_a_word_that_may_be_a_unit(driven):
    with pytest.warns(oloid.OloidWarning, match="'rev' may be its unit"):
        driven("t,angle_rev\n0,0\n2,1\n")
    assert_turns_steadily(driven("t,angle_rev\n0,0\n2,1\n", "units: [s, rev]"))
    assert_turns_steadily(driven("t,angle (raw)\n0,0\n2,1\n", "units: [s, rev]"))


def test_a_log_that_starts_late(driven):
    with pytest.warns(oloid.OloidWarning, match=r"52.34 s .* never enters it\n.*log.csv, origin: first}"):
        driven(LATE)
    with pytest.warns(oloid.OloidWarning, match="starts at 0.9 s, and its first value holds until then"):
        driven(steady("t", 0.9, 0.25))
    driven(steady("t", 0.9, 0.25), "origin: 0")
    for origin in ("first", "52340 ms"):
        assert_turns_steadily(driven(LATE, f"origin: {origin}"))


def test_a_load_that_starts_late(load):
    sections = "tables: {push: log.csv}\nforces: {push: {type: joint, joint: F, value: 2*push(t)}}"
    with pytest.warns(oloid.OloidWarning, match="tables.push: .*never enters"):
        load(LATE.replace("Angle (deg)", "Force (N)"), sections)


def test_a_wrapped_angle(driven):
    speed = math.radians(500)
    with pytest.warns(oloid.OloidWarning, match="jumps from 350° to 40° at line 10, so it is taken to wrap"):
        assert_turns_steadily(driven(WRAPPED), speed)
    assert_turns_steadily(driven(WRAPPED, "unwrap: true"), speed)
    assert oloid.simulate(driven(WRAPPED, "unwrap: false, smoothing: false")).measures["turned"] == approx(
        math.radians(280)
    )


def test_a_wrap_backwards_in_bare_radians(driven):
    rows = "".join(f"{n / 10},{math.remainder(-0.7 * n, TURN)}\n" for n in range(19))
    with pytest.warns(oloid.OloidWarning, match="taken to wrap"):
        table = driven("t,a\n" + rows).drives["motor"].position.table
    assert table.y == approx(-0.7 * np.arange(19))


def test_a_coarse_swing_is_not_unwrapped(driven):
    with pytest.warns(oloid.OloidWarning, match="followed as written"):
        model = driven("t,a (deg)\n0,0\n1,270\n2,200\n")
    assert model.drives["motor"].position.table.y == approx(np.radians([0, 270, 200]))


def test_wrapped_degrees_without_their_unit(driven):
    with pytest.warns(oloid.OloidWarning, match="has no unit"):
        driven("t,a\n0,300.1\n1,359.9\n2,59.7\n")


def test_a_cam_measured_across_zero(load):
    rows = "".join(
        f"10:00:{n:02},{(200 + 30 * n) % 360},{5 - 5 * math.cos(TURN * n / 12)}\n" for n in range(13)
    )
    content = "Time,Angle (deg),Lift (mm)\n" + rows
    cam = "couplings: {{cam: {{type: cam, joints: [O, F], periodic: true, table: {{file: log.csv, {}}}}}}}"
    with pytest.raises(oloid.InputError, match=r"log.csv:8: .*\n.*wraps round: write unwrap: true"):
        load(content, cam.format("columns: [Angle, Lift]"))
    with pytest.warns(oloid.OloidWarning, match="leaves out 'Time'"):
        table = load(content, cam.format("unwrap: true")).couplings["cam"].law.table
    assert table.x == approx(np.radians(200 + 30 * np.arange(13)))


@pytest.mark.parametrize("unit", ["1/min", "min-1", "U/min"])
def test_a_motor_from_a_german_catalogue(load, unit):
    """With an inertia of 0.05 kg·m², the speed nears 50π rad/s at a rate of 2/(50π·0.05) per second."""
    content = f"Drehzahl [{unit}];Moment [Nm]\n0;2,0\n750;1,0\n750;1,0\n1500;0\n"
    result = oloid.simulate(load(content, "forces: {motor: {type: motor, joint: O, table: log.csv}}"))
    assert result["O.velocity"][-1] == approx(50 * math.pi * (1 - math.exp(-4 / (2.5 * math.pi))), rel=1e-8)


def test_the_keys_fit_the_schema_and_survive_saving(driven, content, tmp_path):
    rows = "".join(f"{50 + n / 50},{9 * n % 360}\n" for n in range(101))
    model = driven("t,a (deg)\n" + rows, "origin: first, unwrap: true, smoothing: 10 Hz")
    model.save(tmp_path / "out" / "saved.yaml")
    saved = parse_yaml((tmp_path / "out" / "saved.yaml").read_text(encoding="utf-8"))
    jsonschema.Draft7Validator(model_schema()).validate(saved)
    for copy in (oloid.load(tmp_path / "out" / "saved.yaml"), pickle.loads(pickle.dumps(model))):
        assert content(copy) == content(model)
    assert_turns_steadily(model, math.radians(450))


@pytest.mark.filterwarnings("ignore:.*leave these impulses out")
def test_the_origin_may_be_a_parameter(load):
    drive = "drives: {motor: {joint: O, table: {file: log.csv, origin: start}}}"
    model = load(LATE, "parameters: {start: 52.34 s}\n" + drive)
    assert oloid.simulate(model.with_parameters(start=53.34)).measures["turned"] == approx(math.pi)


def test_the_command_shows_the_warning_and_the_result(tmp_path):
    (tmp_path / "log.csv").write_text(ROW_NUMBERS, encoding="utf-8")
    (tmp_path / "model.yaml").write_text(RIG + "drives: {m: {joint: O, table: log.csv}}", encoding="utf-8")
    outcome = run_cli("run", tmp_path / "model.yaml", "--out", tmp_path / "out")
    assert "leaves out 'No.'" in outcome.err
    assert json.loads((tmp_path / "out" / "summary.json").read_bytes())["measures"]["turned"] == approx(TURN)


def test_a_value_in_german_degrees():
    model = oloid.loads(RIG + "drives: {motor: {joint: O, speed: 1, start: 90 Grad}}")
    assert oloid.simulate(model)["O.position"][0] == approx(math.pi / 2)
