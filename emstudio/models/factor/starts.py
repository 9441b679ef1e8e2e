"""The usual start for factors: loadings of shape (d, K) and noises of shape (d,)."""

import numpy as np

from emstudio.models.numerics.normal import outer
from emstudio.models.parameters import Array

CRAWLING = 2e-3
"""With one noise that is a smaller share of the largest variance, EM takes thousands of steps."""
LEAST_SHARE = 1e-4
"""Of its column's variance, about the least that a noise starts at."""
LEAST_SIGNAL = 0.05
"""As a share of the noise. A factor that started with no loadings would never get any."""


def usual_start(covariance: Array, k: int, one_noise: bool) -> tuple[Array, Array]:
    """Return loadings and noises for data with this covariance, of shape (d, d)."""
    variances, d = np.diagonal(covariance), len(covariance)
    if not one_noise:
        # Jöreskog's guess at a noise is most of what the other columns leave unexplained.
        correlation = covariance / outer(np.sqrt(variances))
        unexplained = variances / np.diagonal(np.linalg.inv(correlation + LEAST_SHARE * np.eye(d)))
        noise = (1 - k / (2 * d)) * unexplained
        return _best_loadings(covariance, noise, k, LEAST_SIGNAL), noise
    sizes = np.linalg.eigvalsh(covariance)
    if (best := sizes[:-k].mean()) < CRAWLING * sizes[-1]:
        noise = np.full(d, best)  # the peak itself (Tipping and Bishop)
        return _best_loadings(covariance, noise, k, 0), noise
    # There is one peak, so the start may as well leave EM something to show. The first factor is
    # level. The others swing fast across the columns, so that they differ in the first picture.
    pattern = np.cos(np.outer(np.arange(d) + 0.25, -np.arange(k) % d) * np.pi / d)
    return from_pattern(pattern, variances)


def from_pattern(pattern: Array, variances: Array) -> tuple[Array, Array]:
    """A start that gives about half of each variance to the factors, and half to the noise."""
    return pattern * np.sqrt(variances / (2 * pattern.shape[1]))[:, None], variances / 2


def _best_loadings(covariance: Array, noise: Array, k: int, least: float) -> Array:
    """Given the noises: the first principal axes, once each column is measured in its noise."""
    root = np.sqrt(noise)
    sizes, axes = np.linalg.eigh(covariance / outer(root))
    sizes, axes = sizes[::-1][:k], axes[:, ::-1][:, :k]
    signs = np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(k)])
    return np.asarray(root[:, None] * axes * signs * np.sqrt(np.maximum(sizes - 1, least)))
