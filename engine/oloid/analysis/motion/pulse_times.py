"""Locates brief, smooth pulses in time before a run, so that no step passes one."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from oloid.model.expressions.evaluation import evaluate
from oloid.model.expressions.syntax import Call, Expression

_INTERVALS = 4096
_ZOOMS, _ZOOM = 3, 64  # down to 1e-9 of the duration
_MOST_ZOOMED = 200  # a function that is steep in more places is an oscillation, which error control sees
_RISE = 0.15  # between two of the times, as a share of the function's range
_SAME_TIME = 1e-12  # of the duration
_OVERFLOWING = 1e150  # values beyond this belong to a pole, and their differences would overflow
_FLAT = 1e-9  # of its size: a function with no more range is constant but for rounding
_NONE = np.array([math.inf, math.inf])


@lru_cache(maxsize=16)
def pulse_times(functions: tuple[Call, ...], duration: float) -> np.ndarray:
    """Increasing times between which none of the functions changes much, and two infinities."""
    if not functions:
        return _NONE
    times = np.unique(np.concatenate([_times_of(function, duration) for function in functions]))
    return np.concatenate([times[np.diff(times, prepend=0.0) > _SAME_TIME * duration], _NONE])


def _times_of(function: Call, duration: float) -> np.ndarray:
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
    return np.where(np.abs(values) < _OVERFLOWING, values, 0.0)


def _rises(function: Call, times: np.ndarray) -> np.ndarray:
    values = _values(function, times)
    span = np.ptp(values)
    return np.abs(np.diff(values)) / (span if span > _FLAT * np.abs(values).max() else math.inf)


def _hides_peak(function: Call, times: np.ndarray) -> np.ndarray:
    """A narrow Gaussian is zero at every sample, but its exponent still shows where it lies."""
    hiding = np.zeros(len(times) - 1, bool)
    if function.function == "exp":
        slopes = np.diff(_values(function.arguments[0], times))
        peaks = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0) & (slopes[:-1] - slopes[1:] > 1))
        hiding[peaks] = hiding[peaks + 1] = True
    return hiding
