"""Read a printed formula as a student would, and work it out with given values for its letters.

A vector is a column, and factors side by side are multiplied as matrices. A sum, and "diag", act on
the rest of their term. Any other function acts on the next factor.
"""

import re
from functools import cache

import numpy as np
from scipy import special

TOKEN = re.compile(r"\\text\{[^{}]*\}|[\\@][A-Za-z]+|\d+(?:\.\d+)?|[^\s]")
FUNCTIONS = {
    r"\ln": np.log,
    r"\exp": np.exp,
    r"\sqrt": np.sqrt,
    r"\psi": special.digamma,
    r"\Gamma": special.gamma,
    r"\det": np.linalg.det,
    r"\text{trace}": np.trace,
}
CLOSING = {"(": ")", "[": "]", "{": "}", r"\lvert": r"\rvert"}
ENDS_A_TERM = {"+", "-", "=", ")", "]", "}", r"\rvert", r"\text{ was seen}", None}


class Own:
    """These values go by some indices, whether or not their letter is written with those."""

    def __init__(self, values, indices="k"):
        self.values, self.indices = values, indices


def value(tex, letters, **indices):
    """`letters` has each letter's array or function, and under "over i" what a sum runs over."""
    return _parsed(tex)(letters | indices)


def equations(formula):
    """Split a formula into its equations, and each of those into its sides."""
    found = []
    for equation in formula.split(",\n\\quad"):
        sides, depth = [""], 0
        for token in re.split(r"(\\propto|[=()\[\]{}])", equation):
            depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
            if token in ("=", r"\propto") and not depth:
                sides.append("")
            else:
                sides[-1] += token
        found.append([side.strip() for side in sides])
    return found


@cache
def _parsed(tex):
    reader = _Reader(tex)
    result = reader.sum()
    assert reader.next is None, tex
    return result


def _times(left, right):
    product = left @ right if np.ndim(left) and np.ndim(right) else left * right
    return product.item() if np.size(product) == 1 and np.ndim(product) else product


def _looked_up(name, subscript, scope):
    if f"{name}_{''.join(subscript)}" in scope:
        name, subscript = f"{name}_{''.join(subscript)}", []
    found = scope[name]
    if isinstance(found, Own):
        subscript = [at for at in subscript if at not in found.indices]
        found = found.values[tuple(scope[at] for at in found.indices)]
    if not subscript and not callable(found) and not isinstance(found, np.ndarray):
        return found
    places = [int(at) if at.isdigit() else scope[at.lstrip("@")] for at in subscript]
    if callable(found):
        return lambda argument: found(*places, argument)
    for axis, place in reversed(list(enumerate(places))):
        found = np.take(found, place, axis)
    return _times(found[:, None] if np.ndim(found) == 1 else found, 1)


class _Reader:
    def __init__(self, tex):
        tex = re.sub(r"\\[,;]|\\times|\\left|\\right|\\[bB]igg?[lr]?", " ", tex)
        tex = re.sub(r"\|(.*?)\|", r"\\lvert \1 \\rvert", tex)
        tex = tex.replace(r"\text{−}", "-").replace("@i+1", "@next").replace("^*", "star")
        self.tokens = [*TOKEN.findall(re.sub(r"(@omega)_istar", r"\1star_i", tex)), None]

    @property
    def next(self):
        return self.tokens[0]

    def take(self, *expected):
        assert not expected or self.next in expected, self.tokens
        return self.tokens.pop(0)

    def sum(self):
        terms = []
        while not terms or self.next in ("+", "-"):
            sign = -1 if self.next in ("+", "-") and self.take() == "-" else 1
            terms.append((sign, self.term()))
        if len(terms) == 1 and sign == 1:  # it may be a name, such as a part's
            return terms[0][1]
        return lambda scope: sum(sign * term(scope) for sign, term in terms)

    def term(self):
        if self.next in ENDS_A_TERM:
            return lambda scope: 1
        if self.next in (r"\sum", "@sum"):
            self.take()
            over, body = "".join(self.subscript()).replace("@", ""), self.term()
            index = {r"\text{first rows}": "i", r"\text{parts}": "part"}.get(over, over[-1])
            return lambda scope: sum(body(scope | {index: at}) for at in scope[f"over {over}"])
        if self.next == r"\prod":
            self.take()
            index, body = self.subscript()[0][-1], self.term()
            return lambda scope: np.prod([body(scope | {index: j}) for j in scope[f"over {index}"]])
        if self.next == r"\text{diag}":
            self.take()
            body = self.term()
            return lambda scope: np.diag(np.diag(body(scope)))
        divides = self.next == "/" and self.take()
        first = self.factor()
        if self.next in ENDS_A_TERM and not divides:
            return first
        rest = self.term()
        return lambda scope: _times(1 / first(scope) if divides else first(scope), rest(scope))

    def factor(self):
        base = self.atom()
        if self.next != "^":
            return base
        self.take()
        if self.next == r"\top":
            self.take()
            return lambda scope: np.transpose(base(scope))
        power = self.atom()

        def raised(scope):
            it, times = base(scope), power(scope)
            return np.linalg.matrix_power(it, int(times)) if np.ndim(it) else it**times

        return raised

    def atom(self):
        token = self.take()
        if token in CLOSING:
            return self.group(token)
        if token[0].isdigit():
            return lambda scope: float(token)
        if token == r"\frac":
            above, below = self.atom(), self.atom()
            return lambda scope: above(scope) / below(scope)
        if token in FUNCTIONS:
            argument = self.factor()
            return lambda scope: FUNCTIONS[token](argument(scope))
        name = re.sub(r"\\text|[\\@{}]", "", token)
        subscript = self.subscript() if self.next == "_" else []
        if name not in ("f", "b", "P", "n", "z", "c") or self.next != "(" or self.is_product(name):
            return lambda scope: _looked_up(name, subscript, scope)
        argument = self.atom()
        return lambda scope: _looked_up(name, subscript, scope)(argument(scope))

    def is_product(self, name):
        return name not in ("f", "b") and not self.tokens[1].startswith(r"\text")

    def group(self, opening):
        inside = self.sum()
        ending = self.take(CLOSING[opening], "=", r"\text{ was seen}")
        if ending == r"\rvert":
            return lambda scope: np.linalg.norm(inside(scope))
        if ending == CLOSING[opening]:
            return inside
        other = self.sum() if ending == "=" else inside  # a gap is NaN, which equals nothing
        self.take("]")
        return lambda scope: float(inside(scope) == other(scope))

    def subscript(self):
        self.take("_")
        if self.next != "{":
            return [self.take()]
        tokens = [*iter(self.take, "}")]
        return [token for token in tokens if token not in ("{", ",", r"\to")]
