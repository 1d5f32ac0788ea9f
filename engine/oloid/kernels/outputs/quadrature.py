"""Integrals of outputs over a motion, from its start up to given times."""

from __future__ import annotations

import math

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import Workspace, clear, copy_values
from oloid.kernels.integration.segments import Segments, load_segment
from oloid.kernels.outputs.observation import Request, observe
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import Array, Struct, tail

NODES = 9
_MOST_SPLITS = 8  # an argument that is only rounding would switch without end
_SWITCH_RESOLUTION = 1e-12  # of the stretch: what is left out at a switch
_TIME_ROUNDING = 1e-15  # of the time


class Quadrature(Struct):
    nodes: Array[float]  # Lobatto's, from 0 to 1: with both ends, so that no switch hides next to one
    weights: Array[float]
    widest_piece: float
    segment: int
    time: float
    totals: Array[float]
    partial: Array[float]
    mark_count: int
    marks_passed: int
    marks: Array[float]  # times at which the totals so far are wanted
    running: Array[float]  # a row for each mark


@kernel
def _branches_at(m: Tables, d: Workspace, r: Request, g: Segments, index: int, time: float) -> int:
    load_segment(m, d, g, index, time)
    observe(m, d, r, 0, r.code.count)
    return r.signature


@kernel
def _sum_piece(
    m: Tables, d: Workspace, r: Request, g: Segments, sums: Quadrature, index: int, start: float, end: float
) -> float:
    """Integrate into sums.partial. Returns the first node's time that lies past a switch, or NaN."""
    clear(sums.partial, r.code.count)
    first, switched = 0, math.nan
    for node in range(NODES):
        time = end if node == NODES - 1 else start + sums.nodes[node] * (end - start)
        branches = _branches_at(m, d, r, g, index, time)
        if node == 0:
            first = branches
        elif branches != first and switched != switched:
            switched = time
        for number in range(r.code.count):
            sums.partial[number] += sums.weights[node] * (end - start) * r.values[number]
    return switched


@inline
def _add_stretch(
    m: Tables, d: Workspace, r: Request, g: Segments, sums: Quadrature, index: int, start: float, end: float
) -> None:
    """Integrate within one segment, in pieces that end where the expressions switch."""
    for splits_left in range(_MOST_SPLITS, -1, -1):
        high = _sum_piece(m, d, r, g, sums, index, start, end)
        low, split = start, high == high and splits_left > 0
        if split:
            first = _branches_at(m, d, r, g, index, start)
            while high - low > _SWITCH_RESOLUTION * (end - start) + _TIME_ROUNDING * abs(high):
                middle = 0.5 * (low + high)
                low, high = (
                    (middle, high) if _branches_at(m, d, r, g, index, middle) == first else (low, middle)
                )
            _sum_piece(m, d, r, g, sums, index, start, low)
        for number in range(r.code.count):
            sums.totals[number] += sums.partial[number]
        if not split:
            break
        start = high


@kernel
def integrate(m: Tables, d: Workspace, r: Request, g: Segments, sums: Quadrature, budget: int) -> None:
    """Go on from sums.segment and sums.time, for up to `budget` pieces."""
    for _ in range(budget):
        time, finish = sums.time, g.spans[sums.segment].end
        while sums.marks_passed < sums.mark_count and sums.marks[sums.marks_passed] <= time:
            copy_values(sums.totals, tail(sums.running, sums.marks_passed * r.code.count), r.code.count)
            sums.marks_passed += 1
        if sums.marks_passed == sums.mark_count:
            sums.segment = g.count
        elif time >= finish:
            sums.segment += 1
        else:
            end = min(finish, sums.marks[sums.marks_passed])
            if end - time > sums.widest_piece:
                end = time + (end - time) / math.ceil((end - time) / sums.widest_piece)
            _add_stretch(m, d, r, g, sums, sums.segment, time, end)
            sums.time = end
        if sums.segment == g.count:
            break
