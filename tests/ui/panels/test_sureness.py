import numpy as np
import pytest
from PySide6.QtCore import Qt

import emstudio
from emstudio.ui.panels.curvature_panel import CurvaturePanel
from emstudio.ui.panels.parameter_cell import CHANGE_ROLE
from emstudio.ui.panels.parameter_panel import ParameterPanel
from tests.ui import plots
from tests.ui.lessons import settle
from tests.ui.looks import faults

SHIFT, ALT = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.AltModifier


def finish(user):
    with user.shown():
        user.press("End")
    settle(user)


def under_the_values(user):
    return [cell.data(CHANGE_ROLE) for cell in user.cells_by_slot().values()]


def test_the_errors_come_when_asked_for_and_only_at_the_peak(sit_down):
    user = sit_down("linkage")
    assert "standard error" not in user.words()
    user.press("E", modifier=SHIFT)
    assert "No standard errors: EM has not reached a peak yet." in user.words()
    finish(user)
    assert under_the_values(user) == ["± 0.0515"]
    user.press("4")
    assert "95%: 0.526 to 0.728" in user.everything()
    user.press("E", modifier=SHIFT)
    assert "95%" not in user.everything()
    assert under_the_values(user) != ["± 0.0515"]


def test_a_variance_has_its_own_error(sit_down):
    x = np.random.default_rng(0).normal(size=50)
    user = sit_down(emstudio.fit(x, k=1, errors=True))
    user.press("V", modifier=SHIFT)
    assert under_the_values(user)[-1] == f"± {x.var() * np.sqrt(2 / 50):.3f}"


def test_the_card_at_a_peak_leads_to_both_questions(sit_down):
    user = sit_down("linkage")
    assert "How sure" not in user.card
    finish(user)
    for deed in ("errors", "curvature"):
        (link,) = (part.split(")")[0] for part in user.card.split("(#") if deed in part[:15])
        user.window._workspace.named["explanation"].text.link_clicked.emit(link)
    assert under_the_values(user) == ["± 0.0515"]
    assert "measures 0.133 on this run." in user.words()
    assert "missing: 57.8" in user.everything()


def test_the_curvatures_wait_for_the_peak_and_can_be_shown_to_a_hall(sit_down):
    user = sit_down("two-gaussians")
    user.present(1024, 768)
    user.press("3")
    user.press("F", "F", modifier=SHIFT)
    assert "This picture is of the peak." in user.words()
    finish(user)
    assert user.find(CurvaturePanel).bar.written
    assert faults(user.window) == []
    user.press("1")
    user.press("E", modifier=SHIFT)
    assert user.find(ParameterPanel).errors_note.text() == "± is one standard error."
    assert faults(user.window) == []


@pytest.mark.parametrize("name", ["linkage", "earthquakes"])
def test_a_refit_can_be_opened_from_the_bootstrap(sit_down, name):
    user = sit_down(name)
    panel = user.window._workspace.experiments
    page = panel.pages["bootstrap"]
    page.repeats.setValue(8)
    with user.qtbot.waitSignal(panel.ended, timeout=30_000):
        user.trigger("Bootstrap")
    settle(user)
    assert "Over 8 samples" in user.words()
    x, y = plots.pickable(page.plot)[:, 0]
    first = user.window.run
    user.qtbot.mouseClick(
        page.plot.viewport(), Qt.MouseButton.LeftButton, pos=user.at(page.plot, x, y)
    )
    assert user.window.run is not first
