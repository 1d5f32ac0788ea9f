"""Every body's pose as a smooth function of time, from samples that the motion itself calls for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import CubicHermiteSpline

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result

_OUTPUTS = ("x", "y", "z", "qw", "qx", "qy", "qz", "vx", "vy", "vz", "wx", "wy", "wz")
_FIRST_INTERVALS = 256
_PROBES = 4096  # look for brief movements that the first samples step over
_LARGEST_TURN = 0.1  # rad between samples
_MISFIT = 5e-7  # of the mechanism's size, before the midpoints join the samples and cut it sixteenfold
_ROUNDS = 24  # of halving, which an impact would prolong for ever


class Tracks:
    """A pose is a 3×4 matrix: the rotation, then the position."""

    def __init__(self, result: Result, bodies: Iterable[str], size: float) -> None:
        self._result, self._bodies = result, list(bodies)
        self._weights = np.array((1, 1, 1, 1 / size))
        start, end = float(result.time[0]), float(result.time[-1])
        self.times = np.unique(np.linspace(start, end, _FIRST_INTERVALS + 1))
        self._poses, self._rates = self._sample(self.times)
        if len(self.times) > 1:
            probes = np.linspace(start, end, min(_PROBES, 2**20 // len(self._bodies)))
            poses, rates = self._sample(probes)
            missed = (self._misfit(probes, poses) > 100 * _MISFIT) & ~np.isin(probes, self.times)
            self._insert(probes[missed], poses[missed], rates[missed])
            self._refine()
        self._cubics: dict[str, np.ndarray] = {}

    def poses(self, body: str) -> np.ndarray:
        return self._poses[:, self._bodies.index(body)]

    def pose(self, body: str, time: float) -> np.ndarray:
        if len(self.times) == 1:
            return self.poses(body)[0]
        if body not in self._cubics:
            rates = self._rates[:, self._bodies.index(body)]
            self._cubics[body] = np.moveaxis(CubicHermiteSpline(self.times, self.poses(body), rates).c, 0, -1)
        # Calling the spline itself would take ten times as long.
        index = min(int(self.times.searchsorted(time, "right")), len(self.times) - 1) - 1
        lapse = time - self.times[index]
        return self._cubics[body][index] @ (lapse**3, lapse**2, lapse, 1.0)

    def _refine(self) -> None:
        starts, ends = self.times[:-1], self.times[1:]
        for _ in range(_ROUNDS):
            middles = (starts + ends) / 2
            room = (starts < middles) & (middles < ends)
            if not room.any():
                return
            starts, middles, ends = starts[room], middles[room], ends[room]
            poses, rates = self._sample(middles)
            turn = np.abs(rates[..., :3]).max(axis=(1, 2, 3)) * (middles - starts)
            rough = (self._misfit(middles, poses) > _MISFIT) | (turn > _LARGEST_TURN)
            self._insert(middles, poses, rates)
            starts, ends = (
                np.sort(np.r_[starts[rough], middles[rough]]),
                np.sort(np.r_[middles[rough], ends[rough]]),
            )

    def _misfit(self, times: np.ndarray, poses: np.ndarray) -> np.ndarray:
        guess = CubicHermiteSpline(self.times, self._poses, self._rates)(times)
        return np.abs((guess - poses) * self._weights).max(axis=(1, 2, 3))

    def _insert(self, times: np.ndarray, poses: np.ndarray, rates: np.ndarray) -> None:
        places = np.searchsorted(self.times, times)
        self.times = np.insert(self.times, places, times)
        self._poses = np.insert(self._poses, places, poses, axis=0)
        self._rates = np.insert(self._rates, places, rates, axis=0)

    def _sample(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = self._result.at(times)
        # One pass through the motion for all the bodies, in place of one for each.
        rows.columns([f"{body}.{output}" for body in self._bodies for output in _OUTPUTS])
        poses, rates = np.empty((2, len(times), len(self._bodies), 3, 4))
        for index, body in enumerate(self._bodies):
            poses[:, index, :, 3], poses[:, index, :, :3] = _, rotations = rows.pose(body)
            velocity, spin = (
                np.column_stack([rows[f"{body}.{kind}{axis}"] for axis in "xyz"]) for kind in "vw"
            )
            rates[:, index, :, 3] = velocity
            rates[:, index, :, :3] = np.cross(spin[:, :, None], rotations, axis=1)
        return poses, rates


def compose(outer: np.ndarray, inner: np.ndarray) -> np.ndarray:
    pose = outer[..., :3] @ inner
    pose[..., 3] += outer[..., 3]
    return pose


def invert(pose: np.ndarray) -> np.ndarray:
    rotation = pose[..., :3].swapaxes(-1, -2)
    return np.concatenate((rotation, -rotation @ pose[..., 3:]), axis=-1)
