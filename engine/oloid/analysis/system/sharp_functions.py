"""Finds brief, smooth pulses, which error control could step over unseen.

Those in time are located before a run. Those in a position are left to kernels/gauges.py.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from oloid.analysis.system.readings import call
from oloid.kernels.expressions.bump_monitors import DIVISOR, EXPONENT
from oloid.model.expressions.evaluation import evaluate
from oloid.model.expressions.syntax import Call, Expression, Lookup, Name, Number

_SHARPENING = frozenset(("exp", "tanh", "atan", "atan2", "/", "^"))
_INTERVALS = 4096
_ZOOMS, _ZOOM, _MOST_ZOOMED = 3, 64, 200
_RISE = 0.15  # between landmarks, as a share of the function's range
_NONE = np.array([math.inf, math.inf])


def pulse_makers(expressions: Sequence[Any]) -> tuple[Call, ...]:
    """The parts that depend on time alone, and can change much faster than their arguments do."""
    found: dict[Call, None] = {}
    known: dict[int, tuple[bool, bool]] = {}

    def visit(node: Any) -> tuple[bool, bool]:
        """Whether it depends on the time, and on the state."""
        if not isinstance(node, Call | Lookup):
            timed = isinstance(node, Name) and node.name == "t"
            return timed, not (timed or isinstance(node, Number))
        if id(node) not in known:
            parts = [visit(each) for each in (node.arguments if isinstance(node, Call) else [node.argument])]
            timed, moved = known[id(node)] = any(part[0] for part in parts), any(part[1] for part in parts)
            if timed and not moved and isinstance(node, Call) and _sharpens(node):
                found[node] = None
        return known[id(node)]

    for expression in expressions:
        visit(expression)
    return tuple(found)


def bump_maker(node: Call) -> tuple[Any, int] | None:
    """What a gauge should follow to foresee this function's bump, and the gauge's kind."""
    first, last = node.arguments[0], node.arguments[-1]
    if node.function in ("exp", "sinh", "cosh", "tanh", "atan"):
        return first, EXPONENT
    if node.function == "/" or (node.function == "^" and isinstance(last, Number) and last.value < 0):
        return last if node.function == "/" else first, DIVISOR
    if node.function == "^" and _sharpens(node):
        return call("*", call("*", 0.5, last), call("log", call("*", first, first))), EXPONENT
    return None


def _sharpens(node: Call) -> bool:
    last = node.arguments[-1]
    if isinstance(last, Number) and (node.function == "/" or (node.function == "^" and 0 < last.value < 8)):
        return False
    return node.function in _SHARPENING


@lru_cache(maxsize=16)
def landmarks(functions: tuple[Call, ...], duration: float) -> np.ndarray:
    """Increasing times between which none of the functions changes much, and two infinities."""
    if not functions:
        return _NONE
    times = np.unique(np.concatenate([_landmarks_of(function, duration) for function in functions]))
    return np.concatenate([times[np.diff(times, prepend=0.0) > 1e-12 * duration], _NONE])


def _landmarks_of(function: Call, duration: float) -> np.ndarray:
    times = np.linspace(0.0, duration, _INTERVALS + 1)
    for _ in range(_ZOOMS):
        coarse = np.flatnonzero((_rises(function, times) > _RISE) | _hides_peak(function, times))
        if not 0 < len(coarse) <= _MOST_ZOOMED:
            break
        times = np.union1d(times, np.linspace(times[coarse], times[coarse + 1], _ZOOM + 1)[1:-1])
    levels = np.floor(np.cumsum(_rises(function, times)) / _RISE)
    return times[1:][np.diff(levels, prepend=0.0) > 0]


def _values(function: Expression, times: np.ndarray) -> np.ndarray:
    values = np.broadcast_to(evaluate(function, lambda _: times), times.shape)
    return np.where(np.abs(values) < 1e150, values, 0.0)


def _rises(function: Call, times: np.ndarray) -> np.ndarray:
    values = _values(function, times)
    span = np.ptp(values)
    return np.abs(np.diff(values)) / (span if span > 1e-9 * np.abs(values).max() else math.inf)


def _hides_peak(function: Call, times: np.ndarray) -> np.ndarray:
    """A narrow Gaussian is zero at every sample, but its exponent still shows where it lies."""
    hiding = np.zeros(len(times) - 1, bool)
    if function.function == "exp":
        slopes = np.diff(_values(function.arguments[0], times))
        peaks = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0) & (slopes[:-1] - slopes[1:] > 1))
        hiding[peaks] = hiding[peaks + 1] = True
    return hiding
