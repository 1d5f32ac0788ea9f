"""Overlay and error plots of a validation."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from oloid.errors import InputError
from oloid.validation.comparison import Comparison, Validation
from oloid.visual.plots.figure_style import (
    BAD,
    GOOD,
    INK,
    MUTED,
    PALETTE,
    axis_label,
    new_figure,
    plain,
    save_figure,
)

_REFERENCE_LABELS = {
    "table": "table",
    "engine": "PyBullet",
    "misprint": "corrected formula",
    "estimate": "estimate",
}
_VERDICT_COLORS = {"pass": GOOD, "FAIL": BAD, "estimate": PALETTE[4]}
_FLOOR = 1e-17  # where an error of zero is drawn on a logarithmic axis


def comparison_figure(comparison: Comparison) -> Figure:
    """Both curves above, and their difference below with the band that it must stay in."""
    curves, unit = comparison.curves, comparison.unit
    if curves is None:
        raise InputError(f"check '{comparison.name}' compares two numbers, so it has no curves to plot")
    figure, (overlay, error) = new_figure(2, 1, size=(8, 5.6), sharex=True, height_ratios=(3, 2))
    label = _REFERENCE_LABELS.get(comparison.kind, "formula")
    overlay.plot(curves.time, curves.simulation, color=PALETTE[5], linewidth=3.5, label="Oloid")
    overlay.plot(curves.time, curves.reference, color=INK, linewidth=1.1, linestyle=(0, (4, 3)), label=label)
    if curves.printed is not None:
        overlay.plot(curves.time, curves.printed, color=PALETTE[1], linewidth=1.4, label="as printed")
    overlay.set_ylabel(axis_label(comparison.quantity[:45], unit))
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    overlay.set_title(plain(f"{comparison.model}: {comparison.name}"), loc="left", color=INK, fontsize=11)
    color = _VERDICT_COLORS[comparison.verdict]
    overlay.set_title(comparison.verdict, loc="right", color=color, fontsize=11, fontweight="bold")
    error.plot(curves.time, curves.simulation - curves.reference, color=PALETTE[0], linewidth=1)
    if comparison.time is not None:
        error.plot(comparison.time, comparison.simulation - comparison.reference, "o", color=color)
    if comparison.bound is not None:
        error.set_title(f"allowed: ±{comparison.bound:.1e}", loc="right", color=MUTED, fontsize=9)
        if not comparison.bound > 20 * comparison.error:  # a far wider band would flatten the curve
            error.axhspan(-comparison.bound, comparison.bound, color=GOOD, alpha=0.12, linewidth=0)
    error.set_xlabel(axis_label("time", "s"))
    error.set_ylabel(axis_label("Oloid − reference", unit))
    return figure


def summary_figure(comparisons: list[Comparison]) -> Figure:
    """Each comparison's relative error beside its bound, single numbers included."""
    figure, (axes,) = new_figure(size=(8, 1.6 + 0.26 * len(comparisons)))
    marks: dict[str, list[tuple[float, int]]] = {}
    for row, comparison in enumerate(comparisons):
        printed = comparison.printed.error if comparison.printed else None
        sizes = {comparison.verdict: comparison.error, "allowed": comparison.bound, "as printed": printed}
        for label, size in sizes.items():
            if size is not None and math.isfinite(size):
                marks.setdefault(label, []).append((max(size / (comparison.scale or 1.0), _FLOOR), row))
    styles = {"allowed": ("|", MUTED), "as printed": ("x", PALETTE[1])}
    for label, places in marks.items():
        marker, color = styles.get(label) or ("o", _VERDICT_COLORS[label])
        axes.plot(*zip(*places, strict=True), marker, color=color, markeredgewidth=1.5, label=label)
    axes.set_yticks(range(len(comparisons)), [plain(comparison.name[:50]) for comparison in comparisons])
    for tick, comparison in zip(axes.get_yticklabels(), comparisons, strict=True):
        tick.set_color(INK if comparison.passed else BAD)
    axes.set_ylim(len(comparisons) - 0.4, -0.6)
    axes.set_xlabel("largest error, relative to the reference")
    axes.set_title(plain(comparisons[0].model), loc="left", color=INK, fontsize=11)
    if marks:
        axes.set_xscale("log")
        figure.legend(loc="outside lower center", ncols=5, frameon=False)
    return figure


def write_plots(
    validation: Validation,
    folder: str | Path,
    progress: Callable[[float], None] | None = None,
    inputs: Sequence[Path] = (),
) -> list[Path]:
    """A summary for each model and a PNG for each pair of curves; with several models, a folder for each."""
    models = dict.fromkeys(comparison.model for comparison in validation)
    paths: list[Path] = []
    total = len(models) + sum(comparison.curves is not None for comparison in validation)

    def save(figure: Figure, place: Path, name: str) -> None:
        path = place / f"{_file_name(name)}.png"
        if str(path).casefold() in (str(taken).casefold() for taken in paths):
            path = path.with_stem(f"{path.stem}-{len(paths)}")
        save_figure(figure, path, inputs)
        paths.append(path)
        if progress:
            progress(len(paths) / total)

    for model in models:
        place = Path(folder) / _file_name(model) if len(models) > 1 else Path(folder)
        comparisons = [comparison for comparison in validation if comparison.model == model]
        save(summary_figure(comparisons), place, "summary")
        for comparison in comparisons:
            if comparison.curves is not None:
                save(comparison_figure(comparison), place, comparison.name)
    return paths


def _file_name(name: str) -> str:
    return re.sub(r"\W+", "-", name).strip("-")[:60] or "check"
