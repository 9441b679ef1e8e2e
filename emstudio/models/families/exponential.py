"""Exponential components: f(x) = λ·exp(−λ·x)."""

from collections.abc import Mapping, Sequence

import numpy as np

from emstudio.models.families.base import ColumnFamily
from emstudio.models.families.constraints import Constraints
from emstudio.models.families.totals import Totals, added_up, weighted_sums
from emstudio.models.parameters import LARGEST, Array, Domain, Mask, Parameters
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec


class Exponential(ColumnFamily[Totals]):
    """Waiting times for events that come at a rate λ."""

    name = "exponential"
    title = "Exponential"
    specs = (ParameterSpec("rate", Domain.POSITIVE, guarded=True),)
    lowest = 0.0

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """ln λₖ − λₖ·xᵢ, of shape (K, rows)."""
        rate = theta["rate"][:, None]
        return np.log(rate) - rate * sample.values

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Totals:
        count, values = weighted_sums(r, sample.values)
        return Totals(count, values, np.zeros(len(count)))

    def pool(self, parts: Sequence[Totals]) -> Totals:
        return Totals(*added_up(parts))

    def m_step(self, stats: Totals, constraints: Constraints) -> Parameters:
        """λₖ = Nₖ / Σᵢ rᵢₖ·xᵢ. Shape (K,)."""
        with np.errstate(over="ignore"):
            rate = stats.count / stats.values
        return {"rate": constraints.apply("rate", rate)}

    def guard(self, best: Array, old: Array, floor: float) -> tuple[Array, Mask]:
        most = np.maximum(1 / floor, old)
        return np.minimum(best, most), best > most

    def expected_log_density(self, stats: Totals, theta: Parameters) -> Array:
        return stats.count * np.log(theta["rate"]) - theta["rate"] * stats.values

    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        return Sample(rng.exponential(1 / theta["rate"]))

    def check(self, sample: Sample, k: int) -> None:
        x = sample.values
        sample.refuse(x < 0, "the exponential family needs values of 0 or more")
        sample.refuse((x > 0) & (x < 1e-80), "values below 1e-80 are too small to fit")
        if sample.distinct[-1] == 0 and not sample.why_not_refitted:
            sample.refuse(x == 0, "an exponential needs some value above 0")

    def floor(self, sample: Sample, share: float) -> float:
        """A component can collapse only onto zeros, so it is judged by the least other value."""
        return max(share * _least_positive(sample), 1 / LARGEST)

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        return {"rate": 1 / np.where(centres > 0, centres, _least_positive(sample) / 2)}

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        return {"rate": theta["rate"]}

    def centre_and_width(self, theta: Parameters, sample: Sample) -> tuple[Array, Array]:
        return 1 / theta["rate"], 1 / theta["rate"]

    def moved_to(self, centre: float, now: Mapping[str, float]) -> dict[str, float]:
        return {"rate": 1 / centre}


def _least_positive(sample: Sample) -> float:
    return float(sample.distinct[0] or sample.distinct[1])
