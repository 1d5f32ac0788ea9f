"""Finding the headings among the rows above the numbers."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from oloid.model.data_files.tables.cells import Row, is_value
from oloid.model.data_files.tables.heading_units import is_plain_unit, is_unit, name_and_unit, proper_unit
from oloid.model.expressions.units import FULL_WIDTH

_LONGEST = 300
_BRACKETS = FULL_WIDTH | str.maketrans("【】〔〕", "[][]")
_LEGEND = re.compile(r"[# ]*(?:([A-Z]{1,2})|(?i:col(?:umn)?) (\d+)) ?[.:=] +(.+)")


class Heading(NamedTuple):
    name: str
    unit: str
    text: str
    line: int | None
    label: str = ""


def read_headings(above: list[Row], indices: list[int], clocks: list[int]) -> list[Heading]:
    """A heading for each column at `indices`. Those at `clocks` have a pattern, not a unit."""
    entries = {row.line: entry for row in above if (entry := _LEGEND.fullmatch(_whole_text(row)))}
    if len(entries) > 1:
        legend = {entry[1] or f"column {entry[2]}": entry[3] for entry in entries.values()}
        labels = _from_rows([row for row in above if row.line not in entries], indices, clocks)
        if all(label.text in legend for label in labels):
            return [
                _heading(legend[label.text], "", label.line)._replace(label=label.text) for label in labels
            ]
    return _from_rows(above, indices, clocks)


def _heading(text: str, unit: str, line: int | None) -> Heading:
    name, own_unit = name_and_unit(text)
    return Heading(name or text, proper_unit(unit or own_unit, name), text, line)


def _from_rows(above: list[Row], indices: list[int], clocks: list[int]) -> list[Heading]:
    rows = [row for row in above if _is_heading_row(row, indices)]
    if len(rows) > 1:
        rows[-1] = _without_remarks(rows[-1], indices)
    names, units = _names_and_units(rows, [index for index in indices if index not in clocks])
    return [
        _heading(_text(names, index) or f"column {number}", _bare(_text(units, index)), names.line or None)
        for number, index in enumerate(indices, 1)
    ]


def _names_and_units(rows: list[Row], indices: list[int]) -> tuple[Row, Row]:
    """The units may have a row of their own, and some loggers put one more under that."""
    nothing = Row(0, [])
    if len(rows) > 1 and all(is_unit(_bare(_text(rows[-1], index))) for index in indices):
        return rows[-2], rows[-1]
    for names, units in reversed(list(pairwise(rows[-3:]))):
        if _holds_units(units, names, indices):
            return names, units
    return (rows[-1] if rows else nothing), nothing


def _holds_units(row: Row, names: Row, indices: list[int]) -> bool:
    """One unit that is not known, such as °C, must not lose the others."""
    named = all(_text(names, index) and not is_value(_text(names, index)) for index in indices)
    units = [_bare(_text(row, index)) for index in indices]
    return named and any(map(is_plain_unit, units)) and 2 * sum(map(is_unit, units)) >= len(units)


def _whole_text(row: Row) -> str:
    return " ".join(_text(row, index) for index in range(min(len(row.cells), _LONGEST))).strip()


def _is_heading_row(row: Row, indices: list[int]) -> bool:
    """A title fills only the first cell, and a rule is only dashes."""
    filled = [index for index in indices if _text(row, index).strip("-=_")]
    return bool(filled) and filled != indices[:1]


def _without_remarks(row: Row, indices: list[int]) -> Row:
    """A row under the headings may hold remarks, such as `Ref. Coordinate System:`, among its units."""
    if _bare(first := _text(row, indices[0])) == first != "":
        return row
    bared = row._replace(cells=["" if re.search(":( |$)", str(cell)) else cell for cell in row.cells])
    return bared if all(is_unit(_bare(_text(bared, index))) for index in indices) else row


def _text(row: Row, index: int) -> str:
    cell = row.cells[index] if index < len(row.cells) else ""
    text = f"{cell:g}" if isinstance(cell, float) else " ".join(cell[:_LONGEST].translate(_BRACKETS).split())
    # Oloid itself puts an apostrophe before a heading that a spreadsheet would take for a formula.
    return re.sub(r"^'(?=[-=+@])", "", text.lstrip("# ") if index == 0 else text)


def _bare(unit: str) -> str:
    return unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit
