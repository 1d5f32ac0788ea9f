"""Each step's length: the method's proposal, as pulses, singular positions and the run's end allow."""

from __future__ import annotations

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import BAD_FORCE, BAD_LAW, OK, SINGULAR, Workspace
from oloid.kernels.integration.dop853 import ERROR_EXPONENT
from oloid.kernels.integration.integrator import CONTINUATION, Integrator
from oloid.kernels.integration.step import StepState
from oloid.kernels.mechanics.tree import largest_scaled
from oloid.kernels.runtime.decorators import inline
from oloid.kernels.singular.watch import NEVER_PASS_END, PASS_END, STOP_AT_END, plan_step

_FIRST_MOVE = 0.2  # in sizes or radians, where no tolerance applies or the start is singular

# A shorter step than these shares of the time and the duration together is lost in rounding.
_TIME_RESOLUTION, _START_RESOLUTION = 1e-14, 1e-18
_GRACE = 0.1  # of that: while steps succeed, they may be this short

_STRETCH_TO_END = 1.01  # a step grows this much to reach the end, rather than leave a sliver
# Both in what is left of the run.
_SINGULAR_END = 0.1  # a singular position this near beyond the end spoils a step that stops there
_STEP_PAST_END = 1.3  # clear of such a position
_AT_THE_END = 1e-9  # of the duration: with less left, a failure is not the end's fault


@inline
def first_step(m: Tables, d: Workspace, run: Integrator, singular: int) -> float:
    s = run.state
    rate = d.top_speed + largest_scaled(m, d.a) ** 0.5 + 1.0 / s.duration
    return (
        _FIRST_MOVE if run.method == CONTINUATION or singular else 0.5 * s.tolerance**ERROR_EXPONENT
    ) / rate


@inline
def _has_collapsed(s: StepState) -> bool:
    resolution = _TIME_RESOLUTION * s.time + _START_RESOLUTION * s.duration
    return s.step < resolution * (_GRACE if s.failure == OK else 1.0)


@inline
def _meet_end(run: Integrator) -> None:
    s, watch = run.state, run.state.watch
    left = s.duration - s.time
    run.is_last_step = s.step * _STRETCH_TO_END >= left
    if run.is_last_step:
        ends_singular = watch.projecting and watch.next_singular < s.duration + _SINGULAR_END * left
        if ends_singular and watch.ending == STOP_AT_END:
            watch.ending = PASS_END
        if watch.ending != PASS_END:
            s.step = left


@inline
def choose_step(m: Tables, run: Integrator) -> bool:
    """Set the step. False if it has become too short to advance the time."""
    s, watch = run.state, run.state.watch
    while run.pulse_times[run.next_pulse] <= s.time:
        run.next_pulse += 1
    run.proposed_step = s.next_step
    s.step = min(s.next_step, run.longest_step, run.pulse_times[run.next_pulse + 1] - s.time)
    if _has_collapsed(s):
        return False
    if run.method != CONTINUATION and m.row_count:
        was_projecting = watch.projecting
        s.step = plan_step(watch, s.time, s.step, s.failure == OK)
        s.equations_changed |= watch.projecting != was_projecting
    _meet_end(run)
    return True


@inline
def reconsider_end(s: StepState) -> None:
    """After the last step has failed: it may do better to pass the end, or to stop there."""
    left = s.duration - s.time
    if s.failure in (BAD_LAW, BAD_FORCE):
        s.watch.ending = NEVER_PASS_END
    elif s.failure == SINGULAR and s.watch.ending == STOP_AT_END and left > _AT_THE_END * s.duration:
        s.watch.ending, s.next_step = PASS_END, _STEP_PAST_END * left
