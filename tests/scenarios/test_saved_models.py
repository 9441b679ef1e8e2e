"""Saving several columns, gaps, sequences and cell counts. The samples must open for good."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

from emstudio import fit
from emstudio.cli import main
from emstudio.scenarios.mixture.edits import is_k_means, with_k_means_toggled
from emstudio.scenarios.scenario import ScenarioRun, scenario_of
from emstudio.scenarios.simulation import simulated
from emstudio.scenarios.storage import read_scenario, save_scenario
from tests import oracles
from tests.support import EXPECTED, PARAMETERS

HERE = Path(__file__).parent
UNITS = [1e-7, 1, 1e11]
PROBLEMS = {
    **{
        form: (oracles.clusters(0, 2, 3, 60)[0] * UNITS, {"covariance": form, "fix": "mean:2"})
        for form in oracles.FORMS
    },
    "gaps": (oracles.with_gaps(0, 3, 60)[0] * UNITS, {"family": "incomplete-gaussian"}),
    "linkage": ([125, 0, 20, 34], {"family": "linkage"}),
    "abo": ([186, 38, 13, 284], {"family": "abo", "fix": "frequency:2"}),
    "markov tied": (np.sin(np.arange(40)), {"markov": True, "covariance": "tied"}),
    **{f"markov {family}": oracles.sequence(family, 2) for family in PARAMETERS},
}


def reopened_alike(scenario, folder):
    save_scenario(scenario, path := folder / "saved.emstudio")
    opened = read_scenario(path)
    for name in ("declared", "settings", "k", "pins", "hard", "names", "value_names", "position"):
        assert getattr(opened, name) == getattr(scenario, name)
    assert_array_equal(opened.data.sample.values, scenario.data.sample.values)
    assert_equal(dict(opened.truth or {}), dict(scenario.truth or {}))
    before, after = ScenarioRun(scenario), ScenarioRun(opened)
    for position in (0, 7):
        before.seek(position)
        after.seek(position)
        assert after.log_likelihood == before.log_likelihood
        assert_equal(after.parameters, before.parameters)
    return opened


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_reopened_file_gives_the_same_run_bit_for_bit(tmp_path, kind):
    x, options = PROBLEMS[kind]
    run = fit(x, **options, iterations=2)
    scenario = replace(scenario_of(run), start=run.parameters, position=3)
    reopened_alike(scenario, tmp_path)
    reopened_alike(simulated(scenario, scenario.start, 80, [0]), tmp_path)


def test_the_k_means_preset_survives_saving(tmp_path):
    scenario = with_k_means_toggled(scenario_of(fit("k-means", iterations=0)))
    assert is_k_means(reopened_alike(scenario, tmp_path))


SAMPLES = {
    "columns": "old-faithful",
    "gaps": "ozone",
    "sequence": "geyser",
    "linkage": "linkage",
    "abo": "blood-groups",
}


@pytest.mark.parametrize("name", SAMPLES.values())
def test_export_saves_a_file_that_fit_reads(tmp_path, name):
    path = tmp_path / "out.emstudio"
    assert main(["export", name, "-o", str(path)]) == 0
    assert_equal(fit(path).parameters, fit(name).parameters)


@pytest.mark.parametrize("kind", SAMPLES)
def test_the_saved_samples_open_and_give_the_reference_run(kind):
    path, expected = HERE / f"saved-{kind}.emstudio", EXPECTED[SAMPLES[kind]]["trace"][2]
    scenario, run = read_scenario(path), fit(path, iterations=expected["iteration"])
    assert (scenario.position, scenario.view) == (3, "worksheet")
    assert run.log_likelihood == pytest.approx(expected["log_likelihood"], rel=1e-7)
    for name, values in expected["parameters"].items():
        assert_allclose(run.parameters[name], values, rtol=1e-7, atol=1e-9)
