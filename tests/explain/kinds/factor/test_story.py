"""The card and the worksheet of factors, read back and compared with an iteration by hand."""

import re
from functools import cache

import numpy as np
import pytest
from scipy import stats

from emstudio import fit
from emstudio.explain.core.parameter_table import layout_for
from emstudio.explain.text import tex
from emstudio.explain.text.markup import formulas_in
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from tests.explain.kinds.test_every_story import assert_gives, cells_of, expressions
from tests.explain.views.test_worksheet import read
from tests.models.factor import oracle
from tests.support import snapshot_at

CASES = [(4, 1, "spherical"), (6, 1, "diagonal"), (5, 2, "diagonal"), (5, 3, "spherical")]
every_case = pytest.mark.parametrize("case", CASES)


@cache
def by_hand(d, k, form):
    """A table of counts, its run, the start, and the first iteration on the rows written out."""
    x, old = oracle.made_up(d, d, k, 20, form)
    counts = 1 + np.arange(20) % 3
    run = fit(x, family="factor", covariance=form, counts=counts, start=old, iterations=1)
    return x, counts, run, old, oracle.iteration(np.repeat(x, counts, axis=0), old, form)


def check(blocks, values):
    """Every side that is all numbers must give its value. Returns how many there were."""
    bodies, sides = re.findall(r"\$\$\n(.*?)\n\$\$", "\n".join(blocks), re.S), 0
    for body, expected in zip(bodies, values, strict=True):
        for found in filter(None, map(expressions, body.split("\n= ")[1:])):
            sides += 1
            for expression, value in zip(found, np.ravel(expected), strict=True):
                assert_gives(expression, value)
    return sides


@every_case
def test_the_e_step(case):
    x, _, run, old, _ = by_hand(*case)
    z, doubt = oracle.scores(x, old)
    landings = (old["mean"] + z @ old["loading"].T)[:, :2]
    for position, row in ((1, None), (1, 7), (2, 19)):
        blocks = card_for(snapshot_at(run, position), Focus(row=row)).blocks
        assert check(blocks, [doubt, z[row or 0], landings[row or 0]]) >= 2 + 3 * (case[1] == 1)


@every_case
def test_the_m_step_and_each_parameter(case):
    *_, run, _, new = by_hand(*case)
    blocks = card_for(snapshot_at(run, 2), Focus()).blocks
    assert check(blocks, [new["loading"][1, 0], new["noise"][1]]) == 4
    snapshot = snapshot_at(run, 3)
    for name, at in layout_for(snapshot.scenario).slots:
        assert check(card_for(snapshot, Focus(slot=(name, at))).blocks, [new[name].flat[at]]) == 2


@every_case
def test_the_worksheet(case):
    x, counts, run, old, new = by_hand(*case)
    sheet = Worksheet(snapshot_at(run, 2))
    z, density = (
        oracle.scores(x, old)[0],
        stats.multivariate_normal(old["mean"], oracle.covariance(old)),
    )
    expected = {"ln f": iter([counts * density.logpdf(x)]), "Scor": iter(z.T)}
    expected["Pull"] = iter(((x - old["mean"]) / old["noise"] @ old["loading"]).T)
    for at, column in enumerate(sheet.columns):
        cells, slack = cells_of(sheet, at)
        if column.group[:4] in expected:
            assert (abs(cells - next(expected[column.group[:4]])) <= slack + 1e-12).all()
        if sheet.total(at):
            total, own_slack = read(sheet.total(at))
            assert abs(cells.sum() - total) <= slack.sum() + own_slack, column.group
        if column.gives:
            value, own_slack = read(sheet.new_parameter(at))
            assert abs(value - new[column.gives[0]].flat[column.gives[1]]) <= own_slack + 1e-12
    assert all(next(left, None) is None for left in expected.values())


def test_the_formulas_for_several_factors_can_be_typeset():
    run = by_hand(*CASES[2])[2]
    for position in (1, 2):
        for formula in formulas_in(
            "\n\n".join(card_for(snapshot_at(run, position), Focus()).blocks)
        ):
            tex.check(formula)


@pytest.mark.parametrize("brief", [False, True])
def test_the_card_flags_a_vanishing_noise_while_the_run_goes_on(brief):
    run = fit("one-factor", covariance="diagonal", iterations=0)
    assert not card_for(snapshot_at(run, 2), Focus(), brief=brief).warnings
    (warning,) = card_for(snapshot_at(run, 400), Focus(), brief=brief).warnings
    assert warning.startswith("The noise of petal length is heading for 0")
