"""Mixtures in which some rows have a known label, against scipy."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from scipy.special import expit, logsumexp

from emstudio import InputError, fit
from emstudio.explain.kinds.mixture.jensen_sums import summed
from emstudio.explain.kinds.registry import chart_for
from emstudio.explain.output.exports import export_data
from emstudio.explain.teaching import practice
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from emstudio.scenarios.configuring import with_options
from emstudio.scenarios.mixture.edits import without_component
from emstudio.scenarios.mixture.labelling import with_label
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.storage import read_scenario, save_scenario
from tests.explain.views.test_card import as_python
from tests.support import assert_no_nan, assert_textbook_trace, log_joint, snapshot_at

X = np.array([0.5, 4.0, 1.2, 2.6, 5.1, 3.3, 0.1, 4.4])
LABELS = ["b", "a", "", "", "b", "", "", ""]
ALLOWED = np.array([[label != "b", label != "a"] for label in LABELS])
START = {"weight": [0.3, 0.7], "mean": [1, 4], "sd": [1.5, 2]}
JOINT = np.where(ALLOWED, log_joint("gaussian", X, START), -np.inf)


def at(position, labels=LABELS):
    return snapshot_at(fit(X, labels=labels, start=START, iterations=1), position)


def displays(card):
    bodies = re.findall(r"\$\$\n(.*?)\n\$\$", "\n".join(card.blocks), re.S)
    return {left: sides for left, *sides in (body.split("\n= ") for body in bodies)}


def test_the_built_in_has_the_reference_trace():
    assert_textbook_trace(fit("few-labels", iterations=0), "few-labels")


def test_it_ends_where_a_direct_maximisation_does():
    rng = np.random.default_rng(1)
    z = rng.random(150) < 0.4
    x, is_told = rng.poisson(np.where(z, 9, 4)), rng.random(150) < 0.15
    allowed = ~is_told[:, None] | (z[:, None] == [False, True])

    def loss(free):
        joint = stats.poisson.logpmf(x[:, None], np.exp(free[1:])) + np.log(
            expit([-1, 1] * free[:1])
        )
        return -logsumexp(joint, b=allowed, axis=1).sum()

    best = optimize.minimize(loss, [0, 1, 2])
    run = fit(x, family="poisson", labels=np.where(is_told, z, np.nan), tol=1e-9)
    assert run.log_likelihood == pytest.approx(-best.fun, abs=1e-6)
    assert_allclose(run.parameters["rate"], np.exp(best.x[1:]), rtol=1e-3)


def test_the_card_counts_the_labels_and_gives_their_terms_of_the_likelihood():
    card = card_for(at(0), Focus())
    formula, value = displays(card)[r"\ell"]
    assert "for 3 values" in " ".join(card.blocks)
    assert r"\ln(\pi_k \, f_k(x_i))" in formula
    assert eval(as_python(value)) == pytest.approx(logsumexp(JOINT, axis=1).sum(), abs=1e-3)


@pytest.mark.parametrize("brief", [False, True])
def test_bayes_rule_is_shown_for_an_unlabelled_row_and_not_for_a_labelled_one(brief):
    step = card_for(at(1), Focus(), brief=brief)
    share = np.exp(JOINT[2, 0] - logsumexp(JOINT[2]))
    assert float(displays(step)["r_{A}"][-1]) == pytest.approx(share, abs=1e-4)
    told = displays(card_for(at(1), Focus(row=0), brief=brief))
    assert told.pop("r_{B}") == ["1"]
    (sides,) = told.values()
    assert_allclose([eval(as_python(side)) for side in sides], np.exp(JOINT[0, 1]), rtol=1e-3)


def test_with_every_label_known_no_row_is_shared_out():
    for position in range(3):
        text = " ".join(card_for(at(position, list("abababab")), Focus()).blocks)
        assert not re.search("Bayes|hidden|rest", text)


def test_the_worksheet_has_the_labels_and_adds_up():
    sheet = Worksheet(at(2))
    groups = [column.group for column in sheet.columns]
    cells = [[sheet.cell(row, at) for row in range(len(X))] for at in range(len(groups))]
    assert cells[groups.index("Label")] == LABELS
    assert not any("f(x)" in group for group in groups)
    terms = [float(cell.replace("−", "-")) for cell in cells[groups.index("ln total")]]
    assert_allclose(terms, logsumexp(JOINT, axis=1), atol=1e-4)
    assert_no_nan(sheet.as_text(lambda _: None))
    assert not practice.is_small(at(0))


def test_before_the_first_e_step_only_unlabelled_rows_are_split_evenly():
    total = summed(at(0), {}, 0, 3)[-1]
    shares = ALLOWED / ALLOWED.sum(axis=1, keepdims=True)
    assert total.q == pytest.approx((shares * np.where(ALLOWED, JOINT, 0)).sum())
    assert total.entropy == pytest.approx(5 * np.log(2))


@pytest.mark.parametrize("shape", [(10_000,), (10_000, 2)])
def test_a_few_labelled_rows_among_many_are_all_drawn(shape):
    labels = np.full(len(x := np.random.default_rng(0).normal(size=shape)), np.nan)
    labels[:7] = [1, 2, 1, 2, 1, 2, 1]
    chart = chart_for(scenario_of(fit(x, labels=labels, iterations=0)))
    assert set(range(7)) <= set(chart.dot_rows)
    assert len(chart.dot_rows) < 2010


def test_a_label_by_hand_keeps_its_component_through_saving_options_and_export(tmp_path):
    scenario = with_label(scenario_of(fit("graders", iterations=0)), 4, 1)
    save_scenario(scenario, tmp_path / "told.emstudio")
    changed = with_options(scenario, Options(standardise=True))
    for each in (read_scenario(tmp_path / "told.emstudio"), changed):
        assert_array_equal(each.model.posterior(each.start)[4], [0, 1])
    export_data(scenario, scenario.start, tmp_path / "told.csv")
    assert pd.read_csv(tmp_path / "told.csv")["known label"].dropna().to_dict() == {4: "Bob"}
    assert with_label(scenario, 4, None).data.sample.labels is None


def test_a_removed_component_takes_its_labels_with_it():
    smaller = without_component(scenario_of(fit("few-labels", iterations=0)), 1)
    assert_array_equal(smaller.data.sample.labels[[0, 50, 100]], [1, np.nan, 2])


def test_a_label_that_cannot_be_true_is_refused():
    model = {"family": "poisson", "start": {"rate": [0, 3]}, "iterations": 0}
    with pytest.raises(InputError, match="Component 1 could never produce"):
        with_label(scenario_of(fit([0, 2, 5], **model)), 1, 0)
    with pytest.raises(InputError, match="component of its label"):
        fit([0, 2, 5], labels=["", "a", "b"], **model)
