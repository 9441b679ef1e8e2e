"""Dragging an observation under Student's t, by mouse and by keys."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from scipy import stats

from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from tests.ui.kinds.test_every_kind import PATIENCE_MS, run_to_end
from tests.ui.lessons import settle, tab_to
from tests.ui.looks import faults

WILD = 16


def values(user):
    return scenario_of(user.window.run).data.sample.values


@pytest.fixture
def user(sit_down):
    user = sit_down("copper")
    user.window.setFixedSize(1280, 720)
    return user


def test_a_drag_refits_both_curves_on_the_same_axis_and_is_one_undo(user):
    run_to_end(user)
    panel, before = user.find(ColumnPanel), values(user)
    axis = panel.scatter.canvas.x
    assert "Gaussian: mean 4.280, sd 5.186" in panel.histogram.texts
    user.drag(panel.scatter, (28.95, 0), (6, 0))
    settle(user)
    x = values(user)
    assert x[WILD] == pytest.approx(6, abs=0.15)
    assert (np.delete(x, WILD) == np.delete(before, WILD)).all()
    _, mean, scale = stats.t.fit(x, fdf=4)
    assert user.window.run.status == "converged"
    assert user.read("mean") + user.read("scale") == pytest.approx([mean, scale], abs=2e-3)
    assert f"Gaussian: mean {x.mean():.3f}, sd {x.std():.3f}" in panel.histogram.texts
    assert panel.scatter.canvas.x == axis
    assert faults(user.window) == []
    user.control("Z")
    assert values(user) is before
    assert user.window.run.status == "converged"


def test_the_keys_choose_a_dot_and_move_it_and_the_run_keeps_its_place(user):
    user.press("E", "M", "E")
    panel, before = user.find(ColumnPanel), values(user)
    tab_to(user, lambda widget: widget is panel.scatter)
    user.press("Left")
    user.press("Down")
    assert "5&#46;280" in user.card
    user.press("Right", "Right", modifier=Qt.KeyboardModifier.ShiftModifier)
    settle(user)
    moves = values(user) - before
    assert np.flatnonzero(moves).tolist() == [12, WILD]
    assert moves[12] == pytest.approx(-10 * moves[WILD], rel=0.05)
    assert user.window.run.position == 3


def test_a_click_selects_a_dot_and_changes_nothing(user):
    user.press("E")
    panel = user.find(ColumnPanel)
    assert "28.950: weight 0.188" in panel.scatter.texts
    user.drag(panel.scatter, (5.28, 1.24), (5.3, 1.24))
    assert "5&#46;280" in user.card
    assert not user.window.isWindowModified()


def test_the_axis_grows_for_a_dot_that_is_dragged_off_it(user):
    plot = user.find(ColumnPanel).scatter
    tab_to(user, lambda widget: widget is plot)
    user.press("Right", "Right", modifier=Qt.KeyboardModifier.ShiftModifier)
    assert 32 < values(user)[WILD] < plot.canvas.x.high


def test_a_users_file_is_fitted_through_the_open_dialog(sit_down, qtbot, tmp_path):
    x = np.random.default_rng(0).standard_t(3, 80) + 9 * (np.arange(80) % 2)
    table = np.column_stack([x, x[::-1]])
    np.savetxt(tmp_path / "mine.csv", table, delimiter=",", header="a,b", comments="")
    user = sit_down("graders")
    user.open_file(tmp_path / "mine.csv")
    qtbot.waitUntil(lambda: "And &with" in user.words(), timeout=PATIENCE_MS)
    qtbot.keyClicks(user.dialog.fields.family, "Stu")
    with user.shown():
        user.submit()
    qtbot.waitUntil(lambda: len(values(user)) == 80, timeout=PATIENCE_MS)
    user.activate()
    run_to_end(user)
    assert user.read("mean") == pytest.approx([0, 9], abs=0.5)
    assert "Gaussians" in dict(user.find(ColumnPanel).legend.entries)
