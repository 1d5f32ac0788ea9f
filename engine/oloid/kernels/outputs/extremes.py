"""The least and greatest values of outputs over a motion, located between samples."""

from __future__ import annotations

import math

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import Workspace
from oloid.kernels.integration.segments import Segments, load_segment
from oloid.kernels.outputs.observation import Request, observe
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import Array, Struct

_GOLDEN = 0.3819660112501051
_MOST_TRIALS = 100  # golden sections alone reach rounding in about 70
_ROUNDING = 1e-13  # of a value: a smaller rise is noise
_EQUAL_PEAKS = 1e-12  # of their height
_SMOOTH_RESOLUTION = 1e-6  # of the bracket: the height of a smooth peak errs by its square
_CORNER_RESOLUTION = 1e-14  # of the time, for a corner or a jump
_FLAT = 100.0  # times the rounding: a bracket that rises no more holds a smooth peak


class Survey(Struct):
    """Goal g maximises signs[g] times program programs[g]."""

    goal_count: int
    programs: Array[int]
    signs: Array[float]
    best: Array[float]
    best_times: Array[float]
    least_points: int  # in each segment
    widest_spacing: float
    point_count: int
    times: Array[float]
    owners: Array[int]  # each point's segment
    values: Array[float]


@inline
def _add_point(
    m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey, index: int, time: float
) -> None:
    load_segment(m, d, g, index, time)
    observe(m, d, r, 0, r.code.count)
    point = survey.point_count
    survey.times[point], survey.owners[point] = time, index
    for number in range(r.code.count):
        survey.values[point * r.code.count + number] = r.values[number]
    survey.point_count += 1


@kernel
def _height(
    m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey, goal: int, point: int, time: float
) -> float:
    """A goal's value at a time next to a scanned point."""
    index, number = survey.owners[point], survey.programs[goal]
    if time > g.spans[index].end and point + 1 < survey.point_count:
        index = survey.owners[point + 1]
    load_segment(m, d, g, index, time)
    observe(m, d, r, number, number + 1)
    return survey.signs[goal] * r.values[number]


@inline
def _scanned(r: Request, survey: Survey, goal: int, point: int) -> float:
    return survey.signs[goal] * survey.values[point * r.code.count + survey.programs[goal]]


@inline
def _offer(survey: Survey, goal: int, height: float, time: float) -> None:
    best = survey.best[goal]
    if height != height or height > best:
        if not height <= best + _EQUAL_PEAKS * abs(best):  # of equal peaks, the first keeps the time
            survey.best_times[goal] = time
        survey.best[goal] = height


@inline
def _vertex(a: float, b: float, c: float, at_a: float, at_b: float, at_c: float) -> float:
    left, right = (b - a) * (at_b - at_c), (b - c) * (at_b - at_a)
    return b - 0.5 * ((b - a) * left - (b - c) * right) / (left - right)


@kernel
def _climb(m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey, goal: int, point: int) -> None:
    """Brent's search between a scanned peak's neighbours."""
    before, after = max(point - 1, 0), min(point + 1, survey.point_count - 1)
    low, x, high = survey.times[before], survey.times[point], survey.times[after]
    at_low, at_x, at_high = (
        _scanned(r, survey, goal, before),
        _scanned(r, survey, goal, point),
        _scanned(r, survey, goal, after),
    )
    second, at_second, third, at_third = low, at_low, high, at_high
    level = _ROUNDING * (abs(at_x) + abs(at_x - min(at_low, at_high)))
    resolution, finest = _SMOOTH_RESOLUTION * (high - low), _CORNER_RESOLUTION * (high - low + abs(x))
    step = earlier = high - low
    for _ in range(_MOST_TRIALS):
        if max(x - low, high - x) <= 2.0 * resolution:
            if at_x - min(at_low, at_high) <= _FLAT * level or resolution <= finest or low == x or x == high:
                break
            resolution = finest  # still sloping: a corner or a jump, which needs the finer search
        wider = high - x if high - x > x - low else low - x
        trial = _vertex(second, x, third, at_second, at_x, at_third)
        if low == x or x == high:
            earlier, step = wider, 0.0  # at an end, see whether it rises inwards at all
        elif low < trial < high and abs(trial - x) < 0.5 * abs(earlier) + resolution:
            earlier, step = step, trial - x
        else:
            earlier, step = wider, _GOLDEN * wider
        trial = x + (step if abs(step) > resolution else math.copysign(resolution, wider))
        height = _height(m, d, r, g, survey, goal, point, trial)
        if height > at_x:
            trial, height, x, at_x = x, at_x, trial, height
        if trial < x:
            low, at_low = trial, height
        else:
            high, at_high = trial, height
        if abs(trial - x) < abs(second - x) or second == x:
            second, at_second, third, at_third = trial, height, second, at_second
        else:
            third, at_third = trial, height
    _offer(survey, goal, at_x, x)


@kernel
def _climb_peaks(m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey) -> None:
    last = survey.point_count - 1
    for goal in range(survey.goal_count):
        highest = survey.best[goal]
        for point in range(last + 1):
            highest = max(highest, _scanned(r, survey, goal, point))
        for point in range(last + 1):
            height = _scanned(r, survey, goal, point)
            before = _scanned(r, survey, goal, max(point - 1, 0))
            after = _scanned(r, survey, goal, min(point + 1, last))
            drop = height - min(before, after)
            if (
                height >= max(before, after)
                and drop > _ROUNDING * abs(height)
                and height + 2.0 * drop >= highest
            ):
                _climb(m, d, r, g, survey, goal, point)
            else:
                _offer(survey, goal, height, survey.times[point])


@kernel
def find_extremes(m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey) -> None:
    """Scan each unbroken stretch of segments, then climb every peak that could be the highest."""
    for index in range(g.count):
        span = g.spans[index]
        if index == 0 or span.after_event:
            survey.point_count = 0
            _add_point(m, d, r, g, survey, index, span.start)
        count = max(survey.least_points, math.ceil((span.end - span.start) / survey.widest_spacing))
        for point in range(1, count + 1):
            _add_point(
                m, d, r, g, survey, index, span.end - (span.end - span.start) * (count - point) / count
            )
        if index + 1 == g.count or g.spans[index + 1].after_event:
            _climb_peaks(m, d, r, g, survey)
