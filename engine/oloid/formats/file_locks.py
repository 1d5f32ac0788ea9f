"""Locks on open files, which end with their process.

Unlike filelock's, they lie on the file itself, so they hold under every name that it has.
"""

from __future__ import annotations

import sys
from typing import BinaryIO

_FAR_PAST_THE_END = 2**40


def lock(file: BinaryIO) -> None:
    """Until the file is closed. Raises BlockingIOError if it is taken, OSError where there are no locks."""
    if sys.platform == "win32":
        import msvcrt

        # Windows keeps readers from a locked byte, so this is one that holds no data.
        position = file.tell()
        try:
            file.seek(_FAR_PAST_THE_END)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError as error:
            raise BlockingIOError from error
        finally:
            file.seek(position)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
