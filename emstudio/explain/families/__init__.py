"""How each family is explained. The keys are those of `models.families.FAMILIES`."""

from emstudio.explain.families.base import Telling
from emstudio.explain.families.binomial import BinomialTelling
from emstudio.explain.families.gamma import GammaTelling
from emstudio.explain.families.gaussian import GaussianTelling
from emstudio.explain.families.rates import ExponentialTelling, PoissonTelling

TELLINGS: dict[str, Telling] = {
    "gaussian": GaussianTelling(),
    "binomial": BinomialTelling(),
    "gamma": GammaTelling(),
    "poisson": PoissonTelling(),
    "exponential": ExponentialTelling(),
}
