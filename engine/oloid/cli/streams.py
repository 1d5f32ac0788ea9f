"""Standard output and error: their encoding, and keeping a user's text from steering the terminal."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from oloid.printable import printable


class _PlainStream:
    def __init__(self, stream: TextIO) -> None:
        self.unfiltered = stream

    def write(self, text: str) -> int:
        with _closed_pipe_named():
            self.unfiltered.write(printable(text))
        return len(text)

    def flush(self) -> None:
        with _closed_pipe_named():
            self.unfiltered.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


@contextmanager
def _closed_pipe_named() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:  # its word for a closed pipe
            raise BrokenPipeError(errno.EPIPE, "Broken pipe") from None
        raise


@contextmanager
def plain_streams() -> Iterator[None]:
    """Whatever is printed inside stays text."""
    out: Any = _PlainStream(sys.stdout)
    err: Any = _PlainStream(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        yield


def unfiltered(stream: TextIO) -> TextIO:
    return getattr(stream, "unfiltered", stream)


def choose_encodings() -> None:
    """Windows gives a file or a pipe its old code page, which lacks most letters and signs."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name in another script must not end a run
            if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
                use_utf8(stream)


def use_utf8(stream: TextIO) -> None:
    if isinstance(raw := unfiltered(stream), io.TextIOWrapper):
        raw.reconfigure(encoding="utf-8", errors=raw.errors)
