"""Names for a model's parts: the source's own wherever a model can hold them."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable

from oloid.formats.importing.notes import Notes
from oloid.model import limits
from oloid.model.mechanism.parts import GROUND

_LONGEST = limits.NAME_CHARACTERS - 10  # leaves room for a number


def usable(name: str) -> str:
    letters = unicodedata.normalize("NFC", name[:_LONGEST])
    return (
        "".join(letter if letter.isprintable() and letter != "`" else "_" for letter in letters).strip()
        or "unnamed"
    )


class Names:
    """Bodies have one set of names, and joints, drives, couplings and forces another."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self.bodies, self.others = {GROUND}, {"energy"}
        self._reserved: set[str] = set()
        self._last_number: dict[tuple[str, str], int] = {}

    def reserve(self, names: Iterable[str]) -> None:
        """Keep the source's names from being given to what an import adds."""
        self._reserved.update(names)

    def is_used(self, name: str) -> bool:
        return name in self._reserved or name in self.bodies or name in self.others

    def claim(self, among: set[str], wanted: str, own: bool) -> str:
        """`own` marks a name from the source, which a body and a joint may share."""
        name = self.free(wanted, among.__contains__ if own else self.is_used)
        among.add(name)
        if own and name != wanted:
            self._notes.decided("renamed", f"{wanted[:_LONGEST]} → {name}")
        return name

    def free(self, wanted: str, is_taken: Callable[[str], bool], scope: str = "") -> str:
        name = base = usable(wanted)
        while is_taken(name) or (name != base and self.is_used(name)):
            number = self._last_number[scope, base] = self._last_number.get((scope, base), 1) + 1
            name = f"{base}_{number}"
        return name
