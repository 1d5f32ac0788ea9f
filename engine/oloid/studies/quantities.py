"""The numbers that a study takes from each run, and a model that computes no others."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from oloid.errors import InputError
from oloid.model.expressions.parsing import children, is_reduction, names_in
from oloid.model.expressions.syntax import Expression, Name
from oloid.model.model import Model

Wanted = str | Iterable[str] | Mapping[str, str] | None
_NAMED = re.compile(r"\s*([^=<>!]+?)\s*=(?!=)(.*)", re.DOTALL)


class Quantity(NamedTuple):
    name: str
    text: str  # a measure's name, or an expression of measures, reductions and parameters
    unit: str


def read_quantity(model: Model, text: Any, name: str | None = None) -> Quantity:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"{text!r} is not a measure", fix="give a measure's name, or an expression as text")
    if text in model.measures:
        return Quantity(name or text, text, model.measures[text].unit)
    text = " ".join(text.split())
    tree = model.expression(text)
    if loose := _outside_reductions(model, tree):
        raise InputError(
            f"'{loose}' changes during the run, but a study needs one number from each design",
            fix=f"reduce it, as in max({loose}), range({loose}), mean({loose}) or final({loose})",
        )
    return Quantity(name or text, text, model.unit_of(tree))


def read_quantities(model: Model, wanted: Wanted, taken: Iterable[str]) -> list[Quantity]:
    """By default the model's measures. Each item is a measure, an expression or "NAME=EXPRESSION"."""
    if wanted is None:
        quantities = [read_quantity(model, name) for name in model.measures]
    elif isinstance(wanted, Mapping):
        quantities = [read_quantity(model, text, str(name)) for name, text in wanted.items()]
    else:
        quantities = [_read_item(model, item) for item in ([wanted] if isinstance(wanted, str) else wanted)]
    names = {*taken, "status"}
    for quantity in quantities:
        if quantity.name in names:
            raise InputError(
                f"two columns would be called '{quantity.name}'",
                fix=f'ask for it once, or under another name: "other={quantity.text}"',
            )
        names.add(quantity.name)
    return quantities


def _read_item(model: Model, item: Any) -> Quantity:
    named = _NAMED.fullmatch(item) if isinstance(item, str) and item not in model.measures else None
    return read_quantity(model, named[2].strip(), named[1]) if named else read_quantity(model, item)


def _outside_reductions(model: Model, node: Expression) -> str:
    if isinstance(node, Name):
        return "" if node.name in model.measures else node.name
    inner = children(node)[1:] if is_reduction(node) else children(node)
    return next(filter(None, (_outside_reductions(model, child) for child in inner)), "")


def measuring(model: Model, quantities: Sequence[Quantity]) -> tuple[Model, list[str]]:
    """The model with only the measures that the quantities need, and the measure that gives each."""
    texts = [quantity.text for quantity in quantities]
    keys = [text if text in model.measures else f"({text})" for text in texts]
    changes: dict[str, str | None] = dict.fromkeys(model.measures.keys() - _measures_behind(model, texts))
    changes |= {key: text for key, text in zip(keys, texts, strict=True) if key not in model.measures}
    if not changes:
        return model, keys
    spelling = {key.strip().lower(): key for key in model.document}
    sections = {spelling.get("measures", "measures"): changes, spelling.get("checks", "checks"): None}
    return model.with_changes(**sections), keys


def _measures_behind(model: Model, texts: Sequence[str]) -> set[str]:
    needed = {name for text in texts for name in names_in(model.expression(text))}
    for name, measure in reversed(list(model.measures.items())):  # each uses only those above it
        if name in needed:
            needed.update(names_in(measure.value))
    return needed


def reduced_curves(model: Model, node: Expression) -> list[Expression]:
    """The curves over the run that a quantity is taken from."""
    if isinstance(node, Name) and node.name in model.measures:
        return reduced_curves(model, model.measures[node.name].value)
    if is_reduction(node):
        curve = children(node)[0]
        return [children(curve)[0] if getattr(curve, "function", "") == "abs" else curve]
    return [curve for child in children(node) for curve in reduced_curves(model, child)]
