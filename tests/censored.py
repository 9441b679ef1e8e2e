"""Censored and binned data, with its likelihood and one iteration from scipy alone."""

from functools import partial

import numpy as np
from scipy import stats
from scipy.integrate import simpson

FAMILIES = ("gaussian", "exponential")


def components(theta):
    if "rate" in theta:
        return [stats.expon(scale=1 / rate) for rate in theta["rate"]]
    return [stats.norm(*pair) for pair in zip(theta["mean"], theta["sd"], strict=True)]


def chances(low, high, theta):
    """The density of a seen value, or the chance of a span. Shape (rows, K)."""
    a, b = low[:, None], high[:, None]
    if "rate" in theta:
        law, shape = stats.expon, (0, 1 / np.asarray(theta["rate"]))
    else:
        law, shape = stats.norm, (theta["mean"], theta["sd"])
    from_above, from_below = law.sf(a, *shape) - law.sf(b, *shape), law.cdf(b, *shape)
    span = np.where(from_below < 0.5, from_below - law.cdf(a, *shape), from_above)
    return np.where(a == b, law.pdf(a, *shape), span)


def likelihood(low, high, theta):
    return np.log(chances(low, high, theta) @ theta["weight"]).sum()


def moments(law, low, high):
    """The mean and the variance within a span, by integration."""
    if low == high:
        return low, 0
    low, high = max(low, law.ppf(1e-14)), min(high, law.isf(1e-14))
    x = np.linspace(low, high, 4001)
    mass, first, second = (simpson(x**power * law.pdf(x), x=x) for power in range(3))
    return first / mass, second / mass - (first / mass) ** 2


def spans(family, seed, k, rows=60):
    """Seen values, both kinds of limit and bins, all mixed; and a start."""
    rng = np.random.default_rng(seed)
    labels, way = rng.integers(k, size=rows), rng.integers(4, size=rows)
    if family == "gaussian":
        x = rng.normal(4 + 5 * labels, 1.5)
        start = {"mean": rng.uniform(3, 4 * k + 2, k), "sd": rng.uniform(2, 4, k)}
    else:
        x = rng.exponential(2 + 8 * labels)
        start = {"rate": rng.uniform(0.1, 0.6, k)}
    top, bottom = rng.uniform(2, 14, rows).round(1), rng.uniform(0.5, 4, rows).round(1)
    cases = [(way == 0) & (x > top), (way == 1) & (x < bottom), way == 2]
    low = np.select(cases, [top, -np.inf, np.floor(x)], x)
    high = np.select(cases, [np.inf, bottom, np.floor(x) + 1], x)
    return low, high, {"weight": rng.dirichlet(np.full(k, 3)), **start}


def problem(family, seed):
    """Keywords for `fit` with a random choice of pins, and the likelihood."""
    rng, k = np.random.default_rng(seed), 1 + (seed + 1) % 3
    low, high, start = spans(family, seed, k)
    fix = [f"{name}:{j + 1}" for name in start for j in range(k) if rng.random() < seed % 4 / 5]
    options = {"source": low, "upper": high, "family": family, "start": start, "fix": fix}
    return options, partial(likelihood, low, high)


KINDS = {
    f"censored {family} {k}": {"source": low, "upper": high, "family": family, "start": start}
    for family in FAMILIES
    for k in (1, 2)
    for low, high, start in [spans(family, 1, k, 40)]
}
