"""Validating the models that come with Oloid: their checks, and the closed-form library."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from oloid.errors import AssemblyError, InputError, MotionError
from oloid.formats import shipped
from oloid.formats.model_file import load
from oloid.model.model import Model
from oloid.model.spelling import did_you_mean
from oloid.validation.comparison import Validation
from oloid.validation.library_checks import LIBRARY_CHECKS
from oloid.validation.longest_crank import compare_longest_crank
from oloid.validation.validate import not_run, validate


def validate_published(name: str, model: Model, **options: Any) -> Validation:
    """`validate`, and then the library, for one of the published mechanisms by its shipped name."""
    checks = {f"library: {title}": check for title, check in LIBRARY_CHECKS[name](model).items()}
    validation = validate(model, **options) + validate(model, checks, duration=options.get("duration"))
    if name == "tumbling-machine":
        validation += Validation((compare_longest_crank(model),))
    return validation


def validate_shipped(
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
    *,
    engine: str | None = None,
    within: float | str | None = None,
) -> Validation:
    """Every shipped model that has checks. The engine is run on the published mechanisms.

    An override applies to each model that has a parameter of that name. A model that then cannot be
    built or run is a failed row.
    """
    paths, overrides = shipped.files("models"), overrides or {}
    models = {name: model for name, path in paths.items() if (model := load(path)).checks}
    known = dict.fromkeys(parameter for model in models.values() for parameter in model.parameters)
    for parameter in overrides.keys() - known.keys():
        raise InputError(
            f"no shipped model has a parameter '{parameter}'", fix=did_you_mean(parameter, known)
        )
    for parameter, value in overrides.items():
        _require_readable(parameter, value, models.values())
    validation = Validation(())
    for done, (name, model) in enumerate(models.items(), 1):
        own = {key: value for key, value in overrides.items() if key in model.parameters}
        try:
            model = load(paths[name], **own) if own else model
            published = name in LIBRARY_CHECKS
            part = (
                validate_published(name, model, engine=engine, within=within)
                if published
                else validate(model)
            )
        except (InputError, AssemblyError, MotionError) as error:
            if isinstance(error, InputError) and not own:
                raise
            part = not_run(name, error.cause)
        validation += replace(part, comparisons=tuple(replace(each, model=name) for each in part))
        if progress:
            progress(done / len(models))
    return validation


def _require_readable(parameter: str, value: Any, models: Iterable[Model]) -> None:
    """A value that no model can take is a mistake in the command, not a finding."""
    refusals = []
    for model in models:
        if parameter in model.parameters:
            try:
                model.with_parameters(**{parameter: value})
            except InputError as error:
                refusals.append(error)
            else:
                return
    raise refusals[0]
