"""Adds points to a survey until nothing that matters can lie unseen between two of them.

A *guide* is a quantity at whose zeros an expression may do something brief: the two sides of a comparison
less each other, a divisor, an exponent. Its zeros are located, and so are its dips towards zero.
"""

from __future__ import annotations

from oloid.kernels.data.tables import NONE, Tables
from oloid.kernels.data.workspace import Workspace
from oloid.kernels.integration.segments import Segments, load_segment
from oloid.kernels.outputs.observation import Request, estimate_noise, observe
from oloid.kernels.outputs.survey import (
    STENCIL,
    Shape,
    Survey,
    add_point,
    after,
    before,
    branches_of,
    gather_stencil,
    join,
    segment_of,
    shape_of,
)
from oloid.kernels.runtime.decorators import inline, kernel

REFINED, PAUSED, FULL = range(3)
SPARE_POINTS = STENCIL + 2  # the most that one round adds

_RESOLVED = 0.01  # of a curve's change over an interval: a smaller error leaves its shape in no doubt
_HIDDEN = 1000.0  # times the error that it causes: the highest peak that an unresolved interval may hide
_HIDDEN_DIP = 10.0  # the same for a guide, which is smooth itself
_DEEP_DIP = 0.25  # of a guide's least size
_SPLIT = 0.47  # off the middle, where a symmetric curve may vanish
_TIME_ROUNDING = 1e-15


@inline
def finest_interval(g: Segments, index: int) -> float:
    return _TIME_ROUNDING * (g.spans[index].end + g.spans[index].step)


@inline
def _is_unresolved(shape: Shape) -> bool:
    return shape.error > _RESOLVED * shape.change + shape.noise


@inline
def _needs_split(r: Request, survey: Survey, point: int) -> bool:
    place = gather_stencil(survey, point)
    if place == NONE:
        return False
    for number in range(survey.goal_count):
        goal = survey.goals[number]
        shape = shape_of(r, survey, place, goal.program, goal.sign)
        reach = shape.top + shape.excess + _HIDDEN * shape.error
        if _is_unresolved(shape) and reach > goal.best + survey.tolerance * goal.size:
            return True
    for program in range(survey.first_guide, r.code.count):
        shape = shape_of(r, survey, place, program, -1.0)
        dip = shape.excess + (_HIDDEN_DIP * shape.error if _is_unresolved(shape) else 0.0)
        if dip > shape.noise - _DEEP_DIP * shape.top:
            return True
    return False


@kernel
def _split(m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey, point: int) -> int:
    """Add a point to the interval after `point`, if rounding leaves room for one."""
    following = after(survey, point)
    index, width = segment_of(survey, following), survey.times[following] - survey.times[point]
    if width <= 2.0 * finest_interval(g, index):
        return False
    middle = add_point(m, d, r, g, survey, index, survey.times[point] + _SPLIT * width)
    join(survey, point, middle)
    join(survey, middle, following)
    estimate_noise(m, d, r)
    for number in range(r.code.count):
        survey.values[(2 * middle + 1) * r.code.count + number] = r.noises[number]
    return True


@inline
def _fill_short_stretch(m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey, head: int) -> None:
    """However brief it is, it gets enough points to tell its shape."""
    for _ in range(STENCIL):
        point, widest, count = head, head, 1
        while after(survey, point) != NONE and count <= STENCIL:
            width = survey.times[after(survey, point)] - survey.times[point]
            if width > survey.times[after(survey, widest)] - survey.times[widest]:
                widest = point
            point, count = after(survey, point), count + 1
        if count == 1 or count > STENCIL or not _split(m, d, r, g, survey, widest):
            break


@inline
def _cut_at_switch(m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey, point: int) -> bool:
    """End the stretch where the branches first change after `point`, unless rounding decides them."""
    following = after(survey, point)
    index, low, high = segment_of(survey, following), survey.times[point], survey.times[following]
    first = True
    while high - low > finest_interval(g, index):
        middle = low + _SPLIT * (high - low)
        load_segment(m, d, g, index, middle)
        observe(m, d, r, 0, r.code.count)
        low, high = (middle, high) if r.signature == branches_of(survey, point) else (low, middle)
        if first and estimate_noise(m, d, r):
            return False
        first = False
    last, head = point, following
    if low > survey.times[point]:
        last = add_point(m, d, r, g, survey, index, low)
        join(survey, point, last)
    if high < survey.times[following]:
        head = add_point(m, d, r, g, survey, index, high)
        join(survey, head, following)
    join(survey, last, NONE)
    join(survey, NONE, head)
    survey.head = min(survey.head, head)
    return True


@kernel
def refine(m: Tables, d: Workspace, r: Request, g: Segments, survey: Survey, budget: int) -> int:
    """Go on until `budget` more points are added. Returns REFINED, PAUSED or FULL."""
    limit = survey.count + budget
    while survey.count < limit:
        if survey.count + SPARE_POINTS > survey.room:
            return FULL
        point = survey.cursor
        if point == NONE:
            while survey.head < survey.count and before(survey, survey.head) != NONE:
                survey.head += 1
            if survey.head == survey.count:
                return REFINED
            point, survey.head = survey.head, survey.head + 1
        if before(survey, point) == NONE:
            _fill_short_stretch(m, d, r, g, survey, point)
        following = survey.cursor = after(survey, point)
        if following == NONE:
            continue
        switches = branches_of(survey, point) != branches_of(survey, following)
        if (switches and _cut_at_switch(m, d, r, g, survey, point)) or (
            _needs_split(r, survey, point) and _split(m, d, r, g, survey, point)
        ):
            for _ in range(STENCIL):  # the intervals before it have another stencil now
                point = point if before(survey, point) == NONE else before(survey, point)
            survey.cursor = point
    return PAUSED
