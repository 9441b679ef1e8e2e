"""A Gaussian or an exponential, given that its value lies in a span. Either end may be infinite.

The arguments broadcast together. The results keep their digits far out in a tail, and in a span
that is narrow beside the distribution.
"""

from functools import partial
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
FEW_NODES, MANY_NODES = leggauss(6), leggauss(24)
"""Few will do where the density changes little across the span."""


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
    is_gentle = is_hard & (width < 1 / np.maximum(a, 1))
    methods = (
        (~is_hard, _by_formula),
        (is_gentle, partial(_by_quadrature, *FEW_NODES)),
        (is_hard & ~is_gentle, partial(_by_quadrature, *MANY_NODES)),
    )
    log_chance, beyond, variance = np.empty((3, *a.shape))
    for which, method in methods:
        if which.any():
            log_chance[which], beyond[which], variance[which] = method(a[which], width[which])
    # Where the nearer end is far from μ, measuring from that end would lose the mean's digits.
    mean = np.where(
        a < -FAR, mu + way * sigma * (a.clip(-40) + beyond), near + way * sigma * beyond
    )
    return Within(log_chance, mean, variance * sigma**2)


def exponential_within(low: Array, high: Array, rate: Array) -> Within:
    """It has no memory, so it starts afresh at `low`. `w` is the span's width in mean waits."""
    low = np.maximum(low, 0)
    w = (rate * (high - low)).clip(1e-300, 700)
    is_narrow, lost = w < 0.01, w / np.expm1(w)
    waited = np.where(is_narrow, w / 2 - w**2 / 12 + w**4 / 720, 1 - lost)
    spread = np.where(is_narrow, w**2 / 12 - w**4 / 240, 1 - lost * (lost + w))
    return Within(np.log(-np.expm1(-w)) - rate * low, low + waited / rate, spread / rate / rate)


def _by_formula(a: Array, width: Array) -> Within:
    """For a standard normal between a and a + width. The mean is from a, or from −40 if higher."""
    a, b = a.clip(-40), np.minimum(a + width, 40)
    chance = ndtr(-a) - ndtr(-b)
    at_a, at_b = (np.exp(-(end**2) / 2) / (ROOT_TWO_PI * chance) for end in (a, b))
    mean = at_a - at_b
    return Within(np.log(chance), mean - a, 1 + a * at_a - b * at_b - mean**2)


def _by_quadrature(nodes: Array, weights: Array, a: Array, width: Array) -> Within:
    """The same, from the density at a + t as a share of that at a: exp(−a·t − t²/2)."""
    length = np.minimum(width, FADED / np.maximum(a, 1))
    t = length[:, None] * (nodes + 1) / 2
    mass = weights * np.exp(-a[:, None] * t - t**2 / 2)
    total = mass.sum(axis=1)
    mean = np.vecdot(mass, t) / total
    variance = np.vecdot(mass, (t - mean[:, None]) ** 2) / total
    return Within(np.log(total * length / (2 * ROOT_TWO_PI)) - a**2 / 2, mean, variance)
