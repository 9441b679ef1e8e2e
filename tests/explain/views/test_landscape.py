import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp

from emstudio import fit
from emstudio.explain.views.landscape import caption, landscape_for, span_for
from tests.support import EXPECTED, joint_for, snapshot_at


def survey(run, *slots, zoomed=False):
    snapshot = snapshot_at(run, run.position)
    spans = {slot: span_for(snapshot, slot, None) for slot in slots}
    view = landscape_for(snapshot, spans, zoomed, lambda share: None)
    return view, caption(snapshot, view)


def likelihood(run, **changed):
    return logsumexp(joint_for(run, {**run.parameters, **changed}), axis=1).sum()


def test_screening_has_one_peak_and_zooms_to_its_last_ten_units():
    run, limit = fit("screening", iterations=0), EXPECTED["screening"]["limit"]
    whole, words = survey(run, ("weight", 0))
    assert_allclose(whole.heights, [likelihood(run, weight=[w, 1 - w]) for w in whole.grids[0]])
    assert np.count_nonzero(np.diff(np.sign(np.diff(whole.heights)))) == 1
    assert "slice" not in words
    near, _ = survey(run, ("weight", 0), zoomed=True)
    assert near.peak == pytest.approx(limit["log_likelihood"], abs=1e-3)
    assert all(10 < near.peak - end < 13 for end in near.heights[[0, -1]])


def test_a_map_of_two_among_five_is_a_slice_with_contours_at_their_depths():
    run = fit("graders", iterations=3)
    view, words = survey(run, ("mean", 0), ("sd", 1))
    assert "A slice" in words
    for contour in view.contours[-4:]:
        across, up = contour.rings[0][3]
        mean = [view.scales[0].value(across), run.parameters["mean"][1]]
        sd = [run.parameters["sd"][0], view.scales[1].value(up)]
        depth = view.peak - likelihood(run, mean=mean, sd=sd)
        assert depth == pytest.approx(contour.depth, rel=0.1)


def test_two_weights_leave_the_impossible_corner_blank():
    run = fit("graders", k=3, iterations=0)
    view, _ = survey(run, ("weight", 0), ("weight", 1))
    a, b = view.grids[0][9], view.grids[1][20]
    assert view.heights[9, 20] == pytest.approx(likelihood(run, weight=[a, b, 1 - a - b]))
    assert np.isnan(view.heights[40, 40])


def test_grouping_large_data_changes_the_picture_by_little_and_is_stated():
    rng = np.random.default_rng(0)
    run = fit(rng.normal(rng.choice([0, 4], 100_000)), iterations=20)
    view, words = survey(run, ("mean", 0), zoomed=True)
    for at in (0, 120, 240):
        exact = likelihood(run, mean=[view.grids[0][at], run.parameters["mean"][1]])
        assert view.heights[at] == pytest.approx(exact, abs=0.1)
    assert "grouped" in words
