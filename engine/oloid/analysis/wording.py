"""Quantities and lists as they are written in messages."""

from __future__ import annotations

import math
from collections.abc import Iterable

_MOST_NAMES = 12


def listed(names: Iterable[str]) -> str:
    items = list(names)
    if len(items) > _MOST_NAMES:
        return f"{', '.join(items[:_MOST_NAMES])} and {len(items) - _MOST_NAMES} more"
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def position_text(value: float, is_length: bool, digits: int = 6) -> str:
    if is_length:
        return f"{value * 1e3 + 0.0:.{digits}g} mm"
    return f"{round(math.degrees(value), 4) + 0.0:.4f}".rstrip("0").rstrip(".") + "°"
