import numpy as np
import pytest
from scipy.special import softmax

import emstudio
from emstudio.explain.kinds.mixture.rounds import Rounds, suits, with_divider_at, wording
from emstudio.scenarios.scenario import scenario_of
from tests.support import log_joint, snapshot_at

CELLS = [(0, 0), (0, 1), (1, 0), (1, 1)]


def rounds_at(run, position, own=None):
    snapshot = snapshot_at(run, position)
    return Rounds(snapshot, snapshot.pose, own or {})


def test_the_tallies_are_those_that_do_and_batzoglou_published():
    run = emstudio.fit("five-rounds", iterations=0)
    rounds = rounds_at(run, 1)
    assert [" ".join(rounds.tally(row, *cell) for cell in CELLS) for row in range(5)] == [
        "2.2 2.2 2.8 2.8",
        "7.2 0.8 1.8 0.2",
        "5.9 1.5 2.1 0.5",
        "1.4 2.1 2.6 3.9",
        "4.5 1.9 2.5 1.1",
    ]
    assert [rounds.total(*cell) for cell in CELLS] == ["21.3", "8.6", "11.7", "8.4"]
    assert not rounds.adds_up  # the first column, as written, makes 21.2
    assert rounds.division(0) == ("21.3 / 29.9 =", "?")
    assert [rounds_at(run, 2).division(coin)[1] for coin in (0, 1)] == ["0.71", "0.58"]


def test_known_coins_give_the_published_whole_tallies():
    own = {row: (float(coin == "A"), float(coin == "B")) for row, coin in enumerate("BAABA")}
    rounds = rounds_at(emstudio.fit("five-rounds", iterations=0), 0, own)
    assert [rounds.tally(1, *cell) for cell in CELLS] == ["9", "1", "0", "0"]
    assert [rounds.division(0), rounds.division(1)] == [("24 / 30 =", "0.80"), ("9 / 20 =", "0.45")]


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_any_small_sample_is_shared_by_bayes_rule(k):
    rng = np.random.default_rng(k)
    trials = rng.integers(1, 31, 12)
    heads = rng.binomial(trials, rng.random(12))
    start = {"weight": rng.dirichlet(np.ones(k)), "p": rng.uniform(0.1, 0.9, k)}
    run = emstudio.fit(heads, family="binomial", trials=trials, start=start, iterations=0)
    r = softmax(log_joint("binomial", heads, start, trials), axis=1)
    rounds = rounds_at(run, 2)
    assert rounds.totals == pytest.approx(r.T @ np.column_stack([heads, trials - heads]))
    assert [rounds.next_chance(j) for j in range(k)] == pytest.approx(heads @ r / (trials @ r))
    for row in range(12):
        shown = [100 if it == ">99%" else int(it[:-1]) for it in rounds.percentages(row)]
        assert sum(shown) == 100
        assert shown == pytest.approx(100 * r[row], abs=1)
    assert "heads" not in str(wording(scenario_of(run)))


def test_a_pinned_coin_and_one_without_rounds_are_not_divided():
    assert rounds_at(emstudio.fit("lower-bound", iterations=0), 2).division(1) == ("pinned", "")
    rounds = rounds_at(emstudio.fit("five-rounds", iterations=0), 0, {0: (1.0, 0.0)})
    assert [rounds.division(0), rounds.division(1)] == [("5 / 10 =", "?"), ("no flips", "")]


def test_a_divider_pushes_the_others_along():
    shares = np.array([0.2, 0.3, 0.5])
    assert with_divider_at(shares, 0, 0.7) == (0.7, 0, 0.3)
    assert with_divider_at(shares, 1, -4) == (0, 0, 1)


@pytest.mark.parametrize(
    "model", [{"trials": 31}, {"trials": 9, "counts": [1, 5, 2, 1, 1]}, {"trials": 9, "k": 5}]
)
def test_what_cannot_be_drawn_flip_by_flip_is_refused(model):
    run = emstudio.fit([1, 2, 4, 6, 8], family="binomial", iterations=0, **model)
    assert not suits(scenario_of(run))
