"""The hidden file in which an output grows, and the removal of those that a killed process left."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from oloid.formats.file_locks import lock

_DRAFT = re.compile(r"(\.oloid-[0-9a-f]{12})\.draft(\.[^.]*)?")


@contextmanager
def draft_beside(target: Path) -> Iterator[Path]:
    """An empty file with the target's suffix. A second, locked file shows that its writer is alive.

    The lock is not on the draft, since on a network share it would keep ffmpeg and others from writing there.
    """
    remove_abandoned(target.parent)
    name = f".oloid-{os.urandom(6).hex()}"
    draft, guard = target.with_name(f"{name}.draft{target.suffix}"), target.with_name(f"{name}.lock")
    try:
        with guard.open("wb") as held:
            with suppress(OSError):
                lock(held)
            draft.touch()
            yield draft
    finally:
        _remove(draft, guard)


def remove_abandoned(folder: Path) -> None:
    """Where there are no locks, a draft may be in use, so it stays."""
    with suppress(OSError):
        for draft in list(folder.glob(".oloid-*")):
            if found := _DRAFT.fullmatch(draft.name):
                guard = folder / f"{found[1]}.lock"
                with suppress(OSError):
                    with suppress(FileNotFoundError), guard.open("r+b") as file:
                        lock(file)
                    _remove(draft, guard)


def _remove(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
