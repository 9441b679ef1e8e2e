"""Gaussians on rows with gaps: the density of what was seen, and what belongs in the gaps.

Below, s marks what was seen of a row and g its gaps. Given the rest of the row, they are Gaussian
with mean x̂ = μ_g + Σ_gs·Σ_ss⁻¹·(x_s − μ_s) and covariance V = Σ_gg − Σ_gs·Σ_ss⁻¹·Σ_sg.
The matrices depend only on a row's pattern of gaps, so each is worked out once for its rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from emstudio.errors import InputError
from emstudio.models.numerics import normal
from emstudio.models.numerics.normal import TERMS_AT_ONCE, Scatter, outer
from emstudio.models.parameters import Array, Mask, Rows
from emstudio.models.sample import Sample

MOST_PATTERNS = 50_000
AT_ONCE = 2000
"""As many rows or patterns can each have a matrix without much memory."""
ROWS_IN_A_BATCH = 8192


@dataclass(frozen=True)
class Completed(Scatter):
    """The statistics that the rows are expected to have, gaps and all."""

    doubt: Array
    """Σ r·V, of shape (K, d, d): the part of the scatter that the filled-in rows do not show."""


class _Batch(NamedTuple):
    """Some patterns side by side. One with few rows repeats its last, to be as long as the rest."""

    seen: Mask
    """Shape (patterns, d)."""
    rows: Rows
    """Shape (patterns, length), like `is_first`."""
    is_first: Mask
    """False for the repeats."""
    values: Array
    """Shape (patterns, d, length), with zeros for the gaps."""

    def offsets(self, mean: Array) -> Array:
        """From each mean, with zeros for the gaps. Shape (K, patterns, d, length)."""
        return self.values - (mean[:, None] * self.seen)[..., None]


_BATCHES: WeakKeyDictionary[Sample, list[_Batch]] = WeakKeyDictionary()


def seen_whitening(covariance: Array, seen: Mask) -> tuple[Array, Array]:
    """Like `normal.whitening`, for the seen columns of each pattern.

    A gap becomes an independent column whose density at 0 is 1, so it adds nothing to ℓ.
    """
    return normal.whitening(np.where(outer(seen), covariance, np.eye(seen.shape[1]) / (2 * np.pi)))


def conditioning(covariance: Array, seen: Mask) -> tuple[Array, Array]:
    """By pattern: the matrix from the seen offsets to all the expected ones, and V."""
    kept, gaps = np.eye(seen.shape[1]) * seen[:, :, None], outer(~seen)
    if _is_diagonal(covariance):
        return kept, covariance * gaps
    whiten = seen_whitening(covariance, seen)[0] * seen[:, None, :]
    fill = np.where(seen[:, :, None], kept, covariance @ np.swapaxes(whiten, -1, -2) @ whiten)
    return fill, normal.symmetric(covariance - fill @ covariance) * gaps


def complete(values: Array, mean: Array, covariance: Array) -> tuple[Array, Array]:
    """The rows as each Gaussian fills them in, (K, rows, d), and their V, (K, rows, d, d)."""
    seen, which = patterns_of(values)
    fill, doubt = conditioning(covariance[:, None], seen)
    offsets = np.where(seen[which], values - mean[:, None], 0)
    expected = mean[:, None] + (fill[..., which, :, :] @ offsets[..., None])[..., 0]
    return np.where(seen[which], values, expected), doubt[:, which]


def predicted(values: Array, r: Array, mean: Array, covariance: Array) -> tuple[Array, Array]:
    """Each value's mean and variance, where the Gaussians have the shares `r` of its row.

    `r` has shape (K, rows), and the results that of `values`. What was seen has no variance.
    """
    expected, variance = values.copy(), np.zeros(values.shape)
    rows = np.flatnonzero(np.isnan(values).any(axis=1))
    for some in (rows[at : at + AT_ONCE] for at in range(0, len(rows), AT_ONCE)):
        (own, doubt), shares = complete(values[some], mean, covariance), r[:, some, None]
        middle, is_gap = (shares * own).sum(axis=0), np.isnan(values[some])
        spreads = np.diagonal(doubt, axis1=2, axis2=3).clip(0) + (own - middle) ** 2
        expected[some] = np.where(is_gap, middle, values[some])
        variance[some] = (shares * spreads).sum(axis=0) * is_gap
    return expected, variance


def log_density(sample: Sample, mean: Array, covariance: Array) -> Array:
    """The logarithm of the density of what was seen of each row, of shape (K, rows)."""
    if _is_diagonal(covariance):
        return _of_independent_columns(sample, mean, np.diagonal(covariance, axis1=1, axis2=2))
    result = np.empty((len(mean), len(sample)))
    for batch in _batches(sample):
        step = max(TERMS_AT_ONCE // (batch.values.size + batch.seen.size * sample.width), 1)
        for some in (slice(first, first + step) for first in range(0, len(mean), step)):
            whiten, peak = seen_whitening(covariance[some, None], batch.seen)
            z = whiten @ batch.offsets(mean[some])
            result[some, batch.rows] = peak[..., None] - np.einsum("kpdi,kpdi->kpi", z, z) / 2
    return result


def _of_independent_columns(sample: Sample, mean: Array, variance: Array) -> Array:
    """The same with no matrices, so that the number of patterns does not matter."""
    result = np.zeros((len(mean), len(sample)))
    for x, mu, v in zip(sample.values.T, mean.T[..., None], variance.T[..., None], strict=True):
        terms = (x - mu) ** 2 / (2 * v) + (np.log(v) + normal.LOG_TWO_PI) / 2
        np.subtract(result, terms, out=result, where=~np.isnan(x))
    return result


def expected_scatter(sample: Sample, r: Array, mean: Array, covariance: Array) -> Completed:
    """Each Gaussian fills in the rows in its own way, and counts them by `r`, (K, rows)."""
    parts = []
    for batch in _batches(sample):
        fill, doubt = conditioning(covariance[:, None], batch.seen)
        expected = mean[:, None, :, None] + fill @ batch.offsets(mean)
        filled = np.where(batch.seen[..., None], batch.values, expected).swapaxes(1, 2)
        shares = r[:, batch.rows] * batch.is_first
        sums = normal.joined(
            normal.weighted_scatter(x.reshape(sample.width, -1), own.reshape(1, -1))
            for x, own in zip(filled, shares, strict=True)
        )
        held = shares.sum(axis=2) * (sums.count > 0)[:, None]
        added = np.einsum("kp,kpab->kab", held, doubt)
        parts.append(Completed(sums.count, sums.mean, sums.scatter + added, added))
    return parts[0] if len(parts) == 1 else with_doubt_pooled(parts)


def with_doubt_pooled(parts: Sequence[Scatter]) -> Completed:
    """The statistics of several sets of rows together, of which some may have had no gaps."""
    sums = normal.pooled(parts)
    doubts = (part.doubt for part in parts if isinstance(part, Completed))
    return Completed(sums.count, sums.mean, sums.scatter, sum(doubts, np.zeros_like(sums.scatter)))


def patterns_of(values: Array) -> tuple[Mask, Rows]:
    """What is seen in each different pattern of gaps, (patterns, d), and each row's pattern."""
    seen = ~np.isnan(values)
    codes = seen @ (1 << np.arange(seen.shape[1]))
    _, firsts, which = np.unique(codes, return_index=True, return_inverse=True)
    return seen[firsts], which


def require_few(patterns: Mask) -> None:
    if len(patterns) > MOST_PATTERNS:
        raise InputError(f"There are over {MOST_PATTERNS:,} patterns of gaps. Take fewer columns.")


def require_every_pair(patterns: Mask, names: Sequence[str]) -> None:
    """A tilted ellipse has a value for each pair of columns, so each must be seen together."""
    together = patterns.T @ patterns
    if not together.all():
        a, b = np.argwhere(~together)[0]
        raise InputError(
            f"No row has both {names[a]} and {names[b]}, so the data cannot tell how they go "
            "together. Take a diagonal covariance, or leave one of them out."
        )


def _is_diagonal(covariance: Array) -> bool:
    return not covariance[..., ~np.eye(covariance.shape[-1], dtype=bool)].any()


def _batches(sample: Sample) -> list[_Batch]:
    if sample not in _BATCHES:
        _BATCHES[sample] = [*_batched(sample.values)]
    return _BATCHES[sample]


def _batched(values: Array) -> Iterator[_Batch]:
    """Patterns that have about as many rows go together, so that few rows are repeated."""
    seen, which = patterns_of(values)
    order, sizes = np.argsort(which, kind="stable"), np.bincount(which)
    firsts, waiting = sizes.cumsum() - sizes, np.argsort(-sizes, kind="stable")
    while len(waiting):
        longest = sizes[waiting[0]]
        some = waiting[: np.clip(ROWS_IN_A_BATCH // longest, 1, AT_ONCE // 4)]
        repeats = (longest - sizes[some]).cumsum()
        some = some[repeats <= sizes[some].cumsum() + AT_ONCE // 4]
        waiting = waiting[len(some) :]
        for first in range(0, longest, ROWS_IN_A_BATCH):
            along = np.arange(first, min(first + ROWS_IN_A_BATCH, longest))
            rows = order[firsts[some, None] + np.minimum(along, sizes[some, None] - 1)]
            filled = np.ascontiguousarray(np.nan_to_num(values[rows]).swapaxes(1, 2))
            yield _Batch(seen[some], rows, along < sizes[some, None], filled)
