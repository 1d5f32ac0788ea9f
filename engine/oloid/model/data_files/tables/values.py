"""The cells of a column, as numbers."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from oloid.errors import InputError, Location
from oloid.model.data_files.tables import numerals
from oloid.model.data_files.tables.cells import Cells
from oloid.model.data_files.tables.columns import Column
from oloid.model.data_files.tables.headings import Heading
from oloid.model.data_files.tables.numerals import Cell, is_missing
from oloid.model.data_files.tables.timestamps import elapsed_seconds
from oloid.model.expressions.units import known_unit


class ValueReader:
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

    def column(self, heading: Heading, cells: list[Cell], place: int, is_clock: bool) -> Column:
        unit, fault = "s" if is_clock else heading.unit, None
        try:
            values, own_unit = (
                (self.times(heading, cells), "") if is_clock else self.values(heading.name, cells)
            )
            if own_unit and unit and own_unit != unit and known_unit(own_unit) != (known_unit(unit) or unit):
                raise self.error(
                    0, f"'{heading.text}' has cells in {own_unit}", "write the unit in one place"
                )
            unit = unit or own_unit
        except InputError as error:
            values, fault = np.full(len(cells), np.nan), error
        values.flags.writeable = False
        where = Location(self.file, heading.line)
        return Column(
            heading.name, unit, heading.text, values, self.lines, where, fault, place, heading.label, is_clock
        )

    def error(self, row: int, cause: str, fix: str) -> InputError:
        return InputError(cause, fix=fix, where=Location(self.file, int(self.lines[row])))

    def times(self, heading: Heading, cells: list[Cell]) -> np.ndarray:
        values = np.full(len(cells), np.nan)
        rows = [row for row, cell in enumerate(cells) if not is_missing(cell)]
        if rows:
            values[rows] = elapsed_seconds(
                [str(cells[row]) for row in rows],
                f"{heading.text} {heading.unit}",
                lambda index, cause, fix: self.error(rows[index], f"in '{heading.name}', {cause}", fix),
            )
        return values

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
            if is_missing(cell):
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
