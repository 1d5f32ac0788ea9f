import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oloid
from oloid.model.expressions.evaluation import evaluate, table_pieces
from oloid.model.expressions.parsing import names_in, parse, to_text
from oloid.model.expressions.syntax import FUNCTIONS, OPERATORS, Call, Lookup, Name, Number, Table
from oloid.model.expressions.units import COMMON, to_si
from oloid.model.model import quantity

pytestmark = pytest.mark.filterwarnings("error::oloid.OloidWarning")
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2*3 - 4/8", 6.5),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/4/2", 1),
        ("1 - 2 - 3", -4),
        ("−3 × 2²", -12),
        (".5e1 + 5.", 10),
        ("1 < 2 < 3", 1),
        ("3 > 2 > 2", 0),
        ("1 == 1 and not 1 != 1", 1),
        ("0 and 0 or 1", 1),
        ("if(0, 1/0, 2)", 2),
        ("min(3, 1, 2) + max(1, 5)", 6),
        ("mod(-1, 3)", 2),
        ("round(2.5) + floor(-0.5) + ceil(0.1) + sign(-3)", 2),
        ("step(0.25, 0, 0, 1, 1)", 0.15625),
        ("clip(5, 0, 2)", 2),
        ("atan2(1, -1)", 0.75 * math.pi),
        ("cot(pi/4) + ln(exp(2)) + cbrt(-8) + hypot(2, 3, 6)", 8),
        ("+".join(["1"] * 400) + "-3", 397),
    ],
)
def test_values(text, value):
    assert quantity(text, None) == pytest.approx(value, rel=1e-15)
    assert evaluate(parse(text), {"pi": math.pi}.get) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("5cm", "m", 0.05),
        ("5\u00a0cm", "m", 0.05),
        ("2 in", "m", 0.0508),
        ("12 мм", "m", 0.012),
        ("30°", "rad", math.pi / 6),
        ("30 °/s", "rad/s", math.pi / 6),
        ("170 rpm", "rad/s", 170 * math.pi / 30),
        ("60 об/мин", "rad/s", 2 * math.pi),
        ("2*pi*3 Hz", "rad/s", 6 * math.pi),
        ("180 deg*2 Hz", "rad/s", 2 * math.pi),
        ("6.283*1 Hz", "rad/s", 6.283),
        ("4530 N/m", "N/m", 4530),
        ("2 N/mm", "N/m", 2000),
        ("3 N/(m/s)", "N*s/m", 3),
        ("1e-4 kg*m^2", "kg*m^2", 1e-4),
        ("5 kg mm²", "kg*m^2", 5e-6),
        ("2 N·m", "N*m", 2),
        ("1 N*m/deg", "N*m/rad", 180 / math.pi),
        ("7.85 g/cm³", "kg/m^3", 7850),
        ("5 1/s", "rad/s", 5),
        ("2 m s^-1", "m/s", 2),
        ("3 in/4", "m", 0.01905),
        ("1 mile/hour", "m/s", 0.44704),
        ("10 %", "1", 0.1),
        ("sqrt(4 m^2) + 1", "m", 3),
    ],
)
def test_units(text, unit, value):
    assert quantity(text, unit) == pytest.approx(value, rel=1e-14)


def test_the_table_of_units_agrees_with_pint():
    from oloid.model.expressions.units import _from_pint

    # To pint, Nm is a count of yarn.
    symbols = [symbol for symbol in COMMON if symbol.isascii() and not re.search("N[mcs]", symbol)]
    compared = {symbol: theirs for symbol in symbols if (theirs := _from_pint(symbol))}
    assert len(compared) > 40
    for symbol, theirs in compared.items():
        assert COMMON[symbol].factor == pytest.approx(theirs.factor, rel=1e-14), symbol
        assert COMMON[symbol].dimension == theirs.dimension, symbol


@pytest.mark.parametrize(
    ("text", "factor"), [("newton-mm", 1e-3), ("mm/sec**2", 1e-3), ("deg/s2", math.pi / 180), ("kN.m", 1e3)]
)
def test_units_as_other_programs_write_them(text, factor):
    assert to_si(text).factor == pytest.approx(factor)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2 m*a", "m^2", 1),
        ("50 mm/h", "1", 0.2),
        ("36 km/h", "m/s", 10),
        ("4530 N/m", "N/m", 4530),
        ("1 kg*m^2", "kg*m^2", 1),
        ("2 m/s", "m/s", 2),
        ("3 mm*s", "m", 0.021),
        ("10 m/s^2*m", "N", 30),
        ("10 m/s^2*(m)", "N", 30),
        ("2 kg*g", "N", 20),
        ("2*m", "kg", 6),
        ("lambda*e + path", "1", 5),
    ],
)
def test_parameters_named_like_units(text, unit, value):
    parameters = {"a": "0.5 m", "h": "0.25 m", "m": "3 kg", "s": 7, "g": "10 m/s^2"}
    model = oloid.Model.from_dict({"parameters": parameters | {"lambda": 2, "e": 2, "path": 1}})
    assert model.quantity(text, unit) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("2 mm", "kg", "is a length .m., but a mass"),
        ("30 deg", "m", "is an angle"),
        ("1 m + 2 kg", None, "adds or compares a length"),
        ("sin(2 m)", None, "argument of sin"),
        ("2 Hz", "rad/s", "counts cycles"),
        ("170 1/min", "rad/s", "counts cycles"),
        ("3/4 in", "m", "3 in/4"),
        ("2 Kg", "kg", "did you mean 'kg'"),
        ("90 grad", "rad", "not a unit"),
        ("20 degC", None, "not a unit"),
        ("1,5", None, "decimal comma"),
        ("1 000", None, "without spaces"),
        ("(1 + 2", None, "never closed"),
        ("1 +", None, "value is needed"),
        ("sin(1, 2)", None, "takes 1 argument"),
        ("sine(1)", None, "did you mean 'sin'"),
        ("1/0", None, "divides by zero"),
        ("sqrt(-1)", None, "no real value"),
        ("(-8)^0.5", None, "no real value"),
        ("9^9^9^9", None, "too large"),
        ("1e999", None, "too large"),
        ("1e200*1e200", None, "too large"),
        ("__import__('os').system('true')", None, "no meaning"),
        ("(" * 3000 + "1" + ")" * 3000, None, "limit"),
        ("-" * 3000 + "1", None, "limit"),
        ("1*" * 3000 + "1", None, "limit"),
        ("1==(" * 12 + "1" + ")==1" * 12, None, "limit"),
        ("1+" * 6000 + "1", None, "limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_mistakes(text, unit, message):
    with pytest.raises(oloid.InputError, match=message):
        quantity(text, unit)


def test_names():
    tree = parse("`main bearing`.fx + rod.B.vx*`a-b` + 1.position + кривошип.x*rod.B.vx")
    assert names_in(tree) == ("main bearing.fx", "rod.B.vx", "a-b", "1.position", "кривошип.x")
    assert parse(to_text(tree)) == tree


def calls(operands):
    return st.sampled_from(sorted((OPERATORS | FUNCTIONS).items())).flatmap(
        lambda item: st.tuples(*[operands] * item[1]).map(lambda arguments: Call(item[0], arguments))
    )


trees = st.recursive(st.sampled_from([Name("x"), *map(Number, (-2.0, 0.0, 0.5, 3.0))]), calls, max_leaves=8)


@seeded
@given(trees)
def test_text_plain_numbers_and_numpy_agree(tree):
    expected = evaluate(tree, lambda _: 0.7)
    np.testing.assert_equal(evaluate(parse(to_text(tree)), lambda _: 0.7), expected)
    try:
        value = oloid.Model.from_dict({"parameters": {"x": 0.7}}).quantity(to_text(tree), None)
    except oloid.InputError:
        return
    assert value == pytest.approx(expected, rel=1e-9, abs=1e-12)


PIECES = "1 0 2.5 1e308 . e a t m mm kg / * ** ^ - + ( ) , ` sin if max and not < == ° ² % 1/ _ Hz ٣"


@seeded
@given(
    st.lists(st.sampled_from([*PIECES.split(), " ", " "]), max_size=12).map("".join) | st.text(max_size=12)
)
@pytest.mark.filterwarnings("ignore::oloid.OloidWarning")
def test_any_text_gives_a_finite_number_or_a_clear_error(model, text):
    try:
        assert math.isfinite(model.quantity(text, "m"))
    except oloid.InputError as error:
        assert error.cause and error.fix


def test_a_cubic_table_reproduces_a_cubic_and_holds_its_ends():
    x = (0.0, 1.0, 2.5, 3.0, 4.0)
    table = Table("f", x, tuple(value**3 for value in x))
    values = evaluate(Lookup(table, Name("t")), lambda _: np.array([-1, 0.5, 3.5, 9]))
    np.testing.assert_allclose(values, [0, 0.125, 42.875, 64], atol=1e-12)
    np.testing.assert_allclose(table_pieces(table)[1][1], [1, 3, 3, 1])


def test_a_periodic_linear_table_repeats():
    table = Table("f", (1.0, 2.0, 5.0), (0.0, 3.0, 0.0), "linear", periodic=True)
    assert [evaluate(Lookup(table, Number(x)), None) for x in (1.5, 7.0, 0.0)] == [1.5, 2.0, 1.0]
