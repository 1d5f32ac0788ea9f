"""Where the bodies are at each frame of a picture."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from oloid.model.mechanism.parts import GROUND, Joint, Pose, Spring, Vector

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result
    from oloid.model.model import Model

# Each body's positions (frames, 3) and rotations (frames, 3, 3).
Motion: TypeAlias = Mapping[str, tuple[np.ndarray, np.ndarray]]


def motion_of(result: Result) -> Motion:
    return {body: result.pose(body) for body in result.model.bodies}


def motion_through(frames: Sequence[Mapping[str, Pose]]) -> Motion:
    """From each frame's poses, such as `[assembly.poses]`."""
    return {
        body: (
            np.array([poses.get(body, Pose()).position for poses in frames], float),
            np.array([poses.get(body, Pose()).rotation for poses in frames], float),
        )
        for body in dict.fromkeys([GROUND, *frames[0]])
    }


def frame_count(motion: Motion) -> int:
    return len(motion[GROUND][0])


def thinned(motion: Motion, most: int) -> Motion:
    """At most `most` frames, evenly chosen, with the first and the last."""
    count = frame_count(motion)
    rows = np.linspace(0, count - 1, min(count, most)).round().astype(int)
    return {body: (positions[rows], rotations[rows]) for body, (positions, rotations) in motion.items()}


def path_of(motion: Motion, body: str, point: ArrayLike) -> np.ndarray:
    """The world positions of a point given in a body's coordinates."""
    positions, rotations = motion[body]
    return positions + rotations @ np.asarray(point, float)


def seen_from(motion: Motion, body: str, path: np.ndarray) -> np.ndarray:
    """A world path in a body's coordinates."""
    positions, rotations = motion[body]
    return np.einsum("fji,fj->fi", rotations, path - positions)


def attachments(model: Model) -> Iterator[tuple[str, Vector]]:
    """The body and the point of each end of every joint and spring."""
    springs = (force for force in model.forces.values() if isinstance(force, Spring))
    elements: list[Joint | Spring] = [*model.joints.values(), *springs]
    for element in elements:
        yield from zip(element.bodies, element.at, strict=True)
