"""A Gaussian or an exponential, given that its value lies in a span. Either end may be infinite.

The arguments broadcast together. The results keep their digits far out in a tail, and in a span
that is narrow beside the distribution.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from emstudio.models.families.gaussian import ROOT_TWO_PI
from emstudio.models.numerics.special import ndtr
from emstudio.models.parameters import Array

FAR, NARROW = 5.0, 0.1
"""In sds. Beyond these the textbook's formulas subtract numbers that are nearly equal."""
FADED = 36.0
"""A density has faded to nothing where its logarithm has fallen by this much."""
NODES, NODE_WEIGHTS = leggauss(32)


class Within(NamedTuple):
    """What is known of a value that lies in a span."""

    log_chance: Array
    """Of lying there at all."""
    mean: Array
    variance: Array


def gaussian_within(low: Array, high: Array, mu: Array, sigma: Array) -> Within:
    low, high, mu, sigma = np.broadcast_arrays(low, high, mu, sigma)
    # Mirror the spans that lie mostly below μ, so that the nearer end always comes first.
    way = np.where(high - mu >= mu - low, 1.0, -1.0)
    near = np.where(way > 0, low, high)
    a, width = (way * (near - mu) / sigma).clip(-1e140, 1e140), (high - low) / sigma
    is_hard = (a > FAR) | (width < NARROW)
    log_chance, beyond, variance = np.empty((3, *a.shape))
    for which, method in ((is_hard, _by_quadrature), (~is_hard, _by_formula)):
        log_chance[which], beyond[which], variance[which] = method(a[which], width[which])
    return Within(log_chance, near + way * sigma * beyond, variance * sigma**2)


def exponential_within(low: Array, high: Array, rate: Array) -> tuple[Array, Array]:
    """ln of the chance, and the mean. It has no memory, so it starts afresh at `low`."""
    low = np.maximum(low, 0)
    w = np.minimum(rate * (high - low), 700)
    waited = np.where(w < 1e-3, w / 2 - w**2 / 12 + w**4 / 720, 1 - w / np.expm1(w))
    return np.log(-np.expm1(-w)) - rate * low, low + waited / rate


def _by_formula(a: Array, width: Array) -> Within:
    """For a standard normal between a and a + width. The mean is measured from a."""
    b = np.minimum(a + width, 40)
    chance = ndtr(-a) - ndtr(-b)
    at_a, at_b = (np.exp(-(end**2) / 2) / (ROOT_TWO_PI * chance) for end in (a, b))
    mean = at_a - at_b
    return Within(np.log(chance), mean - a, 1 + a * at_a - b * at_b - mean**2)


def _by_quadrature(a: Array, width: Array) -> Within:
    """The same, from the density at a + t as a share of that at a: exp(−a·t − t²/2)."""
    length = np.minimum(width, FADED / np.maximum(a, 1))
    t = length[:, None] * (NODES + 1) / 2
    mass = NODE_WEIGHTS * np.exp(-a[:, None] * t - t**2 / 2)
    total = mass.sum(axis=1)
    mean = np.vecdot(mass, t) / total
    variance = np.vecdot(mass, (t - mean[:, None]) ** 2) / total
    return Within(np.log(total * length / (2 * ROOT_TWO_PI)) - a**2 / 2, mean, variance)
