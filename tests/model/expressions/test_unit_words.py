"""Units in other languages, and words that only look like a prefix on a unit."""

import math

import pytest

import oloid
from oloid.model.expressions.unit_words import SYMBOL_OF_WORD
from oloid.model.expressions.units import COMMON, to_si
from oloid.model.model import quantity

DEGREE, RPM = math.pi / 180, math.pi / 30


@pytest.mark.parametrize(
    ("words", "unit", "factor"),
    [
        ("Grad Deg DEG degrés Degré grados градусов градусів Град 度 ゜", "rad", DEGREE),
        ("Radiant radianes радіан 弧度 ラジアン Rad rads", "rad", 1),
        ("Umdrehungen tours vueltas оборотов обертів 转 回転 revs", "rad", 2 * math.pi),
        ("gon grade", "rad", math.pi / 200),
        ("Sek Sekunden secondes seg segundos секунд Сек 秒", "s", 1),
        ("Millisekunden milisegundos мілісекунд 毫秒 ミリ秒 ㎳", "s", 1e-3),
        ("Min mins Minuten minutos хвилин 分钟", "s", 60),
        ("Millimeter millimètres milímetros міліметрів 毫米 ミリメートル ㎜", "m", 1e-3),
        ("Zoll pouces pulgadas дюйм 英寸 インチ", "m", 0.0254),
        ("U/min tr/min r/min об/хв 转/分 回転/分 Rpm", "rad/s", RPM),
        ("Newtonmeter 牛·米 牛米 N・m Н·м", "N*m", 1),
        ("PS", "W", 735.49875),
    ],
)
def test_words(words, unit, factor):
    for word in words.split():
        assert quantity(f"90 {word}", unit) == pytest.approx(90 * factor, rel=1e-14), word


@pytest.mark.parametrize(
    ("text", "factor"),
    [("об./мин.", RPM), ("r.p.m.", RPM), ("град.", DEGREE), ("Grad pro Sekunde", DEGREE), ("度每秒", DEGREE)],
)
def test_words_as_headings_write_them(text, factor):
    assert to_si(text).factor == pytest.approx(factor, rel=1e-14)


def test_every_word_stands_for_a_symbol_and_contradicts_none():
    for word, symbol in SYMBOL_OF_WORD.items():
        assert COMMON.get(word, COMMON[symbol]) == COMMON[symbol], word


@pytest.mark.parametrize(
    "word", ["Mrad", "Prad", "Trad", "Mm", "Ms", "Gs", "Tm", "pin", "am", "cat", "Gin", "Mdeg", "fin", "Erad"]
)
def test_no_word_is_an_absurd_prefix_on_a_unit(word):
    with pytest.raises(oloid.InputError, match=f"'{word}' is not a unit"):
        quantity(f"90 {word}", None)


@pytest.mark.parametrize("word", ["grad", "GRAD"])
def test_grad_may_be_either(word):
    with pytest.raises(oloid.InputError, match="a degree or a gradian"):
        quantity(f"90 {word}", "rad")


@pytest.mark.parametrize(
    ("word", "factor"),
    [("daN", 10), ("nm", 1e-9), ("urad", 1e-6), ("mbar", 100), ("kWh", 3.6e6), ("Mg", 1e3), ("mL", 1e-6)]
    + [("MW", 1e6), ("cSt", 1e-6), ("mdeg", DEGREE / 1000), ("krpm", 1000 * RPM), ("gigameter", 1e9)],
)
def test_prefixes_that_are_in_use(word, factor):
    assert quantity(f"1 {word}", None) == pytest.approx(factor, rel=1e-14)


def test_a_parameter_outranks_a_word():
    model = oloid.Model.from_dict({"parameters": {"tours": 3, "U": 5, "length": "2 m*tours*U"}})
    assert model.parameters["length"] == 30
