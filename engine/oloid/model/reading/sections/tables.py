"""Tables: functions given by points, written in the model or kept in a file."""

from __future__ import annotations

from typing import Any, Literal

from oloid.errors import NOWHERE, InputError
from oloid.model.document import Place
from oloid.model.expressions.deferred import Pending, apply, together
from oloid.model.expressions.dimensions import Kind, Trust, kind_of_unit, require
from oloid.model.expressions.parsing import is_builtin
from oloid.model.expressions.syntax import Table
from oloid.model.expressions.units import to_si
from oloid.model.reading import fields
from oloid.model.reading.binding import NamedTable
from oloid.model.reading.context import Reading
from oloid.model.reading.entry import Entry, named_items, read_reference, read_text
from oloid.model.reading.vectors import read_list

_SEAM = 1e-6  # of the range of y: how far a periodic table's ends may differ by rounding


def read_tables(data: Any, place: Place, reading: Reading) -> None:
    for name, written, inside in named_items(data, place):
        if is_builtin(name):
            raise inside.error(f"'{name}' is a built-in function", "rename the table")
        if not isinstance(written, dict | list):
            reading.path(data, name, inside)
        reading.scope.tables[name] = _read_table(name, written, inside, reading)


def read_table_key(
    name: str, entry: Entry, units: tuple[str, str], reading: Reading, **defaults: Any
) -> Pending:
    """An entry's `table`: a name under `tables`, a file, rows, or a table's own keys."""
    written, place, tables = entry["table"], entry.place("table"), reading.scope.tables
    if isinstance(written, dict | list):
        named = _read_table(name, written, place, reading, **defaults)
    elif "." in str(written) and written not in tables:
        reading.path(entry.source, entry.keys["table"], place)  # type: ignore[arg-type]
        named = _read_table(name, written, place, reading, **defaults)
    else:
        named = tables[read_reference(written, tables, "table", place)]
        if defaults.get("periodic"):
            named = named._replace(table=apply(_repeated, named.table, place))
    for kind, unit, column in zip((named.x, named.y), units, ("first", "second"), strict=True):
        try:
            require(kind, to_si(unit).dimension, f"its {column} column")
        except InputError as error:
            raise place.error(error.cause, error.fix) from None
        if kind.trust == Trust.BARE and unit == "rad":
            table = reading.now(named.table)
            values = table.x if column == "first" else table.y
            reading.scope.suspect_missing_unit(max(values, key=abs), unit, place)
    return named.table


def _read_table(
    name: str,
    written: Any,
    place: Place,
    reading: Reading,
    periodic: bool = False,
    interpolation: str = "cubic",
) -> NamedTable:
    data = (
        written if isinstance(written, dict) else {"points" if isinstance(written, list) else "file": written}
    )
    entry = Entry(data, fields.TABLE, place, reading.scope)
    units = (
        [read_text(unit, entry.place("units")) for unit in entry.pair("units")]
        if "units" in entry
        else ["", ""]
    )
    try:
        read = _inline_columns if entry.one_of("points", "file") == "points" else _file_columns
        (x, x_kind), (y, y_kind) = read(entry, units, reading)
    except InputError as error:
        if error.where != NOWHERE or error.cause.startswith(place.label):
            raise
        raise place.error(error.cause, error.fix) from None
    periodic = periodic or entry.flag("periodic")
    table = apply(_table, name, x, y, entry.word("interpolation", interpolation), periodic, place)
    return NamedTable(table, x_kind, y_kind)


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


def _file_columns(entry: Entry, units: list[str], reading: Reading) -> list[tuple[Pending, Kind]]:
    path = reading.path(entry.source, entry.keys["file"], entry.place("file"))  # type: ignore[arg-type]
    options = tuple(entry.text(key, None) for key in ("sheet", "encoding", "decimal"))
    if (path, options) not in reading.files:
        from oloid.model.data_files.tables import read_table

        if not path.is_file():
            raise entry.place("file").error(
                f"there is no file {path}", "give its path from the model's folder"
            )
        reading.files[path, options] = read_table(path, *options)
    table = reading.files[path, options]
    if "columns" not in entry and len(table.columns) != 2:
        raise entry.place("file").error(
            f"{path.name} has {len(table.columns)} columns of numbers: " + ", ".join(table.names[:20]),
            f"choose two, as in {{file: {path.name}, columns: [1, 2]}}",
        )
    columns = []
    for choice, unit in zip(entry.pair("columns") if "columns" in entry else (1, 2), units, strict=True):
        column = table.column(choice if type(choice) is int else read_text(choice, entry.place("columns")))
        if unit and column.unit and to_si(unit) != column.si_unit():
            raise entry.place("units").error(
                f"'{unit}' contradicts the heading '{column.heading}' of {path.name}", "remove one of the two"
            )
        values = column.in_si() if column.unit else column.numbers() * to_si(unit).factor
        columns.append((tuple(values.tolist()), kind_of_unit(column.unit or unit)))
    return columns


def _repeated(table: Table, place: Place) -> Table:
    return _table(table.name, table.x, table.y, table.interpolation, True, place)


def _table(
    name: str,
    x: tuple[float, ...],
    y: tuple[float, ...],
    interpolation: Literal["linear", "cubic"],
    periodic: bool,
    place: Place,
) -> Table:
    if len(x) < 2:
        raise place.error("a table needs two rows or more", "add rows of [x, y]")
    if x[0] > x[-1]:
        x, y = x[::-1], y[::-1]
    if not all(abs(value) < 1e100 for value in (*x, *y)):
        raise place.error("the table has a value that is too large", "check its exponents")
    for before, after in zip(x, x[1:], strict=False):
        if after - before < 1e-50:
            raise place.error(
                f"the first column does not rise steadily: {after:g} follows {before:g} (in SI)",
                "sort the rows, and remove any that repeat",
            )
    if periodic:
        if abs(y[-1] - y[0]) > _SEAM * (max(y) - min(y)):
            raise place.error(
                f"a periodic table must end as it starts, but it goes from {y[0]:g} to {y[-1]:g} (in SI)",
                "add a last row, one period after the first, with the first row's value",
            )
        y = (*y[:-1], y[0])
    return Table(name, x, y, interpolation, periodic)
