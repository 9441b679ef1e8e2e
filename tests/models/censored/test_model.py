"""Censored and binned values against scipy, closed forms and long arithmetic."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import minimize
from scipy.special import log_ndtr

from emstudio import InputError, fit
from emstudio.models.censored.spans import exponential_within, gaussian_within
from emstudio.scenarios.censored.shortcuts import shortcuts_for
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.simulation import simulated
from emstudio.scenarios.sources import BUILT_IN
from tests import censored
from tests.support import assert_textbook_trace

INF = np.inf


def standard(low, high):
    return [float(it[0]) for it in gaussian_within(*np.array([[low], [high], [0], [1.0]]))]


@pytest.mark.parametrize("name", ["remission", "censored-normal", "crabs"])
def test_the_scenario_starts_as_its_book_does(name):
    assert_textbook_trace(fit(BUILT_IN / name, iterations=0), name, 3)


@pytest.mark.parametrize(
    ("family", "law"), [("gaussian", stats.norm), ("exponential", stats.expon)]
)
def test_one_component_ends_where_scipys_censored_fit_does(family, law):
    low, high, _ = censored.spans(family, 3, 1)
    data = stats.CensoredData.interval_censored(low, high)
    centre, scale = law.fit(data, floc=0) if family == "exponential" else law.fit(data)
    theta = fit(low, upper=high, family=family, k=1, tol=1e-12).parameters
    expected = {"rate": 1 / scale} if family == "exponential" else {"mean": centre, "sd": scale}
    for name, value in expected.items():
        assert_allclose(theta[name], value, rtol=1e-3)


def test_two_components_end_where_a_direct_maximisation_does():
    low, high, _ = censored.spans("gaussian", 5, 2, 150)

    def loss(v):
        theta = {"weight": [v[0], 1 - v[0]], "mean": v[1:3], "sd": v[3:]}
        return -censored.likelihood(low, high, theta)

    best = minimize(loss, [0.5, 4, 9, 1.5, 1.5], bounds=[(0.1, 0.9), *[(0.5, 12)] * 4])
    run = fit(low, upper=high, tol=1e-10)
    assert run.log_likelihood == pytest.approx(-best.fun, abs=1e-5)
    assert_allclose(run.parameters["mean"], best.x[1:3], atol=1e-3)


@pytest.mark.parametrize(
    "ends", [(-1, 2), (0.3, INF), (-INF, -2), (4.9, 5.5), (5.1, 5.2), (5.1, 7), (-0.04, 0.05)]
)
def test_a_span_has_the_moments_of_a_truncated_normal(ends):
    log_chance, *moments = standard(*ends)
    assert_allclose(moments, stats.truncnorm.stats(*ends), rtol=1e-7)
    assert log_chance == pytest.approx(np.log(-np.diff(stats.norm.sf(ends))[0]), rel=1e-10)


@pytest.mark.parametrize("a", [100, 1e4, 1e7])
def test_far_out_in_a_tail_the_digits_are_kept(a):
    """By the asymptotic series of Mills' ratio."""
    for way, ends in ((1, (a, INF)), (-1, (-INF, -a))):
        log_chance, mean, variance = standard(*ends)
        assert log_chance == pytest.approx(log_ndtr(-a), rel=1e-13)
        assert way * mean == pytest.approx(a + 1 / a - 2 / a**3 + 10 / a**5, rel=1e-13)
        assert variance == pytest.approx(1 / a**2 - 6 / a**4 + 50 / a**6, rel=1e-8)


def test_a_span_that_holds_the_whole_curve_changes_nothing():
    assert standard(-1e18, INF) == pytest.approx([0, 0, 1], abs=1e-12)


@pytest.mark.parametrize("ends", [(2, INF), (-INF, 3), (1, 4), (1, 1.015)])
def test_a_span_has_the_moments_of_a_truncated_exponential(ends):
    within = exponential_within(*np.array([*ends, 0.5]))
    expected = censored.moments(stats.expon(scale=2), *ends)
    assert_allclose([within.mean, within.variance], expected, rtol=1e-6)


@pytest.mark.parametrize("mean", [-1e6, 1e6])
def test_a_start_far_from_every_limit_still_reaches_the_peak(mean):
    cells = [1.0, 2.5, 3.1, ">3.5", ">3.5", "<0.5"]
    run = fit(cells, start={"mean": [mean], "sd": [1e-2]})
    assert run.log_likelihood == pytest.approx(fit(cells, k=1).log_likelihood, abs=1e-3)


def test_the_shortcuts_are_the_plain_fits_with_the_same_pins():
    cells = [1.0, 2.0, 6.0, ">7", "<0"]
    run = fit(cells, start={"mean": [0], "sd": [2]}, fix="sd", iterations=0)
    dropped, at_face = shortcuts_for(scenario_of(run))
    assert (dropped.n, *dropped.theta["mean"], *dropped.theta["sd"]) == (3, 3, 2)
    assert (at_face.n, *at_face.theta["mean"]) == pytest.approx((5, 3.2))
    assert shortcuts_for(scenario_of(fit(BUILT_IN / "crabs", iterations=0)))[0].theta is None


def ends_simulated(low, high, **theta):
    scenario = scenario_of(fit(low, upper=high, start=theta, iterations=0))
    return simulated(scenario, scenario.start, 2000, [0]).data.sample.ends.T


def test_simulated_bins_keep_the_limits_at_which_watching_stopped():
    low, high = ends_simulated([0, 1, 2, 1, 1], [1, 2, 3, INF, INF], mean=[2], sd=[0.3])
    assert 0.2 < np.mean((low == 1) & (high == INF)) < 0.6
    assert set(high - low) == {1, INF}


def test_simulated_spans_that_overlap_keep_their_widths():
    low, high = ends_simulated([0, 0.5, 1.2], [2, 2.5, 3.2], mean=[2], sd=[1])
    assert_allclose(high - low, 2)


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ([">1", ">2"], {}, "nothing says how far above"),
        ([1, "<0"], {"family": "exponential"}, "Row 2 is below 0"),
        ([1, 2, 3], {"upper": [2, 1, 4]}, "Row 2 has an upper end of 1"),
        ([1, 2, 3], {"event": [1, 2, 0]}, "Row 2 has an event of 2"),
        ([1, 2, ">3"], {"hard": True}, "Hard assignment is only for"),
        ([1, 2, 3], {"event": [1, 1, 0], "family": "gamma"}, "gaussian or exponential"),
    ],
)
def test_unsuitable_data_is_refused_with_its_cause(cells, options, message):
    with pytest.raises(InputError, match=message):
        fit(cells, k=1, **options)
