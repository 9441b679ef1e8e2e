import numpy as np
import pytest

import emstudio
from emstudio.errors import InputError
from emstudio.experiments.bootstrap import bootstrap
from emstudio.explain.core.slices import free_slots
from emstudio.explain.views.refits import Refits, finding
from emstudio.models.parameters import quietly
from emstudio.scenarios.scenario import scenario_of


def refitted(source, repeats, slot=None, **options):
    scenario = scenario_of(emstudio.fit(source, iterations=0, **options))
    original, *estimates = bootstrap(scenario, repeats, 0, quietly)
    return scenario, Refits(original, estimates, slot or free_slots(scenario.model)[0])


def test_the_spread_of_a_mean_is_the_sd_over_root_n():
    x = np.random.default_rng(0).exponential(size=60)
    assert refitted(x, 400, k=1)[1].sd == pytest.approx(x.std() / np.sqrt(60), rel=0.1)


def test_a_table_of_counts_is_redrawn_by_observation_and_agrees_with_the_curvature():
    scenario, refits = refitted("linkage", 300)
    assert refits.sd == pytest.approx(0.0515, rel=0.1)
    assert {each.outcome.scenario().model.n for each in refits.sound[:5]} == {197}
    assert "gives 0.0515: the two roughly agree" in finding(scenario, refits)


def test_it_says_when_the_two_differ():
    x = np.random.default_rng(0).standard_t(2, 200)  # long tails make an sd less sure
    assert "They differ" in finding(*refitted(x, 60, ("sd", 0), k=1))


def test_on_a_ridge_it_warns_that_the_spread_is_no_measure():
    words = finding(*refitted("three-coins", 6))
    assert "ridge" in words
    assert "too small" in words


@pytest.mark.parametrize(
    "name",
    ["earthquakes", "ozone", "remission", "few-labels", "copper", "tones", "apples", "reads"],
)
def test_every_kind_gets_different_samples_of_its_own_size(name):
    scenario, refits = refitted(name, 3)
    assert len(set(refits.values)) == 3
    assert {each.outcome.scenario().model.n for each in refits.sound} == {scenario.model.n}


def test_a_collapse_is_refused():
    with pytest.raises(InputError, match="degenerate"):
        refitted("collapse", 5)


def test_components_with_known_labels_keep_their_names():
    x = np.random.default_rng(0).normal(size=100)
    refits = refitted(x, 20, labels=np.repeat([1, 2], 50))[1]
    for estimate, value in zip(refits.sound, refits.values, strict=True):
        sample = estimate.outcome.scenario().data.sample
        assert value == pytest.approx(sample.values[sample.labels == 1].mean())


def test_no_certainty_is_claimed_on_the_boundary():
    assert "the bootstrap fails too" in finding(*refitted("earthquakes", 5, ("initial", 1)))


def test_a_weighted_row_is_redrawn_whole():
    scenario, refits = refitted("few-labels", 80, ("mean", 0))
    sample = scenario.data.sample
    x, weights = sample.values[:50, 0], sample.counts[:50]  # setosa overlaps no other species
    sandwich = np.linalg.norm(weights * (x - np.average(x, weights=weights))) / weights.sum()
    assert refits.sd == pytest.approx(sandwich, rel=0.25)
    assert "kept its weight" in finding(scenario, refits)
