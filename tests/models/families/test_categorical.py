"""Latent classes and chains of symbols, against the textbooks, hmmlearn and closed forms."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from emstudio import fit
from emstudio.scenarios.scenario import scenario_of
from tests import oracles
from tests.support import CATEGORICAL, TEXTBOOK, TEXTBOOK_FOLDER


@pytest.mark.parametrize("is_built_in", [True, False])
@pytest.mark.parametrize("name", CATEGORICAL)
def test_the_textbook_traces(report, name, is_built_in):
    example = TEXTBOOK[name]
    start = json.dumps(example["trace"][0]["parameters"])
    bare = [TEXTBOOK_FOLDER / example["data"], *example["args"], "--start", start]
    last = example["trace"][-1]["iteration"]
    found = report(*([name] if is_built_in else bare), "--iterations", last)
    assert found["skipped_rows"] == 0
    for expected in example["trace"]:
        step = found["trace"][expected["iteration"]]
        assert step["log_likelihood"] == pytest.approx(expected["log_likelihood"], rel=1e-6)
        assert step["parameters"].keys() == expected["parameters"].keys()
        for parameter, values in expected["parameters"].items():
            assert_allclose(step["parameters"][parameter], values, rtol=1e-6, atol=1e-12)


def test_the_published_digits():
    assert fit("candy", iterations=1).parameters["weight"][0].round(4) == 0.6124
    cold = fit("ice-cream", iterations=1).parameters["probability"][0]
    assert cold.round(4).tolist() == [0.6765, 0.2188, 0.1047, 0]


@pytest.mark.parametrize(("k", "size", "rows"), [(2, 2, 64), (3, 3, 333), (4, 12, 1201)])
def test_baum_welch_matches_hmmlearn_at_every_iteration(k, size, rows):
    x, start = oracles.symbol_sequence(k, k, size, rows)
    hmm = pytest.importorskip("hmmlearn.hmm")
    theirs = hmm.CategoricalHMM(k, n_features=size, n_iter=1, init_params="")
    theirs.startprob_, theirs.transmat_ = start["initial"], start["transition"]
    theirs.emissionprob_ = start["probability"]
    run, column = fit(x, family="categorical", markov=True, start=start, iterations=0), x[:, None]
    close = {"rtol": 1e-7, "atol": 1e-9}
    for iteration in range(1, 13):
        run.seek(2 * iteration - 1)
        assert_allclose(run.responsibilities, theirs.predict_proba(column), **close)
        run.seek(2 * iteration)
        theirs.fit(column)
        assert_allclose(run.parameters["initial"], theirs.startprob_, **close)
        assert_allclose(run.parameters["transition"], theirs.transmat_, **close)
        assert_allclose(run.parameters["probability"], theirs.emissionprob_, **close)
        assert run.log_likelihood == pytest.approx(theirs.score(column), rel=1e-9)
    path = scenario_of(run).model.viterbi(run.parameters)  # two paths can tie, so compare chances
    moves, emissions = theirs.transmat_[path[:-1], path[1:]], theirs.emissionprob_[path, x]
    chance = np.log([theirs.startprob_[path[0]], *moves, *emissions]).sum()
    assert chance == pytest.approx(theirs.decode(column)[0], rel=1e-9)


def test_one_class_gets_the_frequencies_of_each_column():
    x, _ = oracles.symbols(0, 2, [2, 5, 3], 70)
    run = fit(x, family="categorical", k=1)
    assert_allclose(run.parameters["probability"], [oracles.indicators(x).mean(axis=0)])


def test_a_table_of_counts_is_its_rows_repeated():
    x, start = oracles.symbols(1, 2, [2, 3, 2], 200)
    patterns, counts = np.unique(x, axis=0, return_counts=True)
    run = fit(patterns, counts=counts, family="categorical", start=start, iterations=5)
    whole = fit(x, family="categorical", start=start, iterations=5)
    assert_allclose(run.parameters["probability"], whole.parameters["probability"])
    assert run.log_likelihood == pytest.approx(oracles.classes_likelihood(x, run.parameters))


@pytest.mark.parametrize(
    ("arguments", "n", "free"),
    [
        ("candy", 1000, 1 + 2 * 3),
        ("candy -k 3", 1000, 2 + 3 * 3),
        ("candy --fix probability:2", 1000, 1 + 3),
        ("casino", 300, 1 + 2 + 2 * 5),
        ("casino --fix transition --fix probability:1", 300, 1 + 5),
    ],
)
def test_bic_counts_one_chance_fewer_than_each_column_has_symbols(report, arguments, n, free):
    found = report(*arguments.split(), "--iterations", 2)
    assert found["n"] == n
    assert found["bic"] == pytest.approx(free * np.log(n) - 2 * found["log_likelihood"])


def test_bic_with_columns_of_different_sizes(report, tmp_path):
    x, _ = oracles.symbols(0, 2, [2, 5, 3], 70)
    np.savetxt(path := tmp_path / "a.csv", x, "%d", ",", header="a,b,c", comments="")
    found = report(path, "--family", "categorical", "-k", 3, "--iterations", 2)
    likelihood = oracles.classes_likelihood(x, found["parameters"])
    assert found["bic"] == pytest.approx((2 + 3 * (1 + 4 + 2)) * np.log(70) - 2 * likelihood)
