"""Numbers as they are written in tables: decimal commas, grouped thousands and typeset signs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import TypeAlias

from oloid.model.expressions.units import FULL_WIDTH, known_unit

Cell: TypeAlias = str | float

_SIGNS = FULL_WIDTH | str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")
)
_NUMERAL = re.compile(
    r"'?(?P<sign>[-+]?) ?(?P<digits>[0-9]*[.,]?[0-9]+|[0-9]+\.|[0-9]{1,3}(?P<group>[ '’.,])[0-9]{3}"
    r"(?:(?P=group)[0-9]{3})*(?:(?!(?P=group))[.,][0-9]+)?)"
    r"(?:[eEdDЕе](?P<exponent>[-+]?[0-9]{1,4}))? ?(?P<unit>(?P<symbol>[°%]|[^\W\d]+)(?:[*/·^²³][\w*/·^]*)?)?"
)
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONGEST = 100
_MISSING = frozenset({"", "-", "—", "–", "nan", "na", "n/a", "#n/a", "null", "none"})


def numeral(cell: str) -> re.Match[str] | None:
    match = _NUMERAL.fullmatch(cell.translate(_SIGNS)) if len(cell) < _LONGEST else None
    return match if match and (match["symbol"] is None or known_unit(match["symbol"])) else None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or numeral(cell) is not None


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def is_doubtful(match: re.Match[str]) -> bool:
    """1,234 may be a little over one, or over a thousand."""
    return match["exponent"] is None and _DOUBTFUL.fullmatch(match["digits"]) is not None


def decimal_mark(match: re.Match[str]) -> str:
    """The mark that a numeral shows to be the decimal one, if it is not doubtful."""
    marks = [letter for letter in match["digits"] if letter in ".,"]
    if len(marks) > 1 and len(set(marks)) == 1:
        return ".,".replace(marks[0], "")
    return marks[-1] if marks else ""


def marks_shown(matches: Iterable[re.Match[str] | None]) -> set[str]:
    return {decimal_mark(match) for match in matches if match and not is_doubtful(match)} - {""}


def value_of(match: re.Match[str], mark: str) -> float:
    """`mark` settles a doubtful numeral."""
    mark = mark if is_doubtful(match) else decimal_mark(match)
    digits = "".join(
        "." if letter == mark else letter for letter in match["digits"] if letter.isdigit() or letter == mark
    )
    value = float(f"{match['sign']}{digits}e{match['exponent'] or 0}")
    return value if math.isfinite(value) else math.nan
