"""Gaussian components: f(x) = exp(−(x − μ)² / 2σ²) / (σ·√2π)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np

from emstudio.models.blueprint import Settings
from emstudio.models.declaration import LOG, STANDARDISE
from emstudio.models.families.base import ContinuousFamily
from emstudio.models.families.constraints import Constraints
from emstudio.models.families.multivariate import COVARIANCE
from emstudio.models.numerics.moments import Moments
from emstudio.models.parameters import Array, Domain, Mask, Parameters
from emstudio.models.prior import PRIOR
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

ROOT_TWO_PI = np.sqrt(2 * np.pi)
SD = ParameterSpec("sd", Domain.POSITIVE, in_data_units=True, guarded=True, square="variance")
IN_ONE_COLUMN = replace(
    COVARIANCE, label="Sprea&d", offered={"full": "Each has its own sd", "tied": "One sd for all"}
)


def squared_distance(x: Array, centre: Array) -> Array:
    difference = x - centre
    return np.square(difference, out=difference)


class Gaussian(ContinuousFamily):
    """A bell curve with mean μ and standard deviation σ. If `tied`, all have the same σ."""

    name = "gaussian"
    title = "Gaussian"
    options = (LOG, STANDARDISE, IN_ONE_COLUMN, PRIOR)
    distance = squared_distance

    def __init__(self, tied: bool = False) -> None:
        self.specs = (
            ParameterSpec("mean", Domain.REAL, in_data_units=True),
            replace(SD, shared=tied),
        )

    @classmethod
    def configured(cls, sample: Sample, settings: Settings) -> Self:
        return cls(tied=settings.get(COVARIANCE.key) == "tied")

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """−(xᵢ − μₖ)² / 2σₖ² − ln(σₖ·√2π), of shape (K, rows). In place, for speed."""
        mu, sigma = theta["mean"][:, None], theta["sd"][:, None]
        result = squared_distance(sample.values, mu)
        result *= -0.5 / sigma**2
        result -= np.log(sigma * ROOT_TWO_PI)
        return result

    def m_step(self, stats: Moments, constraints: Constraints) -> Parameters:
        """μₖ = Σᵢ rᵢₖ·xᵢ / Nₖ, and then σₖ² = Σᵢ rᵢₖ·(xᵢ − μₖ)² / Nₖ. Each has shape (K,)."""
        mu = constraints.apply("mean", stats.mean)
        variance = stats.scatter_about(mu, squared_distance) / stats.count
        sigma = constraints.apply("sd", np.sqrt(variance))
        return {"mean": mu, "sd": sigma}

    def guard(self, best: Array, old: Array, floor: float) -> tuple[Array, Mask]:
        least = np.minimum(floor, old)
        return np.maximum(best, least), best < least

    def expected_log_density(self, stats: Moments, theta: Parameters) -> Array:
        squares = stats.scatter_about(theta["mean"], squared_distance)
        return -0.5 * squares / theta["sd"] ** 2 - stats.count * np.log(theta["sd"] * ROOT_TWO_PI)

    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        return Sample(rng.normal(theta["mean"], theta["sd"]))

    def floor(self, sample: Sample, share: float) -> float:
        resolution = 4 * float(np.spacing(abs(sample.distinct[len(sample.distinct) // 2])))
        return max(share * sample.spread, resolution, Domain.POSITIVE.limits[0])

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        _, sd = sample.mean_and_sd()
        width = np.clip(sample.spread, sd * 1e-12, sd) / np.sqrt(len(centres))
        return {"mean": centres, "sd": np.full(len(centres), width)}

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        return {"mean": theta["sd"], "sd": theta["sd"]}

    def centre_and_width(self, theta: Parameters, sample: Sample) -> tuple[Array, Array]:
        return theta["mean"], theta["sd"]

    def moved_to(self, centre: float, now: Mapping[str, float]) -> dict[str, float]:
        return {"mean": centre}

    def widened_to(self, width: float, now: Mapping[str, float]) -> dict[str, float]:
        return {"sd": width}
