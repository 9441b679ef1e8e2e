"""The registry of how each family is explained, by its name."""

from emstudio.explain.kinds.categorical.family_text import CategoricalText
from emstudio.explain.kinds.censored.family_text import (
    CensoredExponentialText,
    CensoredGaussianText,
)
from emstudio.explain.kinds.families.base import FamilyText
from emstudio.explain.kinds.families.binomial import BinomialText
from emstudio.explain.kinds.families.gamma import GammaText
from emstudio.explain.kinds.families.gaussian import GaussianText
from emstudio.explain.kinds.families.rates import ExponentialText, PoissonText
from emstudio.explain.kinds.regression.family_text import RegressionText
from emstudio.explain.kinds.student.family_text import StudentText
from emstudio.scenarios.scenario import Scenario

FAMILY_TEXTS: dict[str, FamilyText] = {
    "gaussian": GaussianText(),
    "binomial": BinomialText(),
    "gamma": GammaText(),
    "poisson": PoissonText(),
    "exponential": ExponentialText(),
    "student": StudentText(),
    "categorical": CategoricalText(),
    "regression": RegressionText(),
}
TEXTS_BY_KIND: dict[tuple[str, str], FamilyText] = {
    ("censored", "gaussian"): CensoredGaussianText(),
    ("censored", "exponential"): CensoredExponentialText(),
}
"""Where a kind of model changes a family's formulas."""


def family_text_of(scenario: Scenario) -> FamilyText:
    name = scenario.declared.name
    return TEXTS_BY_KIND.get((scenario.blueprint.kind, name)) or FAMILY_TEXTS[name]
