"""A row for each design: running them, and reading them back."""

from __future__ import annotations

import sys
from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from oloid.analysis.results.result import UnknownOutput
from oloid.errors import InputError
from oloid.model.spelling import did_you_mean
from oloid.studies.designs import Designs, each_design
from oloid.studies.pool import Pool
from oloid.studies.rows_file import RowsFile, column_units, notes_heading
from oloid.studies.trial import STATUSES, Batch, Trial
from oloid.studies.wording import NoteCounts, design_text

if TYPE_CHECKING:
    import pandas

Progress = Callable[[float], None]
_MOST_VALUES_IN_MEMORY = 500_000_000


class Running(NamedTuple):
    out: str | Path | None
    resume: bool
    workers: int | None
    scheduler: str | None
    progress: Progress | None


class Rows:
    """`rows[name]` is a column in SI, "status" or "notes". Rows in a file are read when asked for."""

    def __init__(self, trial: Trial, designs: Designs, running: Running) -> None:
        self.parameters = list(trial.names)
        self.measures = [quantity.name for quantity in trial.quantities]
        self.units = column_units(trial)
        self.causes: dict[str, str] = {}  # for each bad status, the first such design that was run, and why
        self._trial, self._designs = trial, designs
        self._counts, self._noted = Counter[str](), NoteCounts()
        self._notes_column, self._notes = notes_heading(trial), list[str]()
        self._numbers, self._statuses = array("d"), array("B")
        self._file = None if running.out is None else RowsFile(running.out, trial)
        if self._file is None and running.resume:
            raise InputError("there is no file to resume", fix="give `out`, or --out")
        if self._file is None and designs.count * len(self.units) > _MOST_VALUES_IN_MEMORY:
            raise InputError(f"{designs.count:,} rows would not fit in memory", fix="give `out`, or --out")
        self._run(running)

    def __len__(self) -> int:
        return self._designs.count

    def __iter__(self) -> Iterator[str]:
        return iter([*self.units, "status", *[self._notes_column] * bool(self.notes)])

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in ("status", self._notes_column) and name not in self.units:
            raise UnknownOutput(f"there is no column {name!r}", fix=did_you_mean(str(name), self))
        return self._columns[name]

    @property
    def counts(self) -> dict[str, int]:
        """The number of designs with each status that occurs."""
        return {status: self._counts[status] for status in STATUSES if self._counts[status]}

    @property
    def notes(self) -> dict[str, dict[str, Any]]:
        """For each kind of note, the number of `designs` that have it, and an `example`."""
        return self._noted.kinds

    def to_pandas(self) -> pandas.DataFrame:
        """`attrs["units"]` holds the columns' units."""
        import pandas

        table = pandas.DataFrame({name: self._columns[name] for name in self})
        table.attrs["units"] = dict(self.units)
        return table

    def _run(self, running: Running) -> None:
        designs = each_design(self._designs)
        with ExitStack() as stack:
            pool = stack.enter_context(Pool(self._trial, len(self), running.workers, running.scheduler))
            if self._file is not None:
                stack.enter_context(self._file)
                if running.resume:
                    self._counts = self._file.resume(designs, self._noted)
                else:
                    self._file.begin()
            for batch in pool.run(designs, len(self) - self._counts.total()):
                self._add(batch)
                if running.progress:
                    running.progress(self._counts.total() / len(self))
            if self._file is not None:
                self._file.finish()

    def _add(self, batch: Batch) -> None:
        if self._file is not None:
            self._file.append(batch)
        else:
            for design, values, status, notes in batch.rows():
                self._hold(design + values, status, notes)
        for notes in filter(None, batch.notes):
            self._noted.add(notes)
        self._counts.update(batch.statuses)
        for status in batch.causes.keys() - self.causes.keys():
            first = dict(zip(self.parameters, batch.designs[batch.statuses.index(status)], strict=True))
            self.causes[status] = f"with {design_text(first, self.units)}, {batch.causes[status]}"

    def _hold(self, numbers: list[float], status: str, notes: str) -> None:
        self._notes.append(sys.intern(notes))
        self._numbers.extend(numbers)
        self._statuses.append(STATUSES.index(status))

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        if self._file is not None:
            self._numbers, self._statuses, self._notes = array("d"), array("B"), []
            for row in self._file.rows():
                self._hold(*row)
        columns = dict(zip(self.units, np.reshape(self._numbers, (len(self), -1)).T, strict=True))
        columns["status"] = np.array(STATUSES, object)[np.asarray(self._statuses)]
        columns[self._notes_column] = np.array(self._notes, object)
        for column in columns.values():
            column.flags.writeable = False
        return columns

    def _status_lines(self) -> list[str]:
        width = len(f"{len(self):,}")
        lines = []
        for status, count in self.counts.items():
            lines.append(f"  {status:<11}  {count:>{width},}  {count / len(self):6.1%}")
            lines += [f"    for example, {self.causes[status]}"] if status in self.causes else []
        for kind, noted in self.notes.items():
            lines += [
                f"  Note on {noted['designs']:,} of them: {kind}",
                f"    for example, {noted['example']}",
            ]
        if len(self._trial.model.drives) > 1 and not self._trial.grid and self._counts["ok"]:
            lines.append(
                "  The drives were tried only as the run moves them; --grid N tries all their positions"
            )
        return lines
