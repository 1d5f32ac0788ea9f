"""How today's answers break the promise of recorded ones. Adding keys, flags or last columns does not."""

import csv
import json
import math

import numpy as np

# A thousand times the default tolerance, which bounds one step's error and not a run's.
RELATIVE = 1e-7
ABSOLUTE = 1e-9  # in SI: below this a value is rounding

_MAY_GROW_AT_THE_END = {"columns", "positional"}
_MAY_SHRINK = {"required"}
# Only their presence and type are promised: prose, the solver's effort, and sizes of rounding errors.
_WORDS = {"cause", "fix", "description", "file", "note", "fault"}
_EFFORT = {"steps", "implicit_steps", "rejected_steps", "evaluations"}
_ROUNDING = {"residual", "gap", "error", "largest_error"}
_ANY_VALUE = _WORDS | _EFFORT | _ROUNDING
# A check of a curve gives these where its error is largest, a place that rounding may choose.
_AT_THE_LARGEST_ERROR = {"time", "reference", "simulation", "relative_error"}
_ROUNDING_COLUMNS = {"residual [m]", "energy.error [J]"}


def between_data(recorded, today, place="", key=None):
    if isinstance(recorded, dict) and isinstance(today, dict):
        checks_a_curve = "verdict" in recorded and recorded.get("time") is not None
        for name, value in recorded.items():
            if name not in today:
                yield f"{place}/{name} is gone"
            elif not (checks_a_curve and name in _AT_THE_LARGEST_ERROR):
                yield from between_data(value, today[name], f"{place}/{name}", name)
    elif isinstance(recorded, list) and isinstance(today, list):
        yield from _between_lists(recorded, today, place, key)
    elif not _same_value(recorded, today, key):
        yield f"{place} was {recorded!r} and is {today!r}"


def _between_lists(recorded, today, place, key):
    if key in _MAY_SHRINK:
        yield from (f"{place} now has {name!r}" for name in today if name not in recorded)
    elif len(today) < len(recorded) or (len(today) > len(recorded) and key not in _MAY_GROW_AT_THE_END):
        yield f"{place} had {len(recorded)} items and has {len(today)}"
    else:
        for index, (old, new) in enumerate(zip(recorded, today, strict=False)):
            yield from between_data(old, new, f"{place}/{index}")


def _same_value(recorded, today, key):
    if {type(recorded), type(today)} <= {int, float}:
        both_nan = math.isnan(recorded) and math.isnan(today)
        return (
            key in _ANY_VALUE or both_nan or math.isclose(recorded, today, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
        )
    return type(recorded) is type(today) and (key in _ANY_VALUE or recorded == today)


def between_tables(recorded, today, place=""):
    """Numbers are judged against the largest of their unit, since a column of zeros holds only rounding."""
    header = recorded[0]
    if faults := list(_between_lists(header, today[0], f"{place}/header", "columns")):
        yield from faults
        return
    if len(recorded) != len(today):
        yield f"{place} had {len(recorded)} rows and has {len(today)}"
        return
    old, new = (np.array(table[1:])[:, : len(header)].T for table in (recorded, today))
    units = [heading.partition(" [")[2] for heading in header]
    for heading, unit, before, now in zip(header, units, old, new, strict=True):
        if unit:
            scale = np.nan_to_num(np.abs(_numbers(old[np.equal(units, unit)]))).max()
            same = np.isclose(_numbers(before), _numbers(now), 0, RELATIVE * scale + ABSOLUTE, equal_nan=True)
        else:
            same = before == now
        if not same.all() and heading not in _ROUNDING_COLUMNS:
            row = np.argmin(same)
            yield f"{place}/{heading} in row {row + 1} was {before[row]} and is {now[row]}"


def _numbers(cells):
    return np.where(cells == "", "nan", cells).astype(float)


def read_table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def read_data(path):
    return json.loads(path.read_text(encoding="utf-8"))


def between_folders(recorded, today):
    for old in sorted(path for path in recorded.rglob("*") if path.is_file()):
        name = old.relative_to(recorded).as_posix()
        new = today / name
        if not (new.is_file() and new.stat().st_size):
            yield f"{name} is not written"
        elif old.suffix == ".json":
            yield from between_data(read_data(old), read_data(new), name)
        elif old.suffix == ".csv":
            yield from between_tables(read_table(old), read_table(new), name)
