"""Runs the compiled time loop in slices, and hands out the segments that it leaves."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain

import numpy as np

from oloid.analysis.motion.failures import run_failure, start_failure
from oloid.analysis.motion.start import Start
from oloid.analysis.motion.tableaux import explicit_tableau, implicit_tableau
from oloid.analysis.system.sharp_functions import landmarks
from oloid.errors import MotionError
from oloid.kernels.data.workspace import INACCURATE, OK
from oloid.kernels.integration import continuation, dop853, events, radau
from oloid.kernels.integration.segments import (
    COEFFICIENTS,
    Samples,
    Segments,
    Span,
    sample_segments,
    store_sample,
)
from oloid.kernels.integration.step import CONTINUATION, EXPLICIT, IMPLICIT, Stepper
from oloid.kernels.integration.time_loop import FINISHED, PAUSED, advance, begin
from oloid.kernels.runtime.decorators import link
from oloid.kernels.runtime.structs import dtype_of

Progress = Callable[[float], None]

_SLICE_SECONDS = 0.05  # Python gets a turn this often, for Ctrl-C and progress
_CHUNK_VALUES = 60_000
_KEPT_CHUNKS = 8  # a longer run is integrated again when it is needed between its rows
_FIRST_PATIENCE = 12
_LARGEST_AUTOMATIC_IMPLICIT = 700  # states; its matrices are dense
_TRIAL_STEPS = 40
_HOPELESS_STEPS = 3e8  # still to go, at the present pace
_STEPS_BETWEEN_CHECKS = 30_000
_EVERY_STEP = Samples()


@cache
def _blank_stepper(size: int, links: int, switches: int) -> Stepper:
    return Stepper.reserved(
        **dict.fromkeys(("start", "slope", "finish", "scales"), size),
        slopes=(dop853.FIT_STAGES + dop853.SCRATCH_ROWS) * size,
        coefficients=COEFFICIENTS * size,
        start_pivots=links,
        start_rows=links,
        margins=4 * switches,
        margin_offsets=switches,
    )


def new_samples(start: Start, times: np.ndarray) -> Samples:
    m, count = start.m, len(times)
    states, modes = (
        np.empty((count, m.position_count + (2 if m.freedoms else 3) * m.link_count)),
        np.empty((count, m.switch_count), np.int64),
    )
    return Samples(count=count, times=times, states=states, modes=modes)


class _Pass:
    """One integration from the start. Every pass takes the same steps, whatever it records."""

    def __init__(self, motion: Motion) -> None:
        start, self.automatic = motion.start, motion.method == "auto"
        m = self.m = start.m
        self.d, self.size = start.d.copy(), m.position_count + m.link_count
        s = self.s = _blank_stepper(self.size, m.link_count, m.switch_count).copy()
        s.tolerance, s.duration, s.accuracy = motion.tolerance, motion.duration, motion.accuracy
        # Whatever depends on time may do nothing for a while, and then act briefly.
        s.longest_step = motion.duration / (
            24 if start.system.programs.compiled.depends_on_time or m.switch_count else 1
        )
        s.landmarks = landmarks(start.system.programs.pulses, motion.duration)
        self.patience, self.implicit_steps = _FIRST_PATIENCE, 0
        if m.switch_count:
            link(events.first_event, events.choose_modes)
        if not m.freedoms:
            link(continuation.attempt_continuation, continuation.fit_continuation)
            s.method, s.overshoot = CONTINUATION, 1
        elif motion.method == "implicit":
            self._go_implicit()
        else:
            self._go_explicit()
        status = begin(m, self.d, s, start.singular)
        if status != OK:
            raise start_failure(start, status, self.d)

    def _go_explicit(self) -> None:
        link(dop853.attempt_explicit, dop853.fit_explicit)
        s, automatic = self.s, self.automatic and self.size <= _LARGEST_AUTOMATIC_IMPLICIT
        s.method, s.tableau, s.last_step = EXPLICIT, explicit_tableau(), 0.0
        s.stiff_steps, s.patience = 0, self.patience if automatic else 0

    def _go_implicit(self) -> None:
        link(radau.attempt_implicit, radau.fit_implicit)
        s, size = self.s, self.size
        self.stable_step, self.trial_start = s.step, (s.steps, s.time)
        s.method, s.tableau, s.patience = IMPLICIT, implicit_tableau(), 0
        s.jacobian_age, s.last_step = radau.STALE, 0.0
        s.jacobian, s.stage_changes = np.empty(size * size), np.empty(radau.STAGES * size)
        s.matrices = np.empty(radau.SYSTEMS * size * size, complex)
        s.modal, s.swaps = (
            np.empty(radau.SYSTEMS * size, complex),
            np.empty(radau.SYSTEMS * size, np.int64),
        )

    def _review_method(self) -> int:
        """Change method where the other would be cheaper. Returns the steps until the next review."""
        s = self.s
        if 0 < s.patience <= s.stiff_steps:
            self._go_implicit()
        if s.method != IMPLICIT or not self.automatic:
            return 1 << 40
        steps, since = self.trial_start
        if s.steps < steps + _TRIAL_STEPS:
            return steps + _TRIAL_STEPS - s.steps
        self.trial_start = s.steps, s.time
        if (
            s.time - since < _TRIAL_STEPS * self.stable_step * (2 + self.size / 15)
            and s.next_step < 1.5 * s.last_step
        ):
            self.patience = 3 * self.patience + s.steps
            self._go_explicit()
        return _TRIAL_STEPS

    def _new_chunk(self, most: int) -> Segments:
        room = min(max(_CHUNK_VALUES // (COEFFICIENTS * self.size), 8), most)
        return Segments(
            room=room,
            spans=np.empty(room, dtype_of(Span)),
            coefficients=np.empty(room * COEFFICIENTS * self.size),
            modes=np.empty(room * self.m.switch_count, np.int64),
        )

    def chunks(self, samples: Samples, progress: Progress | None) -> Iterator[Segments]:
        """The caller fills `samples` from each chunk before asking for the next."""
        s, status = self.s, PAUSED
        budget, checked = max(20_000 // self.size, 1), (0, 0.0)
        while status == PAUSED:
            chunk = self._new_chunk(samples.count + 2 if samples.count else 1 << 30)
            while status == PAUSED and chunk.count < chunk.room:
                allowed, began = min(budget, self._review_method()), time.perf_counter()
                before, was_implicit = s.steps, s.method == IMPLICIT
                status = advance(self.m, self.d, s, chunk, samples, allowed)
                self.implicit_steps += (s.steps - before) * was_implicit
                spent = time.perf_counter() - began
                budget = max(
                    1, min(8 * budget, int(max(s.steps - before, 1) * _SLICE_SECONDS / (spent + 1e-9)))
                )
                if progress:
                    progress(min(s.time / s.duration, 1.0))
                attempts = s.steps + s.rejections - checked[0]
                if status == PAUSED and attempts > _STEPS_BETWEEN_CHECKS:
                    if (s.duration - s.time) * attempts > _HOPELESS_STEPS * (s.time - checked[1]):
                        status = INACCURATE
                    checked = s.steps + s.rejections, s.time
            if chunk.count:
                yield chunk
        self.status = status


class Motion:
    """A run: where it ended, its counters, and its segments for as often as they are asked for."""

    def __init__(self, start: Start, duration: float, tolerance: float, method: str) -> None:
        self.start, self.duration, self.tolerance, self.method = start, duration, tolerance, method
        self.accuracy = max(3e-6, 30 * tolerance if start.m.freedoms else 0.0)
        self.failure: MotionError | None = None
        self._kept: list[Segments] | None = None
        self._too_long = False
        self._bookmark: tuple[Iterator[Segments], Segments] | None = None

    def run(self, samples: Samples, progress: Progress | None) -> None:
        self._pass = run = _Pass(self)
        m, d = self.start.m, run.d
        store_sample(m, d, samples)
        self._first_row = samples.states[0], samples.modes[0]
        keeping = not m.freedoms or bool(self.start.model.measures)
        kept: list[Segments] | None = [] if keeping else None
        for chunk in run.chunks(_EVERY_STEP if keeping else samples, progress):
            sample_segments(m, chunk, samples)
            kept = [*kept, chunk] if kept is not None and len(kept) < _KEPT_CHUNKS else None
        self._kept, self.end = kept, min(run.s.time, self.duration)
        self._too_long = keeping and kept is None
        if run.status != FINISHED:
            self.failure = run_failure(self.start, d, run.status, self.end)

    def chunks(self, progress: Progress | None = None) -> Iterator[Segments]:
        if self._kept is not None:
            yield from self._kept
            return
        kept: list[Segments] | None = []
        for chunk in _Pass(self).chunks(_EVERY_STEP, progress):
            kept = [*kept, chunk] if kept is not None and len(kept) < _KEPT_CHUNKS else None
            yield chunk
        self._kept, self._too_long = kept, kept is None

    def sample(self, times: np.ndarray) -> Samples:
        samples = new_samples(self.start, times)
        samples.filled = int(np.searchsorted(times, 0.0, "right"))
        samples.states[: samples.filled], samples.modes[: samples.filled] = self._first_row
        if samples.filled < samples.count:
            for chunk in self._chunks_from(times[samples.filled]) if self._too_long else self.chunks():
                sample_segments(self.start.m, chunk, samples)
                if samples.filled == samples.count and self._too_long:
                    break
        return samples

    def _chunks_from(self, time: float) -> Iterator[Segments]:
        """Go on from the last request if it was earlier, as it is while an animation plays."""
        replay, chunk = self._bookmark or (None, None)
        self._bookmark = None
        if replay is None or chunk is None or time <= chunk.spans[0]["start"]:
            replay, chunk = _Pass(self).chunks(_EVERY_STEP, None), None
        for each in chain([chunk] if chunk else [], replay):
            self._bookmark = replay, each
            yield each
        self._bookmark = None

    def counters(self) -> dict[str, int | float | str]:
        s, implicit_steps = self._pass.s, self._pass.implicit_steps
        method = "continuation" if s.method == CONTINUATION else "implicit" if implicit_steps else "explicit"
        return {
            "method": method,
            "tolerance": self.tolerance,
            "steps": s.steps,
            "implicit_steps": implicit_steps,
            "rejected_steps": s.rejections,
            "evaluations": s.evaluations,
            "events": s.events,
        }
