"""Weighted means and scatter that lose no digits, however far the data lies from zero."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from emstudio.models.numerics.blocks import weighted_sum
from emstudio.models.parameters import Array

Distance = Callable[[Array, Array], Array]
"""A Bregman divergence D(x, centre), such as the squared difference. For these,
Σ r·D(x, c) = Σ r·D(x, mean) + (Σ r)·D(mean, c), which lets blocks of rows be pooled."""

NEGLIGIBLE = 1e-150
"""A total responsibility below this counts as none: its products would underflow."""


@dataclass(frozen=True)
class Moments:
    """Each field has shape (K,)."""

    count: Array
    """Σ r"""
    mean: Array
    """Σ r·x / Σ r"""
    scatter: Array
    """Σ r·D(x, mean)"""

    def scatter_about(self, centre: Array, distance: Distance) -> Array:
        return self.scatter + self.count * distance(self.mean, centre)


def weighted_moments(x: Array, r: Array, distance: Distance) -> Moments:
    """`x` has shape (rows,) or (K, rows), and `r` has shape (K, rows)."""
    count = r.sum(axis=1)
    held = count > NEGLIGIBLE
    divisor = np.where(held, count, 1.0)
    mean = np.where(held, weighted_sum(r, x) / divisor, x[..., 0])
    scatter = weighted_sum(r, distance(x, mean[:, None]))
    if (scatter < count * distance(1.01 * mean, mean)).any():
        # The values share their leading digits, so win back what rounding took from the mean.
        mean += weighted_sum(r, x - mean[:, None]) / divisor
        scatter = weighted_sum(r, distance(x, mean[:, None]))
    return Moments(count * held, mean, scatter * held)


def pool_moments(parts: Sequence[Moments], distance: Distance) -> Moments:
    between = weighted_moments(
        np.stack([part.mean for part in parts], axis=1),
        np.stack([part.count for part in parts], axis=1),
        distance,
    )
    within = np.sum([part.scatter for part in parts], axis=0)
    return Moments(between.count, between.mean, between.scatter + within)
