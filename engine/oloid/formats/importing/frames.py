"""Rigid frames as 4×4 matrices, and masses placed in them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Frame: TypeAlias = NDArray[np.float64]

X, Y, Z = AXES = np.eye(3)
HOME: Frame = np.eye(4)
for _constant in (X, Y, Z, AXES, HOME):
    _constant.setflags(write=False)


def frame(position: ArrayLike = (0, 0, 0), rotation: ArrayLike = AXES) -> Frame:
    result = np.eye(4)
    result[:3, :3] = rotation
    result[:3, 3] = position
    return result


def inverse(placed: Frame) -> Frame:
    back = placed[:3, :3].T
    return frame(-back @ placed[:3, 3], back)


def cross_matrix(vector: Array) -> Array:
    x, y, z = vector
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def turn(axis: Array, angle: float) -> Frame:
    """A right-handed rotation about a unit axis."""
    across = cross_matrix(axis)
    return frame(rotation=AXES + math.sin(angle) * across + (1 - math.cos(angle)) * across @ across)


def turns(axes: str, angles: Iterable[float]) -> Frame:
    """Euler angles: lower-case axes turn with the frame, upper-case ones stay with its parent."""
    result = HOME
    for letter, angle in zip(axes, angles, strict=True):
        step = turn(AXES["xyz".index(letter.lower())], angle)
        result = result @ step if letter.islower() else step @ result
    return result


def from_quaternion(unit: Array) -> Frame:
    across = cross_matrix(unit[1:])
    return frame(rotation=AXES + 2 * unit[0] * across + 2 * across @ across)


def default_ref(axis: Array) -> Array:
    """The direction that a model file takes for a joint's `ref` when it gives none."""
    guide = X if math.hypot(axis[1], axis[2]) > 1e-6 else Y
    ref = guide - axis * (axis @ guide)
    return ref / np.linalg.norm(ref)


def along(axis: Array, position: ArrayLike = (0, 0, 0)) -> Frame:
    """A joint's frame: z along a unit axis, x along the default `ref`."""
    ref = default_ref(axis)
    return frame(position, np.column_stack([ref, np.cross(axis, ref), axis]))


def angle_about_z(placed: Frame) -> float:
    return math.atan2(placed[1, 0], placed[0, 0])


def rotation_vector(placed: Frame) -> Array:
    rotation = placed[:3, :3]
    sine = (rotation - rotation.T)[[2, 0, 1], [1, 2, 0]] / 2
    size, cosine = float(np.linalg.norm(sine)), (np.trace(rotation) - 1) / 2
    if size < 1e-9 and cosine < 0:  # half a turn
        axis = max(rotation + AXES, key=lambda row: float(row @ row))
        return math.pi * axis / np.linalg.norm(axis)
    return sine * (math.atan2(size, cosine) / size if size else 1.0)


def nearest_turn(angle: float, target: float) -> float:
    """`angle` plus the whole turns that bring it nearest to `target`."""
    return angle + math.tau * round((target - angle) / math.tau)


def null_space(matrix: Array, least: float) -> Array:
    """Its columns. Singular values up to `least` count as zero."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, values, right = np.linalg.svd(matrix)
    return right[int((values > least).sum()) :].T


class Mass(NamedTuple):
    mass: float = 0.0
    com: Array = np.zeros(3)
    inertia: Array = np.zeros((3, 3))  # about the centre of mass

    def placed(self, place: Frame) -> Mass:
        rotation = place[:3, :3]
        return Mass(self.mass, rotation @ self.com + place[:3, 3], rotation @ self.inertia @ rotation.T)

    def times(self, factor: float) -> Mass:
        return Mass(self.mass * factor, self.com, self.inertia * factor)


def combine(parts: list[Mass]) -> Mass:
    total = sum(part.mass for part in parts)
    if total <= 0:
        return Mass()
    com = np.sum([part.mass * part.com for part in parts], axis=0) / total
    arms = [cross_matrix(part.com - com) for part in parts]
    about_com = [part.inertia - part.mass * arm @ arm for part, arm in zip(parts, arms, strict=True)]
    return Mass(total, com, np.sum(about_com, axis=0))


def symmetric(xx: float, yy: float, zz: float, xy: float, xz: float, yz: float) -> Array:
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
