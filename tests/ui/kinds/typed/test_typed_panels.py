"""The pictures of typed models in the window."""

from numpy.testing import assert_allclose
from PySide6.QtCore import Qt

from emstudio.ui.kinds.typed.network_panel import NetworkPanel
from emstudio.ui.kinds.typed.panels import TypedColumnPanel, TypedPlanePanel
from tests.models.typed.examples import fitted
from tests.ui import plots
from tests.ui.lessons import tab_to


def test_a_curve_is_dragged_and_undo_takes_it_back(sit_down):
    user = sit_down(first := fitted("spread-counts", iterations=0))
    plot = user.find(TypedColumnPanel).histogram
    centre = plots.handles(plot)[1]
    user.drag(plot, (centre.x, centre.y), (8, centre.y))
    size, p = (user.window.run.parameters[name] for name in ("size", "p"))
    assert_allclose(size * (1 - p) / p, 8, atol=0.2)
    user.control("Z")
    assert user.window.run is first


def test_the_keys_tilt_a_gate_that_lines_up_with_the_scatter(sit_down):
    user = sit_down(fitted("experts", iterations=0))
    panel = user.find(TypedPlanePanel)
    assert panel.plot.canvas.area[::2] == panel.shares.canvas.area[::2]
    tab_to(user, lambda widget: widget is panel.shares)
    user.press("Up", modifier=Qt.KeyboardModifier.ShiftModifier)
    assert user.window.run.parameters["h"] > 0


def test_an_e_step_fills_a_networks_rows_and_an_m_step_moves_its_tables(sit_down, qtbot):
    user = sit_down(fitted("network", iterations=0))
    panel = user.find(NetworkPanel)
    tables = panel.tables.texts
    assert "?" in panel.rows.texts
    user.press("E")
    rows = panel.rows.texts
    assert "?" not in rows
    assert panel.tables.texts == tables
    user.press("M")
    assert panel.rows.texts == rows
    assert panel.tables.texts != tables
    qtbot.keyClick(panel.scrollers[1], Qt.Key.Key_PageDown)
    assert panel.rows.texts != rows
