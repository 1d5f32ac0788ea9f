"""Finding the numbers among titles, headings and footers."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from oloid.errors import InputError, Location
from oloid.model.data_files.heading_words import DATE_WORDS
from oloid.model.data_files.tables.cells import Cells, Row, is_value
from oloid.model.data_files.tables.columns import Column, DataTable
from oloid.model.data_files.tables.headings import read_headings
from oloid.model.data_files.tables.numerals import Cell, is_missing, is_number
from oloid.model.data_files.tables.timestamps import date_alone, is_date, is_time_of_day, is_timestamp
from oloid.model.data_files.tables.values import ValueReader

_SAMPLE_ROWS = 200
_MILLISECONDS = re.compile(r"ms|msec|milli\w*|мс|毫秒|ミリ秒", re.IGNORECASE)
_STARTS_AS_NUMBER = re.compile(r"[-+−]?[.,]?[0-9][^ ]*")
_SPOILED_NUMBER = re.compile(r"[-+]?(?:inf|infinity|∞)|#[^ ]+[!?]|[^#]{0,20}[0-9].{0,20}", re.IGNORECASE)


def table_of(cells: Cells, decimal: str | None) -> DataTable:
    cells = _with_whole_timestamps(cells)
    indices = _value_columns(cells)
    clocks = _clock_columns(cells, indices)
    above, rows = _data_rows(cells, indices, clocks)
    headings = read_headings(above, indices, clocks)
    heading_rows = [row for row in above if row.line == headings[0].line]
    _refuse_long_rows(cells, heading_rows, rows)
    texts = _text_columns(rows, indices)
    left = min(indices + texts)
    written = {index: [_cell(row, index) for row in rows] for index in indices}
    called_date = [n for n, one in zip(indices, headings, strict=True) if one.name.casefold() in DATE_WORDS]
    dates = _add_dates(written, clocks, rows, called_date)
    numbers = [column for index, column in written.items() if index not in clocks]
    reader = ValueReader(cells, numbers, np.array([row.line for row in rows]), decimal)
    columns = [
        reader.column(heading, written[index], index - left + 1, index in clocks)
        for heading, index in zip(headings, indices, strict=True)
        if index not in dates
    ]
    titles = {n: str(cell) for row in heading_rows for n, cell in enumerate(row.cells) if cell != ""}
    return DataTable(
        cells.file,
        _in_counting_order(_with_milliseconds(columns)),
        tuple(title for index, title in titles.items() if index not in indices + dates),
        tuple(titles.get(index, f"column {index - left + 1}") for index in texts if index not in dates),
    )


def _with_whole_timestamps(cells: Cells) -> Cells:
    """A space or a comma may have cut a date from its time, which have one heading between them."""
    if cells.separator not in (",", " "):
        return cells
    for heading, row in pairwise(cells.rows[:_SAMPLE_ROWS]):
        cuts = [n for n, (a, b) in enumerate(pairwise(row.cells)) if is_date(a) and is_time_of_day(b)]
        if cuts and len(heading.cells) == len(row.cells) - 1 and not any(map(is_value, heading.cells)):
            return cells._replace(rows=[_joined(row, cuts[0]) for row in cells.rows])
    return cells


def _joined(row: Row, index: int) -> Row:
    if not is_date(_cell(row, index)):
        return row
    whole = f"{row.cells[index]} {_cell(row, index + 1)}"
    return row._replace(cells=[*row.cells[:index], whole, *row.cells[index + 2 :]])


def _text_columns(rows: list[Row], indices: list[int]) -> list[int]:
    filled = {n for row in _sample(rows) for n, cell in enumerate(row.cells) if not is_missing(cell)}
    return sorted(filled - set(indices))


def _add_dates(
    written: dict[int, list[Cell]], clocks: list[int], rows: list[Row], called_date: list[int]
) -> list[int]:
    """Puts a column of dates before the times of day beside it. Returns the columns that were so used."""
    used = []
    for index in (index for index in clocks if is_time_of_day(written[index][0])):
        for beside in (
            n for n in (index - 1, index + 1) if n >= 0 and date_alone(_cell(rows[0], n), n in called_date)
        ):
            days = [date_alone(_cell(row, beside), beside in called_date) for row in rows]
            if all(days):
                pairs = zip(days, written[index], strict=True)
                written[index] = [time if is_missing(time) else f"{day} {time}" for day, time in pairs]
                used.append(beside)
                break
    return used


def _with_milliseconds(columns: list[Column]) -> list[Column]:
    """Controllers log whole seconds, and the milliseconds in the next column."""
    for index, (clock, after) in enumerate(pairwise(columns)):
        in_seconds = clock.is_clock and (clock.values % 1 == 0).all()
        if in_seconds and _MILLISECONDS.fullmatch(after.name) and (after.values < 1000).all():
            seconds = clock.values + after.values / 1000
            whole = replace(clock, values=(seconds - seconds.min()).round(9))
            return [*columns[:index], whole, *columns[index + 2 :]] if len(columns) > 2 else columns
    return columns


def _in_counting_order(columns: list[Column]) -> tuple[Column, ...]:
    """Beside a time in plain numbers, a clock is only a remark, and does not shift the others' numbers."""
    if any(column.is_time for column in columns):
        return tuple(sorted(columns, key=lambda column: column.is_clock))
    return tuple(columns)


def _cell(row: Row, index: int) -> Cell:
    return row.cells[index] if index < len(row.cells) else ""


def _sample(rows: list[Row]) -> list[Row]:
    return rows[:: max(1, len(rows) // _SAMPLE_ROWS)]


def _value_columns(cells: Cells) -> list[int]:
    """Those in which at least half of what is filled in is numbers or times."""
    numbers: Counter[int] = Counter()
    filled: Counter[int] = Counter()
    for row in _sample(cells.rows):
        found = [index for index, cell in enumerate(row.cells) if is_value(cell)]
        if len(found) >= 2 or found == [0]:
            numbers.update(found)
            filled.update(index for index, cell in enumerate(row.cells) if not is_missing(cell))
    indices = sorted(index for index in numbers if 2 * numbers[index] >= filled[index])
    if len(indices) < 2:
        raise InputError(
            "this file has no two columns of numbers or times" + _shown(cells.rows),
            fix="export it with a column for each quantity, separated by commas, semicolons or tabs, "
            "and with times written like 1.25 or 14:05:09.250",
            where=Location(cells.file),
        )
    # A stray number in a title is not a column.
    most = max(numbers[index] for index in indices)
    full = [index for index in indices if numbers[index] > 1 or most < 4]
    return full if len(full) >= 2 else indices


def _shown(rows: list[Row]) -> str:
    if not rows:
        return ""
    row = rows[len(rows) // 2]
    return f": line {row.line} has " + ", ".join(f"'{str(cell)[:40]}'" for cell in row.cells[:5])


def _clock_columns(cells: Cells, indices: list[int]) -> list[int]:
    sample = _sample(cells.rows)
    written = ((index, [_cell(row, index) for row in sample]) for index in indices)
    return [index for index, some in written if sum(map(is_timestamp, some)) > sum(map(is_number, some))]


def _data_rows(cells: Cells, indices: list[int], clocks: list[int]) -> tuple[list[Row], list[Row]]:
    """The rows above the numbers, and the rows of numbers."""

    def is_full(row: Row) -> bool:
        times = (_cell(row, index) for index in clocks)
        return sum(map(is_number, row.cells)) + sum(is_timestamp(t) or is_date(t) for t in times) >= 2

    def is_data(row: Row) -> bool:
        key = _cell(row, indices[0])
        if indices[0] in clocks and is_timestamp(key):
            return True
        if isinstance(key, float) or _STARTS_AS_NUMBER.fullmatch(key) or is_number(key):
            return len(row.cells) > 1 or is_number(key)
        if _SPOILED_NUMBER.fullmatch(key):
            return all(is_value(_cell(row, index)) for index in indices[1:])
        return is_missing(key) and not any(row.cells[: indices[0]]) and is_value(_cell(row, indices[1]))

    flags = [is_data(row) for row in cells.rows]
    full = (n for n, row in enumerate(cells.rows) if flags[n] and is_full(row))
    first = next(full, None)
    if first is None:
        raise InputError("no row is all numbers", fix="check the first column", where=Location(cells.file))
    while first and flags[first - 1] and len(cells.rows[first - 1].cells) > 1:
        first -= 1
    top = first
    while top and indices[0] in clocks and flags[top - 1]:
        top -= 1
    if top and len(cells.rows[top - 1].cells) > 1:  # under the headings, a time alone is a row, not a title
        first = top
    last = len(flags) - flags[::-1].index(True)
    above = cells.rows[:first]
    repeated = [row.cells for row in above[-3:]]
    rows = []
    for row, flag in zip(cells.rows[first:last], flags[first:last], strict=True):
        if flag:
            rows.append(row)
        elif row.cells not in repeated and not str(row.cells[0]).startswith(("# ", "#\t", "//", "% ")):
            shown = next(cell for cell in row.cells if cell != "")
            raise InputError(
                f"'{str(shown)[:60]}' interrupts the rows of numbers",
                fix="correct or remove this row; a file holds one table",
                where=Location(cells.file, row.line),
            )
    return above, rows


def _refuse_long_rows(cells: Cells, heading: list[Row], rows: list[Row]) -> None:
    """Between commas, a decimal comma makes one number into two."""
    if cells.separator not in (",", " "):
        return
    width = len(heading[0].cells) if heading else Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    for row in rows:
        long = len(row.cells) > width and (cells.separator == "," or len(row.cells) != len(rows[0].cells))
        if long or (cells.separator == " " and len(row.cells) != width):
            raise InputError(
                f"this row has {len(row.cells)} cells, but the table has {width} columns",
                fix="where numbers have decimal commas, separate the columns with semicolons or tabs",
                where=Location(cells.file, row.line),
            )
