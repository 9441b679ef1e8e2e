"""Arrows, spans and the shortcuts in the window."""

import pytest
from PySide6.QtCore import Qt

from emstudio.explain.kinds.censored.lanes import dot_heights
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import BUILT_IN
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from tests.support import assert_no_nan
from tests.ui import plots
from tests.ui.looks import faults
from tests.ui.test_looks import settle


def test_an_arrow_is_clicked_filled_in_and_set_beside_the_shortcuts(sit_down, qtbot):
    user = sit_down("remission")
    panel = user.find(ColumnPanel)
    scale, chart = panel.histogram.canvas.y, panel._scene.snapshot.chart
    user.press("E")
    top_lane = user.at(panel.scatter, 90, dot_heights(chart)[11])
    qtbot.mouseClick(panel.scatter.viewport(), Qt.MouseButton.LeftButton, pos=top_lane)
    assert "above 35" in user.words()
    assert "45.00" in panel.histogram.texts
    user.press("M", "S")
    table = panel.table.toPlainText()
    assert all(f"{mean:.2f}" in table for mean in (479 / 21, 109 / 9, 359 / 21))
    assert panel.histogram.canvas.y == scale
    (ring,) = plots.handles(panel.histogram)
    user.drag(panel.histogram, (ring.x, ring.y), (50, ring.y))
    assert user.window.run.parameters["rate"] == pytest.approx([1 / 50], rel=0.02)


def test_bins_have_no_fault_in_any_view(sit_down):
    user = sit_down(BUILT_IN / "crabs")
    user.window.resize(1280, 720)
    for keys in ("", "EMAS"):
        user.press(*keys)
        settle()
        assert faults(user.window) == []
    for view in "2345":
        user.press(view)
        assert_no_nan(user.everything())


def test_the_open_dialog_offers_a_column_of_events_which_can_be_turned_down(
    sit_down, qtbot, tmp_path
):
    (path := tmp_path / "bulbs.csv").write_text("hours,failed\n1,TRUE\n9,FALSE\n2,TRUE\n20,TRUE\n")
    user = sit_down("remission")
    user.open_file(path)
    qtbot.waitUntil(lambda: "cut short" in user.words(), timeout=30_000)
    fields = user.dialog.fields
    events = next(entry for role, entry in fields.roles.items() if role.key == "event")
    qtbot.keyClick(events.box, Qt.Key.Key_Home)
    assert not fields.options().asks_for("event")
    qtbot.keyClick(events.box, Qt.Key.Key_End)
    fields.k.setValue(1)
    with user.shown():
        user.submit()
    qtbot.waitUntil(lambda: scenario_of(user.window.run).model.n == 4, timeout=30_000)
    user.window.run.seek(60)
    assert user.window.run.parameters["rate"] == pytest.approx([3 / 32], rel=0.01)
