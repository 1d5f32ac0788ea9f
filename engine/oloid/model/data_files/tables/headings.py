"""Names and units from the rows above the numbers."""

from __future__ import annotations

import re
from typing import NamedTuple

from oloid.errors import InputError
from oloid.model.data_files.tables.cells import Row
from oloid.model.expressions.units import COMMON, FULL_WIDTH, to_si

_BRACKETED = re.compile(r"(.*?)[ ,_]*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_AFTER_SIGN = re.compile(r"(.+)(?:, ?| / | in )(\S+)")
_OVER_UNIT = re.compile(r"([^/]+)/ ?(\S+)")  # t/s, as ISO 80000 writes it
_SUFFIX = re.compile(r"(.+?)[ _](mm|cm|deg|rad|rpm|kN|°|m(?=[_/]s))(?:[_/](s|s2|s\^2))?")
_TIME_SUFFIX = re.compile(r"(t|time)[ _](s|ms|sec)", re.IGNORECASE)  # after other names, s is a subscript
_LONGEST = 300
_CASED = "m mm cm s sec ms min kg deg rad N kN J W kW Hz"
_PROPER_CASE = {unit.lower(): unit for unit in _CASED.split()}


class Heading(NamedTuple):
    name: str
    unit: str
    text: str
    line: int | None


def read_headings(above: list[Row], indices: list[int]) -> list[Heading]:
    """A heading for each column at `indices`, from the last one or two rows above the numbers."""
    rows = [row for row in above if _is_heading_row(row, indices)]
    if len(rows) > 1:
        rows[-1] = _without_remarks(rows[-1], indices)
    rows = rows[-2:]
    if not rows:
        return [Heading(f"column {n}", "", f"column {n}", None) for n in range(1, len(indices) + 1)]
    names, units = rows[-1], None
    if len(rows) == 2 and all(_is_unit(_bare(_text(rows[1], index))) for index in indices):
        names, units = rows
    headings = []
    for number, index in enumerate(indices, 1):
        text = _text(names, index) or f"column {number}"
        name, unit = _name_and_unit(text)
        if units is not None and _text(units, index):
            unit = _bare(_text(units, index))
        headings.append(Heading(name or text, _in_proper_case(unit), text, names.line))
    return headings


def _is_heading_row(row: Row, indices: list[int]) -> bool:
    """A title fills only the first cell, and a rule is only dashes."""
    filled = [index for index in indices if _text(row, index).strip("-=_")]
    return bool(filled) and filled != indices[:1]


def _without_remarks(row: Row, indices: list[int]) -> Row:
    """A row under the headings may hold remarks, such as `Ref. Coordinate System:`, among its units."""
    if _bare(first := _text(row, indices[0])) == first != "":
        return row
    bared = row._replace(cells=["" if re.search(":( |$)", str(cell)) else cell for cell in row.cells])
    return bared if all(_is_unit(_bare(_text(bared, index))) for index in indices) else row


def _text(row: Row, index: int) -> str:
    cell = row.cells[index] if index < len(row.cells) else ""
    text = f"{cell:g}" if isinstance(cell, float) else " ".join(cell[:_LONGEST].translate(FULL_WIDTH).split())
    # Oloid itself puts an apostrophe before a heading that a spreadsheet would take for a formula.
    return re.sub(r"^'(?=[-=+@])", "", text.lstrip("# ") if index == 0 else text)


def _bare(unit: str) -> str:
    return unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit


def _in_proper_case(unit: str) -> str:
    """Some programs write whole headings in one case: MM/S, or n*m."""
    return re.sub(
        "[A-Za-z]+",
        lambda word: word[0] if word[0] in COMMON else _PROPER_CASE.get(word[0].lower(), word[0]),
        unit,
    )


def _is_unit(text: str) -> bool:
    try:
        to_si(_in_proper_case(text))
    except InputError:
        return False
    return True


def _name_and_unit(text: str) -> tuple[str, str]:
    if match := _TIME_SUFFIX.fullmatch(text):
        return match[1], match[2]
    if match := _BRACKETED.fullmatch(text):
        unit = (match[2] or match[3] or "").strip()
        # x(t) and max(x) are names; "x (furlong)" has a unit, known or not.
        if match[3] is None or " (" in text or _starts_with_unit(unit) or (len(unit) > 3 and _is_unit(unit)):
            return match[1].rstrip("/ "), unit
    elif (match := _AFTER_SIGN.fullmatch(text)) and _starts_with_unit(match[2]):
        return match[1].strip(), match[2]
    elif match := _SUFFIX.fullmatch(text):
        return match[1], match[2] + (f"/{match[3]}" if match[3] else "")
    elif (match := _OVER_UNIT.fullmatch(text)) and _starts_with_unit(match[2]):
        named = match[1] == "t" or not _is_unit(match[1])  # mm/s alone is not a time called mm
        return (match[1].strip(), match[2]) if named else (text, "")
    return text, ""


def _starts_with_unit(text: str) -> bool:
    return re.split(r"[-*/·^²³.]", _in_proper_case(text).removeprefix("1/"))[0] in COMMON
