"""Setting the slope of Q to 0, and solving for one parameter where that can be done.

The slope is a sum over the rows of one expression for each term. So the algebra is done on those
expressions, and only the result is summed. SymPy's `solve` is not used, since it can hang.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy
from sympy import Expr, S, Symbol

from emstudio.models.typed.graph import Term

MOST_PARTS, HIGHEST_POWER, MOST_OPERATIONS, MOST_BRACKETS = 40, 4, 150, 8
"""Past these, an expression is not multiplied out."""


class Total(NamedTuple):
    """The weighted sum of `summand`, over the rows and over the settings that use one value."""

    term: Term
    symbol: Symbol
    """This stands for that value in this term."""
    summand: Expr


Totals = tuple[Total, ...]
"""These are added together."""


@dataclass(frozen=True)
class Ratio:
    """The value is (above / below) ^ (1 / root)."""

    above: Totals
    below: Totals
    root: Expr = S.One


@dataclass(frozen=True)
class Angle:
    """The value is the direction of the point (across, up)."""

    up: Totals
    across: Totals


@dataclass(frozen=True)
class Median:
    """The value is the weighted median of the summands of `places`, further weighted by `pulls`."""

    places: Totals
    pulls: Totals


Solution = Ratio | Angle | Median


@lru_cache(maxsize=2048)
def slope_of(log_density: Expr, symbol: Symbol) -> Expr:
    """Each of its parts has its common factors taken out, as in (x − μ) / σ²."""
    parts = (sympy.diff(part, symbol) for part in sympy.Add.make_args(log_density))
    return sympy.Add(*(_tidied(part) for part in parts))


def solve(slope: Totals, constant: set[Symbol]) -> Solution | None:
    """Return the value at which the slope is 0, if it has a closed form.

    The symbols in `constant` have one value throughout the sums, so that they can cancel.
    """
    if any(_is_unwieldy(total.summand) for total in slope):
        return None
    # One line's sum cannot be given a factor that only another line has a value for.
    constant = {it for it in constant if all(own.term.log_density.has(it) for own in slope)}
    return _by_ratio(slope, constant) or _by_odd_function(slope, constant)


def separated(
    expression: Expr, targets: set[Symbol], steady: frozenset[Symbol] = frozenset()
) -> dict[Expr, Expr] | None:
    """Write it as a sum of products of something of the targets and something free of them.

    The result maps each first factor to its second. It is None if no such sum is found.
    The symbols in `steady` may stand in either factor.
    """
    symbols = expression.free_symbols
    if not symbols & targets:
        return {S.One: expression}
    if symbols <= targets | steady and not expression.is_Add:
        number, rest = expression.as_coeff_Mul()
        return {rest: number}
    parts: Iterable[Expr] = expression.args
    if expression.is_Pow and expression.exp.is_Integer and 1 < expression.exp <= HIGHEST_POWER:
        parts = [expression.base] * int(expression.exp)
    elif expression.is_Pow and expression.base.is_Mul and not expression.exp.free_symbols & targets:
        parts = [factor**expression.exp for factor in expression.base.args]
    elif isinstance(expression, sympy.exp) and expression.exp.is_Add:
        parts = [*map(sympy.exp, expression.exp.args)]
    elif isinstance(expression, sympy.cos | sympy.sin) and expression.args[0].is_Add:
        others, own = expression.args[0].as_independent(*targets)
        if others == 0 or not own.free_symbols <= targets | steady:
            return None
        cos, sin = sympy.cos, sympy.sin
        if isinstance(expression, cos):
            return separated(cos(others) * cos(own) - sin(others) * sin(own), targets, steady)
        return separated(sin(others) * cos(own) + cos(others) * sin(own), targets, steady)
    elif not (expression.is_Add or expression.is_Mul):
        return None
    found = [separated(part, targets, steady) for part in parts]
    if None in found:
        return None
    return _combined([each for each in found if each is not None], bool(expression.is_Add))


def _combined(parts: list[dict[Expr, Expr]], is_sum: bool) -> dict[Expr, Expr] | None:
    result = parts[0]
    for part in parts[1:]:
        pairs = [*result.items(), *part.items()]
        if not is_sum:
            pairs = [(a * b, c * d) for a, c in result.items() for b, d in part.items()]
        result = {}
        for own, rest in pairs:
            result[own] = result.get(own, S.Zero) + rest
        if len(result) > MOST_PARTS:
            return None
    return {own: rest for own, rest in result.items() if rest != 0}


def _by_ratio(slope: Totals, constant: set[Symbol]) -> Ratio | None:
    """Clear the denominators. If two powers of the value are left, one ratio gives it."""
    unknown = sympy.Dummy("unknown", positive=True)
    splits = [separated(it.summand.xreplace({it.symbol: unknown}), {unknown}) for it in slope]
    if any(split is None for split in splits):
        return None
    rests = (rest for split in filter(None, splits) for rest in split.values())
    if any(sympy.count_ops(rest) > MOST_OPERATIONS for rest in rests):
        return None
    owns = {own for split in filter(None, splits) for own in split}
    if all(_is_power(own, unknown) for own in owns):
        cleared = {own: own for own in owns}
    elif all(own.is_rational_function(unknown) and _is_small(own) for own in owns):
        common = reduce(sympy.lcm, (sympy.denom(sympy.together(own)) for own in owns))
        cleared = {own: sympy.expand(sympy.cancel(own * common)) for own in owns}
    else:
        return None
    by_power: dict[Expr, list[Expr]] = {}
    for at, split in enumerate(splits):
        for own, rest in (split or {}).items():
            for part in sympy.Add.make_args(cleared[own]):
                number, power = part.as_coeff_exponent(unknown)
                by_power.setdefault(power, [S.Zero] * len(slope))[at] += number * rest
    sums = {power: [*map(_tidied, own)] for power, own in sorted(by_power.items())}
    sums = {power: own for power, own in sums.items() if any(it != 0 for it in own)}
    if len(sums) != 2:
        return None
    (low, above), (high, below) = sums.items()
    above, below = _cancelled([above, [_tidied(-it) for it in below]], constant)
    # The minus of −ln x stays, since it is what makes the sum positive for x below 1.
    if all(_looks_negative(it) and not it.has(sympy.log) for it in below if it != 0):
        above, below = ([_tidied(-it) for it in side] for side in (above, below))
    return Ratio(_totals(slope, above), _totals(slope, below), high - low)


def _by_odd_function(slope: Totals, constant: set[Symbol]) -> Angle | Median | None:
    """Solve Σ c·sin(x − θ) = 0 or Σ c·sign(x − θ) = 0."""
    places, pulls, is_sign = [], [], set()
    for _, symbol, summand in slope:
        pull, own = summand.as_independent(symbol, as_Add=False)
        if not isinstance(own, sympy.sin | sympy.sign):
            return None
        way = -sympy.diff(own.args[0], symbol)
        if way not in (1, -1):
            return None
        is_sign.add(isinstance(own, sympy.sign))
        places.append(way * own.args[0] + symbol)
        pulls.append(way * pull)
    (pulls,) = _cancelled([pulls], constant)
    if len(is_sign) > 1 or not all(pull.is_positive for pull in pulls):
        return None
    if is_sign == {True}:
        return Median(_totals(slope, places), _totals(slope, pulls))
    up, across = (
        [c * f(x) for c, x in zip(pulls, places, strict=True)] for f in (sympy.sin, sympy.cos)
    )
    return Angle(_totals(slope, up), _totals(slope, across))


def _cancelled(sides: Sequence[list[Expr]], constant: set[Symbol]) -> list[list[Expr]]:
    """Divide them all by the constant factors that they have in common."""
    present = [it for side in sides for it in side if it != 0]
    powers = [it.as_coeff_Mul()[1].as_powers_dict() for it in present]
    common = S.One
    for base in set().union(*powers):
        exponents = [S(own.get(base, 0)) for own in powers]
        is_constant = base.free_symbols and base.free_symbols <= constant
        if is_constant and all(it.is_Rational for it in exponents):
            common *= base ** min(exponents)
    numbers = [it.as_coeff_Mul()[0] for it in present]
    if all(number.is_Rational for number in numbers):
        common *= abs(reduce(sympy.gcd, numbers))
    return [[it / common for it in side] for side in sides]


def _totals(slope: Totals, summands: list[Expr]) -> Totals:
    pairs = zip(slope, summands, strict=True)
    return tuple(
        total._replace(summand=summand)
        for total, summand in pairs
        if summand != 0 or len(slope) == 1
    )


def _tidied(expression: Expr) -> Expr:
    if sympy.count_ops(expression) > MOST_OPERATIONS:
        return expression
    tidy = sympy.factor_terms(expression, sign=False)
    for bracket in (factors := sympy.Mul.make_args(tidy)):
        if bracket.is_Add and -bracket in factors and bracket.could_extract_minus_sign():
            tidy = -(tidy / bracket) * -bracket  # (1 − u)·(u − 1) would hide its sign
    return tidy


def _looks_negative(expression: Expr) -> bool:
    number, rest = expression.as_coeff_Mul()
    parts = sympy.Add.make_args(rest)
    return bool(number < 0) != all(part.could_extract_minus_sign() for part in parts)


def _is_power(expression: Expr, unknown: Symbol) -> bool:
    number, power = expression.as_coeff_exponent(unknown)
    return bool(power.is_Rational and not number.has(unknown))


def _is_unwieldy(expression: Expr) -> bool:
    products = expression.atoms(sympy.Mul)
    most_brackets = max((sum(it.is_Add for it in own.args) for own in products), default=0)
    return most_brackets > MOST_BRACKETS or sympy.count_ops(expression) > MOST_OPERATIONS


def _is_small(expression: Expr) -> bool:
    powers = (it.exp for it in expression.atoms(sympy.Pow))
    return sympy.count_ops(expression) < 12 and all(abs(power) <= HIGHEST_POWER for power in powers)
