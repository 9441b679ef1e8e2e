"""Poisson components: f(x) = λˣ·exp(−λ) / x!."""

from collections.abc import Mapping, Sequence

import numpy as np

from emstudio.models.declaration import LOG
from emstudio.models.families.base import CountFamily
from emstudio.models.families.constraints import Constraints
from emstudio.models.families.totals import Totals, added_up, weighted_sums
from emstudio.models.numerics.special import gammaincc, xlogy
from emstudio.models.parameters import Array, Domain, Parameters, kept_possible
from emstudio.models.prior import PRIOR
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

LARGEST_COUNT = 1e9


class Poisson(CountFamily[Totals]):
    """Counts of events that come at a rate λ."""

    name = "poisson"
    title = "Poisson"
    specs = (ParameterSpec("rate", Domain.NOT_NEGATIVE),)
    options = (LOG, PRIOR)

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """xᵢ·ln λₖ − λₖ − ln xᵢ!, of shape (K, rows)."""
        rate = theta["rate"][:, None]
        # xlogy is slower, but knows that 0·ln 0 = 0.
        power = sample.values * np.log(rate) if rate.all() else xlogy(sample.values, rate)
        return np.asarray(power - rate - sample.log_factorial, float)

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Totals:
        return Totals(*weighted_sums(r, sample.values, sample.log_factorial))

    def pool(self, parts: Sequence[Totals]) -> Totals:
        return Totals(*added_up(parts))

    def m_step(self, stats: Totals, constraints: Constraints) -> Parameters:
        """λₖ = Σᵢ rᵢₖ·xᵢ / Nₖ. Shape (K,)."""
        rate = stats.values / stats.count
        return {"rate": constraints.apply("rate", kept_possible(rate, stats.values))}

    def expected_log_density(self, stats: Totals, theta: Parameters) -> Array:
        power = np.asarray(xlogy(stats.values, theta["rate"]), float)
        return power - stats.count * theta["rate"] - stats.constants

    def cumulative(self, counts: Array, trials: Array, theta: Parameters) -> Array:
        rate = theta["rate"].reshape(-1, *[1] * counts.ndim)
        return np.where(counts < 0, 0.0, gammaincc(np.maximum(counts, 0) + 1, rate))

    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        return Sample(rng.poisson(np.minimum(theta["rate"], 10 * LARGEST_COUNT)).astype(float))

    def check(self, sample: Sample, k: int) -> None:
        x = sample.values
        sample.refuse(
            (x < 0) | (x != np.round(x)) | (x > LARGEST_COUNT),
            "a Poisson count must be a whole number from 0 to 1e9",
        )

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        return {"rate": centres + 0.25}  # away from 0, which EM could never leave

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        return {"rate": np.sqrt(np.maximum(theta["rate"], 0.25))}

    def centre_and_width(self, theta: Parameters, sample: Sample) -> tuple[Array, Array]:
        return theta["rate"], np.sqrt(theta["rate"])

    def moved_to(self, centre: float, now: Mapping[str, float]) -> dict[str, float]:
        return {"rate": centre}
