"""A typed model's expressions as Python or R. Only trees and made identifiers are printed."""

import re
from collections.abc import Callable, Iterable, Sequence

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from emstudio.explain.code.language import PYTHON, Language
from emstudio.models.typed import functions
from emstudio.models.typed.evaluation import Column

WIDEST = 56
"""A longer line is broken, so that it can be read beside the plots."""
_CALLS: dict[object, tuple[str, str]] = {
    **{it: (f"{it.__name__}({{}})",) * 2 for it in (sympy.exp, sympy.log, sympy.sin, sympy.cos)},
    **dict.fromkeys((sympy.sign, functions.sign), ("sign({})", "sign({})")),
    **dict.fromkeys((sympy.Abs, functions.Abs), ("abs({})", "abs({})")),
    functions.Logistic: ("expit({})", "plogis({})"),
    functions.LnGamma: ("lgamma({})", "lgamma({})"),
    functions.Digamma: ("digamma({})", "digamma({})"),
    functions.LnFactorial: ("lgamma({} + 1)", "lfactorial({})"),
    functions.LnChoose: ("lchoose({})", "log_choose({})"),
    functions.LnBessel: ("log_i0({})", "log_i0({})"),
}
"""Each is in Python and then in R."""
_HALVES, _LOG_OF_A_TURN = (-sympy.log(2) / 2, -sympy.log(S.Pi) / 2), sympy.log(2 * S.Pi)
"""SymPy parts the Normal's constant in two."""
_BREAK = re.compile(r"(?<=,) | (?=[-+&|] )| (?=[*/] )")


class CodePrinter:
    """`symbol` writes each symbol. If it `is_careful`, 0 · ln 0 comes to 0."""

    def __init__(
        self, language: Language, symbol: Callable[[Symbol], str], is_careful: bool = False
    ) -> None:
        self._in_r, self._symbol, self._is_careful = language is not PYTHON, symbol, is_careful

    def __call__(self, expression: Expr) -> str:
        """What is added comes before what is taken away, and constants come last."""
        parts = sorted(Add.make_args(expression), key=_place_in_sum)
        if set(_HALVES) <= set(parts):
            parts = [*(it for it in parts if it not in _HALVES), -_LOG_OF_A_TURN / 2]
        signed = (("- ", -it) if _is_negative(it) else ("+ ", it) for it in parts)
        text = " ".join(sign + self._product(it) for sign, it in signed)
        return text[2:] if text[0] == "+" else f"-{text[2:]}"

    def times(self, weights: str, expression: Expr) -> str:
        """Return some weights, which are code already, times an expression."""
        if _is_negative(expression):
            return f"-{self._product(-expression, weights)}"
        return self._product(expression, weights)

    def _product(self, product: Expr, first: str = "") -> str:
        number, rest = product.as_coeff_Mul()
        top, bottom = number.as_numer_denom()
        above, below = [top], [bottom]
        for factor in sorted(Mul.make_args(rest), key=_place_in_product):
            if factor.is_Pow and _is_negative(factor.exp):
                below.append(sympy.Pow(factor.base, -factor.exp))
            else:
                above.append(factor)
        above, below = ([it for it in side if it != 1] for side in (above, below))
        logs = [it for it in above if isinstance(it, sympy.log) and _log_odds(it) is None]
        if self._is_careful and logs and (others := Mul(*above) / logs[-1]).free_symbols:
            written = [f"xlogy({self(others)}, {self(logs[-1].args[0])})"]
        else:
            written = [*map(self._factor, above)]
        written.insert(int(top != 1 and len(written) == len(above)), first)
        text, under = " * ".join(filter(None, written)) or "1", map(self._factor, below)
        if len(below) > 1:
            return f"{text} / ({' * '.join(under)})"
        return " / ".join([text, *under])

    def _factor(self, factor: Expr) -> str:
        if isinstance(factor, Symbol):
            return self._symbol(factor)
        if factor.is_Add or factor.is_Mul or _is_negative(factor) or _is_fraction(factor):
            return f"({self(factor)})"
        if factor.is_Pow:
            if factor.exp == S.Half:
                return f"sqrt({self(factor.base)})"
            sides = [f"({self(it)})" if it.is_Pow else self._factor(it) for it in factor.args]
            if sides[0].isdigit():  # numpy's whole numbers have no negative powers
                sides[0] += ".0"
            return ("^" if self._in_r else "**").join(sides)
        if not factor.args:
            return self._number(factor)
        if (odds := _log_odds(factor)) is not None:  # or a sure gate would lose all its digits
            return ("log_expit({})", "plogis({}, log.p = TRUE)")[self._in_r].format(self(odds))
        return _CALLS[factor.func][self._in_r].format(", ".join(map(self, factor.args)))

    def _number(self, number: Expr) -> str:
        if number is S.Pi or number is S.Exp1:
            return "pi" if number is S.Pi else "exp(1)"
        if number is S.Infinity:
            return "Inf" if self._in_r else "inf"
        return repr(float(number)).removesuffix(".0")


def added(parts: Iterable[str]) -> str:
    """Join some code, each part of which may begin with a minus."""
    first, *others = parts
    return " ".join([first, *(f"- {it[1:]}" if it[0] == "-" else f"+ {it}" for it in others)])


def wrapped(lines: Sequence[str]) -> list[str]:
    """Break long statements, inside brackets, where neither language takes a line to end."""
    return [part for line in lines for part in _wrapped(line)]


def _wrapped(line: str) -> list[str]:
    if len(line) <= WIDEST or "#" in line:
        return [line]
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    if function := re.fullmatch(r"(\w+ <- function\([^)]*\)) ([^{].*)", line):
        return [function[1], *_wrapped(f"  {function[2]}")]
    statement = re.fullmatch(r"(\s*return |[^(]*? (?:\+?=|<-) )(.*)", line)
    if statement and "function" not in line and any(at[0] == 0 for at in _breaks(statement[2])):
        line = f"{statement[1]}({statement[2]})"
    breaks, start, lines = [it for it in _breaks(line) if it[0]], 0, list[str]()
    while len(line) - start + len(indent) * bool(lines) > WIDEST:
        later = [it for it in breaks if it[2] > start + WIDEST // 3]
        room = start + WIDEST - len(indent) * bool(lines)
        if not (near := [it for it in later if it[2] <= room] or later[:1]):
            break
        end = min(near, key=lambda it: (it[:2], -it[2]))[2]
        lines.append(indent * bool(lines) + line[start:end])
        start = end + 1
    return [*lines, indent * bool(lines) + line[start:]]


def _breaks(text: str) -> list[tuple[int, int, int]]:
    """Return each place to break at as its depth in brackets, its tightness and its position."""

    def depth(at: int) -> int:
        return sum(text.count(it, 0, at) for it in "([") - sum(text.count(it, 0, at) for it in ")]")

    places = (found.start() for found in _BREAK.finditer(text))
    return [
        (depth(at), 0 if text[at - 1] == "," else "&|+-/*".index(text[at + 1]) // 2 + 1, at)
        for at in places
    ]


def _is_negative(expression: Expr) -> bool:
    return bool(expression.as_coeff_Mul(rational=False)[0].is_extended_negative)


def _is_fraction(number: Expr) -> bool:
    return bool(number.is_Rational and not number.is_Integer)


def _place_in_sum(part: Expr) -> tuple[object, ...]:
    return _is_negative(part), part.is_number, sympy.count_ops(part), str(part)


def _place_in_product(factor: Expr) -> tuple[object, ...]:
    return not factor.is_number, factor.is_Function, factor.is_Add, factor.has(Column), str(factor)


def _log_odds(call: Expr) -> Expr | None:
    """Return u if it is ln logistic(u)."""
    if not isinstance(call, sympy.log):
        return None
    if isinstance(chance := call.args[0], functions.Logistic):
        return chance.args[0]
    return -(1 - chance).args[0] if isinstance(1 - chance, functions.Logistic) else None
