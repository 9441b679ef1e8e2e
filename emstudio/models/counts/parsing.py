"""Reading a part such as 2*p*q. It is only ever parsed: nothing in it is run."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from emstudio.models.formulas import Mistake, Name, Node, Number, Operation, parse, signs_in

LONGEST_PART, HIGHEST_POWER = 400, 100
_SIGNS = ("*", "×", "·", "/", "^")
_NO_MINUS = "A part can have no minus. For 1 − p, put a second probability such as q in p’s group."
_NO_BRACKETS = "A part can have no brackets. Multiply them out, so that each part is one product."
_OUT_OF_RANGE = "Its numbers must make between 1e-100 and 1e100."
_HINTS = {
    **dict.fromkeys("-−–", _NO_MINUS),
    **dict.fromkeys("()[]{}", _NO_BRACKETS),
    "+": "A part is one product. List the parts of a cell one by one.",
    "**": "Write a power with ^, as in p^2.",
    ",": "Write decimals with a point, and put + between parts.",
}


@dataclass(frozen=True)
class Factor:
    """A probability to a power, and where its name stands in the text."""

    name: str
    power: int
    span: tuple[int, int]


@dataclass(frozen=True)
class Product:
    """A part as it was written, before its names are looked up."""

    constant: Fraction
    factors: tuple[Factor, ...]


def terms_of(text: str) -> list[tuple[int, str]]:
    """The parts of a sum, each with the place where it starts."""
    cuts = [span[0] for sign, span in signs_in(text) if sign == "+"]
    starts = [0, *(cut + 1 for cut in cuts)]
    return [(at, text[at:end]) for at, end in zip(starts, [*cuts, len(text)], strict=True)]


@lru_cache(4096)
def parse_part(text: str) -> Product:
    """Numbers and names with * between them. A name may have ^2, and / may come before a number."""
    if len(text) > LONGEST_PART:
        raise Mistake(f"A part can have at most {LONGEST_PART} characters.", (0, len(text)))
    if not text.strip():
        raise Mistake("A part is missing here. Write one such as 2*p*q.", (0, len(text)))
    for sign, span in signs_in(text.replace("`", "'")):  # a probability's name needs no quotes
        if sign not in _SIGNS:
            raise Mistake(_HINTS.get(sign, f"A part cannot have “{text[slice(*span)]}”."), span)
    constant, factors = Fraction(1), list[Factor]()
    match tree := parse(text):
        case Operation(signs, operands) if signs[0] in "*/":
            signed = [*zip(("*", *signs), operands, strict=True)]
        case _:
            signed = [("*", tree)]
    for sign, node in signed:
        if isinstance(node, Number):
            constant *= _number(node) ** (-1 if sign == "/" else 1)
            continue
        factors.append(_factor(node))
        if sign == "/":
            raise Mistake("A part can be divided by a number, not by a probability.", node.span)
    if not 1e-100 <= constant <= 1e100:
        raise Mistake(_OUT_OF_RANGE, (0, len(text)))
    return Product(constant, tuple(factors))


def _number(node: Number) -> Fraction:
    if len(node.text.lower().partition("e")[2].lstrip("+-")) > 3:  # it would take long to write out
        raise Mistake(_OUT_OF_RANGE, node.span)
    if not (number := Fraction(node.text)):
        raise Mistake("A number in a part must be above 0.", node.span)
    return number


def _factor(node: Node) -> Factor:
    match node:
        case Name(name):
            return Factor(name, 1, node.span)
        case Operation(("^",), (Name() as base, Name() | Number() as power)):
            digits = power.text if isinstance(power, Number) else ""
            if not (digits.isdigit() and 1 <= int(digits) <= HIGHEST_POWER):
                reason = f"A power must be a whole number from 1 to {HIGHEST_POWER}."
                raise Mistake(reason, (base.span[1], power.span[1]))
            return Factor(base.name, int(digits), base.span)
        case Operation(("^",)):
            raise Mistake("Only a probability can have a power, and only one.", node.span)
    raise Mistake("A part is one product, with * between its numbers and names.", node.span)
