"""An assembly's springs."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from oloid.formats.importing.asmt.formulas import Untranslatable, translate, value_of
from oloid.formats.importing.asmt.outline import Record
from oloid.formats.importing.draft import Draft, Marker
from oloid.formats.importing.numbers import read_numbers
from oloid.model.expressions.parsing import names_in, parse
from oloid.model.expressions.syntax import Call, Expression

_VARIABLES = {"self": "0", "rIJ(0)": "length", "vrIJ(0)": "speed"}


def add_loads(
    draft: Draft, records: list[Record], ends: Callable[[Record], tuple[Marker, Marker]], unit: float
) -> None:
    for record in records:
        name, spring = record.word("Name", record.stand_in_name or record.text[:60]), _spring(record)
        if spring is None or min(spring) < 0:
            draft.notes.changes_motion("forces other than linear spring-dampers between two markers", name)
        elif len({end.body for end in ends(record)}) == 1:
            draft.notes.harmless("springs between two markers of one part", name)
        else:
            stiffness, damping, rest_length = spring
            draft.add_spring(name, ends(record), stiffness, damping, rest_length * unit)


def _spring(record: Record) -> tuple[float, float, float] | None:
    """Stiffness, damping and rest length."""
    for child in record.children:
        if child.text.startswith("LinearSpringDamper"):
            stiffness, damping, length = read_numbers(
                child.text.removeprefix("LinearSpringDamper"), "the spring", child.where, 3
            )
            return stiffness, damping, length
    if record.text != "InLineForceTorque":
        return None
    try:
        tension, twist = (
            translate(record.word(key, "0"), _VARIABLES, record.where) for key in ("tension", "twist")
        )
    except Untranslatable:
        return None
    if _degree(parse(tension)) > 1 or _degree(parse(twist)) > 0 or value_of(twist, record.where):
        return None
    preload, *changed = (
        value_of(tension, record.where, length=x, speed=v) for x, v in ((0, 0), (1, 0), (0, 1))
    )
    stiffness, damping = np.array(changed) - preload
    return (
        (stiffness, damping, -preload / stiffness) if stiffness else None if preload else (0.0, damping, 0.0)
    )


def _degree(expression: Expression) -> int:
    """0 for a constant, 1 for a linear law, and more for any other."""
    if not isinstance(expression, Call):
        return int(bool(set(names_in(expression)) - {"pi"}))
    degrees = [_degree(argument) for argument in expression.arguments]
    if expression.function in ("+", "-", "neg"):
        return max(degrees)
    if expression.function in ("*", "/"):
        return degrees[0] + degrees[1] * (1 if expression.function == "*" else 2)
    return 2 * max(degrees)
