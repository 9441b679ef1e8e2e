import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import rel_entr

from emstudio import fit
from emstudio.explain.views import staircase
from emstudio.models.parameters import quietly
from tests.support import snapshot_at

COUNTS, THETA = [125, 18, 20, 34], ("theta", 0)


def likelihood(t):
    return stats.multinomial.logpmf(COUNTS, 197, np.transpose([2 + t, 1 - t, 1 - t, t]) / 4)


def bound(t, old):
    """ℓ less the divergence between two beliefs about how the first cell divides."""
    was, now = old / (2 + old), t / (2 + t)
    return likelihood(t) - 125 * (rel_entr(was, now) + rel_entr(1 - was, 1 - now))


def iterates(many):
    values = [0.5]
    for _ in range(many):
        hidden = 125 * values[-1] / (2 + values[-1])
        values.append((hidden + 34) / (hidden + 72))
    return values


def test_the_bounds_and_the_stairs_are_those_of_the_closed_form():
    snapshot, t = snapshot_at(fit("linkage"), 6), iterates(3)
    whole = staircase.curve_for(snapshot, THETA, quietly)
    assert_allclose(whole.likelihood, likelihood(whole.x))
    assert_allclose(
        staircase.earlier_bounds(whole, snapshot), [bound(whole.x, old) for old in t[:2]]
    )
    x, y = staircase.stairs(whole, snapshot)
    riser = int(np.flatnonzero(np.diff(x) == 0)[0]) + 1
    assert_allclose(x[[0, riser, -1]], t[:3])
    assert_allclose(y, [*bound(x[:riser], t[0]), *bound(x[riser:], t[1])])
    climb = staircase.climb_on(whole, snapshot)
    top = bound(t[3], t[2])
    assert_allclose(
        [climb.q_gain, climb.gap], [top - likelihood(t[2]), likelihood(t[3]) - top], rtol=1e-6
    )


@pytest.mark.parametrize(("name", "slot"), [("linkage", THETA), ("lower-bound", ("p", 0))])
def test_the_first_frame_holds_a_long_run_at_a_bounded_cost(name, slot):
    run = fit(name, iterations=0)
    whole = staircase.curve_for(snapshot_at(run, 0), slot, quietly)
    assert all(whole.suits(snapshot_at(run, at), slot) for at in (2, 4, 6, 1000))
    late = snapshot_at(run, 1000)
    assert len(staircase.earlier_bounds(whole, late)) == 7
    assert staircase.stairs(whole, late).shape[1] < 700
