"""Factors beside scikit-learn, and what is said of where a run ends."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import subspace_angles
from sklearn.decomposition import PCA, FactorAnalysis

from emstudio import InputError, fit
from emstudio.cli import main
from emstudio.experiments.more_data import in_true_order
from emstudio.explain.output.report import as_text
from emstudio.scenarios.configuring import with_options
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.simulation import simulated
from tests.engine.test_survey import FAULTS
from tests.models.factor.oracle import covariance, made_up
from tests.support import assert_textbook_trace

X = made_up(0, 8, 2, 300)[0]


def told(x, **options):
    run = fit(x, family="factor", **options)
    return run, as_text(run, False, False)


def test_the_built_in_scenario_is_the_books_example():
    assert_textbook_trace(fit("one-factor", iterations=0), "one-factor")


@pytest.mark.parametrize("k", [1, 2, 3])
def test_factor_analysis_agrees_with_scikit_learn(k):
    x = made_up(k, 9, k, 300)[0]
    run = fit(x, family="factor", k=k, tol=1e-8)
    theirs = FactorAnalysis(k, tol=1e-10, svd_method="lapack").fit(x)
    assert run.log_likelihood == pytest.approx(len(x) * theirs.score(x), abs=1e-5)
    assert_allclose(run.parameters["noise"], theirs.noise_variance_, atol=1e-3)
    landings = scenario_of(run).model.posterior(run.parameters) @ run.parameters["loading"].T
    assert_allclose(landings, theirs.transform(x) @ theirs.components_, atol=2e-3)
    free = 9 * k - k * (k - 1) / 2 + 9 + 9
    assert run.bic == pytest.approx(free * np.log(300) - 2 * run.log_likelihood)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_one_noise_agrees_with_scikit_learns_pca(k):
    run, theirs = fit(X, family="factor", k=k, covariance="spherical", tol=1e-8), PCA(k).fit(X)
    assert subspace_angles(run.parameters["loading"], theirs.components_.T).max() < 1e-3
    assert_allclose(covariance(run.parameters), theirs.get_covariance() * 299 / 300, atol=1e-3)


def test_the_usual_start_reaches_the_peak_that_factanal_finds():
    run, text = told(FAULTS / "swiss.csv", k=2, max_iterations=3000)
    assert run.log_likelihood == pytest.approx(-1025.12, abs=0.03)
    assert "noise of Education is heading for 0" in text
    assert "--restarts" in text


@pytest.mark.parametrize(("k", "stretch"), [(1, 1), (2, 1), (1, 0.02), (1, 0.1), (3, 10)])
def test_one_noise_reaches_its_closed_form_whatever_the_scales(k, stretch):
    x = np.loadtxt(FAULTS / "savings.csv", delimiter=",", skiprows=1) * [1, 1, 1, stretch, 1]
    sizes = np.linalg.eigvalsh(np.cov(x.T, ddof=0))
    sizes[:-k] = sizes[:-k].mean()
    run, text = told(x, k=k, covariance="spherical")
    assert run.status == "converged"
    top = -len(x) / 2 * (np.log(2 * np.pi * sizes) + 1).sum()
    assert run.log_likelihood == pytest.approx(top, abs=1e-4)
    assert ("scales differ widely" in text) == (stretch >= 0.1)


def test_a_rotation_is_told_of_and_is_no_ridge():
    text = told(X, k=2)[1]
    assert "converged on a peak" in text
    assert "Any rotation of the factors" in text
    assert "ridge" not in text
    assert "rotation" not in told("one-factor")[1]
    assert "rotation" not in told(X, k=2, fix="loading")[1]


@pytest.mark.parametrize(("d", "k"), [(2, 1), (4, 2)])
def test_more_values_than_the_covariances_can_settle_are_a_ridge(d, k):
    assert "converged on a ridge" in told(made_up(0, d, k, 300)[0], k=k)[1]


@pytest.mark.parametrize("loading", [[[0]] * 8, [[1, 0]] * 8])
def test_a_factor_without_loadings_stays_at_a_saddle(loading):
    run, text = told(X, covariance="spherical", start={"loading": loading})
    assert run.status == "stationary"
    assert "saddle" in text


def test_a_vanishing_noise_is_named_before_the_run_ends(capsys):
    assert main(["fit", "one-factor", "--covariance", "diagonal", "--iterations", "200"]) == 0
    out = capsys.readouterr().out
    assert "The noise of petal length is heading for 0" in out
    assert out.count("heading for 0") == 1


def test_a_small_noise_that_is_real_is_not_flagged():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(5000, 1)) + rng.normal(size=(5000, 5)) * [0.1, 0.1, 0.1, 1, 1]
    assert "heading" not in told(x, iterations=200)[1]


def test_a_column_that_is_the_sum_of_two_is_degenerate():
    run, text = told(np.column_stack([X[:, :4], X[:, 0] + X[:, 1]]), k=2)
    assert run.status == "degenerate"
    assert "follow exactly from others" in text


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X[:, 0], {}, "at least two columns"),
        (X[:, :2], {"k": 2}, "fewer factors than columns"),
        (X[:3], {"k": 2}, "at least 4 different rows"),
        (X[:, [0, 1, 2, 0]] * [1, 1, 1, 2.54], {}, "column 1 and column 4 lie exactly"),
        (X[:, :2] @ X[:2, :5], {"k": 2}, "explain every row exactly"),
        (X[:, :3] * [1, 1e7, 1], {"covariance": "spherical"}, "column 2 varies .* Standardise"),
    ],
)
def test_unsuitable_data_is_refused_with_the_cause(x, options, message):
    with pytest.raises(InputError, match=message):
        fit(x, family="factor", **options)


def test_estimates_are_turned_to_match_the_truth():
    x, truth = made_up(0, 5, 2, 50)
    scenario = scenario_of(fit(x, family="factor", k=2, iterations=0))
    mirrored = truth | {"loading": truth["loading"] @ [[0.6, 0.8], [0.8, -0.6]]}
    assert_allclose(
        in_true_order(scenario, mirrored, truth)["loading"], truth["loading"], atol=1e-5
    )
    assert with_options(simulated(scenario, truth, 50, [0]), Options(k=3)).truth is None
