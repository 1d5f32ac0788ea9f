"""Finds an expression's guides: the quantities at whose zeros it may do something brief."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from oloid.analysis.system.readings import call
from oloid.analysis.system.sharp_functions import sharp_part
from oloid.model.expressions.parsing import children, names_in
from oloid.model.expressions.syntax import Call, Expression, Lookup


@lru_cache(maxsize=256)
def guides_of(expressions: tuple[Any, ...]) -> tuple[Call, ...]:
    """Their sizes, whose change of branch marks each zero."""
    found: dict[Expression, None] = {}
    waiting, seen = [each for each in expressions if isinstance(each, Call | Lookup)], set()
    while waiting:
        node = waiting.pop()
        if id(node) not in seen:
            seen.add(id(node))
            found.update(dict.fromkeys(_own_guides(node) if isinstance(node, Call) else ()))
            waiting += [each for each in children(node) if isinstance(each, Call | Lookup)]
    return tuple(call("abs", guide) for guide in found if names_in(guide))


def _own_guides(node: Call) -> Iterator[Expression]:
    first, *others = node.arguments
    match node.function:
        case "<" | "<=" | ">" | ">=" | "min" | "max" | "clip":
            yield from (call("-", first, other) for other in others)
        case "step":
            yield from (call("-", first, other) for other in others[::2])
        case "abs" | "sign" | "log" | "log10":
            yield first
        case "tan" | "cot":
            yield call("cos" if node.function == "tan" else "sin", first)
        case "floor" | "ceil" | "round":
            yield call("cos" if node.function == "round" else "sin", call("*", math.pi, first))
        case _ if sharp := sharp_part(node):
            yield sharp[0]
