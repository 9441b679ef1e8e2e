"""The course's test, and its revision sheet."""

import re
from functools import cache

import numpy as np
import pytest
from scipy import special, stats

from emstudio.explain.teaching import revision
from emstudio.explain.teaching.drawing import with_drawn
from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.explain.teaching.page_text import filled_in
from emstudio.explain.teaching.quantities import Quantities
from emstudio.explain.teaching.results import result_of
from emstudio.explain.teaching.sitting import Outcome
from emstudio.explain.text.arithmetic import work_out
from emstudio.models.parameters import quietly
from emstudio.scenarios.options import Options
from emstudio.scenarios.sources import load

SEEDS = range(40)


@cache
def exam():
    return prepare_lesson(load("exam", Options()).lesson, quietly)


def responsibility(rows, text):
    joint = rows[1] * stats.poisson.pmf(int(re.search(r"x = (\d)", text)[1]), rows[2])
    return joint[0] / joint.sum()


FROM_THE_BOARD = {
    "A responsibility": responsibility,
    "An M-step": lambda rows, _: np.cov(rows[1], aweights=rows[2], ddof=0) ** 0.5,
    "A row’s gap": lambda rows, _: stats.entropy(rows[1], rows[2]),
    "A row’s Q": lambda rows, _: np.average(np.log(rows[1]), weights=rows[0]),
    "A far point": lambda rows, _: special.logsumexp(np.concatenate(rows)) + 1000,
    "A row’s ELBO": lambda rows, _: rows[2] @ np.log(rows[1]) + stats.entropy(rows[2]),
}


@pytest.mark.parametrize("title", FROM_THE_BOARD)
def test_the_numbers_on_the_board_give_the_answer_at_every_sitting(title):
    (stop,) = (it for it in exam() if it.page.title.endswith(title))
    page, answers = stop.page, set()
    for seed in SEEDS:
        names = with_drawn(page, page.draw, Quantities(stop.snapshot, quietly), seed)
        text = filled_in(page.text.replace("```", ""), names).replace("−", "-")
        cells = (re.findall(r"(?<=.\| )-?[\d.]+(?= \|)", line) for line in text.splitlines())
        expected = FROM_THE_BOARD[title]([np.array(it, float) for it in cells if it], text)
        assert work_out(page.ask.expects, names).value == pytest.approx(expected, rel=1e-9)
        slips = [work_out(it, names).value for it in page.ask.slips]
        assert abs(expected) > 0.1
        assert not np.isclose(slips, expected, rtol=0.015).any()
        answers.add(round(float(expected), 6))
    assert len(answers) > 0.7 * len(SEEDS)


def test_every_question_names_its_page_and_the_sheet_has_a_place_for_each():
    asked = result_of(exam(), dict.fromkeys(range(len(exam())), Outcome.WRONG))
    sheet = revision.sheet(asked, quietly)
    assert [sheet.count(it.taught.words) for it in asked.questions] == [1] * len(asked.questions)
    row = next(line for line in sheet.splitlines() if line.startswith("| Exponential"))
    update = re.sub(r"\\mathop|\\,|[{} $]", "", row.split("|")[3])
    assert update == r"\lambda_k=\frac\Sigma_ir_ik\Sigma_ir_ikx_i"


@pytest.mark.parametrize(
    "typed",
    [
        "n / (sum(r[1] * wait) + 2 * sum(r[2] * wait))",
        "(sum(r[1]) + sum(r[2])) / sum(r[1] * x + 2 * r[2] * x)",
        "n / sum((2 - r[1]) * wait)",
    ],
)
def test_each_natural_form_of_the_lifts_rate_passes(typed):
    (stop,) = (it for it in exam() if it.page.title.endswith("The lifts’ rate"))
    assert stop.question.verdict_on(typed).is_right
