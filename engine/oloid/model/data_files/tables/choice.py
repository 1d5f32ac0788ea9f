"""Choosing the two columns of a file that make a function."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from oloid.errors import InputError
from oloid.model.data_files.heading_words import suggests_time
from oloid.model.data_files.tables.columns import Column, DataTable

Warn = Callable[[str, str], None]  # of a cause, with its fix


def named_columns(
    table: DataTable, choices: Sequence[str | int], timed: bool | None, warn: Warn
) -> list[Column]:
    """By heading or number. `timed` says whether x is the time, where that is known."""
    plain = tuple(column for column in table.columns if not column.is_clock)
    numbers = [int(choice) for choice in choices if str(choice).isdecimal()]
    fit_plain = plain != table.columns[: len(plain)] and len(numbers) == 2 and max(numbers) <= len(plain)
    if fit_plain and timed is False:
        table = DataTable(table.file, plain)
    columns = [table.column(choice) for choice in choices]
    fix = f"write {_as_key(columns)} to silence this, if these are meant"
    if miscount := next(filter(None, map(table.miscount, choices)), ""):
        warn(miscount, fix)
    elif fit_plain and timed is not False and _may_be_x(plain[numbers[0] - 1], timed):
        warn(f"the clock times count as a column: {table.listed()}", fix)
    return columns


def likely_columns(table: DataTable, timed: bool | None, warn: Warn) -> list[Column]:
    """The only two that can be meant, with a warning that names any others."""
    columns = list(table.columns)
    has_time = any(column.may_be_time for column in columns)
    if len(columns) > 2 and has_time:
        columns = [column for column in columns if not column.counts_rows]
    clocks = [column for column in columns if column.is_clock]
    if len(columns) > 2 and all(np.array_equal(clock.values, clocks[-1].values) for clock in clocks):
        columns = [column for column in columns if column not in clocks[:-1]]  # one time, shown in two ways
    others = [column for column in columns if not column.is_clock]
    if len(others) == 2:  # the clock may be only a remark
        numbered = others[0].may_be_time or others[1].is_time
        columns = (
            others if numbered or timed is False or (not timed and _may_be_x(others[0], None)) else columns
        )
    if len(columns) != 2:
        raise _in_doubt(table, f"{len(table.columns)} columns could be meant: {table.listed()}", timed)
    if timed is not False and columns[0].counts_rows and not has_time:
        _refuse_row_numbers(table, timed)
    if timed is False and columns[0].is_clock:
        raise _in_doubt(table, f"the first column holds clock times: {table.listed()}", timed)
    swapped = not columns[0].may_be_time and (columns[1].is_clock or bool(timed and columns[1].is_time))
    if swapped and columns[0].counts_rows and not columns[0].name.startswith("column "):
        raise _in_doubt(table, f"there are only row numbers and times: {table.listed()}", timed)
    columns = columns[::-1] if swapped else columns
    left_out = [*(column.heading for column in table.columns if column not in columns), *table.text_headings]
    if left_out or swapped:
        cause = f"the table is '{columns[1].heading}' against '{columns[0].heading}'"
        rest = ", ".join(f"'{heading}'" for heading in left_out[:20])
        warn(cause + (rest and f", and leaves out {rest}"), f"write {_as_key(columns)} to silence this")
    return columns


def _may_be_x(column: Column, timed: bool | None) -> bool:
    steps = np.diff(column.values)
    steady = bool((steps >= 0).all() or (steps <= 0).all())
    return steady and not column.counts_rows and not (timed and column.unit)


def _refuse_row_numbers(table: DataTable, timed: bool | None) -> None:
    """Without a heading, 0, 1, 2 may well be seconds, unless the time stands beside it."""
    counter = table.columns[0]
    unread = [heading for heading in table.text_headings if suggests_time(heading)]
    if unread or (timed and not counter.name.startswith("column ")):
        reason = f"the cells of '{unread[0]}' are not times" if unread else "no column is the time"
        raise InputError(
            f"'{counter.heading}' only counts the rows, and {reason}",
            fix="add times written like 1.25 or 14:05:09.250; "
            "or, if each row is one unit of time, write columns: [1, 2] and units: [ms, ...]",
            where=counter.where,
        )


def _in_doubt(table: DataTable, cause: str, timed: bool | None) -> InputError:
    usable = [column for column in table.columns if not column.counts_rows] or list(table.columns)
    first = min(usable, key=lambda column: column.may_be_time == (timed is False))
    second = next((column for column in usable if column is not first and not column.may_be_time), usable[-1])
    fix = f"choose two, as in table: {{file: {Path(table.file).name}, {_as_key([first, second])}}}"
    if first is second or (timed is False and first.is_clock):
        fix = "export the file again, with a column for each of the table's two quantities"
    return InputError(cause, fix=fix, where=table.columns[0].where)


def _as_key(columns: Sequence[Column]) -> str:
    names = [column.name for column in columns]
    names = names if len(set(names)) == len(names) else [column.heading for column in columns]
    return "columns: [" + ", ".join("'" + name.replace("'", "''") + "'" for name in names) + "]"
