"""Parameters: their order, their values and their overrides."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from oloid.model.document import Place
from oloid.model.expressions.deferred import Pending, now
from oloid.model.expressions.dimensions import Kind, Trust
from oloid.model.expressions.parsing import names_in, quoted
from oloid.model.expressions.units import describe, to_si
from oloid.model.reading.entry import named_items
from oloid.model.reading.scope import Scope
from oloid.model.spelling import did_you_mean


def read_parameters(data: Any, place: Place, scope: Scope) -> dict[str, Pending]:
    """Each parameter's definition, after those that it needs. Their kinds and values go into the scope."""
    written = {name: (value, inside) for name, value, inside in named_items(data, place)}
    needs = {}
    for name, (value, inside) in written.items():
        if name in ("pi", "π", "and", "or", "not"):
            raise inside.error(f"'{name}' is a word of expressions", "rename the parameter")
        needs[name] = [other for other in names_in(scope.parse(value, inside)) if other in written]
    definitions = {}
    for name in _in_order(needs, written):
        bound = scope.constant(written[name][0], None, written[name][1])
        definitions[name] = bound.value
        # A bare parameter may be a density or a stiffness, however small it is.
        scope.kinds[name] = bound.kind._replace(small=False)
        scope.values[name] = now(bound.value, scope.values)
    scope.values = {name: scope.values[name] for name in written}
    return definitions


def _in_order(needs: dict[str, list[str]], written: dict[str, tuple[Any, Place]]) -> list[str]:
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        ring = error.args[1][::-1]
        raise written[ring[0]][1].error(
            "the parameters are circular: " + " -> ".join(ring[:12]), "give one of them a value of its own"
        ) from None


def require_parameter(name: str, names: Collection[str], place: Place) -> None:
    if name not in names:
        fix = did_you_mean(name, names) or "this model has no parameters"
        raise place.error(f"unknown parameter {quoted(name)}", fix)


def read_like(name: str, written: Any, place: Place, scope: Scope) -> tuple[Pending, Kind]:
    """A value that must have the dimension of the parameter `name`."""
    own = scope.kinds[name]
    bound = scope.constant(written, None, place)
    if own.unit and bound.kind.trust == Trust.FIRM and not bound.kind.dimension.matches(own.dimension):
        raise place.error(
            f"{quoted(written)} is {describe(bound.kind.dimension)}, but {name} is {describe(own.dimension)}",
            f"write it in a unit such as {own.unit}, or as a bare number in SI",
        )
    if own.unit == "Hz" and bound.kind.dimension.angle:
        raise place.error(f"{quoted(written)} is in radians, but {name} counts cycles", "write it in Hz")
    if own.unit:
        scope.fit(bound.kind, own.unit, written, place)
    if bound.kind.trust == Trust.BARE:
        scope.suspect_missing_unit(now(bound.value, scope.values), own.unit, place)
    return bound.value, bound.kind


def as_written(value: Any, unit: str) -> Any:
    """An override as a file should hold it: a bare number keeps the unit of what it replaces."""
    try:
        number = float(value)
    except ValueError:
        return value
    return f"{number!r} {unit}" if unit and any(to_si(unit).dimension) else number


def read_parameter_values(data: Any, place: Place, scope: Scope) -> Mapping[str, Pending]:
    """A map from parameters to values like theirs: tolerances, or a check's settings."""
    values = {}
    for name, written, inside in named_items(data, place):
        require_parameter(name, scope.kinds, Place(place.label, inside.where))
        if isinstance(written, str):
            written = written.strip().removeprefix("±").removeprefix("+/-").removeprefix("+-")
        values[name] = read_like(name, written, inside, scope)[0]
    return values
