"""Finds where in a step a switch changes, and makes the change."""

from __future__ import annotations

import math

from oloid.kernels.data.tables import NONE, Tables
from oloid.kernels.data.workspace import LAW_JUMPS, OK, Workspace, clear, copy_values
from oloid.kernels.expressions.programs import HOLD, UPDATE
from oloid.kernels.integration.crossings import load_step
from oloid.kernels.integration.step import Stepper
from oloid.kernels.mechanics.balance import subtract_momentum
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.dynamics import accelerate, match_velocities_by_impulse
from oloid.kernels.mechanics.elimination import refactor, solve
from oloid.kernels.mechanics.projection import project, rounding_gap
from oloid.kernels.mechanics.response import factor_mass
from oloid.kernels.mechanics.stops_and_friction import release_contacts, strike_stops
from oloid.kernels.runtime.decorators import inline, kernel, optional_kernel
from oloid.kernels.runtime.structs import Array, tail

NO_EVENT = 2.0
_FINEST_SCAN = 2e-5  # of the duration


@kernel
def _find_margins(m: Tables, d: Workspace, s: Stepper, theta: float) -> int:
    """Evaluate the margins at θ, and return a switch whose margin is negative, or NONE."""
    load_step(m, d, s, theta)
    s.evaluations += 1
    if project(m, d) != OK:  # as at a singular position: the polynomial has to serve
        load_step(m, d, s, theta)
        linearise(m, d, 1)
        refactor(m, d)
    accelerate(m, d)
    found = NONE
    for switch in range(m.switch_count):
        d.margins[switch] += s.margin_offsets[switch]
        if d.margins[switch] < 0.0:
            found = switch
    return found


@inline
def _locate(m: Tables, d: Workspace, s: Stepper, low: float, high: float, switch: int) -> float:
    """The first θ at which a margin is negative, to rounding, by the Illinois method."""
    resolution = 4e-16 * (abs(s.time) / s.step + 1.0)
    before, after, kept = s.margins[switch], d.margins[switch], 0
    for iteration in range(200):
        if high - low <= 2.0 * resolution:
            break
        theta = (low * after - high * before) / (after - before)
        if not (before > 0.0 or iteration % 2) or iteration % 8 == 7 or not low <= theta <= high:
            theta = 0.5 * (low + high)
        theta = min(max(theta, low + resolution), high - resolution)
        found = _find_margins(m, d, s, theta)
        if found == NONE:
            low, before, after = theta, d.margins[switch], 0.5 * after if kept > 0 else after
            copy_values(d.margins, s.margins, m.switch_count)
            kept = 1
        else:
            if not d.margins[switch] < 0.0:
                switch, before, kept = found, s.margins[found], 0
            high, after, before = theta, d.margins[switch], 0.5 * before if kept < 0 else before
            kept = -1
    d.culprit = switch
    return high


@inline
def _bend(m: Tables, d: Workspace, s: Stepper, spacing: float) -> float:
    """How far the margins are from a straight line through their last two values; 1 is the most to trust."""
    slopes, worst = tail(s.margins, m.switch_count), 0.0
    for switch in range(m.switch_count):
        margin, last = d.margins[switch], s.margins[switch]
        miss = abs(margin - last - slopes[switch] * spacing)
        # A parabola dips under its chord by at most a quarter of this miss. It is NaN after an event.
        bend = miss / min(0.4 * max(margin, last), 2.0 * min(margin, last))
        if bend > worst:
            worst = bend
    return worst


@inline
def _adapt_scan(m: Tables, d: Workspace, s: Stepper, spacing: float, bend: float) -> None:
    """Space the scan so that every margin is nearly straight, and look just past where one would vanish."""
    slopes = tail(s.margins, m.switch_count)
    wanted = spacing * min(0.7 / math.sqrt(bend), 2.0)
    if bend < 0.5:  # the step's end may have cut this interval short
        wanted = max(wanted, s.scan_spacing)
    for switch in range(m.switch_count):
        margin = d.margins[switch]
        slopes[switch] = (margin - s.margins[switch]) / spacing
        if -math.inf < slopes[switch] < 0.0:
            wanted = min(wanted, -1.2 * margin / slopes[switch])
        s.margins[switch] = margin
    s.scan_spacing = min(max(wanted, _FINEST_SCAN * s.duration), s.longest_step)


@optional_kernel
def first_event(m: Tables, d: Workspace, s: Stepper) -> float:
    """The θ just past the step's first event, or NO_EVENT."""
    theta = 0.0
    copy_values(tail(s.margins, 2 * m.switch_count), s.margins, 2 * m.switch_count)
    while theta < 1.0:
        ahead = min(theta + s.scan_spacing / s.step, 1.0)
        switch, spacing = _find_margins(m, d, s, ahead), (ahead - theta) * s.step
        if switch != NONE:
            return _locate(m, d, s, theta, ahead, switch)
        bend = _bend(m, d, s, spacing)
        if bend > 1.0 and spacing > 1.01 * _FINEST_SCAN * s.duration:  # a margin may have dipped unseen
            s.scan_spacing = max(0.4 * spacing, _FINEST_SCAN * s.duration)
        else:
            _adapt_scan(m, d, s, spacing, bend)
            theta = ahead
    return NO_EVENT


@kernel
def _add_impulse_work(m: Tables, d: Workspace, s: Stepper, before: Array[float]) -> None:
    """The drives' impulses times their mean speeds. d.unbalance comes in with the stops' impulses."""
    for k in range(m.link_count):
        d.change[k] = d.v[k] - before[k]
    subtract_momentum(m, d, d.change, d.unbalance)
    clear(d.row_work, m.row_count)
    for index in range(m.drive_count):
        row = m.laws[index].row
        link = m.columns[m.rows[row].start]
        d.row_work[row] = 0.5 * (before[link] + d.v[link])
    clear(d.change, m.link_count)
    solve(d, d.row_work, d.change)
    for k in range(1, m.link_count):
        s.impulse_work -= d.unbalance[k] * d.change[k]


@inline
def _follow_laws(m: Tables, d: Workspace, s: Stepper) -> int:
    """Take the new branches of drives and couplings. A jump in their speed is an impulse on the rest."""
    status = linearise(m, d, 1)
    if status != OK:
        return status
    for index in range(m.law_count):
        row = m.laws[index].row
        if abs(d.errors[row]) * m.row_scales[row] > 1e-8 + rounding_gap(m, d) / m.size + s.tolerance:
            d.culprit = index
            return LAW_JUMPS
    refactor(m, d)
    status = match_velocities_by_impulse(m, d)
    if status == OK and m.freedoms:
        clear(d.unbalance, m.link_count)
        _add_impulse_work(m, d, s, d.held_state)
    return status


@inline
def _strike(m: Tables, d: Workspace, s: Stepper) -> int:
    status = factor_mass(m, d)
    if status == OK:
        copy_values(d.v, d.held_state, m.link_count)
        status = strike_stops(m, d)
        clear(d.unbalance, m.link_count)
        for index in range(m.forces.contact_count):
            d.unbalance[m.forces.contacts[index].link] += d.contact_forces[index]
        _add_impulse_work(m, d, s, d.held_state)
    return status


@optional_kernel
def choose_modes(m: Tables, d: Workspace, s: Stepper) -> int:
    """Set every switch for the projected state in d, apply impulses, and find the accelerations."""
    s.after_event, s.impulse_work = 1, 0.0
    d.branching = UPDATE
    status = _follow_laws(m, d, s) if m.law_count else OK
    if status == OK and m.forces.contact_count:
        status = _strike(m, d, s)
    if status == OK:
        status = accelerate(m, d)
    d.branching = HOLD
    if status == OK and m.forces.contact_count:
        status = release_contacts(m, d)
        if status == OK:
            status = accelerate(m, d)
    for switch in range(m.switch_count):
        # A margin that rounding leaves just below zero must not count as the next event.
        s.margin_offsets[switch] = -d.margins[switch] if d.margins[switch] < 0.0 else 0.0
        s.margins[switch] = d.margins[switch] + s.margin_offsets[switch]
        s.margins[m.switch_count + switch] = math.nan
    s.scan_spacing = max(0.25 * s.scan_spacing, _FINEST_SCAN * s.duration)
    return status
