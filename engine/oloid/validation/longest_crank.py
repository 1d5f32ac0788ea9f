"""The tumbling machine's longest crank, found by running it until it jams."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from oloid.analysis.results.simulation import simulate
from oloid.errors import AssemblyError, JamError, MotionError
from oloid.validation.closed_forms.tumbling_machine import CrankLimit, TumblingMachine
from oloid.validation.comparison import Comparison, Worst

if TYPE_CHECKING:
    from oloid.model.model import Model

_SHAFT_TURNS = 45  # while the crank makes half a turn; the other half is the mirror image
_HALVINGS = 14


def simulated_longest_crank(model: Model) -> CrankLimit:
    """Bisect on the crank's length, with the spacing kept, for the longest that passes every posture."""
    sweeping = {"shaft_speed": 2 * math.pi * _SHAFT_TURNS, "crank_speed": math.pi, "crank_start": 0.0}
    sweeping["spacing"] = model.parameters["spacing"]
    # Equation 19's crank pulls the linkage straight at the very start.
    short, long = 0.0, TumblingMachine.from_parameters(model.parameters).estimated_longest_crank()
    shaft = crank = 0.0
    for _ in range(_HALVINGS):
        length = (short + long) / 2
        try:
            simulate(model.with_parameters(crank_length=length, **sweeping), duration=1.0, steps=1)
        except JamError as jam:
            long, shaft, crank = length, sweeping["shaft_speed"] * jam.time, math.pi * jam.time
        except (AssemblyError, MotionError):
            long = length
        else:
            short = length
    return CrankLimit(short, math.remainder(shaft, math.pi), crank)


def compare_longest_crank(model: Model) -> Comparison:
    limit = simulated_longest_crank(model)
    estimate = TumblingMachine.from_parameters(model.parameters).estimated_longest_crank()
    where = f"G {math.degrees(limit.shaft):.0f}°, A {math.degrees(limit.crank):.0f}°"
    return Comparison(
        model=model.name,
        name="eq 19, longest crank",
        quantity="crank_length",
        kind="estimate",
        unit="m",
        worst=Worst(estimate, round(limit.length, 5), where=where),
        scale=limit.length,
        note="It looks at one posture. The simulated limit is the longest crank with which no posture jams.",
    )
