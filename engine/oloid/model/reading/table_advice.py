"""Warnings about tables that are sound in themselves, but not for the run that uses them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from oloid.model.expressions.parsing import children
from oloid.model.expressions.syntax import Call, Expression, Lookup, Name, Table
from oloid.model.reading.scope import Scope, TableSource

_LEAST_ROWS = 20  # fewer cannot tell noise from motion
_NOISY = 0.04  # of the mean square acceleration
_LATE = 3  # rows
_BRIEF = 1e-3  # of the run


def warn_of_tables(
    scope: Scope, motions: Iterable[Expression], forces: Mapping[str, Any], duration: float
) -> None:
    """`motions` are those that drives and couplings prescribe."""
    moving = list(_lookups(motions))
    values = (getattr(force, "value", ()) for force in forces.values())
    loading = _lookups(tree for value in values for tree in (value if isinstance(value, tuple) else [value]))
    for lookup in (*moving, *loading):
        if lookup.argument == Name("t") and not lookup.table.periodic:
            _warn_of_times(scope, lookup.table, scope.table_sources[lookup.table], duration)
    for table in dict.fromkeys(lookup.table for lookup in moving):
        source = scope.table_sources[table]
        for cause, fix in source.doubts.items():
            scope.warn(source.place, cause, fix)
        if "smoothing" not in source.keys and len(table.x) >= _LEAST_ROWS:
            _warn_of_noise(scope, table, source)


def _lookups(trees: Iterable[Any]) -> Iterator[Lookup]:
    waiting: list[Expression] = [tree for tree in trees if isinstance(tree, Call | Lookup)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Lookup):
            yield node
        waiting += children(node)


def _warn_of_times(scope: Scope, table: Table, source: TableSource, duration: float) -> None:
    first, last = table.x[0], table.x[-1]
    subject = source.file or "the table"
    fix = f"to count from its first row, write {source.with_key('origin: first')}"
    if first >= duration or last <= 0:
        cause = f"{subject} goes from {first:.10g} s to {last:.10g} s"
        scope.warn(source.place, f"{cause}, so a run of {duration:g} s never enters it", fix)
    elif source.file and last - first < _BRIEF * duration:
        cause = f"{subject} lasts only {last - first:.3g} s of a run of {duration:g} s"
        scope.warn(source.place, cause, "check the unit of its time; a spreadsheet's is units: [day, ...]")
    elif (
        source.file
        and "origin" not in source.keys
        and first > min(_LATE * (table.x[1] - first), last - first)
    ):
        cause = f"{subject} starts at {first:.10g} s, and its first value holds until then"
        scope.warn(source.place, cause, f"{fix}; origin: 0 silences this")


def _warn_of_noise(scope: Scope, table: Table, source: TableSource) -> None:
    import numpy as np

    from oloid.model.expressions.smoothing import noise_share

    share = noise_share(np.array(table.x), np.array(table.y))
    if share > _NOISY:
        size = "dominates" if share > 0.5 else f"makes up about {100 * math.sqrt(share):.0f} % of"
        scope.warn(
            source.place,
            f"noise or rounding in {source.file or 'the table'} {size} the accelerations, "
            "so the loads that follow from them are too high",
            f"write {source.with_key('smoothing: auto')}; smoothing: false silences this",
        )
