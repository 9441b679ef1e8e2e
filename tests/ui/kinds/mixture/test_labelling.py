"""Labelling a row by hand, and the marks of known labels."""

import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu

from emstudio.explain.kinds.mixture.rounds_picture import layout_on
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.kinds.mixture.jensen_panel import JensenPanel
from emstudio.ui.kinds.mixture.plane_panel import PlanePanel
from emstudio.ui.kinds.mixture.rounds_panel import RoundsPanel
from tests.support import assert_no_nan
from tests.ui import plots
from tests.ui.looks import faults

LEFT, SHIFT = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier


def labels_of(user):
    return scenario_of(user.window.run).data.sample.labels


def menu_at(user, plot, x, y):
    at = user.at(plot, x, y)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, plot.mapToGlobal(at))
    QApplication.sendEvent(plot.viewport(), event)
    return next((menu for menu in plot.findChildren(QMenu) if menu.isVisible()), None)


def test_a_point_is_labelled_from_its_menu_and_undone_but_not_while_presenting(sit_down, qtbot):
    user = sit_down("few-labels")
    first, plot = user.window.run, user.find(PlanePanel).plot
    menu = menu_at(user, plot, 3.0, 1.1)  # row 99 lies alone there
    entry = next(action for action in menu.actions() if action.text() == "Label it as Virginica")
    qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(entry).center())
    user.activate()
    assert labels_of(user)[98] == 3
    assert plot.grab().toImage().pixelColor(
        user.at(plot, 3.0, 1.1)
    ).name() == plot.canvas.look.colour(2)
    assert user.window.isWindowModified()
    user.control("Z")
    assert user.window.run is first
    user.press("F5", "A")
    user.press("L", modifier=SHIFT)
    assert menu_at(user, user.find(PlanePanel).plot, 3.0, 1.1) is None
    assert QApplication.activeModalWidget() is None


def test_a_round_is_labelled_by_keys_and_is_then_shared_out_in_no_picture(sit_down, qtbot):
    user = sit_down("five-rounds")
    user.press("H")
    user.press("L", modifier=SHIFT)
    qtbot.keyClick(user.dialog.focusWidget(), Qt.Key.Key_Down)
    user.submit()
    user.activate()
    np.testing.assert_array_equal(labels_of(user), [np.nan, 2, np.nan, np.nan, np.nan])
    assert "label is known" in user.words()  # it is still selected
    rounds = user.find(RoundsPanel)
    assert "label known" in rounds.plot.texts
    bar = QRectF(*layout_on(rounds.plot.canvas, rounds._scene).bar(1))
    qtbot.mouseClick(rounds.plot.viewport(), LEFT, pos=bar.topLeft().toPoint())
    assert not rounds._scene.own
    for view in "1113":
        user.press(view)
        user.press("F", modifier=SHIFT)
        QApplication.processEvents()
        assert_no_nan(user.everything())
        assert faults(user.window) == []
    jensen = user.find(JensenPanel)
    qtbot.mouseClick(
        jensen.plot.viewport(), LEFT, pos=plots.box_around(jensen.plot, "share").center().toPoint()
    )
    assert jensen.observation.shares == (0, 1)
    assert jensen.observation.gap == pytest.approx(0)
