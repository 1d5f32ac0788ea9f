"""Functions of plain numbers, for the parts of an expression that only parameters decide."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from oloid.model.expressions.deferred import Deferred, Pending, apply, now


def _step(x: float, x0: float, y0: float, x1: float, y1: float) -> float:
    share = float(x >= x0) if x1 == x0 else min(max((x - x0) / (x1 - x0), 0.0), 1.0)
    return y0 + (y1 - y0) * share * share * (3 - 2 * share)


_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log")},
    **{name: getattr(math, name) for name in ("log10", "sqrt", "cbrt", "hypot", "asin", "acos", "atan")},
    "atan2": math.atan2,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "neg": operator.neg,
    "<": lambda a, b: float(a < b),
    "<=": lambda a, b: float(a <= b),
    ">": lambda a, b: float(a > b),
    ">=": lambda a, b: float(a >= b),
    "and": lambda a, b: float(bool(a and b)),
    "or": lambda a, b: float(bool(a or b)),
    "not": lambda a: float(not a),
    "abs": abs,
    "sign": lambda x: float((x > 0) - (x < 0)),
    "floor": lambda x: float(math.floor(x)),
    "ceil": lambda x: float(math.ceil(x)),
    "round": lambda x: float(math.floor(x + 0.5)),
    "cot": lambda x: math.cos(x) / math.sin(x),
    "mod": operator.mod,
    "min": min,
    "max": max,
    "clip": lambda x, low, high: min(max(x, low), high),
    "step": _step,
}


def calculate(function: str, operands: list[Pending]) -> Pending:
    """A function's value, now or later. What is undefined raises ArithmeticError or ValueError."""
    if function == "if":
        return _chosen(*operands)
    try:
        return apply(_FUNCTIONS[function], *operands)
    except (ArithmeticError, ValueError):
        # It may stand in the branch of an if() that is never taken, so it fails only when asked for.
        return Deferred(lambda _: _FUNCTIONS[function](*operands), frozenset())


def _chosen(test: Pending, then: Pending, otherwise: Pending) -> Pending:
    if type(test) is not Deferred:
        return then if test else otherwise
    needs = frozenset().union(*(part.needs for part in (test, then, otherwise) if type(part) is Deferred))
    return Deferred(lambda values: now(then if test.compute(values) else otherwise, values), needs)
