"""Figures of sweeps, optimisations and tolerance studies."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from oloid.studies.curves import Curve, curve_family, curves_before_and_after
from oloid.studies.designs import Grid, OneAtATime
from oloid.studies.trial import STATUSES
from oloid.studies.wording import handy_unit, value_text
from oloid.visual.plots.figure_style import BAD, GOOD, INK, MUTED, PALETTE, axis_label, new_figure, plain

if TYPE_CHECKING:
    from oloid.studies.optimizing import Optimum
    from oloid.studies.rows import Rows
    from oloid.studies.sweeping import Sweep
    from oloid.studies.tolerancing import ToleranceStudy

_FEWEST_CONTOURED = 10
_STATUS_COLORS = dict(zip(STATUSES, (GOOD, "#e58f86", "#aab1ba", "#b9a3d9", "#e3c877"), strict=True))
_SHADES = ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 256)))  # the last yellow is lost on white
_MOST_MEASURES, _MOST_POINTS, _MOST_BARS = 12, 5000, 12
_PANEL_POINTS = 300  # about a panel's width
_LEAST_MAP_SIDE = 4  # a narrower grid reads better as lines


def sweep_figure(sweep: Sweep) -> Figure:
    """Maps for a grid of two parameters; else each measure against each parameter."""
    designs = sweep._designs
    measures = sweep.measures[:_MOST_MEASURES] or ["status"]
    grid = dict(zip(sweep.parameters, designs.shape, strict=True)) if isinstance(designs, Grid) else {}
    moving = [name for name in sweep.parameters if grid.get(name, 2) > 1] or sweep.parameters[:1]
    if len(moving) == 2 and grid and min(grid[name] for name in moving) >= _LEAST_MAP_SIDE:
        figure, panels = _panels(len(measures), (5.6, 4.3))
        for axes, measure in zip(panels, measures, strict=True):
            _map(axes, sweep, measure, {name: grid[name] for name in moving})
    elif len(moving) == 2 and grid and sweep.measures:
        figure, panels = _panels(len(measures), (5.6, 3.6))
        for axes, measure in zip(panels, measures, strict=True):
            _lines(axes, sweep, measure, *sorted(moving, key=grid.__getitem__))
    else:
        joined = isinstance(designs, OneAtATime) or (bool(grid) and len(moving) == 1)
        figure = _matrix(sweep, measures, moving, joined)
    _status_legend(figure, [status for status in sweep.counts if status != "ok" or not sweep.measures])
    return _titled(figure, sweep.model.name)


def family_figure(sweep: Sweep, curves: str, x: str | None) -> Figure:
    families = curve_family(sweep, curves, x)
    figure, panels = _panels(len(families), (5.4, 3.6) if len(families) > 1 else (8.5, 5.0))
    for axes, family in zip(panels, families, strict=True):
        if family.parameter is None:
            colors = [PALETTE[index % len(PALETTE)] for index in range(len(family.curves))]
        else:
            values, label = _shown(np.array(family.values), family.parameter, sweep.units[family.parameter])
            shades = ScalarMappable(Normalize(*(_limits(values) if len(values) else (0, 1))), _SHADES)
            colors = shades.to_rgba(values).tolist() if len(values) else []
            figure.colorbar(shades, ax=axes, label=label).outline.set_visible(False)  # type: ignore[operator]
        styles = [{"color": color, "linewidth": 1.3} for color in colors]
        nominal = {"color": INK, "linestyle": "--", "linewidth": 1.4}
        _curves(axes, family.curves + family.nominal, styles + [nominal] * len(family.nominal))
    handles, labels = panels[0].get_legend_handles_labels()
    if handles:
        columns = 1 if len(sweep.parameters) > 3 else 2
        figure.legend(handles, labels, loc="outside lower center", frameon=False, fontsize=9, ncols=columns)
    return _titled(figure, sweep.model.name)


def optimum_figure(best: Optimum) -> Figure:
    pairs = curves_before_and_after(best)
    figure, panels = _panels(len(pairs) + 2, (5.6, 3.5), columns=2)
    for axes, pair in zip(panels, pairs, strict=False):
        styles: dict[str, dict[str, Any]] = {
            "before": {"color": MUTED, "linestyle": "--"},
            "after": {"color": PALETTE[0], "linewidth": 2},
        }
        _curves(axes, pair, [styles[curve.label] for curve in pair])
        axes.legend(frameon=False, fontsize=9)
    _bounds(panels[-2], best)
    objective = best._trial.quantities[0]
    tried, values = np.transpose([*best._history, (best.evaluations, best.objective)])
    values, label = _shown(np.append(values, best.before.objective), objective.name, objective.unit)
    panels[-1].step(
        tried, values[:-1], where="post", color=PALETTE[0], label="best that meets the constraints"
    )
    if np.isfinite(values[-1]):
        panels[-1].axhline(values[-1], color=MUTED, linestyle="--", label="before")
    panels[-1].set(xlabel="designs tried", ylabel=label)
    panels[-1].legend(frameon=False, fontsize=9)
    before, after = (
        value_text(value, objective.unit, 5) for value in (best.before.objective, best.objective)
    )
    change = f"from {before} to {after}" if math.isfinite(best.before.objective) else after
    return _titled(figure, f"{best.model.name}\n{objective.name} {change.replace('^2', '²')}")


def tolerance_figure(study: ToleranceStudy) -> Figure:
    measures = study.measures[:_MOST_MEASURES] if study.shares["ok"] else []
    if measures:
        figure, panels = new_figure(len(measures), 2, size=(11, 0.8 + 2.7 * len(measures)))
    else:
        figure, panels = new_figure(size=(7, 3))
        shares = [100 * share for share in study.shares.values()]
        bars = panels[0].barh(STATUSES, shares, color=list(_STATUS_COLORS.values()))
        panels[0].bar_label(bars, fmt="%.3g %%", padding=3, fontsize=9)
        panels[0].set(xlabel="share of the builds [%]", xlim=(0, 110), ylim=(len(STATUSES) - 0.5, -0.5))
    for row, measure in enumerate(measures):
        _histogram(panels[2 * row], study, measure)
        _effects(panels[2 * row + 1], study, measure)
    shares_text = ", ".join(f"{study.shares[status]:.1%} {status}" for status in study.counts)
    return _titled(figure, f"{study.model.name}\n{len(study):,} builds: {shares_text}")


def _matrix(sweep: Sweep, measures: list[str], parameters: list[str], joined: bool) -> Figure:
    size = max(7.5, 1.2 + 2.7 * len(parameters)), max(4.2, 1.3 + 2.4 * len(measures))
    figure, panels = new_figure(len(measures), len(parameters), size=size, sharex="col", sharey="row")
    for column, parameter in enumerate(parameters):
        rows = sweep._rows_of(parameter)
        if len(rows) > _MOST_POINTS:
            rows = np.sort(np.random.default_rng(0).choice(rows, _MOST_POINTS, replace=False))
        x, x_label = _column(sweep, parameter)
        rows = rows[np.argsort(x[rows], kind="stable")]
        for axes, measure in zip(panels[column :: len(parameters)], measures, strict=True):
            if measure == "status":
                axes.set_yticks([])
            else:
                y, y_label = _column(sweep, measure)
                style = (
                    {"marker": "o" if len(rows) < 60 else "", "markersize": 3.5}
                    if joined
                    else _dots(len(rows))
                )
                axes.plot(x[rows], y[rows], color=PALETTE[0], **style)
                axes.set_ylabel(y_label if column == 0 else "")
                if not joined and column == 0 and np.isfinite(y).any():
                    _leave_out_outliers(axes, y)
            _mark_statuses(axes, x[rows], sweep["status"][rows], with_ok=measure == "status")
        axes.set_xlabel(x_label)
    return figure


def _dots(count: int) -> dict[str, Any]:
    return {"linestyle": "", "marker": "o", "markersize": 4 if count < 300 else 2, "alpha": 0.6, "mew": 0}


def _leave_out_outliers(axes: Axes, values: np.ndarray) -> None:
    low, high = _usual_limits(values)
    if low > np.nanmin(values) or high < np.nanmax(values):
        axes.set_ylim(low - 0.12 * (high - low), high + 0.04 * (high - low))
        beyond = np.count_nonzero((values < low) | (values > high))
        axes.set_title(f"{beyond:,} more lie off the scale", loc="left", fontsize=8, color=MUTED)


def _mark_statuses(axes: Axes, x: np.ndarray, statuses: np.ndarray, with_ok: bool = False) -> None:
    """As lines up the whole panel, which cannot be read as values; in rows where there is no measure."""
    transform = axes.get_xaxis_transform()
    for level, (status, color) in enumerate(_STATUS_COLORS.items()):
        own = x[statuses == status]
        if len(own) and with_ok:
            style: dict[str, Any] = {"marker": "x" if len(x) < 300 else "|", "markersize": 5, "mew": 1.4}
            axes.plot(
                own,
                np.full(len(own), 0.85 - 0.17 * level),
                linestyle="",
                color=color,
                transform=transform,
                **style,
            )
        elif len(own) and status != "ok":
            width = min(max(_PANEL_POINTS / 3 / len(np.unique(x)), 0.3), 6)
            axes.vlines(
                np.unique(own), 0, 1, color, transform=transform, linewidth=width, alpha=0.55, zorder=0.5
            )


def _lines(axes: Axes, sweep: Sweep, measure: str, family: str, along: str) -> None:
    (x, x_label), (y, y_label) = _column(sweep, along), _column(sweep, measure)
    for value in np.unique(sweep[family]):
        rows = np.flatnonzero(sweep[family] == value)
        rows = rows[np.argsort(x[rows])]
        label = plain(f"{family} = {value_text(value, sweep.units[family])}")
        axes.plot(x[rows], y[rows], marker="o" if len(rows) < 60 else "", markersize=3.5, label=label)
    _mark_statuses(axes, x, sweep["status"])
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.legend(frameon=False, fontsize=9)


def _map(axes: Axes, sweep: Sweep, measure: str, sides: dict[str, int]) -> None:
    (x, x_label), (y, y_label) = (_column(sweep, name) for name in sides)
    order = np.lexsort((y, x)).reshape(tuple(sides.values())).T
    x, y = x[order[0]], y[order[:, 0]]
    codes = np.zeros(order.shape)
    for code, status in enumerate(STATUSES):
        codes[sweep["status"][order] == status] = code
    shades = ListedColormap(list(_STATUS_COLORS.values()))
    shown = codes if measure == "status" else np.ma.masked_equal(codes, 0)
    axes.pcolormesh(x, y, shown, cmap=shades, vmin=-0.5, vmax=len(STATUSES) - 0.5, rasterized=True)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(False)
    if measure == "status" or not np.isfinite(sweep[measure]).any():
        return
    values, label = _column(sweep, measure)
    low, high = _usual_limits(values)
    cells = np.ma.masked_invalid(values[order])
    mesh = axes.pcolormesh(x, y, cells, cmap="viridis", vmin=low, vmax=high, rasterized=True)
    ends = ("neither", "min", "max", "both")[int(cells.min() < low) + 2 * int(cells.max() > high)]
    bar = axes.figure.colorbar(mesh, ax=axes, label=label, extend=ends)
    bar.outline.set_visible(False)  # type: ignore[operator]
    levels = [level for level in MaxNLocator(8).tick_values(low, high) if low < level < high]
    # On a coarse grid, contours break into scraps that cut across the cells.
    if (
        min(cells.shape) >= _FEWEST_CONTOURED
        and levels
        and cells.min() < levels[0]
        and levels[-1] < cells.max()
    ):
        bar.add_lines(axes.contour(x, y, cells, levels, colors="white", linewidths=0.7))
        bar.set_ticks(levels)


def _curves(axes: Axes, curves: Sequence[Curve], styles: Sequence[dict[str, Any]]) -> None:
    if not curves:
        axes.text(0.5, 0.5, "no design runs", ha="center", color=BAD, transform=axes.transAxes)
        return
    (x_name, x_unit), (y_name, y_unit) = curves[0].x_heading, curves[0].y_heading
    x, x_label = _shown(np.array([curve.x for curve in curves]), x_name, x_unit)
    y, y_label = _shown(np.array([curve.y for curve in curves]), y_name, y_unit)
    for index, (curve, style) in enumerate(zip(curves, styles, strict=True)):
        axes.plot(x[index], y[index], label=plain(curve.label) or None, **style)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.margins(x=0.01)
    if x_unit == "rad":
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 3, 6, 9, 10]))


def _bounds(axes: Axes, best: Optimum) -> None:
    """Where each parameter was and is, between its bounds."""
    for row, (name, low, high, *_) in enumerate(best._ranges):
        unit = best.model.parameter_units.get(name, "")
        old, new = (
            (values[name] - low) / (high - low) for values in (best.before.parameters, best.parameters)
        )
        axes.plot([0, 1], [row, row], color="#cfd5dc", linewidth=4, solid_capstyle="round")
        if 0 <= old <= 1:
            axes.plot(old, row, "o", color=MUTED, markerfacecolor="white", markersize=8)
        axes.plot(new, row, "o", color=PALETTE[0], markersize=6)
        for place, value, side, color in ((-0.04, low, "right", MUTED), (1.04, high, "left", MUTED)):
            axes.text(place, row, value_text(value, unit, 4), ha=side, va="center", fontsize=8, color=color)
        text = value_text(best.parameters[name], unit, 5)
        above: dict[str, Any] = {"xytext": (0, 7), "textcoords": "offset points", "ha": "center"}
        axes.annotate(text, (new, row), fontsize=8, color=PALETTE[0], **above)
    axes.set_yticks(range(len(best._ranges)), [plain(each.name) for each in best._ranges])
    axes.set(xlim=(-0.25, 1.25), ylim=(len(best._ranges) - 0.5, -0.7), xticks=[])
    axes.set_xlabel("before (○) and after (●), between the bounds")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.grid(False)


def _histogram(axes: Axes, study: ToleranceStudy, measure: str) -> None:
    values, label = _shown(
        np.append(study[measure], study.spreads[measure].nominal), measure, study.units[measure]
    )
    builds = values[:-1][np.isfinite(values[:-1])]
    if len(builds):
        axes.hist(
            builds, min(40, 3 + math.isqrt(len(builds))), range=_limits(builds), color=PALETTE[0], rwidth=0.92
        )
    axes.axvline(values[-1], color=INK, linestyle="--", linewidth=1.2, label="nominal")
    axes.set(xlabel=label, ylabel="builds")
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.locator_params(axis="x", nbins=6)
    axes.legend(frameon=False, fontsize=9)


def _effects(axes: Axes, study: ToleranceStudy, measure: str) -> None:
    effects = study.effects(measure)
    names = sorted(effects, key=lambda name: -abs(np.nan_to_num(effects[name], nan=np.inf)))[:_MOST_BARS]
    factor, unit = handy_unit(study.units[measure], study.spreads[measure].nominal)
    sizes = np.array([effects[name] for name in names]) * factor
    labels = [plain(f"{name} +{value_text(study.tolerances[name], study.units[name], 3)}") for name in names]
    axes.barh(labels, np.nan_to_num(sizes), 0.65, color=[PALETTE[int(size < 0)] for size in sizes])
    for row in np.flatnonzero(np.isnan(sizes)).tolist():
        axes.text(0, row, " does not run", color=BAD, va="center", fontsize=9)
    axes.axvline(0, color=MUTED, linewidth=0.8)
    axes.set(xlabel=axis_label(f"change in {measure}", unit), ylim=(len(names) - 0.5, -0.5))
    axes.locator_params(axis="x", nbins=6)


def _panels(count: int, size: tuple[float, float], columns: int = 3) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, columns)
    rows = math.ceil(count / columns)
    figure, panels = new_figure(rows, columns, size=(max(7.0, size[0] * columns), 0.8 + size[1] * rows))
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def _column(rows: Rows, name: str) -> tuple[np.ndarray, str]:
    return _shown(rows[name], name, rows.units[name])


def _shown(values: np.ndarray, name: str, unit: str) -> tuple[np.ndarray, str]:
    finite = np.abs(values[np.isfinite(values)])
    factor, shown = handy_unit(unit, float(np.median(finite)) if len(finite) else 0.0)
    return values * factor, textwrap.fill(axis_label(name, shown), 32, break_long_words=False)


def _limits(values: np.ndarray) -> tuple[float, float]:
    """Widened where the values differ only by rounding."""
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    return (low, high) if high - low > 1e-9 * size else (low - (1e-3 * size or 1), high + (1e-3 * size or 1))


def _usual_limits(values: np.ndarray) -> tuple[float, float]:
    """Without the few huge values next to a lock-up, which would flatten all the others."""
    values = values[np.isfinite(values)]
    low, high = _limits(values)
    first, last = np.percentile(values, (10, 90)).tolist()
    if last - first <= 1e-6 * (high - low):
        return low, high
    return max(low, first - 1.5 * (last - first)), min(high, last + 1.5 * (last - first))


def _status_legend(figure: Figure, statuses: list[str]) -> None:
    if statuses:
        patches = [Patch(color=_STATUS_COLORS[status], label=status) for status in statuses]
        figure.legend(handles=patches, loc="outside lower center", ncols=len(patches), frameon=False)


def _titled(figure: Figure, title: str) -> Figure:
    figure.suptitle(plain(title), color=INK, fontsize=12)
    return figure
