"""A start at which the loops and couplings hold, and every joint is within its limits."""

from __future__ import annotations

import math

import numpy as np

from oloid.formats.importing import frames
from oloid.formats.importing.draft import Draft
from oloid.formats.importing.frames import Array
from oloid.formats.importing.linkage import Linkage
from oloid.model.expressions.evaluation import evaluate
from oloid.model.expressions.parsing import names_in, parse

_EXACT = 1e-13  # in radians or sizes, like the next three
_ROUNDED = 1e-5
_LONGEST_STEP = 0.3
_PROBE = 1e-5
_MOST_STEPS = 100
_MOST_VALUES = 2000  # the algebra is dense


def settle_start(draft: Draft) -> None:
    """Readers give each joint its start by itself, which can contradict the loops and couplings."""
    is_moving = bool(draft.rates or draft.twists)
    # A body with a velocity of its own may hang on a joint that closes no loop.
    if not (draft.twists or ((draft.stops or is_moving) and (draft.couplings or draft.closing_joints()))):
        return
    linkage = Linkage(draft)
    lower, upper = np.full((2, len(linkage.start)), [[-math.inf], [math.inf]])
    for coordinate, stop in draft.stops.items():
        lower[linkage.column[coordinate]], upper[linkage.column[coordinate]] = stop.lower, stop.upper
    for coordinate, position in draft.driven.items():
        lower[linkage.column[coordinate]] = upper[linkage.column[coordinate]] = position
    equations = _Equations(draft, linkage)
    values = _closed(equations, lower, upper) if len(lower) <= _MOST_VALUES else None
    if values is None:
        _drop_broken_limits(draft, linkage)
        return
    room = np.minimum(*(np.minimum(each - lower, upper - each) for each in (values, linkage.start)))
    # At rest and away from the limits, the model's own assembly chooses the branch.
    if is_moving or any(room[linkage.column[coordinate]] < _ROUNDED for coordinate in draft.stops):
        _move(draft, linkage, values)
    if is_moving:
        held = np.eye(len(values))[lower == upper]
        _fit_velocities(draft, linkage, values, np.vstack([equations.at(values)[1], held]))


def _drop_broken_limits(draft: Draft, linkage: Linkage) -> None:
    for coordinate, stop in list(draft.stops.items()):
        if not stop.lower - _ROUNDED <= linkage.start[linkage.column[coordinate]] <= stop.upper + _ROUNDED:
            draft.remove_stop(coordinate)
            draft.notes.changes_motion("limits that no start was found within", coordinate.joint)


def _move(draft: Draft, linkage: Linkage, values: Array) -> None:
    moved, poses = abs(values - linkage.start) / linkage.scales, linkage.poses(values)
    if all(abs(pose - draft.bodies[body].pose).max() <= _EXACT for body, pose in poses.items()):
        return
    for body, pose in poses.items():
        draft.bodies[body].pose = pose
    for coordinate, column in linkage.column.items():
        if moved[column] and coordinate not in draft.driven:
            draft.start(coordinate, float(values[column]))
        if moved[column] > _ROUNDED:
            remark = "joints that start moved, so that loops and couplings hold within the limits"
            draft.notes.decided(remark, coordinate.joint)


def _fit_velocities(draft: Draft, linkage: Linkage, values: Array, held: Array) -> None:
    """The nearest ones that the rows `held` of the scaled rates allow."""
    scales, size, twists = linkage.scales, draft.size(), linkage.body_twists(values, draft.twists)
    columns = [linkage.column[coordinate] for coordinate in draft.rates]
    rows, wanted = [np.eye(len(values))[columns]], [np.array([*draft.rates.values()]) / scales[columns]]
    for body, given in draft.twists.items():
        for part, vector, unit in zip(np.split(twists[body], 2), given, (1, size), strict=True):
            if vector is not None:
                rows.append(part * scales / unit)
                wanted.append(vector / unit)
    stated, target, possible = np.vstack(rows), np.concatenate(wanted), frames.null_space(held, _ROUNDED)
    rates = possible @ np.linalg.lstsq(stated @ possible, target, rcond=1e-9)[0]
    change = abs(stated @ rates - target).max()
    if change <= 1e-11 * abs(target).max():
        return
    rates *= scales
    for coordinate, column in zip(list(draft.rates), columns, strict=True):
        draft.start(coordinate, velocity=float(rates[column]))
    for body, (_, velocity) in list(draft.twists.items()):
        fitted = twists[body] @ rates
        draft.start_body(body, fitted[:3], None if velocity is None else fitted[3:])
    share = change / abs(target).max()
    draft.notes.decided(
        f"starting velocities change by {share:.1e} of the largest, to fit loops and couplings"
    )


class _Equations:
    def __init__(self, draft: Draft, linkage: Linkage) -> None:
        self.linkage = linkage
        self._column = {f"{coordinate}.position": column for coordinate, column in linkage.column.items()}
        self._laws = [
            (self._column[f"{each['follower']}.position"], parse(each["law"]))
            for each in draft.couplings.values()
        ]

    def at(self, values: Array) -> tuple[Array, Array]:
        """The errors, and their derivatives by the scaled values."""
        gaps, rows = self.linkage.gaps(values)
        scales = self.linkage.scales
        errors, slopes = np.zeros(len(self._laws)), np.zeros((len(self._laws), len(values)))
        for index, (follower, law) in enumerate(self._laws):
            given = {name: values[self._column[name]] for name in names_in(law)}
            wanted = float(evaluate(law, given.__getitem__))
            errors[index], slopes[index, follower] = (values[follower] - wanted) / scales[follower], 1
            for name, value in given.items():
                column = self._column[name]
                back, forth = (
                    float(evaluate(law, (given | {name: value + way * scales[column]}).__getitem__))
                    for way in (-_PROBE, _PROBE)
                )
                slopes[index, column] -= (forth - back) / (2 * _PROBE) / scales[follower]
        return np.concatenate([gaps, errors]), np.vstack([rows * scales, slopes])


def _closed(equations: _Equations, lower: Array, upper: Array) -> Array | None:
    """Damped Gauss–Newton steps that keep within the bounds. None if they end with a loop open."""
    values, scales = np.clip(equations.linkage.start, lower, upper), equations.linkage.scales
    with np.errstate(all="ignore"):
        errors, rows = equations.at(values)
        caution = 0.1
        for _ in range(_MOST_STEPS):
            loose = (lower < upper) & rows.any(axis=0)
            if not (
                abs(errors).max(initial=0) > _EXACT
                and loose.any()
                and abs(rows).max() < 1e12
                and caution < 1e6
            ):
                break
            room = np.clip((np.array([lower, upper]) - values) / scales, -_LONGEST_STEP, _LONGEST_STEP)
            trial = values.copy()
            trial[loose] += scales[loose] * _step(rows[:, loose], errors, caution, room[:, loose])
            trial = np.clip(trial, lower, upper)
            trial_errors, trial_rows = equations.at(trial)
            if trial_errors @ trial_errors < errors @ errors:
                values, errors, rows, caution = trial, trial_errors, trial_rows, caution / 3
            else:
                caution *= 10
    return values if abs(errors).max(initial=0) < _ROUNDED else None


def _step(rows: Array, errors: Array, caution: float, room: Array) -> Array:
    from scipy.optimize import lsq_linear

    # Solved for unit errors, since the solver's tolerances are absolute.
    size, count = float(np.linalg.norm(errors)), rows.shape[1]
    damped = np.vstack([rows, max(caution * min(size, 1.0), 1e-6) * np.eye(count)])
    wanted = np.concatenate([-errors / size, np.zeros(count)])
    return size * lsq_linear(damped, wanted, tuple(room / size), method="bvls").x
