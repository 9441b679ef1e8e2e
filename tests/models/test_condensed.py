"""A long column is fitted through weighted points, and must give what every row gives."""

import numpy as np
import pytest
from scipy.special import logsumexp
from sklearn.mixture import GaussianMixture

import emstudio
from emstudio.engine.run import history_of
from emstudio.models.mixture import condensed
from emstudio.models.numerics import quadrature
from emstudio.scenarios.scenario import scenario_of
from tests.support import log_joint

ROWS, STEPS = 60_000, 25


def awkward(rng):
    """By name: the values, and keywords for `fit`."""

    def three(sd=1.2):
        return rng.normal(rng.choice([0.0, 4.0, 9.0], ROWS), sd)

    def around(*means, sd=2.0):
        return {"start": {"mean": means, "sd": np.resize(sd, len(means))}}

    spike = np.append(three(), rng.normal(2, 1e-5, 300))
    return {
        "plain": (three(), {"k": 3}),
        "too many components": (three(), {"k": 6, "init": "random"}),
        "one component": (three(), {"k": 1}),
        "a spike": (spike, around(0, 2, 6, sd=[2, 1e-3, 3])),
        "a spike between the probes": (three(), around(0, 2.0123, 6, sd=[2, 2e-4, 3])),
        "narrow and apart": (three(1e-6), {"k": 3}),
        "narrow and overlapping": (three(), around(3, 3.1, sd=0.02)),
        "outliers": (np.append(three(), [1e6, -3e4, 500]), {"k": 4, "init": "kmeans++"}),
        "long tails": (rng.standard_cauchy(ROWS), {"k": 3}),
        "a start out in the tail": (three(), around(4, 40, sd=[4, 1])),
        "a wild start": (three(), around(-1e5, 1e5, sd=1)),
        "an empty component": (three(), {"start": {"weight": [0.5, 0.5, 0], "mean": [0, 9, 4]}}),
        "rounded": (three().round(2), {"k": 3}),
        "mostly zeros": (three() * (rng.random(ROWS) < 0.5), {"k": 3}),
        "an offset": (1e4 + three(), {"k": 3}),
        "a huge offset": (1e7 + three(), {"k": 3}),
        "tiny units": (1e-30 * three(), {"k": 3, "covariance": "tied"}),
        "counted": (three(), {"k": 3, "counts": rng.integers(0, 4, ROWS) ** 3}),
        "hard": (three(), {"k": 3, "hard": True}),
        "gamma": (rng.gamma(rng.choice([0.3, 8], ROWS)), {"family": "gamma"}),
        "exponential": (
            np.append(rng.exponential(rng.choice([0.01, 5], ROWS)), 0),
            {"family": "exponential"},
        ),
        "poisson": (rng.poisson(rng.choice([2, 7], ROWS)), {"family": "poisson"}),
        "binomial": (
            rng.binomial(trials := rng.integers(1, 30, ROWS), rng.choice([0.3, 0.6], ROWS)),
            {"family": "binomial", "trials": trials},
        ),
    }


CASES = awkward(np.random.default_rng(0))


def points_read(run):
    state = history_of(run).states[-1]
    return sum(map(len, scenario_of(run).model._blocks_at(state.parameters)))


@pytest.mark.parametrize("name", CASES)
def test_it_gives_what_every_row_gives_and_never_falls(name, monkeypatch):
    x, options = CASES[name]
    quick = emstudio.fit(x, iterations=STEPS, **options)
    monkeypatch.setattr(condensed, "FEWEST_ROWS", np.inf)
    same = {**options, "start": scenario_of(quick).start, "init": None}
    whole = emstudio.fit(x, iterations=STEPS, **same)
    assert points_read(whole) >= 0.7 * ROWS
    pairs = zip(history_of(quick).states, history_of(whole).states, strict=True)
    for ours, theirs in pairs:
        assert ours.log_likelihood == pytest.approx(theirs.log_likelihood, abs=1e-6, rel=1e-14)
        for key, widths in scenario_of(whole).model.units(theirs.parameters).items():
            off = abs(ours.parameters[key] - theirs.parameters[key])
            assert (off <= 1e-9 * widths + 4 * np.spacing(abs(theirs.parameters[key]))).all()
    heights = np.array([state.objective for state in history_of(quick).states])
    assert (np.diff(heights) >= -1e-14 * abs(heights[1:])).all()


@pytest.mark.parametrize("name", ["plain", "outliers", "a spike", "rounded", "gamma", "binomial"])
def test_it_reads_a_fraction_of_the_rows_and_has_scipys_likelihood(name):
    x, options = CASES[name]
    run = emstudio.fit(x, iterations=STEPS, **options)
    assert points_read(run) < ROWS / 4
    joint = log_joint(options.get("family", "gaussian"), x, run.parameters, options.get("trials"))
    expected = logsumexp(joint, axis=1).sum()
    assert run.log_likelihood == pytest.approx(expected, abs=1e-6)
    stack = {key: values[None] for key, values in run.parameters.items()}
    heights = scenario_of(run).model.log_likelihoods(stack, lambda _: None, roughly=False)
    assert heights == pytest.approx([expected], abs=1e-6)


def test_it_ends_where_scikit_learn_stays():
    x = CASES["plain"][0]
    fit = emstudio.fit(x, k=3, tol=1e-10).parameters
    theirs = GaussianMixture(
        3,
        reg_covar=0,
        init_params="random_from_data",
        weights_init=fit["weight"],
        means_init=fit["mean"][:, None],
        precisions_init=fit["sd"][:, None, None] ** -2,
    ).fit(x[:, None])
    np.testing.assert_allclose(theirs.means_.ravel(), fit["mean"], rtol=0, atol=1e-6)


def test_the_points_of_an_even_bin_are_gauss_and_legendres():
    values = (np.arange(100_000) + 0.5) / 50_000 - 1
    bins = quadrature.condensed(values, None, np.array([0]))
    points, weights = np.polynomial.legendre.leggauss(quadrature.POINTS)
    np.testing.assert_allclose(bins.points[0], points, atol=1e-8)
    np.testing.assert_allclose(bins.weights[0], 50_000 * weights, rtol=1e-8)


def test_a_row_that_no_component_can_produce_is_still_named():
    x = np.append(CASES["plain"][0], 1e90)
    with pytest.raises(emstudio.InputError, match=f"Row {ROWS + 1} has 1e.90"):
        emstudio.fit(x, start={"mean": [0, 9], "sd": [1e-60, 1e-60]}, k=2)
