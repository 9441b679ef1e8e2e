"""The cells, parts and shares of a table in TeX. A long sum is cut short."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import isclose

from emstudio.explain.text import numbers
from emstudio.explain.text.markup import fraction, tex
from emstudio.models.counts.cells import Cells, Part

MOST_TERMS = MOST_FACTORS = 4
LONGEST_LINE = 22
"""Of a sum that stays on one line, in visible characters."""
_PLAIN_WORDS = re.compile(r"[A-Za-z0-9α-ωÀ-ÖØ-öø-ÿ ./()·²³½−+,'-]{1,18}")


def symbol(cells: Cells, share: int) -> str:
    """Names such as p, q and t1 stand for themselves. Otherwise each goes under a p."""
    if cells.group_of(share).spec.is_single:
        return (r"\theta", r"(1 - \theta)")[share]
    name = cells.share_names[share]
    if _are_symbols(cells.share_names):
        return f"{name[0]}_{{{name[1:]}}}" if name[1:] else name
    if re.fullmatch("[A-Za-z]", name):
        return f"p_{name}"
    return f"p_{{{_words(name, f'no. {share + 1}')}}}"


def chance_of(cells: Cells, cell: int) -> str:
    return f"@P({_words(cells.cells[cell], f'cell {cell + 1}')})"


def count_of(cells: Cells, part: int) -> str:
    own = cells.parts[part]
    return f"@n({_words(own.name, f'part {part - cells.firsts[own.cell] + 1}')})"


def product(cells: Cells, part: Part) -> str:
    factors = [
        symbol(cells, share) + ("" if power == 1 else "^2" if power == 2 else f"^{{{power}}}")
        for share, power in part.powers[:MOST_FACTORS]
    ]
    if len(part.powers) > MOST_FACTORS:
        factors[-1] = r"\cdots"
    is_implied = part.constant == 1 and factors
    return r" \, ".join(factors if is_implied else [_constant(part.constant), *factors])


def cell_sum(cells: Cells, cell: int) -> str:
    """Write a cell's chance as the sum of its parts', with a line for each if it is long."""
    return (" + " if fits_one_line(cells, cell) else "\n+ ").join(_terms(cells, cell))


def fits_one_line(cells: Cells, cell: int) -> bool:
    terms = _terms(cells, cell)
    visible = re.sub(r"\\[a-z]+|\\,|[{}_^ ]", "", "+".join(terms))
    return len(terms) == 1 or len(visible) <= LONGEST_LINE


def _terms(cells: Cells, cell: int) -> list[str]:
    own = cells.parts_of(cell)
    return cut_short([product(cells, cells.parts[at]) for at in own[:MOST_TERMS]], len(own))


def cut_short(firsts: Sequence[str], whole: int) -> list[str]:
    """The first terms of a sum that has `whole` of them."""
    return [*firsts] if whole <= MOST_TERMS else [*firsts[: MOST_TERMS - 1], r"\cdots"]


def chance(value: float) -> str:
    return tex(numbers.significant(float(value)))


def count(value: float, digits: int = numbers.SUM_DIGITS) -> str:
    is_whole = isclose(value, round(value), rel_tol=1e-12)
    return f"{value:.0f}" if is_whole else tex(numbers.significant(float(value), digits))


@lru_cache(4)
def _are_symbols(names: tuple[str, ...]) -> bool:
    return all(re.fullmatch("[a-zα-ω][0-9]{0,4}", name) for name in names)


def _constant(value: Fraction) -> str:
    if value.denominator == 1 and value < 10**6:
        return str(value)
    if value.denominator < (10**6 if value.numerator == 1 else 100) and value < 10:
        return fraction(str(value.numerator), str(value.denominator))
    return tex(f"{float(value):.6g}".replace("e+", "e"))


def _words(text: str, otherwise: str) -> str:
    """Only plain words go into a formula, since anything else could be read as TeX."""
    text = text.replace("_", " ")
    return rf"\text{{{text if _PLAIN_WORDS.fullmatch(text) else otherwise}}}"
