"""A family from outside the package, whose E-step needs the parameters: Student's t."""

from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.special import expit, logsumexp

from emstudio.engine.history import History
from emstudio.engine.stopping import StopRule
from emstudio.models.families.base import Family
from emstudio.models.mixture.model import Mixture
from emstudio.models.numerics.blocks import BLOCK_ROWS
from emstudio.models.parameters import Domain
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

DF = 4
START = {"weight": np.array([0.5, 0.5]), "mean": np.array([-1.0, 4]), "scale": np.array([2.0, 2])}


class Sums(NamedTuple):
    """Σr, Σr·u, Σr·u·x and Σr·u·x², where u is a row's expected precision."""

    count: np.ndarray
    u: np.ndarray
    ux: np.ndarray
    uxx: np.ndarray

    def about(self, mean):
        return self.uxx - 2 * mean * self.ux + mean**2 * self.u


class Student(Family[Sums]):
    name, title, space = "student", "Student's t", "line"
    specs = (ParameterSpec("mean", Domain.REAL), ParameterSpec("scale", Domain.POSITIVE))
    draw_labelled = start_at = centres = None  # the start is given, and nothing is simulated

    def log_density(self, sample, theta):
        return stats.t.logpdf(sample.values, DF, theta["mean"][:, None], theta["scale"][:, None])

    def summarise(self, sample, r, theta):
        x = sample.values
        z = (x - theta["mean"][:, None]) / theta["scale"][:, None]
        ru = r * (DF + 1) / (DF + z**2)
        return Sums(r.sum(axis=1), ru.sum(axis=1), ru @ x, ru @ x**2)

    def pool(self, parts):
        return Sums(*np.sum(parts, axis=0))

    def m_step(self, sums, constraints):
        mean = constraints.apply("mean", sums.ux / sums.u)
        scale = constraints.apply("scale", np.sqrt(sums.about(mean) / sums.count))
        return {"mean": mean, "scale": scale}

    def expected_log_density(self, sums, theta):
        scale = theta["scale"]
        return -sums.count * np.log(scale) - sums.about(theta["mean"]) / (2 * scale**2)

    def check(self, sample, k):
        pass

    def units(self, theta, sample):
        return {"mean": theta["scale"], "scale": theta["scale"]}


def heavy_tailed():
    rng = np.random.default_rng(0)
    return np.concatenate([rng.standard_t(DF, 120), 6 + 1.5 * rng.standard_t(DF, 180), [40]])


def history_for(x, pins=()):
    model = Mixture(Student(), Sample(x), 2, frozenset(pins), guard=True, hard=False)
    return History(model, START, StopRule(tolerance=1e-10))


@pytest.mark.parametrize("pins", [[], [("mean", 0)]])
def test_em_reaches_the_peak_that_scipy_finds(pins):
    x = heavy_tailed()

    def unpacked(v):
        mean = [START["mean"][0] if pins else v[1], v[2]]
        return {"weight": expit([v[0], -v[0]]), "mean": mean, "scale": np.exp(v[3:])}

    def loss(v):
        theta = unpacked(v)
        density = stats.t.logpdf(x[:, None], DF, theta["mean"], theta["scale"])
        return -logsumexp(density, b=theta["weight"], axis=1).sum()

    best, history = optimize.minimize(loss, [0, 0, 6, 0, 0]), history_for(x, pins)
    end = history.end()
    assert end.status == "converged"
    assert end.log_likelihood == pytest.approx(-best.fun, abs=1e-6)
    for name, values in unpacked(best.x).items():
        assert_allclose(end.parameters[name], values, atol=1e-4)
    for before, after in zip(history.states, history.states[1:], strict=False):
        assert before.log_likelihood - 1e-9 <= after.lower_bound <= after.log_likelihood + 1e-9


def test_every_block_of_rows_is_given_the_parameters():
    x = heavy_tailed()
    once, repeated = history_for(x), history_for(np.tile(x, 2 * BLOCK_ROWS // len(x) + 1))
    for name, values in once.state(1).parameters.items():
        assert_allclose(repeated.state(1).parameters[name], values)
