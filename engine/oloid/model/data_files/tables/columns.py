"""A table that has been read: columns with names and units."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from oloid.errors import InputError, Location
from oloid.model.data_files.heading_words import is_counter_name, is_time_name, suggests_time
from oloid.model.data_files.tables.heading_units import is_unit
from oloid.model.expressions.units import Unit, to_si
from oloid.model.spelling import did_you_mean


@dataclass(frozen=True, eq=False)
class Column:
    name: str  # the heading without its unit, or "column 3" where there is none
    unit: str  # as written; empty where none is given
    heading: str
    values: np.ndarray  # as written, with NaN for an empty cell
    lines: np.ndarray  # the line of each row
    where: Location  # of the heading
    fault: InputError | None = None  # a cell that is not a number; it matters only if the column is used
    place: int = 0  # among all the file's columns, from 1
    label: str = ""  # the letter under which a legend explains it
    is_clock: bool = False  # written as clock times or dates; its values are seconds from the earliest

    def has_unit_of(self, unit: str) -> bool:
        try:
            given, wanted = to_si(self.unit).dimension, to_si(unit).dimension
        except InputError:
            return False
        return bool(self.unit) and given.matches(wanted) and given.angle + given.cycles == wanted.angle

    @property
    def is_time(self) -> bool:
        """A plain number that is called the time, or has a unit of time."""
        return not self.is_clock and (is_time_name(self.name) or self.has_unit_of("s"))

    @property
    def may_be_time(self) -> bool:
        return self.is_clock or self.is_time or (not self.unit and suggests_time(self.name))

    @property
    def counts_rows(self) -> bool:
        steps = np.diff(self.values)
        if (self.unit and is_unit(self.unit)) or not (self.values % 1 == 0).all():
            return False
        if self.name.startswith("column "):
            return bool((steps == 1).all())
        # A logger may lose or repeat a row; but n may also be a speed.
        return is_counter_name(self.name) and len(steps) > 0 and bool(2 * (steps == 1).sum() >= len(steps))

    def si_unit(self) -> Unit:
        try:
            return to_si(self.unit)
        except InputError as error:
            cause = f"in the heading '{self.heading}', {error.cause}"
            fix = "end the heading with a unit, as in x [mm] or x [deg], or give the table its units"
            raise InputError(cause, fix=fix, where=self.where) from None

    def numbers(self, gaps: bool = False) -> np.ndarray:
        """The values as written. An empty cell is an error unless `gaps` are allowed."""
        if self.fault is not None:
            raise self.fault
        empty = np.flatnonzero(np.isnan(self.values))
        if len(empty) and not gaps:
            where = Location(self.where.file, int(self.lines[empty[0]]))
            raise InputError(
                f"'{self.name}' has no value here", fix="fill it in, or remove the row", where=where
            )
        return self.values

    def in_si(self, gaps: bool = False) -> np.ndarray:
        return self.numbers(gaps) * self.si_unit().factor


@dataclass(frozen=True, eq=False)
class DataTable:
    file: str
    columns: tuple[Column, ...]  # those that hold numbers or times, in the order of their numbers
    other_headings: tuple[str, ...] = ()  # of those that are empty or hold mostly text
    text_headings: tuple[str, ...] = ()  # of those that are not empty, with "column 3" where there is none

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, choice: str | int) -> Column:
        """A column by its heading, with or without the unit, or by its number from 1."""
        where, wanted = self.columns[0].where, str(choice)
        for spelling in () if isinstance(choice, int) else (str, _loosely):
            found = [
                column
                for column in self.columns
                if spelling(wanted)
                in map(spelling, filter(None, (column.heading, column.name, column.label)))
            ]
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " and ".join(str(self.columns.index(column) + 1) for column in found)
                cause = f"the column '{wanted}' is ambiguous: columns {numbers} have that name"
                raise InputError(cause, fix="rename one, or give the column's number", where=where)
        if wanted in map(str, range(1, len(self.columns) + 1)):
            return self.columns[int(wanted) - 1]
        for heading in self.text_headings:
            if _loosely(wanted) in (_loosely(heading), _loosely(re.split(r"[(\[]", heading)[0])):
                cause = f"most cells of the column '{heading}' are neither numbers nor times"
                raise InputError(cause, fix="write them like -1.5 or 14:05:09.250", where=where)
        fix = f"use one of: {self.listed()}" if wanted.isdigit() else did_you_mean(wanted, self.names)
        raise InputError(f"there is no column '{wanted}'", fix=fix, where=where)

    def listed(self) -> str:
        """The columns with their numbers, for a message."""
        shown = [f"{number} '{column.heading}'" for number, column in enumerate(self.columns[:20], 1)]
        return ", ".join(shown) + ", ..." * (len(self.columns) > len(shown))

    def miscount(self, choice: str | int) -> str:
        """What to say where a column's number is not its place in the file."""
        column = self.column(choice)
        if not str(choice).isdigit() or str(choice) in (column.name, str(column.place)):
            return ""
        return f"column {choice} is '{column.heading}', since the columns are counted as {self.listed()}"


def _loosely(text: str) -> str:
    return re.sub(r"[\s_]+", " ", text).strip().casefold()
