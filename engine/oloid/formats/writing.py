"""Writing output files so that nothing is lost: no input is replaced, and a failure leaves no half file."""

from __future__ import annotations

import errno
import math
import os
import shutil
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from oloid.errors import InputError, Location, OloidWarning
from oloid.formats.drafts import draft_beside

# On Windows, a virus scanner or an indexer holds a new file for a moment.
_WAITS_FOR_A_SCANNER = (0.02, 0.1, 0.4) if sys.platform == "win32" else ()


def real_path(path: str | Path) -> Path:
    """With links and `..` followed, as far as they can be."""
    return Path(os.path.realpath(path))


def require_writable(path: str | Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a place that cannot be written, or that is one of `inputs` under any name."""
    with _explained(path):
        target, where = real_path(path), Location(str(path))
        folder = next((parent for parent in target.parents if parent.exists()), target)
        if Path(path).exists() and not Path(path).is_file():
            raise InputError(
                "cannot write here: this is not an ordinary file", fix="name a file", where=where
            )
        if not folder.is_dir() or not os.access(target if target.is_file() else folder, os.W_OK):
            fix = "name a file that is not read-only, in a folder that you may write to"
            raise InputError("cannot write this file", fix=fix, where=where)
        if not target.is_file():
            return
        for source in inputs:
            with suppress(OSError):
                if target.samefile(source):
                    cause = f"this would replace {source.name}, which is an input"
                    fix = "choose another name or folder, to keep the model itself and its data"
                    raise InputError(cause, fix=fix, where=where)


def require_replaceable(path: str | Path, inputs: Iterable[Path] = ()) -> None:
    """What `replacing` will need. Ask before long work, so that none is lost."""
    require_writable(path, inputs)
    if sys.platform == "win32" and (target := real_path(path)).is_file():
        with _explained(path):
            _move(target, target)  # fails while a program has it open


@contextmanager
def replacing(path: str | Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block succeeds."""
    require_replaceable(path, inputs)
    with _explained(path):
        target = real_path(path)
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft_beside(target.with_name(Path(path).name)) as draft:
            yield draft
            _move(draft, target)


def write_keeping(
    path: str | Path, text: str, is_own: Callable[[bytes], bool], inputs: Iterable[Path] = ()
) -> None:
    """Write a file that people also edit. The old one is kept, unless `is_own` knows it as Oloid's output."""
    kept = None
    with replacing(path, inputs) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")
        if Path(path).is_file() and (old := Path(path).read_bytes()) and not is_own(old):
            kept = keep_copy(Path(path))
    if kept:
        message = f"{path} may have been written or edited by hand, so the old file is kept as {kept}"
        warnings.warn(message, OloidWarning, stacklevel=3)


def keep_copy(path: Path) -> Path:
    """Copy a file to NAME.bak, or NAME.2.bak and so on, so that no earlier copy is lost either."""
    backup, number = path.with_name(f"{path.name}.bak"), 1
    while os.path.lexists(backup):
        number += 1
        backup = path.with_name(f"{path.name}.{number}.bak")
    with replacing(backup) as draft:
        shutil.copyfile(path, draft)
    return backup


def write_error(path: str | Path, error: OSError) -> InputError:
    # Windows says only "access denied", both of a file that is open and of one that is read-only.
    denied = sys.platform == "win32" and isinstance(error, PermissionError)
    if error.errno == errno.EBUSY or (denied and Path(path).is_file() and os.access(path, os.W_OK)):
        cause, fix = "another program, such as a spreadsheet, has it open", "close it there, and try again"
    else:
        cause, fix = error.strerror or str(error), "choose a place that you may write to and that has room"
    return InputError(f"cannot write this file: {cause}", fix=fix, where=Location(str(path)))


@contextmanager
def _explained(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise write_error(path, error) from None


def _move(source: Path, target: Path) -> None:
    for seconds in _WAITS_FOR_A_SCANNER:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from reading a CSV cell as a formula."""
    return "'" + text if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def json_ready(data: Any) -> Any:
    """Plain lists, dictionaries and numbers, with null for what JSON has no number for."""
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, Mapping):
        return {str(key): json_ready(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [json_ready(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
