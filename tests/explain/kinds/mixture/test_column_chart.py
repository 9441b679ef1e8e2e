import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import softmax

from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.models.families import Binomial, Gaussian
from emstudio.models.mixture.blueprint import MixtureBlueprint
from emstudio.models.sample import Sample
from tests.support import OLD_FAITHFUL, log_joint

THETA = {"weight": np.array([0.3, 0.7]), "mean": np.array([-1.0, 1]), "sd": np.array([1.0, 0.5])}
COINS = {"weight": np.array([0.3, 0.7]), "p": np.array([0.2, 0.6])}
WAITS = np.loadtxt(OLD_FAITHFUL, delimiter=",", skiprows=1)[:, 1]


def gaussian_chart(x):
    return ColumnChart(MixtureBlueprint(Gaussian()), Sample(np.asarray(x, float)))


@pytest.mark.parametrize(("rows", "tolerance"), [(300, 1e-12), (200_000, 2e-4)])
def test_bars_are_split_by_responsibility(rows, tolerance):
    x = np.random.default_rng(0).normal(size=rows)
    chart = gaussian_chart(x)

    def shares(values):
        return softmax(log_joint("gaussian", values, THETA), axis=1).T

    expected = [np.histogram(x, chart.edges, weights=r)[0] for r in shares(x)]
    found = chart.split_bars(shares(chart.stand_ins.values))
    assert_allclose(found, np.array(expected) / rows / chart.bar_width, atol=tolerance)
    assert chart.bars.sum() * chart.bar_width == pytest.approx(1)


def test_curves_are_weighted_densities():
    curves = gaussian_chart([-3, 0, 3]).curves(THETA)
    assert_allclose(curves.heights, np.exp(log_joint("gaussian", curves.x, THETA)).T)


def test_counts_get_probability_masses():
    chart = ColumnChart(
        MixtureBlueprint(Binomial()), Sample(np.array([4.0, 9]), {"trials": np.full(2, 10.0)})
    )
    curves = chart.curves(COINS)
    assert curves.x.tolist() == list(range(11))
    assert_allclose(curves.heights, np.exp(log_joint("binomial", curves.x, COINS, 10)).T)


def test_uneven_trials_are_shown_as_proportions():
    chart = ColumnChart(
        MixtureBlueprint(Binomial()),
        Sample(np.array([1.0, 9, 0]), {"trials": np.array([4.0, 10, 7])}),
    )
    expected = sum(
        np.histogram(heads / m, chart.edges, weights=stats.binom.pmf(heads, m, 0.2))[0]
        for m in (4, 10, 7)
        for heads in [np.arange(m + 1)]
    )
    assert_allclose(chart.curves(COINS).heights[0], 0.3 * expected / 3)


def test_bars_of_rounded_data_each_span_as_many_values():
    chart = gaussian_chart(WAITS)
    assert chart.bar_width % 1 == 0
    assert chart.edges[0] % 1 == 0.5


def test_a_far_value_is_left_off_the_axis_and_counted():
    chart = gaussian_chart([*WAITS, 1e6])
    assert (chart.off_axis, chart.scale.high < 110) == (1, True)


def test_the_kernel_estimate_matches_scipy():
    estimate = gaussian_chart(WAITS).kernel_estimate
    expected = stats.gaussian_kde(WAITS, 0.9 * len(WAITS) ** -0.2)(estimate.x)
    assert_allclose(estimate.heights[0], expected, atol=1e-4)
