"""What is said of missing values under a diagonal or a spherical covariance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from emstudio import fit
from emstudio.explain.kinds.missing.story import shortcuts_table
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from emstudio.scenarios.sources import BUILT_IN
from tests import by_hand, oracles
from tests.explain.kinds.test_every_story import cells_of, check, for_a_row
from tests.explain.views.test_worksheet import read
from tests.support import assert_textbook_trace, snapshot_at

X = oracles.with_gaps(0, 3, 30)[0]
every_form = pytest.mark.parametrize("form", ["diagonal", "spherical"])


def second_iteration(form):
    """A run, its second iteration by hand, and the covariance that this gives."""
    run = fit(X, family="incomplete-gaussian", covariance=form, init="random", iterations=1)
    hand = by_hand.Missing(X, run.parameters)
    variances = np.diag(hand.new("covariance"))
    return run, hand, np.eye(3) * (variances if form == "diagonal" else variances.mean())


@pytest.mark.parametrize("name", ["four-points", "apples"])
def test_the_scenarios_have_the_reference_traces(name):
    assert_textbook_trace(fit(BUILT_IN / name, iterations=0), name)


@every_form
def test_em_ends_at_the_plain_formulas_as_the_help_says(form):
    found = fit(X, family="incomplete-gaussian", covariance=form, tol=1e-12).parameters
    squares = (X - np.nanmean(X, axis=0)) ** 2
    variances = np.nanmean(squares, axis=0 if form == "diagonal" else None)
    assert_allclose(found["mean"], np.nanmean(X, axis=0), atol=1e-5)
    assert_allclose(found["covariance"], np.eye(3) * variances, rtol=1e-5)


@every_form
def test_a_gap_gets_its_columns_mean_and_no_slope_is_spoken_of(form):
    run, hand, _ = second_iteration(form)
    snapshot = snapshot_at(run, 3)
    for row in np.flatnonzero(np.isnan(X).any(axis=1)).tolist():
        assert check(snapshot, Focus(row=row), for_a_row(snapshot, hand, row))
        text = " ".join(card_for(snapshot, Focus(row=row)).blocks)
        assert "slope" not in text
        assert "C_{go}" not in text
    assert "correlation" not in shortcuts_table(snapshot)


@every_form
def test_the_m_step_and_each_variance(form):
    run, hand, covariance = second_iteration(form)
    snapshot = snapshot_at(run, 4)
    shown = {r"\mu": hand.new("mean")[:2], "C": covariance[:2, :2]}
    assert check(snapshot, Focus(), lambda left, _: (shown[left], None)) == [r"\mu", "C"]
    rule = "diag" if form == "diagonal" else "trace"
    assert rule in " ".join(card_for(snapshot, Focus()).blocks)
    for at in (0, 4):
        focus = Focus(slot=("covariance", at))
        assert check(snapshot, focus, lambda *_, at=at: (covariance.flat[at], None))


@every_form
def test_the_worksheets_totals_give_the_variances(form):
    run, _, covariance = second_iteration(form)
    sheet, divisor = Worksheet(snapshot_at(run, 4)), len(X) * (1 if form == "diagonal" else 3)
    spreads = [at for at, it in enumerate(sheet.columns) if it.gives and it.gives[0] != "mean"]
    assert len(spreads) == (2 if form == "diagonal" else 1)
    for at in spreads:
        expected = covariance.flat[sheet.columns[at].gives[1]] * divisor
        assert read(sheet.total(at))[0] == pytest.approx(expected, rel=1e-4)
        assert cells_of(sheet, at)[0].sum() == pytest.approx(expected, rel=1e-3)
