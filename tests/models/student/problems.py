"""Samples with long tails, and their likelihood from scipy."""

from functools import partial

import numpy as np
from scipy import stats


def joint(x, theta):
    """Weight × density, of shape (rows, K)."""
    return theta["weight"] * stats.t.pdf(x[:, None], theta["df"], theta["mean"], theta["scale"])


def likelihood(x, theta):
    return np.log(joint(x, theta).sum(axis=1)).sum()


def long_tails(seed):
    """Keywords for `fit`, with a random start and random pins, and the likelihood."""
    rng, k = np.random.default_rng(seed), 1 + (seed + 1) % 3
    x = rng.standard_t(3, 90) + 7 * rng.integers(k, size=90)
    start = {
        "weight": rng.dirichlet(np.full(k, 5)),
        "mean": 7 * np.arange(k) + rng.normal(0, 2, k),
        "scale": rng.uniform(1, 3, k),
        "df": rng.uniform(2, 9, k),
    }
    slots = [f"{name}:{j + 1}" for name in start for j in range(k)]
    fix = [slot for slot in slots if rng.random() < seed % 4 / 5]
    free = [slot for slot in slots if slot.startswith("df") and slot not in fix]
    options = {"source": x, "family": "student", "start": start, "fix": fix, "free": free}
    return options, partial(likelihood, x)
