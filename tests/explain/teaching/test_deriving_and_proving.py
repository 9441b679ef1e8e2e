"""The numbers, claims and slips of the lessons `deriving` and `proving`, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from emstudio.engine.run import history_of
from emstudio.explain.output.report import ReportedRun
from emstudio.explain.teaching.student_input import StudentInput
from emstudio.scenarios.edits import with_values
from tests.explain.teaching.test_course import stops_of


def page(name, title):
    """Return its last stop, which is the answer if it has one."""
    return [stop for stop in stops_of(name) if stop.page.title == title][-1]


def flips_likelihood(p):
    return 9 * np.log(0.5 * p + 0.1) + 11 * np.log(0.9 - 0.5 * p)


@pytest.mark.parametrize(
    ("title", "typed", "said"),
    [
        ("The story in two lines", "rate * weight", "one typist’s term"),
        ("The story in two lines", "sum(rate) * sum(weight)", "Multiply first"),
        ("Write the whole Q", "sum(N * ln(weight) + X * ln(rate)) - sum(rate)", "Every page"),
        ("The slope of Q", "sum(r * x / rate) - 1", "Every page has its own"),
        ("The weights have a rule", "sum(r) / weight - sum(eta)", "charged once"),
        ("Who can catch nothing?", "1 / (1 + e^-rate / weight[1])", "needs its weight"),
        ("Too many zeros", "k ~ Categorical(w)\nfish ~ Poisson(a[k])", "no rate to find"),
        ("Who can catch nothing?", "1", "unlucky angler"),
        ("The anglers’ rate", "408 / 250", "counts the walkers"),
        ("The anglers’ rate", "408 / (250 - 103)", "leaves out every zero"),
        ("The anglers’ rate", "408 / (147 + 103 * 0.269)", "that of an angler’s"),
    ],
)
def test_a_slip_in_deriving_is_named(title, typed, said):
    verdict = page("deriving", title).question.verdict_on(typed)
    assert not verdict.is_right
    assert said in verdict.words


def test_the_numbers_on_the_board_give_the_anglers_rate():
    stop = page("deriving", "The anglers’ rate")
    assert all(it in stop.exhibits[0].markdown for it in ("408", "250", "103", "0.269"))
    assert stop.question.verdict_on("408 / (250 - 103 * 0.269)").is_right


def test_the_proof_in_one_line_takes_the_difference_written_out():
    question = page("proving", "Write it in one line").question
    assert question.verdict_on("(Qnew + H + KL) - (Qold + H + 0)").is_right
    assert "rise in the ELBO" in question.verdict_on("(Qnew + H) - (Qold + H)").words
    rise = flips_likelihood(5.4 / (5.4 + 77 / 15)) - flips_likelihood(0.3)
    assert f"{rise:.3f} =" in question.closing


def test_the_slope_of_q_is_that_of_the_likelihood():
    question = page("proving", "Check the slope").question
    slope = (flips_likelihood(0.3001) - flips_likelihood(0.2999)) / 0.0002
    assert question.verdict_on(f"{slope}").is_right
    assert f"= {slope:.2f}" in question.closing
    assert "Mind the sign" in question.verdict_on("5.4 / 0.3 + 5.133 / 0.7").words


@pytest.mark.parametrize(
    ("p", "said"),
    [
        (0.28, "The ELBO fell by"),
        (0.45, f"gained {5.4 * np.log(1.5) + 77 / 15 * np.log(55 / 70):.3f}, and"),
        (0.45, f"gained {flips_likelihood(0.45) - flips_likelihood(0.3):.3f}."),
        (0.51, "whole M-step"),
        (0.7, "past the top"),
    ],
)
def test_a_partial_step_is_judged_by_the_frozen_bound(p, said):
    stop = page("proving", "Part of the way is enough")
    scenario = with_values(stop.snapshot.scenario, changes={("p", 0): p})
    moved = replace(stop.snapshot, scenario=scenario, history=history_of(ReportedRun(scenario)))
    assert said in stop.task.judge(moved, StudentInput()).words


def test_the_level_point_is_no_peak():
    snapshot = page("proving", "What has been proved?").snapshot
    x = snapshot.scenario.data.sample.values
    level = stats.norm.logpdf(x, x.mean(), x.std()).sum()
    assert snapshot.state.log_likelihood == pytest.approx(level)
    for step in (0.1, 0.01):  # the upper curve widens, as the data's tail is on that side
        parted = [
            stats.norm.pdf(x, x.mean() + it * x.std(), x.std() * np.sqrt(1 + it / 2 - it**2))
            for it in (-step, step)
        ]
        assert np.log(np.mean(parted, axis=0)).sum() > level
