"""The value of each reduction over a run, or why it has none."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oloid.analysis.motion.motion import Motion
from oloid.analysis.results.accumulated import accumulated_integral, accumulated_peak
from oloid.analysis.results.poles import Poles
from oloid.analysis.results.surveys import NotConverged, Surveyor
from oloid.kernels.outputs.survey import Goal
from oloid.model.expressions.syntax import Call, Expression, Name

INTEGRALS = ("integral", "mean", "rms")
_SIGNS = {"max": (1.0,), "argmax": (1.0,), "min": (-1.0,), "argmin": (-1.0,), "range": (1.0, -1.0)}
_SAME_PEAK = 1e-12  # of its height
_END_ROWS = 2  # which every survey has among its points
_ENERGIES = tuple(Name(f"energy.{name}") for name in ("kinetic", "potential", "drive_work", "force_work"))
_ENERGY_SAMPLES = 17

RowsAt = Callable[[Expression, np.ndarray], np.ndarray]


class Reduced(NamedTuple):
    value: float
    fault: str = ""  # why it is NaN, where that is known


class _Peak(NamedTuple):
    height: float
    time: float


_NOT_CONVERGED = Reduced(math.nan, "does not converge: it has a pole, or swings too fast to be followed")


def _unbounded(time: float) -> Reduced:
    return Reduced(math.nan, f"is unbounded at t = {time:.5g} s")


def _sides(node: Call) -> list[list[tuple[Expression, float]]]:
    """For each extreme that it needs, the curves and signs of whose maxima that is the greatest."""
    curve = node.arguments[0]
    is_size = isinstance(curve, Call) and curve.function == "abs"  # its kinks need not be located
    return [
        [(curve.arguments[0], 1.0), (curve.arguments[0], -1.0)] if is_size and sign > 0 else [(curve, sign)]  # type: ignore[union-attr]
        for sign in _SIGNS[node.function]
    ]


def _highest(peaks: Sequence[_Peak]) -> _Peak:
    """Of equal peaks, the first gives the time."""
    best = peaks[0]
    for peak in peaks[1:]:
        if abs(peak.height - best.height) <= _SAME_PEAK * abs(peak.height) < math.inf:
            best = _Peak(max(peak.height, best.height), min(peak.time, best.time))
        elif peak.height > best.height or math.isnan(peak.height):
            best = peak
    return best


def _from_peaks(function: str, peaks: Sequence[_Peak]) -> Reduced:
    for height, time in peaks:
        if not height < math.inf:
            return _unbounded(time) if height == math.inf else Reduced(math.nan)
    if function.startswith("arg"):
        return Reduced(peaks[0].time)
    return Reduced(sum(peak.height for peak in peaks) * (-1.0 if function == "min" else 1.0) + 0.0)


def _integrand(node: Call) -> Expression:
    return Call("*", node.arguments * 2) if node.function == "rms" else node.arguments[0]


class Reductions:
    """`rows_at` gives an expression at any times, and most quickly at `row_times`, the run's own."""

    def __init__(self, motion: Motion, rows_at: RowsAt, row_times: np.ndarray) -> None:
        self._motion, self.rows_at, self._row_times = motion, rows_at, row_times

    @cached_property
    def poles(self) -> Poles:
        return Poles(self._motion)

    def extremes(self, nodes: Sequence[Call]) -> list[Reduced]:
        sides = [_sides(node) for node in nodes]
        try:
            found = self._peaks(list(dict.fromkeys(goal for own in sides for side in own for goal in side)))
        except NotConverged:
            return self._one_by_one(self.extremes, nodes)
        return [
            _from_peaks(node.function, [_highest([found[goal] for goal in side]) for side in own])
            for node, own in zip(nodes, sides, strict=True)
        ]

    def integrals(self, nodes: Sequence[Call]) -> list[Reduced]:
        surveyor = Surveyor(self._motion, map(_integrand, nodes))
        if surveyor.reads_loads and self.poles.count:
            times = np.fmin(*self.poles.unbounded(surveyor)[: len(nodes)].T).tolist()
            if not all(map(math.isnan, times)):
                bounded = [node for node, time in zip(nodes, times, strict=True) if math.isnan(time)]
                rest = iter(self.integrals(bounded) if bounded else ())
                return [next(rest) if math.isnan(time) else _unbounded(time) for time in times]
        try:
            totals, converged = surveyor.integrals(np.array([self._motion.end]))
        except NotConverged:
            return self._one_by_one(self.integrals, nodes)
        return [
            self._from_total(node.function, total) if is_good else _NOT_CONVERGED
            for node, total, is_good in zip(nodes, totals[0].tolist(), converged, strict=True)
        ]

    def of_accumulated(self, node: Call) -> Reduced:
        """Also of a run that has no length, whatever the expression."""
        motion, curve = self._motion, node.arguments[0]
        if not motion.end:
            value = float(self.rows_at(curve, np.zeros(1))[0])
            return Reduced(
                {"max": value, "min": value, "mean": value, "rms": abs(value)}.get(node.function, 0.0)
            )
        if node.function in INTEGRALS:
            times = np.linspace(0.0, motion.end, _ENERGY_SAMPLES)
            energy = max(np.abs(self.rows_at(each, times)).max() for each in _ENERGIES)
            if node.function == "rms":
                energy *= np.abs(self.rows_at(curve, times)).max()
            total = accumulated_integral(motion, lambda at: self.rows_at(_integrand(node), at), energy)
            return _NOT_CONVERGED if math.isnan(total) else self._from_total(node.function, total)
        peaks = []
        for sign in _SIGNS[node.function]:
            peak = accumulated_peak(motion, lambda at, sign=sign: sign * self.rows_at(curve, at))  # type: ignore[misc]
            peaks.append(_highest([_Peak(*peak), self._highest_row(curve, sign)]))
        return _from_peaks(node.function, peaks)

    def _from_total(self, function: str, total: float) -> Reduced:
        mean = total / self._motion.end
        return Reduced(total if function == "integral" else mean if function == "mean" else mean**0.5)

    def _one_by_one(
        self, reduce: Callable[[Sequence[Call]], list[Reduced]], nodes: Sequence[Call]
    ) -> list[Reduced]:
        """So that one which does not converge takes no other with it."""
        return [_NOT_CONVERGED] if len(nodes) == 1 else [reduce([node])[0] for node in nodes]

    def _peaks(self, wanted: list[tuple[Expression, float]]) -> dict[tuple[Expression, float], _Peak]:
        programs = {curve: None for curve, _ in wanted}
        surveyor, numbers = Surveyor(self._motion, programs), list(programs)
        goals = [Goal(numbers.index(curve), sign) for curve, sign in wanted]
        if surveyor.reads_loads and self.poles.count:
            times = self.poles.unbounded(surveyor)
            for number, goal in enumerate(goals):
                if not math.isnan(time := times[goal.program, int(goal.sign < 0)]):
                    goals[number] = goal._replace(best=math.inf, time=time)
        goals = surveyor.extremes(goals)
        if len(self._row_times) <= _END_ROWS:
            return {key: _Peak(goal.best, goal.time) for key, goal in zip(wanted, goals, strict=True)}
        rows = [self._highest_row(*key) for key in wanted]
        missed = [
            row.time
            for row, goal in zip(rows, goals, strict=True)
            if row.height > goal.best + self._motion.tolerance * goal.size
        ]
        if missed:
            goals = surveyor.extremes(goals, np.unique(missed))
        return {
            key: _highest([_Peak(goal.best, goal.time), row]) if row.height > goal.best else _Peak(*goal[2:4])
            for key, goal, row in zip(wanted, goals, rows, strict=True)
        }

    def _highest_row(self, curve: Expression, sign: float) -> _Peak:
        heights = sign * self.rows_at(curve, self._row_times)
        row = np.argmax(np.where(np.isnan(heights), -math.inf, heights))
        return _Peak(float(heights[row]), float(self._row_times[row]))
