"""The (λ, δ) plane of a slider-crank synthesis, beside the mechanism that was chosen in it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Rectangle

from oloid.design import slider_crank_extremes as extremes
from oloid.design.synthesis import SliderCrank, amount, usage, words
from oloid.visual.plots.figure_style import BAD, INK, MUTED, PALETTE, new_figure, style_axes

_REGION = "#cfe9df"
_GRID = 110


def region_figure(design: SliderCrank) -> Figure:
    figure, (plane, side) = new_figure(1, 2, size=(11.5, 6.2), width_ratios=(6, 5))
    handles = _draw_region(plane, design) + _draw_choice(plane, design)
    plane.set(xlim=(0, 1), ylim=(0, 1), xlabel="λ = crank / rod", ylabel="δ = offset / rod", aspect="equal")
    title = f"Slider-cranks with a stroke of {amount('stroke', design.stroke)}"
    plane.set_title(title, loc="left", color=INK, fontweight="bold")
    key, sketch = (figure.add_subplot(cell) for cell in side.get_subplotspec().subgridspec(2, 1))  # type: ignore
    side.remove()
    key.axis("off")
    key.legend(handles=handles, frameon=False, fontsize=9, loc="upper left", borderaxespad=0)
    _draw_mechanism(sketch, design)
    return figure


def _draw_region(axes: Axes, design: SliderCrank) -> list[Any]:
    # A grid that fills the triangle λ + δ < 1 exactly, in which the crank turns fully.
    crank, share = np.meshgrid(np.linspace(0.001, 0.999, _GRID), np.linspace(0, 0.999, _GRID))
    offset = share * (1 - crank)
    true = usage(design.stroke, design.limits, extremes.true_extremes(crank, offset, zooms=2))
    estimated = usage(design.stroke, design.limits, extremes.estimated_extremes(crank, offset))
    worst, worst_estimate = (np.max([0 * crank, *shares.values()], axis=0) for shares in (true, estimated))
    axes.contourf(crank, offset, worst, levels=[-1, 1], colors=[_REGION])
    axes.fill([1, 1, 0], [0, 1, 1], color="#f3f4f6", zorder=1)
    axes.text(0.72, 0.72, "The crank cannot\nturn fully", color=MUTED, ha="center", va="center")
    handles: list[Any] = [Patch(color=_REGION, label="Every limit holds")]
    for (name, shares), color in zip(true.items(), PALETTE, strict=False):
        crosses = _draw_boundary(axes, crank, offset, shares, colors=[color], linewidths=1.4)
        remark = "" if crosses else " (never met)" if shares.min() > 1 else " (always met)"
        label = f"{words(name).capitalize()} ≤ {amount(name, design.limits[name])}{remark}"
        handles.append(Line2D([], [], color=color, lw=1.4, label=label))
    if _draw_boundary(axes, crank, offset, worst_estimate, colors=[INK], linewidths=1, linestyles="dotted"):
        handles.append(Line2D([], [], color=INK, lw=1, ls=":", label="The region by Akopyan's estimates"))
    return handles


def _draw_boundary(
    axes: Axes, crank: np.ndarray, offset: np.ndarray, shares: np.ndarray, **style: Any
) -> bool:
    crosses = bool(shares.min() < 1 < shares.max())
    if crosses:
        axes.contour(crank, offset, shares, levels=[1], **style)
    return crosses


def _draw_choice(axes: Axes, design: SliderCrank) -> list[Any]:
    def curve(low: float, high: float, **style: Any) -> list[Line2D]:
        crank = np.linspace(low, high, 400)
        return axes.plot(crank, extremes.offset_for(crank, design.theta), color=INK, clip_on=False, **style)

    least = math.tan(design.theta / 2) ** 2 + 1e-6
    handles = curve(least, 1, lw=1, ls="--", label=f"θ = {amount('theta', design.theta)}")
    if design.feasible_crank_ratios:
        handles += curve(*design.feasible_crank_ratios, lw=3, label="Feasible at this θ")
    role = "Chosen" if design.feasible_crank_ratios else "Closest"
    point = design.crank_ratio, design.offset_ratio
    label = f"{role}: λ = {point[0]:.4g}, δ = {point[1]:.4g}" + (" (fails)" if design.problems else "")
    marker = "X" if design.problems else "o"
    return handles + axes.plot(*point, marker, ms=10, color=BAD, mec="white", clip_on=False, label=label)


def _draw_mechanism(axes: Axes, design: SliderCrank) -> None:
    a, b, e = design.crank, design.rod, design.offset
    style_axes(axes)
    inner, outer = (math.sqrt(reach**2 - e**2) for reach in (b - a, b + a))
    for end, pin_reach in ((inner, -a / (b - a)), (outer, a / (b + a))):
        pin = (end * pin_reach, -e * pin_reach)
        axes.plot([0, pin[0], end], [0, pin[1], -e], "o-", color="#b8c0ca", lw=1.2, ms=4, mfc="white")
    pin = (0.5 * a, math.sqrt(0.75) * a)
    slider = pin[0] + math.sqrt(b**2 - (pin[1] + e) ** 2)
    block = 0.04 * (a + b)
    axes.add_patch(Circle((0, 0), a, fill=False, color="#b8c0ca", ls="--", lw=0.8))
    axes.plot([inner - 2 * block, outer + 2 * block], [-e - 0.6 * block] * 2, color=MUTED, lw=1.5)
    axes.add_patch(Rectangle((slider - block, -e - 0.6 * block), 2 * block, 1.2 * block, color=PALETTE[2]))
    axes.plot([0, pin[0]], [0, pin[1]], color=PALETTE[1], lw=4)
    axes.plot([pin[0], slider], [pin[1], -e], color=PALETTE[0], lw=4)
    axes.plot([0, pin[0], slider], [0, pin[1], -e], "o", color=INK, mfc="white")
    axes.set_title(f"a = {a:.5g} m,  b = {b:.5g} m,  e = {e:.5g} m", loc="left", fontsize=10, color=INK)
    axes.set_xlabel("x [m]")
    axes.set_aspect("equal", adjustable="datalim")
