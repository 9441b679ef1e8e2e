"""One Gaussian, fitted to rows in which some values are missing at random.

Rows with the same gaps are summed once, so an iteration costs the same for any number of rows.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from emstudio.errors import InputError
from emstudio.models.families.base import Family, given_or
from emstudio.models.families.components import Components
from emstudio.models.numerics import gaps, normal
from emstudio.models.numerics.gaps import AT_ONCE, Completed
from emstudio.models.numerics.normal import Scatter
from emstudio.models.parameters import Array, Mask, Parameters, Pins, Progress, freeze
from emstudio.models.protocol import (
    Expectation,
    Finding,
    Update,
    WithoutPrior,
    free_masks,
)
from emstudio.models.sample import Sample


class MissingValues(WithoutPrior):
    """EM for one Gaussian with mean μ, of shape (d,), and covariance Σ, of shape (d, d).

    The hidden data is what belongs in the gaps. Below, s marks what was seen of a row and g a gap.
    """

    k = 1

    def __init__(self, gaussian: Family[Any], sample: Sample, pins: Pins, guard: bool) -> None:
        sample.check(gaps=True)
        self._covariance = gaussian.specs[-1]
        is_tilted = self._covariance.form == "full"
        if not sample.why_not_refitted:
            normal.check_columns(sample, may_be_collinear=not is_tilted)
        self.sample, self.n = sample, sample.n
        self._gaussian, self.specs = gaussian, gaussian.specs
        self.free = free_masks(self.specs, pins)
        self._component = Components(gaussian, sample, self.free, guard)
        self._seen, self._groups = _grouped(sample.values)
        self.cost = len(self._seen) * sample.width**3
        if is_tilted and not sample.why_not_refitted:
            gaps.require_every_pair(self._seen, sample.names)

    def e_step(self, theta: Parameters) -> Expectation:
        """A gap gets x̂ = μ_g + Σ_gs·Σ_ss⁻¹·(x_s − μ_s), with doubt V = Σ_gg − Σ_gs·Σ_ss⁻¹·Σ_sg.

        Both are summed for one pattern of gaps after another, without a pass over the rows.
        With zeros for what was seen, V has shape (d, d); a filled-in row has shape (d,).
        """
        parts, log_likelihood = [], 0.0
        for seen, group in self._some_patterns():
            fill, leftover = gaps.conditioning(theta["covariance"], seen)
            shifts = (fill @ ((group.mean - theta["mean"]) * seen)[..., None])[..., 0]
            between = normal.weighted_scatter(shifts.T, group.count[None])
            unsure = np.tensordot(group.count, leftover, 1)
            within = (fill @ group.scatter @ np.swapaxes(fill, 1, 2)).sum(axis=0)
            scatter = normal.symmetric(between.scatter + within + unsure)
            mean = theta["mean"] + between.mean
            parts.append(Completed(between.count, mean, scatter, unsure[None]))
            log_likelihood += float(_observed(seen, group, as_one_component(theta))[0])
        statistics = gaps.with_doubt_pooled(parts)
        entropy = log_likelihood - self.q(theta, statistics)
        return Expectation(statistics, log_likelihood, entropy, log_likelihood)

    def m_step(self, statistics: Completed, theta: Parameters) -> Update:
        """μ = Σᵢ x̂ᵢ / n and Σ = Σᵢ [(x̂ᵢ − μ)(x̂ᵢ − μ)ᵀ + Vᵢ] / n: the Gaussian's own update.

        The shapes are (d,) and (d, d).
        """
        update = self._component.m_step(statistics, as_one_component(theta))
        new = freeze({name: values[0] for name, values in update.parameters.items()})
        return Update(new, update.findings)

    def q(self, theta: Parameters, statistics: Completed) -> float:
        one = as_one_component(theta)
        return float(self._gaussian.expected_log_density(statistics, one)[0])

    def predicted(self, values: Array, theta: Parameters) -> tuple[Array, Array]:
        """Each value's conditional mean and variance. What was seen is itself, with no variance."""
        whole = np.ones((1, len(values)))
        return gaps.predicted(values, whole, theta["mean"][None], theta["covariance"][None])

    def posterior(self, theta: Parameters) -> Array:
        """The data, with each gap at its conditional mean."""
        return self.predicted(self.sample.values, theta)[0]

    def log_likelihoods(self, stack: Parameters, progress: Progress, roughly: bool) -> Array:
        points, step = len(stack["mean"]), max(AT_ONCE // len(self._seen), 1)
        totals = np.zeros(points)
        for first in range(0, points, step):
            progress(first / points)
            some = {name: values[first : first + step] for name, values in stack.items()}
            for seen, group in self._some_patterns():
                totals[first : first + step] += _observed(seen, group, some)
        return totals

    def check(self, theta: Parameters) -> None:
        for spec in self.specs:
            spec.check(theta[spec.name])
        with np.errstate(over="ignore", invalid="ignore"):
            if not self.e_step(theta).log_likelihood > -1e100:
                raise InputError("These parameters are too far from the data.")

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        if self.sample.why_not_refitted:  # the start is whole, and a column may have no values
            return given
        means, sds = np.array([column.mean_and_sd() for column in self.sample.columns]).T
        if method != "quantiles":
            means = means + sds * rng.standard_normal(len(sds))
        drawn = {"mean": means, "covariance": self._in_form(np.diag(sds**2))}
        return {name: given_or(known, drawn[name]) for name, known in given.items()}

    def units(self, theta: Parameters) -> Parameters:
        units = self._gaussian.units(as_one_component(theta), self.sample)
        return {name: values[0] for name, values in units.items()}

    def diagnose(self, theta: Parameters, statistics: Any) -> tuple[Finding, ...]:
        return ()

    @cached_property
    def shortcuts(self) -> tuple[Parameters | None, Parameters]:
        """The fits from dropping incomplete rows, if enough are left, and from filling in means."""
        groups, whole = self._groups, self._seen.all(axis=1)
        dropped = None
        if groups.count[whole].sum() > self.sample.width:
            at = whole.argmax()
            covariance = self._in_form(groups.scatter[at] / groups.count[at])
            dropped = {"mean": groups.mean[at], "covariance": covariance}
        means = np.array([column.mean_and_sd()[0] for column in self.sample.columns])
        scatter = groups.about(np.where(self._seen, means, groups.mean)).sum(axis=0)
        return dropped, {"mean": means, "covariance": self._in_form(scatter / self.n)}

    def _in_form(self, covariance: Array) -> Array:
        return self._covariance.conformed(covariance, np.ones(1))

    def _some_patterns(self) -> Iterator[tuple[Mask, Scatter]]:
        groups = self._groups
        for some in (slice(at, at + AT_ONCE) for at in range(0, len(self._seen), AT_ONCE)):
            yield (
                self._seen[some],
                Scatter(groups.count[some], groups.mean[some], groups.scatter[some]),
            )


def _observed(seen: Mask, group: Scatter, stack: Parameters) -> Array:
    """These patterns' part of ℓ, at each point of the stack."""
    whiten, peak = gaps.seen_whitening(stack["covariance"][:, None], seen)
    offsets = (group.mean - stack["mean"][:, None]) * seen
    squares = ((whiten @ group.scatter) * whiten).sum(axis=(2, 3))
    squares += group.count * ((whiten @ offsets[..., None]) ** 2).sum(axis=(2, 3))
    return (group.count * peak - squares / 2).sum(axis=1)


def _grouped(values: Array) -> tuple[Mask, Scatter]:
    """Each pattern of gaps, and its rows' sums, with zeros for the gaps."""
    seen, which = gaps.patterns_of(values)
    gaps.require_few(seen)
    ordered = np.nan_to_num(values)[np.argsort(which, kind="stable")]
    groups = np.split(ordered, np.bincount(which).cumsum()[:-1])
    return seen, normal.joined(
        normal.weighted_scatter(rows.T, np.ones((1, len(rows)))) for rows in groups
    )


def as_one_component(theta: Parameters) -> Parameters:
    return {name: values[None] for name, values in theta.items()}
