"""Decoding text files as editors and spreadsheets save them."""

from __future__ import annotations

import codecs
import re
import stat
import unicodedata
import warnings
from pathlib import Path

from oloid.errors import InputError, Location, OloidWarning
from oloid.model import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 200_000
_BEYOND_ASCII = re.compile("[^\x00-\x7f\ufffd]")


def read_bytes(path: str | Path, limit: int) -> bytes:
    where = Location(str(path))
    try:
        mode = Path(path).stat().st_mode
        if not (stat.S_ISREG(mode) or str(path).startswith(("/dev/stdin", "/dev/fd/"))):
            raise InputError("this is not an ordinary file", fix="give the path of a file", where=where)
        with Path(path).open("rb") as stream:
            data = stream.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read this file: {cause}", fix="check the path", where=where) from None
    if len(data) > limit:
        cause = f"this file is larger than the limit of {limit / 1e6:g} MB"
        raise InputError(cause, fix="check that it is the right file", where=where)
    return data


def read_text(path: str | Path, encoding: str | None = None, limit: int = limits.TABLE_FILE_BYTES) -> str:
    """A file's text with plain line ends, from UTF-8, UTF-16, UTF-32 or a code page."""
    return decode(read_bytes(path, limit), str(path), encoding)


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
    encoding = encoding or _encoding(data, file)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"'{encoding}' is not an encoding", fix="write, say, utf-8 or cp1251") from None
    except ValueError:
        raise InputError(
            f"this file is not text in {encoding}", fix="save it as UTF-8 text", where=Location(file)
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file", fix="save it as UTF-8 text", where=Location(file))
    return tidy(text)


def tidy(text: str) -> str:
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.removesuffix("\x1a"))


def _encoding(data: bytes, file: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        readable = data[:_SAMPLE].decode("utf-8", "replace")
        if len(_BEYOND_ASCII.findall(readable)) > 2 * readable.count("\ufffd") + 1:
            where = Location(file, data.count(b"\n", 0, error.start) + 1)
            cause = "this file is UTF-8, but this line has a byte of another encoding"
            raise InputError(cause, fix="retype the line, and save it as UTF-8", where=where) from None
        from oloid.model.data_files.code_pages import code_page

        encoding, certain = code_page(data)
        if not certain:
            cause = f"this file is not UTF-8, and was read as {encoding}, which may be wrong"
            fix = "save it as UTF-8, or give a table its 'encoding'"
            warnings.warn(f"{file}: {cause}\n  Fix: {fix}", OloidWarning, stacklevel=2)
        return encoding
    return "utf-8"
