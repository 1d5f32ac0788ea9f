"""Times that are written as plain numbers: Unix times, a spreadsheet's days, and logs that start late."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

import numpy as np

from oloid.model.data_files.tables.columns import Column

_UNIX_SECONDS = 9e8, 4.2e9  # from 1998 to 2103
_UNIX_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SPREADSHEET_DAYS = 36_000, 73_000  # the same years
_SHORTEST_STEP = 1e-4  # as seconds, shorter steps this late in a log are not credible
_DAY = 86400.0
_ROLLOVER = 0.9  # of a day
_ROUNDING = 1e-4  # s


def counted_from(values: Iterable[float], origin: float) -> list[float]:
    """Subtracts the decimals that were written, so that a large origin leaves no rounding error."""
    start = Decimal(repr(origin))
    return [float(Decimal(repr(value)) - start) for value in values]


def from_first_row(column: Column) -> tuple[Column, str]:
    """A column of times, counted from the earliest if they are dates; and anything that was assumed."""
    values = column.numbers()
    first, factor = float(values.min()), column.si_unit().factor
    units = {column.unit: factor} if column.unit else _UNIX_UNITS
    for unit, size in units.items():
        if size != _DAY and _within(first * size, _UNIX_SECONDS):
            return replace(column, values=np.array(counted_from(values.tolist(), first)), unit=unit), ""
    dated, of_day = _within(first, _SPREADSHEET_DAYS), first >= 0 and values.max() < 1
    if not (dated or of_day) or (column.unit and factor != _DAY) or len(values) < 2:
        return column, ""
    days = np.unwrap(values, period=1) if of_day and np.abs(np.diff(values)).max() > _ROLLOVER else values
    seconds = (days - days.min()) * _DAY
    # The digits that a spreadsheet writes leave some microseconds of rounding.
    in_milliseconds = np.abs(seconds - seconds.round(3)).max() < _ROUNDING
    timed = replace(column, values=seconds.round(3) if in_milliseconds else seconds, unit="s")
    if column.unit:
        return timed, ""
    # A fast log in seconds is below one too, but it starts near zero or has few digits.
    odd = in_milliseconds and values[0] > 10 * np.ptp(days) and (values != values.round(8)).any()
    if 0 < np.abs(np.diff(days)).mean() < _SHORTEST_STEP and (dated or odd):
        return timed, f"'{column.heading}' has no unit, and is read as a spreadsheet's time, in days"
    return column, ""


def _within(value: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] < value < bounds[1]
