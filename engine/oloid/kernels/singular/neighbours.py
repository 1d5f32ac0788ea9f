"""Finds a state at or near a singular position from six ordinary ones around it.

There the equations do not determine velocities, accelerations or efforts, or they magnify rounding. Along
one branch all these are smooth, so they can be interpolated. The neighbours are taken in one of three ways:

ALONG_PATH  The mechanism is moved on and back, with the time and the speeds of its independent
            coordinates kept. This serves a change point, also where the mechanism rests in it.
FURTHER     The same at twice the spacing, for a state whose first neighbour is too near the change point.
IN_TIME     The motion a little earlier and later. This needs no heading, and serves a dead centre too.
"""

from __future__ import annotations

import math

from oloid.kernels.data.tables import Probe, Tables, sample_size, state_size
from oloid.kernels.data.workspace import IN_SINGULAR_POSITION, OK, Workspace, clear, copy_values
from oloid.kernels.expressions.probes import largest_gap, read_probe
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.elimination import choose_pivots, order_is_sound, refactor
from oloid.kernels.mechanics.exact_state import MOTION, solve_state
from oloid.kernels.mechanics.projection import rounding_gap
from oloid.kernels.mechanics.tree import displace, largest_scaled
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import Array

WAYS = 3
ALONG_PATH, FURTHER, IN_TIME = range(WAYS)

NEIGHBOURS = 6
_SPACING = 1e-2  # between them, in radians or sizes
_WEIGHTS = (0.75, -0.3, 0.05)  # Lagrange's, for ±1, ±2 and ±3 spacings
_BETTER_CONDITIONED = 2.0  # times the centre: a neighbour that is not is no help
_SLOW = 0.2  # of the heading: a velocity below this may be mostly error


@kernel
def _in_loops(m: Tables, d: Workspace, rates: Array[float]) -> float:
    """Copy into d.change the rates of the coordinates that are in an equation, and return the largest."""
    for k in range(m.link_count):
        d.change[k] = rates[k] if m.column_uses[k] else 0.0
    return largest_scaled(m, d.change)


@inline
def _shift_along_path(m: Tables, d: Workspace, distance: float) -> None:
    speed, usual = _in_loops(m, d, d.v), _in_loops(m, d, d.heading)
    if speed > _SLOW * usual:
        usual = _in_loops(m, d, d.v)
    displace(m, d.q, d.change, distance / usual)
    for index in range(m.drive_count):
        d.law_offsets[index] = distance / usual * d.change[m.columns[m.rows[m.laws[index].row].start]]


@inline
def _shift_in_time(m: Tables, d: Workspace, distance: float) -> None:
    shift = distance / (largest_scaled(m, d.v) + math.sqrt(_SPACING * largest_scaled(m, d.a)))
    for k in range(m.link_count):
        d.change[k] = d.v[k] + 0.5 * shift * d.a[k]
        d.v[k] += shift * d.a[k]
    displace(m, d.q, d.change, shift)
    d.time += shift


@inline
def _average(m: Tables, d: Workspace, way: int, level: int, probes: Array[Probe], count: int) -> bool:
    time, conditioning = d.time, d.conditioning
    clear(d.mean_state, state_size(m) + m.link_count)
    clear(d.mean_efforts, m.link_count)
    clear(d.readings, count)
    for number in range(NEIGHBOURS):
        weight, distance = (
            _WEIGHTS[number >> 1],
            ((number >> 1) + 1) * (_SPACING if number & 1 else -_SPACING),
        )
        copy_values(d.centre_state, d.q, sample_size(m))
        d.time = time
        if way == IN_TIME:
            _shift_in_time(m, d, distance)
        else:
            _shift_along_path(m, d, 2.0 * distance if way == FURTHER else distance)
        if linearise(m, d) != OK:
            return False
        if number == 0:
            choose_pivots(m, d)
        else:
            refactor(m, d)
            order_is_sound(m, d)
        if not d.conditioning > _BETTER_CONDITIONED * conditioning or solve_state(m, d, level) != OK:
            return False
        if not largest_gap(m, d) <= m.allowed_gap + rounding_gap(m, d):
            return False
        for i in range(state_size(m) + m.link_count):
            d.mean_state[i] += weight * d.q[i]
        for k in range(m.link_count):
            d.mean_efforts[k] += weight * d.efforts[k]
        for i in range(count):
            d.readings[i] += weight * read_probe(m, d, probes, i)
    return True


@kernel
def put_back(m: Tables, d: Workspace) -> None:
    """Undo `from_neighbours`, and factorise."""
    copy_values(d.centre_state, d.q, sample_size(m))
    linearise(m, d)
    choose_pivots(m, d)


@kernel
def from_neighbours(
    m: Tables, d: Workspace, way: int, level: int, probes: Array[Probe], count: int, accuracy: float
) -> int:
    """Interpolate the state in d, and `count` probes into d.readings. The state is left linearised.

    Returns 0, with the state as it was, unless the neighbours are ordinary and on one smooth path that
    passes within `accuracy` of it. d.correction is how far it was moved.
    """
    time, conditioning = d.time, d.conditioning
    copy_values(d.q, d.centre_state, sample_size(m))
    found = _average(m, d, way, level, probes, count)
    for k in range(m.link_count):
        d.change[k] = d.mean_state[k] - d.centre_state[k]
    d.correction = largest_scaled(m, d.change)
    clear(d.law_offsets, m.drive_count)
    d.time = time
    if not (found and d.correction <= accuracy):
        put_back(m, d)
        return 0
    copy_values(d.mean_state, d.q, state_size(m) + m.link_count)
    displace(m, d.q, d.change, 0.0)  # for quaternions of unit length
    linearise(m, d)
    d.conditioning = conditioning
    return 1


@kernel
def solve_change_point(m: Tables, d: Workspace, accuracy: float) -> int:
    """Whether the state in d lies on a branch that passes a change point close by; it is then exact.

    Where the links are a little off, the branches only come close, and the mean of the two does not close.
    """
    if not from_neighbours(m, d, ALONG_PATH, MOTION, m.code.probes, 0, accuracy):
        return 0
    if not largest_gap(m, d) <= m.allowed_gap + rounding_gap(m, d):
        put_back(m, d)
        return 0
    d.conditioning = IN_SINGULAR_POSITION
    return 1
