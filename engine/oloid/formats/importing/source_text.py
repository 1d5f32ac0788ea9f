"""The text of a file to import, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from oloid.model.data_files.text import decode, read_bytes

MAX_BYTES = 50_000_000
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")


def read_source(path: Path) -> str:
    data = read_bytes(path, MAX_BYTES)
    # Some exporters pad their files with zero bytes.
    return decode(data if b"\0" in data.rstrip(b"\0") else data.rstrip(b"\0"), str(path), _declared(data))


def _declared(data: bytes) -> str | None:
    """An XML declaration's code page, unless an editor has since converted the bytes."""
    declared = _DECLARED.match(data)
    if declared is None or _decodes(data, "utf-8"):
        return None
    encoding = declared[1].decode()
    return encoding if _decodes(data, encoding) else None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        is_code_page = not codecs.lookup(encoding).name.startswith(
            ("utf-16", "utf-32", "punycode", "idna", "unicode", "raw")
        )
        return is_code_page and bool(data.decode(encoding))
    except (LookupError, ValueError):
        return False
