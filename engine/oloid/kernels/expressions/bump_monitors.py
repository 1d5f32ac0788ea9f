"""Keeps a step from passing a narrow, smooth bump in a position, which its stages might all miss.

A gauge follows the exponent or the divisor that could make such a bump, on a logarithmic scale. Far from the
bump that still changes, by the same factor each time the distance halves. Whichever two stages the crest lay
between, the gauge would spread by 2 or more.
"""

from __future__ import annotations

import math

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import Gauge, Workspace
from oloid.kernels.runtime.decorators import inline

EXPONENT, DIVISOR = range(2)

_WIDEST_SPREAD = 1.5


@inline
def feed_gauge(d: Workspace, index: int, kind: int, value: float) -> None:
    level = math.asinh(value) if kind == EXPONENT else math.log(abs(value))
    if math.isfinite(level):
        gauge = d.gauges[index]
        d.gauges[index] = Gauge(min(gauge.low, level), max(gauge.high, level), gauge.retired)


@inline
def clear_gauges(m: Tables, d: Workspace) -> None:
    for index in range(m.gauge_count):
        d.gauges[index] = Gauge(math.inf, -math.inf, d.gauges[index].retired)


@inline
def may_hide_bump(m: Tables, d: Workspace, shortest: bool) -> bool:
    """A gauge that spreads even in the `shortest` step follows a pole or rounding, and is retired."""
    for index in range(m.gauge_count):
        gauge = d.gauges[index]
        if gauge.high - gauge.low > _WIDEST_SPREAD and not gauge.retired:
            if not shortest:
                return True
            d.gauges[index] = Gauge(gauge.low, gauge.high, 1)
    return False
