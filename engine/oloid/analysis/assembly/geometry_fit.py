"""Moves a linkage's joints on their bodies, as little as it can, until its loops close in given postures.

Rounded dimensions leave an overconstrained linkage rigid. With the joints moved back to where it is mobile,
the solver needs no allowance for gaps. The unknowns are a shift and a turn of each joint's seat, and the
postures. Levenberg and Marquardt's method finds them, with the postures eliminated.
"""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from oloid.analysis.assembly.change_points import ChangePoint, change_point_equations
from oloid.analysis.assembly.posture import Posture
from oloid.analysis.system.system import System
from oloid.kernels.data.tables import HINGE

CLOSED = 1e-13  # in sizes or radians
_USABLE = 2e-12  # where rounding allows no better
_MOST_ITERATIONS = 40
_OVERSHOOT = 10  # times the limit: early steps may go further than the last will have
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


def _rotations(turns: np.ndarray) -> np.ndarray:
    """For row vectors, by Cayley's form: each turn's length is twice the tangent of half its angle."""
    half = 0.5 * np.cross(turns[:, None], np.eye(3))
    return np.linalg.solve(np.eye(3) - half, np.eye(3) + half)


class GeometryFit:
    """`system` has the joints as far as they are moved."""

    def __init__(self, typed: System) -> None:
        self.typed, topology = typed, typed.topology
        self.postures: list[np.ndarray] = []
        self.change_points: list[ChangePoint] = []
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
        self._signs = np.array(
            [[own.get(c, 0.0) for own in signs.values()] for c in range(len(topology.closures))]
        )
        self._weld_seats = [self._seats.index(welds + 2 * c + 1) for c in range(len(topology.closures))]
        hinges = {welds + 2 * c + 1: closure.link_a for c, closure in enumerate(topology.closures)}
        joints = [topology.edges[topology.link_edges[hinges.get(seat, seat)]] for seat in self._seats]
        self._is_hinge = [
            edge.chain.kinds == (HINGE,) and (seat not in hinges or edge.closure == (seat - welds) // 2)
            for seat, edge in zip(self._seats, joints, strict=True)
        ]
        self._movable = np.ones((len(self._seats), 2, 3))  # each seat's shift and turn
        self._moved = np.zeros(self._movable.size)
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

    def make_parallel(self, angle: float) -> None:
        """Set parallel, and keep so, the hinges of one body that are within this angle of it.

        A planar linkage is the limit of spherical ones, and left to itself the fit would choose one of those.
        """
        frames, kinds = self.system.tables.link_frames.copy(), self.typed.topology.kinds
        axes: dict[int, list[tuple[np.ndarray, int | None]]] = {}
        for number, (seat, carrier) in enumerate(zip(self._seats, self._carriers, strict=True)):
            if not self._is_hinge[number]:
                continue
            known = axes.setdefault(
                carrier, [(np.eye(3)[2], None)] if carrier and kinds[carrier] == HINGE else []
            )
            own = frames[seat, 2]
            axis, other = next(
                (each for each in known if np.linalg.norm(np.cross(own, each[0])) < angle), (None, None)
            )
            if axis is None:
                known.append((own, number))
                continue
            turn = np.cross(own, axis * np.sign(own @ axis))
            frames[seat, :3] = frames[seat, :3] @ _rotations(2 * turn[None] / (1 + abs(own @ axis)))[0]
            self._movable[[number, number if other is None else other], 1] = 0.0
        self._set_frames(frames)

    def solve(self, limit: float) -> bool:
        """Whether the postures and change points can all be made exact, with a misfit within `limit`."""
        least, idle = np.inf, 0
        for _ in range(_MOST_ITERATIONS):
            posture = Posture(self.system)
            equations = [(posture.place(q), self._derivatives(posture)) for q in self.postures]
            equations += [
                change_point_equations(posture, each, self._derivatives) for each in self.change_points
            ]
            sizes = np.array([np.abs(errors).max() for errors, _ in equations])
            error, count = sizes.max(), len(self.postures)
            if not np.isfinite(error):
                return False
            idle, least = 0 if error < 0.5 * least else idle + 1, min(least, error)
            if error < CLOSED or (idle and error < _USABLE):
                return self.misfit <= limit
            if idle > _PATIENCE:
                break
            # Postures that are closed already must not resist a change point's being mended.
            sizes[:count], sizes[count:] = max(sizes[:count].max(), CLOSED), error
            self._improve(posture, equations, sizes**_DAMPING_POWER)
            if self.misfit > _OVERSHOOT * limit:
                break
        return False

    def _improve(
        self, posture: Posture, equations: list[tuple[np.ndarray, np.ndarray]], dampings: np.ndarray
    ) -> None:
        count, links = 6 * len(self._seats), posture.m.link_count
        normal, gradient, states = np.zeros((count, count)), np.zeros(count), []
        for (errors, derivatives), damping in zip(equations, dampings, strict=True):
            state = _Linearised(errors, derivatives[:, links:], *np.linalg.svd(derivatives[:, :links]))
            weights = damping / (np.pad(state.sizes, (0, len(errors) - len(state.sizes))) ** 2 + damping)
            conditions = (state.left * np.sqrt(weights)).T[weights > _CORRECTABLE]
            rows = conditions @ state.by_seats
            normal += rows.T @ rows
            gradient += conditions @ errors @ rows
            states.append(state)
        # The whole move is damped, not this step: what an early step took needlessly is then given back.
        pull = max(dampings.max(), _LEAST_DAMPING * normal.max())
        moves = -np.linalg.solve(normal + pull * np.eye(count), gradient + pull * self._moved)
        self._moved = self._moved + moves
        changes = iter(
            -(((errors + by_seats @ moves) @ left)[: len(sizes)] * sizes / (sizes**2 + damping))
            @ right[: len(sizes)]
            for (errors, by_seats, left, sizes, right), damping in zip(states, dampings, strict=True)
        )
        self.postures = [posture.moved(q, next(changes)) for q in self.postures]
        self.change_points = [
            each._replace(q=posture.moved(each.q, next(changes))) for each in self.change_points
        ]
        self._move_seats(moves.reshape(-1, 2, 3))

    def _derivatives(self, posture: Posture) -> np.ndarray:
        """At the last place: by the coordinates, then by the seats."""
        return np.hstack([posture.dense_jacobian(), self._by_seats(posture)])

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
        return matrix * self._movable.ravel()

    def _move_seats(self, moves: np.ndarray) -> None:
        frames = self.system.tables.link_frames.copy()
        frames[self._seats, 3] += moves[:, 0] * self.typed.size
        frames[self._seats, :3] = frames[self._seats, :3] @ _rotations(moves[:, 1])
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
