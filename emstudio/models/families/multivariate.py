"""Gaussian components in d dimensions: f(x) = exp(−½(x − μ)ᵀΣ⁻¹(x − μ)) / √det(2πΣ)."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from emstudio.errors import InputError
from emstudio.models.axes import Axis, Over
from emstudio.models.blueprint import Settings
from emstudio.models.declaration import LOG, STANDARDISE, Option, Values
from emstudio.models.families.base import Family
from emstudio.models.families.constraints import Constraints
from emstudio.models.numerics import gaps, normal
from emstudio.models.numerics.centres import centres_in_space
from emstudio.models.numerics.normal import Scatter
from emstudio.models.parameters import Array, Domain, Mask, Parameters, Rows
from emstudio.models.prior import PRIOR
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

MOST_COLUMNS = 20
FORMS = {
    "full": "Full: any ellipses",
    "tied": "Tied: one ellipse for all",
    "diagonal": "Diagonal: no tilt",
    "spherical": "Spherical: round",
}
COVARIANCE = Option(
    "covariance",
    (str,),
    "of Gaussian components (full)",
    default="full",
    choices=tuple(FORMS),
    label="Co&variance",
    offered=FORMS,
    refusal="The {name} family has no sd to share; --covariance is for: {families}.",
    on_page=True,
)


class MultivariateGaussian(Family[Scatter]):
    """An ellipse with mean μ, of shape (d,), and covariance matrix Σ, of shape (d, d).

    Where rows have gaps, what belongs in those is hidden too; see numerics/gaps.py.
    """

    name = "gaussian"
    title = "Gaussian"
    space = "plane"
    values = Values(least=2, most=MOST_COLUMNS, may_be_missing=True)
    options = (LOG, STANDARDISE, COVARIANCE, PRIOR)

    def __init__(self, d: int, covariance: str, has_gaps: bool = False) -> None:
        self.hides_more = has_gaps
        columns, tied = Axis(Over.COLUMN, d), covariance == "tied"
        self._covariance = ParameterSpec(
            "covariance",
            Domain.COVARIANCE,
            (columns, columns),
            shared=tied,
            form="full" if tied else covariance,
            guarded=True,
        )
        mean = ParameterSpec("mean", Domain.REAL, (columns,), in_data_units=True)
        self.specs = (mean, self._covariance)

    @classmethod
    def configured(cls, sample: Sample, settings: Settings) -> Self:
        return cls(sample.width, settings[COVARIANCE.key], sample.has_gaps)

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """−½(xᵢ − μₖ)ᵀΣₖ⁻¹(xᵢ − μₖ) − ½ ln det(2πΣₖ), of shape (K, rows).

        Of a row with gaps, only the columns that were seen count.
        """
        if sample.has_gaps:
            return gaps.log_density(sample, theta["mean"], theta["covariance"])
        return normal.log_density(sample.values.T, theta["mean"], theta["covariance"])

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Scatter:
        if sample.has_gaps:
            return gaps.expected_scatter(sample, r, theta["mean"], theta["covariance"])
        return normal.weighted_scatter(sample.values.T, r)

    def pool(self, parts: Sequence[Scatter]) -> Scatter:
        return gaps.with_doubt_pooled(parts) if self.hides_more else normal.pooled(parts)

    def pseudo_observations(self, sample: Sample, strength: float) -> Scatter:
        """They have no gaps: each is filled with its column's mean, and has its variance as V."""
        if not sample.has_gaps:
            return super().pseudo_observations(sample, strength)
        means, sds = np.array([column.mean_and_sd() for column in sample.columns]).T
        by_column = {"mean": means[None], "covariance": np.diag(sds**2)[None]}
        return self._spread_like(sample, strength, by_column)

    def cost(self, sample: Sample) -> int:
        """Each pattern of gaps has matrices of its own."""
        if not sample.has_gaps:
            return super().cost(sample)
        power = 3 if self._covariance.form == "full" else 2
        patterns = len(gaps.patterns_of(sample.values)[0])
        return 4 * sample.values.size + patterns * sample.width**power

    def m_step(self, stats: Scatter, constraints: Constraints) -> Parameters:
        """μₖ = Σᵢ rᵢₖ·xᵢ / Nₖ, and then Σₖ = Σᵢ rᵢₖ·(xᵢ − μₖ)(xᵢ − μₖ)ᵀ / Nₖ.

        The shapes are (K, d) and (K, d, d).
        """
        mu = constraints.apply("mean", stats.mean)
        sigma = constraints.apply("covariance", stats.about(mu) / stats.count[:, None, None])
        return {"mean": mu, "covariance": sigma}

    def guard(self, best: Array, old: Array, floor: Array) -> tuple[Array, Mask]:
        return normal.floored(best, old, floor, self._covariance.form)

    def narrowest(self, theta: Parameters, sample: Sample, rulers: Array) -> Array:
        """By the inverse's largest eigenvalue, which keeps its digits whatever the rulers are."""
        whiten = normal.whitening(theta["covariance"])[0] * rulers
        return 1 / np.linalg.norm(whiten, 2, axis=(1, 2))

    def expected_log_density(self, stats: Scatter, theta: Parameters) -> Array:
        return normal.expected_log_density(stats, theta["mean"], theta["covariance"])

    def draw_labelled(
        self, theta: Parameters, labels: Rows, like: Sample, rng: np.random.Generator
    ) -> Sample:
        values = normal.draw(theta["mean"], theta["covariance"], labels, rng)
        return Sample(values, titles=like.titles)

    def check(self, sample: Sample, k: int) -> None:
        if sample.why_not_refitted:
            return
        is_tilted = self._covariance.form == "full"
        normal.check_columns(sample, may_be_collinear=not is_tilted)
        if is_tilted and sample.has_gaps:
            patterns = gaps.patterns_of(sample.observed.values)[0]
            gaps.require_few(patterns)
            gaps.require_every_pair(patterns, sample.names)
        if len(sample.observed) < k:
            raise InputError(f"There are only {len(sample.observed)} rows, for {k} components.")

    def floor(self, sample: Sample, share: float) -> Array:
        return normal.floors(sample, share)

    def centres(self, method: str, sample: Sample, k: int, rng: np.random.Generator) -> Array:
        return centres_in_space(method, sample.values, sample.counts, k, rng)

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        k, sds = len(centres), np.array([column.mean_and_sd()[1] for column in sample.columns])
        widths = np.clip([column.spread for column in sample.columns], sds * 1e-6, sds)
        broad = np.tile(np.diag(widths**2 / k), (k, 1, 1))
        return {"mean": centres, "covariance": self._covariance.conformed(broad, np.ones(k) / k)}

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        sds = np.sqrt(np.diagonal(theta["covariance"], axis1=1, axis2=2))
        return {"mean": sds, "covariance": 2 * normal.outer(sds)}
