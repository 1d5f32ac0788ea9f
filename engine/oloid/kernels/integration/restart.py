"""Where a step starts: at the run's start, at the last step's end, or where a failed step did."""

from __future__ import annotations

from oloid.kernels.data.tables import NONE, Tables, state_size
from oloid.kernels.data.workspace import ILL_CONDITIONED, IN_SINGULAR_POSITION, OK, Workspace, copy_values
from oloid.kernels.integration.derivative import store_slope
from oloid.kernels.integration.event_scan import mark_margins
from oloid.kernels.integration.integrator import Integrator
from oloid.kernels.integration.run_log import log_friction_loads
from oloid.kernels.integration.step import StepState
from oloid.kernels.integration.step_size import first_step
from oloid.kernels.integration.switching import choose_modes
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.dynamics import accelerate
from oloid.kernels.mechanics.elimination import choose_pivots, factorise
from oloid.kernels.mechanics.tree import largest_scaled
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import tail
from oloid.kernels.singular.watch import mark_pivots, start_watch


@kernel
def _mark_start(m: Tables, d: Workspace, s: StepState) -> None:
    s.time = d.time
    copy_values(d.q, s.start, state_size(m))
    mark_pivots(m, d, s.watch)
    speed = largest_scaled(m, d.v)
    d.top_speed = max(d.top_speed, speed)
    if m.row_count and d.conditioning >= ILL_CONDITIONED and speed > 0.0:
        copy_values(d.v, d.heading, m.link_count)


@inline
def start_next_step(m: Tables, d: Workspace, run: Integrator) -> None:
    """At the solved state in d."""
    store_slope(m, d, run.state.slope)
    _mark_start(m, d, run.state)
    mark_margins(m, run.scan)
    if m.forces.load_dependent:
        log_friction_loads(m, d, run.scan.log)


@inline
def _begin_singular(m: Tables, d: Workspace, run: Integrator) -> None:
    """The state and accelerations that came in are better than any that could be solved for here."""
    s = run.state
    d.conditioning = IN_SINGULAR_POSITION
    start_next_step(m, d, run)
    if m.switch_count:
        choose_modes(m, d, s, run.scan)
        mark_margins(m, run.scan)
    copy_values(s.start, d.q, state_size(m))
    copy_values(tail(s.slope, m.position_count), d.a, m.link_count)


@kernel
def begin(m: Tables, d: Workspace, run: Integrator, singular: int) -> int:
    """Start from the state in d. At a `singular` one, d also holds the accelerations and a pivot order."""
    s, scan = run.state, run.scan
    d.top_speed = largest_scaled(m, d.v)
    status = linearise(m, d)
    if singular:
        _begin_singular(m, d, run)
    else:
        if status == OK:
            status = factorise(m, d)
        if status == OK:
            status = choose_modes(m, d, s, scan) if m.switch_count else accelerate(m, d)
        start_next_step(m, d, run)
    scan.after_event, scan.impulse_work, scan.switch = False, 0.0, NONE
    start_watch(s.watch, singular)
    s.next_step = first_step(m, d, run, singular)
    return status


@inline
def go_back(m: Tables, d: Workspace, s: StepState) -> None:
    """A failed step may have left a pivot order that does not suit its start."""
    copy_values(s.start, d.q, state_size(m))
    d.time = s.time
    if s.watch.start_conditioning > IN_SINGULAR_POSITION:
        culprit = d.culprit
        linearise(m, d)
        factorise(m, d)
        _mark_start(m, d, s)
        d.culprit = culprit
    elif d.rank < m.rank:  # from a singular start, take the order of a point further on
        copy_values(s.finish, d.q, state_size(m))
        for i in range(m.position_count):
            d.q[i] = 0.5 * (d.q[i] + s.start[i])
        d.time = s.time + 0.5 * s.step
        linearise(m, d)
        choose_pivots(m, d)
