"""All that a run carries from step to step, by convention `run`, and the choice among the methods."""

from __future__ import annotations

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import Workspace
from oloid.kernels.integration.continuation import Continuation, attempt_continuation, fit_continuation
from oloid.kernels.integration.dop853 import Dop853, attempt_dop853, fit_dop853
from oloid.kernels.integration.event_scan import EventScan
from oloid.kernels.integration.radau import Radau, attempt_radau, fit_radau
from oloid.kernels.integration.step import StepState
from oloid.kernels.runtime.decorators import inline
from oloid.kernels.runtime.structs import Array, Struct

CONTINUATION, EXPLICIT, IMPLICIT = range(3)


class Integrator(Struct):
    state: StepState
    scan: EventScan

    method: int  # only this one's struct need be set
    continuation: Continuation
    explicit: Dop853
    implicit: Radau

    # For step_size.py.
    longest_step: float
    pulse_times: Array[float]  # increasing, and ending in two infinities: no step passes two of them
    next_pulse: int
    proposed_step: float  # by the method, before this step's attempt
    is_last_step: int


@inline
def attempt(m: Tables, d: Workspace, run: Integrator) -> int:
    s = run.state
    if run.method == CONTINUATION:
        status = attempt_continuation(m, d, s, run.continuation)
    elif run.method == EXPLICIT:
        status = attempt_dop853(m, d, s, run.explicit)
    else:
        status = attempt_radau(m, d, s, run.implicit)
    s.equations_changed = False
    return status


@inline
def fit(m: Tables, d: Workspace, run: Integrator) -> int:
    if run.method == CONTINUATION:
        return fit_continuation(m, d, run.state, run.continuation)
    if run.method == EXPLICIT:
        return fit_dop853(m, d, run.state, run.explicit)
    return fit_radau(m, run.state, run.implicit)
