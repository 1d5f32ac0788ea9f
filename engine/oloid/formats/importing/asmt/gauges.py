"""How far marker J has moved in marker I, in terms of joint coordinates.

Gears, racks, screws, motions and limits all act on such a quantity. It is usually a sum over the
joints between the markers; where it is not, a chain of joints that constrains nothing measures it.
"""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np

from oloid.formats.importing import frames
from oloid.formats.importing.asmt import chains
from oloid.formats.importing.draft import Draft, DraftJoint, Marker
from oloid.formats.importing.frames import Array, Frame, X, Z
from oloid.model.mechanism.parts import Coordinate

Quantity = Literal["x", "z", "angle", "orbit"]
_ALIGNED = 1e-9
_FREEDOMS = {
    "fixed": {},
    "revolute": {"": True},
    "prismatic": {"": False},
    "cylindrical": {"slide": False, "angle": True},
}


class Gauge(NamedTuple):
    """quantity = constant + Σ factor · coordinate; angles are right up to whole turns."""

    factors: dict[Coordinate, float]
    constant: float


class _Freedom(NamedTuple):
    """A joint's turn or slide, in I's frame, signed as it moves J."""

    coordinate: Coordinate
    turns: bool
    axis: Array
    point: Array


def measure(quantity: Quantity, pose: Frame) -> float:
    if quantity in ("x", "z"):
        return float(pose["xyz".index(quantity), 3])
    return frames.angle_about_z(pose) if quantity == "angle" else math.atan2(pose[1, 3], pose[0, 3])


class Gauges:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._chains: dict[tuple[str, bool, int, int], list[str]] = {}
        self._joints_at: dict[str, list[DraftJoint]] = {}
        for joint in draft.joints.values():
            if joint.type in _FREEDOMS:
                for end in joint.ends:
                    self._joints_at.setdefault(end.body, []).append(joint)

    def gauge(
        self, name: str, quantity: Quantity, first: Marker, second: Marker, single: bool = False
    ) -> Gauge:
        """With `single`, the gauge has just one coordinate."""
        route = self._route(first.body, second.body)
        if route is not None:
            freedoms, pose = self._walk(first, route, second)
            factors = _factors(quantity, freedoms, pose)
            if factors is not None and (len(factors) == 1 or not single):
                moved = sum(factor * self._draft.position(each) for each, factor in factors.items())
                return Gauge(factors, measure(quantity, pose) - moved)
        return Gauge({self._measuring_chain(name, quantity, first, second): 1.0}, 0.0)

    def _route(self, start: str, goal: str) -> list[DraftJoint] | None:
        """The route through the fewest joints that move."""
        from heapq import heappop, heappush

        came_by: dict[str, DraftJoint | None] = {}
        waiting: list[tuple[int, int, str, DraftJoint | None]] = [(0, 0, start, None)]
        pushed = 0
        while waiting and goal not in came_by:
            cost, _, body, joint = heappop(waiting)
            if body not in came_by:
                came_by[body] = joint
                for onward in self._joints_at.get(body, ()):
                    pushed += 1
                    heappush(
                        waiting, (cost + (onward.type != "fixed"), pushed, _across(onward, body), onward)
                    )
        if goal not in came_by:
            return None
        route = []
        while last := came_by[goal]:
            route.append(last)
            goal = _across(last, goal)
        return route[::-1]

    def _walk(self, first: Marker, route: list[DraftJoint], second: Marker) -> tuple[list[_Freedom], Frame]:
        """The route's freedoms, and J's pose in I with the route's joints closed."""
        body, pose, freedoms = first.body, frames.inverse(first.frame), []
        for joint in route:
            sign = 1 if joint.ends[0].body == body else -1
            near, far = joint.ends[::sign]
            pose = pose @ near.frame
            for part, turns in _FREEDOMS[joint.type].items():
                coordinate = Coordinate(joint.name, part)
                freedoms.append(_Freedom(coordinate, turns, sign * pose[:3, 2], pose[:3, 3]))
                travel = sign * self._draft.position(coordinate)
                pose = pose @ (frames.turn(Z, travel) if turns else frames.frame(travel * Z))
            body, pose = far.body, pose @ frames.inverse(far.frame)
        return freedoms, pose @ second.frame

    def _measuring_chain(self, name: str, quantity: Quantity, first: Marker, second: Marker) -> Coordinate:
        is_orbit = quantity == "orbit"
        key = (first.body, is_orbit, id(first), id(second))
        if key not in self._chains:
            start = self._draft.relative(first, second)
            steps = chains.free_in_orbit(start) if is_orbit else chains.free_in_plane(start)
            self._chains[key] = chains.add_chain(
                self._draft, f"{name}_gauge", first, second, steps, own=False
            )
        joints = self._chains[key]
        return (
            Coordinate(joints[1])
            if quantity == "z"
            else Coordinate(joints[0], "x" if quantity == "x" else "angle")
        )


def _across(joint: DraftJoint, body: str) -> str:
    return joint.ends[joint.ends[0].body == body].body


def _parallel(first: Array, second: Array) -> bool:
    return bool(np.linalg.norm(np.cross(first, second)) < _ALIGNED)


def _factors(quantity: Quantity, freedoms: list[_Freedom], pose: Frame) -> dict[Coordinate, float] | None:
    """None where the quantity is not linear in the route's coordinates."""
    direction, origin = X if quantity == "x" else Z, pose[:3, 3]
    size = max(float(np.linalg.norm(point)) for point in (origin, *(each.point for each in freedoms)))

    def turns_about(freedom: _Freedom, point: Array) -> bool:
        return freedom.turns and bool(
            np.linalg.norm(np.cross(freedom.axis, point - freedom.point)) <= _ALIGNED * size
        )

    def spares_orbit(freedom: _Freedom) -> bool:
        return _parallel(freedom.axis, Z) and (not freedom.turns or turns_about(freedom, np.zeros(3)))

    if quantity != "angle":  # the last turns about J's origin do not move it
        while freedoms and turns_about(freedoms[-1], origin):
            freedoms = freedoms[:-1]
    if quantity == "orbit":
        # A slide along z commutes with the turns about z, so it may stand between the last ones.
        while (
            freedoms
            and _parallel(freedoms[-1].axis, Z)
            and (not freedoms[-1].turns or turns_about(freedoms[-1], origin))
        ):
            freedoms = freedoms[:-1]
        is_linear = all(map(spares_orbit, freedoms))
    else:
        is_linear = all(_parallel(each.axis, direction) for each in freedoms if each.turns)
    counted = [each for each in freedoms if each.turns == (quantity in ("angle", "orbit"))]
    factors = {each.coordinate: round(float(each.axis @ direction), 13) for each in counted}
    return {each: factor for each, factor in factors.items() if abs(factor) > _ALIGNED} if is_linear else None
