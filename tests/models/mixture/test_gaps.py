"""Mixtures keep rows with gaps. What holds of every model is in test_every_model.py."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from scipy.special import softmax

from emstudio import InputError, fit
from emstudio.engine.information import standard_errors
from emstudio.engine.run import history_of
from emstudio.models import sample
from emstudio.models.numerics import gaps as numerics
from emstudio.models.parameters import quietly
from emstudio.scenarios import edits
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.simulation import simulated
from emstudio.scenarios.storage import save_scenario
from tests import gaps
from tests.oracles import FORMS
from tests.support import REFERENCE

PROBLEMS = {**{form: gaps.clusters(form, 1) for form in FORMS}, "classes": gaps.classes(1)}
every_problem = pytest.mark.parametrize("options", PROBLEMS.values(), ids=PROBLEMS)


def assert_same_fit(one, other):
    assert one.log_likelihood == pytest.approx(other.log_likelihood, rel=1e-10)
    for name, values in one.parameters.items():
        assert_allclose(values, other.parameters[name], 1e-8, 1e-10)


def test_the_ratings_reach_the_peak_that_scipy_finds():
    start = {
        "weight": [0.5, 0.5],
        "mean": [[2.5, 3.5, 2.5, 3.5], [3.5, 2.5, 3.5, 2.5]],
        "covariance": [np.eye(4)] * 2,
    }
    run = fit("ratings", start=start, tol=1e-12)
    assert run.responsibilities.shape == (150, 2)
    assert run.log_likelihood == pytest.approx(-539.499983, abs=1e-6)
    assert_allclose(run.parameters["weight"], [0.3959908, 0.6040092], atol=1e-5)
    assert_allclose(run.parameters["mean"][0], [1.9995322, 3.9089315, 1.2675956, 4.5122736], 1e-5)
    assert_allclose(run.parameters["covariance"][:, 0, 0], [0.5649534, 0.6643298], 1e-5)
    run.seek(0)
    assert run.log_likelihood == pytest.approx(-631.890691, abs=1e-6)


def test_latent_classes_keep_every_row_that_has_an_answer():
    run = fit(REFERENCE / "lca-gaps.csv", family="categorical", k=2, restarts=20)
    assert scenario_of(run).model.n == 118
    assert run.log_likelihood == pytest.approx(-190.9547, abs=1e-4)
    assert_allclose(np.sort(run.parameters["weight"]), [0.375, 0.625], atol=1e-3)


@pytest.mark.parametrize("form", FORMS)
def test_the_peak_and_its_errors_are_those_of_a_direct_maximisation(form):
    options = gaps.clusters(form, 2, d=2, rows=120)
    run = fit(**options, tol=1e-11)
    x, found = options["source"], run.parameters

    def parameters(z):
        roots = np.zeros((2, 2, 2))
        roots[:, [0, 1, 1], [0, 0, 1]] = {
            "full": lambda: z[5:].reshape(2, 3),
            "tied": lambda: z[5:],
            "diagonal": lambda: np.insert(z[5:].reshape(2, 2), 1, 0, axis=1),
            "spherical": lambda: z[5:, None] * [1, 0, 1],
        }[form]()
        covariance = roots @ roots.swapaxes(1, 2)
        return {
            "weight": softmax([z[0], 0]),
            "mean": z[1:5].reshape(2, 2),
            "covariance": covariance,
        }

    def fall(z):
        return -gaps.likelihood(x, parameters(z))

    roots = np.linalg.cholesky(found["covariance"])[:, [0, 1, 1], [0, 0, 1]]
    own = {"full": roots, "tied": roots[0], "diagonal": roots[:, ::2], "spherical": roots[:, 0]}
    near = np.r_[np.log(np.divide(*found["weight"])), found["mean"].ravel(), own[form].ravel()]
    best = optimize.minimize(fall, near + 0.03, tol=1e-4)
    assert run.log_likelihood == pytest.approx(-best.fun, abs=1e-6)
    for name, values in parameters(best.x).items():
        assert_allclose(found[name], values, 1e-3, 1e-3)
    curvature = optimize.approx_fprime(near, lambda z: optimize.approx_fprime(z, fall, 1e-4), 1e-4)
    history = history_of(run)
    errors = standard_errors(history.model, history.states[-1], quietly)["mean"]
    assert_allclose(errors.ravel(), np.diag(np.linalg.inv(curvature))[1:5] ** 0.5, 5e-3)


@pytest.mark.parametrize("offset", [0, 1e7])
def test_an_iteration_fills_each_gap_by_component_and_adds_the_doubt(offset):
    x, old = PROBLEMS["full"]["source"], PROBLEMS["full"]["start"]
    new = fit(x + offset, start=old | {"mean": old["mean"] + offset}, iterations=1).parameters
    r, (filled, doubt) = gaps.shares(x, old), gaps.completed(x, old)
    r = r / r.sum(axis=0)
    away = filled - (mean := np.einsum("ik,ika->ka", r, filled))
    spread = np.einsum("ik,ikab->kab", r, away[..., None] * away[..., None, :] + doubt)
    assert_allclose(new["mean"] - offset, mean, atol=1e-7)
    assert_allclose(new["covariance"], spread, atol=1e-6)


@pytest.mark.parametrize("form", ["full", "diagonal", "spherical"])
def test_one_component_is_the_incomplete_gaussian(form):
    options = gaps.clusters(form, 3, k=1)
    mixture = fit(**options, iterations=4)
    alone = {name: options["start"][name][0] for name in ("mean", "covariance")}
    one = fit(**options | {"start": alone}, family="incomplete-gaussian", iterations=4)
    assert mixture.log_likelihood == pytest.approx(one.log_likelihood)
    assert mixture.lower_bound == pytest.approx(one.lower_bound)


@every_problem
@pytest.mark.parametrize("more", [{}, {"prior": 2}, {"hard": True}], ids=str)
def test_a_count_is_that_many_rows(options, more):
    counts = np.arange(len(options["source"])) % 3
    repeated = {"source": np.repeat(options["source"], counts, axis=0)}
    counted = fit(**options, **more, counts=counts, iterations=3)
    assert_same_fit(counted, fit(**options | repeated, **more, iterations=3))


@every_problem
def test_blocks_and_batches_do_not_change_the_sums(options, monkeypatch):
    x = options["source"]
    options = options | {"source": x[np.argsort(np.isnan(x).any(axis=1), kind="stable")]}
    whole = fit(**options, prior=1, iterations=3)
    monkeypatch.setattr(sample, "BLOCK_ROWS", 16)  # so the first block has no gap
    monkeypatch.setattr(numerics, "ROWS_IN_A_BATCH", 5)
    assert_same_fit(whole, fit(**options, prior=1, iterations=3))


@every_problem
def test_hard_assignment_climbs_the_likelihood_of_its_labels_and_what_was_seen(options):
    run, reached = fit(**options, hard=True, iterations=0), -np.inf
    for _ in range(6):
        run.e_step()
        best = gaps.log_joint(options["source"], run.parameters).max(axis=1).sum()
        assert run.lower_bound == pytest.approx(best)
        run.m_step()
        assert reached - 1e-9 <= best <= run.lower_bound + 1e-9
        reached = run.lower_bound


@every_problem
def test_known_labels_rule_out_the_other_components(options):
    rows = np.arange(len(options["source"]))
    labels = np.where(rows % 7, np.nan, 1 + rows % 2)
    run = fit(**options, labels=labels, iterations=4)
    allowed = np.isnan(labels)[:, None] | (labels[:, None] == [1, 2])
    joint = np.exp(gaps.log_joint(options["source"], run.parameters))
    assert run.log_likelihood == pytest.approx(np.log((joint * allowed).sum(axis=1)).sum())


def test_a_pseudo_observation_has_each_columns_own_mean_and_variance():
    x = PROBLEMS["diagonal"]["source"]
    run = fit(**PROBLEMS["diagonal"], prior=3, iterations=5)
    mean, variance = run.parameters["mean"], np.einsum("kaa->ka", run.parameters["covariance"])
    each = stats.norm.logpdf(x[:, None], mean, variance**0.5)
    expected = 3 * (np.log(run.parameters["weight"]).sum() + np.nanmean(each, axis=0).sum())
    assert run.log_prior == pytest.approx(expected)


@every_problem
@pytest.mark.parametrize("init", ["quantiles", "kmeans++", "random"])
def test_every_start_is_whole_and_climbs_under_a_prior(options, init):
    run = fit(**options | {"start": None}, k=3, init=init, prior=0.5, iterations=8)
    heights = [state.log_posterior for state in history_of(run).states]
    assert np.isfinite(heights).all()
    assert (np.diff(heights) > -1e-9).all()


def test_a_class_that_sees_nothing_of_a_column_keeps_its_chances_there():
    x = [["a", "u"], ["a", "v"], ["a", "v"], ["b", ""], ["b", ""]]
    start = {"probability": [[0.9, 0.1, 0.5, 0.5], [0.1, 0.9, 0.2, 0.8]]}
    run = fit(x, family="categorical", labels=[1, 1, 1, 2, 2], start=start)
    assert_allclose(run.parameters["probability"], [[1, 0, 1 / 3, 2 / 3], [0, 1, 0.2, 0.8]])


def test_what_the_data_cannot_tell_is_refused():
    x = PROBLEMS["full"]["source"].copy()
    x[~np.isnan(x[:, 0]), 2] = np.nan
    with pytest.raises(InputError, match=r"No row has both column 1 and column 3.*diagonal"):
        fit(x)
    assert fit(x, covariance="diagonal").status == "converged"
    for options in (PROBLEMS["spherical"], PROBLEMS["classes"]):
        x = np.column_stack([options["source"], np.full(len(options["source"]), np.nan)])
        with pytest.raises(InputError, match="has no values"):
            fit(**options | {"source": x, "start": None})


@every_problem
def test_a_simulated_sample_has_gaps_like_the_datas(options):
    scenario = scenario_of(fit(**options, iterations=0))
    drawn = simulated(scenario, scenario.start, 4000, [0]).data.sample.values
    assert_allclose(np.isnan(drawn).mean(axis=0), np.isnan(options["source"]).mean(axis=0), 0.15)
    assert not np.isnan(drawn).all(axis=1).any()


@every_problem
def test_a_saved_file_keeps_the_gaps(options, tmp_path):
    run = fit(**options, iterations=3)
    save_scenario(scenario_of(run), tmp_path / "gaps.emstudio")
    again = fit(tmp_path / "gaps.emstudio", iterations=3)
    assert_array_equal(scenario_of(again).data.sample.values, scenario_of(run).data.sample.values)
    assert_same_fit(run, again)


def test_adding_a_row_with_the_same_gaps_raises_its_count():
    x = np.array([[1, np.nan], [1, 2], [2, 1], [np.nan, 1]])
    scenario = scenario_of(fit(x, family="categorical", counts=[3, 1, 1, 1], iterations=0))
    assert edits.with_observation(scenario, x[0], None).data.sample.counts.tolist() == [4, 1, 1, 1]
