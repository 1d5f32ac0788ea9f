"""Moves a linkage's joints on their bodies, as little as it can, until its loops close in given postures.

Rounded dimensions leave an overconstrained linkage rigid. With the joints moved back to where it is mobile,
the solver needs no allowance for gaps. The unknowns are a shift and a turn of each joint's seat, and the
postures. Levenberg and Marquardt's method finds them, with the postures eliminated.
"""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from oloid.analysis.assembly.change_points import nearest_change_point
from oloid.analysis.assembly.posture import Posture
from oloid.analysis.system.system import System

CLOSED = 1e-13  # in sizes or radians
_USABLE = 2e-12  # where rounding allows no better
_MOST_ITERATIONS = 40
_PATIENCE = 6  # iterations that do not halve the error
_DAMPING_POWER = 1.5  # of the error: above the square of the singular values that vanish with it
_LEAST_DAMPING = 1e-13  # of the normal equations' largest entry
_CORRECTABLE = 0.01  # an equation of less weight is one that a change of posture can meet


class _Linearised(NamedTuple):
    errors: np.ndarray
    by_seats: np.ndarray
    left: np.ndarray  # the Jacobian's singular vectors and values
    sizes: np.ndarray
    right: np.ndarray


class GeometryFit:
    """`system` has the joints as far as they are moved."""

    def __init__(self, typed: System) -> None:
        self.typed, topology = typed, typed.topology
        self.postures: list[np.ndarray] = []
        self.change_points: list[tuple[np.ndarray, int]] = []  # each with the joints' ordinary rank
        # A seat is the frame of a joint's first link, or of a weld, in the link that carries it.
        firsts = {edge.links.start for edge in topology.edges if edge.joint is not None and edge.links}
        signs: dict[int, dict[int, float]] = {}
        carriers, welds = dict(enumerate(topology.parents)), topology.link_count + len(topology.bodies)
        for index, closure in enumerate(topology.closures):
            for place, link in enumerate(topology.columns[slice(*topology.rows[closure.row])]):
                if link in firsts:
                    signs.setdefault(link, {})[index] = -1.0 if place < closure.entries_a else 1.0
            signs[welds + 2 * index + 1], carriers[welds + 2 * index + 1] = {index: 1.0}, closure.link_b
        self._seats, self._carriers = list(signs), [carriers[seat] for seat in signs]
        self._signs = np.array([[own.get(c, 0.0) for own in signs.values()] for c in range(len(topology.closures))])
        self._weld_seats = [self._seats.index(welds + 2 * c + 1) for c in range(len(topology.closures))]
        self._set_frames(typed.tables.link_frames.copy())

    def copy(self) -> GeometryFit:
        twin = copy.copy(self)
        twin.postures, twin.change_points = list(self.postures), list(self.change_points)
        twin._set_frames(self.system.tables.link_frames)
        return twin

    @property
    def misfit(self) -> float:
        """The furthest that a joint is moved, in metres. A turn counts at the radius of the longest link."""
        return self.system.tables.misfit

    def solve(self, limit: float) -> bool:
        """Whether the postures and change points can all be made exact, with a misfit of about `limit` at most."""
        least, idle = np.inf, 0
        for _ in range(_MOST_ITERATIONS):
            posture = Posture(self.system)
            error = max(np.abs(posture.place(q)).max() for q in self.postures)
            conditions = self._change_point_conditions(posture)
            if conditions is None or not np.isfinite(error):
                return False
            error = max([error, *(abs(misfit) for _, misfit in conditions)])
            idle, least = 0 if error < 0.5 * least else idle + 1, min(least, error)
            if error < CLOSED or (idle and error < _USABLE):
                return self.misfit <= limit
            if idle > _PATIENCE or self.misfit > 2 * limit:
                break
            self._improve(posture, conditions, error**_DAMPING_POWER)
        return False

    def _change_point_conditions(self, posture: Posture) -> list[tuple[np.ndarray, float]] | None:
        conditions = []
        for number, (q, rank) in enumerate(self.change_points):
            if (found := nearest_change_point(posture, q, rank)) is None:
                return None
            self.change_points[number] = found.q, rank
            posture.place(found.q)
            conditions.append((found.equation @ self._by_seats(posture), found.misfit))
        return conditions

    def _improve(self, posture: Posture, conditions: list[tuple[np.ndarray, float]], damping: float) -> None:
        count = 6 * len(self._seats)
        normal, gradient, states = np.zeros((count, count)), np.zeros(count), []
        for q in self.postures:
            errors = posture.place(q)
            state = _Linearised(errors, self._by_seats(posture), *np.linalg.svd(posture.dense_jacobian()))
            weights = damping / (np.pad(state.sizes, (0, len(errors) - len(state.sizes))) ** 2 + damping)
            equations = (state.left * np.sqrt(weights)).T[weights > _CORRECTABLE]
            rows = equations @ state.by_seats
            normal += rows.T @ rows
            gradient += equations @ errors @ rows
            states.append(state)
        for row, misfit in conditions:
            normal += np.outer(row, row)
            gradient += misfit * row
        moves = -np.linalg.solve(normal + max(damping, _LEAST_DAMPING * normal.max()) * np.eye(count), gradient)
        for number, (errors, by_seats, left, sizes, right) in enumerate(states):
            shares = ((errors + by_seats @ moves) @ left)[: len(sizes)] * sizes / (sizes**2 + damping)
            self.postures[number] = posture.moved(self.postures[number], -shares @ right[: len(sizes)])
        self._move_seats(moves.reshape(-1, 2, 3))

    def _by_seats(self, posture: Posture) -> np.ndarray:
        """The scaled errors' derivatives by each seat's shift and turn, in its carrier's axes."""
        m, topology = posture.m, posture.topology
        carriers = posture.d.frames[self._carriers]
        axes = carriers[:, :3]
        places = carriers[:, 3] + np.einsum("si,sij->sj", m.link_frames[self._seats, 3], axes)
        arms = (places[self._weld_seats, None] - places) / m.size
        twists = np.zeros((len(topology.closures), len(axes), 6, 6))
        twists[:, :, :3, :3] = twists[:, :, 3:, 3:] = axes
        twists[:, :, 3:, :3] = np.cross(axes, arms[:, :, None])
        twists = (twists * self._signs[:, :, None, None]).reshape(len(twists), -1, 6)
        matrix = np.zeros((m.row_count, twists.shape[1]))
        for index, closure in enumerate(topology.closures):
            if closure.rows == 1:
                frame = posture.d.frames[closure.link_a]
                line = places[self._weld_seats[index]] - frame[3] - m.closure_frames[2 * index, 3] @ frame[:3]
                matrix[closure.row] = twists[index, :, :3] @ line / np.linalg.norm(line)
            else:
                matrix[closure.row : closure.row + 6] = twists[index].T
        return matrix

    def _move_seats(self, moves: np.ndarray) -> None:
        frames = self.system.tables.link_frames.copy()
        frames[self._seats, 3] += moves[:, 0] * self.typed.size
        # Cayley's form of a small turn is a rotation to rounding.
        half = 0.5 * np.cross(moves[:, 1, None], np.eye(3))
        frames[self._seats, :3] = frames[self._seats, :3] @ np.linalg.solve(np.eye(3) - half, np.eye(3) + half)
        self._set_frames(frames)

    def _set_frames(self, frames: np.ndarray) -> None:
        typed, topology = self.typed.tables, self.typed.topology
        self.system = self.typed.allowing(0.0)
        self.system.fit, m = self, self.system.tables
        m.link_frames, m.body_frames = frames, frames[topology.link_count :]
        m.closure_frames = m.body_frames[len(topology.bodies) :]
        points = typed.joint_points.copy()
        for edge in topology.edges:
            if edge.backwards and edge.joint is not None and edge.links:
                points[topology.joint_index[edge.joint]] = frames[edge.links.start, 3]
        for index, closure in enumerate(topology.closures):
            points[closure.joint] = m.closure_frames[2 * index + 1, 3]
        moved = frames - typed.link_frames
        turns = np.linalg.norm(moved[:, :3], axis=(1, 2)) / np.sqrt(2)
        m.joint_points = points
        m.misfit = float(np.maximum(np.linalg.norm(moved[:, 3], axis=1), turns * m.size).max())
