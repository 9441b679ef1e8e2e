import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from emstudio import InputError, fit
from emstudio.scenarios.scenario import scenario_of
from tests.support import OLD_FAITHFUL, PARAMETERS, log_joint, random_problem

WAITS = np.loadtxt(OLD_FAITHFUL, delimiter=",", skiprows=1)[:, 1]


@pytest.mark.parametrize("hard", [False, True])
@pytest.mark.parametrize("family", PARAMETERS)
def test_a_table_of_counts_fits_like_its_rows_written_out(family, hard):
    x, model = random_problem(family, 0)
    counts, trials = np.random.default_rng(0).integers(0, 5, len(x)), model["trials"]
    options = {"family": family, "k": 3, "hard": hard, "iterations": 8}
    table = fit(x, counts=counts, trials=trials, **options)
    rows = fit(
        np.repeat(x, counts),
        trials=None if trials is None else np.repeat(trials, counts),
        **options,
    )
    assert_allclose([table.bic, table.lower_bound], [rows.bic, rows.lower_bound])
    assert_allclose(
        np.repeat(table.responsibilities, counts, axis=0), rows.responsibilities, atol=1e-9
    )


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([1, 2], {"counts": [1, 0.5]}, "Row 2 has a count of 0.5"),
        ([1, 2], {"counts": [-1, 3]}, "Row 1 has a count of -1"),
        ([1, 2], {"counts": [0, 0]}, "no observations"),
        ([1, 2], {"counts": [5, 0]}, "Every value is 1"),
        ([1, 2.5], {"family": "poisson"}, "Row 2 has 2.5"),
        ([1, -2], {"family": "exponential"}, "Row 2 has -2"),
        ([1, 2], {"family": "gamma", "covariance": "tied"}, "no sd to share"),
        ([1, 2], {"covariance": "tied", "start": {"sd": [1, 2]}}, "sd is shared"),
    ],
)
def test_what_cannot_be_fitted_is_named(x, options, message):
    with pytest.raises(InputError, match=message):
        fit(x, **options)


def test_a_shared_sd_matches_scikit_learn():
    start = {"weight": [0.2, 0.3, 0.5], "mean": [50.0, 70, 85], "sd": [9, 9, 9]}
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        theirs = GaussianMixture(
            3,
            covariance_type="tied",
            max_iter=6,
            tol=0,
            reg_covar=0,
            weights_init=start["weight"],
            means_init=np.reshape(start["mean"], (3, 1)),
            precisions_init=[[1 / 81]],
        ).fit(WAITS[:, None])
    run = fit(WAITS, covariance="tied", start=start, iterations=6)
    assert_allclose(run.parameters["sd"] ** 2, theirs.covariances_[0, 0])
    assert_allclose(run.bic, theirs.bic(WAITS[:, None]))


def test_a_pin_on_one_shared_sd_holds_all():
    assert fit("graders", covariance="tied", fix="sd:2").parameters["sd"].tolist() == [10, 10]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("family", PARAMETERS)
def test_hard_assignment_raises_the_complete_data_likelihood(family, seed):
    x, model = random_problem(family, seed)
    run, bounds = fit(x, **model, hard=True, iterations=0), []
    for position in range(1, 21):
        run.seek(position)
        joint = log_joint(family, x, run.parameters, model["trials"])
        labels = run.responsibilities.argmax(axis=1)
        assert position % 2 == 0 or (labels == joint.argmax(axis=1)).all()
        assert run.lower_bound == pytest.approx(joint[np.arange(len(x)), labels].sum(), rel=1e-7)
        bounds.append(run.lower_bound)
    assert np.diff(bounds).min() > -1e-9


def test_hard_assignment_with_equal_weights_and_sds_is_k_means():
    theirs = KMeans(2, init=[[44.3], [50.2]], n_init=1, tol=0).fit(WAITS[:, None])
    run = fit(WAITS, hard=True, start={"mean": [44.3, 50.2]}, fix=["weight", "sd"])
    assert run.status == "converged"
    assert_allclose(run.parameters["mean"], theirs.cluster_centers_.ravel())


def test_under_hard_assignment_the_likelihood_can_fall():
    likelihoods = [fit("screening", hard=True, iterations=t).log_likelihood for t in range(5)]
    assert np.diff(likelihoods).min() < -1


def test_a_poisson_rate_may_be_fixed_at_zero():
    run = fit([0, 0, 0, 0, 2, 3], family="poisson", start={"rate": [0, 2]}, fix="rate:1", tol=1e-10)
    rate = run.parameters["rate"][1]
    assert rate / (1 - np.exp(-rate)) == pytest.approx(2.5, abs=1e-5)


@pytest.mark.parametrize(
    ("family", "theta", "distribution"),
    [
        ("gaussian", {"mean": 3, "sd": 2}, stats.norm(3, 2)),
        ("gamma", {"shape": 3, "scale": 2}, stats.gamma(3, scale=2)),
        ("binomial", {"p": 0.3}, stats.binom(9, 0.3)),
        ("poisson", {"rate": 4}, stats.poisson(4)),
        ("exponential", {"rate": 4}, stats.expon(scale=0.25)),
    ],
)
def test_simulated_data_has_the_familys_distribution(family, theta, distribution):
    start = {name: [value] for name, value in theta.items()}
    run = fit([1, 2], family=family, trials=9 if "p" in theta else None, start=start, iterations=0)
    scenario, rng = scenario_of(run), np.random.default_rng(0)
    sample, _ = scenario.blueprint.simulate(run.parameters, scenario.data.sample, 40_000, rng)
    assert sample.mean_and_sd() == pytest.approx(
        (distribution.mean(), distribution.std()), rel=0.02
    )
