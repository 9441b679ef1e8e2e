import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.optimize import minimize
from scipy.special import softmax, xlogy
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

from emstudio import fit
from tests.support import PARAMETERS, log_joint, log_likelihood, random_problem

FAMILIES = list(PARAMETERS)


@pytest.mark.parametrize(("k", "rows"), [(1, 50), (2, 300), (3, 140_001), (10, 2000)])
def test_gaussian_matches_scikit_learn_at_every_iteration(k, rows):
    rng = np.random.default_rng(k)
    x = rng.normal(3.0 * rng.integers(k, size=rows), 1)
    start = {"weight": np.full(k, 1 / k), "mean": np.linspace(-1, 3 * k, k), "sd": np.full(k, 2.0)}
    theirs = GaussianMixture(
        k,
        max_iter=1,
        warm_start=True,
        reg_covar=0,
        init_params="random_from_data",
        weights_init=start["weight"],
        means_init=start["mean"][:, None],
        precisions_init=start["sd"][:, None, None] ** -2,
    )
    run = fit(x, start=start, iterations=0)
    for iteration in range(1, 9):
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            theirs.fit(x[:, None])
        run.seek(2 * iteration)
        assert_allclose(run.parameters["weight"], theirs.weights_, rtol=1e-9)
        assert_allclose(run.parameters["mean"], theirs.means_.ravel(), rtol=1e-9, atol=1e-12)
        assert_allclose(run.parameters["sd"] ** 2, theirs.covariances_.ravel(), rtol=1e-9)
        assert_allclose(run.bic, theirs.bic(x[:, None]), rtol=1e-10)
    run.e_step()
    assert_allclose(run.responsibilities, theirs.predict_proba(x[:, None]), atol=1e-9)


def test_one_gamma_is_the_maximum_likelihood_fit():
    x = np.random.default_rng(0).gamma(3.5, 2, 500)
    shape, _, scale = stats.gamma.fit(x, floc=0)
    theta = fit(x, family="gamma", k=1).parameters
    assert_allclose([theta["shape"][0], theta["scale"][0]], [shape, scale], rtol=1e-8)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("family", FAMILIES)
def test_likelihood_and_bound_never_fall_with_any_pins(family, seed):
    x, model = random_problem(family, seed, most_components=10 if seed % 8 == 0 else 4)
    run = fit(x, **model, iterations=0)
    start, likelihoods, bounds = run.parameters, [run.log_likelihood], []
    for position in range(1, 41):
        run.seek(position)
        likelihoods.append(run.log_likelihood)
        bounds.append(run.lower_bound)
    assert np.diff(likelihoods).min() > -1e-9
    assert np.diff(bounds).min() > -1e-9
    assert (np.array(bounds) <= np.array(likelihoods[1:]) + 1e-9).all()
    expected = log_likelihood(family, x, run.parameters, model["trials"])
    assert run.log_likelihood == pytest.approx(expected, rel=1e-8)
    for name, number in (slot.split(":") for slot in model["fix"]):
        assert run.parameters[name][int(number) - 1] == start[name][int(number) - 1]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("family", FAMILIES)
def test_the_m_step_is_the_maximiser_over_the_free_values(family, seed):
    x, model = random_problem(family, seed, most_components=3)
    start, trials = model["start"], model["trials"]
    r = softmax(log_joint(family, x, start, trials), axis=1)
    k = r.shape[1]
    free = {
        name: np.array([f"{name}:{j + 1}" not in model["fix"] for j in range(k)]) for name in start
    }

    def q(theta):
        return (r * log_joint(family, x, theta, trials)).sum()

    def moved(shifts):
        theta = {}
        for (name, values), shift in zip(start.items(), shifts.reshape(-1, k), strict=True):
            grown = values * np.exp(shift)
            if name == "weight" and free[name].any():
                grown *= values[free[name]].sum() / grown[free[name]].sum()
            special = {"mean": values + shift, "p": grown / (grown + 1 - values)}
            theta[name] = np.where(free[name], special.get(name, grown), values)
        return theta

    best = minimize(lambda shifts: -q(moved(shifts)), np.zeros(k * len(start)))
    run = fit(x, **model, iterations=1)
    assert -best.fun - 1e-8 <= q(run.parameters) <= -best.fun + 1e-3
    assert run.lower_bound == pytest.approx(q(run.parameters) - xlogy(r, r).sum(), rel=1e-9)


@pytest.mark.parametrize("init", ["quantiles", "kmeans++", "random"])
@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1, 1e9), (1e60, 0)])
def test_units_and_offsets_leave_the_responsibilities_alone(scale, offset, init):
    rng = np.random.default_rng(1)
    x = np.round(rng.normal(rng.choice([0, 5], 300), 1) * 1024) / 1024  # exact beside 1e9
    plain, changed = (fit(data, init=init, iterations=30) for data in (x, x * scale + offset))
    assert_allclose(changed.responsibilities, plain.responsibilities, atol=2e-6)


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    x = np.random.default_rng(0).normal(size=300_000)
    monkeypatch.setattr("emstudio.models.numerics.blocks.THREADS", 1)
    with threadpool_limits(1):
        alone = fit(x, iterations=3)
    monkeypatch.setattr("emstudio.models.numerics.blocks.THREADS", 4)
    together = fit(x, iterations=3)
    assert alone.log_likelihood == together.log_likelihood
    assert_array_equal(alone.parameters["sd"], together.parameters["sd"])


NOISE = np.random.default_rng(0).normal(size=100)
AWKWARD = {
    "far outlier": ([*NOISE, 1e12], {"start": {"mean": [-1, 1], "sd": [1, 1]}}),
    "ties": ([1.0] * 40 + [2.0] * 40 + [3.0], {"k": 3}),
    "emptied component": (NOISE, {"start": {"mean": [0, 1e6], "sd": [1, 1]}}),
    "no weight": (NOISE, {"start": {"weight": [1, 0]}}),
    "p at both ends": (
        [0, 0, 5, 10, 10],
        {"family": "binomial", "trials": 10, "start": {"p": [0, 0.5, 1]}},
    ),
    "p goes to both ends": ([0, 0, 10, 10], {"family": "binomial", "trials": 10}),
    "gamma ties": ([1.0] * 30 + [4.0] * 30, {"family": "gamma"}),
    "gamma outlier": ([*np.exp(NOISE), 1e15], {"family": "gamma"}),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_gives_finite_numbers_that_never_fall(case):
    x, model = AWKWARD[case]
    run = fit(x, **model, iterations=0)
    before = run.log_likelihood
    for iteration in range(1, 40):
        run.seek(2 * iteration)
        assert np.isfinite([run.log_likelihood, run.lower_bound, run.bic]).all()
        assert np.isfinite(list(run.parameters.values())).all()
        assert_allclose(run.responsibilities.sum(axis=1), 1)
        assert run.log_likelihood >= before - 1e-8
        before = run.log_likelihood


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_guard_holds_a_collapsing_component_relative_to_the_spread(scale):
    x = np.append(NOISE, 8) * scale
    start = {"mean": [0, 8 * scale], "sd": [scale, scale]}
    guarded, unguarded = fit(x, start=start), fit(x, start=start, no_guard=True)
    assert guarded.status == unguarded.status == "degenerate"
    assert 1e-4 < guarded.parameters["sd"][1] / scale < 1e-2
    assert unguarded.parameters["sd"][1] / scale < 1e-9


def test_fixed_values_do_not_count_in_bic():
    for name, free, rows in [("two-coins", 2, 10), ("screening", 1, 1000), ("lower-bound", 1, 10)]:
        run = fit(name, iterations=2)
        assert run.bic == pytest.approx(free * np.log(rows) - 2 * run.log_likelihood)


@pytest.mark.parametrize(("offset", "gap"), [(0, 4), (1e9, 4), (0, 25), (0, 1e7)])
def test_many_rows_keep_their_digits_however_far_apart_they_lie(offset, gap):
    x = np.random.default_rng(0).normal(offset + gap * (np.arange(140_000) % 2))
    start = {"weight": [0.5, 0.5], "mean": [offset, offset + gap], "sd": [1, 1]}
    r = softmax(stats.norm.logpdf(x[:, None], start["mean"]), axis=1)
    expected = [np.sqrt(np.cov(x - offset, aweights=it, ddof=0)) for it in r.T]
    assert_allclose(fit(x, start=start, iterations=1).parameters["sd"], expected, rtol=1e-9)
