"""Regression lines against scikit-learn's least squares and a direct maximisation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import softmax
from sklearn.linear_model import LinearRegression

from emstudio import InputError, fit
from tests import lines
from tests.support import assert_textbook_trace

X = np.random.default_rng(0).normal(size=(3, 30))


def test_the_built_in_scenario_has_the_reference_trace():
    assert_textbook_trace(fit("tones", iterations=0), "tones", steps=3)


@pytest.mark.parametrize("tied", [False, True])
def test_the_peak_is_that_of_a_direct_maximisation(tied):
    table, start = lines.problem(1, 2, 2, 150, tied)
    run = fit(**lines.options(table, start, covariance="tied" if tied else "full", tol=1e-10))

    def unpacked(v):
        weight, beta = softmax([0, v[0]]), v[1:7].reshape(2, 3)
        return {"weight": weight, "coefficient": beta, "sd": np.exp(v[7:]) * np.ones(2)}

    first = np.concatenate([[0], start["coefficient"].ravel(), np.ones(2 - tied)])
    best = minimize(lambda v: -lines.likelihood(table, unpacked(v)), first)
    assert run.log_likelihood == pytest.approx(-best.fun, abs=1e-6)
    for name, values in unpacked(best.x).items():
        assert_allclose(run.parameters[name], values, atol=1e-4)


def test_an_m_step_on_counted_rows_is_weighted_least_squares():
    table, start = lines.problem(2, 3, 3, 60)
    counts = np.arange(60) % 4
    run = fit(**lines.options(table, start), counts=counts, iterations=1)
    for j, r in enumerate(softmax(lines.log_joint(table, start), axis=1).T):
        line = LinearRegression().fit(table[:, 1:], table[:, 0], r * counts)
        assert_allclose(run.parameters["coefficient"][j], [line.intercept_, *line.coef_])


def test_data_far_from_zero_keeps_its_slopes():
    table, _ = lines.problem(3, 2, 1, 100)
    near, far = (fit(**lines.options(table + shift, None)) for shift in (0, 1e8))
    assert_allclose(far.parameters["coefficient"][:, 1], near.parameters["coefficient"][:, 1], 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_default_start_finds_lines_that_cross(seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-3, 3, 200)
    y = x * rng.choice([-2, 2], 200) + rng.normal(0, 0.3, 200)
    run = fit(y, family="regression", predictor=x, iterations=3)
    assert_allclose(np.sort(run.parameters["coefficient"][:, 1]), [-2, 2], atol=0.1)


@pytest.mark.parametrize(
    ("y", "x", "message"),
    [
        (X[0], np.column_stack([X[1], X[2], 2 * X[1] + 1]), "predictors x1 and x3 are collinear"),
        (X[0], np.full(30, 4), "x has only the value 4"),
        (X[0, :3], X[1:, :3].T, "3 coefficients needs at least 4 rows"),
        (X[0], X[1, :20], "30 values but 20 rows of predictors"),
        (X[0], None, "need --predictor"),
    ],
)
def test_unsuitable_data_is_refused_with_its_cause(y, x, message):
    with pytest.raises(InputError, match=message):
        fit(y, family="regression", predictor=x)
