"""What the lesson `coding` says, against scipy."""

import numpy as np
import pytest
from scipy import stats

from emstudio import fit
from tests.explain.teaching.test_letters_and_beyond import page

PAPER = "right on paper"


@pytest.mark.parametrize(
    ("title", "typed", "words"),
    [
        ("A far point", "125 / 3", None),
        ("Keep the logarithm", "ln(pi / sd) - delta^2 / 2 - ln(c)", None),
        ("Keep the logarithm", "ln(pi * exp(-delta^2 / 2) / (sd * c))", PAPER),
        ("The smallest number", "41.7", "first 0 on the board"),
        ("Mend the responsibility", "e^(J_k - max(J)) / sum(e^(J_j - max(J)))", None),
        ("Mend the responsibility", "1 / (exp(J_1 - J) + exp(J_2 - J))", None),
        ("Mend the responsibility", "exp(J) / sum(exp(J))", "gets NaN."),
        ("Mend the responsibility", "exp(J - min(J)) / sum(exp(J - min(J)))", PAPER),
        ("Mend the responsibility", "exp(J - J[2]) / sum(exp(J - J[2]))", PAPER),
        ("Log-sum-exp", "ln(sum(exp(J)))", "gets −∞"),
        ("Log-sum-exp", "ln(sum(exp(J - max(J))))", "Put it back"),
    ],
)
def test_a_safe_form_passes_and_one_that_underflows_is_told_so(title, typed, words):
    verdict = page("coding", title).question.verdict_on(typed)
    assert verdict.is_right == (words is None)
    assert (words or "") in verdict.words


def test_the_board_shows_what_floating_point_gives():
    assert not stats.norm.pdf(160, [20, 35], 3).any()
    (board,) = page("coding", "The plain E-step").exhibits
    near = stats.norm.pdf(27.7, [20, 35], 3)
    assert f"= {near[1] / near.sum():.4f}" in board.markdown
    assert r"\frac{0}{0 + 0} = \text{not a number}" in board.markdown
    logs = np.log(0.5) + stats.norm.logpdf(160, [20, 35], 3)
    assert all(f"{-it:.1f}" in page("coding", "Keep the logarithm").question.closing for it in logs)
    edge = float(page("coding", "The smallest number").question.answer)
    assert np.exp(-((edge + 0.1) ** 2) / 2) == 0 < np.exp(-((edge - 0.1) ** 2) / 2)


def test_the_runs_are_as_the_pages_on_stopping_and_bugs_say():
    def gains(title):
        stop = page("coding", title).snapshot
        return np.diff([it.log_likelihood for it in stop.history.states[: stop.iteration + 1]])

    assert fit("coding").position // 2 < 30
    first, second, *later = gains("Stop at a small gain?")
    assert first > 1e-3 > second > 1e-8
    assert sum(later) > 10
    assert gains("Another bug").min() > 0
