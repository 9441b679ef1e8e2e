from dataclasses import replace

from scipy import stats
from scipy.special import logsumexp

import emstudio
from emstudio.explain.core.emphasis import Emphasis
from emstudio.explain.pictures.marks import Dots
from emstudio.explain.views.score import Challenge
from emstudio.scenarios.edits import with_values
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.panels.likelihood_panel import LikelihoodPanel
from emstudio.ui.panels.score_panel import ScorePanel
from tests.support import joint_for
from tests.ui import plots

PEAK = 0.5 * stats.norm.pdf(0, 0, 10)
"""Of each curve at the start of `graders`."""


def score_of(user):
    run = user.window.run
    return float(logsumexp(joint_for(run, run.parameters), axis=1).sum())


def written(value, decimals):
    return f"{value:.{decimals}f}".replace("-", "−")


def gauge_of(user):
    user.window._workspace.filled = "score"
    user.window._presenter.present()
    return user.find(ScorePanel)


def staged(panel, **changes):
    panel.take(replace(panel._scene, is_staged=True, **changes))
    panel.redraw()


def test_a_drag_moves_the_dot_on_an_axis_that_holds_still(sit_down):
    user = sit_down("graders")
    plot, start = user.find(LikelihoodPanel).plot, score_of(user)
    scale, histogram = plot.canvas.y, user.find(ColumnPanel).histogram
    user.drag(histogram, (75, PEAK), (88, PEAK))
    assert score_of(user) < start - 15
    assert plot.canvas.y == scale
    assert plots.pixel(plot, 0, score_of(user)).y() > plots.pixel(plot, 0, start).y() + 15
    assert f"before {written(start, 2)}" in plot.texts
    user.type_value("mean", 1, "150")
    assert plot.canvas.y.low < score_of(user) < scale.low
    assert plot.canvas.y.high == scale.high
    user.press("Right", "Right")
    assert not any(text.startswith("before") for text in plot.texts)


def test_the_gauge_keeps_its_scale_through_an_edit_and_the_run(sit_down):
    user = sit_down("graders")
    panel, start = gauge_of(user), score_of(user)
    scale, first = panel.gauge.scale, panel.plot.picture.all(Dots)[0].x
    user.window._session.edit("", lambda now: with_values(now, {("mean", 0): 85}))
    mine = f"you  {written(score_of(user), 1)}"
    assert {mine, f"start  {written(start, 1)}"} == set(panel.plot.texts)
    assert panel.plot.picture.all(Dots)[0].x < first - 20
    user.press(*["Right"] * 6)
    assert {mine, f"EM  {written(score_of(user), 1)}"} < set(panel.plot.texts)
    assert panel.gauge.scale == scale


def test_a_score_off_the_scale_is_pinned_and_a_page_chooses_the_words(sit_down):
    user = sit_down("five-rounds")
    panel = gauge_of(user)
    staged(panel, challenge=Challenge(-9, -8), emphasis=Emphasis(hidden=frozenset({"name"})))
    assert panel.heading.text() == "Score"
    assert panel.plot.texts == [
        "start  −9.000",
        "goal  −8.000",
        f"you  {written(score_of(user), 3)}",
    ]
    assert 0 < panel.plot.picture.all(Dots)[0].x < 0.05 * panel.plot.width()


def test_a_hidden_bound_leaves_the_legend(sit_down):
    user = sit_down("five-rounds")
    user.press("Right", "Right")
    staged(panel := user.find(LikelihoodPanel), emphasis=Emphasis(hidden=frozenset({"bound"})))
    assert not panel.legend.entries


def test_the_axis_of_a_probability_stops_at_0(sit_down):
    start = {"p": [0.4, 0.6]}
    user = sit_down(emstudio.fit([0, 20], family="binomial", trials=20, start=start, iterations=0))
    plot = user.find(LikelihoodPanel).plot
    for _ in range(4):
        assert plot.canvas.y.high <= 0
        user.press("Right")
