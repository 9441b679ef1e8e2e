"""Stops that are easy to misjudge. The heights are those of mclust or of the source."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from emstudio import fit
from emstudio.engine.run import history_of
from emstudio.experiments.many_starts import many_starts
from emstudio.explain.views import findings
from emstudio.explain.views.card import Focus, card_for
from emstudio.models.parameters import quietly
from emstudio.models.protocol import Trouble
from emstudio.scenarios.scenario import ScenarioRun, scenario_of
from tests.support import EXAMPLES, snapshot_at

FAULTS = Path(__file__).parent / "faults"
ZERO = {"initial": [1, 0], "mean": [60, 75]}
RIDGE = {"source": FAULTS / "ridge.csv", "family": "binomial", "trials": 1}


def end_of(run):
    return history_of(run).states[run.position // 2]


def last_card(run):
    card = card_for(snapshot_at(run, run.position), Focus())
    return " ".join([card.title, *card.warnings, *card.blocks])


def after_the_nudge(run):
    onwards = ScenarioRun(replace(scenario_of(run), start=end_of(run).way_on))
    return history_of(onwards).end()


@pytest.mark.parametrize(
    ("name", "family", "saddle", "peak"),
    [
        ("saddle", "gaussian", -30.913, -27.601),
        ("saddle-gaps", "incomplete-gaussian", -30.033, -29.974),
    ],
)
def test_a_saddle_is_named_and_the_nudge_leads_to_the_peak(name, family, saddle, peak):
    run = fit(FAULTS / f"{name}.csv", family=family)
    assert (run.status, round(run.log_likelihood, 3)) == ("stationary", saddle)
    assert "Stopped at a saddle" in last_card(run)
    assert "left to gain" not in last_card(run)
    assert "held at a limit" not in last_card(run)
    assert round(after_the_nudge(run).log_likelihood, 3) == peak


def test_the_verdict_is_withdrawn_when_the_run_leaves_the_saddle(report):
    found = report(FAULTS / "saddle.csv", "--iterations", 3000)
    assert (found["status"], round(found["log_likelihood"], 3)) == ("converged", -27.601)
    assert not any("saddle" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("options", "stuck"),
    [
        ({"source": "geyser", "start": ZERO}, "initial chance of Long is stuck at 0"),
        ({"source": "two-coins", "start": {"p": [1, 0.5]}}, "p of Coin A is stuck at 1"),
        ({"source": "two-gaussians", "start": {"weight": [0, 1]}}, "is stuck at 0"),
        ({"source": "death-notices", "start": {"rate": [0, 2]}}, "is stuck at 0"),
    ],
)
def test_a_zero_that_em_cannot_leave_is_no_peak(options, stuck):
    run = fit(**options)
    assert run.status == "stationary"
    assert stuck in last_card(run)
    assert after_the_nudge(run).log_likelihood > run.log_likelihood + 0.01


def test_a_pinned_zero_is_no_trap():
    assert fit("geyser", start=ZERO, fix="initial").status == "converged"


def test_many_starts_counts_no_trap_as_a_peak():
    scenario = scenario_of(fit("geyser", start=ZERO, iterations=0))
    words = findings.of_many_starts(scenario, list(many_starts(scenario, 2, None, 0, quietly)))
    assert "reached 1 peak" in words
    assert "1 stopped at a zero that EM cannot leave" in words


def test_a_ridge_is_named_and_no_higher_peak_is_promised(report):
    run = fit(**RIDGE)
    assert run.status == "converged"
    assert "the data cannot tell these values from others" in last_card(run)
    assert "higher peak" not in last_card(run)
    other, flips = end_of(run).way_on, np.loadtxt(RIDGE["source"], skiprows=1)
    assert other["weight"] @ other["p"] == pytest.approx(flips.mean(), abs=1e-3)
    assert abs(other["p"] - run.parameters["p"]).max() > 0.01
    scenario = scenario_of(run)
    assert "ridge" in findings.of_many_starts(
        scenario, [*many_starts(scenario, 4, None, 0, quietly)]
    )


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_built_in_peak_raises_an_alarm(name):
    run = fit(name)
    expected = {"identical-start": "stationary", "collapse": "degenerate"}.get(name, "converged")
    assert run.status == expected
    if expected == "converged":
        troubles = [finding.trouble for finding in end_of(run).findings]
        assert end_of(run).is_surveyed
        assert troubles == ([Trouble.RIDGE] if name == "three-coins" else [])


def test_a_broad_peak_is_no_ridge_and_has_its_errors():
    run = fit(FAULTS / "attitude.csv", family="factor", k=2, errors=True)
    assert round(run.log_likelihood, 4) == -751.0211
    assert ") on a peak" in last_card(run)
    expected = [13.2, 14.5, 24.9, 15.7, 11.4, 22.2, 32.0]
    assert run.standard_errors["noise"] == pytest.approx(expected, abs=0.06)


def test_moves_that_are_never_open_make_a_ridge_but_a_higher_peak_may_exist(report):
    found = report(FAULTS / "last-state.csv", "--family=poisson", "--markov", "--errors")
    assert "ridge" in found["warnings"][0]
    assert "chance of State 2 → State 1" in found["warnings"][0]
    assert found["standard_errors"]["rate"] == [None, None]
    assert "higher peak" in last_card(fit(FAULTS / "last-state.csv", family="poisson", markov=True))


def test_hard_assignment_and_a_loose_rule_claim_no_peak():
    for run in (fit("graders", hard=True), fit("two-gaussians", stop="parameters", tol=0.5)):
        assert run.status == "converged"
        assert ") on a peak" not in last_card(run)
    assert ") on a peak" in last_card(fit("graders"))


def test_a_quick_fit_is_surveyed_in_a_few_passes(monkeypatch):
    x = np.random.default_rng(0).normal(np.repeat([0, 9, 18], 500))
    run, passes = fit(x, k=3, iterations=0), []
    model = history_of(run).model
    monkeypatch.setattr(
        model, "e_step", lambda theta, e_step=model.e_step: passes.append(1) or e_step(theta)
    )
    end = history_of(run).end()
    assert end.is_surveyed
    assert len(passes) - end.iteration <= 3


def test_a_narrow_real_cluster_is_no_collapse():
    run = fit(FAULTS / "tight.csv")
    assert (run.status, round(run.log_likelihood, 3)) == ("converged", -688.564)
    assert run.parameters["sd"].min() == pytest.approx(0.0089, abs=5e-5)
    assert len(fit(FAULTS / "tight.csv", k=range(1, 4), restarts=3).parameters["sd"]) == 2


def test_a_thin_real_cluster_in_the_plane_is_no_collapse():
    rng = np.random.default_rng(0)
    along = rng.normal(size=60)
    thin = np.column_stack([along, along + rng.normal(0, 1e-3, 60)]) + 20
    run = fit(np.vstack([rng.normal(0, 3, (200, 2)), thin]))
    assert run.status == "converged"
    found = run.parameters["covariance"][run.parameters["mean"][:, 0].argmax()]
    assert np.linalg.det(found) == pytest.approx(np.linalg.det(np.cov(thin.T, ddof=0)), rel=1e-3)


def test_a_narrow_gamma_cluster_is_no_collapse():
    rng = np.random.default_rng(0)
    narrow = rng.normal(300, 0.02, 40)
    run = fit(np.append(rng.gamma(2, 5, 200), narrow), family="gamma")
    assert run.status == "converged"
    assert run.parameters["shape"].max() == pytest.approx(
        stats.gamma.fit(narrow, floc=0)[0], rel=1e-2
    )


def test_many_equal_values_still_collapse():
    x = np.append(np.random.default_rng(0).normal(0, 3, 100).round(1), np.full(40, 12.0))
    assert fit(x).status == "degenerate"


def test_a_needle_does_not_win_choose_k(report):
    found = report(FAULTS / "needle.csv", "--column=x", "--column=y", "-k", "1-2")
    assert len(found["parameters"]["weight"]) == 1
    assert "spike" in " ".join(found["warnings"])


def test_a_component_on_a_handful_is_flagged():
    run = fit("galaxies", start={"mean": [10, 21, 33], "sd": [3, 3, 3]})
    assert run.status == "converged"
    assert "Cluster 3 rests on only a handful" in last_card(run)


def test_a_component_that_fades_away_is_named_and_no_peak_is_claimed():
    x = np.random.default_rng(0).normal(size=100)
    run = fit(x, start={"mean": [0, 6], "sd": [1, 1]}, fix=["mean:2", "sd:2"])
    assert "Component 2 is left with almost no share" in last_card(run)
    assert ") on a peak" not in last_card(run)


def test_a_component_narrower_than_the_rounding_is_flagged():
    broad = np.random.default_rng(0).normal(0, 5, 150).round()
    run = fit(np.concatenate([broad, np.full(50, 30.0), [29, 31]]))
    assert end_of(run).has(Trouble.UNDER_ROUNDING)
    assert "narrower than the data’s rounding" in last_card(run)


def test_one_start_in_many_columns_comes_with_advice(report, tmp_path):
    rows = np.random.default_rng(0).normal(np.repeat([0, 5], 40)[:, None], size=(80, 4))
    np.savetxt(path := tmp_path / "four.csv", rows, delimiter=",", header="a,b,c,d", comments="")
    columns = [f"--column={name}" for name in "abcd"]
    assert "--restarts" in " ".join(report(path, *columns)["warnings"])
    assert report(path, *columns, "--restarts", 2)["warnings"] == []
