"""The registry of distributions that a mixture's components, or a chain's states, can have."""

from typing import Any

from emstudio.models.families.base import ColumnFamily, Family
from emstudio.models.families.binomial import Binomial
from emstudio.models.families.categorical import Categorical
from emstudio.models.families.exponential import Exponential
from emstudio.models.families.gamma import Gamma
from emstudio.models.families.gaussian import Gaussian
from emstudio.models.families.multivariate import MultivariateGaussian
from emstudio.models.families.poisson import Poisson

FAMILIES: tuple[type[Family[Any]], ...] = (
    Gaussian,
    MultivariateGaussian,
    Binomial,
    Gamma,
    Poisson,
    Exponential,
    Categorical,
)

COLUMN_FAMILIES: dict[str, ColumnFamily[Any]] = {
    family.name: family() for family in FAMILIES if issubclass(family, ColumnFamily)
}
"""Those for one column of numbers, with their usual settings."""
