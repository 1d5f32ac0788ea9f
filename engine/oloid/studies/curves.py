"""Curves over the run, for the few designs that a figure shows."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oloid.analysis.results.result import Result
from oloid.analysis.results.simulation import simulate
from oloid.errors import OloidWarning
from oloid.model.expressions.parsing import names_in, to_text
from oloid.model.expressions.syntax import Call, Expression, Name
from oloid.model.model import Model
from oloid.model.reading.sections.motion import steady_speed
from oloid.studies.designs import OneAtATime
from oloid.studies.quantities import reduced_curves
from oloid.studies.trial import DESIGN_FAILURES, Trial
from oloid.studies.wording import design_text

if TYPE_CHECKING:
    from oloid.studies.optimizing import Optimum
    from oloid.studies.sweeping import Sweep

_LEAST_STEPS, _MOST_STEPS = 360, 5000
_MOST_SHADED, _MOST_NAMED, _MOST_PAIRS = 25, 8, 4


class Curve(NamedTuple):
    label: str
    x: np.ndarray
    y: np.ndarray
    x_heading: tuple[str, str]  # name and unit
    y_heading: tuple[str, str]


class Family(NamedTuple):
    parameter: str | None  # None where the designs differ in several
    values: list[float]  # of that parameter
    curves: list[Curve]
    nominal: list[Curve]  # empty if it does not run


def curve_family(sweep: Sweep, y: str, x: str | None) -> list[Family]:
    """One family, or one for each parameter of a sweep that takes them one at a time."""
    trial, model = sweep._trial, sweep.model
    x = x or _abscissa(model)

    def curves(design: Sequence[float], label: str) -> list[Curve]:
        result = _run(model, trial, design)
        return [_curve(result, label, x, y)] if result else []

    nominal, families = curves(trial.nominal, "nominal"), []
    single = isinstance(sweep._designs, OneAtATime) or len(sweep.parameters) == 1
    for parameter in sweep.parameters if single else [None]:
        rows = sweep._rows_of(parameter)
        rows = rows[sweep["status"][rows] == "ok"]
        picks = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_SHADED if single else _MOST_NAMED))
        family = Family(parameter, [], [], nominal)
        for row in rows[picks.round().astype(int)]:
            design = {name: float(sweep[name][row]) for name in sweep.parameters}
            for curve in curves(list(design.values()), "" if single else design_text(design, sweep.units)):
                family.curves.append(curve)
                family.values.append(design.get(parameter or "", 0.0))
        families.append(family)
    return families


def curves_before_and_after(best: Optimum) -> list[list[Curve]]:
    """A pair for each curve that the objective or a constraint is taken from."""
    model, trial, x = best._nominal, best._trial, _abscissa(best._nominal)
    pairs: dict[int, list[Curve]] = {}
    for label, design in (("before", best.before.parameters), ("after", best.parameters)):
        if (result := _run(model, trial, list(design.values()))) is None:
            continue
        trees = [result.model.expression(quantity.text) for quantity in trial.quantities]
        found = [curve for tree in trees for curve in reduced_curves(result.model, tree)]
        if label == "before" or not pairs:
            wanted = [found.index(curve) for curve in dict.fromkeys(found) if _is_worth_drawing(curve)]
        for index in wanted[:_MOST_PAIRS]:
            pairs.setdefault(index, []).append(_curve(result, label, x, found[index]))
    return list(pairs.values())


def _is_worth_drawing(curve: Expression) -> bool:
    is_test = isinstance(curve, Call) and curve.function in ("<", "<=", ">", ">=", "and", "or", "not")
    return bool(names_in(curve)) and not is_test


def _abscissa(model: Model) -> str:
    """The crank's angle where one drive turns steadily, since curves then compare at any speed."""
    drives = list(model.drives.values())
    if len(drives) == 1 and steady_speed(drives[0].position):
        return f"{drives[0].coordinate}.position"
    return "time"


def _run(model: Model, trial: Trial, design: Sequence[float]) -> Result | None:
    """On the model with all its measures, which the curves may use."""
    steps = min(max(model.simulation.steps, _LEAST_STEPS), _MOST_STEPS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OloidWarning)
        try:
            changed = model.with_parameters(**dict(zip(trial.names, design, strict=True)))
            return simulate(changed, steps=steps, like=trial.branch)
        except DESIGN_FAILURES:
            return None


def _curve(result: Result, label: str, x: str, y: str | Expression) -> Curve:
    def heading(axis: str | Expression) -> tuple[str, str]:
        name = axis if isinstance(axis, str) else axis.name if isinstance(axis, Name) else to_text(axis)
        return name, result.unit(name) if name in result else result.model.unit_of(axis)

    return Curve(label, result.evaluate(x), result.evaluate(y), heading(x), heading(y))
