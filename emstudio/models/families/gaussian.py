"""Gaussian components: f(x) = exp(−(x − mean)² / 2sd²) / (sd·√2π)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from emstudio.models.families.base import ContinuousFamily
from emstudio.models.numerics.moments import Moments
from emstudio.models.parameters import Array, Domain, Mask, Parameters
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

ROOT_TWO_PI = np.sqrt(2 * np.pi)


def squared_distance(x: Array, centre: Array) -> Array:
    difference = x - centre
    return np.square(difference, out=difference)


class Gaussian(ContinuousFamily):
    name = "gaussian"
    title = "Gaussian"
    specs = (
        ParameterSpec("mean", Domain.REAL, in_data_units=True),
        ParameterSpec("sd", Domain.POSITIVE, in_data_units=True),
    )
    distance = squared_distance
    guarded = "sd"

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        mean, sd = theta["mean"][:, None], theta["sd"][:, None]
        result = squared_distance(sample.values, mean)
        result *= -0.5 / sd**2
        result -= np.log(sd * ROOT_TWO_PI)
        return result

    def update(
        self, stats: Moments, theta: Parameters, free: Mapping[str, Mask], floor: float
    ) -> tuple[Parameters, Mask]:
        mean = np.where(free["mean"], stats.mean, theta["mean"])
        squares = stats.scatter_about(mean, squared_distance)
        best_sd, moves = np.sqrt(squares / stats.count), free["sd"]
        if self.specs[1].shared:
            best_sd[:] = np.sqrt(squares.sum() / stats.count.sum())
            moves = np.full(len(mean), moves.any())
        # The old sd must stay allowed, or the step could lower the likelihood.
        least_sd = np.minimum(floor, theta["sd"])
        sd = np.where(moves, np.maximum(best_sd, least_sd), theta["sd"])
        return {"mean": mean, "sd": sd}, moves & (best_sd < least_sd)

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


class TiedGaussian(Gaussian):
    covariance = "tied"
    specs = (Gaussian.specs[0], replace(Gaussian.specs[1], shared=True))
