"""Working out what each column of an exported table holds, and at what times."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oloid.errors import InputError, Location, OloidWarning
from oloid.model.data_files.heading_words import is_counter_name, words_of
from oloid.model.data_files.tables.times import from_first_row
from oloid.model.expressions.evaluation import evaluate
from oloid.model.expressions.parsing import name_text
from oloid.model.expressions.units import describe, to_si
from oloid.model.reading.sections.motion import steady_speed
from oloid.model.spelling import nearest_spelling

if TYPE_CHECKING:
    from oloid.model.data_files.tables import Column, DataTable
    from oloid.model.model import Model

_TIME = re.compile(r"(?:t|time)( *[-+] *[\d.].*)?")  # with what the column's clock read at the start
_SKIP = "skip"
_MOST_SUGGESTED = 6


class Matching(NamedTuple):
    time: Column | None
    quantities: dict[Column, str]  # an output, or an expression of outputs
    unknown: list[Column]
    notes: list[str]  # of the columns that were counted, or passed over
    start: float | None  # what the time reads when the run starts, where that is given


def match_columns(model: Model, table: DataTable, named: Mapping[str, str]) -> Matching:
    """`named` says what some columns hold; the others are recognised by their headings."""
    meanings = {table.column(column): meaning for column, meaning in named.items()}
    by_words: dict[str, list[str]] = {}
    for output in model.outputs:
        by_words.setdefault(_words(output), []).append(output)
    _refuse_unreadable(table, by_words)
    times = {column: time for column, meaning in meanings.items() if (time := _TIME.fullmatch(meaning))}
    free = [column for column in table.columns if column not in meanings]
    clocks = list(times) or _time_columns(free, by_words)
    unknown, notes = [], [f"Note that {text}." for text in map(table.miscount, named) if text]
    for column in (column for column in free if column not in clocks):
        if column.is_time or column.is_clock:
            notes.append(f"Not compared: '{column.heading}'; the time is '{clocks[0].heading}'.")
        elif is_counter_name(column.name) and column.counts_rows:
            notes.append(f"Not compared: '{column.heading}', which counts the rows.")
        elif not is_counter_name(column.name) and (meaning := _recognised(model, column, by_words)):
            table.column(column.name)  # refuses a heading that stands twice
            meanings[column] = meaning
        else:
            unknown.append(column)
    # Plots that are exported side by side each bring a copy of the time.
    clocks[1:] = [clock for clock in clocks[1:] if not _same(clock, clocks[0])]
    if len(clocks) > 1:
        raise InputError(
            f"the time is ambiguous: both '{clocks[0].heading}' and '{clocks[1].heading}' could be it",
            fix=f"choose with --column {table.columns.index(clocks[0]) + 1}=time",
            where=clocks[1].where,
        )
    quantities = {
        column: meaning for column, meaning in meanings.items() if column not in times and meaning != _SKIP
    }
    offset = next((time[1] for time in times.values()), None)
    start = model.quantity(offset, "s") if offset else None
    return Matching(clocks[0] if clocks else None, quantities, unknown, notes, start)


def _time_columns(columns: list[Column], by_words: Mapping[str, list[str]]) -> list[Column]:
    """The likeliest kind that there is: a time in numbers, a clock, or a heading such as Timestamp."""
    return (
        [column for column in columns if column.is_time]
        or [column for column in columns if column.is_clock]
        or [column for column in columns if column.may_be_time and _words(column.name) not in by_words]
    )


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
    return " ".join(words_of(name))


def _recognised(model: Model, column: Column, by_words: Mapping[str, list[str]]) -> str | None:
    words = _words(column.name)
    if column.name in model.outputs:
        return name_text(column.name)
    # A heading may be an output loosely spelt, or the end of one: `Slide position`, `effort`.
    candidates = by_words.get(words) or [
        output for key, outputs in by_words.items() if key.endswith(f" {words}") for output in outputs
    ]
    candidates = [name for name in candidates if column.has_unit_of(model.outputs[name].unit)] or candidates
    if len(candidates) > 1:
        raise InputError(
            f"the column '{column.heading}' is ambiguous: it could be {_listed(candidates)}",
            fix=f'say which with --column "{column.name}={candidates[0]}", or leave it out with ={_SKIP}',
            where=column.where,
        )
    own_name = "." in column.name and not column.name.startswith(".")  # Adams's names start with a point
    if not candidates and own_name and (fix := nearest_spelling(column.name, model.outputs)):
        fix += f' To leave it out, add --column "{column.name}={_SKIP}"'
        raise InputError(f"the column '{column.heading}' is not an output", fix=fix, where=column.where)
    return name_text(candidates[0]) if candidates else None


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_SUGGESTED]) + (", ..." if len(names) > _MOST_SUGGESTED else "")


def naming_advice(model: Model, column: Column) -> str:
    """How to say what a column holds, with the outputs that have its unit."""
    fitting = [
        name for name, output in model.outputs.items() if output.in_table and column.has_unit_of(output.unit)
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
        return matching.time, _clock_times(matching.time, matching.start)
    for drive in model.drives.values():
        name, speed = f"{drive.coordinate}.position", steady_speed(drive.position)
        for column, quantity in matching.quantities.items():
            if speed and quantity == name_text(name):
                start = evaluate(drive.position, lambda _: 0.0)
                times = (_running(column, name, model.outputs[name].unit) - start) / speed
                times = np.where(np.abs(times * speed) < 1e-9, 0.0, times)
                return column, _from_the_start(column, times, "shift the column, or the drive's start")
    unread = "".join(f"; '{heading}' holds neither numbers nor times" for heading in table.text_headings[:3])
    inputs = "".join(f", or ={drive.coordinate}.position" for drive in list(model.drives.values())[:1])
    raise InputError(
        f"no column is the time; the columns are {_listed(table.names)}{unread}",
        fix=f'name one with --column "{table.names[0]}=time"{inputs}',
        where=table.columns[0].where,
    )


def _clock_times(column: Column, start: float | None) -> np.ndarray:
    column, assumed = from_first_row(column)
    if assumed:
        _warn(column, assumed, "end the heading with (day) or (s)")
    times = _times(column, "time", "s")
    first = float(times.min())
    shift = f'--column "{column.name}=time {"-" if first < 0 else "+"} {abs(first):.15g} s"'
    fix = f"if the run starts in its first row, add {shift}"
    if start is None and first > np.ptp(times) > 0:
        cause = f"'{column.heading}' starts at {first:.10g} s, so the model is first run for that long"
        _warn(column, cause, f'{fix}; "=time + 0" silences this')
    times = times - (start or 0.0)
    return _from_the_start(column, np.where(np.abs(times) < 1e-14 * abs(first), 0.0, times), fix)


def _warn(column: Column, cause: str, fix: str) -> None:
    warnings.warn(str(InputError(cause, fix=fix, where=column.where)), OloidWarning, stacklevel=2)


def _times(column: Column, quantity: str, unit: str) -> np.ndarray:
    values, written = si_values(column, quantity, unit, gaps=False), column.numbers()
    return values + _lost_to_rounding(written) * column.si_unit().factor


def _running(column: Column, quantity: str, unit: str) -> np.ndarray:
    """A driven joint's positions. Where they wrap round, only the order of the rows tells the turn."""
    values = _times(column, quantity, unit)
    if unit != "rad" or np.ptp(values) > 1.001 * 2 * math.pi:
        return values
    running = np.unwrap(values)
    return running if len(values) > 5 and len(set(np.sign(np.diff(running))) - {0}) == 1 else values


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


def _from_the_start(column: Column, times: np.ndarray, fix: str) -> np.ndarray:
    if (early := np.flatnonzero(times < 0)).size:
        raise InputError(
            f"this value of '{column.heading}' comes before the start of the run",
            fix=fix,
            where=Location(column.where.file, int(column.lines[early[0]])),
        )
    return times
