from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from scipy.special import softmax

import emstudio
from emstudio.explain.core.emphasis import Emphasis
from emstudio.explain.pictures.marks import Line
from emstudio.ui.kinds.mixture.balance_panel import BalancePanel
from tests.support import log_joint
from tests.ui import plots

X = np.array([0, 1, 2, 3, 5, 7, 8, 10.0])
START = {"weight": [0.5, 0.5], "mean": [4, 6], "sd": [2, 2]}
WEIGHTS = softmax(log_joint("gaussian", X, START), axis=1)
LEVEL = np.average(X, weights=WEIGHTS[:, 0])


@pytest.fixture
def user(sit_down):
    user = sit_down(emstudio.fit(X, start=START, iterations=0))
    user.click("Balance")
    assert not plots.grips(user.find(BalancePanel).plot)
    user.press("Right")
    return user


def test_a_dragged_pivot_finds_the_balance_point_and_edits_nothing(user):
    panel = user.find(BalancePanel)
    plot = panel.plot
    _, y = plots.value_at(plot, plots.grips(plot)[0])
    user.drag(plot, (4, y), (1, y))
    assert "tips right" in plot.texts
    user.drag(plot, (1, y), (LEVEL, y))
    assert "balanced" in plot.texts
    assert panel._scene.tried == {0: pytest.approx(LEVEL)}
    assert (user.read("mean"), user.window.run.position) == ([4, 6], 1)
    assert f"{LEVEL:.2f}" not in " ".join(plot.texts)
    user.press("Right")
    assert f"mean {LEVEL:.2f}" in plot.texts


def test_the_arrow_keys_cannot_step_over_the_balance_point(user):
    plot = user.find(BalancePanel).plot
    plot.setFocus(Qt.FocusReason.TabFocusReason)
    user.press("Left")
    while "tips left" in plot.texts:
        user.press("Left")
    assert "balanced" in plot.texts


def test_a_picked_point_tells_its_weight_on_each_beam(user, qtbot):
    panel = user.find(BalancePanel)
    at = (panel.plot.corner + QPointF(*plots.pickable(panel.plot)[:, 3])).toPoint()
    qtbot.mouseClick(panel.plot.viewport(), Qt.MouseButton.LeftButton, pos=at)
    assert {f"this value weighs {r:.2f} here" for r in WEIGHTS[3]} <= set(panel.plot.texts)


def test_a_hidden_balance_gives_its_room_to_the_other(user):
    panel = user.find(BalancePanel)
    tall, ground = panel.plot.canvas.height, panel.plot.picture.all(Line)[0].y[0]
    hidden = Emphasis(hidden=frozenset({"points-2", "beam-2", "pivot-2"}))
    panel.take(replace(panel._scene, emphasis=hidden))
    panel.redraw()
    assert ground < tall / 2 < 0.85 * tall < panel.plot.picture.all(Line)[0].y[0]
    assert {mark.part.component for mark in panel.plot.picture.marks} == {None, 0}
