"""Tables of numbers as spreadsheets and other programs export them: CSV, TSV, aligned text and xlsx."""

from __future__ import annotations

from pathlib import Path

from oloid.errors import InputError, Location
from oloid.model import limits
from oloid.model.data_files.tables.cells import text_cells, workbook_cells
from oloid.model.data_files.tables.columns import Column, DataTable
from oloid.model.data_files.tables.layout import table_of
from oloid.model.data_files.text import decode, read_bytes

__all__ = ["Column", "DataTable", "read_table"]


def read_table(
    path: str | Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> DataTable:
    """The columns of numbers in a file. The options are needed only where the file leaves them in doubt."""
    file = str(path)
    if decimal not in (None, ".", ","):
        raise InputError(f"'{decimal}' is not a decimal mark", fix="write '.' or ','")
    data = read_bytes(path, limits.TABLE_FILE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old or encrypted Excel file", fix="save it as xlsx or CSV", where=Location(file)
        )
    if data.startswith(b"PK\x03\x04"):
        return table_of(workbook_cells(data, file, sheet), decimal)
    return table_of(text_cells(decode(data, file, encoding), file), decimal)
