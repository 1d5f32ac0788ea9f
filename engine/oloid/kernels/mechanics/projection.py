"""Brings positions and velocities onto the constraints by moving the dependent coordinates."""

from __future__ import annotations

import math

from oloid.kernels.data.tables import SLIDE, Tables
from oloid.kernels.data.workspace import OK, OPEN, Workspace, clear
from oloid.kernels.expressions.probes import largest_gap
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.elimination import factorise, refactor, solve
from oloid.kernels.mechanics.tree import displace, largest_scaled
from oloid.kernels.runtime.decorators import inline, kernel

_MOST_ITERATIONS = 12
_MOST_APPROACH_STEPS = 200
_ROUNDING = 4e-16


@inline
def _needed_error(m: Tables, d: Workspace) -> float:
    total = 0.0
    for p in range(d.rank):
        row = d.pivots[p].row
        error = abs(d.errors[row]) * m.row_scales[row]
        total = error if not error <= total else total
    return total


@kernel
def rounding_gap(m: Tables, d: Workspace) -> float:
    """The gap that rounding alone may leave, after many turns or far from the origin."""
    reach = 0.0
    for k in range(1, m.link_count):
        origin = d.frames[k].origin
        travel = abs(d.q[k]) * (1.0 if m.links[k].kind == SLIDE else m.size)
        reach = max(reach, travel + abs(origin.x) + abs(origin.y) + abs(origin.z))
    return 50.0 * _ROUNDING * reach


@kernel
def close_loops(m: Tables, d: Workspace) -> int:
    """Newton's method in the present pivot order, from a state that is linearised and factorised.

    The state stays so. The redundant equations must come right by themselves, or the loops are open.
    """
    d.correction, last = 0.0, 1.0
    for _ in range(_MOST_ITERATIONS):
        error = _needed_error(m, d)
        if error <= 2.0 * _ROUNDING or (last < 1e-7 and error <= 25.0 * _ROUNDING) or last < 1e-10:
            break
        clear(d.change, m.link_count)
        solve(d, d.errors, d.change)
        size = largest_scaled(m, d.change)
        if not size < last:
            break
        displace(m, d.q, d.change, -1.0)
        d.correction, last = d.correction + size, size
        status = linearise(m, d, 1)
        if status != OK:
            return status
        refactor(m, d)
    gap = largest_gap(m, d)
    if gap <= 25.0 * _ROUNDING * m.size:
        return OK
    rounding = rounding_gap(m, d)
    needed_hold = _needed_error(m, d) * m.size <= 1e-12 * m.size + rounding
    return OK if needed_hold and gap <= m.allowed_gap + rounding else OPEN


@kernel
def match_velocities(m: Tables, d: Workspace) -> None:
    clear(d.row_work, m.row_count)
    for index in range(m.drive_count):
        d.row_work[m.laws[index].row] = d.law_rates[index]
    solve(d, d.row_work, d.v)


@kernel
def project(m: Tables, d: Workspace) -> int:
    """Project d.q and d.v in the present pivot order."""
    status = linearise(m, d, 1)
    if status == OK:
        refactor(m, d)
        status = close_loops(m, d)
    if status == OK:
        match_velocities(m, d)
    return status


@kernel
def approach(m: Tables, d: Workspace) -> int:
    """Close the loops from far off, in Newton steps too short to cross onto another branch."""
    strongest, last = 0.0, math.inf
    for _ in range(_MOST_APPROACH_STEPS):
        status = linearise(m, d, 1)
        if status == OK:
            status = factorise(m, d)
        strongest, gap = max(strongest, d.strength), largest_gap(m, d)
        if status != OK or not d.strength > 0.02 * strongest or gap > 1.5 * last:
            break
        clear(d.change, m.link_count)
        solve(d, d.errors, d.change)
        size, longest = largest_scaled(m, d.change), 0.2 * d.strength / strongest
        if size < 0.1 * longest:
            return close_loops(m, d)
        displace(m, d.q, d.change, -min(1.0, longest / size))
        last = gap
    return OPEN
