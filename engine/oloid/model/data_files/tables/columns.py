"""A table that has been read: columns with names and units."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from oloid.errors import InputError, Location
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

    def si_unit(self) -> Unit:
        try:
            return to_si(self.unit)
        except InputError as error:
            cause = f"in the heading '{self.heading}', {error.cause}"
            raise InputError(
                cause, fix="end the heading with a unit, as in x [mm]", where=self.where
            ) from None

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
    columns: tuple[Column, ...]  # those that hold numbers
    other_headings: tuple[str, ...] = ()  # of those that are empty or hold mostly text

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, choice: str | int) -> Column:
        """A column by its heading, with or without the unit, or by its number from 1."""
        where, wanted = self.columns[0].where, str(choice)
        for spelling in () if isinstance(choice, int) else (str, _loosely):
            found = [c for c in self.columns if spelling(wanted) in (spelling(c.heading), spelling(c.name))]
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " and ".join(str(self.columns.index(column) + 1) for column in found)
                cause = f"the column '{wanted}' is ambiguous: columns {numbers} have that name"
                raise InputError(cause, fix="rename one, or give the column's number", where=where)
        if wanted in map(str, range(1, len(self.columns) + 1)):
            return self.columns[int(wanted) - 1]
        raise InputError(f"there is no column '{wanted}'", fix=did_you_mean(wanted, self.names), where=where)


def _loosely(text: str) -> str:
    return re.sub(r"[\s_]+", " ", text).strip().casefold()
