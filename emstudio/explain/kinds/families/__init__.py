"""How each family is explained. The keys are those of `models.families.FAMILIES`."""

from emstudio.explain.kinds.families.base import Telling
from emstudio.explain.kinds.families.binomial import BinomialTelling
from emstudio.explain.kinds.families.gamma import GammaTelling
from emstudio.explain.kinds.families.gaussian import GaussianTelling
from emstudio.explain.kinds.families.rates import ExponentialTelling, PoissonTelling

TELLINGS: dict[str, Telling] = {
    "gaussian": GaussianTelling(),
    "binomial": BinomialTelling(),
    "gamma": GammaTelling(),
    "poisson": PoissonTelling(),
    "exponential": ExponentialTelling(),
}
