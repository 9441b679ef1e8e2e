"""The card, the worksheet and the picture of regression lines, against an iteration by hand."""

import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from emstudio import fit
from emstudio.explain.core.parameter_table import layout_for
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from tests import lines
from tests.explain.kinds.test_every_story import assert_gives, cells_of, check
from tests.explain.views.test_worksheet import read
from tests.support import assert_no_nan, snapshot_at

SHAPES = pytest.mark.parametrize(
    "shape", [(2, 1, True), (2, 1, False), (3, 2, False), (2, 5, True)]
)
"""K, the number of predictors, and whether the sd is shared."""


@cache
def by_hand(k, predictors, tied):
    table, old = lines.problem(5, k, predictors, 40, tied)
    run = fit(**lines.options(table, old, covariance="tied" if tied else "full"), iterations=1)
    joint = np.exp(lines.log_joint(table, old))
    r, x, y = softmax(lines.log_joint(table, old), axis=1), lines.design(table[:, 1:]), table[:, 0]
    beta = np.array([np.linalg.solve(x.T * own @ x, x.T * own @ y) for own in r.T])
    squares, held = (r * (y[:, None] - x @ beta.T) ** 2).sum(axis=0), r.sum(axis=0)
    sd = np.sqrt(np.full(k, squares.sum() / len(y)) if tied else squares / held)
    new = {"weight": held / len(y), "coefficient": beta, "sd": sd}
    return run, SimpleNamespace(table=table, old=old, joint=joint, r=r, new=new)


def of_the_m_step(hand):
    def expect(left, j):
        if place := re.fullmatch(r"\\beta_\{\d,(\d)\}", left):
            return hand.new["coefficient"][j, int(place[1])], None
        return hand.new["weight" if left.startswith(r"\pi") else "sd"][j], None

    return expect


@SHAPES
def test_a_row_has_its_residuals_and_bayes_rule(shape):
    run, hand = by_hand(*shape)
    snapshot, row = snapshot_at(run, 1), 7

    def expect(left, j):
        if left.startswith("r_"):
            return hand.r[row, j], [hand.joint[row, j], hand.joint[row].sum()]
        assert left.endswith(r"(y \mid x)")
        return hand.joint[row].sum() if left.startswith("f") else hand.joint[row, j], None

    assert len(check(snapshot, Focus(row=row), expect)) == 2 * shape[0] + 1
    told = re.findall(r"([\d.]+) (above|below)", card_for(snapshot, Focus(row=row)).blocks[1])
    for (size, side), miss in zip(told, lines.residuals(hand.table, hand.old)[row], strict=True):
        assert_gives(size, miss if side == "above" else -miss)


@SHAPES
def test_every_update_works_out_to_weighted_least_squares(shape):
    run, hand = by_hand(*shape)
    snapshot = snapshot_at(run, 2)
    assert len(check(snapshot, Focus(), of_the_m_step(hand))) == 4
    for slot in layout_for(snapshot.scenario).slots:
        assert len(check(snapshot, Focus(slot=slot), of_the_m_step(hand))) == 1


@SHAPES
def test_the_worksheet_adds_up_to_the_new_lines(shape):
    run, hand = by_hand(*shape)
    sheet = Worksheet(snapshot_at(run, 2))
    for at, column in enumerate(sheet.columns):
        cells, slack = cells_of(sheet, at)
        if column.group.startswith("Residual"):
            misses = lines.residuals(hand.table, hand.old)[:, column.component]
            assert (abs(cells - misses) <= slack).all()
        if sheet.total(at):
            total, own_slack = read(sheet.total(at))
            assert abs(cells.sum() - total) <= slack.sum() + own_slack, column.group
    *_, below, above, _ = (column for column in sheet.columns if column.component == 0)
    assert above.total / below.total == pytest.approx(hand.new["coefficient"][0, 1])


@SHAPES
def test_a_dots_height_above_its_line_is_its_residual_whichever_predictor_is_across(shape):
    run, hand = by_hand(*shape)
    beta, misses = hand.new["coefficient"], lines.residuals(hand.table, hand.new)
    for across in range(1, hand.table.shape[1]):
        chart = snapshot_at(run, 2).chart.showing((across, 0))
        for j, heights in enumerate(chart.heights_of(chart.dots, beta)):
            line = [chart.height(beta, j, x) for x in hand.table[:, across]]
            assert_allclose(heights - line, misses[:, j], atol=1e-9)


def test_a_slope_that_the_rows_cannot_tell_is_said_to_stay():
    x, y = [1, 2, 3, 4, 5, 9, 9, 9], [1, 2.2, 2.9, 4.1, 5, 90, 91, 93]
    start = {"coefficient": [[0, 1], [73, 2]], "sd": [1, 1]}
    run = fit(y, family="regression", predictor=x, start=start, hard=True, iterations=1)
    told = " ".join(card_for(snapshot_at(run, 2), Focus(slot=("coefficient", 3))).blocks)
    assert_no_nan(told)
    assert "stays as it was" in told
    assert run.parameters["coefficient"][1, 1] == 2


def test_the_density_is_that_of_y_given_x_wherever_it_is_named():
    snapshot = snapshot_at(by_hand(2, 1, True)[0], 1)
    columns = Worksheet(snapshot).columns
    assert {"Total f(y | x)", "ln f(y | x)"} <= {column.group for column in columns}
    assert "the density of y about this line" in {column.meaning for column in columns}
    for position in (0, 1):
        card = card_for(snapshot_at(by_hand(2, 1, True)[0], position), Focus())
        densities = re.findall(r"\bf(?:_\{\w+\})?\(([^)]*)\)", " ".join(card.blocks))
        assert densities
        assert set(densities) <= {r"y \mid x", r"y_i \mid x_i"}
