"""Conditions on a design, as margins that an optimiser can follow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from oloid.errors import InputError
from oloid.model.expressions.parsing import names_in, parse, to_text
from oloid.model.expressions.syntax import Call, Expression, Name
from oloid.model.model import Model
from oloid.studies.quantities import Quantity, read_quantity

_LESS, _GREATER = ("<", "<="), (">", ">=")


class Comparison(NamedTuple):
    """`lesser` should not exceed `greater`. Both are columns of the quantities."""

    lesser: int
    greater: int
    strict: bool = False


class Condition(NamedTuple):
    """It holds if any one of its comparisons does; an equality has one."""

    constraint: int
    choices: tuple[Comparison, ...]
    equality: bool = False


class Constraints:
    """Each side of each comparison is a quantity, which is added to `quantities`."""

    def __init__(self, model: Model, texts: Any, quantities: list[Quantity]) -> None:
        self._model, self._quantities = model, quantities
        given = [texts] if isinstance(texts, str) else list(texts or ())
        self.texts = [read_quantity(model, text).text for text in given]
        self.conditions: list[Condition] = []
        self.subjects: list[int] = []  # for each constraint, the quantity that it is about
        for index, text in enumerate(self.texts):
            tree = parse(text, model.parameters)
            self.conditions += self._conditions(tree, index)
            self.subjects.append(self._column(self._subject(tree)))
        self.is_equality = np.array([condition.equality for condition in self.conditions], bool)
        self.is_strict = np.array([all(c.strict for c in each.choices) for each in self.conditions], bool)
        self._scales: dict[Comparison, float] = {}

    def calibrate(self, values: np.ndarray) -> None:
        """Measure each margin by how much it varies among some designs, so that units do not matter."""
        for condition in self.conditions:
            for each in condition.choices:
                self._scales[each] = typical_spread(values[:, each.greater] - values[:, each.lesser])

    def margins(self, values: np.ndarray) -> np.ndarray:
        """For each design and condition: positive where an inequality holds, zero where an equality does."""
        margins = np.empty((len(values), len(self.conditions)))
        with np.errstate(invalid="ignore"):
            for column, condition in enumerate(self.conditions):
                own = [
                    (values[:, c.greater] - values[:, c.lesser]) / self._scales[c] for c in condition.choices
                ]
                margins[:, column] = np.fmax.reduce(own)
        return margins

    def misses(self, values: np.ndarray) -> np.ndarray:
        margins = self.margins(values)
        misses = np.where(self.is_equality, np.abs(margins), np.maximum(-margins, 0.0))
        return np.where(np.isnan(margins), np.inf, misses)

    def _conditions(self, node: Expression, index: int) -> Iterator[Condition]:
        function, parts = (node.function, node.arguments) if isinstance(node, Call) else ("", ())
        if _is_equality(node):
            yield Condition(index, (self._comparison(parts[0], index),), equality=True)
        elif function == "and":
            for part in parts:
                yield from self._conditions(part, index)
        elif function in _LESS and isinstance(parts[0], Call) and parts[0].function == "abs":
            inner = parts[0].arguments[0]  # two smooth conditions are easier to follow than one with a kink
            for side in (inner, Call("neg", (inner,))):
                yield from self._conditions(Call(function, (side, parts[1])), index)
        elif function == "or":  # (a and b) or c is (a or c) and (b or c)
            first, second = (list(self._conditions(part, index)) for part in parts)
            if any(each.equality for each in first + second) or len(first) * len(second) > 100:
                raise InputError(
                    f"the constraint '{self.texts[index]}' has too hard a choice",
                    fix="optimise once for each side of `or`",
                )
            yield from (Condition(index, a.choices + b.choices) for a in first for b in second)
        else:
            yield Condition(index, (self._comparison(node, index),))

    def _comparison(self, node: Expression, index: int) -> Comparison:
        if not isinstance(node, Call) or node.function not in _LESS + _GREATER:
            raise InputError(
                f"the constraint '{self.texts[index]}' is not a comparison",
                fix='write one with <=, >= or ==, such as "stroke >= 30 mm", and join several with and/or',
            )
        left, right = map(self._column, node.arguments)
        strict = "=" not in node.function
        return Comparison(left, right, strict) if node.function in _LESS else Comparison(right, left, strict)

    def _subject(self, node: Expression) -> Expression:
        """The side of the first comparison that comes from the run, or else from the parameters."""
        while isinstance(node, Call) and node.function in ("and", "or"):
            node = node.arguments[0]
        assert isinstance(node, Call)
        side = max(node.arguments, key=self._depth_of_dependence)
        if isinstance(side, Call) and side.function == "abs":  # abs(stroke - 30 mm) is about the stroke
            inner = side.arguments[0]
            if isinstance(inner, Call) and inner.function == "-":
                least, most = sorted(inner.arguments, key=self._depth_of_dependence)
                return side if self._depth_of_dependence(least) == self._depth_of_dependence(most) else most
        return side

    def _depth_of_dependence(self, side: Expression) -> int:
        return 2 if names_in(self._model.expression(to_text(side))) else int(bool(names_in(side)))

    def _column(self, side: Expression) -> int:
        is_measure = isinstance(side, Name) and side.name in self._model.measures
        quantity = read_quantity(self._model, side.name if is_measure else to_text(side))  # type: ignore[union-attr]
        if quantity not in self._quantities:
            self._quantities.append(quantity)
        return self._quantities.index(quantity)


def _is_equality(node: Expression) -> bool:
    """The parser reads a == b as a <= b and a >= b."""
    if not isinstance(node, Call) or node.function != "and":
        return False
    first, second = node.arguments
    return isinstance(first, Call) and first.function == "<=" and second == Call(">=", first.arguments)


def typical_spread(values: np.ndarray) -> float:
    """By quartiles, since designs near a lock-up give huge values."""
    values = values[np.isfinite(values)]
    if not len(values):
        return 1.0
    size = float(np.abs(values).max())
    spreads = float(np.ptp(np.percentile(values, (25, 75)))), float(np.ptp(values))
    return next(
        (spread for spread in spreads if spread > 1e-9 * float(np.median(np.abs(values)))), size or 1.0
    )
