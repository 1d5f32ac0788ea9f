"""Starts a run from a singular position, where the equations do not say which way it goes.

A branch is chosen. Through a driven change point it runs both ways, and the start is interpolated on it.
Otherwise it is followed for a few small steps, and the motion is extrapolated back.
"""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from oloid.analysis.assembly.assembly import Assembly
from oloid.analysis.assembly.posture import DOUBTFUL_PIVOT, Posture
from oloid.analysis.assembly.rough_poses import Hints
from oloid.analysis.motion.failures import start_failure, stuck_at_start
from oloid.analysis.motion.initial_velocities import (
    approach_named_velocities,
    largest_velocity_miss,
    require_named_velocities,
    stop_weightless_spins,
)
from oloid.analysis.motion.start import Start
from oloid.errors import Location, OloidWarning
from oloid.kernels.data.tables import BALL_X
from oloid.kernels.data.workspace import OK
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.dynamics import accelerate
from oloid.kernels.singular.neighbours import solve_change_point

_POINTS = 7
_REACH = 0.12  # of the last of them, in radians or sizes
_SPACING = _REACH / _POINTS
_TRIES = 10
_ASSEMBLY_ERROR = 1e-4  # at a singular position, closed joints fix the positions only roughly
_VELOCITY_ERROR = 1e-5  # of the greatest speed: what extrapolating back may leave
_EXTRAPOLATION_ERROR = 1e-6  # in sizes or radians
_SAME_POSTURE = 1e-9
_MOST_SHRINKS, _LEAST_SHRINK = 8, 0.1  # of the interval, until the first point is near enough


class _Departure:
    """Evenly spaced postures along the branch that suits the named velocities, and then the rough poses."""

    def __init__(self, start: Start, assembly: Assembly) -> None:
        self.posture = posture = Posture(start.system)
        self.start, self.q, self.hints = start, assembly._q, Hints(posture)
        link_of, scales = start.system.topology.link_of, start.m.column_scales
        speeds = {link_of[each.coordinate]: each.velocity for each in start.model.initial if each.velocity}
        fastest = max((abs(speed) / scales[k] for k, speed in speeds.items()), default=0.0)
        times = [posture.time_to_move(_REACH), _REACH / fastest if fastest else None]
        self.interval = min((time for time in times if time is not None), default=0.0) / _POINTS
        # With the drives, one coordinate sets the pace: it moves this far from point to point.
        self.pace = {k: speed * self.interval for k, speed in list(speeds.items())[:1]}

    def pins(self, number: int) -> dict[int, float]:
        paced = {k: self.q[k] + number * move for k, move in self.pace.items()}
        return paced | self.posture.drive_pins(number * self.interval)

    def heading(self) -> np.ndarray | None:
        """A fully driven motion's way out, also where the drives wait or start very gently."""
        scales, start = self.posture.m.column_scales, self.pins(0)
        moves = {k: value - start[k] for k, value in self.pins(_POINTS).items()}
        if not any(moves.values()):
            moves = {k: scales[k] for k in start}
        share = _SPACING / max(abs(move) / scales[k] for k, move in moves.items())
        time = share * _POINTS * self.interval
        first = self._first_point({k: start[k] + share * move for k, move in moves.items()}, time)[1]
        return None if first is None else self.posture.difference(first, self.q) * scales / (time or 1.0)

    def points(self) -> list[np.ndarray] | None:
        posture, first = self.posture, self._paced_point() if self.interval else self._point_from_rest()
        if first is None:
            return None
        points = [self.q, first]
        for number in range(2, _POINTS + 1):
            guess = posture.moved(points[-1], posture.difference(points[-1], points[-2]))
            q, closed = posture.close(guess, self.pins(number))
            if not closed:
                return None
            points.append(q)
        return points[1:]

    def _distance(self, q: np.ndarray | None) -> float:
        return math.inf if q is None else np.abs(self.posture.difference(q, self.q)).max()

    def _paced_point(self) -> np.ndarray | None:
        for _ in range(_MOST_SHRINKS):
            first = self._first_point(self.pins(1), self.interval)[1]
            if self._distance(first) < 2 * _SPACING:
                break
            # At a dead centre the rest moves far faster than the drive.
            shrink = max(_SPACING / self._distance(first), _LEAST_SHRINK)
            self.interval *= shrink
            self.pace = {k: move * shrink for k, move in self.pace.items()}
        return first if self._distance(first) <= 4 * _SPACING else None

    def _point_from_rest(self) -> np.ndarray | None:
        """Nothing sets a pace, so the first coordinate that can is moved, either way."""
        m, held = self.posture.m, self.pins(0)
        movable = [
            k for k in np.flatnonzero(m.column_uses).tolist() if k not in held and m.links[k]["kind"] < BALL_X
        ]
        for k in movable[:_TRIES]:
            moves = [sign * 0.5 * _SPACING * m.column_scales[k] for sign in (1, -1)]
            found = [(*self._first_point(held | {k: self.q[k] + move}, 0.0), move) for move in moves]
            found = [each for each in found if self._distance(each[1]) < 5 * _SPACING]
            if found:
                _, first, move = min(found, key=lambda each: each[0])
                self.pace = {k: move}
                return first
        return None

    def _first_point(self, pins: dict[int, float], time: float) -> tuple[Any, np.ndarray | None]:
        """The best ordinary posture nearby that has these coordinates, after its score."""
        posture, random = self.posture, np.random.default_rng(0)
        best, best_score = None, (math.inf, math.inf)
        for attempt in range(_TRIES if posture.is_small else 3):
            posture.place(self.q)
            posture.find_rank(True, DOUBTFUL_PIVOT)
            kick = posture.random_motion(random) * (_SPACING if attempt else 0.0)
            q, closed = posture.close(posture.moved(self.q, kick), pins)
            if closed and (best is None or not np.allclose(q, best, atol=_SAME_POSTURE)):
                score = self._velocity_miss(q, time), self.hints.distance()
                if score[0] < math.inf and score < best_score:
                    best, best_score = q, score
        return best_score, best

    def _velocity_miss(self, q: np.ndarray, time: float) -> float:
        """Rounded, since the posture is not quite the start. Infinite if it is singular too."""
        start = self.start
        if start.place(q, time) != OK or start.d.rank < start.m.rank:
            return math.inf
        approach_named_velocities(start, nearby=True)
        return round(largest_velocity_miss(start), 1)


def leave_singular_start(start: Start, assembly: Assembly) -> None:
    """Leave in start.d the state, its accelerations, and the pivot order of an ordinary position nearby."""
    departure = _Departure(start, assembly)
    if not _from_driven_change_point(start, departure):
        _extrapolate_back(start, assembly, departure)
    if not start.stand_ins:
        require_named_velocities(start, _VELOCITY_ERROR)
    warnings.warn(
        f"{Location(start.model.file or start.model.name)}: the start is singular, so the mechanism "
        "could leave it on more than one branch; the one nearest to the rough poses is taken",
        OloidWarning,
        stacklevel=2,
    )


def _from_driven_change_point(start: Start, departure: _Departure) -> bool:
    heading = departure.heading() if start.model.drives and not start.m.dof_count else None
    if heading is None:
        return False
    d = start.d
    start.place(departure.q)
    d.v[:], d.a[:], d.heading[:] = 0.0, 0.0, heading
    if not solve_change_point(start.m, d, _ASSEMBLY_ERROR):
        d.heading[:] = 0.0
        return False
    if d.v.any():
        d.heading[:] = d.v
    return True


def _extrapolate_back(start: Start, assembly: Assembly, departure: _Departure) -> None:
    d, points = start.d, departure.points()
    if points is None:
        raise stuck_at_start(assembly)
    states = []
    for number, q in reversed(list(enumerate(points, 1))):
        status = start.place(q, number * departure.interval)
        if status == OK and d.rank < start.m.rank:
            raise stuck_at_start(assembly)
        if status == OK:
            approach_named_velocities(start, nearby=True)
            stop_weightless_spins(start)
            status = accelerate(start.m, d)
        if status != OK:
            raise start_failure(start, status)
        states.append(np.concatenate([d.q, d.v, d.a]))
    weights = [(-1) ** (number + 1) * math.comb(_POINTS, number) for number in range(_POINTS, 0, -1)]
    q, d.v[:], d.a[:] = np.split(np.array(weights) @ states, [len(d.q), len(d.q) + len(d.v)])
    if (
        departure.interval
        and np.abs(d.v / start.m.column_scales).max() * departure.interval < _EXTRAPOLATION_ERROR
    ):
        d.v[:] = 0.0
    closer = (
        departure.posture.is_closed(departure.posture.place(q))
        and np.abs(q - assembly._q).max() < _EXTRAPOLATION_ERROR
    )
    d.q[:], d.time = q if closer else assembly._q, 0.0
    d.q[list(assembly._pins)] = list(assembly._pins.values())
    d.heading[:] = departure.posture.difference(points[0], assembly._q) * start.m.column_scales
    linearise(start.m, d)
