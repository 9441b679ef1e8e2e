"""Gaussians and exponentials for a sample with `ends`. Their M-steps are the plain ones.

A row whose ends differ has the chance of its span in place of a density, and the E-step puts its
expected value in place of the value.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emstudio.errors import InputError
from emstudio.models.censored.spans import exponential_within, gaussian_within
from emstudio.models.families.exponential import Exponential
from emstudio.models.families.gaussian import Gaussian, squared_distance
from emstudio.models.families.totals import Totals, weighted_sums
from emstudio.models.numerics.moments import Moments, weighted_moments
from emstudio.models.parameters import Array, Parameters, Rows
from emstudio.models.sample import Sample


@dataclass(frozen=True)
class Completed(Moments):
    """The moments that the values are expected to have."""

    doubt: Array
    """The part of the scatter that is the hidden values' variance within their spans."""


def spans_of(sample: Sample) -> tuple[Rows, Array, Array]:
    """The rows whose values are hidden, with their lower and upper ends."""
    if sample.ends is None:
        return np.empty(0, int), np.empty(0), np.empty(0)
    rows = np.flatnonzero(sample.ends[:, 0] < sample.ends[:, 1])
    return rows, sample.ends[rows, 0], sample.ends[rows, 1]


class CensoredGaussian(Gaussian):
    """A Gaussian some of whose values are known only to lie in spans."""

    hides_more = True

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        result, (rows, low, high) = super().log_density(sample, theta), spans_of(sample)
        mu, sigma = theta["mean"][:, None], theta["sd"][:, None]
        result[:, rows] = gaussian_within(low, high, mu, sigma).log_chance
        return result

    def expected(self, sample: Sample, theta: Parameters) -> tuple[Array, Array]:
        """Each value's mean x̂ and variance v under each component. Shapes (K, rows)."""
        rows, low, high = spans_of(sample)
        x_hat = np.tile(sample.values, (len(theta["mean"]), 1))
        v, mu, sigma = np.zeros_like(x_hat), theta["mean"][:, None], theta["sd"][:, None]
        _, x_hat[:, rows], v[:, rows] = gaussian_within(low, high, mu, sigma)
        return x_hat, v

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Completed:
        """E[(x − c)²] = (x̂ − c)² + v, so Σ r·v is added to the scatter."""
        x_hat, v = self.expected(sample, theta)
        moments, (_, doubt) = weighted_moments(x_hat, r, squared_distance), weighted_sums(r, v)
        return Completed(moments.count, moments.mean, moments.scatter + doubt, doubt)

    def pool(self, parts: Sequence[Moments]) -> Completed:
        whole = super().pool(parts)
        doubt = np.sum([part.doubt for part in parts if isinstance(part, Completed)], axis=0)
        return Completed(whole.count, whole.mean, whole.scatter, doubt)

    def check(self, sample: Sample, k: int) -> None:
        _check_spans(sample, -np.inf)
        super().check(sample, k)


class CensoredExponential(Exponential):
    """An exponential some of whose values are known only to lie in spans."""

    hides_more = True

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        result, (rows, low, high) = super().log_density(sample, theta), spans_of(sample)
        result[:, rows] = exponential_within(low, high, theta["rate"][:, None])[0]
        return result

    def expected(self, sample: Sample, theta: Parameters) -> tuple[Array, None]:
        """Each value's mean x̂ under each component, of shape (K, rows). No variance is needed."""
        rows, low, high = spans_of(sample)
        x_hat = np.tile(sample.values, (len(theta["rate"]), 1))
        x_hat[:, rows] = exponential_within(low, high, theta["rate"][:, None])[1]
        return x_hat, None

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Totals:
        count, values = weighted_sums(r, self.expected(sample, theta)[0])
        return Totals(count, values, np.zeros(len(count)))

    def check(self, sample: Sample, k: int) -> None:
        super().check(sample, k)
        assert sample.ends is not None
        low, high = sample.ends.T
        sample.refuse((low < high) & (high <= 0), "an exponential is never below 0")
        _check_spans(sample, self.lowest)


def _check_spans(sample: Sample, lowest: float) -> None:
    """If all are open on the same side, ℓ rises for ever as the fit moves out that way."""
    ends = sample.observed.ends
    assert ends is not None
    low, high = ends.T
    sides = {"above": high == np.inf, "below": (low <= lowest) & (low < high)}
    for side, is_open in sides.items():
        if is_open.all() and not sample.why_not_refitted:
            raise InputError(
                f"Every value is known only to be {side} a limit, so nothing says how far {side}. "
                "At least one must be seen, or be bounded on its other side."
            )
