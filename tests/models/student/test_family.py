"""Student's t against scipy, scikit-learn and a direct search for the peak."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from sklearn.mixture import GaussianMixture

from emstudio import InputError, fit
from emstudio.explain.output.report import as_json
from emstudio.models.sample import Sample
from emstudio.models.student.rival import gaussian_fit
from tests.models.student.problems import likelihood
from tests.support import assert_textbook_trace

RNG = np.random.default_rng(5)
ONE = 10 + 2 * RNG.standard_t(2.5, 300)
TWO = np.append(RNG.standard_t(3, 150), 9 + 2 * RNG.standard_t(3, 100))


def test_the_copper_scenario_has_the_reference_trace():
    assert_textbook_trace(fit("copper", iterations=0), "copper")


def test_a_free_df_ends_where_scipy_does():
    found = fit(ONE, family="student", k=1, free="df", tol=1e-10).parameters
    expected = stats.t.fit(ONE, 3, loc=10, scale=2)
    assert_allclose([found[name][0] for name in ("df", "mean", "scale")], expected, rtol=1e-3)


def test_a_mixture_ends_where_a_direct_search_does():
    def theta(v):
        return {"weight": [v[0], 1 - v[0]], "mean": v[1:3], "scale": v[3:], "df": [4, 4]}

    bounds = [(0.1, 0.9), (-2, 2), (7, 11), (0.3, 4), (0.3, 4)]
    peak = optimize.minimize(lambda v: -likelihood(TWO, theta(v)), [0.5, 0, 9, 1, 2], bounds=bounds)
    for name, values in fit(TWO, family="student", tol=1e-10).parameters.items():
        assert_allclose(values, theta(peak.x)[name], atol=1e-3)


def test_counts_stand_for_repeated_rows():
    x, counts = np.array([1.0, 2, 3, 4, 30]), np.array([2, 5, 9, 4, 1])
    options = {"family": "student", "start": {"mean": [0], "scale": [3]}, "free": "df"}
    table = fit(x, counts=counts, **options, iterations=5)
    for name, values in fit(x.repeat(counts), **options, iterations=5).parameters.items():
        assert_allclose(table.parameters[name], values)


def test_a_df_that_rises_without_end_is_explained():
    flat = np.linspace(0, 1, 40)
    run = fit(flat, family="student", start={"df": [200]}, free="df", max_iterations=5)
    assert "all but Gaussian" in " ".join(as_json(run, False, False)["warnings"])
    pinned = fit(flat, family="student", start={"df": [200]})
    assert as_json(pinned, False, False)["warnings"] == []


def test_values_that_are_all_equal_are_refused():
    with pytest.raises(InputError, match="no spread"):
        fit([3.0] * 9, family="student", k=1)


@pytest.mark.parametrize("k", [1, 2])
def test_the_gaussians_beside_it_are_those_of_scikit_learn(k):
    theirs = GaussianMixture(k, tol=1e-9, random_state=0, max_iter=500).fit(TWO[:, None])
    ours, order = gaussian_fit(Sample(TWO), k), theirs.means_.ravel().argsort()
    assert_allclose(ours["mean"], theirs.means_.ravel()[order], atol=0.03)
    assert_allclose(ours["sd"], theirs.covariances_.ravel()[order] ** 0.5, atol=0.03)
