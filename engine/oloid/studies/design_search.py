"""The search for the best design, in the unit cube of the ranges, with scipy's optimisers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from oloid.studies.constraints import Constraints, typical_spread
from oloid.studies.local_search import Descent
from oloid.studies.pool import Pool
from oloid.studies.ranges import Range

# Objectives and margins are measured by their spread among the first designs.
SLACK = 1e-8  # what an equality may miss by
_INSET = 2e-8  # inside the inequalities, so that they still hold when the design is checked another way
_HANDICAP = 1e-4  # on the objective of a design that lies closer to one
_PENALTIES = 10.0, 1e4  # the second is for constraints that cost more than the first deters
_BROKEN = 1e12  # the merit of a design that does not run
_POPULATION = 12  # for each parameter
_SETTLED = 3e-3  # the spread of merits at which evolution hands over to descent
_POLISH_SHARE = 0.3  # of the designs allowed


class _Spent(Exception):
    """No more designs may be tried."""


class Candidate(NamedTuple):
    rank: tuple[int, float]  # feasible designs by objective, then the others by how far they miss
    point: np.ndarray
    values: np.ndarray

    @property
    def is_feasible(self) -> bool:
        return self.rank[0] <= 1


class Search:
    """Keeps the best design of all that any optimiser tries. The objective is the first quantity."""

    def __init__(
        self,
        pool: Pool,
        ranges: Sequence[Range],
        sign: float,
        constraints: Constraints,
        allowed: int,
        progress: Callable[[float], None] | None,
    ) -> None:
        self._pool, self._sign, self.constraints = pool, sign, constraints
        self._allowed, self._progress = allowed, progress
        self._low, self._high = np.transpose([(each.low, each.high) for each in ranges])
        self._known: dict[bytes, np.ndarray] = {}
        self._centre, self._scale = 0.0, 0.0
        self.best: Candidate | None = None
        self.history: list[tuple[int, float]] = []  # designs tried, and the best feasible objective so far
        self.statuses, self.causes = Counter[str](), dict[str, str]()
        self.was_cut_short = False

    @property
    def tried(self) -> int:
        return len(self._known)

    def design_at(self, points: np.ndarray) -> np.ndarray:
        return np.clip(self._low * (1 - points) + self._high * points, self._low, self._high)

    def run(self, nominal: Sequence[float], local: bool, seed: int) -> None:
        start = np.clip((nominal - self._low) / (self._high - self._low), 0, 1)
        size = min(max(20, _POPULATION * len(start)) if not local else 4 * len(start) + 4, self._allowed - 1)
        first = np.vstack([start, _latin_hypercube(size, len(start), seed)])
        try:
            self._calibrate(first)
            first = self._with_running_designs(first, seed)
            self._calibrate(first)
            if local:
                self._search_locally(first)
            else:
                self._search_globally(first, seed)
        except _Spent:
            self.was_cut_short = True

    def _calibrate(self, points: np.ndarray) -> None:
        values = self._run(points)
        objectives = self._sign * values[np.isfinite(values[:, 0]), 0]
        self._centre = float(np.median(objectives)) if len(objectives) else 0.0
        self._scale = typical_spread(objectives)
        self.constraints.calibrate(values)
        self.best, self.history = None, []
        self._note(points, values)

    def _search_globally(self, population: np.ndarray, seed: int) -> None:
        for penalty in _PENALTIES:
            if self._misses_at(self._polish(self._evolve(population, penalty, seed), penalty)) <= SLACK:
                return

    def _search_locally(self, points: np.ndarray) -> None:
        """From the first point, or else the nearest one that runs. The others served only for scales."""
        runs = self._merits(points, _PENALTIES[0]) < _BROKEN
        point = points[np.argmin(np.where(runs, np.linalg.norm(points - points[0], axis=1), np.inf))]
        self.best, self.history = None, []
        for penalty in _PENALTIES:
            point = self._polish(point, penalty)
            if self._misses_at(point) <= SLACK:
                return

    def _with_running_designs(self, points: np.ndarray, seed: int) -> np.ndarray:
        """Draw more points until some run, since those may fill only a corner of the ranges."""
        random = np.random.default_rng([seed, 1])
        while self.statuses["ok"] < 2:
            self._values(random.random(points.shape))
        running = [np.frombuffer(key) for key, values in self._known.items() if np.isfinite(values[0])]
        return np.vstack([points, *(point for point in running if not (point == points).all(axis=1).any())])

    def _evolve(self, population: np.ndarray, penalty: float, seed: int) -> np.ndarray:
        from scipy.optimize import differential_evolution

        left = (self._allowed - self.tried) * (1 - _POLISH_SHARE)
        return differential_evolution(
            lambda points: self._merits(points.T, penalty),
            [(0, 1)] * population.shape[1],
            strategy="randtobest1bin",
            maxiter=int(left / len(population)),
            tol=0,
            atol=_SETTLED,
            mutation=(0.4, 0.9),
            recombination=0.9,
            rng=seed,
            polish=False,
            init=population,
            updating="deferred",
            vectorized=True,
        ).x

    def _polish(self, point: np.ndarray, penalty: float) -> np.ndarray:
        return Descent(self._terms, self.constraints.is_equality).run(point, penalty, _INSET)

    def _terms(self, points: np.ndarray) -> np.ndarray:
        """The scaled objective, then the margins. NaN where there are none."""
        values = self._values(points)
        objectives = (self._sign * values[:, :1] - self._centre) / self._scale
        terms = np.hstack([objectives, self.constraints.margins(values)])
        return np.where(np.isfinite(terms), terms, np.nan)

    def _merits(self, points: np.ndarray, penalty: float) -> np.ndarray:
        values = self._values(points)
        with np.errstate(invalid="ignore"):
            merits = np.arcsinh((self._sign * values[:, 0] - self._centre) / self._scale)  # tames lock-ups
            merits += penalty * self.constraints.misses(values).sum(axis=1)
        return np.where(np.isfinite(merits), np.minimum(merits, _BROKEN / 2), _BROKEN)

    def _misses_at(self, point: np.ndarray) -> float:
        return self.constraints.misses(self._values(point[None])).max(initial=0.0)

    def _values(self, points: np.ndarray) -> np.ndarray:
        points = np.nan_to_num(points).clip(0, 1)
        values = self._run(points)
        self._note(points, values)
        return values

    def _run(self, points: np.ndarray) -> np.ndarray:
        keys = [point.tobytes() for point in points]
        new = {key: point for key, point in zip(keys, points, strict=True) if key not in self._known}
        if self.tried + len(new) > self._allowed:
            raise _Spent
        waiting = iter(new)
        for batch in self._pool.run((self.design_at(point).tolist() for point in new.values()), len(new)):
            for values in np.array(batch.values):
                self._known[next(waiting)] = values
            self.statuses.update(batch.statuses)
            self.causes = batch.causes | self.causes
            if self._progress:
                self._progress(self.tried / self._allowed)
        return np.array([self._known[key] for key in keys])

    def _rank(self, values: np.ndarray) -> list[tuple[int, float]]:
        """Class 0 meets every inequality outright, 1 within rounding, 2 misses, and 3 has no objective."""
        constraints, objectives = self.constraints, self._sign * values[:, 0]
        misses, margins = constraints.misses(values), constraints.margins(values)
        inside = np.where(constraints.is_strict, margins > 0, margins >= 0)
        nearly = np.where(constraints.is_strict, inside, misses <= SLACK).all(axis=1)
        outright = nearly & (inside | constraints.is_equality).all(axis=1)
        classes = np.select([~np.isfinite(objectives), outright, nearly], [3, 0, 1], 2)
        on_edge = ((margins < _INSET / 2) & ~constraints.is_equality).any(axis=1)
        scores = np.where(classes < 2, objectives + _HANDICAP * self._scale * on_edge, misses.sum(axis=1))
        return list(zip(classes.tolist(), scores.tolist(), strict=True))

    def _note(self, points: np.ndarray, values: np.ndarray) -> None:
        ranks = self._rank(values)
        index = min(range(len(ranks)), key=ranks.__getitem__)
        if ranks[index][0] < 3 and (self.best is None or ranks[index] < self.best.rank):
            self.best = Candidate(ranks[index], points[index].copy(), values[index])
            if self.best.is_feasible:
                self.history.append((self.tried, float(values[index, 0])))


def _latin_hypercube(count: int, dimensions: int, seed: int) -> np.ndarray:
    """Not scipy's, whose import takes longer than a small search."""
    random = np.random.default_rng(seed)
    cells = random.permuted(np.tile(np.arange(count), (dimensions, 1)), axis=1).T
    return (cells + random.random(cells.shape)) / count
