"""Notes on dimensions that are within rounding of those of another mechanism."""

from __future__ import annotations

import math
from collections.abc import Iterator

from oloid.analysis.assembly.rounding import allowance_fix, misfit_text
from oloid.analysis.motion.motion import Motion
from oloid.analysis.motion.near_misses import NARROW_MISS, is_weak, near_miss
from oloid.analysis.motion.start import Start
from oloid.analysis.notes.note import Note
from oloid.analysis.wording import position_text
from oloid.errors import Location

_LEAST_MISS = 1e-10  # of the size


def may_have_missed(motion: Motion) -> bool:
    """A linkage that has passed one true change point was not typed from rounded numbers."""
    watch = motion.watch
    return bool(watch and watch.last_crossing == -math.inf and not motion.failure and is_weak(motion, 0.0))


def locked_notes(start: Start) -> Iterator[Note]:
    if start.rounding:
        text = (
            f"it is within rounding of a mechanism that moves more freely: {misfit_text(start.rounding)}. "
            "As typed it is locked, and its loads may be enormous"
        )
        fix, details = allowance_fix(start.system, start.rounding), {"misfit": start.rounding}
        yield Note(
            "rounded dimensions",
            text,
            fix,
            Location(start.model.file or start.model.name),
            True,
            details,
            bears_on=lambda output: True,
        )


def rounding_notes(motion: Motion) -> Iterator[Note]:
    start = motion.start
    where = Location(start.model.file or start.model.name)
    if misfit := start.m.misfit:
        text = (
            f"the dimensions do not quite fit, so joints were moved by up to {position_text(misfit, True, 2)}"
            " to where they do. Loads from forcing the parts together are left out"
        )
        yield Note("misfit", text, where=where, details={"misfit": misfit})
    if motion.failure:
        return
    yield from locked_notes(start)
    if (
        not start.rounding
        and may_have_missed(motion)
        and (found := near_miss(motion, NARROW_MISS * start.m.size))
    ):
        time, misfit = found[0], found[1].misfit
        if misfit < start.m.misfit + _LEAST_MISS * start.m.size:
            return
        text = (
            f"at t = {time:.4g} s it is within rounding of a change point: {misfit_text(misfit)}. "
            "As typed it swerves there, and does not pass straight on"
        )
        details = {"misfit": misfit, "time": time}
        yield Note("near miss", text, allowance_fix(start.system, misfit), where, True, details)
