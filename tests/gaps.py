"""Mixtures of rows with gaps, a row at a time in plain numpy and scipy."""

import numpy as np
from scipy import stats
from scipy.special import logsumexp, xlogy

from tests import oracles

SIZES = [2, 3, 2, 4]
"""How many symbols each column of the latent classes has."""
FIRSTS = np.cumsum([0, *SIZES[:-1]])


def punched(x, seed, share=0.3):
    """No row loses all its values."""
    rng, x = np.random.default_rng(seed), np.array(x, float)
    lost = rng.random(x.shape) < share
    lost[np.arange(len(x)), rng.integers(x.shape[1], size=len(x))] = False
    x[lost] = np.nan
    return x


def clusters(form, seed, k=2, d=3, rows=90):
    """Keywords for `fit`."""
    x, start = oracles.clusters(seed, k, d, rows, form)
    return {"source": punched(x, seed), "covariance": form, "start": start}


def classes(seed, k=2, rows=120):
    x, start = oracles.symbols(seed, k, SIZES, rows)
    return {"source": punched(x, seed), "family": "categorical", "start": start}


def log_joint(x, theta):
    """ln(weight × the density of what was seen), of shape (rows, K)."""
    seen, joint = ~np.isnan(x), np.tile(np.log(theta["weight"]), (len(x), 1))
    for pattern in np.unique(seen, axis=0):
        rows = (seen == pattern).all(axis=1)
        values = x[rows][:, pattern]
        for j in range(joint.shape[1]):
            if "probability" in theta:
                places = (values - np.nanmin(x, axis=0)[pattern]).astype(int) + FIRSTS[pattern]
                joint[rows, j] += xlogy(1, theta["probability"][j][places]).sum(axis=1)
            else:
                own = theta["mean"][j][pattern], theta["covariance"][j][np.ix_(pattern, pattern)]
                joint[rows, j] += stats.multivariate_normal.logpdf(values, *own)
    return joint


def likelihood(x, theta):
    return logsumexp(log_joint(x, theta), axis=1).sum()


def shares(x, theta):
    joint = log_joint(x, theta)
    return np.exp(joint - logsumexp(joint, axis=1, keepdims=True))


def conditional(row, mean, covariance):
    """The row filled in, and its doubt, by way of the precision matrix."""
    gap, precision = np.isnan(row), np.linalg.inv(covariance)
    filled, doubt = row.copy(), np.zeros_like(covariance)
    doubt[np.ix_(gap, gap)] = within = np.linalg.inv(precision[np.ix_(gap, gap)])
    filled[gap] = mean[gap] - within @ precision[np.ix_(gap, ~gap)] @ (row - mean)[~gap]
    return filled, doubt


def completed(x, theta):
    """Shapes (rows, K, d) and (rows, K, d, d)."""
    gaussians = [*zip(theta["mean"], theta["covariance"], strict=True)]
    each = [[conditional(row, *own) for own in gaussians] for row in x]
    return [np.array([[pair[part] for pair in row] for row in each]) for part in (0, 1)]


def predicted(x, theta):
    """Each value's mean and sd under the mixture."""
    r, (filled, doubt) = shares(x, theta)[..., None], completed(x, theta)
    mean = (r * filled).sum(axis=1)
    square = (r * (filled**2 + np.einsum("ikaa->ika", doubt))).sum(axis=1)
    return mean, np.sqrt((square - mean**2).clip(0))
