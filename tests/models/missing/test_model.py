import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from emstudio import InputError, fit
from emstudio.scenarios.scenario import scenario_of
from tests.oracles import gaps_likelihood, with_gaps

FAMILY = "incomplete-gaussian"


@pytest.mark.parametrize(("d", "fix"), [(2, None), (3, None), (2, "mean"), (2, "covariance")])
def test_the_limit_is_the_direct_maximum_of_the_observed_likelihood(d, fix):
    x, start = with_gaps(d, d, 80)
    assert np.isnan(x).any(axis=0).all()

    def unpacked(values):
        root = np.diag(np.exp(values[d : 2 * d]))
        root[np.tril_indices(d, -1)] = values[2 * d :]
        theta = {"mean": values[:d], "covariance": root @ root.T}
        return theta | ({fix: start[fix]} if fix else {})

    guess = np.append(np.nanmean(x, axis=0), np.zeros(d * (d + 1) // 2))
    best = minimize(lambda values: -gaps_likelihood(x, unpacked(values)) / len(x), guess, tol=1e-7)
    run = fit(x, family=FAMILY, start=start, fix=fix, stop="parameters", tol=1e-9)
    assert run.status == "converged"
    assert run.log_likelihood == pytest.approx(-best.fun * len(x), abs=1e-7)
    for name, values in unpacked(best.x).items():
        assert_allclose(run.parameters[name], values, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize(("d", "rows"), [(2, 40), (4, 60), (14, 3000)])
def test_an_iteration_is_the_textbook_one_row_by_row(d, rows):
    x, start = with_gaps(0, d, rows)
    mean, covariance = start["mean"], start["covariance"]
    filled, doubt = x.copy(), np.zeros((d, d))
    for row, gap in zip(filled, np.isnan(x), strict=True):
        across = covariance[~gap][:, gap]
        slopes = np.linalg.solve(covariance[~gap][:, ~gap], across).T
        row[gap] = mean[gap] + slopes @ (row - mean)[~gap]
        doubt[np.ix_(gap, gap)] += covariance[gap][:, gap] - slopes @ across
    run = fit(x, family=FAMILY, start=start, iterations=1)
    assert_allclose(run.responsibilities, filled, atol=1e-10)
    assert_allclose(run.parameters["mean"], filled.mean(axis=0), atol=1e-10)
    expected = np.cov(filled.T, bias=True) + doubt / rows
    assert_allclose(run.parameters["covariance"], expected, atol=1e-10)


def test_without_gaps_one_step_gives_the_sample_moments():
    x = np.random.default_rng(0).normal(size=(30, 3))
    theta = fit(x, family=FAMILY, iterations=1).parameters
    assert_allclose(theta["mean"], x.mean(axis=0))
    assert_allclose(theta["covariance"], np.cov(x.T, bias=True))


def test_the_shortcuts_are_dropping_rows_and_filling_in_means():
    x, _ = with_gaps(1, 3, 80)
    shortcuts = scenario_of(fit(x, family=FAMILY, iterations=0)).model.shortcuts
    dropped, filled = x[~np.isnan(x).any(axis=1)], np.where(np.isnan(x), np.nanmean(x, axis=0), x)
    for theta, rows in zip(shortcuts, (dropped, filled), strict=True):
        assert_allclose(theta["mean"], rows.mean(axis=0))
        assert_allclose(theta["covariance"], np.cov(rows.T, bias=True))


@pytest.mark.parametrize("units", [(1e-9, 1, 1), (1, 1e9, 1e-9), (1e-20, 1e20, 1)])
def test_units_change_neither_the_fit_nor_when_it_stops(units):
    x, _ = with_gaps(2, 3, 80)
    plain, changed = fit(x, family=FAMILY), fit(x * units, family=FAMILY)
    assert (changed.status, changed.position) == ("converged", plain.position)
    covariance = changed.parameters["covariance"] / np.outer(units, units)
    assert_allclose(covariance, plain.parameters["covariance"], rtol=1e-8)


def test_columns_never_seen_together_are_named():
    x, _ = with_gaps(0, 3, 80)
    x[:40, 0] = x[40:, 2] = np.nan
    with pytest.raises(InputError, match="No row has both column 1 and column 3"):
        fit(x, family=FAMILY)


def test_an_empty_column_is_named():
    x, _ = with_gaps(0, 3, 80)
    x[:, 1] = np.nan
    with pytest.raises(InputError, match="column 2 has no values"):
        fit(x, family=FAMILY)


def test_a_column_that_is_constant_only_in_the_complete_rows_is_fitted():
    x = np.random.default_rng(0).normal(size=(60, 2))
    x[:10, 0], x[10:, 1] = 1, np.nan
    run = fit(x, family="incomplete-gaussian", iterations=50)
    assert run.parameters["mean"][0] == pytest.approx(x[:, 0].mean())


def test_a_collinear_pair_is_named_though_no_row_is_complete():
    x = np.random.default_rng(0).normal(size=(60, 4))
    x[:, 2] = 3 * x[:, 0] + 1
    x[:30, 1] = x[30:, 3] = np.nan
    with pytest.raises(InputError, match="collinear: column 1 and column 3 "):
        fit(x, family="incomplete-gaussian")


@pytest.mark.parametrize("name", ["ozone", "linkage", "blood-groups"])
def test_a_model_without_components_has_no_k_to_choose(name):
    with pytest.raises(InputError, match="no K to choose"):
        fit(name, k=range(1, 4))
