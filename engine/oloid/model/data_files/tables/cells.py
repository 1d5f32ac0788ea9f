"""A file as rows of cells, before anything is known of headings."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from oloid.errors import InputError, Location
from oloid.model import limits
from oloid.model.data_files.tables.numerals import Cell, is_number
from oloid.model.data_files.tables.timestamps import is_timestamp, spreadsheet_text
from oloid.model.data_files.text import tidy
from oloid.model.expressions.units import FULL_WIDTH
from oloid.model.spelling import did_you_mean

_SAMPLE_LINES = 300
_UNPACKED_BYTES = 4 * limits.TABLE_FILE_BYTES
_SHEET_ROWS = 1_048_576
_LAST_DAY = 2_958_465  # of a spreadsheet's calendar
# In text aligned by spaces: a quoted heading, or a word with any unit in brackets, AM or PM that follows it.
_WORDS = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]{0,40}[)\]](?!\S)|(?<=\d) [AaPp][Mm](?!\S))?)')
_COMMENTED_ROW = re.compile(r"\s*[#%][-+.\s]*\d")


class Row(NamedTuple):
    line: int
    cells: list[Cell]  # with no empty ones at the end


class Cells(NamedTuple):
    file: str
    rows: list[Row]  # none of them empty
    separator: str = ""


def is_value(cell: Cell) -> bool:
    return is_number(cell) or is_timestamp(cell)


def _too_many(file: str) -> InputError:
    cause = f"this table passes the limit of {limits.TABLE_CELLS:,} cells"
    return InputError(cause, fix="export fewer rows or columns", where=Location(file))


def text_cells(text: str, file: str) -> Cells:
    text = text if text.isascii() else text.translate(FULL_WIDTH)
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if declared and declared[1] != '"':
        text, separator = text[declared.end() - 1 :], declared[1]
    else:
        separator = _separator(text)
    if text.count("\n") + (0 if separator == " " else text.count(separator)) > limits.TABLE_CELLS:
        raise _too_many(file)
    try:
        return Cells(file, _filled(_split(text, separator), file), separator)
    except csv.Error:
        raise InputError(
            "a quote is never closed, or a cell is far too long", fix="check the quotes", where=Location(file)
        ) from None


def _filled(rows: Iterable[tuple[int, list[Cell]]], file: str) -> list[Row]:
    kept, count = [], 0
    for line, cells in rows:
        count += len(cells)
        if count > limits.TABLE_CELLS or line > max(limits.TABLE_CELLS, _SHEET_ROWS):
            raise _too_many(file)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append(Row(line, cells))
    return kept


def _split(text: str, separator: str) -> Iterator[tuple[int, list[Cell]]]:
    if separator == " ":
        for line, content in enumerate(text.split("\n"), 1):
            if not _COMMENTED_ROW.match(content):
                yield line, [quoted or word for quoted, word in _WORDS.findall(content.lstrip("#% \t"))]
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        if any("\n" in cell and cell.count(separator) > 2 for cell in cells):
            raise csv.Error  # an open quote has swallowed the rows below it
        yield reader.line_num, [cell.strip() for cell in cells]


def _separator(text: str) -> str:
    """The one that cuts the most lines into numbers and times."""
    lines = text[:1_000_000].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    sample = [line[:2000] for line in lines]

    def score(separator: str) -> tuple[int, float]:
        rows = (
            [cell.strip(' "\t') for cell in re.split(_outside_quotes(separator), line.strip(" "))]
            for line in sample
        )
        counts = [(sum(map(is_value, cells)), sum(map(bool, cells))) for cells in rows]
        shares = [numbers / filled for numbers, filled in counts if numbers >= 2]
        return len(shares), sum(shares)

    scores = {separator: score(separator) for separator in "\t;|, "}
    most = max(count for count, _ in scores.values())
    if not most:  # any will do, but a message shows the cells
        return max(",;\t", key="".join(sample).count)
    # Commas and spaces also occur inside numbers, so the other separators go first.
    for separator in "\t;|":
        if scores[separator][0] > most / 2:
            return separator
    return " " if scores[" "][1] > scores[","][1] else ","


def _outside_quotes(separator: str) -> str:
    return (r"\s+" if separator == " " else re.escape(separator)) + r'(?![0-9.,eE+ -]*[0-9]")'


def workbook_cells(data: bytes, file: str, sheet: str | None) -> Cells:
    import zipfile

    import openpyxl

    where = Location(file)
    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _UNPACKED_BYTES:
            raise _too_many(file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            # openpyxl would round times to milliseconds; without these it leaves them as days.
            book._date_formats = book._timedelta_formats = set()
            titles = [page.title for page in book.worksheets]
            if sheet is not None and sheet not in titles:
                raise InputError(f"there is no sheet '{sheet}'", fix=did_you_mean(sheet, titles), where=where)
            sheets = {
                title: _filled(_sheet_rows(book[title]), file) for title in titles if sheet in (None, title)
            }
    except InputError:
        raise
    except Exception:  # a damaged workbook fails anywhere in openpyxl, zipfile or the XML parser
        raise InputError(
            "this is not a readable xlsx file", fix="save it again, or as CSV", where=where
        ) from None
    with_numbers = [title for title, rows in sheets.items() if _has_numbers(rows)]
    if len(with_numbers) > 1:
        cause = "several sheets hold numbers: " + ", ".join(with_numbers)
        raise InputError(cause, fix="name one with the 'sheet' option", where=where)
    return Cells(file, sheets[with_numbers[0]] if with_numbers else [])


def _has_numbers(rows: list[Row]) -> bool:
    return sum(sum(map(is_value, row.cells)) >= 2 for row in rows[:_SAMPLE_LINES]) >= 2


def _sheet_rows(page: Any) -> Iterator[tuple[int, list[Cell]]]:
    page.reset_dimensions()  # some writers declare them wrongly
    for line, cells in enumerate(page.iter_rows(), 1):
        yield line, list(map(_sheet_cell, cells))


def _sheet_cell(cell: Any) -> Cell:
    if type(cell.value) not in (int, float):
        return tidy("" if cell.value is None else str(cell.value)).strip()
    if _is_date_format(cell.number_format) and -1 < cell.value < _LAST_DAY:
        return spreadsheet_text(cell.value, shows_time=":" in cell.number_format)
    return float(cell.value)


@lru_cache(maxsize=256)
def _is_date_format(number_format: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return is_date_format(number_format)
