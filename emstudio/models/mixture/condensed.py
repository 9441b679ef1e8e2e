"""A long column in a few thousand weighted points, so that a step need not read every row.

Where the responsibilities change smoothly across a bin, its points give the same sums as its rows.
That is checked for each bin at each step. docs/mathematics.md has the bound.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from emstudio.models.families.base import ColumnFamily, Family
from emstudio.models.numerics.quadrature import Bins, condensed
from emstudio.models.parameters import Array, Mask, Rows
from emstudio.models.sample import Sample

FEWEST_ROWS = 30_000
"""Fewer are read about as quickly as their bins are checked."""
CUTS, SPLIT = 512, 8
"""The coarse bins are cut by rank and by width, this often each. The fine ones split those."""
FEW_VALUES = 64
"""A bin with no more than these is read, and not split."""
TOLERANCE = 1e-16
"""The most that one bin may add to the error of a component's sums, as a share of those."""
CLOSEST_TO_THE_END = 0.025
"""A bin's half-width over its distance from the end of the family's range, where ln x breaks."""

LogJoint = Callable[[Sample], Array]
"""ln(weight × density), of shape (K, rows)."""


class Tallied:
    """Whole numbers, with equal rows counted. It is exact."""

    def __init__(self, rows: Sample) -> None:
        self.outline = rows.tabled()

    def stand_in(self, log_joint: LogJoint) -> Sample | None:
        return self.outline


class Binned:
    """Measurements in coarse bins, with finer bins and then the rows to fall back on."""

    def __init__(self, rows: Sample, lowest: float) -> None:
        self._values, self._counts = rows.in_order
        self._lowest = lowest
        self._coarse = self._bins(self._coarse_cuts())
        self._coarse_probes = Sample(self._coarse.probes.T.ravel())

    @cached_property
    def outline(self) -> Sample:
        """Good enough to draw a start from."""
        bins = self._coarse
        return self._gathered([(bins, bins.has_rule)], [(bins, ~bins.has_rule)])

    def stand_in(self, log_joint: LogJoint) -> Sample | None:
        """Weighted points whose sums are those of the rows. None if that would save little."""
        coarse = self._coarse
        with np.errstate(all="ignore"):
            errors, held = _errors(coarse.count, log_joint(self._coarse_probes))
            allowed = TOLERANCE * held[:, None]
            is_smooth = coarse.has_rule & (errors <= allowed).all(axis=0)
            if (is_smooth == coarse.has_rule).all() and not self._has_large_unruled:
                return self.outline
            is_split = ~is_smooth & (coarse.size > FEW_VALUES)
            kept, read = [(coarse, is_smooth)], [(coarse, ~is_smooth & ~is_split)]
            if is_split.any():
                fine, parents = self._fine
                wanted, is_fine_enough = is_split[parents], fine.has_rule.copy()
                probes = Sample(fine.probes[wanted].T.ravel())
                errors, _ = _errors(fine.count[wanted], log_joint(probes))
                is_fine_enough[wanted] &= (errors <= allowed).all(axis=0)
                kept.append((fine, wanted & is_fine_enough))
                read.append((fine, wanted & ~is_fine_enough))
        if sum(bins.size[which].sum() for bins, which in read) > len(self._values) / 2:
            return None
        return self._gathered(kept, read)

    @cached_property
    def _has_large_unruled(self) -> bool:
        return bool((self._coarse.size[~self._coarse.has_rule] > FEW_VALUES).any())

    @cached_property
    def _fine(self) -> tuple[Bins, Rows]:
        """With the coarse bin that each lies in."""
        low, _, high = self._coarse.probes.T
        edges = low[:, None] + np.outer(high - low, np.arange(1, SPLIT) / SPLIT)
        first = np.union1d(self._coarse.first, np.searchsorted(self._values, edges))
        return self._bins(first), np.searchsorted(self._coarse.first, first, "right") - 1

    def _coarse_cuts(self) -> Rows:
        values = self._values
        edges = [np.linspace(values[0], values[-1], CUTS, endpoint=False)]
        if np.isfinite(self._lowest):
            above = values[np.searchsorted(values, self._lowest, "right") :] - self._lowest
            edges.append(self._lowest + np.geomspace(above[0], above[-1], CUTS, endpoint=False))
        by_rank = np.arange(CUTS) * len(values) // CUTS
        return np.union1d(by_rank, np.searchsorted(values, edges).clip(max=len(values) - 1))

    def _bins(self, first: Rows) -> Bins:
        bins = condensed(self._values, self._counts, first)
        low, middle, _ = bins.probes.T
        bins.has_rule[middle - low > CLOSEST_TO_THE_END * (low - self._lowest)] = False
        return bins

    def _gathered(self, kept: list[tuple[Bins, Mask]], read: list[tuple[Bins, Mask]]) -> Sample:
        """The points of some bins, and the values of others."""
        first = np.concatenate([bins.first[which] for bins, which in read])
        size = np.concatenate([bins.size[which] for bins, which in read])
        rows = np.arange(size.sum()) + np.repeat(first - (size.cumsum() - size), size)
        values = [bins.points[which].ravel() for bins, which in kept]
        weights = [bins.weights[which].ravel() for bins, which in kept]
        counts = np.ones(len(rows)) if self._counts is None else self._counts[rows]
        points = np.concatenate([*values, self._values[rows]])
        return Sample(points, {"counts": np.concatenate([*weights, counts])})


Condensed = Tallied | Binned
_made: WeakKeyDictionary[Sample, dict[float | None, Condensed]] = WeakKeyDictionary()


def condensed_for(family: Family[Any], rows: Sample) -> Condensed | None:
    """None for rows that must all be read. Every model of the same rows shares the one result."""
    if len(rows) < FEWEST_ROWS or not isinstance(family, ColumnFamily):
        return None
    if family.hides_more or rows.labels is not None or rows.ends is not None:
        return None
    made, key = _made.setdefault(rows, {}), None if family.whole_numbers else family.lowest
    if key not in made:
        made[key] = Tallied(rows) if key is None else Binned(rows, key)
    return made[key]


def _errors(count: Array, log_joint: Array) -> tuple[Array, Array]:
    """Bounds on what each bin's points get wrong in Σ r, of shape (K, bins), and a rough Σ r.

    `log_joint` is at the bins' low ends, then at their middles, then at their high ends.
    """
    joint = log_joint.reshape(len(log_joint), 3, -1).clip(min=-1e300)
    likeliest = joint[joint[:, 1].argmax(axis=0), :, np.arange(len(count))].T
    low, middle, high = (joint - likeliest).swapaxes(0, 1)
    bend = abs(low + high - 2 * middle) / 2
    change = abs(high - low) + 4 * np.sqrt(bend)
    largest_share = np.exp((np.maximum(np.maximum(low, high), middle) + bend).clip(max=0))
    roughness = np.square(np.square(np.square((change / 8).clip(max=1))))
    return count * largest_share * roughness, np.exp(middle) @ count
