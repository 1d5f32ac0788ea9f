"""Looks along a step of the creep for what its two ends would not show: a switch, a bump or a barrier."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from oloid.analysis.statics.static_forces import Statics
from oloid.kernels.data.workspace import OK
from oloid.kernels.mechanics.projection import project
from oloid.kernels.mechanics.tree import displace

# In radians or sizes.
HOP = 1e-9  # a switch is approached to within this, and then passed in a step that is not judged
_WIDEST_SPACING = 0.04
_SHORTEST_SEARCHED = 1e-4  # for a barrier that no switch marks

_ROUNDING = 1e-13
_LEAST_POINTS, _MOST_POINTS = 2, 200
_POINTS_IN_A_PIECE = 5  # where there are switches, between two of which a force may rise and fall again
_SHORT_OF_BALANCE = 0.9  # of Newton's step, which is meant to end where the force vanishes
_WIDEST_SPREAD = 1.5  # of a bump's monitor: see kernels/expressions/bump_monitors.py
_DEEP_SAG = 0.3  # of a margin's least value: one that sags so far under its chord may dip through zero


class Lookout:
    """`statics` is placed at the step's start. `motion` is the step, for every coordinate and in SI."""

    def __init__(self, statics: Statics, motion: np.ndarray, length: float) -> None:
        self._statics, self._motion, self._length = statics, motion, length
        self._watched = np.ones(statics.m.switch_count, bool)
        if statics.m.forces.restraint_count:
            self._watched[statics.m.forces.restraints["switch"]] = False
        self._levels: np.ndarray | None = None

    def clear_share(self, follow_force: bool, is_newton: bool) -> float:
        """How much of the step may be taken. With `follow_force`, the force along it is a true guide."""
        share = 1.0
        if self._watched.any() or self._statics.m.monitor_count:
            share = self._search(self._switch_margins, 1.0, _LEAST_POINTS)
        if follow_force and share * self._length > _SHORTEST_SEARCHED:
            end = min(share, _SHORT_OF_BALANCE) if is_newton else share
            clear = self._search(
                self._push, end, _POINTS_IN_A_PIECE if self._watched.any() else _LEAST_POINTS
            )
            share = clear if clear < end else share
        self._statics.go_back()
        return share

    def _search(self, margins: Callable[[float], np.ndarray], end: float, least_points: int) -> float:
        count = min(max(math.ceil(end * self._length / _WIDEST_SPACING), least_points), _MOST_POINTS)
        at_start = margins(0.0)
        offsets = np.minimum(at_start, 0.0)  # rounding may leave one just below zero
        self._margins = lambda share: margins(share) - offsets
        low, at_low = 0.0, at_start - offsets
        for high in np.linspace(0.0, end, count + 1)[1:].tolist():
            at_high = self._margins(high)
            if (found := self._first_zero(low, high, at_low, at_high)) is not None:
                return found
            low, at_low = high, at_high
        return end

    def _push(self, share: float) -> np.ndarray:
        """The force along the step. NaN where the loops do not close."""
        statics = self._statics
        m, d = statics.m, statics.d
        d.q[:] = statics.q
        displace(m, d.q, self._motion, share)
        closed = project(m, d) == OK
        d.v[:] = 0.0
        push = statics.all_forces(strict=False) @ (self._motion / statics.scales)[statics.free]
        return np.array([push / self._length / (statics.load.max() or 1.0) if closed else math.nan])

    def _switch_margins(self, share: float) -> np.ndarray:
        """The switches', then those of the bumps' monitors."""
        d = self._statics.d
        d.monitors["low"], d.monitors["high"] = math.inf, -math.inf
        is_known = np.isfinite(self._push(share))
        levels = np.nan_to_num(d.monitors["low"], posinf=math.nan)
        if self._levels is None:
            self._levels = levels
        spread = levels - self._levels
        margins = np.concatenate([d.margins[self._watched], _WIDEST_SPREAD - spread, _WIDEST_SPREAD + spread])
        return np.where(is_known & np.isfinite(margins), margins, math.nan)

    def _first_zero(self, low: float, high: float, at_low: np.ndarray, at_high: np.ndarray) -> float | None:
        """The last share before a margin turns negative."""
        crosses = (at_high < 0).any()
        if (high - low) * self._length < 0.5 * HOP:
            return low if crosses else None
        middle = 0.5 * (low + high)
        at_middle = self._margins(middle)
        sag = 0.5 * (at_low + at_high) - at_middle
        least = np.minimum(np.minimum(at_low, at_high), at_middle)
        if not (crosses or (at_middle < 0).any() or (sag > _DEEP_SAG * least + self._rounding(at_low)).any()):
            return None
        found = self._first_zero(low, middle, at_low, at_middle)
        return self._first_zero(middle, high, at_middle, at_high) if found is None else found

    def _rounding(self, margins: np.ndarray) -> np.ndarray:
        return _ROUNDING * (np.abs(margins) + min(self._statics.m.size, 1.0))
