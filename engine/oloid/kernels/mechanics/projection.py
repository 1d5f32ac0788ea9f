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
_ROUNDING = 4e-16  # of one operation, in sizes or radians
_LOOP_ROUNDING = 25.0 * _ROUNDING  # what a loop's operations add up to
# Newton's method squares the error. After the first move the loops are closed if they seem so; after the
# second, whatever they seem.
_SMALL_MOVE, _LAST_MOVE = 1e-7, 1e-10
_CLOSED = 1e-12  # in sizes: what a needed equation may miss by where Newton's method has stalled

# In `approach`.
_NEARING_SINGULAR = 0.02  # of the best conditioning on the way: the branch may be lost beyond this
_DIVERGING = 1.5  # times the last gap
_LONGEST_MOVE = 0.2  # in sizes or radians, at the best conditioning
_WITHIN_REACH = 0.1  # of the longest move: plain Newton steps are safe from here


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
    return 2.0 * _LOOP_ROUNDING * reach


@kernel
def close_loops(m: Tables, d: Workspace) -> int:
    """Newton's method in the present pivot order, from a state that is linearised and factorised.

    The state stays so. The redundant equations must come right by themselves, or the loops are open.
    """
    d.correction, last = 0.0, 1.0
    for _ in range(_MOST_ITERATIONS):
        error = _needed_error(m, d)
        if error <= 2.0 * _ROUNDING or (last < _SMALL_MOVE and error <= _LOOP_ROUNDING) or last < _LAST_MOVE:
            break
        clear(d.change, m.link_count)
        solve(d, d.errors, d.change)
        size = largest_scaled(m, d.change)
        if not size < last:
            break
        displace(m, d.q, d.change, -1.0)
        d.correction, last = d.correction + size, size
        status = linearise(m, d)
        if status != OK:
            return status
        refactor(m, d)
    gap = largest_gap(m, d)
    if gap <= _LOOP_ROUNDING * m.size:
        return OK
    rounding = rounding_gap(m, d)
    needed_hold = _needed_error(m, d) * m.size <= _CLOSED * m.size + rounding
    return OK if needed_hold and gap <= m.allowed_gap + rounding else OPEN


@kernel
def match_velocities(m: Tables, d: Workspace) -> None:
    clear(d.row_targets, m.row_count)
    for index in range(m.drive_count):
        d.row_targets[m.laws[index].row] = d.law_rates[index]
    solve(d, d.row_targets, d.v)


@kernel
def project(m: Tables, d: Workspace) -> int:
    """Project d.q and d.v in the present pivot order."""
    status = linearise(m, d)
    if status == OK:
        refactor(m, d)
        status = close_loops(m, d)
    if status == OK:
        match_velocities(m, d)
    return status


@kernel
def approach(m: Tables, d: Workspace) -> int:
    """Close the loops from far off, in Newton steps too short to cross onto another branch."""
    best, last = 0.0, math.inf
    for _ in range(_MOST_APPROACH_STEPS):
        status = linearise(m, d)
        if status == OK:
            status = factorise(m, d)
        best, gap = max(best, d.conditioning), largest_gap(m, d)
        if status != OK or not d.conditioning > _NEARING_SINGULAR * best or gap > _DIVERGING * last:
            break
        clear(d.change, m.link_count)
        solve(d, d.errors, d.change)
        size, longest = largest_scaled(m, d.change), _LONGEST_MOVE * d.conditioning / best
        if size < _WITHIN_REACH * longest:
            return close_loops(m, d)
        displace(m, d.q, d.change, -min(1.0, longest / size))
        last = gap
    return OPEN
