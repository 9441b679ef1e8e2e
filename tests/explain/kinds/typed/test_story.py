"""The words and numbers of typed models. Expected values come from scipy."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from emstudio import InputError, fit
from emstudio.explain.core.parameter_table import layout_for
from emstudio.explain.core.truth import estimates_table
from emstudio.explain.teaching.quantities import Quantities
from emstudio.explain.text.markup import unmarked
from emstudio.explain.views.card import NO_FOCUS, Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from emstudio.models.parameters import quietly
from emstudio.scenarios import edits
from emstudio.scenarios.scenario import ScenarioRun, scenario_of
from emstudio.scenarios.simulation import simulated
from tests.models.typed.examples import CASES, data_file, fitted
from tests.support import assert_no_nan, snapshot_at

TOBIT = {"model": "y ~ Normal(a + b * t, sd)", "start": {"a": 1, "b": 1, "sd": 2}}


def card(run, position, focus=NO_FOCUS):
    found = card_for(snapshot_at(run, position), focus)
    return unmarked("\n".join([found.title, *found.blocks])).replace("\N{NO-BREAK SPACE}", " ")


@pytest.fixture
def censored_line(tmp_path):
    (path := tmp_path / "line.csv").write_text("y,t\n1,0\n>4,2\n2.5,1\n3,3\n0.5,0.5\n")
    return fit(path, iterations=0, **TOBIT)


@pytest.mark.parametrize("name", CASES)
def test_each_column_of_the_worksheet_adds_up_to_its_total(name):
    run = fitted(name, iterations=0)
    sheet = Worksheet(snapshot_at(run, 2))
    _, *rows, _, _ = csv.reader(io.StringIO(sheet.as_text(quietly)), delimiter="\t")
    totals = {at: it.total for at, it in enumerate(sheet.columns, 1) if it.total is not None}
    assert CASES[name]["start"]["log_likelihood"] == pytest.approx(next(iter(totals.values())))
    for at, total in totals.items():
        assert sum(float(row[at]) for row in rows) == pytest.approx(total)
    assert_no_nan("".join(card(run, position) for position in range(3)))


def test_the_worksheet_counts_each_value_of_a_categorical_column():
    run = fit([1, 3, 3, 2, 3], model="x ~ Categorical(p)", iterations=0)
    columns = Worksheet(snapshot_at(run, 2)).columns[-3:]
    assert {it.group: it.total for it in columns} == {
        "p[1]: count": 1,
        "p[2]: count": 1,
        "p[3]: count": 3,
    }


def test_a_gate_takes_the_place_of_the_weights_in_bayes_rule():
    start = {"g": 0.3, "h": -1, "a": [1, 2], "b": [-0.5, 0.5], "sd": 2}
    text = card(fitted("experts", start=start, iterations=0), 1, Focus(row=4))
    y, t = pd.read_csv(data_file("experts")).loc[4, ["y", "t"]]
    gate, density = special.expit(0.3 - t), stats.norm.pdf(y, [1 - t / 2, 2 + t / 2], 2)
    joint = [1 - gate, gate] * density
    assert "P(z | t) × f(y | z, t)" in text
    assert f"{gate:#.4g} × {density[1]:#.4g} = {joint[1]:#.4g}" in text
    assert f"{joint[1] / joint.sum():.4f}" in text


def test_a_blank_is_filled_in_from_its_cause_and_its_effect():
    start = {"f": 0.3, "j": [0.1, 0.6], "d": [0.2, 0.9]}
    run = fit("late-trains", start=start, iterations=0)
    text, chance = card(run, 1, Focus(row=2)), 0.6 * 0.9 / (0.6 * 0.9 + 0.4 * 0.2)
    assert "frost: 1, jam: blank, late: 1" in text
    assert f"0.30 × 0.60 × 0.90 ≈ 0.1620 | {chance:.4f}" in text
    names = Quantities(snapshot_at(run, 1), quietly)
    assert names.look_up("filled", [3.0, 2.0]).value == pytest.approx(chance)


def test_a_censored_value_has_the_chance_of_its_span_and_its_mean_there(censored_line):
    text = card(censored_line, 1)
    assert "y: 4 or more" in text
    assert f"= {stats.norm.sf(4, 3, 2):.4f}" in text
    assert f"{stats.truncnorm.mean(0.5, np.inf, 3, 2):.3f}" in text


def test_a_row_can_be_added_beside_censored_ones(censored_line):
    edited = edits.with_observation(scenario_of(censored_line), [2, 4], None)
    gain = ScenarioRun(edited).log_likelihood - censored_line.log_likelihood
    assert gain == pytest.approx(stats.norm.logpdf(2, 5, 2))


@pytest.mark.parametrize(
    ("row", "reason"), [([1, 3], "m has no entry for it"), ([1, np.nan], "g cannot be blank")]
)
def test_a_row_that_the_model_has_no_place_for_is_refused(row, reason):
    data = pd.DataFrame({"y": [1.0, 2, 4, 7], "g": [1, 1, 2, 2]})
    scenario = scenario_of(fit(data, model="y ~ Normal(m[g], sd)", iterations=0))
    with pytest.raises(InputError, match=reason):
        ScenarioRun(edits.with_observation(scenario, row, None))


def test_the_m_step_names_the_method_of_each_free_parameter():
    text = card(fitted("experts", iterations=0, fix=["sd"]), 2)
    assert "finds a and b in closed form, and g and h numerically." in text
    assert "Fixed: the sd." in text


def test_with_nothing_hidden_nothing_is_shared_out():
    run = fit([1.0, 2.0, 6.0], model="x ~ Exponential(n)", start={"n": 1}, iterations=0)
    assert "Nothing is [hidden]" in card(run, 0)
    assert "nothing to fill in" in card(run, 1)
    assert "responsibilit" not in card(run, 1) + card(run, 2)
    assert Quantities(snapshot_at(run, 2), quietly).look_up("n", []).value == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("name", "owners"),
    [
        ("extra-zeros", {"low": ["z = 2"], "high": ["z = 3"]}),
        ("shared-mean", {"mean": ["shared"], "sd": ["z = 1", "z = 2"]}),
        ("network", {"pwet[rain=1, hose=0]": ["The model"]}),
    ],
)
def test_a_value_stands_beside_the_components_that_use_it(name, owners):
    layout = layout_for(scenario_of(fitted(name, iterations=0)))
    found = {it.title: [layout.owners[j] for j in it.filled] for it in layout.groups}
    assert owners.items() <= found.items()


@pytest.mark.parametrize(("name", "true"), [("multiples", "2.000"), ("censored-gamma", "5.000")])
def test_after_a_simulation_the_true_values_are_shown(name, true):
    scenario = scenario_of(fitted(name, iterations=0))
    snapshot = snapshot_at(ScenarioRun(simulated(scenario, scenario.start, 60, (0,))), 0)
    table = estimates_table(snapshot.scenario, scenario.start, snapshot.comparison, snapshot.layout)
    assert true in table.partition("True value")[2]


def test_k_is_not_chosen_where_the_text_fixes_it():
    with pytest.raises(InputError, match="no K to choose"):
        fit(data_file("extra-zeros"), model=CASES["extra-zeros"]["model"], k=range(1, 4))


def test_standard_errors_are_those_of_the_curvature_of_scipys_likelihood():
    run, x = fit("anglers", errors=True, tol=1e-10), scenario_of(fit("anglers")).data.sample.values

    def ell(walkers, rate):
        return np.log(walkers * (x == 0) + (1 - walkers) * stats.poisson.pmf(x, rate)).sum()

    peak, steps = [run.parameters["weight"][0], run.parameters["rate"]], 1e-4 * np.eye(2)
    curvature = [
        [
            sum(-s * t * ell(*(peak + s * a + t * b)) for s in (1, -1) for t in (1, -1))
            for a in steps
        ]
        for b in steps
    ]
    errors = np.diag(np.linalg.inv(np.array(curvature) / 4e-8)) ** 0.5
    found = run.standard_errors
    assert [found["weight"][0], found["rate"]] == pytest.approx(errors, rel=1e-3)
