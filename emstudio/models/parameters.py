"""Parameter values, their ranges, and which of them are pinned."""

from collections.abc import Callable, Mapping
from enum import Enum
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]
Parameters = Mapping[str, Array]
Slot = tuple[str, int]
"""One value: a parameter's name, and its place in the flattened array."""
Pins = frozenset[tuple[str, int]]
"""Each holds all that one component has of a parameter. Components count from 0."""

Progress = Callable[[float], None]
"""Told the share of the work that is done. It may raise, to cancel."""

LARGEST = 1e100
"""Numbers between 1/LARGEST and LARGEST can be squared and summed without overflow."""


class Domain(Enum):
    """The range of a parameter, in the words that a refusal uses."""

    REAL = "a number between -1e100 and 1e100"
    POSITIVE = "above 0 (from 1e-100 to 1e100)"
    NOT_NEGATIVE = "0 or more (up to 1e100)"
    PROBABILITY = "between 0 and 1"
    SIMPLEX = "between 0 and 1, and all must add up to 1"
    COVARIANCE = "symmetric and positive definite"

    def contains(self, values: Array) -> Mask:
        low, high = self.limits
        return (values >= low) & (values <= high)

    @property
    def limits(self) -> tuple[float, float]:
        if self in (Domain.REAL, Domain.COVARIANCE):
            return -LARGEST, LARGEST
        if self is Domain.NOT_NEGATIVE:
            return 0.0, LARGEST
        return (1 / LARGEST, LARGEST) if self is Domain.POSITIVE else (0.0, 1.0)


def quietly(share: float) -> None:
    """Progress that nobody is watching."""


def freeze(values: Mapping[str, ArrayLike]) -> Parameters:
    """A read-only copy, so that no caller can rewrite a run's past."""
    arrays = {name: np.array(value, dtype=np.float64) for name, value in values.items()}
    for array in arrays.values():
        array.flags.writeable = False
    return MappingProxyType(arrays)


def value_at(theta: Parameters, slot: Slot) -> float:
    return float(theta[slot[0]].flat[slot[1]])


def blend(old: Parameters, new: Parameters, share: float) -> Parameters:
    """The point `share` of the way along the straight line from `old` to `new`."""
    if share == 1:
        return new
    return {name: old[name] + share * (new[name] - old[name]) for name in old}


def sum_x_log_y(x: Array, y: Array) -> float:
    """Σ x·ln y, where 0·ln 0 = 0."""
    with np.errstate(divide="ignore"):
        return float((x * np.log(np.where(x > 0, y, 1.0))).sum())


def share_remainder(weights: Array, free: Mask, claims: Array) -> Array:
    """Keep the weights that are not free; split the rest of 1 in proportion to `claims`."""
    total = claims[free].sum()
    if total == 0:
        return weights
    remainder = max(1 - weights[~free].sum(), 0.0)
    return np.where(free, remainder * claims / total, weights)


def kept_possible(chances: Array, claims: Array) -> Array:
    """Rounding must not make impossible what the E-step has given a share."""
    return np.where(claims > 0, np.maximum(chances, np.finfo(float).tiny), chances)
