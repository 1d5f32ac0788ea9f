"""Working out what each column of an exported table holds, and at what times."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oloid.errors import InputError, Location
from oloid.model.expressions.evaluation import evaluate
from oloid.model.expressions.parsing import name_text
from oloid.model.expressions.units import describe, to_si
from oloid.model.reading.sections.motion import steady_speed
from oloid.model.spelling import nearest_spelling

if TYPE_CHECKING:
    from oloid.model.data_files.tables import Column, DataTable
    from oloid.model.model import Model

_TIME_WORDS = {"t", "time", "время", "час", "уақыт", "zeit", "temps", "tiempo", "tempo", "czas", "时间"}
_COUNTER_WORDS = {"", "frame", "step", "index", "n", "no", "кадр", "шаг", "крок"}
_SKIP = "skip"
_MOST_SUGGESTED = 6


class Matching(NamedTuple):
    time: Column | None
    quantities: dict[Column, str]  # an output, or an expression of outputs
    unknown: list[Column]


def match_columns(model: Model, table: DataTable, named: Mapping[str, str]) -> Matching:
    """`named` says what some columns hold; the others are recognised by their headings."""
    meanings = {table.column(column): meaning for column, meaning in named.items()}
    by_words: dict[str, list[str]] = {}
    for output in model.outputs:
        by_words.setdefault(_words(output), []).append(output)
    _refuse_unreadable(table, by_words)
    unknown, timed = [], any(meaning in ("t", "time") for meaning in meanings.values())
    for column in table.columns:
        if column in meanings or _words(column.name) in _COUNTER_WORDS:
            continue
        if meaning := _recognised(model, column, by_words, timed):
            if meaning not in ("time", _SKIP):
                table.column(column.name)  # refuses a heading that stands twice
            meanings[column] = meaning
        else:
            unknown.append(column)
    clocks = [column for column, meaning in meanings.items() if meaning in ("t", "time")]
    # Plots that are exported side by side each bring a copy of the time.
    clocks[1:] = [clock for clock in clocks[1:] if not _same(clock, clocks[0])]
    if len(clocks) > 1:
        raise InputError(
            f"the time is ambiguous: both '{clocks[0].heading}' and '{clocks[1].heading}' could be it",
            fix=f"choose with --column {table.columns.index(clocks[0]) + 1}=time",
            where=clocks[1].where,
        )
    quantities = {
        column: meaning for column, meaning in meanings.items() if meaning not in ("t", "time", _SKIP)
    }
    return Matching(clocks[0] if clocks else None, quantities, unknown)


def _same(one: Column, other: Column) -> bool:
    return one.unit == other.unit and np.array_equal(one.values, other.values)


def _refuse_unreadable(table: DataTable, by_words: Mapping[str, list[str]]) -> None:
    for heading in table.other_headings:
        if _words(re.split(r"[(\[,]", heading)[0]) in by_words:
            raise InputError(
                f"the column '{heading}' is empty, or most of its cells are not numbers",
                fix="write plain numbers such as -1.5 in it, or remove it",
                where=table.columns[0].where,
            )


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def _recognised(model: Model, column: Column, by_words: Mapping[str, list[str]], timed: bool) -> str | None:
    words = _words(column.name)
    if words in _TIME_WORDS or _has_unit_of(column, "s"):
        return _SKIP if timed else "time"
    if column.name in model.outputs:
        return name_text(column.name)
    # A heading may be an output loosely spelt, or the end of one: `Slide position`, `effort`.
    candidates = by_words.get(words) or [
        output for key, outputs in by_words.items() if key.endswith(f" {words}") for output in outputs
    ]
    candidates = [name for name in candidates if _has_unit_of(column, model.outputs[name].unit)] or candidates
    if len(candidates) > 1:
        raise InputError(
            f"the column '{column.heading}' is ambiguous: it could be {_listed(candidates)}",
            fix=f'say which with --column "{column.name}={candidates[0]}", or leave it out with ={_SKIP}',
            where=column.where,
        )
    if not candidates and "." in column.name and (fix := nearest_spelling(column.name, model.outputs)):
        fix += f' To leave it out, add --column "{column.name}={_SKIP}"'
        raise InputError(f"the column '{column.heading}' is not an output", fix=fix, where=column.where)
    return name_text(candidates[0]) if candidates else None


def _has_unit_of(column: Column, unit: str) -> bool:
    try:
        given, wanted = to_si(column.unit).dimension, to_si(unit).dimension
    except InputError:
        return False
    return bool(column.unit) and given.matches(wanted) and given.angle + given.cycles == wanted.angle


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_SUGGESTED]) + (", ..." if len(names) > _MOST_SUGGESTED else "")


def naming_advice(model: Model, column: Column) -> str:
    """How to say what a column holds, with the outputs that have its unit."""
    fitting = [
        name
        for name, output in model.outputs.items()
        if output.in_table and _has_unit_of(column, output.unit)
    ]
    choices = f" (in its unit: {_listed(fitting)})" if fitting else ""
    return f'say what it holds with --column "{column.name}=OUTPUT"{choices}'


def si_values(column: Column, quantity: str, unit: str, gaps: bool = True) -> np.ndarray:
    """The column in SI, once its unit is seen to fit the quantity's. With no unit it is SI already."""
    given, wanted = column.si_unit().dimension, to_si(unit).dimension
    if column.unit and unit and not given.matches(wanted):
        raise InputError(
            f"the column '{column.heading}' is {describe(given)}, but {quantity} is {describe(wanted)}",
            fix="correct the unit in the heading, or what the column is said to hold",
            where=column.where,
        )
    return column.in_si(gaps) * (2 * math.pi if given.cycles and wanted.angle else 1.0)


def row_times(model: Model, table: DataTable, matching: Matching) -> tuple[Column, np.ndarray]:
    """The time of each row and the column that gives it: the time, or a steadily driven joint's position."""
    if matching.time is not None:
        return matching.time, _from_the_start(matching.time, _times(matching.time, "time", "s"))
    for drive in model.drives.values():
        name, speed = f"{drive.coordinate}.position", steady_speed(drive.position)
        for column, quantity in matching.quantities.items():
            if speed and quantity == name_text(name):
                start = evaluate(drive.position, lambda _: 0.0)
                times = (_times(column, name, model.outputs[name].unit) - start) / speed
                return column, _from_the_start(column, np.where(np.abs(times * speed) < 1e-9, 0.0, times))
    inputs = "".join(f", or ={drive.coordinate}.position" for drive in list(model.drives.values())[:1])
    raise InputError(
        f"no column is the time; the columns are {_listed(table.names)}",
        fix=f'name one with --column "{table.names[0]}=time"{inputs}',
        where=table.columns[0].where,
    )


def _times(column: Column, quantity: str, unit: str) -> np.ndarray:
    values, written = si_values(column, quantity, unit, gaps=False), column.numbers()
    return values + _lost_to_rounding(written) * column.si_unit().factor


def _lost_to_rounding(written: np.ndarray) -> np.ndarray:
    """Even steps from zero that were printed with few digits (0.033, 0.067, 0.100) get the rest back."""
    rows = np.arange(len(written))
    for decimals in range(10):
        if len(written) > 5 and written[0] == 0 and np.abs(written - written.round(decimals)).max() < 1e-12:
            half = 0.5 * 10.0**-decimals
            shortest, longest = (
                ((written[1:] - half) / rows[1:]).max(),
                ((written[1:] + half) / rows[1:]).min(),
            )
            # Steps of only a digit or two could as well be exact times with a row missing.
            if 6 * half < shortest <= longest and np.ptp(np.diff(written)) > half:
                return rows * (shortest + longest) / 2 - written
            break
    return np.zeros(len(written))


def _from_the_start(column: Column, times: np.ndarray) -> np.ndarray:
    if (early := np.flatnonzero(times < 0)).size:
        raise InputError(
            f"this value of '{column.heading}' comes before the start of the run",
            fix="shift the column so that the run starts in its first row",
            where=Location(column.where.file, int(column.lines[early[0]])),
        )
    return times
