"""x = μ + W·z + ε, where the K factors z are standard normal and ε has a diagonal covariance Ψ.

So x is Gaussian with covariance C = W·Wᵀ + Ψ. The rows are summed once, and an iteration costs the
same for any number of them.
"""

from dataclasses import dataclass

import numpy as np

from emstudio.errors import InputError
from emstudio.models.axes import Axis, Over
from emstudio.models.families.base import given_or
from emstudio.models.numerics import normal
from emstudio.models.numerics.normal import LOG_TWO_PI, Scatter, outer
from emstudio.models.parameters import Array, Domain, Parameters, Pins, Progress, freeze
from emstudio.models.protocol import Expectation, Finding, Trouble, Update, free_masks
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

LEAST_NOISE = 1e-9
"""As a share of its column's variance. Below it, C could not be inverted."""
SLIGHT = 0.05
"""A noise may be vanishing if it is less than this share of what the other columns leave unsure."""
AT_ONCE = 2000


@dataclass(frozen=True)
class Scores:
    """What the E-step expects of the factors, as averages over the rows."""

    mean: Array
    """Of ẑ. Shape (K,)."""
    with_x: Array
    """Of (x − x̄)(ẑ − mean)ᵀ. Shape (d, K)."""
    scatter: Array
    """Of (ẑ − mean)(ẑ − mean)ᵀ + V. Shape (K, K)."""
    doubt: Array
    """V: the covariance of z given a row, which is the same for every row."""


def factor_specs(d: int, k: int, one_noise: bool) -> tuple[ParameterSpec, ...]:
    columns, factors = Axis(Over.COLUMN, d), Axis(Over.FACTOR, k)
    return (
        ParameterSpec("mean", Domain.REAL, (columns,), in_data_units=True),
        # Turning the factors among themselves leaves W·Wᵀ as it is.
        ParameterSpec(
            "loading", Domain.REAL, (columns, factors), in_data_units=True, idle=k * (k - 1) // 2
        ),
        ParameterSpec("noise", Domain.POSITIVE, (columns,), is_uniform=one_noise),
    )


def covariance_of(theta: Parameters) -> Array:
    """C, of shape (…, d, d)."""
    w, psi = theta["loading"], theta["noise"]
    return w @ np.swapaxes(w, -1, -2) + psi[..., None] * np.eye(psi.shape[-1])


def scoring(theta: Parameters) -> tuple[Array, Array]:
    """B = V·WᵀΨ⁻¹, of shape (K, d), and V = (I + WᵀΨ⁻¹W)⁻¹, of shape (K, K). ẑ = B·(x − μ)."""
    root = np.sqrt(theta["noise"])
    left, sizes, right = np.linalg.svd(theta["loading"] / root[:, None], full_matrices=False)
    shrunk = right.T / (1 + sizes**2)
    return (shrunk * sizes) @ left.T / root, normal.symmetric(shrunk @ right)


class Factors:
    """EM for μ, of shape (d,), the loadings W, of shape (d, K), and Ψ's diagonal, of shape (d,)."""

    def __init__(self, sample: Sample, k: int, pins: Pins, one_noise: bool) -> None:
        sample.check()
        d = sample.width
        if k >= d:
            raise InputError(
                f"There must be fewer factors than columns: K is {k}, for {d} columns."
            )
        if not sample.why_not_refitted:
            normal.check_columns(sample, may_be_collinear=True)
            if len(sample.observed) < k + 2:
                raise InputError(f"With K = {k} there must be at least {k + 2} different rows.")
        self.sample, self.n, self.k, self.cost = sample, sample.n, k, d**3
        self.specs = factor_specs(d, k, one_noise)
        self.free = free_masks(self.specs, pins)
        parts = [normal.weighted_scatter(b.values.T, b.row_counts()[None]) for b in sample.blocks]
        self._sums: Scatter = normal.pooled(parts)
        self.data_mean, self.data_covariance = self._sums.mean[0], self._sums.scatter[0] / self.n
        self._variances = np.diagonal(self.data_covariance)
        self._least_noise = self._as_noise(LEAST_NOISE * self._variances)

    def e_step(self, theta: Parameters) -> Expectation:
        """ẑᵢ = B·(xᵢ − μ), of shape (K,). That is linear, so its sums follow from those of x."""
        b, v = scoring(theta)
        with_x = self.data_covariance @ b.T
        statistics = Scores(b @ (self.data_mean - theta["mean"]), with_x, b @ with_x + v, v)
        log_likelihood = self._log_likelihood(theta)
        entropy = log_likelihood - self.q(theta, statistics)
        return Expectation(statistics, log_likelihood, entropy, log_likelihood)

    def m_step(self, statistics: Scores, theta: Parameters) -> Update:
        """A regression of each column on the factors: W = Σᵢ (xᵢ − μ)·ẑᵢᵀ · (Σᵢ ẑᵢẑᵢᵀ + n·V)⁻¹.

        μ is its intercept, and Ψ the variance that it leaves. The shapes are (d,), (d, K) and (d,).
        """
        self.sample.require_enough_to_refit()
        mu, w, psi = theta["mean"], theta["loading"], theta["noise"]
        with_x, scatter, z = statistics.with_x, statistics.scatter, statistics.mean
        if not self.free["mean"][0]:  # the regression then has no intercept to fit
            with_x, scatter = with_x + np.outer(self.data_mean - mu, z), scatter + outer(z)
        if self.free["loading"][0]:
            w = np.asarray(np.linalg.solve(scatter, with_x.T).T, float)
        if self.free["mean"][0]:
            mu = self.data_mean - w @ z
        if self.free["noise"][0]:
            best = self._as_noise(self.unexplained(statistics, mu, w))
            psi = np.maximum(best, np.minimum(self._least_noise, psi))
        return Update(freeze({"mean": mu, "loading": w, "noise": psi}))

    def unexplained(self, statistics: Scores, mu: Array, w: Array) -> Array:
        """The average of E[(x − μ − W·z)²] in each column. Shape (d,)."""
        offset = self.data_mean - mu - w @ statistics.mean
        explained = np.vecdot(w, 2 * statistics.with_x - w @ statistics.scatter)
        return self._variances - explained + offset**2

    def q(self, theta: Parameters, statistics: Scores) -> float:
        """Of x given z, and of z itself."""
        psi, left = theta["noise"], self.unexplained(statistics, theta["mean"], theta["loading"])
        of_x = (left / psi + np.log(psi) + LOG_TWO_PI).sum()
        of_z = np.trace(statistics.scatter) + (statistics.mean**2 + LOG_TWO_PI).sum()
        return float(-self.n / 2 * (of_x + of_z))

    def posterior(self, theta: Parameters) -> Array:
        """ẑ, of shape (rows, K)."""
        return (self.sample.values - theta["mean"]) @ scoring(theta)[0].T

    def log_likelihoods(self, stack: Parameters, progress: Progress, roughly: bool) -> Array:
        points = len(stack["mean"])
        totals = np.empty(points)
        for first in range(0, points, AT_ONCE):
            progress(first / points)
            some = {name: values[first : first + AT_ONCE] for name, values in stack.items()}
            covariances = covariance_of(some) * (1 + 1e-14 * np.eye(self.sample.width))
            totals[first : first + AT_ONCE] = normal.expected_log_density(
                self._sums, some["mean"], covariances
            )
        return totals

    def check(self, theta: Parameters) -> None:
        for spec in self.specs:
            spec.check(theta[spec.name])
        if (theta["noise"] < 1e-12 * (theta["loading"] ** 2).sum(axis=1)).any():
            raise InputError("A noise is too small beside its loadings to be worked with.")
        with np.errstate(over="ignore", invalid="ignore"):
            if not self._log_likelihood(theta) > -1e100:
                raise InputError("These parameters are too far from the data.")

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        """The usual start has a cosine across the columns for each factor. The first is level."""
        d = self.sample.width
        pattern = np.cos(np.outer(np.arange(d) + 0.25, np.arange(self.k)) * np.pi / d)
        if method != "quantiles":
            pattern = rng.standard_normal((d, self.k))
        drawn = {
            "mean": self.data_mean,
            "loading": pattern * np.sqrt(self._variances / (2 * self.k))[:, None],
            "noise": self._as_noise(self._variances / 2),
        }
        return {name: given_or(known, drawn[name]) for name, known in given.items()}

    def units(self, theta: Parameters) -> Parameters:
        sds = np.sqrt(np.diagonal(covariance_of(theta)))
        return {"mean": sds, "loading": np.outer(sds, np.ones(self.k)), "noise": theta["noise"]}

    def diagnose(self, theta: Parameters, statistics: Scores) -> tuple[Finding, ...]:
        return tuple(Finding(Trouble.VANISHING, slot=("noise", at)) for at in self.vanishing(theta))

    def vanishing(self, theta: Parameters) -> list[int]:
        """The noises that are slight, and with next to none of which ℓ would be higher still."""
        psi, spec = theta["noise"], self.specs[-1]
        whiten = normal.whitening(covariance_of(theta))[0]
        is_slight, found = psi * (whiten**2).sum(axis=0) < SLIGHT, []
        for at in spec.directions(self.free["noise"]):
            less = np.where(np.isin(range(len(psi)), spec.linked(at)), self._least_noise, psi)
            if psi[at] <= self._least_noise[at] or (
                is_slight[at]
                and self._log_likelihood({**theta, "noise": less}) > self._log_likelihood(theta)
            ):
                found.append(at)
        return found

    def _log_likelihood(self, theta: Parameters) -> float:
        mean, covariance = theta["mean"][None], covariance_of(theta)[None]
        return float(normal.expected_log_density(self._sums, mean, covariance)[0])

    def _as_noise(self, variances: Array) -> Array:
        return self.specs[-1].conformed(variances, np.ones(1))
