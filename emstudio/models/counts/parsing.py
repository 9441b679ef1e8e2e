"""Reading a part such as 2*p*q. It is only ever parsed: nothing in it is run."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from emstudio.errors import InputError

LONGEST_PART, HIGHEST_POWER = 400, 100
NAME = r"[^\W\d]\w*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|(?P<name>{NAME})|\*\*|\S")
_TIMES = ("*", "×", "·")
_NO_MINUS = "A part can have no minus. For 1 − p, put a second probability such as q in p’s group."
_NO_BRACKETS = "A part can have no brackets. Multiply them out, so that each part is one product."
_HINTS = {
    **dict.fromkeys("-−–", _NO_MINUS),
    **dict.fromkeys("()[]{}", _NO_BRACKETS),
    "+": "A part is one product. List the parts of a cell one by one.",
    "**": "Write a power with ^, as in p^2.",
    ",": "Write decimals with a point, and put + between parts.",
}


class Mistake(InputError):
    """A refusal that knows which characters of a text it is about."""

    def __init__(self, reason: str, span: tuple[int, int]) -> None:
        super().__init__(reason)
        self.span = span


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
    cuts = [token.start() for token in _TOKEN.finditer(text) if token[0] == "+"]
    starts = [0, *(cut + 1 for cut in cuts)]
    return [(at, text[at:end]) for at, end in zip(starts, [*cuts, len(text)], strict=True)]


@lru_cache(4096)
def parse_part(text: str) -> Product:
    """Numbers and names with * between them. A name may have ^2, and / may come before a number."""
    if len(text) > LONGEST_PART:
        raise Mistake(f"A part can have at most {LONGEST_PART} characters.", (0, len(text)))
    tokens = [*_TOKEN.finditer(text)]
    if not tokens:
        raise Mistake("A part is missing here. Write one such as 2*p*q.", (0, len(text)))
    for token in tokens:
        if not token.lastgroup and token[0] not in (*_TIMES, "/", "^"):
            raise Mistake(_HINTS.get(token[0], f"A part cannot have “{token[0]}”."), token.span())
    constant, factors, sign = Fraction(1), list[Factor](), "*"
    while True:
        token = tokens.pop(0)
        if token.lastgroup == "number":
            constant *= _number(token) ** (-1 if sign == "/" else 1)
        elif token.lastgroup != "name":
            raise Mistake(f"A number or a name must come before {token[0]}.", token.span())
        elif sign == "/":
            raise Mistake("A part can be divided by a number, not by a probability.", token.span())
        else:
            factors.append(Factor(token[0], _power(tokens), token.span()))
        if not tokens:
            break
        sign = _sign(token, tokens)
    if not 1e-100 <= constant <= 1e100:
        raise Mistake("Its numbers must make between 1e-100 and 1e100.", (0, len(text)))
    return Product(constant, tuple(factors))


def _number(token: re.Match[str]) -> Fraction:
    if not (number := Fraction(token[0])):
        raise Mistake("A number in a part must be above 0.", token.span())
    return number


def _power(tokens: list[re.Match[str]]) -> int:
    """Takes ^ and its number from the front of `tokens`, if they are there."""
    if not tokens or tokens[0][0] != "^":
        return 1
    taken, tokens[:2] = tokens[:2], []
    digits = taken[-1][0]
    if not (digits.isascii() and digits.isdigit() and 1 <= int(digits) <= HIGHEST_POWER):
        span = taken[0].start(), taken[-1].end()
        raise Mistake(f"A power must be a whole number from 1 to {HIGHEST_POWER}.", span)
    return int(digits)


def _sign(last: re.Match[str], tokens: list[re.Match[str]]) -> str:
    """Takes the * or / that joins `last` to the next factor."""
    sign = tokens.pop(0)
    if sign.lastgroup:
        span = last.start(), sign.end()
        raise Mistake(f"Put * between {last[0]} and {sign[0]}.", span)
    if sign[0] == "^":
        raise Mistake("Only a probability can have a power, and only one.", sign.span())
    if not tokens:
        raise Mistake(f"A number or a name must follow {sign[0]}.", sign.span())
    return sign[0]
