from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from emstudio.explain.core.emphasis import Emphasis
from emstudio.explain.pictures.marks import Line
from emstudio.ui.panels.climb_panel import ClimbPanel
from tests.ui import plots
from tests.ui.lessons import begin, turn_to


def likelihood(p):
    """Of `lower-bound`: four heads in ten flips."""
    return stats.bernoulli.logpmf([1] * 4 + [0] * 6, (p + 0.1) / 2).sum()


def test_the_start_is_dragged_and_climbed_from_on_axes_that_hold_still(sit_down):
    user = sit_down("lower-bound")
    panel = user.find(ClimbPanel)
    plot, axes = panel.plot, (panel.plot.canvas.x, panel.plot.canvas.y)
    user.drag(plot, (0.1, likelihood(0.1)), (0.3, likelihood(0.1)))
    assert user.read("p") == pytest.approx([0.3, 0.1], abs=0.005)
    plot.setFocus()
    user.press("Right", "Right")
    assert user.window.run.position == 0
    assert 0.31 < user.read("p")[0] < 0.34
    plot.clearFocus()
    for _ in range(8):
        user.press("Right")
        assert (plot.canvas.x, plot.canvas.y) == axes
    assert not plots.handles(plot)
    user.click("Close up")
    assert plot.canvas.x.span < axes[0].span / 5


def test_going_back_gives_away_no_later_stair(sit_down):
    user = sit_down("lower-bound")
    user.press("Right", "Right", "Right")
    plot = user.find(ClimbPanel).plot
    before = plot.grab().toImage()
    user.press(*["Right"] * 6, *["Left"] * 6)
    assert plot.grab().toImage() == before


def test_on_stage_the_caption_and_the_hidden_parts_go(sit_down):
    user = sit_down("lower-bound")
    user.press(*["Right"] * 4)
    panel, hidden = user.find(ClimbPanel), frozenset({"earlier", "stairs", "gap"})
    panel.take(replace(panel._scene, is_staged=True, emphasis=Emphasis(hidden=hidden)))
    panel.redraw()
    assert panel.caption.isHidden()
    assert [words for words, _ in panel.legend.entries] == ["lower bound", "log-likelihood ℓ"]
    assert not any("gap" in text for text in panel.plot.texts)


def test_a_page_keeps_its_ghost_s_bound_while_the_m_step_is_dragged(sit_down):
    user = sit_down("proving")
    begin(user)
    turn_to(user, 7)
    plot, start = user.find(ClimbPanel).plot, 9 * np.log(0.25) + 11 * np.log(0.75)
    user.drag(plot, (0.3, start), (0.4, start))
    assert user.window.run.parameters["p"][0] == pytest.approx(0.4, abs=0.005)
    (bound,) = (it for it in plot.picture.all(Line) if it.legend == "lower bound")
    gain = 5.4 * np.log(bound.x / 0.3) + 77 / 15 * np.log((1 - bound.x) / 0.7)
    assert bound.y == pytest.approx(start + gain)
    turn_to(user, 8)  # it has a prior, whose slider must not stay above a later page's board
    turn_to(user, 10)
    assert "pseudo-observations" not in user.words()
