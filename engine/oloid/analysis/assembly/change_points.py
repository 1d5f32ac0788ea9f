"""The equations of a change point: the joints close, and their Jacobian has lost rank.

With U and V the left and right singular vectors that vanish there, UᵀJV = 0 joins φ = 0. A linkage whose
dimensions are a little off has no solution, and the least error tells how far off they are.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from oloid.analysis.assembly.posture import Posture

_MOST_ITERATIONS = 20
# In radians or sizes.
_NUDGE = 1e-5  # for second derivatives
_LONGEST_STEP = 0.15
_FURTHEST = 0.6
_SETTLED = 1e-9
_FLAT = 1e-6  # of the greatest singular value: along such a way the change points form a curve


class ChangePoint(NamedTuple):
    q: np.ndarray
    rank: int  # of the joints' equations there; drives take no part


def change_point_equations(
    posture: Posture, point: ChangePoint, derivatives: Callable[[Posture], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The errors, and their derivatives by whatever `derivatives` gives those of φ by."""
    errors = [posture.place(point.q)]
    jacobian, rows = posture.dense_jacobian(), [derivatives(posture)]
    left, _, right = np.linalg.svd(jacobian[:, 1:])
    weak = left[:, point.rank :].T
    for way in np.pad(right[point.rank :], ((0, 0), (1, 0))) * (posture.m.column_uses > 0):
        beside = []
        for nudge in (_NUDGE, -_NUDGE):
            posture.place(posture.moved(point.q, nudge * way))
            beside.append(derivatives(posture))
        errors.append(weak @ jacobian @ way)
        rows.append(weak @ (beside[0] - beside[1]) / (2 * _NUDGE))
    return np.concatenate(errors), np.vstack(rows)


def nearest_change_point(posture: Posture, start: ChangePoint) -> tuple[ChangePoint, float] | None:
    """Where the equations have their least error, and that error."""
    point = start
    for _ in range(_MOST_ITERATIONS):
        errors, jacobian = change_point_equations(posture, point, Posture.dense_jacobian)
        if not np.isfinite(errors).all():
            break
        step = -np.linalg.lstsq(jacobian, errors, _FLAT)[0]
        length = np.abs(step).max()
        if length < _SETTLED + 0.01 * np.abs(errors).max():
            return point, float(np.abs(errors + jacobian @ step).max())
        point = point._replace(q=posture.moved(point.q, step * _LONGEST_STEP / max(length, _LONGEST_STEP)))
        if np.abs(posture.difference(point.q, start.q)).max() > _FURTHEST:
            break
    return None
