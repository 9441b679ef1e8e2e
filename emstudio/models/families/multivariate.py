"""Gaussian components in d dimensions: f(x) = exp(−½(x − μ)ᵀΣ⁻¹(x − μ)) / √det(2πΣ)."""

from collections.abc import Mapping, Sequence

import numpy as np

from emstudio.errors import InputError
from emstudio.models.families.base import Family
from emstudio.models.numerics import normal
from emstudio.models.numerics.centres import centres_in_space
from emstudio.models.numerics.normal import Scatter
from emstudio.models.parameters import Array, Domain, Mask, Parameters, Rows
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec


class MultivariateGaussian(Family[Scatter]):
    name = "gaussian"
    title = "Gaussian"
    kind = "plane"
    guarded = "covariance"

    def __init__(self, d: int, covariance: str) -> None:
        self.covariance, tied = covariance, covariance == "tied"
        self.specs = (
            ParameterSpec("mean", Domain.REAL, in_data_units=True, cell=(d,)),
            ParameterSpec(
                "covariance",
                Domain.COVARIANCE,
                shared=tied,
                cell=(d, d),
                form="full" if tied else covariance,
            ),
        )

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        return normal.log_density(sample.values.T, theta["mean"], theta["covariance"])

    def summarise(self, sample: Sample, r: Array) -> Scatter:
        return normal.weighted_scatter(sample.values.T, r)

    def pool(self, parts: Sequence[Scatter]) -> Scatter:
        return normal.pooled(parts)

    def update(
        self, stats: Scatter, theta: Parameters, free: Mapping[str, Mask], floor: Array
    ) -> tuple[Parameters, Mask]:
        spec, old, moves = self.specs[1], theta["covariance"], free["covariance"]
        mean = np.where(free["mean"][:, None], stats.mean, theta["mean"])
        best = stats.about(mean) / np.where(stats.count > 0, stats.count, 1)[:, None, None]
        best = spec.conformed(best, stats.count / stats.count.sum())
        moves = np.full(len(mean), moves.any()) if spec.shared else moves
        allowed, held = normal.floored(best, old, floor, spec.form)
        covariance = np.where(moves[:, None, None], allowed, old)
        return {"mean": mean, "covariance": covariance}, moves & held

    def expected_log_density(self, stats: Scatter, theta: Parameters) -> Array:
        return normal.expected_log_density(stats, theta["mean"], theta["covariance"])

    def draw_labelled(
        self, theta: Parameters, labels: Rows, like: Sample, rng: np.random.Generator
    ) -> Sample:
        values = normal.draw(theta["mean"], theta["covariance"], labels, rng)
        return Sample(values, titles=like.titles)

    def check(self, sample: Sample, k: int) -> None:
        normal.check_columns(sample, may_be_collinear=self.specs[1].form != "full")
        if len(sample.observed) < k:
            raise InputError(f"There are only {len(sample.observed)} rows, for {k} components.")

    def floor(self, sample: Sample, share: float) -> Array:
        return normal.floors(sample, share)

    def centres(self, method: str, sample: Sample, k: int, rng: np.random.Generator) -> Array:
        return centres_in_space(method, sample.values, sample.counts, k, rng)

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        k, sds = len(centres), np.array([it.mean_and_sd()[1] for it in sample.columns])
        widths = np.clip([it.spread for it in sample.columns], sds * 1e-6, sds)
        broad = np.tile(np.diag(widths**2 / k), (k, 1, 1))
        return {"mean": centres, "covariance": self.specs[1].conformed(broad, np.ones(k) / k)}

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        sds = np.sqrt(np.diagonal(theta["covariance"], axis1=1, axis2=2))
        return {"mean": sds, "covariance": 2 * normal.outer(sds)}
