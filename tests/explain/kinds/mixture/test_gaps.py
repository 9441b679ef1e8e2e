"""What is said of the gaps in a mixture, read back and compared with sums by hand."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from emstudio import fit
from emstudio.explain.core.parameter_table import layout_for
from emstudio.explain.kinds.mixture import jensen
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.output.exports import export_data
from emstudio.explain.text import tex
from emstudio.explain.text.markup import formulas_in, unmarked
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from emstudio.scenarios.scenario import scenario_of
from tests import gaps
from tests.explain.kinds.test_every_story import assert_gives, cells_of, expressions
from tests.explain.views.test_worksheet import read
from tests.oracles import FORMS
from tests.support import assert_no_nan, snapshot_at

PROBLEMS = {
    **{form: gaps.clusters(form, 1, rows=40) for form in FORMS},
    "classes": gaps.classes(1, rows=40),
}
every_problem = pytest.mark.parametrize("options", PROBLEMS.values(), ids=PROBLEMS)


def text_of(snapshot, brief=False, **focus):
    text = "\n\n".join(card_for(snapshot, Focus(**focus), brief=brief).blocks)
    assert_no_nan(text)
    for formula in formulas_in(text):
        tex.check(formula)
    return text


def sums_in(text):
    """For each displayed formula: its sides that hold nothing but numbers, as Python."""
    bodies = re.findall(r"\$\$\n(.*?)\n\$\$", text, re.S)
    return [[it for side in body.split("\n= ")[1:] for it in expressions(side)] for body in bodies]


def chances(x, theta):
    """For each column, every row's chance of each symbol if it were a gap."""
    return np.split(gaps.shares(x, theta) @ theta["probability"], gaps.FIRSTS[1:], axis=1)


@every_problem
def test_the_inspector_works_out_a_gap_and_lists_the_others(options):
    x, theta = options["source"], options["start"]
    snapshot = snapshot_at(fit(**options, iterations=1), 1)
    if "mean" in theta:
        best, sd = gaps.predicted(x, theta)
    else:
        best = sd = np.column_stack([each.max(axis=1) for each in chances(x, theta)])
    for row in np.flatnonzero(np.isnan(x).any(axis=1))[:10].tolist():
        text, missing = text_of(snapshot, row=row), np.flatnonzero(np.isnan(x[row]))
        working, result = sums_in(text)[-1]
        assert_gives(working, best[row, missing[0]])
        assert_gives(result, best[row, missing[0]])
        lines = re.findall(r"\| column (\d) \| .* \| (.*) \|", text)
        if lines or len(missing) > 1:
            assert [int(column) - 1 for column, _ in lines] == missing.tolist()
            assert_allclose([float(last) for _, last in lines], sd[row, missing], 6e-3)
    assert "Its gap in" in text_of(snapshot, brief=True)


@every_problem
@pytest.mark.parametrize("prior", [0, 2])
def test_each_update_adds_up_to_the_new_value(options, prior):
    run = fit(**options, prior=prior, iterations=1)
    snapshot = snapshot_at(run, 2)
    assert sums_in(text_of(snapshot))
    for name, at in layout_for(snapshot.scenario).slots:
        ((working, _),) = sums_in(text_of(snapshot, slot=(name, at)))
        assert_gives(working, run.parameters[name].flat[at])


@every_problem
def test_the_worksheet_adds_up_and_shows_how_each_component_fills_in(options):
    sheet = Worksheet(snapshot_at(fit(**options, iterations=1), 2))
    assert "missing" in [sheet.cell(row, 0) for row in range(sheet.rows)]
    for at in (at for at in range(len(sheet.columns)) if sheet.total(at)):
        (cells, slack), (total, own_slack) = cells_of(sheet, at), read(sheet.total(at))
        assert abs(cells.sum() - total) <= slack.sum() + own_slack, sheet.columns[at].group
    place = {(it.group, it.component): at for at, it in enumerate(sheet.columns)}
    if "covariance" not in options:
        x = options["source"]
        seen = gaps.shares(x, options["start"])[~np.isnan(x[:, 0]), 1].sum()
        assert sheet.columns[place["r if column 1 seen", 1]].total == pytest.approx(seen)
    else:
        filled, doubt = gaps.completed(options["source"], options["start"])
        for title, expected in (("Filled y", filled[:, 1, 1]), ("V of x", doubt[:, 1, 0, 0])):
            assert_allclose(cells_of(sheet, place[title, 1])[0], expected, 1e-3, 6e-3)


@every_problem
def test_the_export_leaves_a_gap_empty_and_predicts_it_beside(options, tmp_path):
    x, theta = options["source"], options["start"]
    export_data(scenario_of(fit(**options, iterations=0)), theta, tmp_path / "out.csv")
    table, is_gap = pd.read_csv(tmp_path / "out.csv"), np.isnan(x)
    assert_allclose(table.filter(regex="^column"), x)
    if "mean" in theta:
        mean, sd = gaps.predicted(x, theta)
        assert_allclose(table.filter(regex="^expected"), mean)
        assert_allclose(table.filter(regex="^sd of"), sd * is_gap, atol=1e-9)
        return
    each = chances(x, theta)
    best = np.column_stack([own.argmax(axis=1) for own in each]) + np.nanmin(x, axis=0)
    chance = np.column_stack([own.max(axis=1) for own in each])
    assert_allclose(table.filter(regex="^likeliest"), np.where(is_gap, best, x))
    assert_allclose(table.filter(regex="^chance of"), np.where(is_gap, chance, 1))


def test_a_row_is_expected_among_those_that_have_its_gaps():
    options = PROBLEMS["classes"]
    x, chart = options["source"], snapshot_at(fit(**options, iterations=0), 0).chart
    rows = chart.pattern_rows
    alike = (np.isnan(x)[rows, None] == np.isnan(x)).all(axis=2).sum(axis=1)
    chance = np.exp(gaps.log_joint(x, options["start"])).sum(axis=1)[rows]
    assert_allclose(chart.expected(options["start"]), alike * chance)


def test_the_picture_of_one_observation_is_for_hidden_labels_alone():
    assert jensen.suits(scenario_of(fit(**PROBLEMS["classes"], iterations=0)))
    assert not jensen.suits(scenario_of(fit(**PROBLEMS["full"], iterations=0)))


def test_a_single_component_has_no_weight_and_its_gaps_are_still_hidden():
    text = text_of(snapshot_at(fit(**gaps.clusters("full", 1, k=1), iterations=0), 0))
    assert "1.0000" not in text
    assert "nothing is hidden" not in text


@pytest.mark.parametrize("family", ["poisson", "categorical"])
def test_a_row_with_a_count_of_0_is_never_the_example(family):
    run = fit([0, 1, 2, 5, 9], counts=[0, 4, 3, 2, 0], family=family, iterations=1)
    snapshot = snapshot_at(run, 1)
    assert "Take row #2 " in unmarked(text_of(snapshot))
    sheet = Worksheet(snapshot_at(run, 3))  # by now the symbol 0 has no chance
    assert_no_nan(" ".join(sheet.cell(0, at) for at in range(len(sheet.columns))))
    story = story_of(snapshot.scenario)
    assert [story.find(snapshot, which) for which in ("lowest", "highest")] == [1, 3]
