"""Keeps a step from passing a narrow, smooth bump in a position or velocity, which its stages might all miss.

A monitor follows the exponent or the divisor that could make such a bump, on a logarithmic scale. Far from
the bump that still changes, by the same factor each time the distance halves. Whichever two stages the crest
lay between, the monitor would spread by 2 or more.
"""

from __future__ import annotations

import math

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import BumpMonitor, Workspace
from oloid.kernels.runtime.decorators import inline

EXPONENT, DIVISOR = range(2)
_RETIRED = 1

_WIDEST_SPREAD = 1.5  # safely below that 2


@inline
def feed_monitor(d: Workspace, index: int, kind: int, value: float) -> None:
    level = math.asinh(value) if kind == EXPONENT else math.log(abs(value))
    if math.isfinite(level):
        monitor = d.monitors[index]
        d.monitors[index] = BumpMonitor(min(monitor.low, level), max(monitor.high, level), monitor.retired)


@inline
def clear_monitors(m: Tables, d: Workspace) -> None:
    for index in range(m.monitor_count):
        d.monitors[index] = BumpMonitor(math.inf, -math.inf, d.monitors[index].retired)


@inline
def may_hide_bump(m: Tables, d: Workspace, shortest: bool) -> bool:
    """A monitor that spreads even in the `shortest` step follows a pole or rounding, and is retired."""
    for index in range(m.monitor_count):
        monitor = d.monitors[index]
        if monitor.high - monitor.low > _WIDEST_SPREAD and not monitor.retired:
            if not shortest:
                return True
            d.monitors[index] = BumpMonitor(monitor.low, monitor.high, _RETIRED)
    return False
