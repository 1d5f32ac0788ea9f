"""How many degrees of freedom a mechanism really has, and which of its equations are redundant.

The rank of the equations at the start is not enough: it drops at a singular position, and a taut or
shaky structure has motions of first order only. So the mechanism is moved a little, and counted there.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from oloid.analysis.assembly.assembly import Assembly
from oloid.analysis.assembly.posture import DOUBTFUL_PIVOT, Posture
from oloid.kernels.data.tables import BALL_X
from oloid.kernels.mechanics.reactions import UNLOADED, balance_multipliers, transmit

_NUDGE = 0.05
_MOST_PROBED_DOFS = 12
_MOST_NUDGES = 16  # most of them may miss the one true branch through a singular position
_SLID_BACK = 0.2  # of a nudge: a posture that ends nearer to its start has not moved
_JUMPED = 10  # nudges: one that ends further off is on another branch
_PROBE = 0.02 * _NUDGE  # small enough that a true motion stays straight
_FOLLOWED = 0.3  # of the probe: a direction in which it gets less far is held
_ORDINARY = 0.1  # a conditioning that needs no further search
_SHAKY = 0.1 * DOUBTFUL_PIVOT  # one that is singular even at the best posture found
_SINGULAR_START = 3e-4  # of the usual conditioning
_FIRST_MOVE = 1e-2  # in sizes or radians, to see whether the drives agree
_STILL = 1e-8  # in a random motion of about 1: a coordinate that moves less is held
_UNLOADED = 1e-7  # and in a random self-stress, a component that is smaller is rounding


class Mobility:
    def __init__(self, assembly: Assembly) -> None:
        self._posture = posture = Posture(assembly._system)
        self._start = assembly._q
        self._random = np.random.default_rng(0)
        topology = posture.topology
        coordinates, equations = topology.link_count - 1, len(topology.rows) - topology.drive_count
        self.count = coordinates - equations  # Somov–Malyshev
        self.ordinary = self._ordinary_posture(assembly._q)
        self.mobility = self._finite_mobility(equations)
        self.redundant = self.mobility - self.count

        posture.place(self.ordinary)
        joints_rank = posture.find_rank(False, DOUBTFUL_PIVOT)
        driven = min(posture.find_rank(True, DOUBTFUL_PIVOT) - joints_rank, self.mobility)
        self.dof_count = self.mobility - driven  # those that the drives leave
        self.surplus_drives = topology.drive_count - driven
        self.rank = coordinates - self.dof_count

        posture.place(self.ordinary)
        self.shaky = posture.find_rank(True, 0.0) < self.rank or posture.weakest_pivot() < _SHAKY
        self.usual_conditioning = posture.weakest_pivot()
        posture.place(assembly._q)
        self.singular_start = (
            self.shaky
            or posture.find_rank(True, 0.0) < self.rank
            or posture.weakest_pivot() < _SINGULAR_START * self.usual_conditioning
        )

    def _nudged(self, q: np.ndarray, size: float) -> tuple[np.ndarray, bool]:
        posture = self._posture
        posture.place(q)
        posture.find_rank(False, DOUBTFUL_PIVOT)
        kick = size * posture.random_motion(self._random)
        kicked = posture.moved(q, kick)
        nudged, closed = posture.close(kicked, {})
        if kick.any() and not (closed and np.abs(posture.difference(nudged, q)).max() > _SLID_BACK * size):
            # From a singular position it may slide back past the one true branch, unless a joint is held.
            k = int(np.argmax(np.abs(kick) * (posture.m.links["kind"] < BALL_X)))
            held, held_closed = posture.close(kicked, {k: kicked[k]}) if k else (nudged, False)
            if held_closed and np.abs(posture.difference(held, q)).max() < _JUMPED * size:
                return held, True
        return nudged, closed

    def _ordinary_posture(self, start: np.ndarray) -> np.ndarray:
        posture = self._posture
        posture.place(start)
        rigid = posture.find_rank(False, DOUBTFUL_PIVOT) == posture.topology.link_count - 1
        best, best_quality = start, (False, -1, -1, 0.0)
        for attempt in range((_MOST_NUDGES if posture.is_small else 3) if posture.topology.rows else 0):
            q, closed = self._nudged(start, _NUDGE)
            # One that slid back may stop just short of the start, where the rank is too high.
            far = bool(closed and np.abs(posture.difference(q, start)).max() > _SLID_BACK * _NUDGE)
            ranks = (posture.find_rank(drives, DOUBTFUL_PIVOT) for drives in (False, True))
            quality = (far, *ranks, posture.weakest_pivot())
            if closed and quality > best_quality:
                best, best_quality = q, quality  # type: ignore[assignment]
            if rigid or (far and quality[3] > _ORDINARY) or (attempt >= 2 and best_quality[0]):
                break
        return best

    def _finite_mobility(self, equations: int) -> int:
        posture = self._posture
        posture.place(self.ordinary)
        rank = posture.find_rank(False, DOUBTFUL_PIVOT)
        first_order = posture.topology.link_count - 1 - rank
        if rank == equations or not 0 < first_order <= _MOST_PROBED_DOFS:
            return first_order
        motions = np.array([posture.random_motion(self._random) for _ in range(first_order + 3)])
        ways = np.linalg.svd(motions, full_matrices=False)[2][:first_order]
        moves = []
        for way in ways:
            q, closed = posture.close(posture.moved(self.ordinary, _PROBE * way), {})
            moves.append(posture.difference(q, self.ordinary) / _PROBE * closed)
        return int((np.linalg.svd(moves, compute_uv=False) > _FOLLOWED).sum())

    @cached_property
    def free_links(self) -> np.ndarray:
        """The links that can still move while the drives are held."""
        self._posture.place(self.ordinary)
        self._posture.find_rank(True, DOUBTFUL_PIVOT)
        return np.flatnonzero(np.abs(self._posture.random_motion(self._random)) * self.dof_count > _STILL)

    @cached_property
    def laws_share_load(self) -> bool:
        return (
            len(self._posture.topology.law_names) > 1
            and bool(self.self_stress(True)[1].any())
            or bool(self.surplus_drives)
        )

    @cached_property
    def drives_agree(self) -> bool:
        """Whether the joints let every drive make a first small move."""
        posture = self._posture
        time = posture.time_to_move(_FIRST_MOVE)
        if time is None:
            return True
        pins, scale = posture.drive_pins(time), _FIRST_MOVE if self.singular_start else 0.0
        posture.d.time = 0.0
        kicks = (self._random.uniform(-scale, scale, posture.m.link_count) for _ in range(4 if scale else 1))
        return any(posture.close(posture.moved(self._start, kick), pins)[1] for kick in kicks)

    def self_stress(self, with_drives: bool) -> tuple[np.ndarray, np.ndarray]:
        """Which reaction components (joints × 6, force first) and which laws can carry load under no load."""
        posture = self._posture
        posture.place(self.ordinary)
        posture.find_rank(with_drives, DOUBTFUL_PIVOT)
        m, d = posture.m, posture.d
        redundant = (d.row_pivots < 0) & (with_drives | (posture.joint_rows > 0))
        multipliers = redundant * self._random.uniform(0.5, 1.5, m.row_count) * m.row_scales
        balance_multipliers(m, d, multipliers, UNLOADED)
        transmit(m, d, multipliers, UNLOADED)
        sizes = np.abs(np.hstack([d.reactions[:, 1] * m.size, d.reactions[:, 0]]))
        least = max(_UNLOADED, 10 * m.rank_tolerance)
        return sizes > least, np.abs(multipliers / m.row_scales)[posture.topology.first_law_row :] > least


def mobility_of(assembly: Assembly) -> Mobility:
    if "mobility" not in vars(assembly):
        vars(assembly)["mobility"] = Mobility(assembly)
    return vars(assembly)["mobility"]
