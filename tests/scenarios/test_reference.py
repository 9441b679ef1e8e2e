from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

from emstudio import fit
from emstudio.scenarios.storage import built_in_names
from tests.support import CLASSICS, EXPECTED, SCENARIOS


def rounded(values, digits):
    return np.round(values, digits).tolist()


def test_every_scenario_is_built_in():
    assert {*built_in_names()} >= set(SCENARIOS)


@pytest.mark.parametrize("name", [*SCENARIOS, *CLASSICS])
def test_iterations_match_the_reference(name):
    run = fit(name, iterations=0)
    for expected in EXPECTED[name]["trace"]:
        run.seek(2 * expected["iteration"])
        assert_allclose(run.log_likelihood, expected["log_likelihood"], rtol=1e-7, atol=1e-9)
        assert run.parameters.keys() == expected["parameters"].keys()
        for parameter, values in expected["parameters"].items():
            assert run.parameters[parameter].shape == np.shape(values)
            assert_allclose(run.parameters[parameter], values, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_default_rule_ends_near_the_limit(name):
    run = fit(name)
    assert run.status == "converged"
    assert run.log_likelihood == pytest.approx(EXPECTED[name]["limit"]["log_likelihood"], abs=1e-4)


def test_five_rounds_gives_the_published_digits():
    run = fit("five-rounds", iterations=1)
    assert rounded(run.responsibilities[:, 0], 2) == [0.45, 0.80, 0.73, 0.35, 0.65]
    assert rounded(run.parameters["p"], 2) == [0.71, 0.58]
    run.seek(20)
    assert rounded(run.parameters["p"], 2) == [0.80, 0.52]


def test_two_coins_gives_the_published_digits():
    run = fit("two-coins", iterations=1)
    assert rounded(run.responsibilities[:3, 0], 3) == [0.266, 0.097, 0.266]
    for iteration, p in enumerate([[0.6879, 0.3701], [0.8017, 0.3004], [0.8473, 0.3080]], 1):
        run.seek(2 * iteration)
        assert rounded(run.parameters["p"], 4) == p
    run = fit("two-coins", stop="parameters")
    assert (run.position, rounded(run.parameters["p"], 4)) == (32, [0.9266, 0.3408])


def test_graders_gives_the_published_digits_but_has_not_converged_there():
    run = fit("graders", max_iterations=50)
    assert run.status == "iteration-limit"
    assert rounded(run.parameters["mean"], 1) == [81.9, 65.2]
    assert rounded(run.parameters["sd"], 1) == [7.1, 6.3]
    assert rounded(run.parameters["weight"], 2) == [0.54, 0.46]


def test_two_gaussians_gives_the_published_digits_and_one_peak():
    theta = fit("two-gaussians", iterations=30).parameters
    assert rounded(theta["mean"], 2) == [1.95, 5.83]
    assert rounded(theta["sd"], 2) == [0.76, 1.06]
    assert rounded(theta["weight"], 2) == [0.64, 0.36]
    bad_start = fit("two-gaussians", start={"mean": [5.5, 6.5], "sd": [1, 1]})
    peak = EXPECTED["two-gaussians"]["limit"]["log_likelihood"]
    assert bad_start.log_likelihood == pytest.approx(peak, abs=1e-4)


@pytest.mark.parametrize(("start", "healthy"), [(0.5, 0.6926443), (0.9, 0.6927248)])
def test_screening_gives_the_published_digits(start, healthy):
    run = fit("screening", start={"weight": [start, 1 - start]}, iterations=40)
    assert round(run.parameters["weight"][0], 7) == healthy


def test_known_components_gives_the_published_digits():
    assert rounded(fit("known-components").parameters["weight"], 2) == [0.29, 0.71]


def test_lower_bound_gives_the_published_digits():
    run = fit("lower-bound", iterations=0)
    run.e_step()
    assert rounded([run.log_likelihood, run.lower_bound], 4) == [-9.8425, -9.8425]
    run.m_step()
    assert rounded([run.log_likelihood, run.lower_bound], 4) == [-7.2713, -8.2863]


def test_galaxies_has_a_higher_peak_than_its_start_finds():
    assert round(fit("galaxies").log_likelihood, 2) == -212.08
    other = fit("galaxies", start={"mean": [10, 21, 33], "sd": [3, 3, 3]})
    assert round(other.log_likelihood, 2) == -203.18


def test_collapse_shrinks_in_sight_and_the_guard_keeps_it_finite():
    run, guarded = fit("collapse"), fit("collapse", no_guard=False)
    assert run.status == guarded.status == "degenerate"
    assert run.parameters["sd"][1] < 1e-9 < 1e-3 < guarded.parameters["sd"][1]
    assert run.log_likelihood > guarded.log_likelihood + 15
    sds = [fit("collapse", iterations=t).parameters["sd"][1] for t in range(run.position // 2)]
    assert sum(0.1 < new < 0.96 * old for old, new in pairwise(sds)) >= 5


def test_identical_components_never_part():
    run = fit("identical-start")
    assert run.status == "stationary"
    run.seek(1000)
    assert np.ptp(run.parameters["mean"]) == 0
