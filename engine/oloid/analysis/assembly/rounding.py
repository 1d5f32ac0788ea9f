"""Recognises a linkage that is within rounding of a mobile one, and finds that one."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from oloid.analysis.assembly.change_points import ChangePoint, nearest_change_point
from oloid.analysis.assembly.geometry_fit import CLOSED, GeometryFit
from oloid.analysis.assembly.posture import DOUBTFUL_PIVOT, Posture
from oloid.analysis.system.system import System
from oloid.analysis.wording import position_text
from oloid.kernels.data.tables import BALL_X

# In sizes or radians.
ROUNDING = 5e-3  # the most that is put down to it: whole millimetres on a link of 100 mm
EXACT = 5e-12
_STRIDE = 0.15, 0.35  # between the postures of a walk
_WIDEST_GAP = 3e-2  # that a walk passes
_LEAST_SUGGESTED = 1e-5

_MOST_LINKS = 200  # the fit uses dense matrices
_GAPS_PER_MISFIT = 6.0  # the joints' moves add up round a loop
_SIZES_PER_GAP, _LARGEST_NULL = 10.0, 0.08  # a singular value below both may belong to a motion
_POSTURES, _FIRST_POSTURES, _LEAST_POSTURES = 28, 4, 3
_MOST_MISSTEPS = 8  # in a row
_MOST_WALKS = 4
_NARROWER = 30.0  # times, for the next try where a walk has strayed into a gap that is no rounding
_WEAK = 0.2  # a larger singular value is far from vanishing
_WEAKER = 0.7  # than elsewhere
_MOST_LOST = 4  # of the rank, at one change point
_MOST_CHANGE_POINTS = 8
_STRAY = 5.0  # times the gaps of the best postures: a posture that is more open lies off the true motion
_MARGIN = 3.0  # times the misfit: a longer run may meet a change point that adds to it


def can_fit(system: System) -> bool:
    return bool(system.topology.closures) and system.topology.link_count <= _MOST_LINKS


def _free_ways(posture: Posture, gap: float) -> tuple[np.ndarray, np.ndarray]:
    """At the last place: the changes that the joints nearly allow, and how far they resist each."""
    _, sizes, right = np.linalg.svd(posture.dense_jacobian()[:, 1:])
    sizes = np.pad(sizes, (0, len(right) - len(sizes)))
    free = sizes < min(max(_SIZES_PER_GAP * gap, DOUBTFUL_PIVOT), _LARGEST_NULL)
    return np.pad(right[free], ((0, 0), (1, 0))) * (posture.m.column_uses > 0), sizes[free]


def _stride(posture: Posture, q: np.ndarray, change: np.ndarray) -> np.ndarray | None:
    """The least open posture about that far away, unless it is too open."""
    guess = posture.moved(q, change)
    link = int(np.argmax(np.abs(change) * (posture.m.links["kind"] < BALL_X)))
    there = posture.close(guess, {link: guess[link]} if link else {}, least_gain=1e-3)[0]
    there, closed = posture.close(there, {}, least_gain=1e-3)
    share = np.abs(posture.difference(there, q)).max() / np.abs(change).max()
    return there if closed and 0.3 < share < 4 else None


def _walk(system: System, q: np.ndarray, gap: float, seed: int) -> Iterator[tuple[np.ndarray, float]]:
    """Postures far and wide that are open by no more than `gap`, each with its own."""
    posture, random = Posture(system.allowing(gap * system.size)), np.random.default_rng(seed)
    heading, missteps = np.zeros(posture.m.link_count), 0
    while missteps < _MOST_MISSTEPS:
        posture.place(q)
        ways = _free_ways(posture, gap)[0] if posture.bad_law is None else ()
        if not np.any(ways):
            return
        aim = random.normal(size=len(ways)) * 0.5 / math.sqrt(len(ways)) + ways @ heading  # type: ignore[operator]
        change = aim @ ways
        change *= random.uniform(*_STRIDE) / (np.abs(change).max() or 1.0)
        there = _stride(posture, q, change) if change.any() else None
        if there is None:
            heading, missteps = -heading if missteps == 1 else heading * (missteps < 1), missteps + 1
            continue
        heading, missteps = posture.difference(there, q), 0
        heading /= np.linalg.norm(heading)
        q = there
        yield q, float(np.abs(posture.place(q)).max())


def _polished(system: System, q: np.ndarray, gap: float) -> tuple[np.ndarray, float]:
    """A walk's own closing is too cautious to finish near a singular position."""
    posture = Posture(system)
    closed = posture.close(q, {})[0] if gap > CLOSED else q
    is_near = np.abs(posture.difference(closed, q)).max() < _STRIDE[0]
    return (closed, float(np.abs(posture.place(closed)).max())) if is_near else (q, gap)


def _fit_within(typed: System, q: np.ndarray, gap: float, limit: float, as_meant: bool) -> GeometryFit | None:
    """Walks and fits take turns, until a new walk finds every posture closed.

    With `as_meant`, hinges that are nearly parallel become so, and narrow misses become change points.
    """
    fit = GeometryFit(typed)
    fit.postures = [q]
    own_gap = float(np.abs(Posture(typed).place(q)).max())
    for seed in range(_MOST_WALKS):
        walked: list[tuple[np.ndarray, float]] = []
        for each in _walk(fit.system, fit.postures[0], gap, seed):
            walked.append(_polished(fit.system, *each) if seed else each)
            is_exact = not seed and max(own_gap, *(open_by for _, open_by in walked)) < CLOSED
            if len(walked) == (_FIRST_POSTURES if is_exact else _POSTURES):
                break
        gaps = [open_by for _, open_by in walked] or [0.0]
        widest = (
            max(gaps) if seed or np.median(gaps) < EXACT else min(max(gaps), _STRAY * np.quantile(gaps, 0.25))
        )
        fit.postures += [there for there, open_by in walked if open_by <= widest]
        widest = max(widest, own_gap)
        if widest < EXACT:
            return fit
        if as_meant and not seed:
            fit.make_parallel(min(_STRAY * _GAPS_PER_MISFIT * widest, limit / typed.size))
            fit.change_points = (
                _change_points_along(fit, widest) if len(fit.postures) >= _LEAST_POSTURES else []
            )
        if not fit.solve(limit):
            return None
        own_gap, gap = 0.0, gap if seed else min(gap, _STRAY * widest)
    return None


def fit_geometry(typed: System, q: np.ndarray, limit: float) -> GeometryFit | None:
    """The most mobile linkage whose joints lie within `limit` of these. `q` is a posture that nearly closes."""
    own_gap = max(float(np.abs(Posture(typed).place(q)).max()), EXACT)
    gap, fit = min(_GAPS_PER_MISFIT * limit / typed.size, _WIDEST_GAP), None
    while fit is None and gap >= own_gap:
        fit = _fit_within(typed, q, gap, limit, True) or _fit_within(typed, q, gap, limit, False)
        gap /= _NARROWER
    if fit is None:
        return None
    return through_change_point(fit.system, q, fit.postures[0], _ordinary_rank(fit), limit) or fit


def _ordinary_rank(fit: GeometryFit) -> int:
    posture, ranks = Posture(fit.system), []
    for q in fit.postures[:_FIRST_POSTURES]:
        posture.place(q)
        ranks.append(posture.find_rank(False, DOUBTFUL_PIVOT))
    return max(ranks)


def _singular_values(posture: Posture, q: np.ndarray) -> np.ndarray:
    posture.place(q)
    return np.linalg.svd(posture.dense_jacobian(), compute_uv=False)


def _change_point_near(
    posture: Posture, q: np.ndarray, sizes: np.ndarray, usual: np.ndarray, gap: float
) -> tuple[ChangePoint, float] | None:
    """The one that loses most rank and misses by no more than `gap`. `sizes` are q's singular values."""
    losses = int(((sizes < _WEAK) & (sizes < _WEAKER * usual)).sum())
    for lost in range(min(losses, _MOST_LOST), 0, -1):
        found = nearest_change_point(posture, ChangePoint(q, len(sizes) - lost))
        if found is not None and found[1] <= gap:
            return found
    return None


def _change_points_along(fit: GeometryFit, gap: float) -> list[ChangePoint]:
    """They belong in the first fit: three parallel cranks close to first order at lengths that lock there."""
    posture = Posture(fit.system)
    sizes = np.array([_singular_values(posture, q) for q in fit.postures])
    usual = sizes.max(axis=0)
    rank = int((usual > _SIZES_PER_GAP * gap).sum())
    weakest = np.pad(sizes[:, rank - 1], 1, constant_values=np.inf)
    points: list[ChangePoint] = []
    for number in np.flatnonzero((weakest[1:-1] < weakest[:-2]) & (weakest[1:-1] <= weakest[2:])):
        q = fit.postures[number]
        if len(points) < _MOST_CHANGE_POINTS and (
            found := _change_point_near(posture, q, sizes[number, :rank], usual[:rank], _STRAY * gap)
        ):
            points.append(found[0])
    return points


def through_change_point(
    system: System, ordinary: np.ndarray, q: np.ndarray, rank: int, limit: float
) -> GeometryFit | None:
    """A fit that makes exact a change point that is narrowly missed near `q`, if there is one."""
    posture = Posture(system)
    sizes, fit = _singular_values(posture, q)[:rank], system.fit
    if not (sizes < _WEAK).any():
        return None
    # A shallow truss is as weak in every posture, and is no change point.
    usual = np.max(
        [_singular_values(posture, each) for each in (fit.postures if fit else [ordinary])], axis=0
    )
    found = _change_point_near(posture, q, sizes, usual[:rank], _GAPS_PER_MISFIT * limit / system.size)
    if found is None or found[1] < EXACT / 10:
        return None
    trial = fit.copy() if fit else GeometryFit(system)
    trial.postures = trial.postures or [ordinary]
    trial.change_points.append(found[0])
    solved = trial.solve(limit)
    moved = np.abs(trial.system.tables.link_frames - system.tables.link_frames).max()
    return trial if solved and moved > CLOSED * min(system.size, 1.0) else None


def may_be_rounded(system: System, q: np.ndarray) -> bool:
    """A quick test: whether a motion that the joints only just resist goes on, with only a small gap."""
    if not can_fit(system):
        return False
    posture = Posture(system.allowing(_WIDEST_GAP * system.size))
    if np.abs(posture.place(q)).max() > EXACT:
        return True
    ways, sizes = _free_ways(posture, _WIDEST_GAP)
    for way in ways[(sizes > CLOSED) & ways.any(axis=1)][-_FIRST_POSTURES:]:
        for sign in (1, -1):
            there = _stride(posture, q, sign * _STRIDE[0] * way / np.abs(way).max())
            if there is not None and np.abs(Posture(system.allowing(0.0)).place(there)).max() > EXACT:
                return True
    return False


def rounding_misfit(system: System, q: np.ndarray) -> float | None:
    """How far the joints are from those of a linkage that moves, where rounding would explain that."""
    fit = fit_geometry(system, q, ROUNDING * system.size) if can_fit(system) else None
    moves = fit is not None and len(fit.postures) >= _LEAST_POSTURES
    return fit.misfit if fit and moves and fit.misfit > CLOSED * system.size else None


def misfit_text(misfit: float) -> str:
    return f"its joints are off by up to {position_text(misfit, True, 2)}"


def allowance_fix(system: System, misfit: float) -> str:
    least = 10.0 ** math.ceil(math.log10(_LEAST_SUGGESTED * system.size))
    wanted = max(_MARGIN * misfit, least)
    exponent = math.floor(math.log10(wanted) + EXACT)
    digit = next(digit for digit in (1, 2, 5, 10) if digit * 10.0**exponent >= wanted * (1 - EXACT))
    number = f"1e{exponent + 1}" if digit == 10 else f"{digit}e{exponent}"
    return f"if the dimensions are rounded, write `allowed_gap: {number}` under `simulation`"
