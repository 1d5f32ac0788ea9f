"""Evaluates expressions of outputs on a motion: at samples, at their extremes, and as integrals."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from oloid.analysis.motion.motion import Motion
from oloid.analysis.motion.tableaux import lobatto_rule
from oloid.analysis.system.instructions import CodeBuilder, Compiled
from oloid.kernels.integration.segments import Samples, Segments, load_segment
from oloid.kernels.mechanics.exact_state import EFFORTS, REACTIONS
from oloid.kernels.mechanics.reactions import find_reactions
from oloid.kernels.outputs import quadrature
from oloid.kernels.outputs.extremes import Survey, find_extremes
from oloid.kernels.outputs.observation import Request, observe, observe_samples
from oloid.kernels.outputs.quadrature import Quadrature, integrate
from oloid.kernels.runtime.decorators import link

_REMEMBERED_PROGRAMS = 200
_SLICE_WORK = 300_000  # rows times links and columns in one compiled call
_LEAST_SCAN_POINTS = 48
_LEAST_PIECES = 16  # of an integral, however long the steps are
_PIECES_WORK = 20_000  # pieces times links in one compiled call
_ACCURACY_MARGIN = 10  # times the motion's accuracy, which is typical and not a bound


def _compiled(motion: Motion, expressions: tuple[Any, ...]) -> Compiled:
    """Remembered with the topology, since every design of a study asks for the same measures."""
    system = motion.start.system
    known = system.topology.memo.setdefault("observed", {})
    compiled = known.get(expressions)
    if compiled is None:
        builder = CodeBuilder(system.model, system.topology, switched=False)
        for expression in expressions:
            builder.add(expression)
        if len(known) > _REMEMBERED_PROGRAMS:
            known.clear()
        compiled = known[expressions] = builder.finish()
    return compiled


class Observer:
    def __init__(self, motion: Motion, expressions: Iterable[Any]) -> None:
        self._motion, start = motion, motion.start
        compiled = _compiled(motion, tuple(expressions))
        level = REACTIONS if compiled.level == EFFORTS and start.m.redundant_laws else compiled.level
        if level == REACTIONS:
            link(find_reactions)
        if compiled.needs_masses:
            start.require_masses()
        self._m, self._d = start.m, start.d.copy()
        if compiled.registers > start.system.registers:
            self._d.registers = np.zeros((compiled.registers, 3))
        code = compiled.code_for(start.model)
        self._count = code.count
        self._d.readings = np.empty(code.probe_count + 1)
        self._request = Request(
            code=code, level=level, accuracy=_ACCURACY_MARGIN * motion.accuracy, values=np.empty(code.count)
        )

    def table(self, samples: Samples, first: int = 0, end: int | None = None) -> np.ndarray:
        """A row for each sample and a column for each expression."""
        end = samples.filled if end is None else min(end, samples.filled)
        table = np.empty((end - first, self._count))
        rows = max(1, _SLICE_WORK // (5 * self._m.link_count + self._count))
        if first == 0 and end == samples.filled <= rows:
            observe_samples(self._m, self._d, self._request, samples, table)
            return table
        for row in range(first, end, rows):
            part = slice(row, min(row + rows, end))
            some = Samples(
                filled=part.stop - row,
                times=samples.times[part],
                states=samples.states[part],
                modes=samples.modes[part],
            )
            observe_samples(self._m, self._d, self._request, some, table[row - first :])
        return table

    def in_segment(self, chunk: Segments, index: int, time: float) -> np.ndarray:
        load_segment(self._m, self._d, chunk, index, time)
        observe(self._m, self._d, self._request, 0, self._count)
        return self._request.values.copy()

    def extremes(self, programs: Sequence[int], signs: Sequence[float]) -> tuple[list[float], list[float]]:
        """For each goal, the greatest value of sign·expression, and its time."""
        motion = self._motion
        least = 6 if self._m.dof_count else 2  # the integrator's steps are the longer
        survey = Survey(
            goal_count=len(programs),
            programs=np.array(programs),
            signs=np.array(signs),
            best=np.full(len(programs), -math.inf),
            best_times=np.zeros(len(programs)),
            least_points=least,
            widest_spacing=motion.end / _LEAST_SCAN_POINTS,
        )
        for chunk in motion.chunks():
            room = chunk.count * (least + 2) + _LEAST_SCAN_POINTS + 1
            survey.times, survey.owners = np.empty(room), np.empty(room, np.int64)
            survey.values = np.empty(room * self._count)
            find_extremes(self._m, self._d, self._request, chunk, survey)
        return survey.best.tolist(), survey.best_times.tolist()

    def integrals(self, marks: np.ndarray) -> np.ndarray:
        """From the start up to each of the increasing times."""
        nodes, weights = lobatto_rule(quadrature.NODES)
        running = np.zeros((len(marks), self._count))
        sums = Quadrature(
            nodes=nodes,
            weights=weights,
            widest_piece=self._motion.end / _LEAST_PIECES,
            totals=np.zeros(self._count),
            partial=np.zeros(self._count),
            marks=marks,
            mark_count=len(marks),
            running=running,
        )
        for chunk in self._motion.chunks():
            sums.segment, sums.time = 0, chunk.spans[0]["start"]
            while sums.segment < chunk.count:
                integrate(
                    self._m, self._d, self._request, chunk, sums, max(1, _PIECES_WORK // self._m.link_count)
                )
        return running
