"""The limits of one coordinate, as a stop."""

from __future__ import annotations

import math
from typing import NamedTuple

from oloid.formats.importing.draft import Draft
from oloid.formats.importing.formula import number
from oloid.model.mechanism.parts import Coordinate

_ROUNDING = 1e-5  # in radians or sizes: a part that was dragged against its limit may lie this far beyond


class Limit(NamedTuple):
    name: str
    is_upper: bool
    ahead: float  # of the start; for an angle, of a start within half a turn of zero
    solver_shift: float = 0.0  # OndselSolver counts an angle from a quarter turn below zero instead

    def excess(self, shift: float) -> float:
        """How far the start is beyond the limit, once that is shifted."""
        return max((self.ahead + shift) * (-1 if self.is_upper else 1), 0.0)


def add_limits(draft: Draft, coordinate: Coordinate, limits: list[Limit]) -> None:
    is_angle, start = draft.unit(coordinate) == "rad", draft.position(coordinate)
    shift = _whole_turns(limits) if is_angle else 0.0
    if shift:
        remark = "limits that are counted a whole turn round, so that the start lies between them, of"
        draft.notes.decided(remark, coordinate.joint)
    elif limits[0].solver_shift and not any(limit.excess(limit.solver_shift) for limit in limits):
        remark = "limits that hold as written, though FreeCAD may count the start a whole turn higher, of"
        draft.notes.decided(remark, coordinate.joint)
    lower, upper = -math.inf, math.inf
    for limit in limits:
        bound = round(start + limit.ahead + shift, 14)
        if limit.excess(shift) > _ROUNDING * (1 if is_angle else draft.size()):
            draft.notes.changes_motion("limits that the assembly starts beyond", limit.name)
        elif limit.is_upper:
            upper = min(upper, bound)
        else:
            lower = max(lower, bound)
    if lower >= upper:
        draft.add_drive(limits[0].name, coordinate, number(lower), lower)
    elif (lower, upper) != (-math.inf, math.inf):
        draft.add_stop(coordinate.joint, coordinate, lower, upper)


def _whole_turns(limits: list[Limit]) -> float:
    """A pose gives an angle only up to whole turns: take the fewest that bring it nearest to its range."""
    if len({limit.is_upper for limit in limits}) == 2:
        turns = {rounded(-limit.ahead / math.tau) for limit in limits for rounded in (math.floor, math.ceil)}
    else:
        # Enough turns satisfy any one-sided limit, so only the nearest and the solver's are tried.
        turns = {round(each / math.tau) for limit in limits for each in (-limit.ahead, limit.solver_shift)}
    shifts = sorted((math.tau * count for count in {0, *turns}), key=abs)
    return min(shifts, key=lambda shift: max(sum(limit.excess(shift) for limit in limits), _ROUNDING))
