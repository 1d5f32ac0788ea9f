"""Running checks: formulas from a model file, or functions from Python."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from oloid.errors import AssemblyError, InputError, MotionError
from oloid.model.expressions.parsing import children, is_reduction, to_text
from oloid.model.expressions.syntax import Expression, Name
from oloid.validation.comparison import Comparison, Curves, Worst
from oloid.validation.sampling import Side, resampled, worst_between_rows, worst_row

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result
    from oloid.model.mechanism.parts import Check
    from oloid.model.model import Model

_SIDES = ("output", "equals", "printed")
_ROUNDING = 1e-12  # of the reference: an error below it has no peak worth closing in on


class Runs:
    """A model's runs, one for each `set` of its checks, simulated when first needed."""

    def __init__(
        self, model: Model, simulate: Callable[[Model], Result], result: Result | None = None
    ) -> None:
        self.model, self._simulate = model, simulate
        self._results: dict[frozenset[tuple[str, float]], Result] = (
            {} if result is None else {frozenset(): result}
        )
        self._dense: dict[frozenset[tuple[str, float]], Result] = {}

    def result(self, settings: Mapping[str, float] | None = None) -> Result:
        key = self._key(settings or {})
        if key not in self._results:
            self._results[key] = self._simulate(
                self.model.with_parameters(**dict(key)) if key else self.model
            )
        return self._results[key]

    def dense(self, settings: Mapping[str, float]) -> Result:
        key = self._key(settings)
        if key not in self._dense:
            self._dense[key] = resampled(self.result(settings))
        return self._dense[key]

    @staticmethod
    def _key(settings: Mapping[str, float]) -> frozenset[tuple[str, float]]:
        return frozenset(settings.items())


def run_checks(runs: Runs, checks: Mapping[str, Any] | None = None) -> Iterator[Comparison]:
    """Compare by the model's own checks, or by these in their place."""
    model, functions = (runs.model, {}) if checks is None else _with_checks(runs.model, checks)
    written = model.document.get("checks") or {}
    for name, check in model.checks.items():
        settings = check.settings
        blank = Comparison(
            model=model.name,
            name=name,
            quantity="a function" if "output" in functions.get(name, {}) else _quantity(check, written),
            kind="misprint" if check.kind == "exact" and check.printed is not None else check.kind,
            unit=check.unit,
            settings=settings,
            note=check.note,
        )
        try:
            run = runs.dense(settings)
        except (AssemblyError, MotionError) as error:
            if not settings:
                raise
            yield replace(blank, fault=f"The run for this check stopped: {error.cause}.")
            continue
        check = model.with_parameters(**settings).checks[name] if settings else check
        sides = {key: _side(model, getattr(check, key)) for key in _SIDES if getattr(check, key) is not None}
        yield _compare(blank, check, run, sides | functions.get(name, {}))


def _with_checks(model: Model, checks: Mapping[str, Any]) -> tuple[Model, dict[str, dict[str, Side]]]:
    """The model with these checks, so that they are read as a file's are, and the functions among them."""
    if not isinstance(checks, Mapping):
        raise InputError("checks must map names to checks", fix='write checks={"slide.position": function}')
    written, functions = {}, {}
    for name, check in checks.items():
        entry = dict(check) if isinstance(check, Mapping) else {"output": name, "equals": check}
        functions[name] = {key: _guarded(name, entry[key]) for key in _SIDES if callable(entry.get(key))}
        written[name] = entry | dict.fromkeys(functions[name], 0)
    return model.with_changes(checks=None).with_changes(checks=written), functions


def _guarded(name: str, function: Callable[[Result], Any]) -> Side:
    def side(run: Result) -> np.ndarray | float:
        value = function(run)
        values = np.asarray(value)
        if values.dtype.kind not in "fiub" or values.shape not in ((), run.time.shape):
            given = f"an array of shape {values.shape}" if values.ndim else repr(value)
            raise InputError(
                f"the function of check '{name}' gave {given} for a run of {len(run.time)} rows",
                fix="return one real number, or one for each row of the result that the function is given",
            )
        return values.astype(float) if values.ndim else float(values)

    return side


def _quantity(check: Check, written: Mapping[str, Any]) -> str:
    text = written.get(check.name, {}).get("output")
    return text if isinstance(text, str) else to_text(check.output)


def _side(model: Model, expression: Expression) -> Side:
    if _varies(model, expression):
        return lambda run: run.evaluate(expression)
    return lambda run: run.measure(expression)


def _varies(model: Model, node: Expression) -> bool:
    if isinstance(node, Name):
        return node.name not in model.measures
    return not is_reduction(node) and any(_varies(model, child) for child in children(node))


def _compare(blank: Comparison, check: Check, run: Result, sides: Mapping[str, Side]) -> Comparison:
    with np.errstate(all="ignore"):
        values = {key: side(run) for key, side in sides.items()}
        truth = values["output" if check.kind == "estimate" else "equals"]
        finite = np.extract(np.isfinite(truth), truth)
        scale = float(np.abs(finite).max(initial=0.0))
        worst = {key: _worst(run, sides, values, key, scale) for key in sides if key != "output"}
    curves = None
    if any(np.ndim(value) for value in values.values()):
        rows = {key: np.broadcast_to(value, run.time.shape) for key, value in values.items()}
        curves = Curves(run.time, rows["equals"], rows["output"], rows.get("printed"))
    outcome = replace(
        blank,
        worst=worst["equals"],
        printed=worst.get("printed"),
        scale=scale,
        bound=_bound(check, scale),
        curves=curves,
    )
    return replace(outcome, fault=_fault(outcome))


def _worst(
    run: Result, sides: Mapping[str, Side], values: Mapping[str, Any], key: str, scale: float
) -> Worst:
    reference, simulation = np.broadcast_arrays(values[key], values["output"])
    if reference.ndim == 0:
        return Worst(float(reference), float(simulation))
    errors = np.abs(simulation - reference)
    if len(errors) < 2 or not np.isfinite(errors).all() or errors.max() <= _ROUNDING * scale:
        return worst_row(run, reference, simulation)
    # A side that is one number keeps it: a function would give another for the few rows of a close look.
    pair = [sides[k] if np.ndim(values[k]) else (lambda _, k=k: values[k]) for k in (key, "output")]
    return worst_between_rows(run, pair[0], pair[1], errors)


def _bound(check: Check, scale: float) -> float | None:
    if check.kind == "estimate":
        return None
    return (check.relative or 0.0) * scale if check.within is None else check.within


def _fault(outcome: Comparison) -> str:
    if not np.isfinite(outcome.reference):
        return "The reference has no value there."
    if not np.isfinite(outcome.simulation):
        return "The simulated quantity has no value there."
    if outcome.bound == 0 and outcome.scale == 0 and outcome.error > 0:
        return "The reference is zero, so a relative bound allows nothing; give `within`."
    return ""
