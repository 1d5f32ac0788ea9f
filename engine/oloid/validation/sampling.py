"""Finding where a simulated quantity and its reference differ most, whatever the run's `steps`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from oloid.model.mechanism.parts import JOINT_COORDINATES, Coordinate
from oloid.validation.comparison import Worst

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result
    from oloid.model.model import Model

# One side of a comparison: a value for each row of a run, or one number.
Side: TypeAlias = Callable[["Result"], "np.ndarray | float"]

_FEWEST_ROWS, _MOST_ROWS = 1440, 100_000
_ROWS_PER_TURN = 360
_PEAKS, _ZOOMS, _ZOOM_POINTS = 6, 4, 17


def coordinates(model: Model) -> dict[Coordinate, str]:
    """Every joint coordinate, with its unit."""
    return {
        Coordinate(joint.name, part): unit
        for joint in model.joints.values()
        for part, unit in JOINT_COORDINATES[joint.type].items()
    }


def turns(result: Result) -> float:
    """How many turns' worth of angle the busiest joint goes through."""
    angles = [coordinate for coordinate, unit in coordinates(result.model).items() if unit == "rad"]
    rate = max((np.abs(result[f"{angle}.velocity"]).mean() for angle in angles), default=0.0)
    return float(np.nan_to_num(rate * (result.time[-1] - result.time[0]) / (2 * math.pi)))


def resampled(result: Result) -> Result:
    """The run at a degree of its busiest joint or finer, on uneven times so that no ripple hides."""
    if len(result.time) < 2:
        return result
    dense = result.at(_uneven_times(result, _FEWEST_ROWS))
    rows = min(math.ceil(_ROWS_PER_TURN * turns(dense)), _MOST_ROWS)
    return result.at(_uneven_times(result, rows)) if rows > _FEWEST_ROWS else dense


def _uneven_times(result: Result, rows: int) -> np.ndarray:
    places = np.arange(rows + 1.0)
    places[1:-1] += np.random.default_rng(0).uniform(-0.3, 0.3, rows - 1)
    return np.interp(places, [0, rows], [result.time[0], result.time[-1]])


def worst_row(
    run: Result, reference: np.ndarray, simulation: np.ndarray, rows: np.ndarray | None = None
) -> Worst:
    """The first pair with a NaN, else the one furthest apart. `rows` places the pairs in the run."""
    with np.errstate(invalid="ignore"):
        pair = int(np.nan_to_num(np.abs(simulation - reference), nan=np.inf, posinf=np.inf).argmax())
    row = pair if rows is None else int(rows[pair])
    return Worst(float(reference[pair]), float(simulation[pair]), float(run.time[row]), _place(run, row))


def worst_between_rows(run: Result, reference: Side, simulation: Side, errors: np.ndarray) -> Worst:
    """Close in on the highest peaks of `errors`, which has a finite value for each row of `run`."""
    padded = np.r_[-1.0, errors, -1.0]
    peaks = np.flatnonzero((errors >= padded[:-2]) & (errors >= padded[2:]))
    peaks = peaks[np.argsort(-errors[peaks])[:_PEAKS]]
    first, last = run.time[0], run.time[-1]
    centres, reach = run.time[peaks], np.diff(run.time).max()
    for _ in range(_ZOOMS):
        around = np.clip(centres[:, None] + reach * np.linspace(-1, 1, _ZOOM_POINTS), first, last)
        times, rows = np.unique(around.ravel(), return_inverse=True)
        close = run.at(times)
        sides = [np.broadcast_to(side(close), times.shape) for side in (reference, simulation)]
        misses = np.abs(sides[0] - sides[1])[rows].reshape(around.shape)
        centres = around[np.arange(len(centres)), misses.argmax(axis=1)]
        reach *= 2 / (_ZOOM_POINTS - 1)
    return worst_row(close, *sides)


def _place(run: Result, row: int) -> str:
    parts = [f"{run.time[row]:.4g} s"]
    for drive in list(run.model.drives.values())[:2]:
        name = f"{drive.coordinate}.position"
        value = run[name][row]
        text = f"{math.degrees(value):.1f}°" if run.unit(name) == "rad" else f"{value:.4g} m"
        parts.append(f"{drive.coordinate} {text}")
    return ", ".join(parts)
