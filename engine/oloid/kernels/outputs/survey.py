"""Samples of outputs over a motion, and what neighbouring ones say of the curve between them.

The points of a stretch, over which all is smooth, form a linked list. Stretches end at events, and where
one of the expressions changes its branch.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from oloid.kernels.data.tables import NONE, Tables
from oloid.kernels.data.workspace import Workspace
from oloid.kernels.integration.segments import Segments, load_segment
from oloid.kernels.outputs.observation import GOLDEN, Request, observe
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import Array, Struct

STENCIL = 6  # the points that tell an interval's shape
LINKS = 4  # for each point: the one before, the one after, its segment, and its branches
_EQUAL_PEAKS = 1e-12  # of their height
_JITTER = 0.3  # of the spacing: even points could all miss a periodic curve alike


class Goal(NamedTuple):
    """To find the greatest of sign × a program's value."""

    program: int
    sign: float
    best: float = -math.inf
    time: float = 0.0
    size: float = 0.0  # the largest magnitude met


class Survey(Struct):
    goal_count: int
    goals: Array[Goal]
    first_guide: int  # the programs from here on are the sizes of guides: see refinement.py
    tolerance: float
    least_points: int  # in each segment
    widest_spacing: float
    mark_count: int
    marks: Array[float]  # increasing times that get a point too

    room: int
    count: int
    times: Array[float]
    links: Array[int]
    values: Array[float]  # for each point, the programs' values and then their noises

    head: int  # where the refinement has come to
    cursor: int
    stencil: Array[int]
    differences: Array[float]


class Shape(NamedTuple):
    """Of a curve over one interval."""

    top: float  # the higher end
    excess: float  # how far a parabola rises above that
    change: float  # what a parabola accounts for: the ends' difference and its bulge
    error: float  # what a cubic leaves out
    noise: float


@inline
def before(survey: Survey, point: int) -> int:
    return survey.links[LINKS * point]


@inline
def after(survey: Survey, point: int) -> int:
    return survey.links[LINKS * point + 1]


@inline
def segment_of(survey: Survey, point: int) -> int:
    """Also that of the interval before the point."""
    return survey.links[LINKS * point + 2]


@inline
def branches_of(survey: Survey, point: int) -> int:
    return survey.links[LINKS * point + 3]


@inline
def value_at(r: Request, survey: Survey, program: int, point: int) -> float:
    return survey.values[2 * point * r.code.count + program]


@inline
def join(survey: Survey, first: int, second: int) -> None:
    if first != NONE:
        survey.links[LINKS * first + 1] = second
    if second != NONE:
        survey.links[LINKS * second] = first


@kernel
def offer(survey: Survey, number: int, height: float, time: float) -> None:
    """Of equal peaks, the first gives the time."""
    goal = survey.goals[number]
    equal = abs(height - goal.best) <= _EQUAL_PEAKS * abs(height)
    higher = height != height or height > goal.best
    survey.goals[number] = Goal(
        goal.program,
        goal.sign,
        height if higher else goal.best,
        min(time, goal.time) if equal else time if higher else goal.time,
        max(goal.size, abs(height)),
    )


@kernel
def add_point(
    m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey, index: int, time: float
) -> int:
    """A point in segment `index`, joined to no other."""
    load_segment(m, d, g, index, time)
    observe(m, d, r, 0, r.code.count)
    point, count = survey.count, r.code.count
    survey.count, survey.times[point] = point + 1, time
    join(survey, NONE, point)
    join(survey, point, NONE)
    survey.links[LINKS * point + 2], survey.links[LINKS * point + 3] = index, r.signature
    for number in range(count):
        survey.values[2 * point * count + number] = r.values[number]
        survey.values[(2 * point + 1) * count + number] = 0.0
    for number in range(survey.goal_count):
        goal = survey.goals[number]
        height = goal.sign * r.values[goal.program]
        if not height < goal.best - _EQUAL_PEAKS * abs(height) or abs(height) > goal.size:
            offer(survey, number, height, time)
    return point


@kernel
def lay_points(m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey) -> None:
    """A few in each segment, since the steps are short where the motion is quick."""
    survey.count, survey.head, survey.cursor, last, mark = 0, 0, NONE, NONE, 0
    for index in range(g.count):
        span = g.spans[index]
        if index == 0 or span.after_event:
            last = add_point(m, d, r, g, survey, index, span.start)
        count = max(survey.least_points, math.ceil((span.end - span.start) / survey.widest_spacing))
        left = count - 1
        while left >= 0:
            shift = _JITTER * (survey.count * GOLDEN % 1.0 - 0.5) if left else 0.0
            time = span.end - (span.end - span.start) * (left + shift) / count
            if mark < survey.mark_count and survey.marks[mark] < time:
                time, mark = survey.marks[mark], mark + 1
            else:
                left -= 1
            if time > survey.times[last]:
                point = add_point(m, d, r, g, survey, index, time)
                join(survey, last, point)
                last = point


@kernel
def gather_stencil(survey: Survey, point: int) -> int:
    """List the points about the interval after `point`. Returns its place among them, or NONE if too few."""
    first, last, count, place = point, after(survey, point), 2, 0
    while count < STENCIL:
        if before(survey, first) != NONE and (2 * place + 2 <= count or after(survey, last) == NONE):
            first, place = before(survey, first), place + 1
        elif after(survey, last) != NONE:
            last = after(survey, last)
        else:
            return NONE
        count += 1
    for i in range(STENCIL):
        survey.stencil[i], first = first, after(survey, first)
    return place


@inline
def shape_of(r: Request, survey: Survey, place: int, program: int, sign: float) -> Shape:
    """From the divided differences over the stencil."""
    points, times, table = survey.stencil, survey.times, survey.differences
    for i in range(STENCIL):
        table[i] = sign * value_at(r, survey, program, points[i])
    low, high, width = table[place], table[place + 1], times[points[place + 1]] - times[points[place]]
    bend = 0.0
    for order in range(1, STENCIL - 1):
        for i in range(STENCIL - order):
            table[i] = (table[i + 1] - table[i]) / (times[points[i + order]] - times[points[i]])
        if order == 2:
            bend = min(table[max(place - 1, 0)], table[min(place, STENCIL - 3)])
    middle, error = times[points[place]] + 0.5 * width, max(abs(table[0]), abs(table[1]))
    nearest = min(max(place - 1, 0), STENCIL - 4)
    for i in range(nearest, nearest + 4):
        error *= abs(middle - times[points[i]])
    rise, swell = abs(high - low), -bend * width * width  # four times the bulge over the chord
    excess = (0.5 * (swell - rise)) ** 2 / swell if swell > rise else 0.0
    noises = program + r.code.count
    noise = max(value_at(r, survey, noises, points[place]), value_at(r, survey, noises, points[place + 1]))
    return Shape(max(low, high), excess, rise + abs(swell), error, noise)
