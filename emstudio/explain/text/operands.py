"""Formatted numbers as the terms and factors of a formula, in TeX."""

from emstudio.explain.text.markup import tex
from emstudio.explain.text.numbers import MINUS


def bracketed(number: str) -> str:
    """Put a number in brackets if it has a sign or a power of ten."""
    return f"({tex(number)})" if MINUS in number or "e" in number else tex(number)


def added(number: str) -> str:
    """Write a number as a further term of a sum, with its sign as the operator."""
    return f" - {tex(number[1:])}" if number[0] == MINUS else f" + {tex(number)}"
