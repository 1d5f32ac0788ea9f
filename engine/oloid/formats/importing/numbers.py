"""Numbers as other programs write them."""

from __future__ import annotations

import re

import numpy as np

from oloid.errors import InputError, Location
from oloid.formats.importing.frames import Array

LARGEST = 1e30  # products of a few such numbers stay finite
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+|[dD])?")
_TYPOGRAPHY = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--", "\N{ZERO WIDTH SPACE}")


def read_numbers(text: str, what: str, where: Location, least: int, most: int | None = None) -> Array:
    """Between `least` and `most` (default: exactly `least`) numbers, set apart by white space."""
    most = least if most is None else most
    words = text.translate(_TYPOGRAPHY).split(None, most + 20)
    if len(words) > most + 20:
        raise InputError(f"{what} has too many numbers", fix=f"write at most {most:,}", where=where)
    values = [_read_number(word, what, where) for word in words]
    if not least <= len(values) <= most:
        wanted = str(least) if least == most else f"{least} to {most}"
        raise InputError(
            f"{what} has {len(values)} number{'s' * (len(values) != 1)} but needs {wanted}",
            fix=f"write {wanted}, with spaces between them" if most > 1 else "write one number",
            where=where,
        )
    return np.array(values, dtype=float)


def _read_number(word: str, what: str, where: Location) -> float:
    if not _NUMBER.fullmatch(word):
        raise InputError(f"{what}: '{word[:40]}' is not a number", fix=_number_fix(word), where=where)
    value = float(word.lower().rstrip("d").replace("d", "e"))
    if abs(value) > LARGEST:
        raise InputError(f"{what}: {word[:40]} is too large", fix=f"keep it under {LARGEST:g}", where=where)
    return value if abs(value) > 1e-100 else 0.0


def _number_fix(word: str) -> str:
    if "${" in word or "$(" in word:
        return "this is a xacro expression: expand the file first, with `xacro FILE > robot.urdf`"
    if "," in word:
        return "write a decimal point, not a comma, and only spaces between numbers"
    return "write a plain, finite number such as 0.25 or 1e-3, with no unit"


def unit_vector(vector: Array, what: str, where: Location) -> Array:
    length = float(np.linalg.norm(vector))
    if length < 1e-14:
        raise InputError(f"{what} has zero length", fix="give it a direction", where=where)
    return vector / length
