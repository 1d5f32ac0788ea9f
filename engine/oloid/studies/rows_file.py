"""A study's CSV file. It grows in design order, so whatever a kill leaves is a true beginning of it."""

from __future__ import annotations

import csv
import hashlib
import io
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from oloid.errors import InputError, Location, OloidWarning
from oloid.formats.file_locks import lock
from oloid.formats.model_inputs import input_files
from oloid.formats.writing import keep_copy, replacing, require_writable, spreadsheet_text, write_error
from oloid.studies.trial import STATUSES, Batch, Trial
from oloid.studies.wording import NoteCounts

_LONGEST_LINE = 10_000_000
_SAME_MEASURE = 1e-6  # relative; another processor may round differently
_START_AFRESH = "give the model and options that began it, or leave out --resume to replace it"


def column_units(trial: Trial) -> dict[str, str]:
    units = trial.model.parameter_units
    return {name: units.get(name, "") for name in trial.names} | {q.name: q.unit for q in trial.quantities}


def notes_heading(trial: Trial) -> str:
    """A parameter or measure of that name keeps it."""
    heading, taken = "notes", column_units(trial)
    while heading in taken:
        heading += "_"
    return heading


class RowsFile:
    """Until the last row is in, a hidden file beside it tells which model the rows are of."""

    def __init__(self, path: str | Path, trial: Trial) -> None:
        self.path, self._trial = Path(path), trial
        if self.path.suffix.lower() not in (".csv", ".txt", ""):
            raise self._error("the rows are written as CSV", "end the name with .csv")
        require_writable(path, input_files(trial.model))
        self._mark = self.path.with_name(f".{self.path.name}.unfinished")
        self._header, self._has_notes = _header(trial, with_notes=False), False
        self._digest = hashlib.sha256(repr(_identity(trial)).encode()).hexdigest().encode()
        self._file: BinaryIO

    def __enter__(self) -> RowsFile:
        with self._writing():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("a+b")
        with suppress(OSError):  # not every file system has locks
            try:
                lock(self._file)
            except BlockingIOError:
                self._file.close()
                raise self._error("another study is writing this file", "wait, or choose another") from None
        return self

    def __exit__(self, *_: Any) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._file.close()

    def begin(self) -> None:
        """Start from nothing. An unfinished study of the same model is set aside: it may have taken hours."""
        self._file.seek(0)
        headers = self._header, _header(self._trial, with_notes=True)
        if self._marked() == self._digest and self._file.readline() in headers and self._file.read(1):
            backup = keep_copy(self.path)
            message = f"{self.path} held an unfinished study, now in {backup}; --resume continues one"
            warnings.warn(message, OloidWarning, stacklevel=4)
        self._keep(0)

    def resume(self, designs: Iterator[list[float]], noted: NoteCounts) -> Counter[str]:
        """Check the saved rows against the designs, which are used up as far as the rows go."""
        self._file.seek(0)
        first, counts = self._file.readline(_LONGEST_LINE), Counter[str]()
        if first == _header(self._trial, with_notes=True):
            self._header, self._has_notes = first, True
        if first != self._header:
            if _letters(first) == _letters(self._header) and not self._header.startswith(first):
                cause = "cannot resume, since another program has saved this file in its own format"
                raise self._error(cause, "leave out --resume to replace it", 1)
            if not self._header.startswith(first):
                raise self._foreign(f"its first line is not {self._header.decode().strip()}", 1)
            self._keep(0)
            return counts
        if self._marked() not in (b"", self._digest):
            raise self._foreign("the model or the measures have changed since it was begun")
        size, width, witnesses = len(first), len(self._trial.names), {}
        for line, text in enumerate(iter(lambda: self._file.readline(_LONGEST_LINE), b""), 2):
            if not text.endswith(b"\n") and len(text) < _LONGEST_LINE:
                break  # torn by the kill
            numbers, status, notes = self._parse(text, line)
            if numbers[:width] != next(designs, None):
                raise self._foreign("this row is not the design that belongs here", line)
            witnesses[status, bool(counts[status])] = line, numbers  # the first and last of each status
            counts[status] += 1
            noted.add(notes)
            size += len(text)
        for (status, _), (line, numbers) in witnesses.items():
            self._require_same(line, numbers, status)
        self._keep(size)
        return counts

    def append(self, batch: Batch) -> None:
        if not self._has_notes and any(batch.notes):
            self._add_notes_column()
        lines = (
            ",".join([*map(repr, design), *(repr(v) if v == v else "" for v in values), status])
            + (f",{_cell(notes)}\n" if self._has_notes else "\n")
            for design, values, status, notes in batch.rows()
        )
        with self._writing():
            self._file.write("".join(lines).encode())
            self._file.flush()

    def _add_notes_column(self) -> None:
        """Only a study that has notes gets it, so that any other file still ends with the status."""
        self._header, self._has_notes = _header(self._trial, with_notes=True), True
        with self._writing():
            self._file.close()  # Windows replaces no open file
        with replacing(self.path) as draft, self.path.open("rb") as old, draft.open("wb") as widened:
            old.readline()
            widened.write(self._header)
            widened.writelines(line[:-1] + b",\n" for line in old)
        self.__enter__()

    def finish(self) -> None:
        self._mark.unlink(missing_ok=True)
        self._stamp = self._current_stamp()

    def rows(self) -> Iterator[tuple[list[float], str, str]]:
        """Of the finished file."""
        if self._current_stamp() != self._stamp:
            raise self._error(
                "the file has changed since the study wrote it", "run it again, with resume=True"
            )
        with self.path.open("rb") as file:
            file.read(len(self._header))
            yield from (self._parse(text, line) for line, text in enumerate(file, 2))

    def _current_stamp(self) -> tuple[int, int] | None:
        with suppress(OSError):
            return self.path.stat().st_size, self.path.stat().st_mtime_ns
        return None

    def _parse(self, text: bytes, line: int) -> tuple[list[float], str, str]:
        width = len(self._trial.names) + len(self._trial.quantities)
        cells = text.decode("utf-8", "replace").removesuffix("\n").split(",", width + 1)
        with suppress(ValueError):
            if len(cells) == width + 1 + self._has_notes and cells[width] in STATUSES:
                notes = cells[-1][1:-1].replace('""', '"') if self._has_notes else ""
                return [float(cell or "nan") for cell in cells[:width]], cells[width], notes
        raise self._error("this row is damaged", "delete it and the rows after it, then resume", line)

    def _require_same(self, line: int, numbers: list[float], status: str) -> None:
        """A design that is run again shows a change in a mesh or a table, or in a finished study's model."""
        width = len(self._trial.names)
        again = self._trial.run([numbers[:width]])
        if again.statuses != [status] or not all(
            math.isclose(old, new, rel_tol=_SAME_MEASURE, abs_tol=1e-12) or (old != old and new != new)
            for old, new in zip(numbers[width:], again.values[0], strict=True)
        ):
            raise self._foreign("the model now gives another result for this row", line)

    def _keep(self, size: int) -> None:
        with self._writing():
            self._file.truncate(size)
            self._file.seek(size)
            self._file.write(b"" if size else self._header)
            self._file.flush()
        with replacing(self._mark) as draft:
            draft.write_bytes(self._digest)

    def _marked(self) -> bytes:
        return self._mark.read_bytes() if self._mark.is_file() else b""

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            failure = write_error(self.path, error)
            raise self._error(failure.cause, f"{failure.fix}; --resume keeps the saved rows") from None

    def _foreign(self, reason: str, line: int | None = None) -> InputError:
        return self._error(
            f"cannot resume, since this is another study's file: {reason}", _START_AFRESH, line
        )

    def _error(self, cause: str, fix: str, line: int | None = None) -> InputError:
        return InputError(cause, fix=fix, where=Location(str(self.path), line))


def _cell(notes: str) -> str:
    return '"' + notes.replace('"', '""') + '"' if notes else ""


def _header(trial: Trial, with_notes: bool) -> bytes:
    names = (f"{' '.join(name.split())} [{unit or 1}]" for name, unit in column_units(trial).items())
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(
        [*map(spreadsheet_text, names), "status", *[notes_heading(trial)] * with_notes]
    )
    return text.getvalue().encode()


def _letters(line: bytes) -> bytes:
    """What another encoding, separator or line end leaves alone."""
    return re.sub(rb"[^A-Za-z0-9]", b"", line)


def _identity(trial: Trial) -> Any:
    """What the rows depend on. The model's title and its checks are not part of that."""
    ignored = ("name", "description", "checks", "tolerances")
    document = {key: value for key, value in trial.model.document.items() if key.lower() not in ignored}
    return document, [quantity.text for quantity in trial.quantities], *[trial.grid] * bool(trial.grid)
