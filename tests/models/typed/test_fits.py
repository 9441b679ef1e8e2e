"""What the rest of the app does with any model, done with typed ones."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from emstudio import InputError, fit
from emstudio.experiments.race import race
from emstudio.models.parameters import quietly
from emstudio.models.protocol import Trouble
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.simulation import simulated
from emstudio.scenarios.storage import read_scenario
from tests.models.typed.examples import CASES, fitted
from tests.models.typed.random_models import LAWS, RandomModel
from tests.scenarios.test_saved_models import reopened_alike

GAUSSIANS = "z ~ Categorical(weight); x ~ Normal(mean[z], sd[z])"
START = {"weight": [0.4, 0.6], "mean": [0, 3], "sd": [1, 2]}
X = np.random.default_rng(0).normal(np.repeat([0, 4], 40))
T = np.linspace(0, 3, 80)
WEATHER = "sky ~ Categorical(p); road ~ Bernoulli(q[sky])"
DAYS = "sky,road\nsun,dry\nsun,dry\nsun,wet\nrain,wet\nrain,wet\nfog,dry\nfog,wet\nsun,\n"


def test_a_typed_mixture_has_the_standard_errors_of_the_built_in_one():
    typed, built_in = (
        fit(X, start=START, tol=1e-10, errors=True, **it) for it in ({"model": GAUSSIANS}, {})
    )
    for name, errors in built_in.standard_errors.items():
        assert_allclose(typed.standard_errors[name], errors, rtol=1e-3)


def test_a_column_with_blanks_gives_known_labels():
    known = np.where(np.arange(80) % 7 == 0, 1 + np.arange(80) // 40, np.nan)
    typed = fit(pd.DataFrame({"x": X, "z": known}), model=GAUSSIANS, start=START, iterations=3)
    built_in = fit(X, labels=known, start=START, iterations=3)
    assert typed.log_likelihood == pytest.approx(built_in.log_likelihood)
    with pytest.raises(InputError, match="give its hidden variable their column’s name"):
        fit(X, model=GAUSSIANS, labels=known)


def test_the_guard_holds_a_component_that_would_collapse():
    start = {"weight": [0.1, 0.9], "mean": [30, 2], "sd": [1, 2]}
    runs = [fit([*X, 30], start=start, iterations=2, **it) for it in ({"model": GAUSSIANS}, {})]
    assert_allclose(*(run.parameters["sd"] for run in runs))
    model, theta = scenario_of(runs[0]).model, runs[0].parameters
    (finding,) = model.m_step(model.e_step(theta).statistics, theta).findings
    assert (finding.trouble, finding.components) == (Trouble.GUARDED, (0,))


def test_every_racer_reaches_the_peak():
    for racer in race(scenario_of(fitted("geometric", iterations=0)), quietly).racers.values():
        expected = CASES["geometric"]["peak"]["log_likelihood"]
        assert racer.summit.height == pytest.approx(expected, abs=1e-3)


def test_a_line_through_large_predictors_is_found_in_one_step():
    rows, start = pd.DataFrame({"y": X, "t": 1e5 + T}), {"a": 0, "b": 0, "s": 1}
    run = fit(rows, model="y ~ Normal(a + b * t, s)", start=start, iterations=1)
    assert run.parameters["b"] == pytest.approx(stats.linregress(T, X).slope, rel=1e-6)


def test_a_laplace_line_has_the_least_absolute_errors():
    rows, design = pd.DataFrame({"y": X, "t": T}), np.column_stack([T**0, np.log(T + 1), T**2])
    text = "y ~ Laplace(a + b * ln(t + 1) + c * t^2, s)"
    run = fit(rows, model=text, start={"a": 0, "b": 0, "c": 0, "s": 1}, iterations=1)
    dual = optimize.linprog(-X, A_eq=design.T, b_eq=np.zeros(3), bounds=(-1, 1))
    assert run.parameters["s"] == pytest.approx(-dual.fun / 80, rel=1e-7)


def test_a_peak_at_the_edge_of_an_arguments_range_is_reached():
    counts = np.floor(T**3)  # the best rate at t = 0 is 0
    rows, start = pd.DataFrame({"x": counts, "t": T}), {"a": 3, "b": 1}
    run = fit(rows, model="x ~ Poisson(a + b * t)", start=start, iterations=1)
    best = stats.poisson.logpmf(counts, T * counts.sum() / T.sum()).sum()
    assert run.log_likelihood == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize(
    "chance", ["a * p + (1 - a) * (1 - q)", "1 - (1 - p)^a * q^(1 - a)"], ids=["either", "noisy-or"]
)
def test_chances_within_a_formula_start_and_stay_chances(chance):
    rows = pd.DataFrame({"a": [0, 0, 0, 0, 0, 1, 1, 1, 1], "b": [0, 0, 0, 0, 1, 1, 1, 1, 0]})
    found = fit(rows, model=f"b ~ Bernoulli({chance})").parameters
    assert (found["p"], found["q"]) == pytest.approx((3 / 4, 4 / 5))


def test_a_categorical_column_can_count_from_0():
    run = fit([0, 0, 1, 2, 2, 2, 2, 1], model="x ~ Categorical(p)")
    assert_allclose(run.parameters["p"], [0.25, 0.25, 0.5])


def test_a_hidden_variable_takes_its_values_from_a_column_with_the_same_shares():
    rows = pd.DataFrame({"a": 1 + np.arange(80) % 3, "x": X})
    run = fit(rows, model=f"{GAUSSIANS}; a ~ Categorical(weight)", iterations=0)
    assert run.parameters["mean"].shape == (3,)


@pytest.mark.parametrize("is_frame", [False, True])
def test_words_are_numbered_by_the_alphabet_or_by_the_levels(tmp_path, is_frame):
    (path := tmp_path / "days.csv").write_text(DAYS)
    source = pd.read_csv(path) if is_frame else path
    run = fit(source, model=WEATHER, tol=1e-12)
    assert_allclose(run.parameters["p"], [2 / 8, 2 / 8, 4 / 8])
    assert_allclose(run.parameters["q"], [1 / 2, 1, 1 / 3], atol=1e-5)
    assert "In sky, 1 is 'fog', 2 is 'rain', 3 is 'sun'." in scenario_of(run).blueprint.caution
    run = fit(source, model=WEATHER, levels={"sky": ["sun", "snow"]})
    assert_allclose(run.parameters["p"], [4 / 8, 0, 2 / 8, 2 / 8])
    assert reopened_alike(scenario_of(run), tmp_path).data.sample.words["sky"][2] == "snow"
    with pytest.raises(InputError, match="write Categorical in place of Bernoulli"):
        fit(source, model="sky ~ Bernoulli(p)")


@pytest.mark.parametrize("seed", [0, 17, 20])  # censored values, censored counts, and blanks
def test_a_reopened_file_gives_the_same_run(tmp_path, seed):
    scenario = replace(scenario_of(fit(**RandomModel(seed).options, iterations=0)), position=3)
    reopened_alike(scenario, tmp_path)
    reopened_alike(simulated(scenario, scenario.start, 40, [0]), tmp_path)


def test_the_saved_sample_opens_for_good():
    path = Path(__file__).parents[2] / "scenarios/format-3-typed.emstudio"
    assert read_scenario(path).settings["model"] == CASES["experts"]["model"]
    expected = CASES["experts"]["first"]["log_likelihood"]
    assert fit(path, iterations=1).log_likelihood == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("seed", range(len(LAWS) + 3))
def test_a_simulation_has_the_moments_of_scipys_draws(seed):
    model = RandomModel(seed)
    rows = pd.DataFrame(model.drawn(model.t) | {"t": model.t}).drop(columns=model.hidden)
    options = model.options | {"source": rows, "counts": None}
    scenario = scenario_of(fit(**options, iterations=0))
    ours = simulated(scenario, model.truth, 6000, [seed]).data.sample
    theirs = model.drawn(model.t.repeat(100))
    for name, column in zip(ours.titles, ours.columns, strict=True):
        for power in (1, 2) if name != "t" else ():  # of a bounded function, since tails are long
            pair = (np.arctan(it) ** power for it in (column.values, theirs[name]))
            assert stats.ttest_ind(*pair).pvalue > 1e-4, model.text


def test_a_numerical_step_climbs_all_the_way_from_the_edge_of_a_range():
    angles = np.random.default_rng(0).vonmises(1, 3, 50)
    run = fit(angles, model="x ~ VonMises(m, kappa)", start={"m": 1, "kappa": 1e-14}, iterations=1)
    assert run.parameters["kappa"] == pytest.approx(stats.vonmises.fit(angles, fscale=1)[0])


def test_the_logarithm_of_an_own_mass_with_a_chance_is_taken_apart():
    run = fit([0, 1, 2, 5], model="y ~ Mass(p * (1 - p)^y, 0, inf)", iterations=1)
    (term,) = scenario_of(run).model.graph.terms
    assert str(term.log_density) == "y*log(1 - p) + log(p)"
    assert run.parameters["p"] == pytest.approx(4 / 12)


def test_a_column_that_is_gone_does_not_become_a_parameter():
    with pytest.raises(InputError, match="age is no column"):
        fit(pd.DataFrame({"y": [0, 1, 2, 5]}), model="y ~ Poisson(exp(a + b * age))")
