"""Values as a designer reads them: millimetres and degrees. Files and JSON stay in SI."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from oloid.analysis.notes.note import Note

_BETWEEN_NOTES = " | "
_MILLIMETRES_BELOW = 2.0  # m


def handy_unit(unit: str, size: float) -> tuple[float, str]:
    """The factor from SI, and the unit, for values of about this size."""
    if unit == "rad":
        return 180 / math.pi, "deg"
    if unit in ("m", "m/rad", "m/rad^2") and not abs(size) >= _MILLIMETRES_BELOW:
        return 1e3, "m" + unit
    return 1.0, "" if unit == "1" else unit


def value_text(value: float, unit: str, digits: int = 6, size: float | None = None) -> str:
    if math.isnan(value):
        return "-"
    factor, shown = handy_unit(unit, value if size is None else size)
    return f"{value * factor:z.{digits}g} {shown}".rstrip()


def design_text(design: Mapping[str, float], units: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value_text(value, units.get(name, ''))}" for name, value in design.items())


def notes_line(notes: Sequence[Note]) -> str:
    """As a cell of a study's rows holds them."""
    return _BETWEEN_NOTES.join(f"{note.kind}: {note.text.replace(_BETWEEN_NOTES, ' ')}" for note in notes)


class NoteCounts:
    def __init__(self) -> None:
        self.kinds: dict[str, dict[str, Any]] = {}

    def add(self, line: str) -> None:
        """One design's notes."""
        texts = dict(note.partition(": ")[::2] for note in reversed(line.split(_BETWEEN_NOTES)) if note)
        for kind, text in reversed(texts.items()):
            self.kinds.setdefault(kind, {"designs": 0, "example": text})["designs"] += 1


def table_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
