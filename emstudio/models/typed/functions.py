"""The functions of a typed model: as SymPy knows them, and as numpy works them out.

The special ones are our own, because SymPy would work out the factorial of a million exactly.
"""

from collections.abc import Callable
from itertools import permutations
from typing import Any

import numpy as np
import sympy
from scipy import special
from sympy import Expr


class _Real(sympy.Function):
    is_real = True


class Logistic(_Real):
    """1 / (1 + exp(−u))."""

    is_positive = True

    def fdiff(self, argindex: int = 1) -> Expr:
        return self * (1 - self)


class LnGamma(_Real):
    """ln Γ(u)."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return Digamma(*self.args)


class Digamma(_Real):
    """ψ(u), the slope of ln Γ."""


class LnFactorial(_Real):
    """ln u!."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return Digamma(self.args[0] + 1)


class LnChoose(_Real):
    """The logarithm of n choose k."""

    def fdiff(self, argindex: int = 1) -> Expr:
        n, k = self.args
        rest = Digamma(n - k + 1)
        return Digamma(n + 1) - rest if argindex == 1 else rest - Digamma(k + 1)


class LnBessel(_Real):
    """ln I₀(u)."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return BesselRatio(*self.args)


class BesselRatio(_Real):
    """I₁(u) / I₀(u)."""


class Abs(sympy.Abs):
    """|u|, where SymPy cannot tell that u is real, and would split it into two parts at length."""

    @classmethod
    def eval(cls, arg: Expr) -> None:
        return None

    def _eval_derivative(self, x: Expr) -> Expr:
        return sign(self.args[0]) * self.args[0].diff(x)


class sign(sympy.sign):  # SymPy's printers go by the name of a class
    """The slope of our own Abs."""

    @classmethod
    def eval(cls, arg: Expr) -> None:
        return None


def absolute(u: Expr) -> Expr:
    return sympy.Abs(u) if u.is_real else Abs(u)


def without_near_gammas(expression: Expr) -> Expr:
    """Write ln Γ(u + 1) − ln Γ(u) as ln u, and so for a few steps more. Each u must be above 0."""
    places = {it: it.args[0] for it in expression.atoms(LnGamma)}
    places |= {it: it.args[0] + 1 for it in expression.atoms(LnFactorial)}
    known = {it: sympy.S.Zero for it, u in places.items() if _steps(u - 1) in (0, 1)}
    expression = expression.xreplace(known)
    for high, low in permutations(sorted(places, key=str), 2):
        steps = _steps(places[high] - places[low])
        if steps is not None and expression.coeff(high) == -expression.coeff(low) != 0:
            logs = (sympy.log(places[low] + it) for it in range(steps))
            expression = expression.xreplace({high: sympy.Add(low, *logs)})
    return expression


def _steps(gap: Expr) -> int | None:
    return int(gap) if gap.is_Number and float(gap) in (0, 1, 2, 3) else None


WRITTEN: dict[str, tuple[int, Callable[..., Expr]]] = {
    "exp": (1, sympy.exp),
    "ln": (1, sympy.log),
    "log": (1, sympy.log),
    "sqrt": (1, sympy.sqrt),
    "abs": (1, absolute),
    "sin": (1, sympy.sin),
    "cos": (1, sympy.cos),
    "logistic": (1, Logistic),
    "logit": (1, lambda p: sympy.log(p) - sympy.log(1 - p)),
    "gamma": (1, lambda u: sympy.exp(LnGamma(u))),
    "factorial": (1, lambda u: sympy.exp(LnFactorial(u))),
    "choose": (2, lambda n, k: sympy.exp(LnChoose(n, k))),
}
"""Users can write these. Each has the number of its arguments."""
CONSTANTS: dict[str, Expr] = {"pi": sympy.pi, "inf": sympy.oo}
IN_NUMPY: dict[Any, Callable[..., Any]] = {
    sympy.exp: np.exp,
    sympy.log: np.log,
    sympy.Abs: np.abs,
    sympy.sign: np.sign,
    Abs: np.abs,
    sign: np.sign,
    sympy.sin: np.sin,
    sympy.cos: np.cos,
    Logistic: special.expit,
    LnGamma: special.gammaln,
    Digamma: special.digamma,
    LnFactorial: lambda u: special.gammaln(u + 1),
    LnChoose: lambda n, k: -np.log1p(n) - special.betaln(k + 1, n - k + 1),
    LnBessel: lambda u: np.log(special.i0e(u)) + np.abs(u),
    BesselRatio: lambda u: special.i1e(u) / special.i0e(u),
}
