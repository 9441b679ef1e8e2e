import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import log_softmax, logsumexp

from emstudio import fit
from emstudio.explain.core.slices import free_slots
from emstudio.explain.views.climb import caption, climb_for
from tests.support import cases, joint_for, snapshot_at


def climb_at(run, position, slot=None):
    return climb_for(snapshot_at(run, position), slot, lambda share: None)


@pytest.mark.parametrize("case", cases())
def test_the_bound_touches_and_the_two_gains_add_up(case):
    run = fit(**case, iterations=0)
    slots = free_slots(snapshot_at(run, 0).scenario.model)
    for iteration in (1, 2, 5) if slots else ():
        run.seek(2 * iteration - 2)
        old = joint_for(run, run.parameters)
        for slot in (*slots, None):
            climb = climb_at(run, 2 * iteration, slot)
            assert (climb.bound <= climb.likelihood + 1e-8).all()
            assert climb.old_bound is None or (climb.old_bound <= climb.likelihood + 1e-8).all()
            assert climb.bound[climb.start] == pytest.approx(logsumexp(old, axis=1).sum(), abs=1e-8)
        new = joint_for(run, run.parameters)
        log_r, log_r_new = log_softmax(old, axis=1), log_softmax(new, axis=1)
        kl = (np.exp(log_r) * (log_r - log_r_new)).sum()
        q_gain = (np.exp(log_r) * (new - old)).sum()
        gain = (logsumexp(new, axis=1) - logsumexp(old, axis=1)).sum()
        assert_allclose([climb.q_gain, climb.gap], [q_gain, kl], atol=1e-6)
        assert climb.q_gain + climb.gap == pytest.approx(gain, abs=1e-6)
        assert climb.bound[climb.end] >= climb.bound.max() - 1e-6


def test_lower_bound_gives_the_published_figures():
    run = fit("lower-bound")
    climb = climb_at(run, 2, ("p", 0))
    assert climb.x[[climb.start, climb.end]] == pytest.approx([0.1, 0.4])
    assert "1.5562 + 1.0150\n= 2.5712" in caption(snapshot_at(run, 2), climb)


def test_one_axis_among_several_is_called_a_slice():
    run = fit("graders", iterations=1)
    assert "A slice" in caption(snapshot_at(run, 2), climb_at(run, 2, ("sd", 0)))
    assert "slice" not in caption(snapshot_at(run, 2), climb_at(run, 2))


def test_a_step_lost_in_rounding_is_not_magnified():
    climb = climb_at(fit("two-coins"), 400)
    assert climb.too_small
    assert np.ptp(climb.likelihood) > 0.1
