"""Change points that a run only just misses, as a parallelogram with rounded lengths does."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from oloid.analysis.assembly.assembly import Assembly, assemble_system
from oloid.analysis.assembly.geometry_fit import GeometryFit
from oloid.analysis.assembly.rounding import can_fit, rounding_misfit, through_change_point
from oloid.analysis.motion.motion import Motion
from oloid.analysis.motion.preparation import start_from, start_of
from oloid.analysis.motion.start import Start
from oloid.errors import AssemblyError, JamError, OloidError, OloidWarning
from oloid.kernels.integration.segments import Samples
from oloid.model.model import Model

NARROW_MISS = 1.5e-3  # of the size: the most that is put down to rounding

_WEAK = 0.1  # of the best conditioning: about where such a miss leaves it
_WEAK_PER_ROOT = 5.0  # the same for any miss, times the root of its share of the size
_WEAK_IF_FITTED = 0.3  # a step may have leapt a very narrow miss, with both ends far from it
_SWERVED = 0.3  # of that level
_MOST_TRIED = 8
_MOST_REFITS = 12  # each makes one more change point exact
_FURTHER = 0.01  # of the duration

Run = Callable[[Start], tuple[Motion, Samples]]


def _weak_level(motion: Motion, limit: float) -> float:
    start = motion.start
    share = max(
        _WEAK, _WEAK_PER_ROOT * (limit / start.m.size) ** 0.5, _WEAK_IF_FITTED * bool(start.system.fit)
    )
    return share * max(
        motion.watch.best_conditioning if motion.watch else 0.0, start.mobility.usual_conditioning
    )


def is_weak(motion: Motion, limit: float) -> bool:
    """Whether the conditioning has fallen as far as it would at a miss of `limit`."""
    return motion.watch is not None and motion.watch.least_conditioning < _weak_level(motion, limit)


def near_miss(motion: Motion, limit: float) -> tuple[float, GeometryFit] | None:
    """The time of the first one that moving the joints by no more than `limit` makes exact, and that fit."""
    start, weak = motion.start, _weak_level(motion, limit)
    if not (is_weak(motion, limit) and can_fit(start.system)):
        return None
    tried: list[float] = []
    for _, time in zip(range(_MOST_TRIED), _weakest_times(motion, weak), strict=False):
        q = motion.sample(np.array([time])).states[0, : start.m.position_count]
        rank = start.m.link_count - 1 - start.mobility.mobility
        if fit := through_change_point(start.system, start.mobility.ordinary, q, rank, limit, tried):
            return time, fit
    return None


def _weakest_times(motion: Motion, weak: float) -> Iterator[float]:
    """Where the conditioning dips, other than at a true crossing."""
    for chunk in motion.chunks():
        spans = chunk.spans[: chunk.count]
        levels, crossed = spans["conditioning"], np.isfinite(spans["crossing"])
        beside = np.pad(levels, 1, constant_values=np.inf)
        dips = (levels < weak) & (levels < beside[:-2]) & (levels <= beside[2:])
        # It may also swerve onto a branch that stays weak.
        dips |= (levels < _SWERVED * weak) & (beside[:-2] >= _SWERVED * weak)
        yield from spans["start"][dips & ~crossed & ~np.append(False, crossed[:-1])].tolist()


def _refitted(motion: Motion, like: Assembly | None) -> Assembly | None:
    """The start of the linkage that passes the run's first near miss, if `allowed_gap` reaches that far."""
    system = motion.start.system
    found = near_miss(motion, system.model.simulation.allowed_gap or 0.0) if system.fit else None
    try:
        return assemble_system(found[1].system, None, like) if found else None
    except AssemblyError:
        return None


def run_through_near_misses(model: Model, like: Assembly | None, run: Run) -> tuple[Motion, Samples]:
    """Run again with each near miss made exact, as far as `allowed_gap` permits."""
    motion, samples = run(start_of(model, like))
    if gap := model.simulation.allowed_gap:
        if motion.start.borrows_mobility and (motion.failure or near_miss(motion, gap)):
            motion, samples = run(start_of(model, like, quickly=False))
        for _ in range(_MOST_REFITS):
            if (assembly := _refitted(motion, like)) is None:
                break
            motion, samples = run(start_from(assembly))
    return motion, samples


def misfit_behind_failure(motion: Motion, run: Run) -> float | None:
    """How far the joints are from those of a linkage that is seen to run on where this one has stopped."""
    start, misfit = motion.start, motion.start.rounding
    if not misfit and start.m.closure_count and isinstance(motion.failure, JamError):
        if found := near_miss(motion, NARROW_MISS * start.m.size):
            misfit = found[1].misfit
        elif not start.system.fit:
            misfit = rounding_misfit(start.system, start.assembly._q)
    if not misfit:
        return None
    allowing = start.model.with_changes(
        simulation={"allowed_gap": max(2 * misfit, NARROW_MISS * start.m.size)}
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", OloidWarning)
            trial = run_through_near_misses(allowing, None, run)[0]
    except OloidError:
        return None
    runs_on = not trial.failure or trial.end > motion.end + _FURTHER * motion.duration
    return max(misfit, trial.start.m.misfit) if runs_on else None
