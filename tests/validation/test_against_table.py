"""Comparing with exported and measured curves. Every table here is made from the closed form."""

import json
import math
from datetime import datetime, timedelta

import numpy as np
import pytest
from pytest import approx

import oloid
from oloid.validation.closed_forms import SliderCrank
from support import SHARED_DATA, needs_shared_data, run_cli

SPEED = 170 * math.pi / 30
TIMES = np.linspace(0, 0.5, 41) ** 1.5
X, RATE, _ = SliderCrank().slider(SPEED * TIMES)


@pytest.fixture(scope="module")
def model():
    return oloid.load("slider-crank").with_changes(checks=None)


def text(columns, separator=",", decimal=".", above="", form=".12g"):
    rows = [
        [format(value, form).replace(".", decimal) for value in row]
        for row in zip(*columns.values(), strict=True)
    ]
    return above + "".join(separator.join(row) + "\n" for row in [list(columns), *rows])


@pytest.fixture
def against(model, tmp_path):
    def compare(content, encoding="utf-8", **options):
        path = tmp_path / "curves.csv"
        path.write_text(content if isinstance(content, str) else text(content), encoding=encoding)
        return oloid.validate(model, against=path, **options)

    return compare


# One value is 0.05 mm off, so that every form of the file must report the same miss in the same place.
MARKED = X + 5e-5 * (np.arange(len(X)) == 17)
IN_MM = {"Time (sec)": TIMES, "slide.position (mm)": 1000 * MARKED}
IN_RUSSIAN = {"Кадр": np.arange(1, 42), "Время (с)": TIMES, "slide.position (мм)": 1000 * MARKED}


def assert_marked(validation):
    (comparison,) = validation
    assert (comparison.quantity, comparison.verdict) == ("slide.position", "pass")
    assert (comparison.error, comparison.time) == approx((5e-5, TIMES[17]))


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (text({"time": TIMES, "slide.position": MARKED}), "utf-8"),
        (text(IN_MM, above="Plot1\nExported curves\n\n"), "utf-8-sig"),
        (text(IN_MM, "\t"), "utf-16"),
        (text(IN_RUSSIAN, ";", ",", "Перемещение ползуна\n"), "cp1251"),
        (text({"Slide Position, cm": 100 * MARKED[::-1], "t [ms]": 1000 * TIMES[::-1]}, ";"), "utf-8"),
        (text({"O.position [deg]": np.degrees(SPEED * TIMES), "slide_position": MARKED}), "utf-8"),
        (text({"t/s": TIMES, "slide.position/mm": 1000 * MARKED}), "utf-8"),
        (text({"time_ms": 1000 * TIMES, "slide_position_mm": 1000 * MARKED}), "utf-8"),
        (text(IN_MM | {"Time (s)": TIMES}).replace("(s)", "(sec)"), "utf-8"),
        (text(IN_MM).replace("\n", "\n,Ref. Coordinate System: \n", 1), "utf-8"),
    ],
    ids=[
        "clean",
        "title",
        "utf-16",
        "russian",
        "reversed",
        "by angle",
        "iso",
        "suffixes",
        "two times",
        "remark",
    ],
)
def test_files_as_people_save_them_give_the_clean_result(against, content, encoding):
    assert_marked(against(content, encoding))


def test_a_workbook(model, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [["Plot1"], list(IN_MM), *zip(*(column.tolist() for column in IN_MM.values()), strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "curves.xlsx")
    assert_marked(oloid.validate(model, against=tmp_path / "curves.xlsx"))


def test_the_bound_is_a_share_of_the_range(against):
    table = {"time": TIMES, "slide.position": X + 0.002 * np.ptp(X) * np.sin(40 * TIMES)}
    assert not against(table).passed
    assert against(table, within="0.3 %").passed


def test_columns_can_be_named_by_title_or_number_and_hold_expressions(against):
    table = {"clock": TIMES, "Linear Displacement1 (mm)": 1000 * (X - X[0]), "v (m/s)": SPEED * RATE}
    columns = {
        "clock": "time",
        "Linear Displacement1": "slide.position - initial(slide.position)",
        "3": "slider.vx",
    }
    assert [comparison.verdict for comparison in against(table, columns=columns)] == ["pass", "pass"]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"time": TIMES, "x (mm)": X}, r"'x \(mm\)' is ambiguous"),
        ({"time": TIMES, "slide.position [m]": X, "slide.position [mm]": X}, "'slide.position' is ambiguous"),
        ({"time": TIMES, "Period (s)": TIMES, "slide.position": X}, r"'Period \(s\)'"),
        ({"time": TIMES, "slide.positon": X, "O.velocity": X}, "did you mean 'slide.position'"),
        ({"time": TIMES, "Linear Displacement1 (mm)": X}, "Linear Displacement1=OUTPUT.*slide.position"),
        ({"time": TIMES, "slide.position (N)": X}, "is a force"),
        ({"slide.position": X, "slide.velocity": X}, "no column is the time"),
        ({"time": TIMES - 0.1, "slide.position": X}, "curves.csv:2: .*before the start"),
    ],
)
def test_a_column_in_doubt_is_named(against, table, words):
    with pytest.raises(oloid.InputError, match=f"(?s){words}"):
        against(table)


@pytest.mark.parametrize("cell", ["", "(1.5)"])
def test_a_column_without_numbers_is_never_dropped_silently(against, cell):
    rows = "".join(f"{time},{x},{cell}\n" for time, x in zip(TIMES, X, strict=True))
    with pytest.raises(oloid.InputError, match=r"'slide.velocity \(m/s\)' is empty"):
        against("time,slide.position,slide.velocity (m/s)\n" + rows)
    assert "Not compared: 'Remarks'" in str(against("time,slide.position,Remarks\n" + rows))


def test_a_column_that_is_left_out_is_listed(against):
    validation = against({"time": TIMES, "slide.position": X, "Temperature": X})
    assert validation.passed
    assert "Not compared: 'Temperature'" in str(validation)


@pytest.mark.parametrize(
    ("values", "words"), [(1000 * X, "in millimetres"), (-X, "opposite sign"), (X + 0.01, "offset of 0.01 m")]
)
def test_a_usual_slip_fails_with_its_likely_cause(against, values, words):
    (comparison,) = against({"time": TIMES, "slide.position": values})
    assert comparison.verdict == "FAIL"
    assert words in comparison.remark


def test_a_table_longer_than_the_run_is_compared_to_its_end(against):
    times = np.linspace(0, 5, 51)
    positions = SliderCrank().slider(SPEED * times).position + 0.01 * (times == 5)
    assert against({"time": times, "slide.position": positions}).comparisons[0].time == 5


def test_wrapped_angles_repeated_times_and_empty_cells(against):
    times = np.r_[0, TIMES]
    table = text({"time": times, "O.position (deg)": np.degrees(np.angle(np.exp(1j * SPEED * times)))})
    assert against(table + "0.4,\n").passed
    assert not against(table + "0.4,10\n").passed


def test_even_times_printed_with_few_digits(against):
    times = np.arange(61) / 30
    assert against(
        {"time": times.round(3), "slide.position": SliderCrank().slider(SPEED * times).position}
    ).passed


def test_a_missing_row_is_not_taken_for_rounding(against):
    times = np.delete(np.arange(101) / 100, 50)
    (comparison,) = against({"time": times, "slide.position": SliderCrank().slider(SPEED * times).position})
    assert comparison.error < 1e-11


def test_the_command(tmp_path):
    path = tmp_path / "export.csv"
    path.write_text(text({"Time": TIMES, "Plot 1 (mm)": 1000 * X}, ";", ","))
    arguments = ("validate", "slider-crank", "--against", path, "--column", "Plot 1=slide.position", "--json")
    assert run_cli(*arguments).status == 0
    outcome = run_cli(*arguments, "--set", "a=51 mm")
    assert outcome.status == 1
    assert [c["name"] for c in json.loads(outcome.out)["checks"] if not c["passed"]] == ["table: Plot 1"]


@needs_shared_data
def test_an_export_from_adams():
    turned = {"axis": "x", "angle": "-45 deg"}
    pendulum = oloid.Model.from_dict(
        {
            "gravity": [0, 0, -9.80665],
            "bodies": {
                "ground": {"points": {"O": [1, 2, 3]}},
                "bar": {
                    "points": {"O": [-2, 0, 0]},
                    "pose": {"position": [3, 2, 3], "rotation": turned},
                    "mass": 1,
                    "inertia": [0.04, 0.1, 0.1],
                },
            },
            "joints": {"O": {"type": "revolute", "bodies": ["ground", "bar"], "axis": [[0, 1, 1], "z"]}},
        }
    )
    columns = {f"{axis.upper()}_Pos": f"bar.{axis}" for axis in "xyz"}
    path = SHARED_DATA / "adams" / "Revolute_Case02_ADAMS_Pos.txt"
    assert oloid.validate(pendulum, against=path, columns=columns, within=1e-5).passed


def test_full_width_brackets_and_digits(against):
    assert_marked(
        against(text(IN_MM).translate(str.maketrans("()0123456789.", "（）０１２３４５６７８９．")))
    )


@pytest.mark.parametrize(
    "stamp",
    [
        lambda time: (datetime(2025, 12, 31, 23, 59, 59, 900000) + timedelta(seconds=time)).isoformat(),
        lambda time: (datetime(2025, 12, 31, 23, 59, 59, 900000) + timedelta(seconds=time)).time(),
        lambda time: f"{1767225599 + time:.3f}",
        lambda time: round(1767225599000 + 1000 * time),
    ],
    ids=["iso", "clock", "unix", "unix ms"],
)
def test_clocks_count_from_the_first_row(against, stamp):
    times = np.arange(21) / 100
    rows = zip(map(stamp, times), SliderCrank().slider(SPEED * times).position, strict=True)
    content = "No.,Timestamp,x\n" + "".join(f"{n},{time},{x}\n" for n, (time, x) in enumerate(rows))
    validation = against(content, columns={"3": "slide.position"})
    assert validation.comparisons[0].error < 1e-11
    assert "Not compared: 'No.', which counts the rows" in str(validation)


def test_a_log_that_starts_late_is_shifted_as_the_warning_says(against):
    table = {"Time (ms)": 2340 + 1000 * TIMES, "slide.position": X}
    with pytest.warns(oloid.OloidWarning, match=r'--column "Time=time \+ 2.34 s"'):
        assert not against(table).passed
    assert against(table, columns={"Time": "time + 2.34 s"}).passed
    assert against({"t": TIMES - 0.1, "slide.position": X}, columns={"t": "time - 0.1 s"}).passed


def test_a_wrapped_crank_angle_serves_as_the_time(against):
    angles = np.arange(0, 1000, 20)
    positions = SliderCrank().slider(np.radians(angles)).position
    (comparison,) = against({"O.position (deg)": (angles + 180) % 360 - 180, "slide.position": positions})
    assert comparison.error < 1e-11


ADAMS_SPREADSHEET = (
    '"Adams View model name: model_1"\n\n".model_1.Last_Run.req.TIME"\t".model_1.Last_Run.req.PSI"\n'
    "0.000000e+00\t0.000000e+00\n5.000000e-01\t7.853982e-01\n1.000000e+00\t1.570796e+00\n"
)
ADAMS_NUMERIC = (
    "\n\n\nA.  .MODEL_1.Last_Run.TIME (sec)\nB.  .MODEL_1.Last_Run.crank_XFORM.PSI (deg)\n\n"
    "       A                B         \n 0.000000E+00     0.000000E+00   \n"
    " 5.000000E-01     4.500000E+01   \n 1.000000E+00     9.000000E+01   \n"
)


@pytest.mark.parametrize(
    ("content", "column"),
    [(ADAMS_SPREADSHEET, "2"), (ADAMS_NUMERIC, "B"), (ADAMS_NUMERIC, ".MODEL_1.Last_Run.crank_XFORM.PSI")],
    ids=["spreadsheet", "letter", "legend"],
)
def test_the_headings_and_legends_of_adams(model, tmp_path, content, column):
    (tmp_path / "export.txt").write_text(content, encoding="utf-8", newline="\r\n")
    slow = model.with_changes(drives={"motor": {"speed": "90 deg/s"}})
    (comparison,) = oloid.validate(slow, against=tmp_path / "export.txt", columns={column: "O.position"})
    assert comparison.error < 4e-7
