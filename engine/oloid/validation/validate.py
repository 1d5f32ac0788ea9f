"""The entry point: a model against its checks, a table of curves, or PyBullet."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from oloid.analysis.results.result import Result
from oloid.analysis.results.simulation import simulate
from oloid.errors import InputError, Location
from oloid.model.data_files.tables import DataTable
from oloid.model.model import Model
from oloid.model.spelling import did_you_mean
from oloid.validation.checks import Runs, run_checks
from oloid.validation.comparison import Comparison, Validation

ENGINES = ("pybullet",)


def validate(
    subject: Model | Result,
    checks: Mapping[str, Any] | None = None,
    *,
    against: str | Path | DataTable | None = None,
    columns: Mapping[str, str] | None = None,
    engine: str | None = None,
    within: float | str | None = None,
    duration: float | str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Validation:
    """Compare a model, or a run of it, with references. A miss is reported, not raised.

    checks: in place of the model's own. Each is written as in a model file, but `output`, `equals` and
        `printed` may be functions of a Result. `{"slide.position": function}` is short for one check.
    against: a table of curves. `columns` maps a column's title or number to the output that it holds.
    engine: "pybullet".
    within: the bound for the table or the engine, as a share of each curve's scale: 1e-4 or "2 %".
    duration: how long to follow the table or the engine; with neither, how long to run the checks.
    """
    if not isinstance(subject, Model | Result):
        raise InputError("validate takes a model or a result", fix="call oloid.validate(oloid.load(NAME))")
    model, result = (subject, None) if isinstance(subject, Model) else (subject.model, subject)
    require_engine(engine)
    _require_references(model, checks, against, columns, engine, within)
    share = None if within is None else _share(model, within)
    seconds = None if duration is None else model.quantity(duration, "s")
    # A shorter comparison with a table or an engine must not cut short the run that the checks expect.
    runs = Runs(
        model, partial(simulate, duration=seconds if against is None and not engine else None), result
    )
    validation = Validation(())
    if engine:
        from oloid.validation.bullet.convergence import compare_with_pybullet, require_expressible

        require_expressible(model)
    chosen = simulate(model, duration=seconds) if seconds is not None and (engine or against) else result
    if against is not None:
        from oloid.validation.against_table import compare_with_table

        validation += compare_with_table(model, chosen, against, columns or {}, share)
    if engine:
        run = runs.result() if chosen is None else chosen
        validation += compare_with_pybullet(run, share, progress, whole=seconds is not None)
    return Validation((*_unfinished(result), *run_checks(runs, checks))) + validation


def require_engine(engine: str | None) -> None:
    """Fail before any work is done if the engine is unknown or not installed."""
    if engine is None:
        return
    if engine.lower() not in ENGINES:
        raise InputError(f"there is no engine '{engine}' to compare with", fix=did_you_mean(engine, ENGINES))
    from oloid.validation.bullet.world import import_pybullet

    import_pybullet()


def _require_references(
    model: Model, checks: Any, against: Any, columns: Any, engine: Any, within: Any
) -> None:
    if against is None and columns:
        raise InputError("columns are named, but there is no table", fix="give one with --against")
    if against is not None or engine is not None:
        return
    if within is not None:
        raise InputError(
            "--within is the bound for a table or an engine",
            fix="give a check its own `within` or `relative`",
        )
    if not (model.checks if checks is None else checks):
        raise InputError(
            f"{model.name} has no checks, so there is nothing to validate",
            fix="add a `checks` section, or compare it with --against TABLE or --engine pybullet",
            where=Location(model.file),
        )


def _share(model: Model, within: float | str) -> float:
    share = model.quantity(within, "1")
    if not 0 < share < 1:
        raise InputError(f"within {within} is not a share between 0 and 1", fix='write, say, 1e-4 or "2 %"')
    return share


def _unfinished(result: Result | None) -> list[Comparison]:
    """A run that stopped early cannot pass, however well its rows agree."""
    if result is None or result.status == "ok":
        return []
    return list(not_run(result.model.name, f"the run {result.status} at t = {result.end:.6g} s"))


def not_run(model: str, cause: str) -> Validation:
    """The outcome for a model that did not get to the end of its run."""
    fault = f"{cause[:1].upper()}{cause[1:]}."
    return Validation((Comparison(model, "whole run", "status", "exact", fault=fault),))
