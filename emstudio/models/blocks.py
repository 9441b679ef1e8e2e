"""Sums over many rows, with results that do not depend on the number of threads."""

import numpy as np

from emstudio.models.parameters import Array

BLOCK_ROWS = 65_536
"""Few enough to stay in the cache, and enough that the interpreter's share is small."""
DOT_ROWS = 8192
"""BLAS splits longer sums among its own threads, in an order that varies with their number."""


def weighted_sum(r: Array, x: Array) -> Array:
    """Σ r·x along the last axis."""
    rows = r.shape[-1]
    if rows <= DOT_ROWS:
        return np.vecdot(r, x)
    whole = rows - rows % DOT_ROWS
    pieces = (a[..., :whole].reshape(*a.shape[:-1], -1, DOT_ROWS) for a in (r, x))
    return np.vecdot(*pieces).sum(axis=-1) + np.vecdot(r[..., whole:], x[..., whole:])
