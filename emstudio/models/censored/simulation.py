"""Hiding simulated values in the way that a sample's own were hidden."""

import numpy as np

from emstudio.models.parameters import Array, Mask
from emstudio.models.sample import Sample


def hidden_like(x: Array, like: Sample, rng: np.random.Generator) -> Sample:
    """As large a share is put into the same bins. The others meet limits such as it had."""
    rows = like.observed
    assert rows.ends is not None
    (low, high), counts = rows.ends.T, rows.row_counts()
    is_seen, is_bin = low == high, (low < high) & np.isfinite(high - low)
    top = _limits(rows.values, high == np.inf, counts, len(x), rng)
    bottom = -_limits(-rows.values, low == -np.inf, counts, len(x), rng)
    new_low = np.where(x > top, top, np.where(x < bottom, -np.inf, x))
    new_high = np.where(x > top, np.inf, np.where(x < bottom, bottom, x))
    if is_bin.any():
        edges = np.union1d(rows.ends[~is_seen], [-np.inf, np.inf])
        binned = rng.random(len(x)) < counts[is_bin].sum() / counts[is_bin | is_seen].sum()
        at = np.searchsorted(edges, x[binned])
        new_low[binned], new_high[binned] = edges[at - 1], edges[at]
    return Sample.between(new_low, new_high)


def _limits(x: Array, is_limit: Mask, counts: Array, n: int, rng: np.random.Generator) -> Array:
    """n upper limits, by the Kaplan–Meier estimate of when watching stopped. ∞ is for never."""
    order = np.lexsort((is_limit, x))
    still_watched = counts[order][::-1].cumsum()[::-1]
    stopped_by = 1 - np.cumprod(1 - (counts * is_limit)[order] / still_watched)
    return np.append(x[order], np.inf)[np.searchsorted(stopped_by, rng.random(n), "right")]
