"""The distributions that a mixture's components can have."""

from typing import Any

from emstudio.models.families.base import Family
from emstudio.models.families.binomial import Binomial
from emstudio.models.families.exponential import Exponential
from emstudio.models.families.gamma import Gamma
from emstudio.models.families.gaussian import Gaussian, TiedGaussian
from emstudio.models.families.poisson import Poisson

FAMILIES: dict[str, Family[Any]] = {
    family.name: family for family in (Gaussian(), Binomial(), Gamma(), Poisson(), Exponential())
}
COVARIANCES = {"full": FAMILIES["gaussian"], "tied": TiedGaussian()}
"""The forms of the Gaussian family."""
