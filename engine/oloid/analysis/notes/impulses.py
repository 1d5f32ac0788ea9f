"""Notes on loads that last no time: impacts, jumps in speed, and static friction under a drive."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from oloid.analysis.motion.motion import Motion
from oloid.analysis.notes.note import Note, is_load
from oloid.analysis.wording import counted
from oloid.kernels.integration.run_log import Instant
from oloid.model.mechanism.outputs import Output
from oloid.model.mechanism.parts import Drive, Friction, Stop

_SMOOTH_FIX = (
    "give a table `interpolation: cubic` and let it last the whole run; "
    "in a formula, join the pieces with equal slopes, as step(...) does"
)


def _jolted(owner: str, output: Output) -> bool:
    return is_load(output) or output.order == 2 or (output.kind == "element" and output.owner == owner)


def impulse_notes(motion: Motion) -> Iterator[Note]:
    log, start = motion.log, motion.start
    if log is None or not log.count:
        return
    model, topology, forces = start.model, start.system.topology, list(start.model.forces.values())
    parts: list[Any] = [*model.drives.values(), *model.couplings.values()]
    parts += [forces[restraint.element] for restraint in start.system.programs.forces.restraints]
    instants = log.instants[: log.count]
    for source in np.flatnonzero(log.counts).tolist():
        part, count, largest = parts[source], int(log.counts[source]), Instant(*log.largest[source].tolist())
        slides = topology.is_slide[topology.link_of[getattr(part, "follower", None) or part.coordinate]]
        effort, speed = ("N", "m/s") if slides else ("N*m", "rad/s")
        details = {"part": part.name, "count": count, "time": largest.time}
        when = f"at t = {largest.time:.6g} s"
        if isinstance(part, Friction):
            text = (
                f"friction '{part.name}' needs {largest.size:.4g} {effort} to break loose {when}. A drive "
                "passes that in an instant, so peak loads hold only the sliding friction"
            )
            fix = "to size a motor for starting, run once with the static value as the sliding one"
            yield Note(
                "breakaway", text, fix, part.where, details=details, bears_on=partial(_jolted, part.name)
            )
            continue
        own = instants[instants["source"] == source].tolist()
        details["unit"] = f"{effort}*s"
        details["impulses"] = [{"time": time, "speed": jump, "impulse": size} for _, time, jump, size in own]
        size = (
            f"{abs(largest.speed):.4g} {speed} {when}, with an impulse of {abs(largest.size):.4g} {effort}*s"
        )
        if isinstance(part, Stop):
            kind, fix = "impacts", "give the stop a `stiffness`, to see the force of an impact"
            text = f"{counted(count, 'impact')} on the rigid stop '{part.name}', the hardest at {size}"
        else:
            kind, fix, noun = "speed jumps", _SMOOTH_FIX, "drive" if isinstance(part, Drive) else "coupling"
            text = f"the speed of {noun} '{part.name}' jumps {counted(count, 'time')}, by up to {size}"
        text += ". Peak and mean loads and accelerations leave these impulses out"
        yield Note(
            kind, text, fix, part.where, kind == "speed jumps", details, bears_on=partial(_jolted, part.name)
        )
