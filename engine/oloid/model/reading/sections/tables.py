"""Tables: functions given by points, written in the model or kept in a file."""

from __future__ import annotations

from functools import partial
from typing import Any

from oloid.errors import NOWHERE, InputError
from oloid.model.document import Place
from oloid.model.expressions.deferred import Pending, apply, reusing, together
from oloid.model.expressions.dimensions import Kind, Trust, kind_of_unit, require
from oloid.model.expressions.parsing import is_builtin
from oloid.model.expressions.units import to_si
from oloid.model.reading import fields
from oloid.model.reading.binding import NamedTable
from oloid.model.reading.context import Reading
from oloid.model.reading.entry import Entry, named_items, not_negative, read_reference, read_text
from oloid.model.reading.scope import TableSource
from oloid.model.reading.table_rows import Rules, as_table, in_order, shifted
from oloid.model.reading.vectors import read_list

_DEGREES_IN_A_WRAP = 180
_SMOOTHING_WORDS = dict.fromkeys(("auto", "automatic", "true", "yes", "on"), "auto") | dict.fromkeys(
    ("none", "false", "no", "off"), ""
)


def read_tables(data: Any, place: Place, reading: Reading) -> None:
    for name, written, inside in named_items(data, place):
        if is_builtin(name):
            raise inside.error(f"'{name}' is a built-in function", "rename the table")
        if not isinstance(written, dict | list):
            reading.path(data, name, inside)
        reading.tables[name] = written, inside
        reading.scope.tables[name] = _read_table(name, written, inside, reading)


def read_table_key(
    name: str, entry: Entry, units: tuple[str, str], reading: Reading, **defaults: Any
) -> Pending:
    """An entry's `table`: a name under `tables`, a file, rows, or a table's own keys."""
    written, place, tables = entry["table"], entry.place("table"), reading.scope.tables
    if isinstance(written, dict | list):
        named = _read_table(name, written, place, reading, units, **defaults)
    elif "." in str(written) and written not in tables:
        reading.path(entry.source, entry.keys["table"], place)  # type: ignore[arg-type]
        named = _read_table(name, written, place, reading, units, **defaults)
    else:
        name = read_reference(written, tables, "table", place)
        named, periodic = tables[name], defaults.get("periodic", False)
        # Only its use tells that a table repeats, or that its bare numbers are times or angles.
        if periodic or Trust.BARE in (named.x.trust, named.y.trust) or named.x.dimension.cycles:
            named = _read_table(name, *reading.tables[name], reading, units, periodic)
    for kind, unit, column in zip((named.x, named.y), units, ("first", "second"), strict=True):
        try:
            require(kind, to_si(unit).dimension, f"its {column} column")
        except InputError as error:
            raise place.error(error.cause, error.fix) from None
        if kind.trust == Trust.BARE and unit == "rad":
            table = reading.now(named.table)
            _suspect_degrees(table.x if column == "first" else table.y, place, reading)
    return named.table


def _suspect_degrees(angles: tuple[float, ...], place: Place, reading: Reading) -> None:
    largest = max(angles, key=abs)
    if max(map(abs, map(float.__sub__, angles[1:], angles))) > _DEGREES_IN_A_WRAP and abs(largest) <= 360:
        largest = round(largest)  # an encoder's 359.9 is as telling as 360
    reading.scope.suspect_missing_unit(float(largest), "rad", place)


def _read_table(
    name: str,
    written: Any,
    place: Place,
    reading: Reading,
    wanted: tuple[str, str] = ("", ""),
    periodic: bool = False,
    interpolation: str = "cubic",
) -> NamedTable:
    """`wanted` are the SI units of the table's use, where it has one."""
    data = (
        written if isinstance(written, dict) else {"points" if isinstance(written, list) else "file": written}
    )
    entry = Entry(data, fields.TABLE, place, reading.scope)
    rules = Rules(
        name,
        place,
        partial(reading.scope.warn, place),
        {},
        entry.word("interpolation", interpolation),
        entry.flag("periodic") or periodic,
        entry.flag("unwrap") if "unwrap" in entry else None,
        wanted,
    )
    try:
        (x, x_kind), (y, y_kind), rules = _columns(entry, rules, reading)
    except InputError as error:
        if error.where != NOWHERE or error.cause.startswith(place.label):
            raise
        raise place.error(error.cause, error.fix) from None
    rules = rules._replace(units=(x_kind.unit or wanted[0], y_kind.unit or wanted[1]))
    table = apply(as_table, apply(in_order, x, y, rules), _smoothing(entry, rules.units[0]), rules)
    if "origin" in entry:
        first = str(entry["origin"]).lower() == "first"
        origin = "first" if first else entry.number("origin", rules.units[0] or None)
        table = apply(shifted, table, origin, entry.place("origin"))
    loaded = reading.now(table)
    source = TableSource(place, entry.text("file", ""), frozenset(entry.keys), dict(rules.doubts))
    reading.scope.table_sources[loaded] = source
    return NamedTable(reusing(table, loaded, reading.scope.values), x_kind, y_kind)


def _columns(entry: Entry, rules: Rules, reading: Reading) -> tuple[Any, Any, Rules]:
    """Each column's values with their kind, and the rules with any file that the columns come from."""
    written = entry.pair("units") if "units" in entry else ["", ""]
    units = [read_text(unit, entry.place("units")) for unit in written]
    if entry.one_of("points", "file") == "points":
        x, y = _inline_columns(entry, units, reading)
        return x, y, rules
    from oloid.model.reading.table_file import read_columns

    read = read_columns(entry, units, rules.units, reading, rules.warn)
    x, y = zip(read.values, map(kind_of_unit, read.units), strict=True)
    return x, y, rules._replace(file=read.file, lines=read.lines)


def _smoothing(entry: Entry, unit: str) -> Pending:
    """The shortest period to keep, "auto", or None."""
    word, place = entry.text("smoothing", "none").lower(), entry.place("smoothing")
    if word in _SMOOTHING_WORDS:
        return _SMOOTHING_WORDS[word] or None
    bound = entry.scope.constant(entry["smoothing"], None, place)
    size = apply(not_negative, bound.value, place)
    if bound.kind.dimension == to_si("Hz").dimension and unit in ("s", ""):
        return apply(_period, apply(not_negative, size, place, False))
    if unit and bound.kind.trust == Trust.FIRM and bound.kind.dimension != to_si(unit).dimension:
        raise place.error(
            f"'{entry['smoothing']}' is not a period of the first column, which is in {unit}",
            "write auto, or the shortest period to keep" + ", or the highest frequency in Hz" * (unit == "s"),
        )
    return size


def _period(frequency: float) -> float:
    return 1 / frequency


def _inline_columns(entry: Entry, units: list[str], reading: Reading) -> list[tuple[Pending, Kind]]:
    entry.refuse("columns", "sheet", "encoding", "decimal", reason="without a file")
    rows, place = entry["points"], entry.place("points")
    if not isinstance(rows, list):
        raise place.error("it needs a list of rows", "write [[x, y], [x, y], ...]")
    places = [place.inside(rows, index) for index in range(len(rows))]
    rows = [read_list(row, (2,), "each row as [x, y]", at) for row, at in zip(rows, places, strict=True)]
    columns = []
    for index, unit in enumerate(units):
        factor, kind, values = to_si(unit).factor, kind_of_unit(unit), []
        for row, at in zip(rows, places, strict=True):
            bound = reading.scope.constant(row[index], None, at)
            if kind.trust == Trust.FIRM:
                reading.scope.fit(bound.kind, kind.unit, row[index], at)
            elif bound.kind.trust == Trust.FIRM:
                kind = bound.kind
            values.append(
                apply(float.__mul__, factor if bound.kind.trust == Trust.BARE else 1.0, bound.value)
            )
        columns.append((together(*values), kind))
    return columns
