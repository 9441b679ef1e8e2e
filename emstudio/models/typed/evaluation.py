"""Working out a SymPy expression on arrays, by walking its tree. No code is generated."""

import operator
from collections.abc import Callable
from functools import lru_cache, reduce
from math import isnan
from typing import Any

import numpy as np
import sympy
from scipy import special
from sympy import Expr, Symbol

from emstudio.models.typed.functions import IN_NUMPY, Logistic

Values = dict[Expr, Any]
"""A number or an array for each symbol."""
_Step = Callable[[Values, Values, bool], Any]


class Column(Symbol):
    """A symbol whose value differs from row to row."""


class Remembering(Values):
    """Values that also keep the sums and functions worked out from them, on one set of rows."""


def evaluate(expression: Expr, columns: Values, others: Values) -> Any:
    """Return its value, in which 0 · ln 0 is 0.

    What depends on the `columns` alone is kept among them, for the next time.
    """
    work = _compiled(expression)
    if not expression.args:
        return work(columns, others, False)
    with np.errstate(all="ignore"):
        value = work(columns, others, False)
        has_gaps = isnan(value if isinstance(value, float) else np.vdot(value, value))
        return work(columns, others, True) if has_gaps else value


@lru_cache(maxsize=8192)
def _compiled(expression: Expr) -> _Step:
    if isinstance(expression, Column):
        return lambda columns, others, is_careful: columns[expression]
    if isinstance(expression, Symbol):
        return lambda columns, others, is_careful: others[expression]
    if not expression.args:
        number = np.float64(expression if expression.is_extended_real else np.nan)
        return lambda columns, others, is_careful: number
    work, symbols = _operation(expression), expression.free_symbols

    def remembered(columns: Values, others: Values, is_careful: bool) -> Any:
        if is_careful or not isinstance(others, Remembering):
            return work(columns, others, is_careful)
        if expression not in others:
            others[expression] = work(columns, others, False)
        return others[expression]

    def kept(columns: Values, others: Values, is_careful: bool) -> Any:
        if expression not in columns:
            columns[expression] = work(columns, others, True)
        return columns[expression]

    if symbols and all(isinstance(symbol, Column) for symbol in symbols):
        return kept
    return remembered if _has_rows(expression) and not expression.is_Mul else work


def _operation(expression: Expr) -> _Step:
    # Single numbers come first, so that there are as few passes over the rows as can be.
    is_commutative = expression.is_Add or expression.is_Mul
    parts = sorted(expression.args, key=_has_rows) if is_commutative else expression.args
    function: Callable[..., Any]
    if expression.is_Mul:
        return _product([*map(_compiled, parts)])
    if expression.is_Add:
        function = lambda *terms: reduce(operator.add, terms)  # noqa: E731
    elif expression.is_Pow:
        function, parts = (np.square, parts[:1]) if parts[1] == 2 else (np.power, parts)
    elif isinstance(expression, sympy.log) and (odds := _log_odds(parts[0])) is not None:
        function, parts = special.log_expit, [odds]  # or a sure gate would lose all its digits
    else:
        function = IN_NUMPY[expression.func]
    steps = [*map(_compiled, parts)]
    return lambda *given: function(*[step(*given) for step in steps])


def _product(steps: list[_Step]) -> _Step:
    def work(columns: Values, others: Values, is_careful: bool) -> Any:
        factors = [step(columns, others, is_careful) for step in steps]
        product = reduce(operator.mul, factors)
        if not is_careful:
            return product
        is_zero = reduce(operator.or_, (np.equal(factor, 0) for factor in factors))
        is_undefined = reduce(operator.or_, map(np.isnan, factors))
        return np.where(is_zero & ~is_undefined, 0.0, product)

    return work


def _has_rows(expression: Expr) -> bool:
    return bool(expression.has(Column))


def _log_odds(chance: Expr) -> Expr | None:
    if isinstance(chance, Logistic):
        return chance.args[0]
    return -(1 - chance).args[0] if isinstance(1 - chance, Logistic) else None
