"""Shares that the student gives to the rows of a mixture by hand, in place of the E-step's."""

from collections.abc import Mapping
from types import MappingProxyType

OwnShares = Mapping[int, tuple[float, ...]]
"""By row: a share for each component, adding up to 1. A row that is left out has none yet."""
NO_SHARES: OwnShares = MappingProxyType({})


def wholly(component: int, k: int) -> tuple[float, ...]:
    return tuple(float(j == component) for j in range(k))
