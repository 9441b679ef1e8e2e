"""Hiding simulated values in the way that a sample's own were hidden."""

import numpy as np

from emstudio.models.censored.families import ends_of
from emstudio.models.parameters import Array, Mask
from emstudio.models.sample import Sample


def hidden_like(x: Array, like: Sample, lowest: float, rng: np.random.Generator) -> Sample:
    """The values meet limits such as it had. Of those that pass, as large a share is binned."""
    rows = like.observed
    (low, high), counts = ends_of(rows), rows.row_counts()
    is_seen, is_bin = low == high, (low < high) & np.isfinite(high - low)
    top = _limits(rows.values, high == np.inf, counts, len(x), rng)
    bottom = -_limits(-rows.values, low == -np.inf, counts, len(x), rng)
    new_low = np.where(x > top, top, np.where(x < bottom, -np.inf, x))
    new_high = np.where(x > top, np.inf, np.where(x < bottom, bottom, x))
    if is_bin.any():
        share = counts[is_bin].sum() / counts[is_bin | is_seen].sum()
        binned = (new_low == new_high) & (rng.random(len(x)) < share)
        bin_low, new_high[binned] = _bins(x[binned], rows[np.flatnonzero(is_bin)], rng)
        new_low[binned] = np.maximum(bin_low, lowest)
    return Sample.between(new_low, new_high)


def _bins(x: Array, bins: Sample, rng: np.random.Generator) -> tuple[Array, Array]:
    """The same bins. If they overlap, as visits to a clinic do, then spans of the same widths."""
    (low, high), counts = ends_of(bins), bins.row_counts()
    edges = np.unique(np.concatenate([low, high, [-np.inf, np.inf]]))
    if (np.searchsorted(edges, high) - np.searchsorted(edges, low) == 1).all():
        at = np.searchsorted(edges, x)
        return edges[at - 1], edges[at]
    widths = rng.choice(high - low, len(x), p=counts / counts.sum())
    start = x - widths * rng.random(len(x))
    return start, start + widths


def _limits(x: Array, is_limit: Mask, counts: Array, n: int, rng: np.random.Generator) -> Array:
    """n upper limits, by the Kaplan–Meier estimate of when watching stopped. ∞ is for never."""
    order = np.lexsort((is_limit, x))
    still_watched = counts[order][::-1].cumsum()[::-1]
    stopped_by = 1 - np.cumprod(1 - (counts * is_limit)[order] / still_watched)
    return np.append(x[order], np.inf)[np.searchsorted(stopped_by, rng.random(n), "right")]
