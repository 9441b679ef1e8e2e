import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import entr, logsumexp, rel_entr, softmax

from emstudio import fit
from emstudio.explain.kinds.mixture import chord, jensen
from emstudio.explain.kinds.mixture.jensen_sums import summed
from tests.support import joint_for, snapshot_at


def expected_at(run, position):
    """ln(weight × density) on screen and the latest E-step's shares, each of shape (rows, K)."""
    run.seek(max(position - 1, 0))
    old = joint_for(run, run.parameters)
    run.seek(position)
    shares = softmax(old, axis=1) if position else np.full(old.shape, 1 / old.shape[1])
    return joint_for(run, run.parameters), shares


@pytest.mark.parametrize("name", ["five-rounds", "known-components", "galaxies"])
@pytest.mark.parametrize("position", [0, 1, 2, 3])
def test_one_row_and_the_sum_agree_with_scipy(name, position):
    run = fit(name, iterations=0)
    joint, shares = expected_at(run, position)
    rng, snapshot = np.random.default_rng(0), snapshot_at(run, position)
    own = {row: tuple(rng.dirichlet(np.ones(joint.shape[1]))) for row in (1, len(joint) - 1)}
    shares[[*own]] = [*own.values()]
    q, entropy = (shares * joint).sum(axis=1), entr(shares).sum(axis=1)
    gap = rel_entr(shares, softmax(joint, axis=1)).sum(axis=1)
    for row in (1, 2):
        seen = jensen.for_row(snapshot, own, row)
        found = seen.q, seen.entropy, seen.gap, seen.bound + seen.gap
        assert_allclose(found, (q[row], entropy[row], gap[row], logsumexp(joint[row])), atol=1e-9)
    *terms, total = summed(snapshot, own, 1, 4)
    assert [term.row for term in terms] == [0, 1, 2, None]
    assert_allclose([term.q for term in terms], [*q[:3], q[3:].sum()])
    found = total.q, total.entropy, total.log_likelihood
    assert_allclose(found, (q.sum(), entropy.sum(), logsumexp(joint, axis=1).sum()))


def test_a_table_of_counts_adds_each_row_as_often_as_it_was_seen():
    run = fit("death-notices", iterations=0)
    snapshot = snapshot_at(run, 0)
    counts, joint = snapshot.scenario.data.sample.counts, joint_for(run, run.parameters)
    total = summed(snapshot, {0: (1.0, 0.0)}, 0, 3)[-1]
    assert total.q == pytest.approx(counts[0] * joint[0, 0] + counts[1:] @ joint[1:].mean(axis=1))
    assert total.entropy == pytest.approx(counts[1:].sum() * np.log(2))


@pytest.mark.parametrize("share", [0, 1e-9, 0.1, 0.5, 0.99, 1])
@pytest.mark.parametrize("offset", [0, -5000])
def test_the_chord_passes_below_the_average_by_the_divergence(share, offset):
    shares, r = (share, 1 - share), np.array([0.7, 0.3])
    seen = jensen.Observation(0, shares, np.log(r) + offset)
    ((left, right),) = chord.chords(seen)
    height = np.interp(1, *np.transpose([left, right]))
    assert height == pytest.approx(-rel_entr(shares, r).sum(), abs=1e-6)
    for point in chord.points(seen):
        assert 0 <= chord.ACROSS.share(point.place[0]) <= 1
        assert 0 <= chord.UP.share(point.place[1]) <= 1
        assert point.way_out or point.place[0] == pytest.approx(r[point.component] / point.share)


def test_a_share_for_a_component_that_cannot_have_made_the_row_is_infinitely_bad():
    run = fit([0, 0, 3, 0, 0], family="binomial", trials=5, start={"p": [0, 0.5]}, iterations=0)
    snapshot = snapshot_at(run, 0)
    seen = jensen.for_row(snapshot, {}, 2)
    assert (seen.gap, summed(snapshot, {}, 0, 2)[-1].q) == (np.inf, -np.inf)
    assert np.isfinite([point.place for point in chord.points(seen)]).all()
    own = {2: jensen.divided(seen, 0, 0.004, 0.01)}
    assert jensen.for_row(snapshot, own, 2).gap == 0
    joint = joint_for(run, run.parameters)
    assert summed(snapshot, own, 0, 2)[-1].q == pytest.approx(4 * joint[0].mean() + joint[2, 1])
