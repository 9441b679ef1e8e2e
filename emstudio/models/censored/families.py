"""Gaussians and exponentials for a sample with `ends`. Their M-steps are the plain ones.

A row whose ends differ has the chance of its span in place of a density, and the E-step puts its
expected value in place of the value.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from emstudio.errors import InputError
from emstudio.models.blueprint import Blueprint
from emstudio.models.censored.spans import Within, exponential_within, gaussian_within
from emstudio.models.families.base import ColumnFamily, Statistics
from emstudio.models.families.components import family_of
from emstudio.models.families.exponential import Exponential
from emstudio.models.families.gaussian import Gaussian, squared_distance
from emstudio.models.families.totals import Totals, weighted_sums
from emstudio.models.numerics.moments import Moments, weighted_moments
from emstudio.models.parameters import LARGEST, Array, Mask, Parameters, Rows
from emstudio.models.sample import Sample


@dataclass(frozen=True)
class Completed(Moments):
    """The moments that the values are expected to have."""

    doubt: Array
    """The part of the scatter that is the hidden values' variance within their spans."""


class Spans(NamedTuple):
    """A sample's different spans. Many rows share a bin or a limit, which is worked out once."""

    low: Array
    high: Array
    rows: Rows
    """Those whose values are hidden."""
    which: Rows
    """The span of each of those rows."""


_known_spans: WeakKeyDictionary[Sample, Spans] = WeakKeyDictionary()


def is_hidden(sample: Sample) -> Mask:
    """The rows of which only a span is known."""
    if sample.ends is None:
        return np.zeros(len(sample), bool)
    return sample.ends[:, 0] < sample.ends[:, 1]


def ends_of(sample: Sample) -> tuple[Array, Array]:
    """The least and the most that each value may be."""
    if sample.ends is None:
        return sample.values, sample.values
    return sample.ends[:, 0], sample.ends[:, 1]


def spans_of(sample: Sample) -> Spans:
    if (spans := _known_spans.get(sample)) is None:
        rows = np.flatnonzero(is_hidden(sample))
        pairs = np.empty(len(rows), complex)
        pairs.real, pairs.imag = (ends[rows] for ends in ends_of(sample))
        pairs, which = np.unique(pairs, return_inverse=True)
        spans = _known_spans[sample] = Spans(pairs.real, pairs.imag, rows, which)
    return spans


class Censored(ColumnFamily[Statistics]):
    """What a family gains when some of its values are known only to lie in spans."""

    hides_more = True

    @abstractmethod
    def within(self, low: Array, high: Array, theta: Parameters) -> Within:
        """For each component and each span. Shapes (K, spans)."""

    def with_chances(self, log_density: Array, sample: Sample, theta: Parameters) -> Array:
        """ln P(low < x < high) takes the place of each hidden row's ln f(x)."""
        low, high, rows, which = spans_of(sample)
        if len(rows):
            log_density[:, rows] = self.within(low, high, theta).log_chance[:, which]
        return log_density

    def expected(self, sample: Sample, theta: Parameters) -> tuple[Array, Array]:
        """Each value's mean x̂ and variance V under each component. Shapes (K, rows)."""
        low, high, rows, which = spans_of(sample)
        within = self.within(low, high, theta)
        x_hat = np.tile(sample.values, (len(within.mean), 1))
        v = np.zeros_like(x_hat)
        x_hat[:, rows], v[:, rows] = within.mean[:, which], within.variance[:, which]
        return x_hat, v


class CensoredGaussian(Gaussian, Censored[Moments]):
    """A Gaussian some of whose values are known only to lie in spans."""

    def within(self, low: Array, high: Array, theta: Parameters) -> Within:
        return gaussian_within(low, high, theta["mean"][:, None], theta["sd"][:, None])

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        return self.with_chances(super().log_density(sample, theta), sample, theta)

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Completed:
        """E[(x − c)²] = (x̂ − c)² + V, so Σ r·V is added to the scatter."""
        x_hat, v = self.expected(sample, theta)
        moments, (_, doubt) = weighted_moments(x_hat, r, squared_distance), weighted_sums(r, v)
        return Completed(moments.count, moments.mean, moments.scatter + doubt, doubt)

    def pool(self, parts: Sequence[Moments]) -> Completed:
        whole = super().pool(parts)
        doubt = np.sum([part.doubt for part in parts if isinstance(part, Completed)], axis=0)
        return Completed(whole.count, whole.mean, whole.scatter, doubt)

    def check(self, sample: Sample, k: int) -> None:
        _check_spans(sample, self.lowest)
        if len(sample.distinct) == 1 and not sample.why_not_refitted:
            raise InputError(
                f"Every value or limit is at {sample.distinct[0]:.10g}, so nothing shows the "
                "spread. A Gaussian needs a second value or limit."
            )
        super().check(sample, k)


class CensoredExponential(Exponential, Censored[Totals]):
    """An exponential some of whose values are known only to lie in spans."""

    def within(self, low: Array, high: Array, theta: Parameters) -> Within:
        return exponential_within(low, high, theta["rate"][:, None])

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        return self.with_chances(super().log_density(sample, theta), sample, theta)

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Totals:
        count, values = weighted_sums(r, self.expected(sample, theta)[0])
        return Totals(count, values, np.zeros(len(count)))

    def check(self, sample: Sample, k: int) -> None:
        low, high = ends_of(sample)
        if (impossible := (low < high) & (high <= 0)).any():
            row = int(impossible.argmax())
            raise InputError(
                f"{sample.place(row)} is below {high[row]:.10g}, but an exponential is never "
                "below 0."
            )
        super().check(sample, k)
        _check_spans(sample, self.lowest)


def censored_family(blueprint: Blueprint) -> Censored[Any]:
    """For code that is about this kind of model only."""
    family = family_of(blueprint)
    assert isinstance(family, Censored)
    return family


def _check_spans(sample: Sample, lowest: float) -> None:
    """If all are open on the same side, ℓ rises for ever as the fit moves out that way."""
    sizes = np.abs(ends_of(sample))
    is_huge = np.isfinite(sizes.T) & (sizes.T > LARGEST)
    sample.refuse(is_huge, "ends beyond ±1e100 are too large to fit")
    low, high = ends_of(sample.observed)
    sides = {"above": high == np.inf, "below": (low <= lowest) & (low < high)}
    for side, is_open in sides.items():
        if is_open.all() and not sample.why_not_refitted:
            raise InputError(
                f"Every value is known only to be {side} a limit, so nothing says how far {side}. "
                "At least one must be seen, or be bounded on its other side."
            )
