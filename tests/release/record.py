"""Record the released commit's answers into format_1/. It needs the clone's history.

    python tests/release/record.py [CASE ...]

The cases run on the release's own source, never on today's.
"""

import contextlib
import io
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from unittest import mock

RELEASE = "4079df7"
TESTS = Path(__file__).resolve().parent.parent
_ROWS_BEFORE_THE_KILL = 14
_KEPT_WHOLE = (".json", ".csv", ".yaml")  # of other files only the name is promised


def interrupt(line, folder):
    """Stop a sweep as Ctrl-C would, and cut its file off inside a row, as a kill would."""
    from support import run_cli

    @contextlib.contextmanager
    def interrupting_bar(_):
        def stop(fraction):
            if fraction > 0.5:
                raise KeyboardInterrupt

        yield stop

    folder.mkdir(parents=True)
    with (
        contextlib.chdir(folder),
        mock.patch("oloid.cli.commands.sweep_command.progress_bar", interrupting_bar),
    ):
        assert run_cli(*shlex.split(line)).status == 130
    table = folder / "sweep.csv"
    *whole, torn = table.read_bytes().splitlines(keepends=True)[:_ROWS_BEFORE_THE_KILL]
    table.write_bytes(b"".join(whole) + torn[:-7])


def record(source, names):
    import oloid
    from release.cases import CASES, FORMAT_1, INTERRUPTED, run_case

    assert Path(oloid.__file__).is_relative_to(source), "today's code must not answer for the release"
    if not names:
        for made in ("recorded", "interrupted"):
            shutil.rmtree(FORMAT_1 / made, ignore_errors=True)
        for name, line in INTERRUPTED.items():
            interrupt(line, FORMAT_1 / "interrupted" / name)
    for name in names or CASES:
        folder = FORMAT_1 / "recorded" / name
        shutil.rmtree(folder, ignore_errors=True)
        run_case(name, folder)
        for path in (path for path in folder.rglob("*") if path.is_file()):
            kept = path.read_bytes() if path.suffix in _KEPT_WHOLE else b""
            path.write_bytes(kept.replace(os.fsencode(source) + b"/", b""))
        print(name)


def main():
    archive = subprocess.run(["git", "archive", RELEASE], cwd=TESTS.parent, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder).resolve()
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(source, filter="data")
        sys.path[:1] = str(source / "engine"), str(TESTS)
        record(source, sys.argv[1:])


if __name__ == "__main__":
    main()
