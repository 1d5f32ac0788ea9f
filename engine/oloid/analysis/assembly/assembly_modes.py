"""Tells a driven mechanism's mirror-image assemblies apart, so that other designs keep the same one."""

from __future__ import annotations

import numpy as np

from oloid.analysis.assembly.posture import Posture

_TRIES = 30


class AssemblyMode:
    """The sign of the determinant of each group of loops that must be solved together.

    A sign changes only at a singular position, whatever the lengths. With redundant equations other than
    those of a plane there is no such determinant, and every posture counts as the same mode.
    """

    def __init__(self, posture: Posture, q: np.ndarray, pins: dict[int, float]) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

        self._blocks: list[tuple[np.ndarray, np.ndarray]] = []
        if posture.is_small:
            loose, random = posture.loose(pins), np.random.default_rng(0)
            posture.place(posture.moved(q, random.uniform(-1, 1, posture.m.link_count)))
            pattern = np.abs(posture.jacobian()[:, loose]) > 1e-12
            rows = np.flatnonzero(pattern.any(axis=1))
            if len(rows) == len(loose) > 0:
                matched = maximum_bipartite_matching(csr_array(pattern[rows]), "column")
                count, labels = connected_components(pattern[rows][:, matched], connection="strong")
                self._blocks = [(rows[labels == n], loose[matched[labels == n]]) for n in range(count)]
        self._signs = self._signs_at(posture, q)

    def _signs_at(self, posture: Posture, q: np.ndarray) -> list[float]:
        posture.place(q)
        jacobian = posture.jacobian()
        return [np.linalg.slogdet(jacobian[np.ix_(rows, columns)])[0] for rows, columns in self._blocks]

    def impose(self, posture: Posture, q: np.ndarray, pins: dict[int, float]) -> np.ndarray:
        """q if it is of this mode; else a closed posture that is, if one can be found."""
        if not self._blocks or self._signs_at(posture, q) == self._signs:
            return q
        random = np.random.default_rng(0)
        for _ in range(_TRIES):
            other, closed = posture.close(posture.moved(q, random.uniform(-2, 2, posture.m.link_count)), pins)
            if closed and self._signs_at(posture, other) == self._signs:
                return other
        return q
