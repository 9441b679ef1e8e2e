from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from scipy import stats
from scipy.special import rel_entr, softmax

from emstudio.explain.core.emphasis import Emphasis
from emstudio.explain.views.card import Focus
from emstudio.ui.kinds.mixture.jensen_panel import JensenPanel
from tests.support import joint_for
from tests.ui import plots

NINE_HEADS = softmax(stats.binom.logpmf(9, 10, [0.6, 0.5]))


def open_on(sit_down, name):
    user = sit_down(name)
    user.window._actions.pictures["jensen"].trigger()
    return user, user.find(JensenPanel)


def on_bar(panel, share):
    bar = plots.box_around(panel.plot, "share")
    return plots.value_at(panel.plot, QPointF(bar.left() + share * bar.width(), bar.center().y()))


def test_dragging_the_share_closes_the_gap_at_the_responsibility(sit_down):
    user, panel = open_on(sit_down, "five-rounds")
    assert "Round #1" in panel.heading.text()
    user.click("›")
    user.drag(panel.plot, on_bar(panel, 0.5), on_bar(panel, 0.3))
    shares = panel.observation.shares
    assert shares == pytest.approx((0.3, 0.7), abs=0.005)
    assert f"gap {rel_entr(shares, NINE_HEADS).sum():.4f}" in panel.plot.texts
    assert "responsibilit" not in " ".join(panel.plot.texts)
    user.drag(panel.plot, on_bar(panel, 0.3), on_bar(panel, NINE_HEADS[0] - 0.004))
    assert panel.observation.shares == pytest.approx(NINE_HEADS)
    assert "no gap" in panel.plot.texts
    user.window._selection.hover(3)
    assert "Round #2" in panel.heading.text()


def test_an_m_step_opens_the_gap_and_the_next_e_step_closes_it(sit_down):
    user, panel = open_on(sit_down, "five-rounds")
    user.press("H")
    for is_closed in (True, False, True):
        user.press("Right")
        assert ("no gap" in panel.plot.texts) == is_closed


def test_keys_bring_each_cut_of_three_components_to_the_responsibilities(sit_down):
    user, panel = open_on(sit_down, "galaxies")
    run = user.window.run
    best = softmax(joint_for(run, run.parameters)[panel.observation.row])
    panel.plot.setFocus(Qt.FocusReason.TabFocusReason)
    for cut in (0, 1):
        for _ in range(60):
            short = (best.cumsum() - np.cumsum(panel.observation.shares))[cut]
            if abs(short) > 1e-9:
                user.press("Right" if short > 0 else "Left")
        user.press("Tab")
    assert rel_entr(panel.observation.shares, best).sum() < 1e-9
    assert run.position == 0


def test_hidden_tables_give_the_plot_their_room_and_take_their_terms_along(sit_down):
    _, panel = open_on(sit_down, "five-rounds")
    narrow, hidden = (
        plots.box_around(panel.plot, "share").width(),
        Emphasis(hidden=frozenset({"q", "sum"})),
    )
    panel.take(replace(panel._scene, is_staged=True, emphasis=hidden))
    panel.redraw()
    assert plots.box_around(panel.plot, "share").width() > 1.5 * narrow
    assert not any(term in " ".join(panel.plot.texts) for term in ("Q", "ℓ", "entropy", "bound"))


def test_without_the_plot_the_table_is_large_and_gives_the_gap(sit_down):
    _, panel = open_on(sit_down, "five-rounds")
    beside = panel.plot.picture.canvas.look.em
    hidden = Emphasis(hidden=frozenset({"logarithm", "sum"}))
    scene = replace(panel._scene, is_staged=True, emphasis=hidden, own={1: (0.5, 0.5)})
    panel.take(replace(scene, focus=Focus(row=1), selected=Focus(row=1)))
    panel.redraw()
    assert panel.plot.picture.canvas.look.em > 1.3 * beside
    assert f"{rel_entr(0.5, NINE_HEADS).sum():.4f}" in panel.plot.texts
    assert "logarithm" not in panel.plot.texts


def test_the_sum_alone_shows_what_the_m_step_has_changed(sit_down):
    user, panel = open_on(sit_down, "five-rounds")
    user.press("H", "Right", "Right")
    hidden = Emphasis(hidden=frozenset({"logarithm", "share", "weights", "q"}))
    panel.take(replace(panel._scene, is_staged=True, emphasis=hidden))
    panel.redraw()
    heads = np.array([[5], [9], [8], [4], [7]])
    old = stats.binom.logpmf(heads, 10, [0.6, 0.5])
    r = softmax(old, axis=1)
    new = stats.binom.logpmf(heads, 10, (r * heads).sum(axis=0) / (10 * r.sum(axis=0)))
    q, entropy, bound, _ = map(float, panel.plot.texts[-4:])
    gain = (r * (new - old)).sum()
    assert (q, entropy, bound) == pytest.approx((gain, 0, gain), abs=2e-4)
    assert panel.heading.text() == "All the rounds"
