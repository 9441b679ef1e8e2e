"""Binomial components: f(x) = C(m, x)·pˣ·(1 − p)ᵐ⁻ˣ, for x heads in m trials."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from emstudio.models.families.base import CountFamily
from emstudio.models.families.totals import added_up, weighted_sums
from emstudio.models.numerics.special import betainc, xlog1py, xlogy
from emstudio.models.parameters import Array, Domain, Mask, Parameters
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

MOST_TRIALS = 1e9


class Tally(NamedTuple):
    """Responsibility-weighted totals, each of shape (K,)."""

    count: Array  # type: ignore[assignment]
    heads: Array
    tails: Array
    log_choose: Array


class Binomial(CountFamily[Tally]):
    name = "binomial"
    title = "Binomial"
    specs = (ParameterSpec("p", Domain.PROBABILITY),)
    needs_trials = True

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        return sample.log_choose + _log_chance(sample.values, sample.failures, theta["p"][:, None])

    def summarise(self, sample: Sample, r: Array) -> Tally:
        return Tally(*weighted_sums(r, sample.values, sample.failures, sample.log_choose))

    def pool(self, parts: Sequence[Tally]) -> Tally:
        return Tally(*added_up(parts))

    def update(
        self, stats: Tally, theta: Parameters, free: Mapping[str, Mask], floor: float
    ) -> tuple[Parameters, Mask]:
        p = stats.heads / (stats.heads + stats.tails)
        # Rounding must not make impossible what the component has a share of.
        least = np.where(stats.heads > 0, np.finfo(float).tiny, 0)
        most = np.where(stats.tails > 0, np.nextafter(1, 0), 1)
        p = np.where(free["p"], np.clip(p, least, most), theta["p"])
        return {"p": p}, np.zeros(len(p), bool)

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
        return Sample(rng.binomial(trials.astype(int), theta["p"]).astype(float), trials)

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
