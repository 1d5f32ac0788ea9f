"""Noise in a measured table: how much there is, and a curve without it.

The curve is a quintic penalised spline (Eilers and Marx's P-spline). A cubic smoothing spline would force
the acceleration to zero at both ends, and cross-validation would follow an encoder's steps.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

LEAST_ROWS = 12
_DEGREE = 5
_PENALTY_ORDER = 3  # a parabola passes unchanged, and the gain is 1/(1 + (period/wavelength)^6)
_KNOTS_PER_PERIOD = 8
_SHORTEST_PERIOD = 2.0  # in rows
_PERIOD_RATIO = 1.25
_NOISE_ORDER = 6
_RESIDUAL_MARGIN = 1.1
_SETTLED = 0.025  # the relative change of the acceleration from one period to the next
_MOST_REMOVED = 0.02  # of the range
_UNCERTAIN = 0.05  # the same change, where it deserves a warning
_MORE_THAN_NOISE = 1.5
_UNSEEN = 1e-4  # of the range
_WIDESPREAD = 0.25  # of the rows; a corner is rough too, but only in a few
_STEPS_ALONE = 0.7  # a share of noise that corners cannot reach
_NEGLIGIBLE = 0.01  # of speed²/range


class _Fit(NamedTuple):
    period: float
    values: np.ndarray
    acceleration: np.ndarray
    residual: float


def smoothed(x: np.ndarray, y: np.ndarray, period: float, periodic: bool) -> np.ndarray:
    """The values without their ripples that are shorter than `period`."""
    return _fit(x, y, period, periodic).values


def automatic_period(x: np.ndarray, y: np.ndarray, periodic: bool) -> tuple[float, str]:
    """The period at which the acceleration changes least, of those that take away no more than the noise.

    With it comes any reason to doubt the result.
    """
    noise, span = noise_size(x, y), x[-1] - x[0]
    best = fit = _fit(x, y, _SHORTEST_PERIOD * span / (len(x) - 1), periodic)
    least, settled = math.inf, False
    while fit.period < 2 * span:
        coarser = _fit(x, y, fit.period * _PERIOD_RATIO, periodic)
        change = _rms(coarser.acceleration - fit.acceleration)
        # A filtered sensor has more noise than neighbouring rows show, so go on while that helps.
        beyond = fit.residual > _RESIDUAL_MARGIN * noise and least < math.inf
        if beyond and (settled or change > least or fit.residual > _MOST_REMOVED * np.ptp(y)):
            break
        if change < least:
            best, least, settled = fit, change, change < _SETTLED * _rms(fit.acceleration)
        fit = coarser
    size = _rms(best.acceleration)
    if _is_negligible(least, x, best.values):
        return best.period, ""
    if least > _UNCERTAIN * size:
        return best.period, f"and a quarter more would change the accelerations by {100 * least / size:.0f} %"
    if best.residual > max(_MORE_THAN_NOISE * noise, _UNSEEN * np.ptp(y)):
        return best.period, "which are larger than the noise, and may be a real vibration"
    return best.period, ""


def _is_negligible(acceleration: float, x: np.ndarray, y: np.ndarray) -> bool:
    return bool(acceleration * np.ptp(y) <= _NEGLIGIBLE * _rms(np.diff(y) / np.diff(x)) ** 2)


def noise_size(x: np.ndarray, y: np.ndarray) -> float:
    """The standard deviation, from high differences of neighbouring rows or from the size of a digit."""
    windows = np.lib.stride_tricks.sliding_window_view
    xs, ys = windows(x, _NOISE_ORDER + 1), windows(y, _NOISE_ORDER + 1)
    xs = (xs - xs[:, :1]) / (xs[:, -1:] - xs[:, :1])
    weights = np.ones(xs.shape)
    for index in range(_NOISE_ORDER + 1):
        gaps = xs - xs[:, index : index + 1]
        gaps[:, index] = 1
        weights /= gaps
    scatter = _rms((weights * (ys - ys[:, :1])).sum(axis=1) / np.linalg.norm(weights, axis=1))
    return max(scatter, _resolution(y) / math.sqrt(12))


def noise_share(x: np.ndarray, y: np.ndarray) -> float:
    """The share of the acceleration's mean square that is noise; zero where that cannot be told."""
    speed = np.diff(y) / np.diff(x)
    acceleration = 2 * np.diff(speed) / (x[2:] - x[:-2])
    if not _rms(acceleration):
        return 0.0
    # White noise grows by a known factor with each difference, while a smooth motion dies away.
    growth = math.sqrt(math.comb(2 * _NOISE_ORDER, _NOISE_ORDER) / math.comb(4, 2))
    rough = np.diff(acceleration, _NOISE_ORDER - 2) / growth
    share = (_rms(rough) / _rms(acceleration)) ** 2
    widespread = np.mean(np.abs(rough) > 0.1 * _rms(rough)) > _WIDESPREAD
    negligible = _is_negligible(_rms(rough), x, y)
    return min(share, 1.0) if (widespread or share > _STEPS_ALONE) and not negligible else 0.0


def _resolution(y: np.ndarray) -> float:
    """The step of an encoder that moves by less than one in a row."""
    steps = np.abs(np.diff(y))
    moves = steps[steps > 0]
    if len(moves) < LEAST_ROWS or len(moves) == len(steps):
        return 0.0
    counts = moves / moves.min()
    return float(moves.min()) if np.mean(np.abs(counts - counts.round()) < 0.2) > 0.9 else 0.0


def _fit(x: np.ndarray, y: np.ndarray, period: float, periodic: bool) -> _Fit:
    from scipy import sparse
    from scipy.interpolate import BSpline
    from scipy.linalg import solveh_banded

    along, span = x - x[0], x[-1] - x[0]
    xs, ys = along, y
    if periodic:  # among copies of itself, the table has no ends
        copies = 1 + math.ceil(4 * min(period / span, 3))
        xs = np.concatenate([along[:-1] + copy * span for copy in range(-copies // 2, copies // 2 + 2)])
        ys = np.resize(y[:-1], len(xs))
    length = xs[-1] - xs[0]
    period = min(max(period, length / len(xs)), 4 * length)
    # Knots in step with the period keep the equations well conditioned, however many rows there are.
    pieces = min(math.ceil(_KNOTS_PER_PERIOD * length / period), 2 * len(xs))
    spacing = length / pieces
    knots = xs[0] + spacing * np.arange(-_DEGREE, pieces + _DEGREE + 1)
    basis = BSpline.design_matrix(xs, knots, _DEGREE, extrapolate=True)
    signs = [(-1.0) ** index * math.comb(_PENALTY_ORDER, index) for index in range(_PENALTY_ORDER + 1)]
    size = basis.shape[1]
    differences = sparse.diags_array(signs, offsets=range(len(signs)), shape=(size - _PENALTY_ORDER, size))
    # A ripple of that period costs as much in the penalty as in the residual, so half of it stays.
    seen, bent = np.sinc(spacing / period) ** (_DEGREE + 1), 2 * math.sin(math.pi * spacing / period)
    stiffness = len(xs) / pieces * (seen / bent**_PENALTY_ORDER) ** 2
    matrix = basis.T @ basis + stiffness * (differences.T @ differences)
    bands = np.array([np.pad(matrix.diagonal(band), (0, band)) for band in range(_DEGREE + 1)])
    mean = ys.mean()
    curve = BSpline(knots, solveh_banded(bands, basis.T @ (ys - mean), lower=True) + mean, _DEGREE)
    values = curve(along)
    if periodic:
        values[-1] = values[0]
    return _Fit(period, values, curve(along, 2), _rms(values - y))


def _rms(values: np.ndarray) -> float:
    return math.sqrt(np.mean(np.square(values)))
