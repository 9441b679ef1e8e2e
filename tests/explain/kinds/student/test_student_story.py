"""The card and the worksheet of Student's t, read back and compared with an iteration by hand."""

import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from emstudio import InputError, fit
from emstudio.cli import main
from emstudio.explain.kinds.registry import chart_for
from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from emstudio.models.parameters import quietly
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import load
from tests.explain.kinds.test_every_story import assert_gives, cells_of, check
from tests.explain.views.test_worksheet import read
from tests.models.student.problems import joint, long_tails
from tests.support import snapshot_at, with_lesson

KINDS = {
    "one": {"source": "copper", "free": "df"},
    "two": long_tails(0)[0],
    "counts": {
        "source": [-4.0, -3, -2, -1, 12],
        "counts": [2, 5, 9, 4, 1],
        "family": "student",
        "k": 1,
    },
}
every_kind = pytest.mark.parametrize("kind", KINDS)


@cache
def second_iteration(kind):
    run = fit(**KINDS[kind], iterations=1)
    old, sample = run.parameters, scenario_of(run).data.sample
    x, nu, products = sample.values[:, None], old["df"], joint(sample.values, old)
    r = products / products.sum(axis=1, keepdims=True)
    counted = r * sample.row_counts()[:, None]
    shape, rate = (nu + 1) / 2, (nu + ((x - old["mean"]) / old["scale"]) ** 2) / 2
    omega, eta, held = shape / rate, special.digamma(shape) - np.log(rate), counted.sum(axis=0)
    mean = np.average(x + 0 * r, axis=0, weights=counted * omega)
    uneven = (counted * (omega - eta)).sum(axis=0) / held - 1
    df = [
        optimize.brentq(lambda v, goal=goal: np.log(v / 2) - special.digamma(v / 2) - goal, 0.1, 99)
        for goal in uneven
    ]
    new = {
        r"\pi": held / held.sum(),
        r"\mu": mean,
        r"\sigma": np.sqrt((counted * omega * (x - mean) ** 2).sum(axis=0) / held),
        r"\nu": df if "free" in KINDS[kind] else nu,
        r"\ln(\nu": uneven,
    }
    return run, SimpleNamespace(joint=products, r=r, omega=omega, new=new)


def letter_of(left):
    return re.split("[_ ]", left)[0]


def for_a_row(hand, row):
    def expect(left, j):
        values = {r"\omega": hand.omega, "r": hand.r, r"\pi": hand.joint}
        return hand.joint[row].sum() if left == "f(x)" else values[letter_of(left)][row, j], None

    return expect


@every_kind
@pytest.mark.parametrize("brief", [False, True])
def test_the_e_step_works_out_the_row_that_is_trusted_least(kind, brief):
    run, hand = second_iteration(kind)
    snapshot, row = snapshot_at(run, 3), (hand.r * hand.omega).sum(axis=1).argmin()
    assert f"&#35;{row + 1} " in " ".join(card_for(snapshot, Focus(), brief=brief).blocks)
    assert r"\omega" in map(letter_of, check(snapshot, Focus(), for_a_row(hand, row), brief))


@every_kind
@pytest.mark.parametrize("position", [3, 4])
def test_an_inspected_row(kind, position):
    run, hand = second_iteration(kind)
    for row in range(5):
        lefts = check(snapshot_at(run, position), Focus(row=row), for_a_row(hand, row))
        assert [*map(letter_of, lefts)].count(r"\omega") == scenario_of(run).k


@every_kind
def test_the_m_step_and_each_value(kind):
    run, hand = second_iteration(kind)
    snapshot = snapshot_at(run, 4)
    for focus in (Focus(), *(Focus(slot=slot) for slot in snapshot.layout.slots)):
        assert check(snapshot, focus, lambda left, j: (hand.new[letter_of(left)][j], None))


@every_kind
def test_the_worksheet_adds_up_and_gives_the_new_values(kind):
    run, hand = second_iteration(kind)
    sheet, weights = Worksheet(snapshot_at(run, 4)), []
    letters = {"weight": r"\pi", "mean": r"\mu", "scale": r"\sigma", "df": r"\nu"}
    for at, column in enumerate(sheet.columns):
        cells, slack = cells_of(sheet, at)
        if column.group == "Hidden weight ω":
            weights.append(cells)
        if sheet.total(at):
            total, own_slack = read(sheet.total(at))
            assert abs(cells.sum() - total) <= slack.sum() + own_slack, column.group
        if column.gives:
            written = sheet.new_parameter(at).split()[1].replace("−", "-")
            assert_gives(written, hand.new[letters[column.gives[0]]][column.gives[1]])
    assert_allclose(np.transpose(weights), hand.omega, atol=1e-3)


def test_the_fit_with_the_labels_known_is_each_groups_own():
    labels = np.arange(60) % 2
    x = np.random.default_rng(0).standard_t(3, 60) + 5 * labels
    run = fit(x, family="student", truth=labels, iterations=0)
    found = snapshot_at(run, 0).comparison.from_labels
    expected = [stats.t.fit(x[labels == j], fdf=4)[1:] for j in range(2)]
    assert_allclose(np.column_stack([found["mean"], found["scale"]]), expected, atol=1e-3)


def test_the_exported_rows_have_their_weights(tmp_path):
    assert main(["export", "copper", "--position", "0", "-o", str(tmp_path / "rows.csv")]) == 0
    rows = pd.read_csv(tmp_path / "rows.csv")
    z = (rows["copper"] - rows["copper"].mean()) / rows["copper"].std(ddof=0)
    assert_allclose(rows["hidden weight"], 5 / (4 + z**2))


def test_a_large_sample_has_few_dots_and_its_extremes_among_them():
    x = np.random.default_rng(0).standard_cauchy(30_000)
    chart = chart_for(scenario_of(fit(x, family="student", k=1, iterations=0)))
    assert len(chart.dots) < 2200
    assert {x.argmin(), x.argmax()} <= {*chart.dot_rows}
    assert chart.scale.span < 250 < np.ptp(x)
    assert (abs(chart.scale.share(chart.dot_x) - 0.5) <= 0.5).all()


def test_a_task_cannot_move_the_rows_of_another_model(tmp_path):
    page = 'title = "A"\ntext = "B"\nselect = 1\ntask = {until = "x[1] > 8", done = "C", move = 9}'
    with pytest.raises(InputError, match="cannot be dragged"):
        prepare_lesson(load(with_lesson(tmp_path, page), Options()).lesson, quietly)
