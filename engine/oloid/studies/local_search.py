"""Local optimisation in the unit cube, for measures with kinks and for designs that do not run."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

_DIFFERENCE = 1e-6
_WALL = 1e3  # what a design that does not run looks like to SLSQP
_STALLED = 1e-5  # the least gain that a few dozen steps must bring
_FIRST_RADIUS, _LAST_RADIUS = 0.05, 1e-6


class Descent:
    """`terms` gives, for each point, the objective and then the margins, scaled; NaN where there are none."""

    def __init__(self, terms: Callable[[np.ndarray], np.ndarray], is_equality: np.ndarray) -> None:
        self._terms = terms
        self._equal = np.concatenate([[False], is_equality])
        self._unequal = np.concatenate([[False], ~is_equality])

    def run(self, point: np.ndarray, penalty: float, inset: float) -> np.ndarray:
        """The nearest optimum, `inset` within the inequalities if they can be met."""
        if not self._runs(point):
            return point
        for method in (self._follow_gradients, self._follow_kinks):
            found = self._step_inside(method(point, penalty), inset)
            point = min(found, point, key=lambda each: self._merit(each, penalty))
        return self._step_inside(point, inset)

    def _follow_gradients(self, point: np.ndarray, _: float) -> np.ndarray:
        from scipy.optimize import minimize

        def margins(kind: str, which: np.ndarray) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda x: np.nan_to_num(self._at(x), nan=-_WALL)[which],
                "jac": lambda x: self._slopes(x)[which],
            }

        wall = 2 * abs(self._at(point)[0]) + _WALL
        kinds = ("eq", self._equal), ("ineq", self._unequal)
        return minimize(
            lambda x: np.nan_to_num(self._at(x)[0], nan=wall),
            point,
            jac=lambda x: self._slopes(x)[0],
            method="SLSQP",
            bounds=[(0, 1)] * len(point),
            constraints=[margins(kind, which) for kind, which in kinds if which.any()],
            options={"maxiter": 10 + 3 * len(point), "ftol": 1e-12},
        ).x.clip(0, 1)

    def _follow_kinks(self, point: np.ndarray, penalty: float) -> np.ndarray:
        """Cutting planes in a trust region.

        The lowest peak usually lies where several peaks are equally high. No one gradient points along
        such a valley, but the tangent planes of recent points, taken together, do.
        """
        radius, recent = _FIRST_RADIUS, deque[np.ndarray](maxlen=2 * len(point) + 2)
        merits = deque([np.inf], maxlen=15 + 5 * len(point))
        while merits[0] - self._merit(point, penalty) > _STALLED or len(merits) != merits.maxlen:
            merits.append(self._merit(point, penalty))
            near = [each for each in recent if np.abs(each - point).max() <= 3 * radius]
            step, promised = self._planned_step(point, near, radius, penalty)
            if radius < _LAST_RADIUS or (promised < 1e-10 and not near):
                break
            trial = self._towards_constraints((point + step).clip(0, 1), self._slopes(point), 0.0)
            gain = self._merit(point, penalty) - self._merit(trial, penalty)
            if gain > max(0.1 * promised, 0):
                recent.append(point)
                point, radius = trial, min(radius * (2 if gain > 0.6 * promised else 1), 0.5)
            elif self._runs(trial) and promised >= 1e-10:
                recent.append(trial)
                radius *= 0.7
            else:
                radius *= 0.3
        return point

    def _planned_step(
        self, point: np.ndarray, near: list[np.ndarray], radius: float, penalty: float
    ) -> tuple[np.ndarray, float]:
        """The best step by the planes, and the gain that they promise. The unknowns are in radii."""
        from scipy.optimize import linprog

        count = len(self._equal)
        owners = np.concatenate([np.arange(count), np.flatnonzero(self._equal)])
        signs = np.concatenate([[1.0], -np.ones(count - 1), np.ones(self._equal.sum())])
        here = signs * self._at(point)[owners]
        rows, heights = [], []
        for each in (point, *near):
            slopes = signs[:, None] * self._slopes(each)[owners]
            height = signs * self._at(each)[owners] + slopes @ (point - each)
            rows.append(np.hstack([slopes, -np.eye(count)[owners]]))
            heights.append(here - np.abs(here - height) - here[0] * (owners == 0))  # no plane lies above
        plan = linprog(
            np.concatenate([np.zeros(len(point)), [1.0], np.full(count - 1, penalty)]),
            np.vstack(rows),
            -np.concatenate(heights) / radius,
            bounds=[(max(-1, -x / radius), min(1, (1 - x) / radius)) for x in point]
            + [(None, None)]
            + [(0, None)] * (count - 1),
        )
        if not plan.success:
            return np.zeros(len(point)), 0.0
        return radius * plan.x[: len(point)], self._merit(point, penalty) - here[0] - radius * plan.fun

    def _step_inside(self, point: np.ndarray, inset: float) -> np.ndarray:
        for _ in range(8):
            if not self._runs(point) or self._misses(point, 0.9 * inset).max() <= 0.1 * inset:
                break
            trial = self._towards_constraints(point, self._slopes(point), inset)
            if not self._runs(trial) or self._misses(trial, inset).sum() >= self._misses(point, inset).sum():
                break
            point = trial
        return point

    def _towards_constraints(self, point: np.ndarray, slopes: np.ndarray, inset: float) -> np.ndarray:
        """A Newton step onto the constraints that are missed. Parameters that it would push out stay put."""
        missed = self._misses(point, inset) > 0
        if not (self._runs(point) and missed.any()):
            return point
        wanted, free = (inset * self._unequal - self._at(point))[missed], np.ones(len(point), bool)
        while True:
            step = np.linalg.lstsq(slopes[missed] * free, wanted, rcond=1e-8)[0] * free
            blocked = (point + step < 0) | (point + step > 1)
            if not blocked.any():
                return point + step
            free &= ~blocked

    def _slopes(self, point: np.ndarray) -> np.ndarray:
        """Central differences, or one-sided ones beside a bound or a design that does not run."""
        point, steps = point.clip(0, 1), _DIFFERENCE * np.eye(len(point))
        above, below = np.minimum(point + steps, 1), np.maximum(point - steps, 0)
        terms = self._terms(np.vstack([above, below, point]))
        ahead, behind = terms[: len(point)] - terms[-1], terms[len(point) : -1] - terms[-1]
        span = np.diag(above - point)[:, None] * ~np.isnan(ahead)
        span += np.diag(point - below)[:, None] * ~np.isnan(behind)
        return ((np.nan_to_num(ahead) - np.nan_to_num(behind)) / np.where(span, span, 1.0)).T

    def _at(self, point: np.ndarray) -> np.ndarray:
        return self._terms(point[None])[0]

    def _runs(self, point: np.ndarray) -> bool:
        return not np.isnan(self._at(point)).any()

    def _misses(self, point: np.ndarray, inset: float = 0.0) -> np.ndarray:
        terms = self._at(point)
        return np.abs(terms) * self._equal + np.maximum(inset - terms, 0) * self._unequal

    def _merit(self, point: np.ndarray, penalty: float) -> float:
        return self._at(point)[0] + penalty * self._misses(point).sum() if self._runs(point) else np.inf
