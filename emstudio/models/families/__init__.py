"""The distributions that the components of a one-column mixture can have."""

from typing import Any

from emstudio.models.families.base import ColumnFamily
from emstudio.models.families.binomial import Binomial
from emstudio.models.families.exponential import Exponential
from emstudio.models.families.gamma import Gamma
from emstudio.models.families.gaussian import Gaussian, TiedGaussian
from emstudio.models.families.poisson import Poisson

FAMILIES: dict[str, ColumnFamily[Any]] = {
    family.name: family for family in (Gaussian(), Binomial(), Gamma(), Poisson(), Exponential())
}
TIED_GAUSSIAN = TiedGaussian()
