"""The distributions that a typed model can name. Each density is written here, and only here."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
from sympy import Expr, S, cos, log, pi

from emstudio.models.parameters import Array, Domain
from emstudio.models.typed.functions import LnBessel, LnChoose, LnFactorial, LnGamma, absolute

REAL, POSITIVE, CHANCE = Domain.REAL, Domain.POSITIVE, Domain.PROBABILITY


class Does(Enum):
    """What one argument does to its distribution, where that matters to the fit."""

    LOCATES = auto()
    SPREADS = auto()
    """The distribution collapses onto a point as it goes to 0."""
    SPREADS_LOGARITHMS = auto()
    SHRINKS = auto()
    """It is the inverse of a spread."""
    SHARPENS = auto()
    """The distribution collapses as it goes to infinity, and it has no units."""
    LIMITS = auto()
    """It decides which values are possible, so EM cannot move it."""
    SHAPES = auto()


@dataclass(frozen=True)
class Place:
    """One argument of a distribution."""

    name: str
    domain: Domain
    does: Does = Does.SHAPES


@dataclass(frozen=True)
class Distribution:
    """The functions take the value, where they need it, and then the arguments in order."""

    name: str
    places: tuple[Place, ...]
    log_density: Callable[..., Expr]
    allows: Callable[..., Any]
    """Takes values, and only the arguments that are limits."""
    values: str
    """These are the values that it allows, in words."""
    in_scipy: Callable[..., Any] | None = None
    """Takes `scipy.stats` and the arguments, and gives the frozen distribution."""
    is_discrete: bool = False

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(place.name for place in self.places)})"


def _whole(x: Array, low: Any, high: Any = np.inf) -> Any:
    return (x == np.round(x)) & _between(x, low, high)


def _between(x: Array, low: Any, high: Any) -> Any:
    return (low <= x) & (x <= high)


def _normal(x: Expr, mean: Expr, sd: Expr) -> Expr:
    return -log(sd) - (x - mean) ** 2 / (2 * sd**2) - log(2 * pi) / 2


def _negative_binomial(x: Expr, size: Expr, p: Expr) -> Expr:
    ways = LnGamma(x + size) - LnGamma(size) - LnFactorial(x)
    return ways + size * log(p) + x * log(1 - p)


_P, _SHAPE = Place("p", CHANCE), Place("shape", POSITIVE, Does.SHARPENS)
_SCALE, _MEAN = Place("scale", POSITIVE), Place("mean", REAL, Does.LOCATES)
_ENDS = Place("low", REAL, Does.LIMITS), Place("high", REAL, Does.LIMITS)
_ABOVE_0, _COUNTS = "numbers above 0", "whole numbers from 0"
BERNOULLI = Distribution(
    "Bernoulli",
    (_P,),
    lambda x, p: x * log(p) + (1 - x) * log(1 - p),
    lambda x: _whole(x, 0, 1),
    "0 and 1",
    is_discrete=True,
)
CATEGORICAL = Distribution(
    "Categorical",
    (Place("shares", Domain.SIMPLEX),),
    lambda x, share: log(share),
    lambda x: _whole(x, 1),
    "whole numbers from 1",
    is_discrete=True,
)
POINT = Distribution(
    "Point",
    (Place("value", REAL, Does.LIMITS),),
    lambda x, value: S.Zero,
    lambda x, value: x == value,
    "its one value",
    is_discrete=True,
)
DENSITY = Distribution(
    "Density",
    (Place("formula", REAL), *_ENDS),
    lambda x, formula, low, high: log(formula),
    _between,
    "numbers between its limits",
)
MASS = Distribution(
    "Mass",
    DENSITY.places,
    DENSITY.log_density,
    _whole,
    "whole numbers between its limits",
    is_discrete=True,
)
_ALL = (
    Distribution(
        "Normal",
        (_MEAN, Place("sd", POSITIVE, Does.SPREADS)),
        _normal,
        np.isfinite,
        "any number",
        lambda stats, mean, sd: stats.norm(mean, sd),
    ),
    Distribution(
        "LogNormal",
        (Place("mean", REAL), Place("sd", POSITIVE, Does.SPREADS_LOGARITHMS)),
        lambda x, mean, sd: _normal(log(x), mean, sd) - log(x),
        lambda x: x > 0,
        _ABOVE_0,
        lambda stats, mean, sd: stats.lognorm(sd, 0, np.exp(mean)),
    ),
    Distribution(
        "Laplace",
        (Place("centre", REAL, Does.LOCATES), Place("scale", POSITIVE, Does.SPREADS)),
        lambda x, centre, scale: -log(scale) - absolute(x - centre) / scale - log(2),
        np.isfinite,
        "any number",
        lambda stats, centre, scale: stats.laplace(centre, scale),
    ),
    Distribution(
        "Exponential",
        (Place("rate", POSITIVE, Does.SHRINKS),),
        lambda x, rate: log(rate) - rate * x,
        lambda x: x >= 0,
        "numbers from 0",
        lambda stats, rate: stats.expon(0, 1 / rate),
    ),
    Distribution(
        "Gamma",
        (_SHAPE, _SCALE),
        lambda x, shape, scale: (
            (shape - 1) * log(x) - x / scale - shape * log(scale) - LnGamma(shape)
        ),
        lambda x: x > 0,
        _ABOVE_0,
        lambda stats, shape, scale: stats.gamma(shape, 0, scale),
    ),
    Distribution(
        "Weibull",
        (_SHAPE, _SCALE),
        lambda x, shape, scale: (
            log(shape) + (shape - 1) * log(x) - shape * log(scale) - (x / scale) ** shape
        ),
        lambda x: x > 0,
        _ABOVE_0,
        lambda stats, shape, scale: stats.weibull_min(shape, 0, scale),
    ),
    Distribution(
        "Beta",
        (Place("a", POSITIVE, Does.SHARPENS), Place("b", POSITIVE, Does.SHARPENS)),
        lambda x, a, b: (
            (a - 1) * log(x) + (b - 1) * log(1 - x) + LnGamma(a + b) - LnGamma(a) - LnGamma(b)
        ),
        lambda x: (x > 0) & (x < 1),
        "numbers between 0 and 1, but not those two",
        lambda stats, a, b: stats.beta(a, b),
    ),
    Distribution(
        "Uniform",
        _ENDS,
        lambda x, low, high: -log(high - low),
        _between,
        "numbers between its limits",
        lambda stats, low, high: stats.uniform(low, high - low),
    ),
    Distribution(
        "VonMises",
        (Place("mean", REAL), Place("kappa", POSITIVE, Does.SHARPENS)),
        lambda x, mean, kappa: kappa * cos(x - mean) - LnBessel(kappa) - log(2 * pi),
        lambda x: abs(x) <= 6.3,
        "angles in radians, from −2π to 2π",
        lambda stats, mean, kappa: stats.vonmises(kappa, mean),
    ),
    Distribution(
        "Poisson",
        (Place("rate", Domain.NOT_NEGATIVE),),
        lambda x, rate: x * log(rate) - rate - LnFactorial(x),
        lambda x: _whole(x, 0),
        _COUNTS,
        lambda stats, rate: stats.poisson(rate),
        True,
    ),
    Distribution(
        "Binomial",
        (Place("n", Domain.NOT_NEGATIVE, Does.LIMITS), _P),
        lambda x, n, p: x * log(p) + (n - x) * log(1 - p) + LnChoose(n, x),
        lambda x, n: _whole(x, 0, n) & _whole(n, 0),
        "whole numbers from 0 to its whole number n",
        lambda stats, n, p: stats.binom(np.asarray(n).astype(int), p),
        True,
    ),
    Distribution(
        "Geometric",
        (_P,),
        lambda x, p: log(p) + (x - 1) * log(1 - p),
        lambda x: _whole(x, 1),
        "whole numbers from 1",
        lambda stats, p: stats.geom(p),
        True,
    ),
    Distribution(
        "NegativeBinomial",
        (Place("size", POSITIVE), _P),
        _negative_binomial,
        lambda x: _whole(x, 0),
        _COUNTS,
        lambda stats, size, p: stats.nbinom(size, p),
        True,
    ),
    *(BERNOULLI, CATEGORICAL, POINT, DENSITY, MASS),
)
DISTRIBUTIONS = {distribution.name: distribution for distribution in _ALL}
FINITE, OWN = (BERNOULLI, CATEGORICAL), (DENSITY, MASS)
"""Only a variable of the first sort can be hidden. The second sort has the user's own formula."""
