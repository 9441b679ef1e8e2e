"""Mixtures of regression lines in plain numpy and scipy. A table's first column is y."""

import numpy as np
from scipy import stats
from scipy.special import logsumexp


def problem(seed, k, predictors, rows, tied=False):
    """A table, and a start near the parameters that made it."""
    rng = np.random.default_rng(seed)
    x = rng.normal(3, 2, (rows, predictors)) @ np.triu(np.ones((predictors, predictors)))
    beta = rng.normal(0, 2, (k, 1 + predictors))
    y = (design(x) * beta[rng.integers(k, size=rows)]).sum(axis=1) + rng.normal(0, 1, rows)
    start = {
        "weight": rng.dirichlet(np.full(k, 5)),
        "coefficient": beta + rng.normal(0, 0.2, beta.shape),
        "sd": np.full(k, 2.0) if tied else rng.uniform(1.5, 3, k),
    }
    return np.column_stack([y, x]), start


def options(table, start, **more):
    given = {"source": table[:, 0], "predictor": table[:, 1:], "start": start}
    return {"family": "regression", **given, **more}


def design(x):
    return np.column_stack([np.ones(len(x)), x])


def residuals(table, theta):
    """Of shape (rows, K)."""
    return table[:, :1] - design(table[:, 1:]) @ np.transpose(theta["coefficient"])


def log_joint(table, theta):
    return stats.norm.logpdf(residuals(table, theta), 0, theta["sd"]) + np.log(theta["weight"])


def likelihood(table, theta):
    return logsumexp(log_joint(table, theta), axis=1).sum()
