"""Placing a camera so that it takes in given points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from oloid.visual.geometry.viewpoints import Bearings, Viewpoint
from oloid.visual.scenes.scene import Camera

VIEW_ANGLE = np.radians(24)  # from the bottom of the picture to its top
_FILL = 0.88


class Shot(NamedTuple):
    eye: np.ndarray
    target: np.ndarray
    up: np.ndarray
    parallel: bool
    half_height: float  # of what is seen at the target
    near: float
    far: float


def viewpoint_of(camera: Camera, bearings: Bearings) -> Viewpoint:
    azimuth, elevation = bearings.default_angles()
    azimuth = azimuth if camera.azimuth is None else camera.azimuth
    elevation = elevation if camera.elevation is None else camera.elevation
    square_on = np.allclose(np.sin(2 * np.array([azimuth, elevation])), 0)
    return bearings.viewpoint(azimuth, elevation, square_on if camera.parallel is None else camera.parallel)


def shot_of(points: np.ndarray, viewpoint: Viewpoint, aspect: float, zoom: float = 1.0) -> Shot:
    """The nearest camera that sees all the points, with a margin. `aspect` is width over height."""
    axes = np.array([np.cross(viewpoint.up, viewpoint.direction), viewpoint.up, viewpoint.direction])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    seen = (points - middle) @ axes.T
    radius = float(np.linalg.norm(seen, axis=1).max())
    slopes = _FILL * np.tan(VIEW_ANGLE / 2) * np.array([aspect, 1])
    depth = 0.0 if viewpoint.parallel else seen[:, 2:]
    # Each side of the view's pyramid is pushed in until it touches a point; opposite sides meet at the eye.
    high, low = ((sense * seen[:, :2] / slopes + depth).max(axis=0) for sense in (1, -1))
    fitting = max(float((high + low).max()) / 2, 1e-3 * radius)
    distance = max(fitting, (3 if viewpoint.parallel else 1.2) * radius)
    target = middle + (slopes * (high - low) / 2) @ axes[:2]
    half_height = (fitting if viewpoint.parallel else distance) * np.tan(VIEW_ANGLE / 2) / zoom
    near, far = max(distance - 1.5 * radius, 0.1 * radius), distance + 1.5 * radius
    eye = target + distance * viewpoint.direction
    return Shot(eye, target, viewpoint.up, viewpoint.parallel, half_height, near, far)


def view_angle(shot: Shot) -> float:
    return 2 * np.arctan(shot.half_height / np.linalg.norm(shot.eye - shot.target))
