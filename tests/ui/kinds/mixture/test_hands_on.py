import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu
from scipy import stats

import emstudio
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.panels.likelihood_panel import LikelihoodPanel

LEFT = Qt.MouseButton.LeftButton
PEAK = 0.5 * stats.norm.pdf(0, 0, 10)
"""Of each curve at the start of `graders`."""


def redo(user):
    user.control("Y")


def test_dragging_the_centre_follows_live_and_is_one_undo(sit_down):
    user = sit_down("graders")
    first, plot, means = user.window.run, user.find(ColumnPanel).histogram, []
    axes = plot.canvas.x, plot.canvas.y
    user.window.step_shown.connect(lambda: means.append(user.read("mean")[0]))
    user.drag(plot, (75, PEAK), (90, PEAK))
    assert means == pytest.approx([79.5, 84, 90], abs=0.3)
    assert (user.read("weight"), user.read("sd")) == ([0.5, 0.5], [10, 10])
    assert (plot.canvas.x, plot.canvas.y) == axes
    user.control("Z")
    assert (user.window.run, user.read("mean")) == (first, [75, 70])
    redo(user)
    assert user.read("mean")[0] == means[2]


def test_dragging_up_sets_the_weight_and_the_flank_sets_the_spread(sit_down):
    user = sit_down("graders")
    plot, flank = user.find(ColumnPanel).histogram, 0.5 * stats.norm.pdf(1) / 10
    user.drag(plot, (85, flank), (80, flank))
    assert user.read("sd") == pytest.approx([5, 10], abs=0.3)
    user.drag(plot, (70, PEAK), (70, 1.5 * PEAK))
    assert user.read("weight") == pytest.approx([0.25, 0.75], abs=0.02)
    assert user.read("mean") == [75, 70]


def test_a_pinned_value_cannot_be_dragged(sit_down):
    user = sit_down("five-rounds")
    user.click("Histogram")
    top = 0.5 * stats.binom.pmf(6, 10, 0.6)
    user.drag(user.find(ColumnPanel).histogram, (6, top), (9, 2 * top))
    assert user.read("p") == pytest.approx([0.9, 0.5], abs=0.01)
    assert user.read("weight") == [0.5, 0.5]


def test_a_gammas_spread_is_dragged_with_its_mean_kept(sit_down):
    user = sit_down(emstudio.fit("screening", free=["shape", "scale"], iterations=0))
    x = 2 + np.sqrt(2)
    flank = 0.5 * stats.gamma.pdf(x, 2)
    user.drag(user.find(ColumnPanel).histogram, (x, flank), (3, flank))
    assert (user.read("shape")[1], user.read("scale")[1]) == pytest.approx((4, 0.5), rel=0.1)


def test_a_drag_on_large_data_ends_where_the_pointer_did(sit_down, qtbot):
    x = np.random.default_rng(0).normal(size=400_000)
    user = sit_down(emstudio.fit(x, start={"mean": [-1, 1], "sd": [1, 1]}, iterations=0))
    user.drag(user.find(ColumnPanel).histogram, (1, 10 * PEAK), (3, 10 * PEAK))
    qtbot.waitUntil(lambda: user.read("mean")[1] == pytest.approx(3, abs=0.05))
    user.control("Z")
    assert user.read("mean") == [-1, 1]


def test_an_edit_leaves_a_ghost_and_undo_returns_to_the_position(sit_down):
    user = sit_down("graders")
    user.press(*["Right"] * 6)
    plot = user.find(LikelihoodPanel).plot
    assert "last run" not in plot.texts
    user.type_value("mean", 0, "90")
    user.type_value("mean", 1, "60")
    assert "last run" in plot.texts
    user.control("Z")
    user.control("Z")
    assert (user.window.run.position, "last run" in plot.texts) == (6, False)


def test_points_are_added_by_double_click_and_removed_by_key(sit_down, qtbot):
    user = sit_down("five-rounds")
    user.click("Histogram")
    plot, before = user.find(ColumnPanel).scatter, user.window.run.log_likelihood
    qtbot.mouseDClick(plot.viewport(), LEFT, pos=user.at(plot, 1.1, 0.9))
    added = np.log(stats.binom.pmf(1, 10, [0.6, 0.5]).mean())
    assert "6 rounds" in user.words()
    assert user.window.run.log_likelihood == pytest.approx(before + added)
    user.press("L", "Delete")
    assert user.window.run.log_likelihood == pytest.approx(before)


def test_a_column_that_was_read_from_words_offers_them(sit_down, qtbot, tmp_path):
    (path := tmp_path / "days.csv").write_text("sky,wet\nsun,0\nsun,1\nrain,1\nrain,\n")
    text = "sky ~ Categorical(p); wet ~ Bernoulli(q[sky])"
    user = sit_down(emstudio.fit(path, model=text, iterations=0))
    user.press("O")
    qtbot.keyClicks(user.dialog.boxes[0], "sun")
    user.submit()
    user.press("Right", "Right")
    assert user.window.run.parameters["p"] == pytest.approx([2 / 5, 3 / 5])


def test_an_impossible_point_is_refused_in_its_dialog(sit_down, qtbot):
    user = sit_down("five-rounds")
    user.press("O")
    qtbot.keyClicks(user.dialog.boxes[0], "11")
    user.submit()
    assert "more successes than trials" in user.dialog.problem.text()
    user.dialog.trials.setValue(20)
    user.submit()
    assert "6 rounds" in user.words()


def test_components_come_and_go_with_their_pins(sit_down, qtbot):
    user = sit_down("lower-bound")
    user.press("1", "C")
    assert user.read("weight") == [0.3333] * 3
    user.click("Histogram")
    plot = user.find(ColumnPanel).histogram
    at = user.at(plot, 0.5, 0.9)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, plot.mapToGlobal(at))
    QApplication.sendEvent(plot.viewport(), event)
    menu = user.find(QMenu)
    remove = next(action for action in menu.actions() if action.text() == "Remove Coin A")
    qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(remove).center())
    user.activate()
    user.press("Right", "Right")
    assert (user.read("weight"), user.read("p")[0]) == ([0.5, 0.5], 0.1)


def test_undo_and_redo_cover_every_kind_of_edit(sit_down):
    user = sit_down("graders")

    def change_model():
        user.control("M")
        user.dialog.fields.family.setCurrentText("Gamma")
        user.submit()
        user.activate()

    runs = [user.window.run]
    for edit in (
        lambda: user.click_cell("sd", 0, on_pin=True),
        lambda: user.press("N"),
        lambda: user.press("C"),
        lambda: user.press("H", "Delete"),
        lambda: user.press("C", modifier=Qt.KeyboardModifier.ShiftModifier),
        change_model,
    ):
        edit()
        assert user.window.run not in runs
        runs.append(user.window.run)
    for run in reversed(runs[:-1]):
        user.control("Z")
        assert user.window.run is run
    for run in runs[1:]:
        redo(user)
        assert user.window.run is run
