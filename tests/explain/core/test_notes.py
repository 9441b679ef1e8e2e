"""Advice and warnings that depend on the kind of model."""

import numpy as np
import pandas as pd
import pytest

from emstudio import InputError, fit
from emstudio.explain.output.report import as_text
from emstudio.explain.views.card import Focus, card_for
from tests.support import snapshot_at

ALLELES = {"family": "counts", "probabilities": {"allele": ["p", "q"]}}


def report(source, **options):
    return as_text(fit(source, **options), False, False)


def test_other_starts_are_advised_only_where_there_can_be_other_peaks():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(60, 1)) + rng.normal(size=(60, 4))
    advice = "Another start might"
    assert advice in report(x, family="factor")
    assert advice not in report(x, family="factor", covariance="spherical")
    assert advice in report("copper")
    assert advice not in report("reads") + report("blood-groups")
    assert advice not in report(x[:, 0], labels=["a", "b"] * 30)


def test_a_cell_that_is_left_out_gets_a_warning():
    cells = {"AA": "p*p", "Aa": "2*p*q"}
    assert "may be missing" in report([30, 50], cells=cells, **ALLELES)
    assert "may be missing" not in report([30, 50, 20], cells=cells | {"aa": "q*q"}, **ALLELES)
    assert "may be missing" not in report("reads")


def test_a_labelled_row_adds_to_the_likelihood_as_often_as_its_count():
    card = card_for(snapshot_at(fit("few-labels", iterations=0), 1), Focus(row=0))
    assert "its count, 20, times" in " ".join(card.blocks)


def test_a_skipped_row_is_not_blamed_on_one_gap():
    rows = [[1, 2], [2, np.nan], [np.nan, np.nan], [3, 5], [4, 4], [0, 1]]
    assert "1 row with every value missing" in report(rows, family="incomplete-gaussian")


def test_limits_alone_are_refused_for_their_own_reason(tmp_path):
    bins = pd.DataFrame({"low": [np.nan, 1], "high": [1, np.nan], "n": [30, 20]})
    with pytest.raises(InputError, match="Every value or limit is at 1"):
        fit(bins, column="low", upper="high", counts="n", k=1)
    (path := tmp_path / "limits.csv").write_text("x\n>1\n<3\n>2\n<2.5\n")
    with pytest.raises(InputError, match="limits but no plain number"):
        fit(path)
