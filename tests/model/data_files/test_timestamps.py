"""Clock times and dates. Each list of cells is half a second apart, unless its times are given."""

from datetime import datetime, time, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oloid
from oloid.model.data_files.tables import read_table

BEFORE_MIDNIGHT = datetime(2025, 12, 31, 23, 59, 59, 250_000)


@pytest.fixture
def times(tmp_path):
    def read(cells, heading="Time", separator=";"):
        rows = [f"{cell}{separator}{10 * row}" for row, cell in enumerate(cells)]
        path = tmp_path / "log.csv"
        path.write_text("\n".join([f"{heading}{separator}Angle (deg)", *rows]), encoding="utf-8")
        clock, angle = read_table(path).columns
        assert angle.values.tolist() == [10 * row for row in range(len(cells))]
        return clock.in_si().tolist()

    return read


def stamps(pattern, start=BEFORE_MIDNIGHT):
    escaped = pattern.encode("unicode_escape").decode()  # strftime on Windows takes only the code page
    moments = (start + timedelta(seconds=row / 2) for row in range(5))
    return [moment.strftime(escaped).encode().decode("unicode_escape") for moment in moments]


@pytest.mark.parametrize("separator", [";", ",", "\t"])
@pytest.mark.parametrize(
    "start", [BEFORE_MIDNIGHT, datetime(2026, 2, 1, 11, 59, 59), datetime(2024, 2, 28, 23, 59, 59)]
)
@pytest.mark.parametrize(
    "pattern",
    [
        "%H:%M:%S.%f",
        '"%H:%M:%S,%f"',
        "[%H:%M:%S.%f]",
        "%I:%M:%S.%f %p",
        "%M:%S.%f",
        "%Y-%m-%dT%H:%M:%S.%f",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S.%f+05:30",
        "%Y-%m-%d %H:%M:%S.%f UTC",
        "%Y/%m/%d %H:%M:%S.%f",
        "%Y%m%dT%H%M%S.%f",
        "%Y-%m-%d_%H-%M-%S.%f",
        '"%d.%m.%Y %H:%M:%S,%f"',
        "%d/%m/%Y %H:%M:%S.%f",
        "%m/%d/%y %I:%M:%S.%f %p",
        "%y/%m/%d %H:%M:%S.%f",
        "%d-%b-%Y %H:%M:%S.%f",
        '"%B %d, %Y %I:%M:%S.%f%p"',
        "%a %b %d %H:%M:%S.%f %Y",
        "%Y年%m月%d日 %H:%M:%S.%f",
    ],
)
def test_patterns(times, pattern, start, separator):
    assert times(stamps(pattern, start), separator=separator) == [0, 0.5, 1, 1.5, 2]


@pytest.mark.parametrize(
    ("heading", "pattern", "separator"),
    [
        ("Date;Time", "%d.%m.%Y;%H:%M:%S,%f", ";"),
        ("Time,Date", "%I:%M:%S.%f %p,%m/%d/%Y", ","),
        ("Date Time", "%Y-%m-%d %H:%M:%S.%f", " "),
        ("Timestamp", "%Y-%m-%d %I:%M:%S.%f %p", "   "),
        ("Timestamp", "%m/%d/%Y, %I:%M:%S.%f %p", ","),
        ("Time (hh:mm:ss.000)", "%H:%M:%S.%f", " "),
    ],
)
def test_dates_and_times_in_two_cells(times, heading, pattern, separator):
    assert times(stamps(pattern), heading, separator) == [0, 0.5, 1, 1.5, 2]


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Time", ["12:59:59", "1:00:00", "1:00:01"], [0, 1, 2]),
        ("Time", ["00:00:01", "00:00:00", "23:59:59"], [2, 1, 0]),
        ("Time", ["0:00:00", "13:00:00", "26:00:00"], [0, 46800, 93600]),
        ("Time", ["9:05:07:900", "9:05:08:000", "9:05:08:050"], [0, 0.1, 0.15]),
        ("Time", ["-0:00:00.5", "0:00:00.0", "0:00:00.5"], [0, 0.5, 1]),
        ("Time", ["0 days 23:59:59.5", "1 days 00:00:00", "1 day, 0:00:01"], [0, 0.5, 1.5]),
        ("Time", ["1/2/2026 11:59:59 PM", "1/3/2026", "1/3/2026 12:00:01 AM"], [0, 1, 2]),
        ("Time", ["2026-10-25T02:59:59+02:00", "2026-10-25T02:00:00+01:00"], [0, 1]),
        ("Time", ["上午11:59:59", "下午12:00:00", "下午 1:00:00"], [0, 1, 3601]),
        ("Time", ["11:59:59 a. m.", "12:00:00\u202fp.m."], [0, 1]),
        ("Time", ["31. Dez 2025 23:59:59", "1. Jan 2026 00:00:00"], [0, 1]),
        ("Time (mm:ss)", ["59:58", "00:01", "01:00"], [0, 3, 62]),
        ("Time [hh:mm]", ["23:58", "00:01"], [0, 180]),
        ("Date;Time", ["2026-03-01;08:00:00", "2026-03-03;08:00:01"], [0, 172801]),
        ("Date;Time", ["46053;23:59:59", "46055;00:00:00"], [0, 86401]),
        ("Date;Time", ["20260131;23:59:59", "20260201;00:00:00"], [0, 1]),
        ("Time;Millitm", ["08:00:00;750", "08:00:01;0", "08:00:01;250"], [0, 0.25, 0.5]),
    ],
)
def test_clocks(times, heading, cells, expected):
    assert times(cells, heading) == expected


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["00:00", "00:30"], r":2: .*minutes and seconds, or hours and minutes\n.*\(mm:ss\)"),
        (["10:00:00", "10:00:0l", "10:00:02"], ":3: in 'Time', '10:00:0l' is not a time"),
        (["10:00:00", "10:61:00", "10:00:02"], ":3: .* is not a time"),
        (["01/02/2026 10:00:00", "05/02/2026 10:00:00"], ":3: .*the day or the month may be first"),
        (["2026-02-28 10:00:00", "2026-02-31 10:00:00"], ":3: .*cannot all be read"),
        (["2026-02-28 10:00:00", "10:00:01"], ":3: .*give every row its date".replace(".*", ".*\n.*")),
        (["10:00:00", "", "10:00:02"], ":3: 'Time' has no value"),
        (["10h00m00", "10h00m01", "10h00m02"], "no two columns of numbers or times: line 3 has '10h00m01'"),
    ],
)
def test_mistakes(times, cells, message):
    with pytest.raises(oloid.InputError, match=message):
        times(cells)


MOMENTS = [BEFORE_MIDNIGHT + timedelta(seconds=row / 2) for row in range(5)]


@pytest.mark.parametrize(
    "rows",
    [
        [[moment] for moment in MOMENTS],
        [[moment.time()] for moment in MOMENTS],
        [[moment.date(), moment.time()] for moment in MOMENTS],
        [[datetime.combine(moment.date(), time()), moment.time()] for moment in MOMENTS],
        [[moment - MOMENTS[0] + timedelta(hours=23, seconds=3599)] for moment in MOMENTS],
        [[moment.isoformat()] for moment in MOMENTS],
    ],
    ids=["datetime", "time", "date and time", "date at midnight", "duration", "text"],
)
def test_workbooks(tmp_path, rows):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append([*["Date", "Time"][-len(rows[0]) :], "Angle (deg)"])
    for index, row in enumerate(rows):
        book.active.append([*row, index])
    book.save(tmp_path / "log.xlsx")
    clock, _ = read_table(tmp_path / "log.xlsx").columns
    assert clock.in_si().tolist() == [0, 0.5, 1, 1.5, 2]


def test_a_workbook_keeps_times_finer_than_a_millisecond(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in range(20):
        book.active.append([0.5 + row / 4000 / 86400, row])
        book.active.cell(row + 1, 1).number_format = "hh:mm:ss.000"
    book.save(tmp_path / "log.xlsx")
    np.testing.assert_allclose(read_table(tmp_path / "log.xlsx").columns[0].in_si(), np.arange(20) / 4000)


PIECES = st.sampled_from([*":-./, T", "12", "00", "2026", "59", "1:2:3", "PM", "Dec", "31/12/26", "12:00:00"])


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(cells=st.lists(st.lists(PIECES, min_size=1, max_size=6).map("".join), min_size=1, max_size=3))
def test_any_cells_give_finite_times_or_a_clear_error(tmp_path_factory, cells):
    path = tmp_path_factory.getbasetemp() / "any-times.csv"
    rows = ["1 Dec 2026 12:00:00", *cells, "2 Dec 2026 12:00:00", "3 Dec 2026 12:00:00"]
    path.write_text("".join(f"{cell};1\n" for cell in rows), encoding="utf-8")
    try:
        assert np.isfinite(read_table(path).columns[0].in_si()).all()
    except oloid.InputError as error:
        assert error.fix and error.where.file == str(path)
