"""The card and the worksheet of a user's own counts, read back and compared with sums by hand."""

import re

import numpy as np
import pytest

from emstudio import fit
from emstudio.explain.text import tex
from emstudio.explain.text.markup import formulas_in
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from tests import own_counts
from tests.explain.kinds.test_every_story import assert_gives, expressions
from tests.explain.views.test_worksheet import read
from tests.support import snapshot_at

MODELS = pytest.mark.parametrize("model", [own_counts.TWO_GENES, own_counts.READS])


def by_hand(model):
    """The first M-step's snapshot, the expected counts by cell, and the tallies by name."""
    options, _ = own_counts.problem(model, 0)
    chances = own_counts.part_chances(model, options["start"])
    split = [count * own / own.sum() for count, own in zip(options["source"], chances, strict=True)]
    tallies = dict.fromkeys(own_counts.named_values(model, options["start"]), 0)
    for parts, counts in zip(model["cells"].values(), split, strict=True):
        for part, count in zip(parts, counts, strict=True):
            for name in re.findall("[A-Za-z]", part.replace("I^2", "I*I")):
                tallies[name] += count
    return snapshot_at(fit(**options, iterations=1), 2), split, tallies


def assert_card_gives(snapshot, focus, values):
    text = "\n".join(card_for(snapshot, focus).blocks)
    bodies = re.findall(r"\$\$\n(.*?)\n\$\$", text, re.S)
    for body, value in zip(bodies, values, strict=True):
        sums = [found for side in body.split("\n= ") for found in expressions(side)]
        assert len(sums) >= 2, body
        for written in sums:
            assert_gives(written, value)


@MODELS
def test_the_card_splits_each_cell_and_tallies_each_share(model):
    snapshot, split, tallies = by_hand(model)
    for row, parts in enumerate(split):
        if len(parts) > 1:
            shown = parts if len(parts) <= 4 else np.sort(parts)[:-3:-1]
            assert_card_gives(snapshot, Focus(row=row), shown)
    for group, names in model["probabilities"].items():
        for at, name in enumerate(names):
            share = tallies[name] / sum(map(tallies.get, names))
            assert_card_gives(snapshot, Focus(slot=(group, at)), [share])


@MODELS
def test_the_worksheet_accounts_for_every_count(model):
    snapshot, split, tallies = by_hand(model)
    sheet = Worksheet(snapshot)
    titles = [column.group for column in sheet.columns]
    counted = [at for at, title in enumerate(titles) if re.fullmatch(r"Count \d|The rest", title)]
    for row, parts in enumerate(split):
        found = [read(text)[0] for at in counted if (text := sheet.cell(row, at))]
        apart = len(counted) - 1
        rest = [parts[apart:].sum()] if len(parts) > apart else []
        assert found == pytest.approx([*parts[:apart], *rest], abs=6e-4)
    totals = [read(sheet.total(at))[0] for at, title in enumerate(titles) if title == "Tally"]
    assert totals == pytest.approx([*tallies.values()], rel=1e-4)


def test_any_names_and_a_thousand_parts_give_a_short_card_that_can_be_typeset():
    names = ["доля", "long_name", *(f"t{j}" for j in range(997))]
    cells = {r"50% $\frac{": names, "b": ["1e-30*доля^12*t1*t2*t3*t4"]}
    run = fit([9, 4], family="counts", probabilities={"g": names}, cells=cells, iterations=1)
    for position in range(3):
        text = "\n\n".join(card_for(snapshot_at(run, position), Focus()).blocks)
        assert len(text) < 1200
        for formula in formulas_in(text):
            assert "50%" not in formula
            tex.check(formula)
