"""Values of expressions and tables, by numpy."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from oloid.errors import InputError
from oloid.model.expressions.parsing import is_reduction
from oloid.model.expressions.syntax import Expression, Lookup, Name, Number, Table


def _step(x: Any, x0: Any, y0: Any, x1: Any, y1: Any) -> Any:
    share = np.clip(np.where(x1 == x0, np.greater_equal(x, x0), np.divide(x - x0, x1 - x0)), 0.0, 1.0)
    return y0 + (y1 - y0) * share * share * (3 - 2 * share)


def _as_number(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: test(*operands) * 1.0


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log")},
    **{name: getattr(np, name) for name in ("log10", "sqrt", "cbrt", "abs", "sign", "floor", "ceil")},
    **{name: getattr(np, name) for name in ("hypot", "mod", "asin", "acos", "atan", "atan2")},
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.float_power,
    "neg": np.negative,
    "<": _as_number(np.less),
    "<=": _as_number(np.less_equal),
    ">": _as_number(np.greater),
    ">=": _as_number(np.greater_equal),
    "and": _as_number(np.logical_and),
    "or": _as_number(np.logical_or),
    "not": _as_number(np.logical_not),
    "cot": lambda x: np.cos(x) / np.sin(x),
    "round": lambda x: np.floor(x + 0.5),
    "min": np.minimum,
    "max": np.maximum,
    "if": lambda test, then, otherwise: np.multiply(np.where(test != 0, then, otherwise), 1.0),
    "clip": lambda x, low, high: np.minimum(np.maximum(x, low), high),
    "step": _step,
}


def evaluate(expression: Expression, values: Callable[[str], Any]) -> Any:
    """The value of a tree without reductions: a number or an array. What is undefined is NaN."""
    with np.errstate(all="ignore"):
        return _evaluate(expression, values)


def _evaluate(node: Expression, values: Callable[[str], Any]) -> Any:
    if isinstance(node, Number):
        return node.value
    if isinstance(node, Name):
        return values(node.name)
    if isinstance(node, Lookup):
        return look_up(node.table, _evaluate(node.argument, values))
    if is_reduction(node) or node.function not in _FUNCTIONS:
        raise InputError(f"{node.function}() cannot be evaluated at one instant", fix="use it in a measure")
    return _FUNCTIONS[node.function](*(_evaluate(argument, values) for argument in node.arguments))


def look_up(table: Table, x: Any) -> Any:
    breaks, coefficients = table_pieces(table)
    first, last = breaks[0], breaks[-1]
    x = first + np.mod(x - first, last - first) if table.periodic else np.clip(x, first, last)
    piece = np.clip(np.searchsorted(breaks, x, side="right") - 1, 0, len(breaks) - 2)
    offset = x - breaks[piece]
    a, b, c, d = np.moveaxis(coefficients[piece], -1, 0)
    return ((a * offset + b) * offset + c) * offset + d


@lru_cache(maxsize=64)
def table_pieces(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """The breaks, and a row of cubic coefficients for each piece: highest power first, in x − break."""
    breaks, y = np.array(table.x), np.array(table.y)
    if table.interpolation == "linear":
        coefficients = np.zeros((len(breaks) - 1, 4))
        coefficients[:, 2], coefficients[:, 3] = np.diff(y) / np.diff(breaks), y[:-1]
    else:
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(breaks, y, bc_type="periodic" if table.periodic else "not-a-knot")
        coefficients = np.ascontiguousarray(spline.c.T)
    breaks.flags.writeable = coefficients.flags.writeable = False
    return breaks, coefficients
