"""The time loop: choose each step, take it or go back, and pass the switch that ends it."""

from __future__ import annotations

import math

from oloid.kernels.data.tables import NONE, Tables, state_size
from oloid.kernels.data.workspace import (
    AT_STOP,
    BAD_FORCE,
    BAD_LAW,
    CHATTER,
    INACCURATE,
    LAW_JUMPS,
    NO_NEIGHBOURS,
    OK,
    OUT_OF_ROOM,
    OVERSHOT,
    SINGULAR,
    Workspace,
    copy_values,
)
from oloid.kernels.expressions.probes import largest_gap
from oloid.kernels.integration.crossings import (
    plan_step,
)
from oloid.kernels.integration.events import choose_modes
from oloid.kernels.integration.radau import STALE
from oloid.kernels.integration.segments import Samples, Segments
from oloid.kernels.integration.step import CONTINUATION, Stepper, store_slope
from oloid.kernels.integration.trial_step import AT_SINGULAR, take_step
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.dynamics import accelerate
from oloid.kernels.mechanics.elimination import choose_pivots, factorise, pivot_size
from oloid.kernels.mechanics.exact_state import WEAK
from oloid.kernels.mechanics.tree import largest_scaled
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import tail
from oloid.kernels.singular.neighbours import solve_change_point

FINISHED, PAUSED = -1, -2
_MOST_HASTY_EVENTS = 200


@kernel
def _mark_start(m: Tables, d: Workspace, s: Stepper) -> None:
    s.time, s.start_strength = d.time, d.strength
    s.top_strength = max(s.top_strength, d.strength)
    copy_values(d.q, s.start, state_size(m))
    for p in range(d.rank):
        s.start_rows[p] = d.row_sizes[p]
        s.start_pivots[p] = pivot_size(m, d, p) if d.strength > AT_SINGULAR * 1e-2 else 0.0
    speed = largest_scaled(m, d.v)
    d.top_speed = max(d.top_speed, speed)
    if m.row_count and d.strength >= WEAK and speed > 0.0:
        copy_values(d.v, d.heading, m.link_count)


@inline
def _mark_margins(m: Tables, s: Stepper) -> None:
    copy_values(s.margins, tail(s.margins, 2 * m.switch_count), 2 * m.switch_count)


@kernel
def begin(m: Tables, d: Workspace, s: Stepper, singular: int) -> int:
    """Start from the state in d. At a `singular` one, d also holds the accelerations and a pivot order."""
    size = state_size(m)
    d.top_speed = largest_scaled(m, d.v)
    store_slope(m, d, s.slope)
    status = linearise(m, d, 1)
    if singular:
        d.strength = 0.0
        _mark_start(m, d, s)
        if m.switch_count:
            choose_modes(m, d, s)
        copy_values(s.start, d.q, size)
        copy_values(tail(s.slope, m.position_count), d.a, m.link_count)
    else:
        if status == OK:
            status = factorise(m, d)
        if status == OK:
            status = choose_modes(m, d, s) if m.switch_count else accelerate(m, d)
        store_slope(m, d, s.slope)
        _mark_start(m, d, s)
    s.after_event, s.impulse_work, s.switch = 0, 0.0, NONE
    _mark_margins(m, s)
    s.last_singular, s.next_singular = 0.0 if singular else -math.inf, math.inf
    rate = d.top_speed + largest_scaled(m, d.a) ** 0.5 + 1.0 / s.duration
    s.next_step = (0.2 if s.method == CONTINUATION or singular else 0.5 * s.tolerance**0.125) / rate
    return status


@inline
def _strikes_stop(m: Tables, s: Stepper) -> bool:
    found = False
    for index in range(m.forces.contact_count):
        found |= m.forces.contacts[index].switch == s.switch and m.forces.contacts[index].is_stop != 0
    return found


@inline
def _switch(m: Tables, d: Workspace, s: Stepper) -> int:
    s.events += 1
    s.hasty_events = s.hasty_events + 1 if d.time - s.time < 1e-9 * s.duration else 0
    if s.hasty_events > _MOST_HASTY_EVENTS:
        d.culprit = s.switch
        return CHATTER
    s.jacobian_age, s.last_step = STALE, 0.0
    if s.method != CONTINUATION and d.strength == 0.0:  # interpolated: it may only be near to one
        factorise(m, d)
        if d.strength > AT_SINGULAR:
            return choose_modes(m, d, s)
        if _strikes_stop(m, s):
            return SINGULAR
    elif d.strength > AT_SINGULAR * s.start_strength:
        return choose_modes(m, d, s)
    # At a singular position only the new modes can be trusted, not the speeds that are solved for with them.
    size, exact = state_size(m) + m.link_count, largest_gap(m, d) <= 1e-9 * m.size
    copy_values(d.q, s.slopes, size)
    status = choose_modes(m, d, s)
    copy_values(s.slopes, d.q, size)
    d.strength = 0.0
    if status != AT_STOP:
        solve_change_point(m, d, 100.0 * s.accuracy)  # for the speeds of the drives' new pieces
        d.strength = 0.0
    return status if status == AT_STOP or (status == LAW_JUMPS and exact) else OK


@inline
def _go_back(m: Tables, d: Workspace, s: Stepper) -> None:
    """A failed step may have left an order that does not suit the start."""
    copy_values(s.start, d.q, state_size(m))
    d.time = s.time
    if s.start_strength > 0.0:
        culprit = d.culprit
        linearise(m, d, 1)
        factorise(m, d)
        _mark_start(m, d, s)
        d.culprit = culprit
    elif d.rank < m.rank:  # from a singular start, borrow the order of a point further on
        copy_values(s.finish, d.q, state_size(m))
        for i in range(m.position_count):
            d.q[i] = 0.5 * (d.q[i] + s.start[i])
        d.time = s.time + 0.5 * s.step
        linearise(m, d, 1)
        choose_pivots(m, d)


@inline
def _choose_step(m: Tables, s: Stepper) -> bool:
    """False if it has become too short to advance the time."""
    while s.landmarks[s.landmark] <= s.time:
        s.landmark += 1
    s.step = min(s.next_step, s.longest_step, s.landmarks[s.landmark + 1] - s.time)
    if s.step < (1e-14 * s.time + 1e-18 * s.duration) * (0.1 if s.failure == OK else 1.0):
        return False
    if s.method != CONTINUATION and m.row_count:
        projecting = s.projecting
        plan_step(s)
        if s.projecting != projecting:
            s.jacobian_age = STALE
    return True


@kernel
def advance(m: Tables, d: Workspace, s: Stepper, segments: Segments, samples: Samples, budget: int) -> int:
    """Take up to `budget` steps. Only those are recorded that hold a sample, or all if there are none."""
    upcoming = samples.filled
    for _ in range(budget):
        left = s.duration - s.time
        if left <= 0.0:
            return FINISHED
        if segments.count == segments.room or 0 < s.patience <= s.stiff_steps:
            break
        if not _choose_step(m, s):
            return INACCURATE if s.failure == OK else s.failure
        final = s.step * 1.01 >= left
        if final and s.projecting and s.overshoot == 0 and s.next_singular < s.duration + 0.1 * left:
            s.overshoot = 1
        if final and s.overshoot <= 0:
            s.step = left
        recorded = samples.count == 0 or (
            upcoming < samples.count and samples.times[upcoming] <= s.time + 1.0001 * s.step
        )
        wanted, s.by_neighbours = s.next_step, 0
        status = take_step(m, d, s, segments, 1 if recorded else 0)
        s.without_neighbours = status == NO_NEIGHBOURS
        if status == NO_NEIGHBOURS:
            s.next_step = wanted
            _go_back(m, d, s)
            continue
        s.failure = status
        if status == OUT_OF_ROOM:
            return status
        if status != OK:
            s.rejections += status != OVERSHOT
            if final and status in (BAD_LAW, BAD_FORCE):
                s.overshoot = -1
            elif final and status == SINGULAR and s.overshoot == 0 and left > 1e-9 * s.duration:
                s.overshoot, s.next_step = 1, 1.3 * left
            _go_back(m, d, s)
            continue
        s.steps += 1
        s.after_event, s.impulse_work = 0, 0.0
        while upcoming < samples.count and samples.times[upcoming] <= d.time:
            upcoming += 1
        if s.switch != NONE and d.time < s.duration:
            status = _switch(m, d, s)
        store_slope(m, d, s.slope)
        _mark_start(m, d, s)
        _mark_margins(m, s)
        if status != OK:
            return status
    return FINISHED if s.time >= s.duration else PAUSED
