"""The card, the worksheet, the bars and the export, beside an iteration by integration."""

import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from emstudio import fit
from emstudio.explain.output.exports import export_data
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from tests import censored
from tests.explain.kinds.test_every_story import NUMBER, cells_of, rounding
from tests.explain.views.test_card import as_python
from tests.explain.views.test_worksheet import read
from tests.support import assert_no_nan, snapshot_at

every_kind = pytest.mark.parametrize("kind", censored.KINDS)


@cache
def by_hand(kind):
    """Arrays have shape (rows, K)."""
    options = censored.KINDS[kind]
    low, high, old = options["source"], options["upper"], options["start"]
    joint = censored.chances(low, high, old) * old["weight"]
    laws, total = censored.components(old), joint.sum(axis=1)
    rows = [[censored.moments(law, *ends) for law in laws] for ends in zip(low, high, strict=True)]
    r, (x, v) = joint / total[:, None], np.moveaxis(rows, 2, 0)
    held = r.sum(axis=0)
    mean = (r * x).sum(axis=0) / held
    sd = np.sqrt((r * ((x - mean) ** 2 + v)).sum(axis=0) / held)
    new = {"weight": held / len(low), "mean": mean, "sd": sd, "rate": 1 / mean}
    hand = SimpleNamespace(low=low, high=high, total=total, r=r, x=x, v=v, new=new, laws=laws)
    return snapshot_at(fit(**options, iterations=0), 2), hand


def value(text):
    return eval(text, {"sqrt": np.sqrt, "exp": np.exp})


def formulas(snapshot, focus):
    """For each: its letter, its component, and every numeric side with its rounding."""
    text = "\n".join(card_for(snapshot, focus).blocks)
    for body, tint in re.findall(r"\$\$\n(.*?)\n\$\$(?: \(tint-(\d)\))?", text, re.S):
        left, *sides = body.split("\n= ")
        tidied = (side.replace("^2", "**2").replace(r"\exp", r"\ln") for side in sides)
        for side in (it.replace("log", "exp") for it in map(as_python, tidied) if it):
            nudged = (
                f"{side[: it.start()]}({it[0]}+{rounding(it)}){side[it.end() :]}"
                for it in NUMBER.finditer(side)
                if len(it[0]) > 3
            )
            slack = sum(abs(value(other) - value(side)) for other in nudged)
            yield left.split("_")[0], int(tint or 0), pytest.approx(value(side), abs=1.1 * slack)


@every_kind
def test_every_sum_about_a_hidden_value_can_be_redone(kind):
    snapshot, hand = by_hand(kind)
    for row in np.flatnonzero(hand.low < hand.high).tolist():
        expected = {"P": hand.total[:, None], "r": hand.r, r"\hat{x}": hand.x, "V": hand.v}
        found = list(formulas(snapshot, Focus(row=row)))
        assert [letter for letter, _, _ in found].count(r"\hat{x}") == 2 * len(hand.laws)
        for letter, j, written in found:
            assert expected[letter][row, j] == written, (row, letter)


@every_kind
def test_every_update_can_be_redone(kind):
    snapshot, hand = by_hand(kind)
    for name, j in snapshot.layout.slots:
        sides = [written for _, _, written in formulas(snapshot, Focus(slot=(name, j)))]
        assert sides == [hand.new[name][j]] * (1 if name == "weight" and not hand.laws[1:] else 2)


@every_kind
def test_the_worksheet_fills_in_and_adds_up(kind):
    snapshot, hand = by_hand(kind)
    sheet, checked = Worksheet(snapshot), set()
    for at, column in list(enumerate(sheet.columns))[sheet.data_columns :]:
        cells, slack = cells_of(sheet, at)
        if (expected := {"Filled x": hand.x, "V": hand.v}.get(column.group)) is not None:
            assert (abs(cells - expected[:, column.component or 0]) <= slack + 1e-9).all()
            checked.add(column.group)
        if sheet.total(at):
            total, own_slack = read(sheet.total(at))
            assert abs(cells.sum() - total) <= slack.sum() + own_slack
    assert "Filled x" in checked
    assert {column.gives[0] for column in sheet.columns if column.gives} & {"mean", "rate"}


@every_kind
def test_the_filled_in_bars_are_the_curves_cut_to_each_span(kind):
    snapshot, hand = by_hand(kind)
    chart, hidden = snapshot.chart, hand.low < hand.high
    low, high = hand.low[hidden], hand.high[hidden]
    for j, law in enumerate(hand.laws):
        within = np.diff(law.cdf(chart.edges[:, None].clip(low, high)), axis=0)
        counts = within / (law.cdf(high) - law.cdf(low)) @ hand.r[hidden, j]
        assert_allclose(snapshot.pose.bars[1, j] * chart.bar_width * 40, counts, atol=1e-6)


def test_the_export_has_each_expected_value(tmp_path):
    snapshot, hand = by_hand("censored gaussian 2")
    export_data(snapshot.scenario, snapshot.before.parameters, tmp_path / "out.csv")
    table, mean = pd.read_csv(tmp_path / "out.csv"), (hand.r * hand.x).sum(axis=1)
    variance = (hand.r * (hand.v + (hand.x - mean[:, None]) ** 2)).sum(axis=1)
    assert_allclose(table["expected value"], mean, rtol=1e-6)
    assert_allclose(table["sd of the expected value"], np.sqrt(variance), atol=1e-6)


def test_a_start_far_from_the_limits_is_told_and_drawn_in_numbers():
    run = fit([1.0, 2.5, ">3.5", "<0.5"], start={"mean": [-1e6], "sd": [1e-2]}, iterations=0)
    snapshot = snapshot_at(run, 1)
    assert np.isfinite(snapshot.pose.bars).all()
    assert snapshot.pose.dots[-1, :2] == pytest.approx([-1e6, 3.5])
    for row in (None, 2, 3):
        assert_no_nan(" ".join(card_for(snapshot, Focus(row=row)).blocks))
