"""One step: attempt it, look for singular positions and events in it, project, and record."""

from __future__ import annotations

from oloid.kernels.data.tables import NONE, Tables, state_size
from oloid.kernels.data.workspace import (
    OK,
    OVERSHOT,
    SINGULAR,
    Workspace,
    copy_values,
)
from oloid.kernels.expressions.bump_monitors import clear_gauges, may_hide_bump
from oloid.kernels.integration.continuation import attempt_continuation, fit_continuation
from oloid.kernels.integration.crossings import (
    crosses_cleanly,
    first_flipped_pivot,
    foresee_singular,
    load_step,
)
from oloid.kernels.integration.dop853 import attempt_explicit, fit_explicit
from oloid.kernels.integration.events import NO_EVENT, first_event
from oloid.kernels.integration.radau import attempt_implicit, fit_implicit
from oloid.kernels.integration.segments import COEFFICIENTS, Segments, Span
from oloid.kernels.integration.step import CONTINUATION, EXPLICIT, IMPLICIT, Stepper, settle, use_neighbours
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.dynamics import accelerate
from oloid.kernels.mechanics.elimination import choose_pivots, order_is_sound, pivot_size, refactor
from oloid.kernels.mechanics.exact_state import WEAK
from oloid.kernels.mechanics.stops_and_friction import still_held
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import tail
from oloid.kernels.singular.neighbours import solve_change_point

_BRIEFEST_BUMP = 1e-10  # of the duration
_NEAR_SINGULAR = 0.03  # a step should not end at a strength below this, where rounding is magnified
AT_SINGULAR = 1e-5  # an event may have to: there the polynomial is better than a projection


@inline
def _attempt(m: Tables, d: Workspace, s: Stepper) -> int:
    clear_gauges(m, d)
    last_step = s.last_step
    if s.method == CONTINUATION:
        status = attempt_continuation(m, d, s)
    else:
        status = attempt_explicit(m, d, s) if s.method == EXPLICIT else attempt_implicit(m, d, s)
    if status == OK and may_hide_bump(m, d, s.step < _BRIEFEST_BUMP * s.duration):
        s.next_step, s.last_step = 0.3 * s.step, last_step
        return OVERSHOT
    if status == OK and s.method != CONTINUATION:
        copy_values(s.finish, d.q, state_size(m))
        d.time = s.time + s.step
        status = linearise(m, d, 1)
        refactor(m, d)
    return status


@inline
def _fit(m: Tables, d: Workspace, s: Stepper) -> int:
    if s.method == CONTINUATION:
        return fit_continuation(m, d, s)
    return fit_explicit(m, d, s) if s.method == EXPLICIT else fit_implicit(m, d, s)


@inline
def _land(m: Tables, d: Workspace, s: Stepper, at_event: bool) -> int:
    """Project the linearised, factorised state in d, and find its accelerations."""
    sound = order_is_sound(m, d)
    foresee_singular(d, s)
    if s.method != CONTINUATION and d.strength < WEAK and not s.without_neighbours:
        return use_neighbours(m, d, s)
    if s.method == CONTINUATION and s.by_neighbours and not at_event:
        d.strength = 0.0
        return OK
    if at_event and s.method == CONTINUATION and (s.by_neighbours or d.strength < WEAK):
        sound = choose_pivots(m, d) == OK and d.strength >= WEAK
        if not sound and solve_change_point(m, d, 100.0 * s.accuracy):
            return OK
    if not sound:
        if at_event and d.strength < AT_SINGULAR * s.start_strength:
            return OK
        status = choose_pivots(m, d)
        if status != OK:
            return status
    if d.rank < m.rank or (not at_event and d.strength < min(_NEAR_SINGULAR, 0.12 * s.start_strength)):
        s.next_step = 0.7 * s.step
        return SINGULAR
    if s.method == CONTINUATION and not m.switch_count:
        return OK
    status = settle(m, d, s)
    if status != OK:
        return status
    s.evaluations += 1
    status = accelerate(m, d)
    if status == OK and m.forces.contact_count and m.freedoms and still_held(m, d):
        status = accelerate(m, d)
    return status


@inline
def _record(m: Tables, d: Workspace, s: Stepper, segments: Segments) -> None:
    index, count = segments.count, COEFFICIENTS * state_size(m)
    segments.spans[index] = Span(s.time, s.step, min(d.time, s.duration), s.after_event, s.impulse_work)
    copy_values(s.coefficients, tail(segments.coefficients, index * count), count)
    copy_values(d.modes, tail(segments.modes, index * m.switch_count), m.switch_count)
    segments.count += 1


@kernel
def take_step(m: Tables, d: Workspace, s: Stepper, segments: Segments, recorded: int) -> int:
    """On OK, d holds the new state, and s.switch the switch that cut the step short, or NONE."""
    status = _attempt(m, d, s)
    if status != OK:
        return status
    flipped, theta = NONE if s.by_neighbours else first_flipped_pivot(m, d, s), NO_EVENT
    final_pivot = pivot_size(m, d, flipped) if flipped != NONE else 0.0
    fitted = recorded or flipped != NONE or m.switch_count or s.method == IMPLICIT
    proposed, s.next_step = s.next_step, 0.5 * s.step
    if fitted:
        status = _fit(m, d, s)
        if status != OK:
            return status
    if flipped != NONE and not crosses_cleanly(m, d, s, flipped, final_pivot):
        return SINGULAR
    if m.switch_count:
        theta = first_event(m, d, s)
        s.switch = d.culprit if theta != NO_EVENT else NONE
        early = theta < (0.9 if s.method == IMPLICIT else 0.2) and theta * s.step > 1e-10 * s.duration
        if early and s.method != CONTINUATION and s.step_after_event == 0.0:
            # The error was judged at the far end, on branches that do not hold there.
            s.next_step, s.step_after_event = 1.02 * theta * s.step, s.step
            return OVERSHOT
    if flipped != NONE or m.switch_count or (fitted and s.method == EXPLICIT):
        load_step(m, d, s, min(theta, 1.0))
        if theta == NO_EVENT:
            copy_values(s.finish, d.q, state_size(m))
        if s.method == CONTINUATION and theta == NO_EVENT:
            copy_values(tail(s.slopes, m.position_count), d.a, m.link_count)
        linearise(m, d, 1)
        refactor(m, d)
    status = _land(m, d, s, theta != NO_EVENT)
    if status == OK:
        s.next_step, s.step_after_event = max(proposed, s.unplanned_step, s.step_after_event), 0.0
        if s.duration - d.time < 1e-15 * s.duration:  # the steps' sum may round to just short of the end
            d.time = max(d.time, s.duration)
        if recorded:
            _record(m, d, s, segments)
    return status
