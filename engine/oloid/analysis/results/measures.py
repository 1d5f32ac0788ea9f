"""Reductions over a whole run. They work on the motion itself, so the number of rows does not matter."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from oloid.analysis.motion.motion import Motion
from oloid.analysis.results.energy import ACCUMULATED
from oloid.analysis.results.observer import Observer
from oloid.errors import InputError
from oloid.model.expressions.evaluation import evaluate
from oloid.model.expressions.parsing import is_reduction, names_in
from oloid.model.expressions.syntax import Call, Expression, Lookup, Name, Number

_SIGNS = {"max": (1.0,), "argmax": (1.0,), "min": (-1.0,), "argmin": (-1.0,), "range": (1.0, -1.0)}
_INTEGRALS = ("integral", "mean", "rms")
_ACCUMULATED = frozenset(ACCUMULATED)
_REMEMBERED_PLANS = 1000
_GRID_INTERVALS = 4096  # for accumulated energies, which are known only at samples

RowsAt = Callable[[Expression, np.ndarray], np.ndarray]


class _Plan(NamedTuple):
    """An expression with a name in place of each outermost reduction."""

    template: Expression
    reductions: dict[str, Call]
    names: tuple[str, ...]  # the others in the template: measures, outputs and t


_PLANS: dict[int, tuple[Expression, _Plan]] = {}


def _plan(expression: Expression) -> _Plan:
    """Remembered by identity, since the designs of a study share most of their measures."""
    known = _PLANS.get(id(expression))
    if known is None:
        reductions: dict[str, Call] = {}

        def stand_in(node: Expression) -> Expression:
            if isinstance(node, Lookup):
                return Lookup(node.table, stand_in(node.argument))
            if not isinstance(node, Call):
                return node
            if not is_reduction(node):
                return Call(node.function, tuple(map(stand_in, node.arguments)))
            reductions[f"#{len(reductions)}"] = node
            return Name(f"#{len(reductions) - 1}")

        template = stand_in(expression)
        names = tuple(name for name in names_in(template) if name not in reductions)
        if len(_PLANS) > _REMEMBERED_PLANS:
            _PLANS.clear()
        known = _PLANS[id(expression)] = expression, _Plan(template, reductions, names)
    return known[1]


def _filled(node: Expression, numbers: dict[str, float]) -> Expression:
    if isinstance(node, Name):
        return Number(numbers[node.name]) if node.name in numbers else node
    if isinstance(node, Lookup):
        return Lookup(node.table, _filled(node.argument, numbers))
    if isinstance(node, Call):
        return Call(node.function, tuple(_filled(each, numbers) for each in node.arguments))
    return node


class Reducer:
    """Replaces reductions and measures by their values. Those that do not wait for others share one pass."""

    def __init__(self, motion: Motion, rows_at: RowsAt) -> None:
        self._motion, self._rows_at = motion, rows_at
        self._measures = motion.start.model.measures
        self._values: dict[Call, float] = {}
        self._measured: dict[str, float] = {}

    def resolve(self, expressions: Sequence[Expression]) -> list[Expression]:
        while True:
            self._wanted: dict[Call, None] = {}
            resolved = [self._substitute(expression) for expression in expressions]
            if not self._wanted:
                return resolved  # type: ignore[return-value]
            self._reduce()

    def _measure(self, name: str) -> float | None:
        if name not in self._measured:
            value = self._substitute(self._measures[name].value)
            if value is None:
                return None
            self._measured[name] = value_of(value)
        return self._measured[name]

    def _reduction(self, node: Call) -> float | None:
        arguments = tuple(map(self._substitute, node.arguments))
        if any(each is None for each in arguments):
            return None
        if any(map(operator.is_not, arguments, node.arguments)):
            node = Call(node.function, arguments)  # type: ignore[arg-type]
        value = self._values.get(node) if self._values else None
        if value is None:
            self._wanted[node] = None
        return value

    def _substitute(self, expression: Expression) -> Expression | None:
        """None while it waits for a reduction, which is then among the wanted."""
        if isinstance(expression, Name):
            if expression.name not in self._measures:
                return expression
            value = self._measure(expression.name)
            return None if value is None else Number(value)
        template, reductions, names = _plan(expression)
        numbers: Any = {name: self._measure(name) for name in names if name in self._measures}
        for name, node in reductions.items():
            numbers[name] = self._reduction(node)
        if None in numbers.values():
            return None
        return _filled(template, numbers) if numbers else expression

    def _reduce(self) -> None:
        extremes: list[Call] = []
        integrals: list[Call] = []
        for node in self._wanted:
            if node.function in ("initial", "final", "at"):
                self._values[node] = float(
                    self._rows_at(node.arguments[0], np.array([self._time_of(node)]))[0]
                )
            elif not self._motion.end or not _ACCUMULATED.isdisjoint(_plan(node.arguments[0]).names):
                self._values[node] = self._on_grid(node)
            else:
                (integrals if node.function in _INTEGRALS else extremes).append(node)
        if extremes:
            self._find_extremes(extremes)
        if integrals:
            self._integrate(integrals)

    def _time_of(self, node: Call) -> float:
        end = self._motion.end
        time = {"initial": 0.0, "final": end}.get(node.function)
        if time is None:
            time = value_of(node.arguments[1])
        if not -1e-12 * end <= time <= end * (1 + 1e-12):
            raise InputError(
                f"at(…, {time:g}) asks for a time outside the run, which lasts {end:g} s",
                fix="lengthen `duration`",
            )
        return min(max(time, 0.0), end)

    def _find_extremes(self, nodes: list[Call]) -> None:
        arguments: dict[Expression, int] = {}
        goals: dict[tuple[int, float], int] = {}
        own_goals = []
        for node in nodes:
            program = arguments.setdefault(node.arguments[0], len(arguments))
            own_goals.append(
                [goals.setdefault((program, sign), len(goals)) for sign in _SIGNS[node.function]]
            )
        best, times = Observer(self._motion, arguments).extremes(*zip(*goals, strict=True))
        for node, own in zip(nodes, own_goals, strict=True):
            if node.function.startswith("arg"):
                self._values[node] = math.nan if math.isnan(best[own[0]]) else times[own[0]]
            else:
                self._values[node] = (
                    sum(best[goal] for goal in own) * (-1.0 if node.function == "min" else 1.0) + 0.0
                )

    def _integrate(self, nodes: list[Call]) -> None:
        integrands = [
            Call("*", node.arguments * 2) if node.function == "rms" else node.arguments[0] for node in nodes
        ]
        end = self._motion.end
        for node, total in zip(
            nodes, Observer(self._motion, integrands).integrals(np.array([end]))[0].tolist(), strict=True
        ):
            mean = total / end
            self._values[node] = (
                total if node.function == "integral" else mean if node.function == "mean" else mean**0.5
            )

    def _on_grid(self, node: Call) -> float:
        times = np.linspace(0.0, self._motion.end, _GRID_INTERVALS + 1)
        values = self._rows_at(node.arguments[0], times)
        if node.function in _INTEGRALS:
            mean = np.trapezoid(values**2 if node.function == "rms" else values) / _GRID_INTERVALS
            return float({"integral": mean * times[-1], "mean": mean, "rms": abs(mean) ** 0.5}[node.function])
        found = getattr(np, "ptp" if node.function == "range" else node.function)(values)
        return float(times[found] if node.function.startswith("arg") else found)


def value_of(expression: Expression) -> float:
    """Of an expression that holds only numbers."""
    if isinstance(expression, Number):
        return expression.value

    def refuse(name: str) -> float:
        raise InputError(
            f"'{name}' changes during the run, and one number is needed",
            fix=f"put it inside a reduction, such as max({name}) or mean({name})",
        )

    return float(evaluate(expression, refuse))
