"""Components that are lines: y = β₀ + β₁·x₁ + … + a Gaussian error with sd σ.

A sample's first column is y, and the others are the predictors x, which are taken as given.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from emstudio.errors import InputError
from emstudio.models.axes import Axis, Over
from emstudio.models.blueprint import Settings
from emstudio.models.families.base import Family, given_or
from emstudio.models.families.constraints import Constraints
from emstudio.models.families.gaussian import ROOT_TWO_PI, SD, Gaussian
from emstudio.models.families.multivariate import COVARIANCE
from emstudio.models.numerics import normal
from emstudio.models.numerics.centres import at_quantiles
from emstudio.models.numerics.normal import Scatter
from emstudio.models.parameters import Array, Domain, Mask, Parameters, Rows
from emstudio.models.sample import GROUPS, Sample
from emstudio.models.specs import ParameterSpec

GAUSSIAN = Gaussian()
COLLINEAR = 1e-5
"""Predictors are refused if their thinnest direction is under this share of their widest."""


@dataclass(frozen=True)
class Residuals(Scatter):
    """The sums of (e, x), where e is y's distance from each old line: so no digits are lost."""

    lines: Array
    """The coefficients that e was measured from, of shape (K, 1 + predictors)."""

    @property
    def centres(self) -> Array:
        """The weighted means of y and of each predictor, of shape (K, 1 + predictors)."""
        x = self.mean[:, 1:]
        y = self.mean[:, 0] + self.lines[:, 0] + np.vecdot(self.lines[:, 1:], x)
        return np.column_stack([y, x])

    @property
    def tells_slopes(self) -> Mask:
        """Whether a line's rows differ in a predictor by more than rounding. (K, predictors)."""
        rounding = 1e-13 * np.sqrt(self.count)[:, None] * abs(self.mean[:, 1:])
        return self._sizes > np.maximum(rounding, 1e-140)

    @property
    def _sizes(self) -> Array:
        return np.sqrt(np.diagonal(self.scatter, axis1=1, axis2=2)[:, 1:].clip(0))

    def products(self, beta: Array, at: int) -> Array:
        """Σᵢ rᵢₖ·(xᵢ − x̄)·ỹᵢ in column `at`, where ỹ is the residual without that slope. (K,)."""
        others = np.where(np.arange(beta.shape[1]) == at, 0, beta)
        change = (self.lines - others)[:, 1:]
        return self.scatter[:, at, 0] + np.vecdot(self.scatter[:, at, 1:], change)

    def squares_about(self, beta: Array) -> Array:
        """Σᵢ rᵢₖ·(yᵢ − βₖ·xᵢ)², of shape (K,)."""
        change = beta - self.lines
        mix = np.column_stack([np.ones(len(beta)), -change[:, 1:]])
        spread = np.einsum("ka,kab,kb->k", mix, self.scatter, mix).clip(0)
        return spread + self.count * (np.vecdot(mix, self.mean) - change[:, 0]) ** 2

    def best_lines(self) -> Array:
        """By weighted least squares. A slope that the rows cannot tell stays as it is."""
        s_xx, s_xe = self.scatter[:, 1:, 1:], self.scatter[:, 1:, 0]
        sizes = np.where(self.tells_slopes, self._sizes, np.inf)
        inverse = np.linalg.pinv(s_xx / normal.outer(sizes), 1e-12, hermitian=True)
        turn = np.einsum("kab,kb->ka", inverse, s_xe / sizes) / sizes
        lift = self.mean[:, 0] - np.vecdot(turn, self.mean[:, 1:])
        return self.lines + np.column_stack([lift, turn])


def predicted(x: Array, beta: Array) -> Array:
    """Each line's height, of shape (K, rows), at predictors of shape (rows, predictors)."""
    return beta[:, :1] + beta[:, 1:] @ x.T


def residuals(sample: Sample, beta: Array) -> Array:
    """eᵢₖ = yᵢ − βₖ·xᵢ, of shape (K, rows)."""
    return sample.values[:, 0] - predicted(sample.values[:, 1:], beta)


class Regression(Family[Residuals]):
    """A line with coefficients β, of shape (1 + predictors,), and sd σ about it."""

    name = "regression"
    title = "Regression lines"
    space = "plane"

    def __init__(self, predictors: int, tied: bool) -> None:
        terms = Axis(Over.TERM, 1 + predictors)
        self.specs = (ParameterSpec("coefficient", Domain.REAL, (terms,)), replace(SD, shared=tied))

    @classmethod
    def configured(cls, sample: Sample, settings: Settings) -> Self:
        return cls(sample.width - 1, tied=settings[COVARIANCE.key] == "tied")

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """−eᵢₖ² / 2σₖ² − ln(σₖ·√2π), of shape (K, rows)."""
        sigma = theta["sd"][:, None]
        z = residuals(sample, theta["coefficient"]) / sigma
        return -(z**2) / 2 - np.log(sigma * ROOT_TWO_PI)

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Residuals:
        return _summed(sample, r, theta["coefficient"])

    def pool(self, parts: Sequence[Residuals]) -> Residuals:
        whole = normal.pooled(parts)
        return Residuals(whole.count, whole.mean, whole.scatter, parts[0].lines)

    def m_step(self, stats: Residuals, constraints: Constraints) -> Parameters:
        """βₖ = (XᵀRₖX)⁻¹·XᵀRₖy, and then σₖ² = Σᵢ rᵢₖ·(yᵢ − βₖ·xᵢ)² / Nₖ.

        Rₖ has the responsibilities on its diagonal. The shapes are (K, 1 + predictors) and (K,).
        """
        beta = constraints.apply("coefficient", stats.best_lines())
        sigma = constraints.apply("sd", np.sqrt(stats.squares_about(beta) / stats.count))
        return {"coefficient": beta, "sd": sigma}

    def expected_log_density(self, stats: Residuals, theta: Parameters) -> Array:
        squares, sigma = stats.squares_about(theta["coefficient"]), theta["sd"]
        return -0.5 * squares / sigma**2 - stats.count * np.log(sigma * ROOT_TWO_PI)

    def guard(self, best: Array, old: Array, floor: float) -> tuple[Array, Mask]:
        return GAUSSIAN.guard(best, old, floor)

    def floor(self, sample: Sample, share: float) -> float:
        return GAUSSIAN.floor(sample.columns[0], share)

    def narrowest(self, theta: Parameters, sample: Sample, rulers: Array) -> Array:
        return theta["sd"] / rulers[0] if rulers[0] else np.full(len(theta["sd"]), np.inf)

    def draw_labelled(
        self, theta: Parameters, labels: Rows, like: Sample, rng: np.random.Generator
    ) -> Sample:
        x = like.values[rng.choice(len(like), len(labels), p=like.row_counts() / like.n), 1:]
        beta = theta["coefficient"][labels]
        y = rng.normal(beta[:, 0] + np.vecdot(beta[:, 1:], x), theta["sd"][labels])
        return Sample(np.asfortranarray(np.column_stack([y, x])), titles=like.titles)

    def check(self, sample: Sample, k: int) -> None:
        if sample.why_not_refitted:
            return
        normal.check_columns(sample, may_be_collinear=True)
        if len(sample.observed) <= sample.width:
            raise InputError(
                f"A line with {sample.width} coefficients needs at least {sample.width + 1} rows."
            )
        if tied := _collinear_predictors(sample):
            raise InputError(
                f"The predictors {' and '.join(tied)} are collinear: one follows from the rest, so "
                "their slopes cannot be told apart. Leave one out."
            )

    def centres(self, method: str, sample: Sample, k: int, rng: np.random.Generator) -> Array:
        """Lines: around the one that fits all the rows, or else each through a few of them."""
        one = one_line(sample)
        if method == "quantiles":
            few = sample.grouped if len(sample) > GROUPS else sample
            return min(_spread_lines(few, one, k, rng), key=partial(_nearest_squares, few))
        lines, distance = np.empty((k, sample.width)), np.full(len(sample), np.inf)
        odds = sample.row_counts()
        for j in range(k):
            few = sample[rng.choice(len(sample), sample.width + 1, p=odds / odds.sum())]
            lines[j] = _summed(few, np.ones((1, len(few))), one).best_lines()[0]
            distance = np.minimum(distance, residuals(sample, lines[j : j + 1])[0] ** 2)
            if method == "kmeans++" and distance.any():
                odds = sample.counted(distance)
        return lines

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        sd = np.sqrt(_nearest_squares(sample, given_or(given["coefficient"], centres)))
        least = self.floor(sample, 0.01)
        return {"coefficient": centres, "sd": np.full(len(centres), max(sd, least))}

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        """A slope's unit moves the line by one sd across the data, and so does the intercept's."""
        x = sample.values[:, 1:]
        sds = np.where(x.std(axis=0) > 0, x.std(axis=0), 1)
        per_sd = np.append(1 + abs(x.mean(axis=0) / sds).sum(), 1 / sds)
        return {"coefficient": theta["sd"][:, None] * per_sd, "sd": theta["sd"]}


def one_line(sample: Sample) -> Array:
    """By ordinary least squares. Shape (1, 1 + predictors)."""
    return _summed(sample, sample.row_counts()[None], np.zeros((1, sample.width))).best_lines()


def _spread_lines(sample: Sample, one: Array, k: int, rng: np.random.Generator) -> Iterator[Array]:
    """Sets of K lines around `one`: parallel, and then fanned out in each predictor in turn.

    From parallel lines, EM seldom finds lines that cross in the middle of the data.
    """
    e = residuals(sample, one)[0]
    parallel = np.tile(one, (k, 1))
    parallel[:, 0] += at_quantiles(e, sample.counts, k, rng)
    yield parallel
    for at in range(1, sample.width if k > 1 else 1):
        x = sample.values[:, at]
        centre = np.average(x, weights=sample.counts)
        is_far = (abs(x - centre) >= np.median(abs(x - centre))) & (x != centre)
        if is_far.any():
            counts = sample.row_counts()[is_far]
            turns = at_quantiles(e[is_far] / (x[is_far] - centre), counts, k, rng)
            fan = np.tile(one, (k, 1))
            fan[:, at] += turns
            fan[:, 0] -= turns * centre
            yield fan


def _nearest_squares(sample: Sample, beta: Array) -> float:
    """The mean squared distance of a row from its nearest line."""
    return float(np.average((residuals(sample, beta) ** 2).min(axis=0), weights=sample.counts))


def _collinear_predictors(sample: Sample) -> list[str]:
    """The names of those that a linear equation ties together."""
    x = sample.observed.values[:, 1:]
    z = (x - x.mean(axis=0)) / x.std(axis=0)
    _, sizes, axes = np.linalg.svd(np.linalg.qr(z, "r"))
    if sizes[-1] > COLLINEAR * sizes[0]:
        return []
    return [sample.names[1 + at] for at in np.flatnonzero(abs(axes[-1]) > 0.01)]


def _summed(sample: Sample, r: Array, beta: Array) -> Residuals:
    x = sample.values.T[1:]
    parts = [
        normal.weighted_scatter(np.vstack([e, x]), own[None])
        for e, own in zip(residuals(sample, beta), r, strict=True)
    ]
    fields = zip(*((part.count, part.mean, part.scatter) for part in parts), strict=True)
    count, mean, scatter = map(np.concatenate, fields)
    return Residuals(count, mean, scatter, beta)
