"""What the card, the worksheet and the other views say under a prior, read back."""

import re

import pytest

from emstudio import fit
from emstudio.explain.core.parameter_table import layout_for
from emstudio.explain.output import report
from emstudio.explain.teaching.storyboard import Pace, storyboard
from emstudio.explain.text import numbers
from emstudio.explain.text.markup import formulas_in
from emstudio.explain.views import climb, traces
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.iterations import IterationTable
from emstudio.explain.views.worksheet import Worksheet
from emstudio.models.parameters import quietly, value_at
from emstudio.scenarios.scenario import scenario_of
from tests import priors
from tests.explain.kinds.test_every_story import assert_gives
from tests.explain.test_letters import assert_one_meaning, subjects
from tests.explain.views.test_card import as_python
from tests.explain.views.test_worksheet import read
from tests.support import snapshot_at


def after_a_step(kind, seed=0):
    options, objective = priors.problem(kind, seed, 3)
    return snapshot_at(fit(**options, iterations=1), 2), objective


@pytest.mark.parametrize("seed", [0, 5])
@pytest.mark.parametrize("kind", priors.PROBLEMS)
def test_each_update_has_the_prior_in_it_and_gives_the_new_value(kind, seed):
    snapshot, _ = after_a_step(kind, seed)
    worked = 0
    for slot in layout_for(snapshot.scenario).slots:
        text = "\n".join(card_for(snapshot, Focus(slot=slot)).blocks)
        assert_one_meaning(text, subjects(snapshot.scenario))
        sides = re.search(r"\$\$\n(.*?)\n\$\$", text, re.S)[1].split("\n= ")
        if len(sides) > 2:
            assert "pseudo-observation" in text
            assert_gives(as_python(sides[-2]), value_at(snapshot.state.parameters, slot))
            worked += 1
    assert worked


@pytest.mark.parametrize("kind", priors.PROBLEMS)
def test_every_rule_on_the_card_of_an_m_step_has_s(kind):
    snapshot, objective = after_a_step(kind)
    text = "\n\n".join(card_for(snapshot, Focus()).blocks)
    rules = [
        formula for formula in formulas_in(text) if re.search(r"Sigma\}_i|N_\{.\} \+|any", formula)
    ]
    assert all(re.search(r"\bS\b", rule) for rule in rules)
    assert numbers.likelihood(objective(snapshot.state.parameters)) in text


@pytest.mark.parametrize(
    ("kind", "above", "below"),
    [
        ("gaussian", "r · x", "Responsibility r"),
        ("counted", "c · r · x", "c · r"),
        ("full", "r · Δx · Δy", "Responsibility r"),
        ("markov poisson", "r · x", "r if seen"),
    ],
)
def test_the_worksheets_totals_with_the_priors_row_give_the_new_value(kind, above, below):
    snapshot, objective = after_a_step(kind)
    sheet = Worksheet(snapshot)
    groups = [column.group for column in sheet.columns]

    def with_prior(at):
        return sum(read(sheet.foot(row, at))[0] for row in (0, 1))

    new = value_at(snapshot.state.parameters, sheet.columns[groups.index(above)].gives)
    ratio = with_prior(groups.index(above)) / with_prior(groups.index(below))
    assert ratio == pytest.approx(new, rel=1e-3)
    logs = next(at for at, group in enumerate(groups) if "ln f" in group)
    assert with_prior(logs) == pytest.approx(objective(snapshot.before.parameters), abs=0.011)


def test_the_views_follow_the_objective_and_say_so():
    snapshot, objective = after_a_step("gaussian")
    heights = [objective(state.parameters) for state in snapshot.history.states]
    assert traces.likelihood_trace(snapshot).y == pytest.approx(heights)
    step = climb.climb_for(snapshot, None, quietly)
    assert step.likelihood[[step.start, step.end]] == pytest.approx(heights)
    assert (step.bound <= step.likelihood + 1e-9).all()
    assert "gain in log posterior" in climb.caption(snapshot, step)
    table = IterationTable(snapshot)
    assert table.columns[1].group == "ℓ + ln prior"
    assert table.cell(1, 1) == numbers.likelihood(heights[1])


def test_only_a_report_with_a_prior_has_it():
    run = fit("priors")
    last = report.as_json(run, False, False)["trace"][-1]
    assert last["log_likelihood"] + last["log_prior"] == pytest.approx(last["lower_bound"])
    assert "BIC is from ℓ alone" in report.as_text(run, False, False)
    assert scenario_of(run).prior == 1
    assert "log_prior" not in report.as_json(fit("priors", prior=0), False, False)


def test_a_handout_shows_where_the_slider_was_dragged_to():
    lesson = scenario_of(fit("collapse", iterations=0)).lesson
    boards = [board for board in storyboard(lesson, Pace(2, 1, 0), quietly) if board.outcome]
    ends = [board.outcome[-1] for board in boards if board.outcome[-1].place.stop.task]
    assert [end.snapshot.scenario.prior for end in ends[-2:]] == [0.5, 30]
