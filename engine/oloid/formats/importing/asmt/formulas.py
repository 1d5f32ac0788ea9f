"""ASMT's formulas, rewritten as a model's expressions."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

import numpy as np

from oloid.errors import InputError, Location
from oloid.model import limits
from oloid.model.expressions.evaluation import evaluate
from oloid.model.expressions.parsing import parse

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)d?|(?P<word>[A-Za-z]\w*)|(?P<sign>\S)"
)
_SKIPPED = re.compile(r'<n>|"[^"]*"')  # line breaks and comments
_FUNCTIONS = {name: name for name in ["abs", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "sqrt"]} | {
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "ln": "log",
}
_LISTS = ("functions", "transitions")


class Untranslatable(Exception):
    """A sound formula with a function that a model lacks."""


def translate(formula: str, variables: Mapping[str, str], where: Location) -> str:
    """`variables` gives the text for each name, and for calls such as `rIJ(self)`."""
    if len(formula) > limits.EXPRESSION_CHARACTERS:
        raise InputError("this formula is too long", fix="shorten it", where=where)
    try:
        text = _Translator(_SKIPPED.sub(" ", formula).replace("\N{MINUS SIGN}", "-"), variables).whole()
        parse(text)
    except InputError as error:
        fix = error.fix or "write it with numbers, + - * / ^, pi, time and functions"
        raise InputError(error.cause, fix=fix, where=where) from None
    return text


def value_of(text: str, where: Location, **values: float) -> float:
    with np.errstate(all="ignore"):
        value = float(evaluate(parse(text), lambda name: {"pi": math.pi, **values}[name]))
    if not abs(value) < 1e30:
        raise InputError(
            f"{text[:80]} has no finite value at the start", fix="correct the formula", where=where
        )
    return value


class _Translator:
    def __init__(self, formula: str, variables: Mapping[str, str]) -> None:
        self._formula, self._variables = formula, variables
        self._tokens = [(found.lastgroup, found[found.lastgroup or 0]) for found in _TOKEN.finditer(formula)][
            ::-1
        ]

    def whole(self) -> str:
        text = self._sum(0)
        if self._tokens:
            raise self._error(f"'{self._tokens[-1][1]}' is out of place")
        return text or "0"

    def _error(self, cause: str) -> InputError:
        return InputError(f"cannot read the formula '{self._formula.strip()[:80]}': {cause}")

    def _next_is(self, *signs: str) -> bool:
        return bool(self._tokens) and self._tokens[-1][1] in signs

    def _sum(self, depth: int) -> str:
        text, after_value = "", False
        while self._tokens and not self._next_is(")", ","):
            kind, token = self._tokens.pop()
            if after_value:
                if token not in ("+", "-", "*", "/", "^"):
                    raise self._error(f"an operator is missing before '{token}'")
                text += f" {token} " if token in "+-" else token
            elif token in ("+", "-"):
                # After an operator, a sign is part of its number, and so binds tighter than a power.
                is_signed_number = text and self._tokens and self._tokens[-1][0] == "number"
                if not is_signed_number:
                    text += token.strip("+")
                    continue
                text += f"({token.strip('+')}{_plain(self._tokens.pop()[1])})"
            else:
                text += _plain(token) if kind == "number" else self._named_or_bracketed(kind, token, depth)
            after_value = not after_value
        return text

    def _named_or_bracketed(self, kind: str | None, token: str, depth: int) -> str:
        if token == "(":
            return f"({', '.join(self._arguments(depth))})"
        if kind != "word":
            raise self._error(f"'{token}' is out of place")
        if not self._next_is("("):
            if token not in ("pi", *self._variables):
                raise Untranslatable(token)
            return self._variables.get(token, token)
        self._tokens.pop()
        return self._call(token, self._arguments(depth))

    def _arguments(self, depth: int) -> list[str]:
        if depth > limits.EXPRESSION_DEPTH:
            raise self._error("it is nested too deeply")
        arguments = []
        while True:
            arguments.append(self._sum(depth + 1))
            if not self._tokens:
                raise self._error("a bracket is not closed")
            if self._tokens.pop()[1] == ")":
                return arguments

    def _call(self, name: str, arguments: list[str]) -> str:
        call = f"{name}({', '.join(arguments)})"
        if call in self._variables:
            return self._variables[call]
        if name in _FUNCTIONS:
            return f"{_FUNCTIONS[name]}({', '.join(arguments)})"
        if name in _LISTS:
            return ";".join(arguments)
        if name == "rampstep" and len(arguments) == 5:
            x, x0, y0, x1, y1 = (each if re.fullmatch(r"[\w.]+", each) else f"({each})" for each in arguments)
            text = f"({y0} + ({y1} - {y0})*clip(({x} - {x0})/({x1} - {x0}), 0, 1))"
        elif name == "piecewise" and len(arguments) == 3:
            text = self._piecewise(arguments[0], arguments[1].split(";"), arguments[2].split(";"))
        else:
            raise Untranslatable(name)
        if len(text) > limits.EXPRESSION_CHARACTERS:
            raise self._error("it is too long")
        return text

    def _piecewise(self, x: str, pieces: list[str], ends: list[str]) -> str:
        if len(pieces) != len(ends) + 1:
            raise self._error("piecewise needs one more function than transitions")
        text = pieces[-1]
        for piece, end in zip(pieces[-2::-1], ends[::-1], strict=True):
            text = f"if({x} < {end}, {piece}, {text})"
        return text


def _plain(digits: str) -> str:
    return digits.lower().replace("d", "e").removesuffix(".0")
