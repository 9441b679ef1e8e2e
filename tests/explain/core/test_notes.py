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


def test_other_starts_are_advised_after_any_stop_that_they_could_better():
    advice = "Try --restarts"
    assert advice in report("identical-start")
    assert advice in report("graders", max_iterations=3)
    assert advice in report("graders", start={"weight": [0, 1]})
    assert "Try another start" in report("collapse")
    assert advice not in report("graders", iterations=3)
    assert advice not in report("remission", max_iterations=3)
    # These fits match the data's own frequencies or covariance, so nothing is higher.
    assert advice not in report("three-coins") + report("lower-bound")
    x = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 50)
    assert advice not in report(x, family="factor")


@pytest.mark.parametrize("options", [{}, {"family": "student"}, {"markov": True}])
def test_a_single_component_shows_no_chance_of_1(options):
    run = fit([3.5, 4.1, 6.2, 7.7, 9.3], k=1, **options)
    assert "1.0000" not in as_text(run, False, False)
    shown = {name for group in snapshot_at(run, 2).layout.groups for name, _ in group.slots}
    assert shown == run.parameters.keys() - {"weight", "initial", "transition"}


def test_a_card_works_its_example_on_a_row_that_was_seen():
    def first_e_step(source, **options):
        run = fit(source, iterations=0, **options)
        return " ".join(card_for(snapshot_at(run, 1), Focus()).blocks)

    x = np.random.default_rng(0).normal(size=(12, 3)) + 50 * (np.arange(12) == 0)[:, None]
    counts = [0] + [2] * 11
    assert "row &#35;2 " in first_e_step(x, family="factor", counts=counts)
    assert "&#35;1 " not in first_e_step(x[:, 0], family="student", k=1, counts=counts)
    assert "AA" not in first_e_step([0, 38, 13, 284], family="abo")
    assert "nothing to split" in first_e_step([0, 0, 13, 284], family="abo")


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
