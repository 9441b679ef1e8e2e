"""Parameter values, their ranges, and which of them are pinned."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emstudio.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]
Parameters = Mapping[str, Array]
Slot = tuple[str, int]
"""One value: a parameter's name and a component, counted from 0."""
Pins = frozenset[Slot]

Progress = Callable[[float], None]
"""Told the share of the work that is done. It may raise, to cancel."""

LARGEST = 1e100
"""Numbers between 1/LARGEST and LARGEST can be squared and summed without overflow."""


class Domain(Enum):
    REAL = "a number between -1e100 and 1e100"
    POSITIVE = "above 0 (from 1e-100 to 1e100)"
    NOT_NEGATIVE = "0 or more (up to 1e100)"
    PROBABILITY = "between 0 and 1"
    SIMPLEX = "between 0 and 1, and all must add up to 1"

    def contains(self, values: Array) -> Mask:
        low, high = self.limits
        return (values >= low) & (values <= high)

    @property
    def limits(self) -> tuple[float, float]:
        if self is Domain.REAL:
            return -LARGEST, LARGEST
        if self is Domain.NOT_NEGATIVE:
            return 0.0, LARGEST
        return (1 / LARGEST, LARGEST) if self is Domain.POSITIVE else (0.0, 1.0)


@dataclass(frozen=True)
class ParameterSpec:
    name: str
    domain: Domain
    in_data_units: bool = False
    shared: bool = False
    """All components have the same value."""

    def check(self, values: Array) -> None:
        for index in np.flatnonzero(~self.domain.contains(values)):
            raise InputError(
                f"The {self.name} of component {index + 1} is {values[index]:g}; "
                f"it must be {self.domain.value}."
            )
        if self.domain is Domain.SIMPLEX and abs(values.sum() - 1) > 1e-6:
            raise InputError(f"The {self.name}s add up to {values.sum():.7g}; they must make 1.")
        if self.shared and np.ptp(values):
            raise InputError(f"The {self.name} is shared, so its values must all be the same.")

    def free_count(self, free: Mask) -> int:
        count = int(free.all() if self.shared else free.sum())
        return max(count - 1, 0) if self.domain is Domain.SIMPLEX else count


def quietly(share: float) -> None:
    """Progress that nobody is watching."""


def freeze(values: Mapping[str, ArrayLike]) -> Parameters:
    """A read-only copy, so that no caller can rewrite a run's past."""
    arrays = {name: np.array(value, dtype=np.float64) for name, value in values.items()}
    for array in arrays.values():
        array.flags.writeable = False
    return MappingProxyType(arrays)


def blend(old: Parameters, new: Parameters, share: float) -> Parameters:
    """The point `share` of the way along the straight line from `old` to `new`."""
    if share == 1:
        return new
    return {name: old[name] + share * (new[name] - old[name]) for name in old}


def share_remainder(weights: Array, free: Mask, claims: Array) -> Array:
    """Keep the weights that are not free; split the rest of 1 in proportion to `claims`."""
    total = claims[free].sum()
    if total == 0:
        return weights
    remainder = max(1 - weights[~free].sum(), 0.0)
    return np.where(free, remainder * claims / total, weights)
