"""Evaluates expressions, with exact first and second derivatives.

Comparisons, `floor` and table look-ups are switches. During a step each keeps its branch, so that the
integrator sees a smooth function, and reports a margin that turns negative where the branch should change.
"""

from __future__ import annotations

import math

from oloid.kernels.data.tables import Code, Instruction, Tables
from oloid.kernels.data.workspace import Jet, Workspace
from oloid.kernels.expressions.bump_monitors import feed_monitor
from oloid.kernels.expressions.probes import read_probe
from oloid.kernels.runtime.decorators import inline, kernel

CONSTANT, TIME, POSITION, PROBE = range(4)
ADD, SUBTRACT, MULTIPLY, DIVIDE, SELECT = range(4, 9)
LESS, LESS_OR_EQUAL, FLOOR, LOOKUP = range(9, 13)
POWER, ATAN2, SIN, COS, TAN, ASIN, ACOS, ATAN, SINH, COSH, TANH, EXP, LOG, SQRT = range(13, 27)
MONITOR = 27

# What the derivatives are taken along. A link's number means: along that coordinate alone.
ALONG_TIME = 0
ALONG_MOTION = -1

# Values of `d.branching`: a switch keeps its branch, follows the values, or follows them and keeps that.
HOLD, FOLLOW, UPDATE = range(3)

_LARGEST_MODE = 1e18  # that a 64-bit integer holds


@inline
def _chain(x: Jet, value: float, slope: float, bend: float) -> Jet:
    if x.rate == 0.0 and x.curvature == 0.0:  # an infinite slope must not spoil a constant
        return Jet(value, 0.0, 0.0)
    return Jet(value, slope * x.rate, slope * x.curvature + bend * x.rate * x.rate)


@inline
def _times(a: Jet, b: Jet) -> Jet:
    return Jet(
        a.value * b.value,
        a.rate * b.value + a.value * b.rate,
        a.curvature * b.value + 2.0 * a.rate * b.rate + a.value * b.curvature,
    )


@inline
def _over(a: Jet, b: Jet) -> Jet:
    value = a.value / b.value
    rate = (a.rate - value * b.rate) / b.value
    return Jet(value, rate, (a.curvature - 2.0 * rate * b.rate - value * b.curvature) / b.value)


@inline
def _raised(base: Jet, exponent: Jet) -> Jet:
    x, n = base.value, exponent.value
    if exponent.rate != 0.0 or exponent.curvature != 0.0:
        return _chain(_times(exponent, _chain(base, math.log(x), 1.0 / x, -1.0 / (x * x))), x**n, x**n, x**n)
    if n == 2.0:
        return _times(base, base)
    slope = n * x ** (n - 1.0) if n != 0.0 else 0.0
    return _chain(base, x**n, slope, n * (n - 1.0) * x ** (n - 2.0) if n * (n - 1.0) != 0.0 else 0.0)


@inline
def _angle(y: Jet, x: Jet) -> Jet:
    square = x.value * x.value + y.value * y.value
    rate = (x.value * y.rate - y.value * x.rate) / square
    growth = 2.0 * (x.value * x.rate + y.value * y.rate)
    curvature = (x.value * y.curvature - y.value * x.curvature - rate * growth) / square
    return Jet(math.atan2(y.value, x.value), rate, curvature)


@inline
def _function(operation: int, x: float) -> tuple[float, float, float]:
    """A function's value, slope and second derivative."""
    if operation <= COS:
        sine, cosine = math.sin(x), math.cos(x)
        return (sine, cosine, -sine) if operation == SIN else (cosine, -sine, -cosine)
    if operation == TAN:
        value = math.tan(x)
        return value, 1.0 + value * value, 2.0 * value * (1.0 + value * value)
    if operation <= ACOS:
        slope = (1.0 if operation == ASIN else -1.0) / math.sqrt(1.0 - x * x)
        return math.asin(x) if operation == ASIN else math.acos(x), slope, x * slope * slope * slope
    if operation == ATAN:
        slope = 1.0 / (1.0 + x * x)
        return math.atan(x), slope, -2.0 * x * slope * slope
    if operation <= COSH:
        odd, even = math.sinh(x), math.cosh(x)
        return (odd, even, odd) if operation == SINH else (even, odd, even)
    if operation == TANH:
        value = math.tanh(x)
        return value, 1.0 - value * value, -2.0 * value * (1.0 - value * value)
    if operation == EXP:
        value = math.exp(x)
        return value, value, value
    if operation == LOG:
        return math.log(x), 1.0 / x, -1.0 / (x * x)
    root = math.sqrt(x)
    return root, 0.5 / root, -0.25 / (root * x)


@inline
def _find_piece(code: Code, low: int, high: int, x: float) -> int:
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if x >= code.pieces[middle].low else (low, middle)
    return low


@inline
def _switched(d: Workspace, code: Code, step: Instruction) -> Jet:
    argument = d.registers[step.first]
    x = argument.value
    if step.operation == LOOKUP:
        mode = _find_piece(code, step.second, step.third, x)
    elif step.operation == FLOOR:
        mode = math.floor(x) if abs(x) < _LARGEST_MODE else 0
    else:
        x -= d.registers[step.second].value
        mode = 1 if x < 0.0 or (x == 0.0 and step.operation == LESS_OR_EQUAL) else 0

    if step.switch < 0:
        d.signature = 31 * d.signature + mode
    else:
        if d.branching == UPDATE:
            d.modes[step.switch] = mode
        held = d.modes[step.switch]
        if step.operation == LOOKUP:
            d.margins[step.switch] = min(x - code.pieces[held].low, code.pieces[held].high - x)
        elif step.operation == FLOOR:
            d.margins[step.switch] = min(x - held, held + 1.0 - x)
        else:
            d.margins[step.switch] = -x if held else x
        if d.branching == HOLD:
            mode = held

    if step.operation != LOOKUP:
        return Jet(float(mode) if x == x else x, 0.0, 0.0)
    piece = code.pieces[mode]
    x -= piece.origin
    value = ((piece.cubic * x + piece.quadratic) * x + piece.linear) * x + piece.constant
    slope = (3.0 * piece.cubic * x + 2.0 * piece.quadratic) * x + piece.linear
    return _chain(argument, value, slope, 6.0 * piece.cubic * x + 2.0 * piece.quadratic)


@kernel
def _execute(m: Tables, d: Workspace, code: Code, number: int, along: int) -> None:
    program = code.programs[number]
    for i in range(program.start, program.end):
        step = code.instructions[i]
        operation = step.operation
        if operation == CONSTANT:
            result = Jet(step.constant, 0.0, 0.0)
        elif operation == TIME:
            result = Jet(d.time, 1.0 if along <= ALONG_TIME else 0.0, 0.0)
        elif operation == POSITION:
            rate = d.v[step.first] if along == ALONG_MOTION else 1.0 if along == step.first else 0.0
            result = Jet(d.q[step.first], rate, 0.0)
        elif operation == PROBE:
            value = d.readings[step.first] if d.has_readings else read_probe(m, d, code.probes, step.first)
            result = Jet(value, 0.0, 0.0)
        elif LESS <= operation <= LOOKUP:
            result = _switched(d, code, step)
        elif operation == MONITOR:
            result = d.registers[step.first]
            feed_monitor(d, step.second, step.third, result.value)
        else:
            a, b = d.registers[step.first], d.registers[step.second]
            if operation <= SUBTRACT:
                sign = 1.0 if operation == ADD else -1.0
                result = Jet(
                    a.value + sign * b.value, a.rate + sign * b.rate, a.curvature + sign * b.curvature
                )
            elif operation == MULTIPLY:
                result = _times(a, b)
            elif operation == DIVIDE:
                result = _over(a, b)
            elif operation == SELECT:
                result = a if a.value != a.value else b if a.value != 0.0 else d.registers[step.third]
            elif operation == POWER:
                result = _raised(a, b)
            elif operation == ATAN2:
                result = _angle(a, b)
            else:
                value, slope, bend = _function(operation, a.value)
                result = _chain(a, value, slope, bend)
        d.registers[i - program.start] = result


@inline
def evaluate(m: Tables, d: Workspace, code: Code, number: int, along: int) -> Jet:
    slot = code.programs[number].result
    _execute(m, d, code, number, along)
    if not math.isfinite(d.registers[slot].value) and d.branching == HOLD:
        # A held branch may not exist past its switch, as in max(x, 0)^1.5.
        d.branching = FOLLOW
        _execute(m, d, code, number, along)
        d.branching = HOLD
    return d.registers[slot]
