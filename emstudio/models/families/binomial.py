"""Binomial components: f(x) = (m choose x)·pˣ·(1 − p)ᵐ⁻ˣ, for x heads in m trials."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from emstudio.models.declaration import LOG, Role
from emstudio.models.families.base import CountFamily
from emstudio.models.families.constraints import Constraints
from emstudio.models.families.totals import added_up, weighted_sums
from emstudio.models.numerics.special import betainc, xlog1py, xlogy
from emstudio.models.parameters import Array, Domain, Parameters, kept_possible
from emstudio.models.prior import PRIOR
from emstudio.models.sample import NO_TRIALS, Sample
from emstudio.models.specs import ParameterSpec

MOST_TRIALS = 1e9
TRIALS = Role(
    "trials",
    (int, str),
    "for the binomial family",
    "N|COLUMN",
    label="&Trials",
    refusal="The {name} family has no trials. Did you mean --family binomial?",
    header="trials",
    plural="numbers of trials",
    without_column="The same for every row",
    with_column="Column {}",
    largest_constant=int(MOST_TRIALS),
    if_absent=NO_TRIALS,
)


class Tally(NamedTuple):
    """Responsibility-weighted totals, each of shape (K,)."""

    count: Array  # type: ignore[assignment]
    heads: Array
    tails: Array
    log_choose: Array


class Binomial(CountFamily[Tally]):
    """A coin that gives heads with chance p."""

    name = "binomial"
    title = "Binomial"
    specs = (ParameterSpec("p", Domain.PROBABILITY),)
    options = (LOG, TRIALS, PRIOR)

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """ln (mᵢ choose xᵢ) + xᵢ·ln pₖ + (mᵢ − xᵢ)·ln(1 − pₖ), of shape (K, rows)."""
        return sample.log_choose + _log_chance(sample.values, sample.failures, theta["p"][:, None])

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Tally:
        return Tally(*weighted_sums(r, sample.values, sample.failures, sample.log_choose))

    def pool(self, parts: Sequence[Tally]) -> Tally:
        return Tally(*added_up(parts))

    def m_step(self, stats: Tally, constraints: Constraints) -> Parameters:
        """pₖ = Σᵢ rᵢₖ·xᵢ / Σᵢ rᵢₖ·mᵢ: expected heads over expected flips. Shape (K,)."""
        p = stats.heads / (stats.heads + stats.tails)
        p = np.where(stats.tails > 0, np.minimum(p, np.nextafter(1, 0)), p)
        return {"p": constraints.apply("p", kept_possible(p, stats.heads))}

    def expected_log_density(self, stats: Tally, theta: Parameters) -> Array:
        return stats.log_choose + _log_chance(stats.heads, stats.tails, theta["p"])

    def cumulative(self, counts: Array, trials: Array, theta: Parameters) -> Array:
        p = theta["p"].reshape(-1, *[1] * counts.ndim)
        inside = np.clip(counts, 0, trials - 1)
        chance = betainc(trials - inside, inside + 1, 1 - p)
        return np.where(counts < 0, 0.0, np.where(counts >= trials, 1.0, chance))

    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        odds = None if like.counts is None else like.counts / like.n
        trials = rng.choice(like.tries, len(theta["p"]), p=odds)
        return Sample(
            rng.binomial(trials.astype(int), theta["p"]).astype(float), {TRIALS.key: trials}
        )

    def check(self, sample: Sample, k: int) -> None:
        trials, heads = sample.tries, sample.values
        sample.refuse(
            ~((trials >= 1) & (trials <= MOST_TRIALS) & (trials == np.round(trials))),
            "the number of trials must be a whole number from 1 to 1e9",
        )
        sample.refuse(
            (heads < 0) | (heads != np.round(heads)),
            "a binomial count must be a whole number, 0 or more",
        )
        sample.refuse(heads > trials, "there cannot be more successes than trials")

    def locations(self, sample: Sample) -> Array:
        return sample.values / sample.tries

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        # Pulled in from 0 and 1, which EM could never leave.
        trials = np.average(sample.tries, weights=sample.counts)
        return {"p": (centres * trials + 0.5) / (trials + 1)}

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        _, width = self.centre_and_width(theta, sample)
        return {"p": np.maximum(width, 0.5 / sample.tries.mean())}

    def centre_and_width(self, theta: Parameters, sample: Sample) -> tuple[Array, Array]:
        p = theta["p"]
        return p, np.sqrt(p * (1 - p) / sample.tries.mean())

    def moved_to(self, centre: float, now: Mapping[str, float]) -> dict[str, float]:
        return {"p": min(max(centre, 1e-9), 1 - 1e-4)}  # EM could never leave 0 or 1


def _log_chance(heads: Array, tails: Array, p: Array) -> Array:
    if ((p > 0) & (p < 1)).all():
        return heads * np.log(p) + tails * np.log1p(-p)
    # Slower, but these know that 0·ln 0 = 0.
    return np.asarray(xlogy(heads, p) + xlog1py(tails, -p), float)
