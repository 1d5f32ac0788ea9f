"""Finds where a linkage nearly has a change point, and by how much it misses.

There one combination of the joints' equations has a saddle, on the surface where all the others hold. Two
branches cross if that combination is zero at the saddle. Otherwise they only come close, or end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from oloid.analysis.assembly.posture import Posture

_MOST_ITERATIONS = 25
_NUDGE = 1e-5  # in radians or sizes, for second derivatives
_LONGEST_STEP = 0.15
_FURTHEST = 0.6
_WEAK = 0.3  # a singular value that is larger is far from vanishing
_VANISHED = 1e-8  # the misfit errs by its square, and below it rounding picks the equation
_FLAT = 1e-6  # of the greatest curvature


class ChangePoint(NamedTuple):
    q: np.ndarray
    equation: np.ndarray  # the weights of the scaled rows
    misfit: float  # in sizes or radians, with its sign


def nearest_change_point(posture: Posture, start: np.ndarray, rank: int) -> ChangePoint | None:
    """`rank` is that of the joints' equations at an ordinary position. Drives take no part."""
    q, equation = start, None
    for _ in range(_MOST_ITERATIONS if rank else 0):
        errors = posture.place(q)
        if posture.bad_law is not None:
            return None
        jacobian = posture.dense_jacobian()[:, 1:]
        left, sizes, right = np.linalg.svd(jacobian)
        if sizes[rank - 1] > _WEAK or (rank > 1 and sizes[rank - 2] < _VANISHED):
            return None
        if equation is None or sizes[rank - 1] > _VANISHED:
            equation = left[:, rank - 1]
        else:  # the last one, less what the other equations now account for
            equation = equation - left[:, : rank - 1] @ (equation @ left[:, : rank - 1])
        closing = -(errors @ left[:, : rank - 1] / sizes[: rank - 1]) @ right[: rank - 1]
        ways = right[rank - 1 :]
        bends = np.array([_gradient_change(posture, q, way, equation) for way in ways])
        curvatures, axes = np.linalg.eigh(0.5 * (bends @ ways.T + ways @ bends.T))
        curved = np.abs(curvatures) > _FLAT * np.abs(curvatures).max()
        if max(sizes[rank - 1], np.abs(closing).max()) < _VANISHED:
            is_saddle = curvatures[curved].min(initial=0.0) < 0 < curvatures[curved].max(initial=0.0)
            return ChangePoint(q, equation, float(equation @ errors)) if is_saddle else None
        gradient = (ways @ (equation @ jacobian) + bends @ closing) @ axes[:, curved]
        step = closing - axes[:, curved] @ (gradient / curvatures[curved]) @ ways
        q = posture.moved(q, np.append(0.0, step * _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)))
        if np.abs(posture.difference(q, start)).max() > _FURTHEST:
            break
    return None


def _gradient_change(posture: Posture, q: np.ndarray, way: np.ndarray, equation: np.ndarray) -> np.ndarray:
    gradients = []
    for nudge in (_NUDGE, -_NUDGE):
        posture.place(posture.moved(q, np.append(0.0, nudge * way)))
        gradients.append(equation @ posture.dense_jacobian()[:, 1:])
    return (gradients[0] - gradients[1]) / (2 * _NUDGE)
