"""Parting a heading into a name and a unit."""

from __future__ import annotations

import re

from oloid.errors import InputError
from oloid.model.data_files.heading_words import is_time_name, suggests_time, words_of
from oloid.model.expressions.units import COMMON, known_unit, plain_typography, to_si

_BRACKETED = re.compile(r"(.*?)[ ,_]*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_AFTER_SIGN = re.compile(r"(.+)(?:, ?| / | (?:in|en|в|у) )(\S+)")
_OVER_UNIT = re.compile(r"([^/]+)/ ?(\S+)")  # t/s, as ISO 80000 writes it
_SUFFIX = re.compile(r"(.+?)[ _](mm|cm|deg|rad|rpm|kN|°|m(?=[_/]s))(?:[_/](s|s2|s\^2))?")
_LAST_WORD = re.compile(r"(.+?)(?:[ _:-]+|(?<=[a-z])(?=[A-Z][a-z])|(?=°))([^\W\d_]+\.?|°)")
_UNIT_LABEL = re.compile(r"^(?:in|en|в|у) |^(?:units?|einheit|unité|unidad|单位|単位) ?: ?|^no units$", re.I)
_CASED = "m mm cm s ms us ns kg N kN Nm J W kW Hz"
_PROPER_CASE = {unit.lower(): unit for unit in _CASED.split() if unit != "Nm"} | {"NM": "Nm"}
_CYRILLIC_TWINS = str.maketrans("cH", "сН")
# Without brackets, these are more likely a part of the name.
_ALSO_NAMES = re.compile(
    "in|min|bar|turn|tour|seconde?|segundo|tag|day|hour|hora|heure|tr|ft|std|seg|rev|год|meter|radiant|"
    "revolution|newton|ps|ns|nms|lb|oz|dm|mg|分|天|巴"
)


def name_and_unit(text: str) -> tuple[str, str]:
    if text.lower() in ("n°", "nº"):
        return text, ""
    last = _LAST_WORD.fullmatch(text)
    if last and suggests_time(last[1]) and _is_time(last[2]):  # after other names, s is a subscript
        return re.sub(",$| (in|en|в|у)$", "", last[1]), last[2]
    if match := _BRACKETED.fullmatch(text):
        unit = _UNIT_LABEL.sub("", (match[2] or match[3] or "").strip())
        # x(t) and max(x) are names; "x (furlong)" has a unit, known or not.
        foreign = len(unit) > 1 and not unit.isascii() and not is_time_name(unit)
        if (
            match[3] is None
            or " (" in text
            or foreign
            or _starts_with_unit(unit)
            or (len(unit) > 3 and is_unit(unit))
        ):
            return match[1].rstrip("/ "), unit
    elif (match := _AFTER_SIGN.fullmatch(text)) and _starts_with_unit(proper_unit(match[2], match[1])):
        return match[1].strip(" ,"), match[2]
    elif match := _SUFFIX.fullmatch(text):
        return match[1], match[2] + (f"/{match[3]}" if match[3] else "")
    elif (match := _OVER_UNIT.fullmatch(text)) and _starts_with_unit(proper_unit(match[2], match[1])):
        return _over_unit(text, match[1].strip(), match[2])
    elif is_plain_unit(text):
        return text, text
    elif last and last[2] != "CM" and is_plain_unit(proper_unit(last[2], last[1])) and not _is_time(last[2]):
        return last[1], last[2]
    return text, ""


def _over_unit(text: str, above: str, below: str) -> tuple[str, str]:
    """s/mm is a travel in millimetres, but mm/s and `Speed mm/s` are speeds."""
    if _is_time(re.sub(r"\^?[2²]$", "", below)):
        inner = _LAST_WORD.fullmatch(above)
        if inner and is_unit(unit := f"{inner[2]}/{below}"):
            return inner[1], unit
        if above != "t" and is_unit(text):
            return text, text
    elif (len(above) > 1 or above == "N") and is_unit(above):
        return text, text if is_plain_unit(text) else ""
    return above, below


def possible_unit(name: str) -> str:
    """A word in a name without a unit that would change the numbers if it were one: travel_in, deg_angle."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))
    for word in reversed(words):
        unit = known_unit(word.removesuffix("ps")) if len(word) > 1 and word not in ("min", "bar") else None
        unlikely = _ALSO_NAMES.fullmatch(word.casefold()) and word != words[-1]
        if word.lower() == "grad" or (unit and unit.factor != 1 and not unlikely):
            return word
    return ""


def proper_unit(unit: str, name: str = "") -> str:
    """Some programs write whole headings in one case (MM/S, n*m), and some typists mix alphabets."""
    if unit.lower() == "grad" and any(word.endswith("winkel") for word in words_of(name)):
        return "Grad"
    if re.search("[а-я]", name + unit) and re.fullmatch("[^A-Za-z]*[cH][^A-Za-z]*", unit):
        return unit.translate(_CYRILLIC_TWINS)

    def proper(word: re.Match[str]) -> str:
        if word[0] in COMMON:
            return word[0]
        return _PROPER_CASE.get(word[0]) or _PROPER_CASE.get(word[0].lower(), word[0])

    return re.sub(r"[^\W\d_]+", proper, unit)


def is_unit(text: str) -> bool:
    try:
        to_si(proper_unit(text))
    except InputError:
        return False
    return True


def is_plain_unit(text: str) -> bool:
    """A unit that could hardly be a name: deg and mm/s, but not s, h or min."""
    if _ALSO_NAMES.fullmatch(text.casefold()) or (
        len(text) == 1 and text.isalpha() and text.lower() != text.upper()
    ):
        return False
    return " " not in text and text != "%" and _starts_with_unit(text) and is_unit(text)


def _is_time(word: str) -> bool:
    unit = known_unit(proper_unit(word.rstrip(".")))
    return word == "ns" or (unit is not None and unit.dimension == COMMON["s"].dimension)


def _starts_with_unit(text: str) -> bool:
    text = plain_typography(proper_unit(text))
    first = re.split(r"[-*/^.每毎]", re.sub("^[1Ur]/", "", text))[0]
    return first in ("ns", "grad") or known_unit(first) is not None
