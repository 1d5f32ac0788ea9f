"""Evaluates outputs at an interpolated state."""

from __future__ import annotations

import math

from oloid.kernels.data.spatial_algebra import TINY
from oloid.kernels.data.tables import Code, Tables, sample_size
from oloid.kernels.data.workspace import ILL_CONDITIONED, OK, Workspace, copy_values
from oloid.kernels.expressions.probes import (
    COORDINATE,
    DRIVE_POWER,
    GAP,
    MULTIPLIER,
    ORIENTATION,
    POINT,
    REACTION,
    largest_gap,
    read_probe,
)
from oloid.kernels.expressions.programs import ALONG_TIME, evaluate
from oloid.kernels.integration.segments import Samples, load_modes
from oloid.kernels.mechanics.constraints import linearise
from oloid.kernels.mechanics.elimination import factorise, order_is_sound
from oloid.kernels.mechanics.exact_state import solve_state
from oloid.kernels.mechanics.tree import largest_scaled
from oloid.kernels.runtime.decorators import inline, kernel
from oloid.kernels.runtime.structs import Array, Struct, tail
from oloid.kernels.singular.neighbours import ALONG_PATH, IN_TIME, from_neighbours, put_back

_LOADS_UNKNOWN = 1e-6  # below this conditioning, loads that are solved for directly are mostly rounding
_NEAR_MISS = 1e-9  # in sizes: a mean that is open by more lies between two branches that do not meet
_ROOT_OF_REACH = 0.15  # the heading is the speed gained from rest over about one spacing of the neighbours
_RUNAWAY = 100.0  # times the last speed at an ordinary position


class Request(Struct):
    code: Code
    level: int
    accuracy: float  # of the states that come in
    values: Array[float]
    signature: int


@inline
def _read_from_neighbours(m: Tables, d: Workspace, request: Request) -> bool:
    code = request.code
    if m.dof_count:  # its rows keep no heading; where it is slow, the acceleration shows the way
        scale = _ROOT_OF_REACH / math.sqrt(largest_scaled(m, d.a) + TINY)
        for k in range(m.link_count):
            d.heading[k] = scale * d.a[k]
    for way in range(ALONG_PATH, IN_TIME + 1):
        if from_neighbours(m, d, way, request.level, code.probes, code.probe_count, request.accuracy):
            if way != IN_TIME and largest_gap(m, d) > m.allowed_gap + _NEAR_MISS * m.size:
                put_back(m, d)
                return False
            for i in range(code.probe_count):
                # A quaternion may change its sign between neighbours, and their gaps are not this state's.
                if code.probes[i].kind in (ORIENTATION, GAP):
                    d.readings[i] = read_probe(m, d, code.probes, i)
            return True
    return False


@inline
def _read_what_is_bounded(m: Tables, d: Workspace, code: Code) -> None:
    """At a jam, or where there are no neighbours: loads are NaN, and so are rates that have run away."""
    fastest = math.inf if m.dof_count else _RUNAWAY * largest_scaled(m, d.heading)
    for i in range(code.probe_count):
        probe, value = code.probes[i], read_probe(m, d, code.probes, i)
        scale = (
            m.size
            if probe.kind == POINT
            else m.column_scales[probe.target]
            if probe.kind == COORDINATE
            else 1.0
        )
        limit = scale * (fastest if probe.order == 1 else fastest * fastest)
        if probe.kind in (REACTION, MULTIPLIER) or (probe.order and 0.0 < limit < abs(value)):
            value = math.nan
        # The drives' power serves only to sum their work, to which an instant adds nothing.
        d.readings[i] = 0.0 if probe.kind == DRIVE_POWER else value


@kernel
def observe(m: Tables, d: Workspace, request: Request, first: int, end: int) -> int:
    """Evaluate programs first…end into request.values, at the interpolated state in d."""
    status = linearise(m, d)
    if status == OK:
        status = factorise(m, d)
    weak = status == OK and d.conditioning < ILL_CONDITIONED
    if weak and _read_from_neighbours(m, d, request):
        d.has_readings = 1
    elif status == OK:
        status = solve_state(m, d, request.level)
        if weak:
            order_is_sound(m, d)
            if d.conditioning < _LOADS_UNKNOWN:
                _read_what_is_bounded(m, d, request.code)
                d.has_readings = 1
    d.signature = 0
    for number in range(first, end):
        value = evaluate(m, d, request.code, number, ALONG_TIME).value
        request.values[number] = value if status == OK else math.nan
    request.signature, d.has_readings = d.signature, 0
    return status


@kernel
def observe_samples(m: Tables, d: Workspace, request: Request, samples: Samples, table: Array[float]) -> None:
    """Fill a table that has a row for each sample and a column for each program."""
    count = request.code.count
    for sample in range(samples.filled):
        copy_values(tail(samples.states, sample * sample_size(m)), d.q, sample_size(m))
        load_modes(m, d, samples.modes, sample)
        d.time = samples.times[sample]
        observe(m, d, request, 0, count)
        copy_values(request.values, tail(table, sample * count), count)
