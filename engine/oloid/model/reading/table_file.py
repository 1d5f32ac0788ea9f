"""A table's two columns from the file that it names, in SI."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from oloid.errors import InputError
from oloid.model.data_files.tables import Column, DataTable, read_table
from oloid.model.data_files.tables.choice import likely_columns, named_columns
from oloid.model.data_files.tables.heading_units import possible_unit
from oloid.model.data_files.tables.times import from_first_row
from oloid.model.expressions.units import to_si
from oloid.model.reading.context import Reading
from oloid.model.reading.entry import Entry, read_text


class FileColumns(NamedTuple):
    file: str
    lines: list[int]
    values: list[tuple[float, ...]]
    units: list[str]  # as written


def read_columns(
    entry: Entry,
    units: list[str],
    wanted: tuple[str, str],
    reading: Reading,
    warn: Callable[[str, str], None],
) -> FileColumns:
    """`units` are the entry's own, and `wanted` those of the table's use. Any of them may be empty."""
    table, timed = _data_table(entry, reading), wanted[0] == "s" if wanted[0] else None
    if "columns" in entry:
        place = entry.place("columns")
        choices = [one if type(one) is int else read_text(one, place) for one in entry.pair("columns")]
        columns = named_columns(table, choices, timed, warn)
    else:
        columns = likely_columns(table, timed, warn)
    x, y = (_with_unit(*each, entry, warn) for each in zip(columns, units, wanted, strict=True))
    if timed or x.may_be_time:
        x, assumed = from_first_row(x)
        if assumed:
            warn(assumed, "write units: [day, ...] to silence this, or units: [s, ...]")
    values = [tuple(column.in_si().tolist()) for column in (x, y)]
    return FileColumns(table.file, x.lines.tolist(), values, [x.unit, y.unit])


def _data_table(entry: Entry, reading: Reading) -> DataTable:
    place = entry.place("file")
    path = reading.path(entry.source, entry.keys["file"], place)  # type: ignore[arg-type]
    options = tuple(entry.text(key, None) for key in ("sheet", "encoding", "decimal"))
    if (path, options) not in reading.files:
        if not path.is_file():
            raise place.error(f"there is no file {path}", "give its path from the model's folder")
        reading.files[path, options] = read_table(path, *options)
    return reading.files[path, options]


def _with_unit(
    column: Column, given: str, wanted: str, entry: Entry, warn: Callable[[str, str], None]
) -> Column:
    if not column.unit:
        if not given and (word := possible_unit(column.name)):
            cause = f"'{column.heading}' is read in SI, though '{word}' may be its unit"
            warn(cause, f"write the unit in brackets, as in x [{word}], or give the table its units")
        return replace(column, unit=given)
    try:
        own = column.si_unit()
    except InputError:
        if not given:
            raise
        return replace(column, unit=given)  # the brackets hold a remark, or a word that is not known
    if own == to_si("1/min") and (wanted == "rad/s" or to_si(given) == to_si("rpm")):
        return replace(column, unit="rpm")  # as German catalogues write it
    if given and to_si(given) != own:
        cause = f"'{given}' contradicts the heading '{column.heading}' of {entry.text('file')}"
        raise entry.place("units").error(cause, "remove one of the two")
    return column
