"""Regression lines in the window."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import Qt

from emstudio import fit
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.kinds.regression.panel import RegressionPanel
from tests import lines
from tests.support import assert_no_nan
from tests.ui.lessons import settle, tab_to
from tests.ui.looks import faults


def test_an_end_is_dragged_while_the_other_stays_and_a_band_is_widened(sit_down):
    user = sit_down("tones")
    first, panel = user.window.run, user.find(RegressionPanel)
    left, right, _ = panel.pointer.handles[:3]
    user.drag(panel.plot, (right.x, right.y), (right.x, 1.3))
    line = np.polynomial.Polynomial(user.window.run.parameters["coefficient"][0])
    assert_allclose(line([left.x, right.x]), [2, 1.3], atol=0.02)
    band = panel.pointer.handles[2]
    user.drag(panel.plot, (band.x, band.y), (band.x, line(band.x) + 0.8))
    assert_allclose(user.window.run.parameters["sd"], [0.4, 0.4], atol=0.02)
    user.control("Z")
    user.control("Z")
    assert user.window.run is first


def test_the_keys_lift_an_end(sit_down):
    user = sit_down("tones")
    plot = user.find(RegressionPanel).plot
    tab_to(user, lambda widget: widget is plot)
    user.press("Up", modifier=Qt.KeyboardModifier.ShiftModifier)
    intercept, slope = user.window.run.parameters["coefficient"][0]
    assert slope < 0 < intercept - 2


def test_a_drag_against_the_second_predictor_turns_only_that_slope(sit_down):
    table, start = lines.problem(0, 2, 2, 80)
    user = sit_down(fit(**lines.options(table, start), iterations=0))
    panel = user.find(RegressionPanel)
    menu = panel.chooser.menu()
    menu.aboutToShow.emit()
    menu.actions()[1].trigger()
    end, goal = panel.pointer.handles[1], panel.plot.y_scale.value(0.5)
    user.drag(panel.plot, (end.x, end.y), (end.x, goal))
    beta = user.window.run.parameters["coefficient"][0]
    assert beta[1] == start["coefficient"][0, 1]
    height = beta @ [1, table[:, 1].mean(), end.x]
    assert height == pytest.approx(goal, abs=panel.plot.y_scale.span / 100)
    for key in "EM":
        user.press(key)
        assert_no_nan(user.everything())
    settle(user)
    assert not faults(user.window)


def test_a_line_is_added_through_the_place_that_is_pointed_at(sit_down):
    user = sit_down("tones")
    panel = user.find(RegressionPanel)
    centre = panel.pointer.centre_at(panel.pointer.scene, panel.plot.pixel(1.6, 3))
    assert centre @ [1, 1.6] == pytest.approx(3, abs=0.01)
    user.trigger("Add a component")
    assert scenario_of(user.window.run).start["coefficient"].shape == (3, 2)


def test_a_band_is_drawn_two_sds_each_way_as_its_legend_says(sit_down, monkeypatch):
    user = sit_down("tones")
    panel, outlines = user.find(RegressionPanel), []
    monkeypatch.setattr(panel.plot, "area", lambda shapes, *_: outlines.extend(shapes))
    panel.redraw()
    flat = panel.plot.y_scale.value(outlines[0][:, 1])  # it starts at y = 2, with an sd of 0.2
    assert_allclose([flat.min(), flat.max()], [1.6, 2.4])


def test_a_new_edit_leaves_nothing_to_redo(sit_down):
    user = sit_down("tones")
    panel = user.find(RegressionPanel)
    end = panel.pointer.handles[1]
    user.drag(panel.plot, (end.x, end.y), (end.x, 1.3))
    user.control("Z")
    user.drag(panel.plot, (end.x, end.y), (end.x, 2.6))
    edited = user.window.run
    user.control("Y")
    assert user.window.run is edited
