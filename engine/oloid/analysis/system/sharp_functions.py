"""The functions that can change much faster than their arguments, and so make a brief, smooth pulse.

Error control could step over such a pulse unseen. One in time is located before a run, by
analysis/motion/pulse_times.py. One in the state is left to kernels/expressions/bump_monitors.py.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from oloid.analysis.system.readings import call
from oloid.kernels.expressions.bump_monitors import DIVISOR, EXPONENT
from oloid.model.expressions.syntax import Call, Lookup, Name, Number

_LEAST_SHARP_POWER = 8  # lower ones are polynomials that a step of order 8 follows


def sharp_part(node: Call) -> tuple[Any, int] | None:
    """The exponent or divisor that makes this function sharp, and which of the two it is; else None."""
    first, last = node.arguments[0], node.arguments[-1]
    constant = last.value if isinstance(last, Number) else None
    match node.function:
        case "exp" | "sinh" | "cosh" | "tanh" | "atan":
            return first, EXPONENT
        case "atan2":
            return call("hypot", first, last), DIVISOR
        case "/" if constant is None:
            return last, DIVISOR
        case "^" if constant is not None and constant < 0:
            return first, DIVISOR
        case "^" if constant is None or not 0 < constant < _LEAST_SHARP_POWER:
            return call("*", call("*", 0.5, last), call("log", call("*", first, first))), EXPONENT
    return None


def pulse_makers(expressions: Sequence[Any]) -> tuple[Call, ...]:
    """The sharp functions that depend on time alone."""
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
            if timed and not moved and isinstance(node, Call) and sharp_part(node):
                found[node] = None
        return known[id(node)]

    for expression in expressions:
        visit(expression)
    return tuple(found)
