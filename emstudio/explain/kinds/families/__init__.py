"""The registry of how each family is explained, by its name."""

from emstudio.explain.kinds.categorical.telling import CategoricalTelling
from emstudio.explain.kinds.censored.telling import (
    CensoredExponentialTelling,
    CensoredGaussianTelling,
)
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
OF_A_KIND: dict[tuple[str, str], Telling] = {
    ("censored", "gaussian"): CensoredGaussianTelling(),
    ("censored", "exponential"): CensoredExponentialTelling(),
}
"""Where a kind of model changes a family's formulas."""


def telling_of(scenario: Scenario) -> Telling:
    name = scenario.declared.name
    return OF_A_KIND.get((scenario.blueprint.kind, name)) or TELLINGS[name]
