"""Student's t components, as Gaussians whose variance σ²/ω has a hidden weight ω.

Before a value is seen, ω follows a gamma distribution with mean 1 and shape ν/2.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from emstudio.models.declaration import LOG, STANDARDISE
from emstudio.models.families.base import ColumnFamily, given_or
from emstudio.models.families.constraints import Constraints
from emstudio.models.families.gaussian import ROOT_TWO_PI, Gaussian, squared_distance
from emstudio.models.families.totals import weighted_sums
from emstudio.models.numerics.moments import Moments, pool_moments, weighted_moments
from emstudio.models.numerics.special import betaln, digamma, gammaln, polygamma
from emstudio.models.parameters import Array, Domain, Mask, Parameters
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

USUAL_DF = 4.0
GAUSSIAN = Gaussian()


@dataclass(frozen=True)
class Weighed:
    """The statistics of an E-step. Each array has shape (K,)."""

    count: Array
    """Σ r"""
    moments: Moments
    """With r·ω in place of r, so their count is Σ r·ω."""
    log_weights: Array
    """Σ r·E[ln ω]"""


def squared_distances(x: Array, theta: Parameters) -> Array:
    """zᵢₖ², where zᵢₖ = (xᵢ − μₖ) / σₖ. Shape (K, rows)."""
    z = (x - theta["mean"][:, None]) / theta["scale"][:, None]
    return np.square(z.clip(-1e140, 1e140))


def hidden_weights(x: Array, theta: Parameters) -> Array:
    """E[ωᵢₖ] = (νₖ + 1) / (νₖ + zᵢₖ²). Shape (K, rows)."""
    nu = theta["df"][:, None]
    return (nu + 1) / (nu + squared_distances(x, theta))


def log_weights(omega: Array, theta: Parameters) -> Array:
    """η = E[ln ω] = ln E[ω] + ψ(a) − ln a, where a = (ν + 1)/2. Shape (K, rows), as `omega`."""
    a = (theta["df"][:, None] + 1) / 2
    return np.log(omega) + (digamma(a) - np.log(a))


class Student(ColumnFamily[Weighed]):
    """A bell with long tails: centre μ, scale σ, and ν degrees of freedom."""

    name = "student"
    title = "Student’s t"
    options = (LOG, STANDARDISE)
    hides_more = True
    specs = (
        ParameterSpec("mean", Domain.REAL, in_data_units=True),
        ParameterSpec("scale", Domain.POSITIVE, in_data_units=True, guarded=True),
        ParameterSpec("df", Domain.POSITIVE, identifies=False, usually_pinned=True),
    )

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """−½(νₖ + 1)·ln(1 + zᵢₖ²/νₖ) − ln(σₖ·√νₖ·B(½, νₖ/2)), of shape (K, rows)."""
        nu, sigma = theta["df"][:, None], theta["scale"][:, None]
        constant = np.log(sigma * np.sqrt(nu)) + betaln(0.5, nu / 2)
        return -(nu + 1) / 2 * np.log1p(squared_distances(sample.values, theta) / nu) - constant

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Weighed:
        """The sums of a Gaussian with r·ω in place of r, and beside them Σ r and Σ r·η."""
        omega = hidden_weights(sample.values, theta)
        count, logs = weighted_sums(r, log_weights(omega, theta))
        return Weighed(count, weighted_moments(sample.values, r * omega, squared_distance), logs)

    def pool(self, parts: Sequence[Weighed]) -> Weighed:
        return Weighed(
            np.sum([part.count for part in parts], axis=0),
            pool_moments([part.moments for part in parts], squared_distance),
            np.sum([part.log_weights for part in parts], axis=0),
        )

    def m_step(self, stats: Weighed, constraints: Constraints) -> Parameters:
        """μₖ = Σᵢ rᵢₖ·ωᵢₖ·xᵢ / Σᵢ rᵢₖ·ωᵢₖ, and σₖ² = Σᵢ rᵢₖ·ωᵢₖ·(xᵢ − μₖ)² / Nₖ.

        νₖ solves ln(ν/2) − ψ(ν/2) = Σᵢ rᵢₖ·(ωᵢₖ − E[ln ωᵢₖ]) / Nₖ − 1. Each has shape (K,).
        """
        mu = constraints.apply("mean", stats.moments.mean)
        variance = stats.moments.scatter_about(mu, squared_distance) / stats.count
        sigma = constraints.apply("scale", np.sqrt(variance))
        nu = constraints.old["df"]
        if constraints.moves("df").any():
            nu = constraints.apply("df", _df_for(unevenness(stats)))
        return {"mean": mu, "scale": sigma, "df": nu}

    def expected_log_density(self, stats: Weighed, theta: Parameters) -> Array:
        """Of x given ω, and of ω itself."""
        squares = stats.moments.scatter_about(theta["mean"], squared_distance)
        sigma, a = theta["scale"], theta["df"] / 2
        of_x = (stats.log_weights - squares / sigma**2) / 2
        of_u = (a - 1) * stats.log_weights - a * stats.moments.count
        constant = a * np.log(a) - gammaln(a) - np.log(sigma * ROOT_TWO_PI)
        return of_x + of_u + stats.count * constant

    def guard(self, best: Array, old: Array, floor: float) -> tuple[Array, Mask]:
        return GAUSSIAN.guard(best, old, floor)

    def floor(self, sample: Sample, share: float) -> float:
        return GAUSSIAN.floor(sample, share)

    def check(self, sample: Sample, k: int) -> None:
        GAUSSIAN.check(sample, k)

    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        return Sample(theta["mean"] + theta["scale"] * rng.standard_t(theta["df"]))

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        scale = GAUSSIAN.start_at(centres, sample, given)["sd"]
        return {"mean": centres, "scale": scale, "df": given_or(given["df"], USUAL_DF)}

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        return {"mean": theta["scale"], "scale": theta["scale"], "df": theta["df"]}

    def centre_and_width(self, theta: Parameters, sample: Sample) -> tuple[Array, Array]:
        """The scale stands in for the sd, which is infinite for ν up to 2."""
        return theta["mean"], theta["scale"]

    def moved_to(self, centre: float, now: Mapping[str, float]) -> dict[str, float]:
        return {"mean": centre}

    def widened_to(self, width: float, now: Mapping[str, float]) -> dict[str, float]:
        return {"scale": width}


def unevenness(stats: Weighed) -> Array:
    """The mean of ω − ln ω − 1, which is 0 only if every weight is surely 1. Shape (K,)."""
    return (stats.moments.count - stats.log_weights) / stats.count - 1


def _df_for(goal: Array) -> Array:
    """By Newton's method in 1/a, in which ln a − ψ(a) is nearly a straight line."""
    goal = np.nan_to_num(goal, nan=1).clip(1e-9)
    a = 1 / (2 * goal)
    for _ in range(8):
        miss, slope = np.log(a) - digamma(a) - goal, a**2 * polygamma(1, a) - a
        a = 1 / (1 / a - miss / slope.clip(0.5, 1))
    return 2 * a
