import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.special import softmax

import emstudio
from emstudio.explain.kinds.mixture.balance import beam_of, suits, weighted_mean
from emstudio.explain.kinds.mixture.pile import axis_of, pile_up
from emstudio.scenarios.scenario import scenario_of
from tests.support import PARAMETERS, log_joint, random_problem, snapshot_at


def beam_at(run, position, j, tried=None):
    snapshot = snapshot_at(run, position)
    return beam_of(snapshot, snapshot.pose, tried or {}, j)


@pytest.mark.parametrize("family", PARAMETERS)
@pytest.mark.parametrize("seed", range(4))
def test_the_m_step_levels_every_beam_that_is_not_pinned(family, seed):
    x, model = random_problem(family, seed)
    if family == "binomial":
        model["trials"] = 30
    run = emstudio.fit(x, **model, iterations=0)
    r = softmax(log_joint(family, x, model["start"], model["trials"]), axis=1)
    if not suits(scenario_of(run)):
        assert any(
            it.startswith("scale") and it.replace("scale", "shape") not in model["fix"]
            for it in model["fix"]
        )
        return
    for j, weights in enumerate(r.T):
        expected = np.average(x, weights=weights)
        assert weighted_mean(snapshot_at(run, 1), j) * (model["trials"] or 1) == pytest.approx(
            expected
        )
        start, tipped, settled = (beam_at(run, position, j) for position in range(3))
        assert (start.tilt, start.can_be_tried) == (0, False)
        assert np.sign(tipped.tilt) == np.sign(expected - start.pivot)
        assert tipped.caption == start.caption  # the new mean is not given away
        if "pinned" in settled.caption:
            assert (settled.tilt, settled.can_be_tried) == (tipped.tilt, False)
        else:
            assert (settled.pivot, settled.tilt) == pytest.approx((expected, 0), abs=1e-9)


def test_the_beam_tilts_less_as_a_tried_pivot_nears_the_balance_point():
    run = emstudio.fit([0, 1, 2, 9], k=1, start={"mean": [8]}, iterations=0)
    tilts = [beam_at(run, 1, 0, {0: centre}).tilt for centre in (0, 2, 2.9, 3, 3.1, 9)]
    assert tilts == sorted(set(tilts), reverse=True)
    assert tilts[3] == 0


@pytest.mark.parametrize(
    "model",
    [
        {"family": "binomial", "trials": [9, 9, 20]},
        {"family": "gamma", "start": {"scale": [1, 2]}, "fix": ["scale:1"]},
    ],
)
def test_a_mean_that_is_not_weighted_by_responsibilities_alone_is_refused(model):
    assert not suits(scenario_of(emstudio.fit([1, 4, 8], **model, iterations=0)))


@pytest.mark.parametrize("name", ["collapse", "graders", "death-notices", "known-components"])
def test_the_pile_fits_its_room_and_has_the_mean_of_the_data(name):
    chart = snapshot_at(emstudio.fit(name, iterations=0), 0).chart
    pile = pile_up(chart, 240, 800, 150, 30)
    assert len(pile.dots) <= 240
    assert pile.up.max() + pile.diameter / 2 <= 150
    assert pdist(np.column_stack([pile.across, pile.up])).min() > pile.diameter - 1e-3
    mean = np.average(chart.sample.values, weights=chart.sample.counts)
    assert pile.across.mean() == pytest.approx(800 * axis_of(chart).share(mean), abs=2)
