"""Reading a rotation, in any of its written forms."""

from __future__ import annotations

import math
from typing import Any

from oloid.model.document import Place
from oloid.model.expressions.deferred import Pending, apply, together
from oloid.model.mechanism import geometry
from oloid.model.mechanism.parts import Matrix
from oloid.model.reading.entry import Entry
from oloid.model.reading.fields import ROTATION
from oloid.model.reading.scope import Scope
from oloid.model.reading.vectors import read_direction, read_list, read_matrix, read_numbers, read_vector

_ROUNDED_ROTATION = 0.02  # what entries typed with two decimals can be off by


def read_rotation(written: Any, place: Place, scope: Scope) -> Pending:
    if isinstance(written, dict):
        return _named_rotation(written, place, scope)
    if not isinstance(written, list):
        return apply(geometry.about, geometry.Z, scope.number(written, "rad", place))
    read_list(written, (3, 4), "[roll, pitch, yaw], [w, x, y, z] or three rows of three", place)
    if len(written) == 4:
        return apply(_from_quaternion, together(*read_numbers(written, "1", place, scope)), place)
    if isinstance(written[0], list):
        return apply(_from_matrix, read_matrix(written, "1", place, scope), place)
    return apply(geometry.from_roll_pitch_yaw, read_vector(written, "rad", place, scope))


def _named_rotation(written: dict[str, Any], place: Place, scope: Scope) -> Pending:
    entry = Entry(written, ROTATION, place, scope)
    form = entry.one_of("angle", "rpy", "quaternion")
    if form == "angle":
        axis = read_direction(entry["axis"], entry.place("axis"), scope)
        return apply(geometry.about, axis, entry.number("angle", "rad"))
    entry.refuse("axis", reason="without an angle")
    if form == "rpy":
        return apply(geometry.from_roll_pitch_yaw, entry.vector("rpy", "rad"))
    return read_rotation(read_list(entry[form], (4,), "[w, x, y, z]", place), entry.place(form), scope)


def _from_quaternion(parts: tuple[float, ...], place: Place) -> Matrix:
    size = math.hypot(*parts)
    if not 0 < size < math.inf:
        raise place.error("the quaternion has no length", "write [w, x, y, z]; [1, 0, 0, 0] is no turn")
    return geometry.from_quaternion(*(part / size for part in parts))


def _from_matrix(rows: Matrix, place: Place) -> Matrix:
    x = geometry.normalised(rows[0])
    y = x and geometry.across(rows[1], x)
    if x and y:
        exact = (x, y, geometry.cross(x, y))
        if max(map(math.dist, rows, exact)) < _ROUNDED_ROTATION:
            return exact
    raise place.error(
        "this matrix is not a rotation", "its columns must be perpendicular unit vectors, right-handed"
    )
