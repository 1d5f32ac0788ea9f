"""Finding the numbers among titles, headings and footers."""

from __future__ import annotations

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from oloid.errors import InputError, Location
from oloid.model.data_files.tables import numerals
from oloid.model.data_files.tables.cells import Cells, Row
from oloid.model.data_files.tables.columns import Column, DataTable
from oloid.model.data_files.tables.headings import Heading, read_headings
from oloid.model.data_files.tables.numerals import MISSING, Cell, is_number

_SAMPLE_ROWS = 200
_STARTS_AS_NUMBER = re.compile(r"[-+−]?[.,]?[0-9][^ ]*")
_SPOILED_NUMBER = re.compile(r"[-+]?(?:inf|infinity|∞)|#[^ ]+[!?]|[^#]{0,20}[0-9].{0,20}", re.IGNORECASE)


def table_of(cells: Cells, decimal: str | None) -> DataTable:
    indices = _numeric_columns(cells)
    above, rows = _data_rows(cells, indices)
    headings = read_headings(above, indices)
    heading_rows = [row for row in above if row.line == headings[0].line]
    _refuse_long_rows(cells, heading_rows, rows)
    others = [
        str(cell) for row in heading_rows for n, cell in enumerate(row.cells) if cell and n not in indices
    ]
    lines = np.array([row.line for row in rows])
    written = [[_cell(row, index) for row in rows] for index in indices]
    reader = _NumberReader(cells, written, lines, decimal)
    return DataTable(cells.file, tuple(map(reader.column, headings, written)), tuple(others))


def _cell(row: Row, index: int) -> Cell:
    return row.cells[index] if index < len(row.cells) else ""


def _is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def _numeric_columns(cells: Cells) -> list[int]:
    """Those in which at least half of what is filled in is numbers."""
    stride = max(1, len(cells.rows) // _SAMPLE_ROWS)
    numbers: Counter[int] = Counter()
    filled: Counter[int] = Counter()
    sample = [
        [index for index, cell in enumerate(row.cells) if is_number(cell)] for row in cells.rows[::stride]
    ]
    for row, found in zip(cells.rows[::stride], sample, strict=True):
        if len(found) >= 2 or found == [0]:
            numbers.update(found)
            filled.update(index for index, cell in enumerate(row.cells) if not _is_missing(cell))
    indices = sorted(index for index in numbers if 2 * numbers[index] >= filled[index])
    if len(indices) < 2:
        raise InputError(
            "this file has no two columns of numbers",
            fix="export it with a column for each quantity, separated by commas, semicolons or tabs",
            where=Location(cells.file),
        )
    # A stray number in a title is not a column.
    most = max(numbers[index] for index in indices)
    full = [index for index in indices if numbers[index] > 1 or most < 4]
    return full if len(full) >= 2 else indices


def _data_rows(cells: Cells, indices: list[int]) -> tuple[list[Row], list[Row]]:
    """The rows above the numbers, and the rows of numbers."""

    def is_data(row: Row) -> bool:
        key = _cell(row, indices[0])
        if isinstance(key, float) or _STARTS_AS_NUMBER.fullmatch(key) or is_number(key):
            return len(row.cells) > 1 or is_number(key)
        if _SPOILED_NUMBER.fullmatch(key):
            return all(is_number(_cell(row, index)) for index in indices[1:])
        return _is_missing(key) and not any(row.cells[: indices[0]]) and is_number(_cell(row, indices[1]))

    flags = [is_data(row) for row in cells.rows]
    full = (n for n, row in enumerate(cells.rows) if flags[n] and sum(map(is_number, row.cells)) >= 2)
    first = next(full, None)
    if first is None:
        raise InputError("no row is all numbers", fix="check the first column", where=Location(cells.file))
    while first and flags[first - 1] and len(cells.rows[first - 1].cells) > 1:
        first -= 1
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


class _NumberReader:
    def __init__(
        self, cells: Cells, written: list[list[Cell]], lines: np.ndarray, decimal: str | None
    ) -> None:
        self.file, self.lines, self.decimal = cells.file, lines, decimal
        texts = [cell for column in written for cell in column if isinstance(cell, str)]
        # Without a comma or a semicolon anywhere, nothing suggests that a point groups thousands.
        self.plain = decimal != "," and cells.separator != ";" and not any("," in text for text in texts)
        self.marks = (
            {"."}
            if self.plain
            else numerals.marks_shown(map(numerals.numeral, texts[:: len(texts) // 20_000 + 1]))
        )

    def column(self, heading: Heading, cells: list[Cell]) -> Column:
        unit, fault = heading.unit, None
        try:
            values, own_unit = self.values(heading.name, cells)
            if own_unit and unit and own_unit != unit:
                raise self.error(
                    0, f"'{heading.text}' has cells in {own_unit}", "write the unit in one place"
                )
            unit = unit or own_unit
        except InputError as error:
            values, fault = np.full(len(cells), np.nan), error
        values.flags.writeable = False
        where = Location(self.file, heading.line)
        return Column(heading.name, unit, heading.text, values, self.lines, where, fault)

    def error(self, row: int, cause: str, fix: str) -> InputError:
        return InputError(cause, fix=fix, where=Location(self.file, int(self.lines[row])))

    def values(self, name: str, cells: list[Cell]) -> tuple[np.ndarray, str]:
        if self.plain and (quick := _plain_floats(cells)) is not None:
            return quick, ""
        commas = self.decimal == "," if self.decimal else self.marks == {","}
        if commas and not any(isinstance(cell, float) or "." in cell for cell in cells):
            quick = _plain_floats([str(cell).replace(",", ".") for cell in cells])
            if quick is not None:
                return quick, ""
        matches = [numerals.numeral(cell) if isinstance(cell, str) else None for cell in cells]
        marks = {self.decimal} if self.decimal else numerals.marks_shown(matches) or self.marks
        mark = next(iter(marks)) if len(marks) == 1 else ""
        unit = next((match["unit"] or "" for match in matches if match), "")
        values = np.full(len(cells), np.nan)
        for row, (cell, match) in enumerate(zip(cells, matches, strict=True)):
            if _is_missing(cell):
                continue
            if match and not mark and numerals.is_doubtful(match):
                cause = (
                    f"in '{name}', '{cell}' is ambiguous: its mark may be a decimal one or group thousands"
                )
                raise self.error(
                    row, cause, "set the 'decimal' option to '.' or ',', or save the file as xlsx"
                )
            if match and (match["unit"] or "") != unit:
                raise self.error(
                    row, f"in '{name}', '{cell}' has another unit than the first row", "use one unit"
                )
            values[row] = (
                numerals.value_of(match, mark) if match else cell if isinstance(cell, float) else math.nan
            )
            if not math.isfinite(values[row]):
                raise self.error(row, f"in '{name}', '{str(cell)[:60]}' is not a number", "correct the cell")
        return values, unit


def _plain_floats(cells: list[Any]) -> np.ndarray | None:
    try:
        values = np.array(list(map(float, cells)))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None
