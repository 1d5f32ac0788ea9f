"""One motion that takes the drives through all their positions, so that the branch is never lost."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from oloid.errors import InputError, Location
from oloid.model.mechanism.parts import JOINT_COORDINATES, Drive
from oloid.model.reading.sections.motion import steady_speed

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result
    from oloid.model.model import Model

_MOST_PASSES = 10_000


def drive_unit(model: Model, drive: Drive) -> str:
    return JOINT_COORDINATES[model.joints[drive.coordinate.joint].type][drive.coordinate.name]


def tour(run: Result, grid: int) -> Model:
    """The model with new drives, for one second.

    The last drive goes through its positions once; each one before it does so `grid` times while the
    next does so once. Every position of the drives then lies within a grid step of the tour.
    """
    laws, written = tour_laws(run, grid), run.model.document["drives"]
    return run.model.with_changes(
        drives={name: dict.fromkeys(written[name]) | laws[name] for name in written}
    )


def tour_laws(run: Result, grid: int) -> dict[str, dict[str, str]]:
    model = run.model
    if not model.drives or run.analysis != "kinematics":
        raise InputError(
            "a grid needs drives that set the mechanism's whole position",
            fix="drive every degree of freedom, or leave out the grid to check the model's own motion",
            where=Location(model.file),
        )
    laws, passes = {}, 1
    for name, drive in reversed(list(model.drives.items())):
        if passes > _MOST_PASSES:
            cause = f"a grid of {grid} over {len(model.drives)} drives takes over {_MOST_PASSES:,} passes"
            raise InputError(cause, fix="choose a coarser grid")
        laws[name] = {"joint": str(drive.coordinate), "position": _law(run, drive, passes)}
        passes *= grid
    return laws


def turning_drives(toured: Model) -> set[str]:
    """Those that a tour takes through whole turns."""
    return {name for name, drive in toured.drives.items() if steady_speed(drive.position)}


def _law(run: Result, drive: Drive, passes: int) -> str:
    """Whole turns for a steady rotary drive; for any other, to and fro over its range in `run`."""
    model, coordinate = run.model, drive.coordinate
    start = float(run[f"{coordinate}.position"][0])
    low, high = (run.measure(f"{extreme}({coordinate}.position)") for extreme in ("min", "max"))
    speed = steady_speed(drive.position)
    rotary = drive_unit(model, drive) == "rad" and model.joints[coordinate.joint].type != "screw"
    # Behind gears or a cam, one turn of the drive need not bring the mechanism back.
    if (
        rotary
        and (speed is not None or high - low >= 2 * math.pi)
        and not (model.couplings and high - low > 2 * math.pi)
    ):
        return f"{start!r} + {math.copysign(2 * math.pi * passes, speed or 1)!r}*t"
    middle, half = (low + high) / 2, (high - low) / 2
    phase = math.asin(np.clip((start - middle) / half, -1, 1)) if half else 0.0
    return f"{middle!r} + {half!r}*sin({2 * math.pi * passes!r}*t + {phase!r})"
