"""Clock times and dates as loggers and spreadsheets write them, turned into seconds."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from oloid.errors import InputError
from oloid.model.data_files.tables.numerals import Cell

_MONTH = r"[^\W\d]{3,10}\.?"
_DATE = (
    r"(?:[^\W\d]{2,10}\.?,? )?"  # the day of the week
    r"(?:\d{4}(?:[-/.年] ?\d\d?){2}[日.]?|\d\d?(?:[-/.]\d\d?)[-/.](?:\d{4}|\d\d)"
    rf"|\d\d?\.?[- /]?{_MONTH}[- /]?(?:\d{{4}}|\d\d)|{_MONTH} +\d\d?(?:,? \d{{4}})?|\d{{4}}年\d\d?月\d\d?日)"
)
_STAMP = re.compile(
    rf"['\[]?(?:(?P<date>{_DATE}|\d{{8}}(?=[T_ ]))(?:T|_|,? +| - |-|(?<=日))|(?P<days>\d{{1,5}}) days?,? )?"
    r"(?P<before>[上下]午|午[前後])? ?(?P<minus>-)?"
    r"(?:(?P<first>\d{1,5})[:时時](?P<second>\d\d?)(?:[:分](?P<third>\d\d?))?"
    r"|(?<=[T_])(?P<packed>\d{6}|\d\d-\d\d-\d\d))"
    r"(?:[.,](?P<fraction>\d{1,20})|:(?P<milli>\d{3}))?秒?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?:Z|(?-i:[A-Z]{3,4}))? ?(?:(?P<sign>[-+])(?P<zone>\d\d?)(?::?(?P<zone_minutes>\d\d))?)?"
    r"(?: (?-i:[A-Z]{3,4}))?(?: (?P<year>\d{4}))?\]?",
    re.IGNORECASE,
)
_DATE_ALONE = re.compile(_DATE)
_MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00)?|12:00(?::00)? AM)$")
_MONTHS = (
    "jan ene янв січ|feb fév фев лют|mar mär mrz мар бер|apr avr abr апр кві|may mai мая май тра|"
    "jun juin июн чер|jul juil июл лип|aug aoû ago авг сер|sep сен вер|oct okt окт жов|nov ноя лис|"
    "dec dez déc dic дек гру"
)
_LONGEST = 70
_HOUR, _DAY = 3600, 86400
_ROLLOVER = 0.9  # of a clock's period: a longer step is the clock starting again
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_LONGEST_DURATION = 366  # days; a larger number in a spreadsheet is a date

Fault = Callable[[int, str, str], InputError]  # from a row, a cause and a fix


class _Reading(NamedTuple):
    date: str
    seconds: int  # kept apart from the fraction, which would lose digits
    fraction: float
    period: int  # after which the clock starts again


def _match(cell: Cell) -> re.Match[str] | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    return _STAMP.fullmatch(cell if cell.isascii() else " ".join(cell.split()))


def is_timestamp(cell: Cell) -> bool:
    return _match(cell) is not None


def is_time_of_day(cell: Cell) -> bool:
    return (match := _match(cell)) is not None and not match["date"]


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < _LONGEST and _DATE_ALONE.fullmatch(cell) is not None


def date_alone(cell: Cell, called_date: bool) -> str:
    """The date in a cell that holds no time but 00:00. Under the heading Date, it may be a number."""
    text = _MIDNIGHT.sub("", str(cell)[: 2 * _LONGEST])
    if called_date and (number := re.fullmatch(r"([0-9]{5}|[0-9]{8})(?:[.,]0+)?", text)):
        return number[1] if len(number[1]) == 8 else spreadsheet_text(int(number[1]), shows_time=False)
    return text if is_date(text) else ""


def spreadsheet_text(days: float, shows_time: bool) -> str:
    """A spreadsheet's date or time, with digits beyond the milliseconds unless they are only rounding."""
    seconds = days * _DAY
    seconds = round(seconds, 3 if abs(seconds - round(seconds, 3)) < 2e-6 else 6)
    if abs(days) < _LONGEST_DURATION:
        minutes, rest = divmod(abs(seconds), 60)
        return f"{'-' * (days < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:09.6f}"
    moment = _SPREADSHEET_EPOCH + timedelta(seconds=seconds)
    return str(moment if shows_time or seconds % _DAY else moment.date())


def elapsed_seconds(cells: list[str], heading: str, fault: Fault) -> np.ndarray:
    """The time of each cell from the earliest."""
    readings = [_read(cell, heading.lower(), row, fault) for row, cell in enumerate(cells)]
    first = readings[0]
    for row, reading in enumerate(readings):
        if bool(reading.date) != bool(first.date):
            raise fault(row, f"'{cells[row]}' is not written like '{cells[0]}'", "give every row its date")
    whole = np.array([reading.seconds for reading in readings])
    if first.date:
        whole = _with_dates(whole, [reading.date for reading in readings], fault)
    else:
        whole = _past_rollovers(whole, max(reading.period for reading in readings))
    seconds = (whole - whole.min()) + np.array([reading.fraction for reading in readings])
    return (seconds - seconds.min()).round(9)


def _read(cell: str, heading: str, row: int, fault: Fault) -> _Reading:
    if is_date(cell):  # many programs leave out 00:00:00
        return _Reading(cell, 0, 0.0, _DAY)
    match = _match(cell)
    if match is None:
        raise fault(row, f"'{cell[:60]}' is not a time", "write it like 14:05:09.250")
    digits = match["fraction"] or match["milli"] or ""
    half = (match["half"] or "").lower() or match["before"]
    fields = re.findall(r"\d\d", match["packed"] or "") or match.group("first", "second", "third")
    numbers, period = [int(field) for field in fields if field], _DAY
    if len(numbers) == 2:
        minutes_named, hours_named = (bool(re.search(form, heading)) for form in ("m:s|min:s|м:с", "h:m|ч:м"))
        in_minutes = bool(digits) or (minutes_named and not (hours_named or half or match["date"]))
        if not (in_minutes or half or match["date"] or (hours_named and not minutes_named)):
            cause = f"'{cell}' may be minutes and seconds, or hours and minutes"
            raise fault(row, cause, "end the heading with (mm:ss) or (hh:mm)")
        numbers, period = (
            ([0, 0, 60 * numbers[0] + numbers[1]], _HOUR) if in_minutes else ([*numbers, 0], _DAY)
        )
    hours, minutes, seconds = numbers
    if minutes > 59 or int(fields[2] or fields[1]) > 60 or (half and hours > 12):
        raise fault(row, f"'{cell}' is not a time", "correct the cell")
    if half:
        hours = hours % 12 + 12 * (half in ("p", "下午", "午後"))
    zone = _HOUR * int(match["zone"] or 0) + 60 * int(match["zone_minutes"] or 0)
    seconds += _DAY * int(match["days"] or 0) + _HOUR * hours + 60 * minutes
    sign = -1 if match["minus"] else 1
    day = " ".join(filter(None, (match["date"], match["year"])))
    whole = sign * seconds + (zone if match["sign"] == "-" else -zone)
    return _Reading(day, whole, sign * float(f"0.{digits}"), period)


def _past_rollovers(seconds: np.ndarray, period: int) -> np.ndarray:
    if period == _DAY and seconds.min() >= _HOUR and seconds.max() < 13 * _HOUR:
        period //= 2  # without AM and PM, 1:00 follows 12:59
    steps = np.diff(seconds, prepend=seconds[0])
    rolled = (np.abs(steps) > _ROLLOVER * period) & (np.abs(steps) <= period)
    return seconds - period * np.cumsum(np.sign(steps) * rolled)


def _with_dates(seconds: np.ndarray, dates: list[str], fault: Fault) -> np.ndarray:
    """Of the orders of day, month and year, the one in which the log runs on without a break of days."""
    distinct = dict.fromkeys(dates)
    if len(distinct) == 1:
        return seconds
    choices = []
    for order in ("dmy", "mdy", "ymd"):
        days = {text: _day_number(text, order) for text in distinct}
        if all(days.values()):
            moments = seconds + _DAY * np.array([days[text] for text in dates])
            choices.append(moments - moments.min())
    changed = next(row for row, text in enumerate(dates) if text != dates[0])
    pair = f"'{dates[0]}' and '{dates[changed]}'"
    if not choices:
        raise fault(changed, f"the dates, such as {pair}, cannot all be read", "write them like 2025-12-31")
    shortest = min(choices, key=np.max)
    if np.abs(np.diff(shortest)).max() > _DAY and any((other != shortest).any() for other in choices):
        raise fault(changed, f"in {pair}, the day or the month may be first", "write dates like 2025-12-31")
    return shortest


def _day_number(text: str, order: str) -> int:
    """Zero where the text is no date in that order."""
    fields = re.findall(r"\d+", text)
    if len(fields[0]) == 8:
        fields = [fields[0][:4], fields[0][4:6], fields[0][6:]]
    try:
        if len(fields) < 3:
            word = re.findall(r"[^\W\d]+", text.lower())[-1]
            named = (word.startswith(tuple(names.split())) for names in _MONTHS.split("|"))
            fields, order = [str(list(named).index(True) + 1), *fields, "2000"], "mdy"
        order = "ymd" if len(fields[0]) == 4 else order
        year, month, day = (int(fields[order.index(part)]) for part in "ymd")
        return date(year + 2000 * (year < 100), month, day).toordinal()
    except ValueError:
        return 0
