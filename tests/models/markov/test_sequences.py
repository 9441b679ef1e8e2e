"""Gaps and several sequences, against hmmlearn and against the sum over every path."""

import csv
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp, softmax, xlogy

from emstudio import InputError, fit
from emstudio.explain.core.truth import compare, confusion_table
from emstudio.explain.output.exports import export_data
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from emstudio.models.markov import chains
from emstudio.models.parameters import quietly
from emstudio.scenarios import edits
from emstudio.scenarios.configuring import with_options
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.simulation import simulated
from emstudio.scenarios.storage import save_scenario
from tests import oracles
from tests.models.markov.test_model import in_hmmlearn, path_terms, problem, viterbi
from tests.support import PARAMETERS, assert_no_nan, snapshot_at

NAN = np.nan
LABELS = np.array(list("babbacba"))
GAPS = np.array([1, 0, 0, 1, 0, 0, 0, 1], bool)
"""One at a beginning, one within and one at an end. Sequence c has a single row."""


def small(family):
    if family == "categorical":
        x, start = np.array([0, 1, 2, 0, 0, 2, 1, 1]), oracles.symbol_sequence(0, 2, 3, 8)[1]
        model = {"family": family, "markov": True, "start": start, "trials": None}
    else:
        x, model = oracles.sequence(family, 4)
        model["trials"] = None if model["trials"] is None else model["trials"][:8]
    return np.where(GAPS, NAN, x[:8]), model | {"sequence": LABELS}


@pytest.mark.parametrize("family", [*PARAMETERS, "categorical"])
def test_everything_matches_the_sum_over_every_path(family):
    x, model = small(family)
    start, own = model["start"], [np.flatnonzero(label == LABELS) for label in "abc"]
    k = len(start["initial"])
    paths = np.array(list(product(range(k), repeat=len(x))))

    def terms(theta):
        density = oracles.emissions_with_gaps(family, x, theta, model["trials"])
        return sum(path_terms(paths[:, rows], density[rows], theta) for rows in own)

    chances, visits = softmax(terms(start)), np.eye(k)[paths]
    r = np.tensordot(chances, visits, 1)
    moves = sum(
        np.einsum("p,pta,ptb->ab", chances, visits[:, rows[:-1]], visits[:, rows[1:]])
        for rows in own
    )
    run = fit(x, **model, iterations=0)
    assert run.log_likelihood == pytest.approx(logsumexp(terms(start)), rel=1e-10)
    own_values = {"gaussian": 2, "gamma": 2, "categorical": 2}.get(family, 1)
    free = k - 1 + k * (k - 1) + k * own_values
    assert run.bic == pytest.approx(free * np.log(5) - 2 * run.log_likelihood)
    assert_array_equal(viterbi(run), paths[terms(start).argmax()])
    run.seek(2)
    new = run.parameters
    assert_allclose(run.responsibilities, r, atol=1e-12)
    assert_allclose(new["initial"], r[[rows[0] for rows in own]].mean(axis=0), atol=1e-12)
    assert_allclose(new["transition"], moves / moves.sum(axis=1, keepdims=True), atol=1e-12)
    assert run.lower_bound == pytest.approx(chances @ terms(new) - xlogy(chances, chances).sum())


@pytest.mark.parametrize("interleaved", [False, True])
def test_several_sequences_match_hmmlearn_across_blocks(interleaved, monkeypatch):
    monkeypatch.setattr(chains, "TERMS_AT_ONCE", 27 * 256)
    lengths = [1, 255, 1, 2, 253, 90, 1]  # some end where a block does
    x, start = problem("gaussian", 3, sum(lengths))
    labels, places = np.repeat(np.arange(len(lengths)), lengths), np.arange(len(x))
    if interleaved:
        labels = np.random.default_rng(0).permutation(labels)
        places = np.argsort(np.argsort(labels, kind="stable"))
    run = fit(x[places], markov=True, sequence=labels, start=start, iterations=0)
    theirs, column = in_hmmlearn(start), x[:, None]
    for iteration in range(1, 4):
        theirs.fit(column, lengths)
        run.seek(2 * iteration + 1)
        theta, score = run.parameters, theirs.score(column, lengths)
        assert_allclose(theta["initial"], theirs.startprob_, atol=1e-9)
        assert_allclose(theta["transition"], theirs.transmat_, atol=1e-9)
        assert_allclose(theta["mean"], theirs.means_.ravel())
        assert run.log_likelihood == pytest.approx(score, rel=1e-10)
        r = theirs.predict_proba(column, lengths)
        assert_allclose(run.responsibilities, r[places], atol=1e-8)
        assert_array_equal(viterbi(run), theirs.predict(column, lengths)[places])
        stack = {name: values[None] for name, values in theta.items()}
        assert_allclose(scenario_of(run).model.log_likelihoods(stack, quietly, False), score)


def test_a_state_is_not_taken_to_stay_across_a_gap():
    x = np.tile([0.0, 10.0], 30) + np.random.default_rng(0).normal(size=60)
    x[3::7] = NAN
    assert np.diag(fit(x, markov=True).parameters["transition"]).max() < 1e-6


FILES = {
    "gaussian": "x,who\n,a\n1,b\n9,a\n2,\n,b\n8.5,a\n1.5,b\n-1,a\nNA,a\n",
    "categorical": "x,who\n,a\nH,b\nT,a\nH,\n,b\nT,a\nT,b\nH,a\nNA,a\n",
    "binomial": "x,m,who\nNA,,a\n1,9,b\n9,9,a\n2,9,\n3,,b\n8,10,a\n2,9,b\n0,9,a\n,9,a\n",
}


def from_file(family, folder, sequence="who"):
    path = folder / "steps.csv"
    path.write_text(FILES[family])
    trials = "m" if family == "binomial" else None
    options = {"family": family, "column": "x", "trials": trials, "sequence": sequence}
    return fit(path, markov=True, **options, iterations=2)


@pytest.mark.parametrize("family", FILES)
def test_a_row_without_trials_is_a_gap_and_one_without_a_sequence_is_skipped(family, tmp_path):
    run = from_file(family, tmp_path)
    scenario = scenario_of(run)
    assert (scenario.model.n, scenario.data.skipped_rows) == (5, 1)
    assert np.flatnonzero(scenario.data.sample.gaps).tolist() == [0, 3, 7]
    export_data(scenario, run.parameters, tmp_path / "out.csv")
    rows = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert "".join(row["who"] for row in rows) == "abababaa"
    mixture = with_options(scenario, Options(markov=False))
    assert (len(mixture.data.sample), mixture.data.skipped_rows) == (6, 3)
    assert len(with_options(mixture, Options(markov=True)).data.sample) == 9


@pytest.mark.parametrize("sequence", ["who", None])
@pytest.mark.parametrize("family", FILES)
def test_a_saved_file_keeps_gaps_and_sequences_and_says_format_2(family, sequence, tmp_path):
    run, path = from_file(family, tmp_path, sequence), tmp_path / "saved.emstudio"
    save_scenario(scenario_of(run), path)
    again = fit(path, iterations=2)
    assert again.log_likelihood == run.log_likelihood
    assert_array_equal(again.responsibilities, run.responsibilities)


@pytest.mark.parametrize("family", FILES)
def test_the_worksheet_adds_up_and_no_card_has_nan(family, tmp_path):
    run = from_file(family, tmp_path)
    snapshots = [snapshot_at(run, position) for position in range(3)]
    table = Worksheet(snapshots[-1])
    lines = [line.split("\t") for line in table.as_text(quietly).splitlines()[1:9]]
    for at, column in enumerate(table.columns):
        assert_no_nan(" ".join(table.cell(row, at) for row in range(8)))
        if column.total is not None:
            assert sum(float(line[at + 1] or 0) for line in lines) == pytest.approx(column.total)
    foci = [*(Focus(row=row) for row in range(8)), Focus(), Focus(slot=("initial", 0))]
    for snapshot, focus in product(snapshots, foci):
        text = " ".join(card_for(snapshot, focus).blocks)
        assert_no_nan(text)
        assert "only one beginning" not in text


def test_true_labels_give_moves_within_sequences_only():
    x, truth = [0.1, 9, 0.3, NAN, 9.4, 0.2, 9.9], list("LHLHHLH")
    run = fit(x, markov=True, sequence=list("aabbbcc"), truth=truth, iterations=3)
    comparison = compare(scenario_of(run), run.parameters)
    assert_allclose(comparison.from_labels["initial"], [1, 0])
    assert_allclose(comparison.from_labels["transition"], [[0, 1], [0, 1]])
    assert_allclose(comparison.from_labels["mean"], [0.2, 28.3 / 3])
    assert "(7 of 7)" in confusion_table(scenario_of(run), comparison.match)


def test_a_simulation_of_the_same_size_has_the_same_sequences_and_gaps():
    x, model = small("poisson")
    scenario = scenario_of(fit(x, **model, iterations=0))
    sample = simulated(scenario, scenario.start, 5, [0]).data.sample
    assert sample.beside["sequence"].tolist() == [1, 1, 1, 1, 2, 2, 2, 3]
    assert np.flatnonzero(sample.gaps).tolist() == [0, 2, 6]


def test_removing_an_observation_leaves_a_gap_and_removing_that_closes_it():
    scenario = scenario_of(fit([1, 9, 2, 8, 3], markov=True, iterations=0))
    once = edits.without_observation(scenario, 1)
    assert_array_equal(once.data.sample.values, [1, NAN, 2, 8, 3])
    assert_array_equal(edits.without_observation(once, 1).data.sample.values, [1, 2, 8, 3])
    assert_array_equal(edits.without_observation(scenario, 4).data.sample.values, [1, 9, 2, 8])
    assert len(edits.with_observation(scenario, NAN, None).data.sample) == 6


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([1, 2, 3], {"sequence": [1, 1, 2]}, "Give --markov"),
        ([NAN, NAN], {"markov": True}, "no observations"),
        ([NAN, 1, -2], {"markov": True, "family": "poisson"}, "Row 3 has -2"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(InputError, match=message):
        fit(x, **options)


def test_a_saved_file_keeps_the_names_of_its_sequences(tmp_path):
    names, path = ["P-01", "P-01", "2024/03", "2024/03", "p-01"], tmp_path / "saved.emstudio"
    save_scenario(scenario_of(fit([1, 9, 2, 8, 3], markov=True, sequence=names)), path)
    assert scenario_of(fit(path)).data.sample.role_as_written("sequence").tolist() == names


@pytest.mark.parametrize("family", ["gaussian", "categorical"])
def test_a_blank_line_in_one_column_is_a_gap(family, tmp_path):
    cells = ["1", "2", "", "9", "8", "9", "", "", "1", "2", "1", "8"]
    blank, written, spaced = (tmp_path / f"{name}.csv" for name in ("blank", "written", "spaced"))
    blank.write_text("\n".join(["x", *cells]))
    written.write_text("\n".join(["x", *(cell or "NA" for cell in cells)]))
    spaced.write_text("\n\n".join(["x", *filter(None, cells)]))
    found, expected, joined = (
        fit(path, family=family, markov=True, iterations=3) for path in (blank, written, spaced)
    )
    assert len(found.responsibilities) == 12
    assert found.log_likelihood == expected.log_likelihood
    assert len(joined.responsibilities) == 9
    as_mixture = scenario_of(fit(blank, family=family, iterations=0))
    assert len(with_options(as_mixture, Options(markov=True)).data.sample) == 12
