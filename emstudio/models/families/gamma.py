"""Gamma components: f(x) = xᵃ⁻¹·exp(−x/s) / (Γ(a)·sᵃ), for shape a and scale s.

The code uses the same density written around its mean a·s, which keeps its digits when the
shape is large: ln f(x) = c(a) − a·D(x, a·s) − ln x, with D and c as below.
"""

from collections.abc import Callable, Mapping

import numpy as np

from emstudio.models.families.base import ContinuousFamily, given_or
from emstudio.models.families.constraints import Constraints
from emstudio.models.numerics.moments import Moments
from emstudio.models.numerics.special import digamma, gammaln
from emstudio.models.parameters import LARGEST, Array, Domain, Mask, Parameters
from emstudio.models.sample import Sample, spread
from emstudio.models.specs import ParameterSpec

LARGE_SHAPE = 1e3
"""From here on, Stirling's series is more accurate than a difference of large numbers."""


def ratio_distance(x: Array, centre: Array) -> Array:
    """D(x, centre) = x/centre − 1 − ln(x/centre)."""
    ratio = x / centre
    return ratio - 1 - np.log(ratio)


def log_normaliser(shape: Array) -> Array:
    """c(a) = a·ln a − a − ln Γ(a)."""
    large = np.maximum(shape, LARGE_SHAPE)
    series = 0.5 * np.log(large / (2 * np.pi)) - (1 - 1 / (30 * large**2)) / (12 * large)
    return np.where(shape < LARGE_SHAPE, shape * np.log(shape) - shape - gammaln(shape), series)


def log_minus_digamma(shape: float) -> float:
    if shape < LARGE_SHAPE:
        return float(np.log(shape) - digamma(shape))
    return (0.5 + (1 - 0.1 / shape**2) / (12 * shape)) / shape


class Gamma(ContinuousFamily):
    """A skewed hump over positive values, with shape a and scale s."""

    name = "gamma"
    title = "Gamma"
    specs = (
        ParameterSpec("shape", Domain.POSITIVE, guarded=True),
        ParameterSpec("scale", Domain.POSITIVE),
    )
    distance = ratio_distance
    lowest = 0.0

    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """c(aₖ) − aₖ·D(xᵢ, aₖsₖ) − ln xᵢ, of shape (K, rows)."""
        shape, scale = theta["shape"][:, None], theta["scale"][:, None]
        x = sample.values
        return log_normaliser(shape) - shape * ratio_distance(x, shape * scale) - np.log(x)

    def m_step(self, stats: Moments, constraints: Constraints) -> Parameters:
        """aₖ solves ψ(aₖ) = Σᵢ rᵢₖ·ln(xᵢ/sₖ) / Nₖ, and sₖ = Σᵢ rᵢₖ·xᵢ / (Nₖ·aₖ). Each is (K,).

        Where s is free, its formula is put into the equation for a.
        """
        gap = stats.scatter / stats.count  # ln(mean of x) − mean of ln x
        a, s = constraints.old["shape"].copy(), constraints.old["scale"]
        s_moves = constraints.moves("scale")
        for k in np.flatnonzero(constraints.moves("shape")):
            if s_moves[k]:
                a[k] = _shape_with_free_scale(gap[k])
            else:
                a[k] = _inverse_digamma(np.log(stats.mean[k] / s[k]) - gap[k])
        a = constraints.apply("shape", a, guard_only=s_moves)  # a fixed scale allows no collapse
        return {"shape": a, "scale": constraints.apply("scale", stats.mean / a)}

    def guard(self, best: Array, old: Array, floor: float) -> tuple[Array, Mask]:
        """A component's sd is 1/√a of its mean, so the floor caps the shape."""
        most = np.maximum(floor**-2, old)
        return np.minimum(best, most), best > most

    def expected_log_density(self, stats: Moments, theta: Parameters) -> Array:
        shape = theta["shape"]
        distances = stats.scatter_about(shape * theta["scale"], ratio_distance)
        sum_of_logs = stats.count * np.log(stats.mean) - stats.scatter
        return stats.count * log_normaliser(shape) - shape * distances - sum_of_logs

    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        return Sample(np.maximum(rng.gamma(theta["shape"], theta["scale"]), 1 / LARGEST))

    def check(self, sample: Sample, k: int) -> None:
        sample.refuse(sample.values <= 0, "the gamma family needs values above 0")
        sample.refuse(sample.values < 1 / LARGEST, "values below 1e-100 are too small to fit")
        super().check(sample, k)

    def floor(self, sample: Sample, share: float) -> float:
        return max(share * spread(np.log(sample.distinct)), 1e-10)

    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        mean, sd = sample.mean_and_sd()
        pooled_shape = (mean / sd) ** 2
        default = given_or(centres / given["scale"], max(len(centres) * pooled_shape, 1.0))
        shape = given_or(given["shape"], default)
        return {"shape": shape, "scale": centres / shape}

    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        sharpness = np.sqrt(1 + theta["shape"])
        return {name: theta[name] / sharpness for name in ("shape", "scale")}

    def centre_and_width(self, theta: Parameters, sample: Sample) -> tuple[Array, Array]:
        return theta["shape"] * theta["scale"], np.sqrt(theta["shape"]) * theta["scale"]

    def moved_to(self, centre: float, now: Mapping[str, float]) -> dict[str, float]:
        return {"scale": centre / now["shape"]}

    def widened_to(self, width: float, now: Mapping[str, float]) -> dict[str, float]:
        mean = now["shape"] * now["scale"]
        return {"shape": (mean / width) ** 2, "scale": width**2 / mean}


def _shape_with_free_scale(gap: float) -> float:
    """Solve ln a − ψ(a) = gap. The left side lies between 1/2a and 1/a."""
    if gap < 0.1 / LARGEST:
        return np.inf
    return _root(lambda shape: log_minus_digamma(shape) - gap, 0.49 / gap, 1.01 / gap)


def _inverse_digamma(target: float) -> float:
    """Solve ψ(a) = target. The root lies between 1/ln(1 + e^−target) and e^target + ½."""
    low = 1 / np.logaddexp(0, -target)
    high = np.exp(target) + 0.5
    return _root(lambda shape: float(digamma(shape)) - target, 0.99 * low, 1.01 * high)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq  # slow to import, and most runs never need it

    return brentq(function, low, high, xtol=1e-300, rtol=1e-15)
