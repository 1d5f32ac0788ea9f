"""The parts' saved velocities, stated once for each freedom so that rounding cannot make them conflict."""

from __future__ import annotations

import numpy as np

from oloid.formats.importing import frames
from oloid.formats.importing.draft import Draft, DraftJoint
from oloid.formats.importing.frames import AXES, Array
from oloid.model.mechanism.parts import GROUND, Coordinate

_MOST_BODIES = 300  # the analysis is dense
_INDEPENDENT = 1e-4  # well above the rounding of CAD data
# The rows of a joint's relative velocity (turning about x, y, z, then sliding) that are its coordinates.
_RATES = {
    "revolute": {"": 2},
    "prismatic": {"": 5},
    "cylindrical": {"slide": 5, "angle": 2},
    "planar": {"x": 3, "y": 4, "angle": 2},
    "universal": {"angle1": 2, "angle2": 0},
    "spherical": {},
    "fixed": {},
}


def set_velocities(
    draft: Draft, saved: dict[str, tuple[Array, Array]], ratios: list[dict[Coordinate, float]]
) -> None:
    """`saved` has each part's spin and velocity. Drives and gears hold each sum in `ratios`."""
    moving = [body for body, twist in saved.items() if np.any(twist)]
    if not moving:
        return
    if len(draft.bodies) > _MOST_BODIES:
        draft.notes.changes_motion("the starting velocities of so large an assembly, in", *moving)
        return
    space = _Velocities(draft)
    held, rates = space.joint_rows()
    known = np.vstack([space.of(body) for body in saved])
    wanted = np.concatenate([[*spin, *velocity / space.size] for spin, velocity in saved.values()])
    possible = frames.null_space(held, _INDEPENDENT)
    actual = possible @ np.linalg.lstsq(known @ possible, wanted, rcond=1e-9)[0]
    sums = [
        sum(factor * space.scale(each) * rates[each] for each, factor in ratio.items()) for ratio in ratios
    ]
    rows = [row / np.linalg.norm(row) for row in map(np.asarray, sums) if row.any()]
    free = possible @ frames.null_space(np.reshape(rows, (-1, len(actual))) @ possible, _INDEPENDENT)

    def takes(rows: Array) -> bool:
        nonlocal free
        rest = frames.null_space(rows @ free, _INDEPENDENT)
        is_independent = rest.shape[1] == free.shape[1] - len(rows)
        free = free @ rest if is_independent else free
        return is_independent

    for coordinate, row in rates.items():
        if takes(row[None]):
            draft.start(coordinate, velocity=round(float(row @ actual), 12) * space.scale(coordinate))
    for body in saved:
        spin, velocity = (
            np.round(rows @ actual, 12) if takes(rows) else None for rows in np.split(space.of(body), 2)
        )
        draft.start_body(body, spin, None if velocity is None else velocity * space.size)
    if unsettled := [
        body
        for body in moving
        if abs(space.of(body) @ free @ (free.T @ actual)).max() > 1e-6 * abs(actual).max()
    ]:
        draft.notes.changes_motion(
            "the part of a starting velocity that no joint coordinate states, in", *unsettled
        )


class _Velocities:
    """Rows that act on all bodies' spins and velocities, with lengths in units of the assembly's size."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self.size = draft, draft.size()
        self._column = {
            body: 6 * index for index, body in enumerate(name for name in draft.bodies if name != GROUND)
        }

    def of(self, body: str, point: Array | None = None) -> Array:
        rows = np.zeros((6, 6 * len(self._column)))
        if body != GROUND:
            own = rows[:, self._column[body] : self._column[body] + 6]
            own += np.eye(6)
            if point is not None:
                own[3:, :3] = -frames.cross_matrix(point - self._draft.bodies[body].pose[:3, 3]) / self.size
        return rows

    def scale(self, coordinate: Coordinate) -> float:
        return self.size if _RATES[self._draft.joints[coordinate.joint].type][coordinate.name] > 2 else 1.0

    def joint_rows(self) -> tuple[Array, dict[Coordinate, Array]]:
        """What the joints hold at zero, and their coordinates' rates."""
        held, rates = [np.zeros((0, 6 * len(self._column)))], {}
        for joint in self._draft.joints.values():
            relative = self._relative(joint)
            own = _RATES.get(joint.type, {})
            free = {"spherical": [0, 1, 2], "distance": [0, 1, 2, 3, 4]}.get(joint.type, list(own.values()))
            held.append(np.delete(relative, free, axis=0))
            rates.update({Coordinate(joint.name, name): relative[row] for name, row in own.items()})
        return np.vstack(held), rates

    def _relative(self, joint: DraftJoint) -> Array:
        first, second = map(self._draft.world, joint.ends)
        axes = first[:3, :3]
        if joint.type == "universal":
            axes = np.column_stack([second[:3, 2], np.cross(first[:3, 2], second[:3, 2]), first[:3, 2]])
        elif joint.type == "distance":
            line = second[:3, 3] - first[:3, 3]
            axes = frames.along(line / np.linalg.norm(line))[:3, :3] if line.any() else AXES
        difference = self.of(joint.ends[1].body, second[:3, 3]) - self.of(joint.ends[0].body, second[:3, 3])
        return np.kron(np.eye(2), axes.T) @ difference
