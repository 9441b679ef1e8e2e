"""Regression lines in the window."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu

from emstudio import fit
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.kinds.mixture.plane_panel import PlanePanel
from tests import lines
from tests.support import assert_no_nan
from tests.ui import plots
from tests.ui.lessons import settle, tab_to
from tests.ui.looks import faults


def test_an_end_is_dragged_while_the_other_stays_and_a_band_is_widened(sit_down):
    user = sit_down("tones")
    first, panel = user.window.run, user.find(PlanePanel)
    left, right, _ = plots.handles(panel.plot)[:3]
    user.drag(panel.plot, (right.x, right.y), (right.x, 1.3))
    line = np.polynomial.Polynomial(user.window.run.parameters["coefficient"][0])
    assert_allclose(line([left.x, right.x]), [2, 1.3], atol=0.02)
    band = plots.handles(panel.plot)[2]
    user.drag(panel.plot, (band.x, band.y), (band.x, line(band.x) + 0.8))
    assert_allclose(user.window.run.parameters["sd"], [0.4, 0.4], atol=0.02)
    user.control("Z")
    user.control("Z")
    assert user.window.run is first


def test_the_keys_lift_an_end(sit_down):
    user = sit_down("tones")
    plot = user.find(PlanePanel).plot
    tab_to(user, lambda widget: widget is plot)
    user.press("Up", modifier=Qt.KeyboardModifier.ShiftModifier)
    intercept, slope = user.window.run.parameters["coefficient"][0]
    assert slope < 0 < intercept - 2


def test_a_drag_against_the_second_predictor_turns_only_that_slope(sit_down):
    table, start = lines.problem(0, 2, 2, 80)
    user = sit_down(fit(**lines.options(table, start), iterations=0))
    panel = user.find(PlanePanel)
    menu = panel.choosers[0].menu()
    menu.aboutToShow.emit()
    menu.actions()[1].trigger()
    end, goal = plots.handles(panel.plot)[1], panel.plot.canvas.y.value(0.5)
    user.drag(panel.plot, (end.x, end.y), (end.x, goal))
    beta = user.window.run.parameters["coefficient"][0]
    assert beta[1] == start["coefficient"][0, 1]
    height = beta @ [1, table[:, 1].mean(), end.x]
    assert height == pytest.approx(goal, abs=panel.plot.canvas.y.span / 100)
    for key in "EM":
        user.press(key)
        assert_no_nan(user.everything())
    settle(user)
    assert not faults(user.window)


def test_a_line_is_added_through_the_place_that_is_pointed_at(sit_down):
    user = sit_down("tones")
    plot = user.find(PlanePanel).plot
    at = user.at(plot, 1.6, 3)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, plot.viewport().mapToGlobal(at))
    QApplication.sendEvent(plot.viewport(), event)
    menu = plot.findChild(QMenu)
    next(it for it in menu.actions() if it.text() == "Add a component here").trigger()
    menu.close()
    *_, added = scenario_of(user.window.run).start["coefficient"]
    assert added @ [1, 1.6] == pytest.approx(3, abs=0.02)
    user.trigger("Add a component")
    assert scenario_of(user.window.run).start["coefficient"].shape == (4, 2)


def test_a_new_edit_leaves_nothing_to_redo(sit_down):
    user = sit_down("tones")
    panel = user.find(PlanePanel)
    end = plots.handles(panel.plot)[1]
    user.drag(panel.plot, (end.x, end.y), (end.x, 1.3))
    user.control("Z")
    user.drag(panel.plot, (end.x, end.y), (end.x, 2.6))
    edited = user.window.run
    user.control("Y")
    assert user.window.run is edited
