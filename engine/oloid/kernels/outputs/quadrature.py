"""Integrals of outputs over a motion, from its start up to given times, by Lobatto's rule on pieces.

A piece's error is judged by how the Legendre coefficients of its polynomial fall off, as in Berntsen and
Espelid's null rules. A piece that errs too much is halved.
"""

from __future__ import annotations

import math

from oloid.kernels.data.spatial_algebra import TINY
from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import Workspace, copy_values
from oloid.kernels.integration.segments import Segments, load_segment
from oloid.kernels.outputs.observation import Request, estimate_noise, observe
from oloid.kernels.outputs.refinement import finest_interval
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import Array, Struct, tail

NODES = 9
_FALLING = 0.25  # from one pair of coefficients to the next: the rule, of degree 15, then gains four more
_SHARE_OF_PIECE = 1e-3  # of the tolerance on the whole, that any one piece may take
_BRIEF = 1e-6  # of the run: a shorter piece that does not converge lies at a pole or a jump
_NARROWEST = 16.0  # finest intervals: the nodes of a shorter piece run together
_ROUNDING = 1e-15  # of the largest value: what is left where two such cancel
_MOST_HALVINGS = 200_000  # for one integrand


class Quadrature(Struct):
    nodes: Array[float]  # from 0 to 1: with both ends, so that nothing hides next to one
    transform: Array[float]  # row k gives the coefficient of degree k from the nodes' values; row 0, the mean
    integrand_count: int  # the first programs
    tolerance: float
    duration: float
    widest_piece: float
    break_count: int
    breaks_passed: int
    breaks: Array[float]  # increasing times at which a piece must end

    segment: int
    time: float
    width: float  # to try next
    values: Array[float]  # a row of nodes for each integrand
    totals: Array[float]
    magnitudes: Array[float]  # the integrals of the absolute values
    largest: Array[float]  # of the values, as far as a survey has shown them
    doubts: Array[float]  # the errors that halving could not remove
    halvings: Array[int]

    mark_count: int
    marks_passed: int
    marks: Array[float]  # times at which the totals so far are wanted
    running: Array[float]  # a row for each mark


@inline
def _coefficient(sums: Quadrature, values: Array[float], degree: int) -> float:
    total = 0.0
    for node in range(NODES):
        total += sums.transform[degree * NODES + node] * values[node]
    return total


@inline
def _pair(sums: Quadrature, values: Array[float], degree: int) -> float:
    """Two together, since a symmetric curve lacks every other one."""
    return abs(_coefficient(sums, values, degree)) + abs(_coefficient(sums, values, degree - 1))


@inline
def _mean_size(sums: Quadrature, values: Array[float]) -> float:
    total = 0.0
    for node in range(NODES):
        total += sums.transform[node] * abs(values[node])
    return total


@kernel
def _excess_error(sums: Quadrature, number: int, width: float) -> float:
    """The error of the piece's mean if that is more than the tolerance allows, else zero."""
    values = tail(sums.values, number * NODES)
    last, middle, first = (
        _pair(sums, values, NODES - 1),
        _pair(sums, values, NODES - 3),
        _pair(sums, values, NODES - 5),
    )
    falling = last < _FALLING * middle and middle < _FALLING * first
    ratio = max(last / middle, middle / first) if falling else 1.0
    error = last * ratio * ratio * ratio if falling else max(last, _FALLING * middle)
    whole = sums.magnitudes[number] * (1.0 / sums.duration + _SHARE_OF_PIECE / width)
    allowed = sums.tolerance * (_mean_size(sums, values) + whole) + _ROUNDING * sums.largest[number] + TINY
    return error if error > allowed and math.isfinite(sums.totals[number] + sums.doubts[number]) else 0.0


@inline
def _add_piece(m: Tables, d: Workspace, r: Request, g: Segments, sums: Quadrature, end: float) -> bool:
    """False, with nothing added, if it must be halved."""
    width, count = end - sums.time, sums.integrand_count
    for turn in range(NODES):
        node = (turn + NODES // 2 + 1) % NODES  # the middle comes last, and is there to estimate the noise
        load_segment(
            m, d, g, sums.segment, end if node == NODES - 1 else sums.time + sums.nodes[node] * width
        )
        observe(m, d, r, 0, count)
        for number in range(count):
            sums.values[number * NODES + node] = r.values[number]
    knows_noise, converged = False, True
    for number in range(count if width > _NARROWEST * finest_interval(g, sums.segment) else 0):
        error = _excess_error(sums, number, width)
        if error and not knows_noise:
            estimate_noise(m, d, r)
            knows_noise = True
        if error and error > r.noises[number]:
            converged = False
            sums.halvings[number] += 1
            if sums.halvings[number] > _MOST_HALVINGS:
                sums.doubts[number] = math.inf
    for number in range(count if converged else 0):
        values = tail(sums.values, number * NODES)
        if width < _BRIEF * sums.duration:
            sums.doubts[number] += width * _excess_error(sums, number, width)
        sums.totals[number] += width * _coefficient(sums, values, 0)
        sums.magnitudes[number] += width * _mean_size(sums, values)
    return converged


@kernel
def integrate(m: Tables, d: Workspace, r: Request, g: Segments, sums: Quadrature, budget: int) -> None:
    """Go on from sums.segment and sums.time, for up to `budget` pieces."""
    count = sums.integrand_count
    for _ in range(budget):
        time, finish = sums.time, g.spans[sums.segment].end
        while sums.marks_passed < sums.mark_count and sums.marks[sums.marks_passed] <= time:
            copy_values(sums.totals, tail(sums.running, sums.marks_passed * count), count)
            sums.marks_passed += 1
        while sums.breaks_passed < sums.break_count and sums.breaks[sums.breaks_passed] <= time:
            sums.breaks_passed += 1
        if sums.marks_passed == sums.mark_count:
            sums.segment = g.count
        elif time >= finish:
            sums.segment += 1
        else:
            end = min(finish, sums.marks[sums.marks_passed])
            if sums.breaks_passed < sums.break_count:
                end = min(end, sums.breaks[sums.breaks_passed])
            if end - time > sums.width:
                end = time + (end - time) / math.ceil((end - time) / sums.width)
            if _add_piece(m, d, r, g, sums, end):
                sums.time, sums.width = end, min(2.0 * sums.width, sums.widest_piece)
            else:
                sums.width = 0.5 * (end - time)
        if sums.segment == g.count:
            break
