import csv
import io

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp, softmax

from emstudio import fit
from emstudio.explain.views.worksheet import Worksheet
from tests.support import cases, joint_for, snapshot_at


def read(text):
    """A number, and half of its last place."""
    digits, _, power = text.split()[-1].replace("−", "-").partition("e")
    place = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    return float(f"{digits}e{power or 0}"), 0.501 * place + 1e-300


def expected_columns(run, snapshot):
    old, new, sample = snapshot.before.parameters, run.parameters, snapshot.scenario.data.sample
    joint, x = joint_for(run, old), sample.values[:, None]
    r, total = softmax(joint, axis=1), logsumexp(joint, axis=1)[:, None]
    common = [np.exp(joint) / old["weight"], np.exp(joint), np.exp(total), total, r]
    if "p" in new:
        trials = sample.trials[:, None]
        return np.hstack([x, trials, *common, r * x, r * (trials - x)])
    if not any(snapshot.scenario.model.free[name].any() for name in new if name != "weight"):
        return np.hstack([x, *common])
    if "rate" in new:
        return np.hstack([x, *common, r * x])
    weighted = [r * x, r * (x - new["mean"]) ** 2] if "sd" in new else [r * np.log(x), r * x]
    return np.hstack([x, *common, *weighted])


@pytest.mark.parametrize("case", cases())
def test_cells_totals_and_new_parameters_are_the_runs(case):
    run = fit(**case, max_iterations=4 if "family" in case else None)
    for position in range(1, run.position + 1):
        snapshot = snapshot_at(run, position)
        sheet, expected = Worksheet(snapshot), expected_columns(run, snapshot)
        rows = range(sheet.rows) if position <= 2 and sheet.rows <= 200 else [position % sheet.rows]
        for at, column in enumerate(sheet.columns):
            if column.values is None:
                assert snapshot.after_e_step
                continue
            cells, slack = np.array([read(sheet.cell(row, at)) for row in rows]).T
            assert (np.abs(cells - expected[rows, at]) <= slack).all()
            if sheet.total(at):
                total, own_slack = read(sheet.total(at))
                assert abs(total - expected[:, at].sum()) <= own_slack
                assert len(rows) < sheet.rows or abs(total - cells.sum()) <= own_slack + slack.sum()
            if sheet.new_parameter(at):
                value, slack = read(sheet.new_parameter(at))
                assert abs(value - run.parameters[column.gives[0]][column.gives[1]]) <= slack


def test_it_fills_in_half_step_by_half_step():
    run = fit("graders", iterations=0)
    sheets = [Worksheet(snapshot_at(run, position)) for position in range(3)]
    every = range(len(sheets[0].columns))
    assert [sum(bool(it.cell(0, at)) for at in every) for it in sheets] == [1, 11, 13]
    assert [sum(bool(it.new_parameter(at)) for at in every) for it in sheets] == [0, 0, 6]


def test_five_rounds_shows_the_published_expected_counts():
    sheet = Worksheet(snapshot_at(fit("five-rounds"), 1))
    totals = {
        (column.group, column.component): round(read(sheet.total(at))[0], 1)
        for at, column in enumerate(sheet.columns)
        if column.group.startswith("Expected")
    }
    heads, tails = "Expected heads", "Expected tails"
    assert totals == {(heads, 0): 21.3, (tails, 0): 8.6, (heads, 1): 11.7, (tails, 1): 8.4}


def test_the_copy_has_full_precision_and_no_formulas(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("=1+1\n-1\n2\n3\n8\n9.5\n")
    run = fit(path, header=1, iterations=1)
    snapshot = snapshot_at(run, 2)
    text = Worksheet(snapshot).as_text(lambda share: None)
    heading, *rows, _, new = csv.reader(io.StringIO(text), delimiter="\t")
    assert heading[:3] == ["Row", "'=1+1", "Density: Component 1"]
    assert_allclose(np.array(rows, float)[:, 1:], expected_columns(run, snapshot), rtol=1e-10)
    assert [float(cell) for cell in new[-2:]] == run.parameters["sd"].tolist()


@pytest.mark.parametrize("hard", [False, True])
def test_a_table_of_counts_is_added_up_by_its_counts(hard):
    sheet = Worksheet(snapshot_at(run := fit("death-notices", hard=hard, iterations=1), 2))
    for at in (at for at in range(len(sheet.columns)) if sheet.total(at)):
        cells, slack = np.array([read(sheet.cell(row, at)) for row in range(10)]).T
        total, own_slack = read(sheet.total(at))
        assert abs(cells.sum() - total) <= slack.sum() + own_slack
    held, notices = (read(sheet.total(at))[0] for at in (-3, -1))
    assert notices / held == pytest.approx(run.parameters["rate"][1], rel=1e-3)
