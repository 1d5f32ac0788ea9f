"""Change points that a run only just misses, as a parallelogram with rounded lengths does."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from oloid.analysis.assembly.assembly import Assembly, assemble_system
from oloid.analysis.assembly.geometry_fit import GeometryFit
from oloid.analysis.assembly.rounding import can_fit, through_change_point
from oloid.analysis.motion.motion import Motion
from oloid.errors import AssemblyError

_WEAK = 0.1  # of the best conditioning: about where a miss of a thousandth of the size leaves it
_WEAK_PER_ROOT = 5.0  # the same for any miss, times the root of its share of the size
_MOST_TRIED = 8


def _weak_level(motion: Motion, limit: float) -> float:
    start = motion.start
    share = max(_WEAK, _WEAK_PER_ROOT * (limit / start.m.size) ** 0.5)
    return share * max(motion.watch.best_conditioning if motion.watch else 0.0, start.mobility.usual_conditioning)


def is_weak(motion: Motion, limit: float) -> bool:
    """Whether the conditioning has fallen as far as it would at a miss of `limit`."""
    return motion.watch is not None and motion.watch.least_conditioning < _weak_level(motion, limit)


def near_miss(motion: Motion, limit: float) -> tuple[float, GeometryFit] | None:
    """The time of the first one that moving the joints by no more than `limit` makes exact, and that fit."""
    start, weak = motion.start, _weak_level(motion, limit)
    if not (is_weak(motion, limit) and can_fit(start.system)):
        return None
    for _, time in zip(range(_MOST_TRIED), _weakest_times(motion, weak), strict=False):
        q = motion.sample(np.array([time])).states[0, : start.m.position_count]
        rank = start.m.link_count - 1 - start.mobility.mobility
        if fit := through_change_point(start.system, start.mobility.ordinary, q, rank, limit):
            return time, fit
    return None


def _weakest_times(motion: Motion, weak: float) -> Iterator[float]:
    """Where the conditioning dips, other than at a true crossing."""
    for chunk in motion.chunks():
        spans = chunk.spans[: chunk.count]
        levels, crossed = spans["conditioning"], np.isfinite(spans["crossing"])
        beside = np.pad(levels, 1, constant_values=np.inf)
        dips = (levels < weak) & (levels < beside[:-2]) & (levels <= beside[2:])
        yield from spans["start"][dips & ~crossed & ~np.append(False, crossed[:-1])].tolist()


def refitted(motion: Motion, like: Assembly | None) -> Assembly | None:
    """The start of the linkage that passes the run's first near miss, if `allowed_gap` reaches that far."""
    system = motion.start.system
    found = near_miss(motion, system.model.simulation.allowed_gap or 0.0) if system.fit else None
    try:
        return assemble_system(found[1].system, None, like) if found else None
    except AssemblyError:
        return None
