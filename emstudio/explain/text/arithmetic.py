"""Sums that users write. They are parsed, never run: only what is listed here can happen."""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from emstudio.errors import InputError, require_choice
from emstudio.explain.text import numbers
from emstudio.models import formulas
from emstudio.models.formulas import COMPARISONS, Call, Mistake, Name, Node, Number, Operation

LONGEST = 300
_OPERATORS: dict[str, Callable[[float, float], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "and": lambda one, other: bool(one and other),
    "or": lambda one, other: bool(one or other),
}
CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e}
MOST_FACTORS = 1030
"""A product of more whole numbers, or a choice of more, is beyond floating point."""


def _whole(value: float) -> int:
    if value < 0 or not value.is_integer():
        raise InputError("C(n, k) and factorials take whole numbers that are not negative.")
    return int(value)


def _choose(n: float, k: float) -> float:
    if min(_whole(k), _whole(n) - k) > MOST_FACTORS:
        raise OverflowError
    return float(math.comb(int(n), int(k)))


def _factorial(n: float) -> float:
    return float(math.factorial(min(_whole(n), MOST_FACTORS)))


FUNCTIONS: dict[str, tuple[int, Callable[..., float]]] = {
    "abs": (1, abs),
    "sqrt": (1, math.sqrt),
    "ln": (1, math.log),
    "exp": (1, math.exp),
    "factorial": (1, _factorial),
    "C": (2, _choose),
}
"""Each with the number of its arguments."""
_BY_HAND = (
    (r"(?i)(?<![a-z])c\s*\(\s*(\d+)\s*[,;]\s*(\d+)\s*\)", r"C(\1;\2)"),
    (r"(?i)(?<![\d.,])(\d+)\s*(?:choose|c)\s*(\d+)(?![\d.,])", r"C(\1;\2)"),
    (r",", "."),
    (r";", ","),
    (r"(?<=[\d)!\s])[x·](?=[\d(\s.C])", "*"),
    (r"(?<=[)!])\s*(?=[\w(.])|(?<=\d)\s*(?=[(π]|C\(|pi|sqrt|exp|e\^)", "*"),
)
"""Rewritings, in order. A semicolon keeps the comma of C(n, k) from becoming a decimal point."""


@dataclass(frozen=True)
class Quantity:
    """The value of a name or of a sum, and how to write it."""

    value: float
    text: str = ""
    """As the window would show it, where it shows it."""

    def __str__(self) -> str:
        whole = self.value.is_integer() and abs(self.value) < 1e15
        return self.text or (
            numbers.whole(self.value) if whole else numbers.significant(self.value)
        )


class Names:
    """What the names in a sum stand for. Plain arithmetic has only constants."""

    shifts: tuple[str, ...] = ()
    """Functions whose last argument is read elsewhere, such as at another position."""

    def look_up(self, name: str, indices: list[float]) -> Quantity:
        if indices or name not in CONSTANTS:
            raise InputError(f"{name!r} is not a number.")
        return Quantity(CONSTANTS[name])

    def shifted(self, shift: str, arguments: list[float]) -> "Names":
        raise NotImplementedError


def from_handwriting(text: str) -> str:
    """A sum as `work_out` reads it, from one with 0,6 or 10 choose 7 or 4! or (1 - 0.6)(0.3)."""
    for pattern, replacement in _BY_HAND:
        text = re.sub(pattern, replacement, text)
    return text


def work_out(text: str, names: Names) -> Quantity:
    """A comparison gives 1 if it holds, and 0 if not."""
    if len(text := text.strip()) > LONGEST:
        raise InputError(f"It is longer than {LONGEST} characters.")
    try:
        tree = formulas.parse(text, deepest=LONGEST)
    except Mistake as mistake:
        hint = " Equality is ==, and two decimals are | 2." * (
            text[slice(*mistake.span)] in [*"=:|"]
        )
        raise InputError(f"It is not well formed. {mistake}{hint}") from None
    try:
        result = _evaluate(tree, names)
    except InputError:
        raise
    except (ArithmeticError, ValueError):
        result = Quantity(math.nan)
    if not math.isfinite(result.value) and result.text != numbers.NAN:
        raise InputError("It has no finite value.")
    return result


def _evaluate(node: Node, names: Names) -> Quantity:
    def values(*parts: Node) -> list[float]:
        return [_evaluate(part, names).value for part in parts]

    match node:
        case Number(text):
            return Quantity(float(text))
        case Name("True" | "False" as truth, ()):
            return Quantity(float(truth == "True"))
        case Name(name, indices):
            return names.look_up(name, values(*indices))
        case Operation(signs, operands):
            return Quantity(_joined(signs, values(*operands)))
        case Call(name, arguments):
            require_choice("function", name, [*FUNCTIONS, *names.shifts])
            if name in names.shifts:
                return _evaluate(arguments[-1], names.shifted(name, values(*arguments[:-1])))
            count, function = FUNCTIONS[name]
            if len(arguments) != count:
                raise InputError(f"{name} takes {('one number', 'two numbers')[count - 1]}.")
            return Quantity(function(*values(*arguments)))


def _joined(signs: tuple[str, ...], sides: list[float]) -> float:
    result, *others = sides
    if not others:
        return -result if signs == ("-",) else result
    if signs[0] in COMPARISONS:
        return float(all(_OPERATORS[sign](*sides[at : at + 2]) for at, sign in enumerate(signs)))
    for sign, other in zip(signs, others, strict=True):
        result = float(_OPERATORS[sign](result, other))
    return result
