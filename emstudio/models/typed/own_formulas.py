"""A Density or a Mass of the user's own: whether it adds up to 1, and for which parameters."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import sympy
from sympy import Expr, Symbol

from emstudio.models.formulas import Name, Operation, walk
from emstudio.models.parameters import Array, Domain
from emstudio.models.typed.distributions import Distribution
from emstudio.models.typed.evaluation import Column, Values, evaluate
from emstudio.models.typed.expressions import expression_of
from emstudio.models.typed.functions import CONSTANTS, absolute
from emstudio.models.typed.integration import first_terms, masses
from emstudio.models.typed.lines import ModelLine, on_line

TOLERANCE = 1e-4
SMALL, LARGE, NEGATIVE = 0.37, 2.6, -0.37
MOST_TRIALS, MOST_PARAMETERS = 16, 8
NEGLIGIBLE = 1e-9
NO_VALUE = "is negative, or has no value, somewhere between its limits"


def weighed(
    x: Symbol,
    log_density: Expr,
    limits: Sequence[Expr],
    is_discrete: bool,
    others: Values,
    span: tuple[float, float] = (-np.inf, np.inf),
) -> tuple[Array, Array]:
    """Return places within a span and their masses. `others` has one number for each other symbol.

    A mass is NaN where the formula is negative or has no value.
    """
    columns = {it: value for it, value in others.items() if isinstance(it, Column)}
    low, high = (float(evaluate(limit, dict(columns), others)) for limit in limits)

    def density(places: Array) -> Array:
        logs = evaluate(log_density, {**columns, x: places}, others)
        return np.broadcast_to(np.exp(logs), places.shape)

    near = [float(value) for value in others.values()]
    if is_discrete and (found := first_terms(density, low, high, span)):
        return found
    places, mass = masses(density, max(low, span[0]), min(high, span[1]), is_discrete, near)
    if np.isfinite(mass).all():
        return places, mass
    # Far out, a formula such as x²·exp(−x) overflows where it is really 0.
    finite = np.nan_to_num(mass, posinf=0)
    reach = 100 * np.abs(places[finite > NEGLIGIBLE * finite.max()]).max(initial=0) + 100
    return places, np.where(~np.isfinite(mass) & (np.abs(places) > reach), 0, mass)


def fault_of(mass: Array) -> str:
    """Say what keeps these masses from being a distribution, if anything does."""
    if np.isnan(mass).any():
        return NO_VALUE
    total = np.minimum(mass, 1e100).sum()
    if abs(total - 1) < TOLERANCE:
        return ""
    return f"adds up to {total:.4g}, and not to 1" if total < 1e9 else "has no finite total"


def own_ranges(line: ModelLine, is_data: Callable[[str], bool]) -> dict[str, Domain]:
    """Return the range of each parameter, found by trying where the formula adds up to 1."""
    x, symbols = Column(line.variable, real=True), dict[str, Symbol]()

    def meaning(node: Name) -> Expr:
        if node.name == line.variable:
            return x
        if node.name in CONSTANTS and not is_data(node.name):
            return CONSTANTS[node.name]
        return symbols.setdefault(node.name, Symbol(node.name, real=True))

    for node in walk(line.arguments[0]):
        match node:
            case Operation(("^",), (Name("e", ()), _)) if not is_data("e"):
                raise line.mistake("Write exp(…) for a power of e.", node.span)
    with on_line(line.number):
        formula, *limits = (expression_of(argument, meaning) for argument in line.arguments)
    logarithm = sound_logarithm(x, (formula, *limits), line.distribution)
    unknown = [symbol for name, symbol in symbols.items() if not is_data(name)]
    if len(unknown) > MOST_PARAMETERS:
        raise line.mistake(f"A formula of your own can have {MOST_PARAMETERS} parameters.")

    def fault_at(point: Values) -> str:
        return fault_of(weighed(x, logarithm, limits, line.distribution.is_discrete, point)[1])

    # Data is tried at a whole number, which it may have to be.
    data = {symbol: 3.0 for symbol in symbols.values() if symbol not in unknown}
    trials = zip(range(MOST_TRIALS), product((LARGE, SMALL), repeat=len(unknown)), strict=False)
    points = [
        data | {it: v + at / 50 for at, (it, v) in enumerate(zip(unknown, trial, strict=True))}
        for _, trial in trials
    ]
    base = next((point for point in points if not fault_at(point)), None)
    if base is None:  # the start's own values will be checked, and refused with the reason
        return {symbol.name: Domain.POSITIVE for symbol in unknown}

    def range_of(symbol: Symbol) -> Domain:
        is_even = formula.xreplace({symbol: -symbol}) == formula
        if not is_even and not fault_at(base | {symbol: NEGATIVE}):
            return Domain.REAL
        return (
            Domain.PROBABILITY
            if all(fault_at(base | {symbol: it}) for it in (1.1, LARGE))
            else Domain.POSITIVE
        )

    return {symbol.name: range_of(symbol) for symbol in unknown}


def sound_logarithm(x: Symbol, arguments: Sequence[Expr], distribution: Distribution) -> Expr:
    """Return the formula's logarithm as a sum, unless a factor's sign would make that untrue."""
    formula, *limits = arguments
    whole, split = sympy.log(formula), sympy.expand_log(_keeping_even_powers(formula), force=True)
    others = sorted(
        (formula.free_symbols | {it for limit in limits for it in limit.free_symbols}) - {x},
        key=str,
    )
    verdicts: dict[bool, list[bool]] = {}
    for base in (SMALL, LARGE):
        values: Values = {symbol: base + at / 50 for at, symbol in enumerate(others)}
        low, high = (float(evaluate(limit, dict(values), values)) for limit in limits)
        places = np.array([-7, -2, -0.6, -0.1, 0.1, 0.6, 2, 7])
        places = np.concatenate([places, low + places, high + places, [low / 2 + high / 2]])
        places = places.round() if distribution.is_discrete else places
        values[x] = places[(places > low) & (places < high)]
        one, other = (evaluate(each, dict(values), values) for each in (whole, split))
        agrees = bool(np.all(np.isclose(one, other) | ~np.isfinite(one)))
        verdicts.setdefault(not np.isnan(one).any(), []).append(agrees)
    # Values that make the formula negative, such as a chance above 1, are not the model's.
    return split if all(verdicts.get(True) or verdicts[False]) else whole


def _keeping_even_powers(formula: Expr) -> Expr:
    """Return its logarithm, with ln u² as 2 ln |u| wherever u may be negative."""
    total = sympy.S.Zero
    for factor in sympy.Mul.make_args(formula):
        base, power = factor.as_base_exp()
        is_signed = power.is_even and not base.is_positive
        total += power * sympy.log(absolute(base)) if is_signed else sympy.log(factor)
    return total
