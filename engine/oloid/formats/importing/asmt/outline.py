"""ASMT's text: records nested by indentation, then tables of stored results."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from oloid.errors import InputError, Location
from oloid.formats.importing import frames
from oloid.formats.importing.frames import AXES, Array, Frame
from oloid.formats.importing.numbers import read_numbers

MAX_LINES = 400_000
MAX_DEPTH = 40
_EXPORT_AGAIN = "export the assembly again, or restore the line"


@dataclass(slots=True, eq=False)
class Record:
    text: str
    where: Location
    children: list[Record] = field(default_factory=list)
    stand_in_name: str = ""

    @property
    def name(self) -> str:
        """For the model. Paths in the file use the name as written, even a blank one."""
        return self.word("Name", self.stand_in_name or None)

    def __str__(self) -> str:
        name = self.word("Name", "")
        return f"{self.text[:40]} '{name}'" if name else self.text[:40]

    def error(self, cause: str, fix: str = _EXPORT_AGAIN) -> InputError:
        return InputError(cause, fix=fix, where=self.where)

    def find(self, key: str) -> Record | None:
        return next((child for child in self.children if child.text.lower() == key.lower()), None)

    def child(self, key: str) -> Record:
        found = self.find(key)
        if found is None:
            raise self.error(f"{self} has no {key}")
        return found

    def inside(self, *keys: str) -> list[Record]:
        """The children of the record that `keys` lead to; none if it is missing."""
        found = self.find(keys[0])
        return [] if found is None else found.inside(*keys[1:]) if keys[1:] else found.children

    def word(self, key: str, default: str | None = None) -> str:
        values = self.inside(key)
        if not values and default is None:
            raise (self.find(key) or self).error(f"{self} has no {key}")
        return " ".join(value.text for value in values) if values else default or ""

    def numbers(self, key: str, count: int) -> Array:
        record = self.child(key)
        where = (record.children or [record])[0].where
        return read_numbers(self.word(key, ""), f"{key} of {self}", where, count)

    def number(self, key: str, default: float | None = None) -> float:
        return default if default is not None and not self.find(key) else float(self.numbers(key, 1)[0])

    def vector(self, key: str) -> Array:
        return self.numbers(key, 3) if self.find(key) else np.zeros(3)

    def pose(self, length_unit: float) -> Frame:
        written = self.numbers("RotationMatrix", 9).reshape(3, 3)
        left, _, right = np.linalg.svd(written)
        if abs(written @ written.T - AXES).max() > 1e-2 or np.linalg.det(written) < 0:
            cause = f"the RotationMatrix of {self} is not a rotation"
            raise self.child("RotationMatrix").error(
                cause, "its rows must be right-handed unit vectors at right angles"
            )
        return frames.frame(self.numbers("Position3D", 3) * length_unit, left @ right)


def parse_outline(text: str, file: str) -> Record:
    """The top-level records. Those after `TimeSeries` are the stored results, a row each."""
    if text.count("\n") > MAX_LINES:
        cause = f"the file has more than {MAX_LINES:,} lines"
        raise InputError(cause, fix="split the assembly", where=Location(file))
    root = Record("", Location(file))
    open_records = [(-1, root)]
    for number, line in enumerate(text.split("\n"), 1):
        where = Location(file, number)
        content = line.strip()
        if not content:
            continue
        indent = len(line[: len(line) - len(line.lstrip())].expandtabs(4))
        while open_records[-1][0] >= indent:
            open_records.pop()
        if len(open_records) > MAX_DEPTH:
            raise InputError(f"records are nested more than {MAX_DEPTH} deep", fix=_EXPORT_AGAIN, where=where)
        record = Record(content, where)
        open_records[-1][1].children.append(record)
        open_records.append((indent, record))
    return root
