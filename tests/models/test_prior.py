"""EM with a prior, against an objective that is written apart from the models."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import expit, logit

from emstudio import InputError, fit
from emstudio.engine.run import history_of
from emstudio.models.parameters import quietly
from emstudio.models.protocol import Trouble, log_posteriors
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.storage import save_scenario
from tests import priors


def moved(theta, z, form):
    """Any vector gives valid parameters of this form, and 0 gives `theta`."""
    result, z = {}, iter(z)

    def draw(*shape):
        return np.array([next(z) for _ in range(int(np.prod(shape)))]).reshape(shape)

    for name, values in theta.items():
        owners = 1 if form == "tied" else len(np.atleast_1d(values))
        if name == "mean":
            result[name] = values + draw(*values.shape)
        elif name in ("p", "theta"):
            result[name] = expit(logit(values) + draw(*values.shape))
        elif name in ("sd", "rate"):
            result[name] = values * np.exp(draw(owners))
        elif name == "covariance":
            scales = np.exp(draw(owners, 1, 1 if form == "spherical" else 2)) * np.eye(2)
            if form in ("full", "tied"):
                scales[:, 1, 0] = draw(owners)
            root = np.linalg.cholesky(values) @ scales
            result[name] = root @ root.swapaxes(1, 2)
        else:
            claims = values * np.exp(draw(*values.shape))
            cuts = [2, 5] if claims.shape[-1] == 7 else []  # the columns of `priors.classes`
            runs = np.split(claims, cuts, axis=-1)
            result[name] = np.hstack([run / run.sum(axis=-1, keepdims=True) for run in runs])
    return result


@pytest.mark.parametrize("kind", priors.PROBLEMS)
def test_the_fit_is_the_maximum_that_scipy_finds(kind):
    options, objective = priors.problem(kind, 0, 0.7)
    run = fit(**options, stop="parameters", tol=1e-8)
    theta, form = run.parameters, options.get("covariance")
    away = np.random.default_rng(0).normal(0, 0.1, sum(values.size for values in theta.values()))
    best = minimize(lambda z: -objective(moved(theta, z, form)), away, options={"gtol": 1e-4})
    assert run.log_likelihood + run.log_prior == pytest.approx(-best.fun, abs=1e-6)
    for name, values in moved(theta, best.x, form).items():
        assert_allclose(theta[name], values, rtol=2e-3, atol=2e-3)


@pytest.mark.parametrize(("seed", "strength"), [(2, 0.01), (3, 2.5), (5, 40)])
@pytest.mark.parametrize("kind", priors.PROBLEMS)
def test_the_objective_and_its_bound_never_fall_with_any_pins(kind, seed, strength):
    options, objective = priors.problem(kind, seed, strength)
    run = fit(**options, iterations=0)
    start, before = run.parameters, objective(run.parameters)
    for iteration in range(1, 9):
        run.seek(2 * iteration - 1)
        assert run.lower_bound == pytest.approx(before, rel=1e-9)
        run.m_step()
        after = objective(run.parameters)
        assert before - 1e-9 <= run.lower_bound <= after + 1e-9
        before = after
    stack = {name: np.array([start[name], run.parameters[name]]) for name in start}
    heights = log_posteriors(scenario_of(run).model, stack, quietly, roughly=False)
    assert_allclose(heights, [objective(start), before], rtol=1e-9)


def test_under_hard_assignment_the_complete_data_objective_never_falls():
    states = history_of(fit("galaxies", prior=2, hard=True)).states
    assert (np.diff([state.objective for state in states]) >= -1e-9).all()
    assert states[-1].parameters["weight"].min() >= 2 / (82 + 3 * 2)


def test_collapse_does_not_collapse():
    assert fit("collapse").status == "degenerate"
    for strength in (0.01, 1):
        run = fit("collapse", prior=strength)
        least = np.std(scenario_of(run).data.sample.values) * np.sqrt(strength / (20 + strength))
        assert run.status == "converged"
        assert run.parameters["sd"].min() > least


def test_components_that_a_strong_prior_merges_are_on_a_peak_but_equal_ones_need_not_be():
    merged = fit("priors", prior=300)
    assert merged.status == "converged"
    assert history_of(merged).states[-1].has(Trouble.MERGED)
    assert fit("identical-start", prior=0.1).status == "stationary"


def test_a_value_pinned_on_an_edge_is_no_part_of_the_prior():
    x, start = [0, 0, 0, 0, 3, 5, 4, 0, 6], {"rate": [0, 3]}
    assert np.isfinite(fit(x, family="poisson", start=start, fix="rate:1", prior=1).log_prior)
    with pytest.raises(InputError, match="a free rate is 0"):
        fit(x, family="poisson", start=start, prior=1)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        *((name, {}, "takes no prior") for name in ("light-bulbs", "copper", "ozone", "tones")),
        ("priors", {"prior": None, "family": "gamma"}, "takes no prior"),
        ("censored-normal", {}, "censored"),
        *(("collapse", {"prior": bad}, "must be 0, or") for bad in (-1, np.nan, 1e7, "2", True)),
    ],
)
def test_a_refusal_names_the_cause(source, options, cause):
    with pytest.raises(InputError, match=cause):
        fit(source, **{"prior": 1, **options})


def test_a_prior_of_0_is_none_and_suits_any_model():
    for name in ("two-coins", "copper"):
        assert fit(name, prior=0).log_likelihood == fit(name).log_likelihood


def test_a_saved_file_keeps_it(tmp_path):
    run = fit("linkage", prior=2.5)
    save_scenario(scenario_of(run), tmp_path / "saved.emstudio")
    assert fit(tmp_path / "saved.emstudio").log_prior == run.log_prior < 0
