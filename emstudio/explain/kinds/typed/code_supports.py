"""Where a term's density is not 0, as comparisons that a program can make."""

from typing import NamedTuple

from sympy import Expr, S

from emstudio.models.typed.graph import Term

WIDEST_ANGLE = S(6.3)


class Support(NamedTuple):
    """The least and the greatest value that a term allows."""

    low: Expr = S.NegativeInfinity
    high: Expr = S.Infinity
    has_ends: bool = True
    """The two ends themselves are allowed."""


_FROM_0, _ABOVE_0 = Support(S.Zero), Support(S.Zero, has_ends=False)
_FIXED = {
    **dict.fromkeys(("Normal", "Laplace"), Support()),
    **dict.fromkeys(("LogNormal", "Gamma", "Weibull"), _ABOVE_0),
    **dict.fromkeys(("Exponential", "Poisson", "NegativeBinomial"), _FROM_0),
    "Geometric": Support(S.One),
    "Beta": Support(S.Zero, S.One, has_ends=False),
    "VonMises": Support(-WIDEST_ANGLE, WIDEST_ANGLE),
}


def support_of(term: Term) -> Support:
    """The term's variable must not be finite."""
    if not (limits := term.limits):
        return _FIXED[term.line.distribution.name]
    return Support(S.Zero if term.line.distribution.name == "Binomial" else limits[0], limits[-1])
