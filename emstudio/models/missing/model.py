"""One Gaussian, fitted to rows in which some values are missing at random.

Rows with the same gaps are summed once, so an iteration costs the same for any number of rows.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from emstudio.errors import InputError
from emstudio.models.blueprint import Blueprint
from emstudio.models.families.multivariate import MultivariateGaussian
from emstudio.models.numerics import normal
from emstudio.models.numerics.normal import Scatter, outer
from emstudio.models.parameters import Array, Mask, Parameters, Pins, Progress, freeze
from emstudio.models.protocol import (
    Expectation,
    Finding,
    Update,
    floor_share,
    free_masks,
    refuse_hard,
    troubles,
)
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

MOST_PATTERNS, AT_ONCE = 50_000, 2000


class Incomplete(Blueprint):
    name = "incomplete-gaussian"
    title = "Gaussian with missing values"
    kind = "gaps"
    keeps_gaps = True
    part_names = ("The Gaussian",)
    guarded = "covariance"

    def __init__(self, d: int) -> None:
        self.gaussian = MultivariateGaussian(d, "full")

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return tuple(replace(spec, is_single=True) for spec in self.gaussian.specs)

    def build(
        self, sample: Sample, k: int, pins: Pins, guard: bool, hard: bool
    ) -> "IncompleteGaussian":
        refuse_hard(hard)
        return IncompleteGaussian(self, sample, pins, guard)

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, None]:
        sample = self.gaussian.draw_labelled(_as_one_component(theta), np.zeros(n, int), like, rng)
        sample.values[np.isnan(like.values[rng.integers(len(like), size=n)])] = np.nan
        return sample, None


@dataclass(frozen=True)
class Completed:
    """The statistics that the rows are expected to have, gaps and all."""

    sums: Scatter
    doubt: Array
    """The part of the scatter that is the gaps' conditional covariance."""


class IncompleteGaussian:
    k = 1

    def __init__(self, blueprint: Incomplete, sample: Sample, pins: Pins, guard: bool) -> None:
        sample.check(gaps=True)
        if sample.counts is not None:
            raise InputError("Rows with missing values cannot have counts.")
        normal.check_columns(sample, may_be_collinear=False)
        self.sample, self.n, self.guard = sample, sample.n, guard
        self._gaussian, self.specs = blueprint.gaussian, blueprint.specs_for(1)
        self.free = free_masks(self.specs, 1, pins)
        self._seen, self._groups = _grouped(sample.values)
        self.cost = len(self._seen) * sample.width**3
        together = self._seen.T @ self._seen
        for a, b in np.argwhere(~together).tolist():
            raise InputError(
                f"No row has both {sample.names[a]} and {sample.names[b]}, so the data cannot tell "
                "how they go together."
            )

    def e_step(self, theta: Parameters) -> Expectation:
        parts, doubt, log_likelihood = [], np.zeros_like(theta["covariance"]), 0.0
        for seen, group in self._some_patterns():
            fill, leftover = conditioning(theta["covariance"], seen)
            shifts = (fill @ ((group.mean - theta["mean"]) * seen)[..., None])[..., 0]
            between = normal.weighted_scatter(shifts.T, group.count[None])
            unsure = np.tensordot(group.count, leftover, 1)
            within = (fill @ group.scatter @ np.swapaxes(fill, 1, 2)).sum(axis=0)
            scatter = normal.symmetric(between.scatter + within + unsure)
            parts.append(Scatter(between.count, theta["mean"] + between.mean, scatter))
            doubt += unsure
            log_likelihood += float(_observed(seen, group, _as_one_component(theta))[0])
        statistics = Completed(normal.pooled(parts), doubt)
        entropy = log_likelihood - self.q(theta, statistics)
        return Expectation(statistics, log_likelihood, entropy, log_likelihood)

    def m_step(self, statistics: Completed, theta: Parameters) -> Update:
        one = _as_one_component(theta)
        fitted, held = self._gaussian.update(statistics.sums, one, self.free, self._floor)
        new = freeze({name: values[0] for name, values in fitted.items()})
        return Update(new, troubles(held, np.zeros(1, bool), self.guard))

    def q(self, theta: Parameters, statistics: Completed) -> float:
        one = _as_one_component(theta)
        return float(self._gaussian.expected_log_density(statistics.sums, one)[0])

    def complete(self, values: Array, theta: Parameters) -> tuple[Array, Array]:
        """Rows with their gaps at the conditional mean, and each row's conditional covariance."""
        seen = ~np.isnan(values)
        fill, leftover = conditioning(theta["covariance"], seen)
        offsets = np.where(seen, values - theta["mean"], 0)
        return np.where(seen, values, theta["mean"] + (fill @ offsets[..., None])[..., 0]), leftover

    def posterior(self, theta: Parameters) -> Array:
        """The data, with each gap at its conditional mean."""
        filled = self.sample.values.copy()
        rows = np.flatnonzero(np.isnan(filled).any(axis=1))
        for some in np.array_split(rows, 1 + len(rows) // AT_ONCE):
            filled[some] = self.complete(filled[some], theta)[0]
        return filled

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
        means, sds = np.array([column.mean_and_sd() for column in self.sample.columns]).T
        if method != "quantiles":
            means = means + sds * rng.standard_normal(len(sds))
        drawn = {"mean": means, "covariance": np.diag(sds**2)}
        return {name: np.where(np.isnan(it), drawn[name], it) for name, it in given.items()}

    def units(self, theta: Parameters) -> Parameters:
        units = self._gaussian.units(_as_one_component(theta), self.sample)
        return {name: values[0] for name, values in units.items()}

    def diagnose(self, theta: Parameters) -> tuple[Finding, ...]:
        return ()

    @cached_property
    def shortcuts(self) -> tuple[Parameters | None, Parameters]:
        """The fits from dropping incomplete rows, if enough are left, and from filling in means."""
        groups, whole = self._groups, self._seen.all(axis=1)
        dropped = None
        if groups.count[whole].sum() > self.sample.width:
            at = whole.argmax()
            dropped = {"mean": groups.mean[at], "covariance": groups.scatter[at] / groups.count[at]}
        means = np.array([column.mean_and_sd()[0] for column in self.sample.columns])
        scatter = groups.about(np.where(self._seen, means, groups.mean)).sum(axis=0)
        return dropped, {"mean": means, "covariance": scatter / self.n}

    @cached_property
    def _floor(self) -> Array:
        return normal.floors(self.sample, floor_share(self.guard))

    def _some_patterns(self) -> Iterator[tuple[Mask, Scatter]]:
        groups = self._groups
        for some in (slice(at, at + AT_ONCE) for at in range(0, len(self._seen), AT_ONCE)):
            yield (
                self._seen[some],
                Scatter(groups.count[some], groups.mean[some], groups.scatter[some]),
            )


def conditioning(covariance: Array, seen: Mask) -> tuple[Array, Array]:
    """By pattern: the matrix from seen offsets to all expected ones, and what stays unsure."""
    whiten = normal.whitening(_padded(covariance, seen))[0] * seen[:, None, :]
    fill = covariance @ np.swapaxes(whiten, 1, 2) @ whiten
    fill = np.where(seen[:, :, None], np.eye(len(covariance)), fill)
    return fill, normal.symmetric(covariance - fill @ covariance) * outer(~seen)


def _padded(covariance: Array, seen: Mask) -> Array:
    """A gap becomes an independent column whose density at 0 is 1, so it adds nothing to ℓ."""
    return np.where(outer(seen), covariance, np.eye(seen.shape[1]) / (2 * np.pi))


def _observed(seen: Mask, group: Scatter, stack: Parameters) -> Array:
    """These patterns' part of ℓ, at each point of the stack."""
    whiten, peak = normal.whitening(_padded(stack["covariance"][:, None], seen))
    offsets = (group.mean - stack["mean"][:, None]) * seen
    squares = ((whiten @ group.scatter) * whiten).sum(axis=(2, 3))
    squares += group.count * ((whiten @ offsets[..., None]) ** 2).sum(axis=(2, 3))
    return (group.count * peak - squares / 2).sum(axis=1)


def _grouped(values: Array) -> tuple[Mask, Scatter]:
    """Each pattern of gaps, and its rows' sums, with zeros for the gaps."""
    seen = ~np.isnan(values)
    codes = seen @ (1 << np.arange(seen.shape[1]))
    order = np.argsort(codes, kind="stable")
    firsts = np.flatnonzero(np.diff(codes[order], prepend=-1))
    if len(firsts) > MOST_PATTERNS:
        raise InputError(f"There are over {MOST_PATTERNS:,} patterns of gaps. Take fewer columns.")
    groups = np.split(np.where(seen, values, 0)[order], firsts[1:])
    sums = [normal.weighted_scatter(rows.T, np.ones((1, len(rows)))) for rows in groups]
    fields = zip(*((it.count, it.mean, it.scatter) for it in sums), strict=True)
    return seen[order[firsts]], Scatter(*map(np.concatenate, fields))


def _as_one_component(theta: Parameters) -> Parameters:
    return {name: values[None] for name, values in theta.items()}


def log_densities(values: Array, theta: Parameters) -> Array:
    """Of what was seen of each row."""
    seen = ~np.isnan(values)
    whiten, peak = normal.whitening(_padded(theta["covariance"], seen))
    offsets = np.where(seen, values - theta["mean"], 0)
    return peak - ((whiten @ offsets[..., None]) ** 2).sum(axis=(1, 2)) / 2
