"""Comparing a model with curves that another program exported, or that were measured."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oloid.analysis.results.simulation import simulate
from oloid.errors import InputError
from oloid.model.data_files.tables import Column, DataTable, read_table
from oloid.model.expressions.syntax import Expression
from oloid.validation.comparison import Comparison, Curves, Validation
from oloid.validation.sampling import worst_row
from oloid.validation.table_columns import match_columns, naming_advice, row_times, si_values

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result
    from oloid.model.model import Model

DEFAULT_SHARE = 1e-3
_STEADY = 1e-3  # a curve whose range is below this share of its size counts as constant
_LEAST_SCALE = 1e-6  # in SI: a column of zeros is not held to rounding error
_TURN = 2 * math.pi
# What a column would have to be multiplied by, and what that suggests.
_USUAL_SLIPS = {
    -1.0: "with the opposite sign",
    1e-3: "in millimetres",
    _TURN / 360: "in degrees",
    _TURN / 60: "in rpm",
}


class Curve(NamedTuple):
    column: Column
    quantity: str
    expression: Expression
    unit: str
    values: np.ndarray  # in SI; NaN where the cell is empty


def compare_with_table(
    model: Model,
    result: Result | None,
    against: str | Path | DataTable,
    named: Mapping[str, str],
    share: float | None,
) -> Validation:
    """Compare at the table's own times. Without a result, the model is run for as long as the table lasts."""
    table = against if isinstance(against, DataTable) else read_table(against)
    matching = match_columns(model, table, named)
    clock, times = row_times(model, table, matching)
    curves = [_curve(model, *pair) for pair in matching.quantities.items() if pair[0] is not clock]
    if not curves:
        column = next(iter(matching.unknown), clock)
        cause = f"the column '{column.heading}' is not an output" if matching.unknown else "it has no curves"
        fix = naming_advice(model, column) if matching.unknown else "add a column named as an output"
        raise InputError(f"nothing in this table can be compared: {cause}", fix=fix, where=column.where)
    notes = matching.notes + [
        f"Not compared: '{column.heading}'; {naming_advice(model, column)}." for column in matching.unknown
    ]
    others = dict.fromkeys((*table.other_headings, *table.text_headings))
    notes += [f"Not compared: '{heading}', which does not hold numbers." for heading in others]
    if result is None:
        result = simulate(model, duration=float(times.max()) or None)
    if late := int((times > result.time[-1]).sum()):
        notes.append(
            f"Not compared: the table's last {late} rows, after the run's end at {result.time[-1]:g} s."
        )
    comparisons = (
        _compare(result, times, curve, _scale(curve, curves), share or DEFAULT_SHARE) for curve in curves
    )
    return Validation(tuple(comparisons), tuple(notes))


def _curve(model: Model, column: Column, quantity: str) -> Curve:
    expression = model.expression(quantity)
    unit = model.unit_of(expression)
    return Curve(column, quantity, expression, unit, si_values(column, quantity, unit))


def _scale(curve: Curve, curves: list[Curve]) -> float:
    """Its range; for a constant its size, and for a curve of mere noise a share of its neighbours'."""

    def extent(values: np.ndarray) -> float:
        known = values[~np.isnan(values)]
        size, spread = np.abs(known).max(initial=0.0), np.ptp(known) if len(known) else 0.0
        return float(spread if spread > _STEADY * size else size)

    neighbours = max(extent(other.values) for other in curves if other.unit == curve.unit)
    return max(extent(curve.values), _STEADY * neighbours, _LEAST_SCALE)


def _compare(result: Result, times: np.ndarray, curve: Curve, scale: float, share: float) -> Comparison:
    outcome = Comparison(
        result.model.name, f"table: {curve.column.name}", curve.quantity, "table", curve.unit
    )
    usable = np.flatnonzero(~np.isnan(curve.values) & (times <= result.time[-1]))
    if not usable.size:
        return replace(outcome, fault="The column has no value within the run.")
    usable = usable[np.argsort(times[usable], kind="stable")]
    distinct, rows = np.unique(times[usable], return_inverse=True)
    run = result.at(distinct)
    simulation, reference = run.evaluate(curve.expression)[rows], curve.values[usable]
    if curve.unit == "rad" and _wraps(reference):
        reference = reference + _TURN * np.round((simulation - reference) / _TURN)
        outcome = replace(outcome, note="The table's angle wraps round, so whole turns are left out.")
    outcome = replace(
        outcome,
        worst=worst_row(run, reference, simulation, rows),
        scale=scale,
        bound=share * scale,
        curves=Curves(times[usable], reference, simulation),
    )
    if outcome.passed:
        return outcome
    return replace(outcome, fault=_likely_cause(result, curve, reference, simulation, share))


def _wraps(angles: np.ndarray) -> bool:
    return bool(np.ptp(angles) < 1.001 * _TURN and (np.abs(np.diff(angles)) > _TURN / 2).any())


def _likely_cause(
    result: Result, curve: Curve, reference: np.ndarray, simulation: np.ndarray, share: float
) -> str:
    if curve.quantity in result.diagnosis.indeterminate:
        return "Redundant joints leave this reaction indeterminate, so programs may differ on it."
    close = share * np.ptp(simulation)
    for factor, words in _USUAL_SLIPS.items():
        if np.abs(factor * reference - simulation).max() <= close:
            return f"It would agree if the column were read {words}."
    if np.ptp(reference - simulation) <= close:
        return (
            f"It would agree but for a constant offset of {np.mean(reference - simulation):.6g} {curve.unit}."
        )
    return ""
