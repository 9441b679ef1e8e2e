"""x = μ + W·z + ε, where the K factors z are standard normal and ε has a diagonal covariance Ψ.

So x is Gaussian with covariance C = W·Wᵀ + Ψ. The rows are summed once, and an iteration costs the
same for any number of them.
"""

from dataclasses import dataclass

import numpy as np

from emstudio.errors import InputError
from emstudio.models.axes import Axis, Over
from emstudio.models.factor.checks import LEAST_NOISE, require_some_noise
from emstudio.models.factor.starts import from_pattern, usual_start
from emstudio.models.families.base import given_or
from emstudio.models.numerics import normal
from emstudio.models.numerics.normal import LOG_TWO_PI, Scatter, outer
from emstudio.models.parameters import Array, Domain, Parameters, Pins, Progress, freeze
from emstudio.models.protocol import Expectation, Finding, Trouble, Update, WithoutPrior, free_masks
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

SLIGHT = 0.05
"""A noise may be vanishing if it is less than this share of what the other columns leave unsure."""
PLUNGE = 0.99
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

    def about(self, offset: Array) -> tuple[Array, Array]:
        """The averages of (x − μ)·ẑᵀ and of ẑẑᵀ + V, where `offset` is x̄ − μ."""
        return self.with_x + np.outer(offset, self.mean), self.scatter + outer(self.mean)


def factor_specs(d: int, k: int, one_noise: bool) -> tuple[ParameterSpec, ...]:
    columns, factors = Axis(Over.COLUMN, d), Axis(Over.FACTOR, k)
    return (
        # Turning the factors among themselves leaves W·Wᵀ as it is.
        ParameterSpec(
            "loading",
            Domain.REAL,
            (columns, factors),
            in_data_units=True,
            noun="loading of",
            idle=k * (k - 1) // 2,
        ),
        ParameterSpec("noise", Domain.POSITIVE, (columns,), noun="noise of", is_uniform=one_noise),
        ParameterSpec("mean", Domain.REAL, (columns,), in_data_units=True, noun="mean of"),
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


class Factors(WithoutPrior):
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
        self.one_noise, self.specs = one_noise, factor_specs(d, k, one_noise)
        self.free = free_masks(self.specs, pins)
        parts = [normal.weighted_scatter(b.values.T, b.row_counts()[None]) for b in sample.blocks]
        self._sums: Scatter = normal.pooled(parts)
        self.data_mean, self.data_covariance = self._sums.mean[0], self._sums.scatter[0] / self.n
        self._variances = np.diagonal(self.data_covariance)
        self._least_noise = self._as_noise(LEAST_NOISE * self._variances)
        if not sample.why_not_refitted:
            require_some_noise(self.data_covariance, sample.names, k, one_noise)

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
            with_x, scatter = statistics.about(self.data_mean - mu)
        if self.free["loading"][0]:
            w = np.asarray(np.linalg.solve(scatter, with_x.T).T, float)
        if self.free["mean"][0]:
            mu = self.data_mean - w @ z
        if not self.free["noise"][0]:
            return Update(freeze({"loading": w, "noise": psi, "mean": mu}))
        best = self._as_noise(self.unexplained(statistics, mu, w))
        held = np.maximum(best, np.minimum(self._least_noise, psi))
        new = freeze({"loading": w, "noise": held, "mean": mu})
        # A noise that still falls fast at the floor takes ℓ up without limit.
        trouble, columns = Trouble.COLLAPSED, np.flatnonzero(best < PLUNGE * held).tolist()
        if not (columns or self.one_noise):
            trouble, columns = Trouble.VANISHING, self._vanishing(new)
        columns = columns[:1] if self.one_noise else columns
        return Update(new, tuple(Finding(trouble, slot=("noise", at)) for at in columns))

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
        if not any(np.isnan(values).any() for values in given.values()):
            return given
        if method == "quantiles":
            w, psi = usual_start(self.data_covariance, self.k, self.one_noise)
        else:
            w, psi = from_pattern(rng.standard_normal(given["loading"].shape), self._variances)
        drawn = {"mean": self.data_mean, "loading": w, "noise": self._as_noise(psi)}
        return {name: given_or(known, drawn[name]) for name, known in given.items()}

    def units(self, theta: Parameters) -> Parameters:
        sds = np.sqrt(np.diagonal(covariance_of(theta)))
        return {"mean": sds, "loading": np.outer(sds, np.ones(self.k)), "noise": theta["noise"]}

    def diagnose(self, theta: Parameters, statistics: Scores) -> tuple[Finding, ...]:
        """Nothing: a vanishing noise seldom lets a run stop, so each M-step reports it."""
        return ()

    def _vanishing(self, theta: Parameters) -> list[int]:
        """The noises that are slight, and along which ℓ rises all the way to 0.

        With P = C⁻¹ and the rest held, ℓ is highest if Ψⱼ falls by (1 − (PSP)ⱼⱼ / Pⱼⱼ) / Pⱼⱼ,
        where S is the data's scatter about μ.
        """
        whiten = normal.whitening(covariance_of(theta))[0]
        precision = whiten.T @ whiten
        own, scatter = np.diagonal(precision), self._sums.about(theta["mean"])[0] / self.n
        share = theta["noise"] * own
        fall = 1 - np.vecdot(precision @ scatter, precision) / own
        return np.flatnonzero((share < SLIGHT) & (fall >= share)).tolist()

    def _log_likelihood(self, theta: Parameters) -> float:
        mean, covariance = theta["mean"][None], covariance_of(theta)[None]
        return float(normal.expected_log_density(self._sums, mean, covariance)[0])

    def _as_noise(self, variances: Array) -> Array:
        return np.full_like(variances, variances.mean()) if self.one_noise else variances
