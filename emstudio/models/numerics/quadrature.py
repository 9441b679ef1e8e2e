"""A few weighted points that stand for all the values in a bin: a Gauss rule for the data."""

from dataclasses import dataclass

import numpy as np

from emstudio.models.parameters import Array, Mask, Rows

POINTS = 4
"""In each bin. They have its first 2 × POINTS moments."""
LEAST_PIVOT = 1e-10
"""Under this, a bin's values crowd onto too few places for so many points to be found."""
LEAST_ULPS = 1e9
"""In a narrower bin, rounding would shift the points too far."""
VALUES_AT_ONCE = 32_768


@dataclass(frozen=True, eq=False)
class Bins:
    """Runs of sorted values. Each array has a first axis for the bin."""

    first: Rows
    size: Rows
    """Where its values begin, and how many they are."""
    count: Array
    """How many observations it holds."""
    probes: Array
    """Shape (bins, 3): its lowest value, its middle and its highest value."""
    points: Array
    weights: Array
    """Each of shape (bins, POINTS)."""
    has_rule: Mask


def condensed(values: Array, counts: Array | None, first: Rows) -> Bins:
    """`values` are sorted, and `first` says where each bin begins."""
    size = np.diff(first, append=len(values))
    low, high = values[first], values[first + size - 1]
    half = high / 2 - low / 2
    middle = low + half
    has_rule = (size > 2 * POINTS) & (half > LEAST_ULPS * np.spacing(np.maximum(-low, high)))
    moments = _moments(values, counts, first, size, middle, 1 / np.where(has_rule, half, np.inf))
    count = moments[0]
    with np.errstate(all="ignore"):
        diagonal, beside = _recurrence(moments / count)
    has_rule &= (np.cumprod(beside, axis=0) > LEAST_PIVOT).all(axis=0)
    # The points are the eigenvalues of the recurrence's matrix (Golub and Welsch).
    matrix, along = np.zeros((len(first), POINTS, POINTS)), np.arange(POINTS)
    matrix[:, along, along] = np.where(has_rule, diagonal, 0).T
    matrix[:, along[1:], along[:-1]] = np.sqrt(np.where(has_rule, beside, 0)).T
    places, vectors = np.linalg.eigh(matrix)
    points = middle[:, None] + half[:, None] * places.clip(-1, 1)
    weights = count[:, None] * vectors[:, 0] ** 2
    return Bins(first, size, count, np.column_stack([low, middle, high]), points, weights, has_rule)


def _moments(
    values: Array, counts: Array | None, first: Rows, size: Rows, middle: Array, scale: Array
) -> Array:
    """Σ count × tʲ, of shape (2 × POINTS, bins), where t runs from −1 to 1 across each bin."""
    moments = np.empty((2 * POINTS, len(first)))
    cuts = np.flatnonzero(np.diff(first // VALUES_AT_ONCE)) + 1  # to stay in the cache
    for some in np.split(np.arange(len(first)), cuts):
        rows = slice(first[some[0]], first[some[-1]] + size[some[-1]])
        t = values[rows] - np.repeat(middle[some], size[some])
        t *= np.repeat(scale[some], size[some])
        term = np.ones(len(t)) if counts is None else counts[rows].copy()
        for power in range(2 * POINTS):
            moments[power, some] = np.add.reduceat(term, first[some] - rows.start)
            term *= t
    return moments


def _recurrence(moments: Array) -> tuple[Array, Array]:
    """α and β in pₖ₊₁ = (t − αₖ)·pₖ − βₖ·pₖ₋₁, for the orthogonal polynomials of each bin.

    This is Chebyshev's algorithm. Their shapes are (POINTS, bins) and (POINTS − 1, bins).
    """
    alpha, beta = [moments[1]], [moments[0]]
    earlier, last = np.zeros_like(moments), moments
    for k in range(1, POINTS):
        following = np.roll(last, -1, axis=0) - alpha[-1] * last - beta[-1] * earlier
        alpha.append(following[k + 1] / following[k] - last[k] / last[k - 1])
        beta.append(following[k] / last[k - 1])
        earlier, last = last, following
    return np.array(alpha), np.array(beta[1:])
