import json
from itertools import permutations

import numpy as np
import pytest
from scipy.special import logsumexp

from emstudio import InputError, fit
from emstudio.cli import main
from emstudio.experiments import more_data, speed
from emstudio.experiments.choose_k import choose_k, chosen
from emstudio.experiments.filmstrip import ITERATIONS, filmstrip
from emstudio.experiments.many_starts import grouped, many_starts
from emstudio.experiments.outcome import best_of
from emstudio.explain.views import findings
from emstudio.models.parameters import quietly
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import ScenarioRun, scenario_of
from tests.support import EXPECTED, joint_for


def scenario(source, **options):
    return scenario_of(fit(source, iterations=0, **options))


def cli(capsys, *arguments):
    assert main(["fit", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_restarts_find_the_higher_peak_of_galaxies(capsys):
    found = cli(capsys, "galaxies", "--restarts", "30", "--seed", "1")
    assert (round(found["log_likelihood"], 2), found["status"]) == (-203.18, "converged")


def test_a_range_of_k_chooses_two_gaussians(capsys):
    found = cli(capsys, "two-gaussians", "-k", "1-6")
    assert len(found["parameters"]["mean"]) == 2
    assert "Cut short" in found["warnings"][0]


def test_starts_are_seeded_begin_with_the_stored_one_and_group_by_peak():
    outcomes, again, other = (
        list(many_starts(scenario("galaxies"), 12, None, s, quietly)) for s in (1, 1, 2)
    )
    ends = [[it.end.objective for it in each] for each in (outcomes, again, other)]
    assert ends[0] == ends[1] != ends[2]
    groups = grouped(outcomes)
    assert [round(it.best.end.objective, 2) for it in groups[:2]] == [-203.18, -212.08]
    assert groups[1].outcomes[0] is outcomes[0]
    assert sum(len(it.outcomes) for it in groups) == 12
    replay = ScenarioRun(outcomes[5].scenario())
    replay.seek(2 * outcomes[5].end.iteration)
    assert replay.log_likelihood == ends[0][5]


def test_restarts_keep_what_is_pinned():
    theta = fit("lower-bound", restarts=5).parameters
    assert (theta["p"][1], theta["weight"].tolist()) == (0.1, [0.5, 0.5])


def test_a_collapsed_fit_never_wins():
    x = [*np.linspace(0, 3, 15), *np.linspace(10, 13, 15), 16, 16]
    start = {"mean": [6, 16], "sd": [5, 0.1]}
    problem = scenario(x, start=start, no_guard=True)
    outcomes = list(many_starts(problem, 10, None, 0, quietly))
    assert outcomes[0].is_degenerate
    assert outcomes[0].end.objective > best_of(outcomes).end.objective
    assert "collapsed, and cannot win" in findings.of_many_starts(problem, outcomes)
    assert fit(x, start=start, no_guard=True, restarts=10).status == "converged"


def test_scores_count_only_free_values():
    candidates = list(choose_k(scenario("two-coins"), [1, 2, 3], 3, Options(), quietly))
    assert [it.outcome.free for it in candidates] == [1, 2, 5]
    two = candidates[1].outcome
    peak = EXPECTED["two-coins"]["limit"]["log_likelihood"]
    assert (two.bic, two.aic) == pytest.approx((2 * np.log(10) - 2 * peak, 4 - 2 * peak), abs=1e-3)
    assert chosen(candidates).k == 2


def test_a_k_that_is_too_large_for_the_data_is_skipped():
    assert len(fit([1, 2, 4, 5], k=range(1, 7)).parameters["mean"]) <= 2


@pytest.mark.parametrize(
    "options",
    [{"k": range(3, 1)}, {"k": range(0, 3)}, {"k": [1, 2], "start": {"sd": [1]}}, {"restarts": 0}],
)
def test_bad_searches_are_refused(options):
    with pytest.raises(InputError):
        fit("graders", **options)


def test_the_spread_of_the_estimates_falls_as_one_over_root_n():
    estimates = list(
        more_data.more_data(scenario("two-coins"), more_data.SIZES, 50, True, 0, quietly)
    )
    found = more_data.by_size(estimates, [("p", 0), ("p", 1)])
    values = np.array([[own for _, own in fits] for fits in found.values()])
    assert values.shape == (6, 50, 2)
    slopes = np.polyfit(np.log(list(found)), np.log(values.std(axis=1)), 1)[0]
    assert slopes == pytest.approx([-0.5, -0.5], abs=0.1)
    assert values[-1].mean(axis=0) == pytest.approx([0.8, 0.3], abs=0.005)


def test_estimates_are_matched_to_the_truth_whichever_way_they_start():
    swapped = scenario("two-coins", start={"p": [0.4, 0.6]})
    (estimate,) = more_data.more_data(swapped, [500], 1, True, 0, quietly)
    assert estimate.outcome.end.parameters["p"] == pytest.approx([0.3, 0.8], abs=0.04)
    assert estimate.matched["p"] == pytest.approx([0.8, 0.3], abs=0.04)


def test_the_filmstrip_stops_at_the_last_iteration():
    frames = list(filmstrip(scenario("two-coins", stop="parameters"), [*ITERATIONS, 99], quietly))
    assert [(it.iteration, it.is_last) for it in frames] == [
        (1, False),
        (3, False),
        (5, False),
        (16, True),
    ]


def test_the_observed_rate_is_the_share_of_information_that_is_missing():
    limit = {
        name: np.array(it) for name, it in EXPECTED["screening"]["limit"]["parameters"].items()
    }
    joint = joint_for(fit("screening", iterations=0), limit)
    r, w = np.exp(joint[:, 0] - logsumexp(joint, axis=1)), limit["weight"][0]
    expected = (r * (1 - r)).mean() / (w * (1 - w))
    assert speed.approach_of(scenario("screening"), quietly).rate == pytest.approx(
        expected, abs=2e-3
    )


def test_overlap_slows_em_down():
    _, *overlaps = speed.speed(scenario("known-components"), 0, quietly)
    needed = list(findings.median_iterations(overlaps).values())
    assert needed == sorted(needed, reverse=True)
    assert needed[0] > 10 * needed[-1]


def test_starts_differ_when_only_the_weights_are_free():
    outcomes = many_starts(scenario("screening"), 5, None, 0, quietly)
    assert len({it.trace[1, 0] for it in outcomes}) == 5


def test_a_fit_held_by_the_guard_cannot_win_by_being_cut_short():
    assert len(fit("collapse", no_guard=False, k=range(1, 3), iterations=14).parameters["sd"]) == 1


def test_estimates_that_close_in_on_the_wrong_value_are_not_called_good():
    stuck = scenario("identical-start")
    estimates = list(more_data.more_data(stuck, [10, 500], 8, True, 0, quietly))
    words = findings.of_more_data(stuck, estimates, ("mean", 0))
    assert "not at the true 20.00" in words
    assert "16 stopped with components that coincide" in words


def test_an_emptied_fit_is_not_called_a_peak():
    hard = scenario("death-notices", hard=True)
    words = findings.of_many_starts(hard, list(many_starts(hard, 20, None, 0, quietly)))
    assert "ended with a component emptied" in words


def test_the_chosen_k_is_finished_before_it_is_reported(capsys):
    found = cli(capsys, "death-notices", "-k", "1-2", "--tol", "1e-7")
    assert (found["status"], found["warnings"]) == ("converged", [])


def test_a_start_that_em_cannot_leave_is_warned_of(capsys):
    found = cli(capsys, "death-notices", "--start", '{"rate": [0, 3]}')
    assert "can never leave" in found["warnings"][0]


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("family", ["gaussian", "categorical"])
def test_true_order_moves_both_axes_of_the_transitions_and_leaves_the_symbols(family, order):
    emitted = {"mean": [0, 5, 10], "sd": [1, 2, 1.5]}
    if family == "categorical":  # as many symbols as states, so that the shapes tell nothing
        emitted = {"probability": [[0.8, 0.15, 0.05], [0.1, 0.7, 0.2], [0.25, 0.15, 0.6]]}
    moves = [[0.6, 0.3, 0.1], [0.15, 0.5, 0.35], [0.4, 0.05, 0.55]]
    start = {"initial": [0.2, 0.3, 0.5], "transition": moves, **emitted}
    chain = scenario([0, 5, 10] * 9, family=family, markov=True, start=start)
    shuffled = {name: np.array([values[j] for j in order]) for name, values in start.items()}
    shuffled["transition"] = np.array([[moves[j][to] for to in order] for j in order])
    found = more_data.in_true_order(chain, shuffled, chain.start)
    assert {name: values.tolist() for name, values in found.items()} == start


def test_a_winning_k_that_collapses_when_it_is_run_to_its_end_gives_way(monkeypatch):
    for cut_short in ("BRIEFLY", "CAP"):
        monkeypatch.setattr(f"emstudio.experiments.choose_k.{cut_short}", 1)
    x = [0.0] * 12 + np.linspace(1, 9, 12).tolist()
    run = fit(x, k=[1, 2], restarts=1)
    assert run.parameters["mean"] == pytest.approx([np.mean(x)])
