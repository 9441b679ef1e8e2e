"""Ways to choose where K components start. Each value `x` stands for `counts` observations."""

from collections.abc import Callable

import numpy as np

from emstudio.models.parameters import Array, Mask


def quantiles(x: Array, counts: Array | None, levels: Array) -> Array:
    """Those that `np.quantile` would give if each value were written out `counts` times."""
    if counts is None:
        return np.quantile(x, levels)
    order = np.argsort(x)
    ends = counts[order].cumsum()
    ranks = levels * (ends[-1] - 1)
    below, above = (
        x[order[np.searchsorted(ends, rounded(ranks), "right")]] for rounded in (np.floor, np.ceil)
    )
    return below + ranks % 1 * (above - below)


def at_quantiles(x: Array, counts: Array | None, k: int, rng: np.random.Generator) -> Array:
    """The middles of K equally full slices of the data."""
    levels = (np.arange(k) + 0.5) / k
    centres = quantiles(x, counts, levels)
    if len(np.unique(centres)) < k:  # ties would start components that can never part
        centres = np.quantile(np.unique(x), levels)
    return centres


def by_kmeans_plus_plus(x: Array, counts: Array | None, k: int, rng: np.random.Generator) -> Array:
    """Observations drawn with odds in proportion to their squared distance from those so far."""
    return _draw_in_turn(x, counts, k, rng, np.square)


def at_random(x: Array, counts: Array | None, k: int, rng: np.random.Generator) -> Array:
    """Observations with different values, drawn with equal odds."""
    return _draw_in_turn(x, counts, k, rng, np.sign)


def _draw_in_turn(
    x: Array,
    counts: Array | None,
    k: int,
    rng: np.random.Generator,
    odds_at: Callable[[Array], Array],
) -> Array:
    centres = [rng.choice(x, p=None if counts is None else counts / counts.sum())]
    nearest = np.full(len(x), np.inf)
    while len(centres) < k:
        nearest = np.minimum(nearest, np.abs(x - centres[-1]))
        odds = odds_at(nearest) * (1 if counts is None else counts)
        total = odds.sum()
        centres.append(rng.choice(x, p=odds / total) if total else rng.uniform(x.min(), x.max()))
    return np.sort(centres)


START_METHODS = {"quantiles": at_quantiles, "kmeans++": by_kmeans_plus_plus, "random": at_random}


def centres_in_space(
    method: str, x: Array, counts: Array | None, k: int, rng: np.random.Generator
) -> Array:
    """The same for rows of several columns, each measured in its own sds.

    In a row that is chosen or compared, a gap stands at its column's mean.
    """
    is_gap = np.isnan(x)
    if is_gap.any():
        x = np.where(is_gap, np.nanmean(x, axis=0), x)
    weights = np.ones(len(x)) if counts is None else counts
    z = (x - x.mean(axis=0)) / x.std(axis=0)
    if method == "quantiles":  # the means of K equally full slices across the longest axis
        axis = np.linalg.eigh(z.T @ z)[1][:, -1]
        order = np.argsort(
            z @ (axis * np.sign(axis[np.abs(axis).round(6).argmax()])), kind="stable"
        )
        ends, cuts = weights[order].cumsum(), np.linspace(0, weights.sum(), k + 1)
        within = (np.diff(ends.clip(*cuts[j : j + 2]), prepend=cuts[j]) for j in range(k))
        return np.array([_mean_of_seen(x[order], is_gap[order], shares) for shares in within])
    rows, nearest = [rng.choice(len(x), p=weights / weights.sum())], np.full(len(x), np.inf)
    while len(rows) < k:
        nearest = np.minimum(nearest, np.square(z - z[rows[-1]]).sum(axis=1))
        odds = weights * (nearest if method == "kmeans++" else np.sign(nearest))
        rows.append(rng.choice(len(x), p=odds / odds.sum() if odds.any() else None))
    return x[sorted(rows, key=lambda row: x[row, 0])]


def _mean_of_seen(x: Array, is_gap: Mask, weights: Array) -> Array:
    """The stand-ins for gaps count only in a column of which these rows show nothing."""
    if not is_gap.any():
        return np.average(x, axis=0, weights=weights)
    seen = weights[:, None] * ~is_gap
    return np.average(x, axis=0, weights=np.where(seen.any(axis=0), seen, weights[:, None]))
