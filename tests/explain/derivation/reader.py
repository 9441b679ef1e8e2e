"""Reads a printed formula back as a student would, and works it out. It knows no SymPy.

A formula becomes a function of a `Sheet`, which gives the letters their values.
"""

import operator
import re
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
from scipy import special

from emstudio.explain.core.symbols import in_tex

_NOISE = r"\\[,;]|\\left(?=[(\[])|\\right(?=[)\]])|\\Big"
_TOKEN = re.compile(
    r"(?:\\text\{[^{}]*\}|\\[_$%])+|\\mathrm\{\w+\}|\\left\||\\right\||\\[A-Za-z]+|\\[{}]|[\d.]+|\S"
)
_FUNCTIONS = {
    r"\ln": np.log,
    r"\exp": np.exp,
    r"\sin": np.sin,
    r"\cos": np.cos,
    r"\psi": special.digamma,
    r"\Gamma": special.gamma,
    r"\mathrm{sign}": np.sign,
    r"\mathrm{logistic}": special.expit,
    r"\mathrm{atan2}": np.arctan2,
}
_TESTS = {
    **{"=": operator.eq, r"\neq": operator.ne, "<": operator.lt, ">": operator.gt},
    **{r"\leq": operator.le, r"\geq": operator.ge},
}
_ENDS = {"", "+", "-", ")", "]", "}", ",", r"\right|", *_TESTS}


@dataclass(frozen=True)
class Sheet:
    """An array over the rows has shape (rows, 1), or (rows, points) for a censored value."""

    letter: object
    """It takes a letter, its subscripts, and any values named in brackets after it."""
    ranges: dict
    within: object
    """These are the weights of each row's points, given the values of some hidden variables."""
    rows: int
    bound: dict = field(default_factory=dict)

    def where(self, **bound):
        return replace(self, bound=self.bound | bound)


def read(tex):
    reader = _Reader(tex)
    value = reader.sum()
    assert reader.next == "", f"{reader.next} is left over in {tex}"
    return value


def _apply(function, *parts):
    return lambda sheet: function(*(part(sheet) for part in parts))


def _times(one, other):
    return np.where((one == 0) | (other == 0), 0, one * other)


class _Reader:
    def __init__(self, tex):
        tex = in_tex(tex).replace(r"\mathop{\Sigma}", r"\sum").replace("{-}", "-")
        tex = re.sub(_NOISE, " ", tex.replace(r"\text{−}", "-")).replace(r"\times", r"\cdot")
        self.tokens = [*_TOKEN.findall(tex), ""]

    @property
    def next(self):
        return self.tokens[0]

    def takes(self, *tokens):
        return self.next in tokens and self.tokens.pop(0)

    def closed(self, closing):
        value = self.sum()
        assert self.takes(closing), self.tokens
        return value

    def group(self):
        assert self.takes("{"), self.tokens
        return self.closed("}")

    def sum(self):
        value = _apply(operator.neg, self.product()) if self.takes("-") else self.product()
        while sign := self.takes("+", "-"):
            value = _apply(np.add if sign == "+" else np.subtract, value, self.product())
        return value

    def product(self):
        value = self.factor()
        while self.next not in _ENDS:
            self.takes(r"\cdot")
            value = _apply(np.divide if self.takes("/") else _times, value, self.factor())
        return value

    def factor(self):
        value = self.atom()
        if self.takes("^"):
            value = _apply(np.float_power, value, self.group())
        return _apply(special.factorial, value) if self.takes("!") else value

    def atom(self):
        token = self.tokens.pop(0)
        assert token not in _ENDS, f"{token!r} stands where a value should"
        if token[0].isdigit():
            return lambda sheet: float(token)
        if token in ("(", "["):
            return self.closed(")" if token == "(" else "]")
        if token == r"\left|":
            return _apply(np.abs, self.closed(r"\right|"))
        if token in (r"\frac", r"\binom"):
            function = np.divide if token == r"\frac" else special.binom
            return _apply(function, self.group(), self.group())
        if token == r"\sqrt":
            return _apply(np.sqrt, self.group())
        if token == r"\sum":
            return self.summation()
        if token == r"\mathrm{E}":
            given, inside = self.subscripts(), self.atom()
            return lambda sheet: (inside(sheet) * sheet.within(*(it(sheet) for it in given))).sum(
                axis=1, keepdims=True
            )
        if token == r"\mathrm{I}":
            return self.indicator()
        if token in _FUNCTIONS:
            return _apply(_FUNCTIONS[token], *self.arguments())
        if token == "I":
            (order,) = self.subscripts()
            return _apply(special.iv, order, *self.arguments())
        return self.letter(token)

    def arguments(self):
        if not self.takes("("):
            return [self.factor()]
        found = [self.sum()]
        while self.takes(","):
            found.append(self.sum())
        assert self.takes(")")
        return found

    def subscripts(self):
        if not self.takes("_"):
            return []
        assert self.takes("{")
        found = []
        while not self.takes("}"):
            found.append(self.atom())
            self.takes(",")
        return found

    def letter(self, token):
        below, named = self.subscripts(), {}
        if self.next == "(" and self.tokens[2] == "=":
            while self.takes("(", ","):
                name, _ = self.tokens.pop(0), self.tokens.pop(0)
                named[name] = self.sum()
            assert self.takes(")")

        def value(sheet):
            if token in sheet.bound and not below:
                return sheet.bound[token]
            given = {name: it(sheet) for name, it in named.items()}
            return sheet.letter(token, [it(sheet) for it in below], given)

        return value

    def indicator(self):
        tests = []
        while self.takes("(", ","):
            left = self.sum()
            while sign := self.takes(*_TESTS):
                tests.append(_apply(_TESTS[sign], left, left := self.sum()))
        assert self.takes(")")
        return _apply(lambda *held: np.prod(np.broadcast_arrays(*held), axis=0), *tests)

    def summation(self):
        """It reaches to the end of its product."""
        assert (self.takes("_"), self.takes("{")) == ("_", "{")
        letters, seen, allows = [self.tokens.pop(0)], None, lambda value: True
        while self.takes(","):
            letters.append(self.tokens.pop(0))
        if self.takes(":"):
            seen = self.atom()
            self.tokens.pop(0)
        elif self.takes(r"\neq"):
            allows = float(self.tokens.pop(0)).__ne__
        assert self.takes("}")
        body = self.product()

        def value(sheet):
            if letters == ["i"]:
                terms = np.broadcast_to(body(sheet), (sheet.rows, 1))
                return terms[~np.isnan(seen(sheet))].sum() if seen else terms.sum()
            every = product(*(filter(allows, sheet.ranges[it]) for it in letters))
            return sum(body(sheet.where(**dict(zip(letters, it, strict=True)))) for it in every)

        return value
