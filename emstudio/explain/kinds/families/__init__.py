"""The registry of how each family is explained, by its name."""

from emstudio.explain.kinds.categorical.telling import CategoricalTelling
from emstudio.explain.kinds.families.base import Telling
from emstudio.explain.kinds.families.binomial import BinomialTelling
from emstudio.explain.kinds.families.gamma import GammaTelling
from emstudio.explain.kinds.families.gaussian import GaussianTelling
from emstudio.explain.kinds.families.rates import ExponentialTelling, PoissonTelling
from emstudio.explain.kinds.regression.telling import RegressionTelling
from emstudio.explain.kinds.student.telling import StudentTelling
from emstudio.scenarios.scenario import Scenario

TELLINGS: dict[str, Telling] = {
    "gaussian": GaussianTelling(),
    "binomial": BinomialTelling(),
    "gamma": GammaTelling(),
    "poisson": PoissonTelling(),
    "exponential": ExponentialTelling(),
    "student": StudentTelling(),
    "categorical": CategoricalTelling(),
    "regression": RegressionTelling(),
}


def telling_of(scenario: Scenario) -> Telling:
    return TELLINGS[scenario.declared.name]
