"""The Derivation view."""

import pytest
from PySide6.QtCore import Qt

from emstudio.ui.panels.derivation_panel import DerivationPanel
from emstudio.ui.panels.model_panel import ModelPanel

PATIENCE_MS = 60_000


def settled(user):
    panels = user.find(DerivationPanel), user.find(ModelPanel)
    user.qtbot.waitUntil(lambda: not any(it.is_busy for it in panels), timeout=PATIENCE_MS)
    return panels[0].sheet


@pytest.fixture
def user(sit_down):
    user = sit_down("graders")
    user.press("6")
    assert user.find(DerivationPanel).sheet.spoken() == "Deriving…"
    return user


def test_stepping_lights_a_step_and_moves_nothing(user):
    sheet = settled(user)
    assert "x ~ Normal(mean[z], sd[z])" in user.words()
    before = [band.box for band in sheet.plan.bands]
    for lit in ("2. E-step", "5. M-step, for mean"):
        with user.shown():
            user.press("Right")
        assert f"{lit} (just taken)" in settled(user).spoken()
        assert [band.box for band in sheet.plan.bands] == before
    assert f"equals {user.window.run.parameters['mean'][0]:.2f}" in sheet.spoken()
    assert {it.component for it in sheet.numbers.placed} == {0, 1}


def test_a_parameter_is_chosen_fits_a_projector_and_is_exported(user, tmp_path):
    settled(user)
    user.click("sd")
    assert "M-step, for sd" in settled(user).spoken()
    user.present(1280, 720)
    user.press("F", modifier=Qt.KeyboardModifier.ShiftModifier)
    sheet = settled(user)
    assert "Lagrange multiplier" in sheet.spoken()
    assert sheet.plan.height <= sheet.height() + 1
    assert max(sheet.plan.left + it.formulas.width for it in sheet.plan.bands) <= sheet.width()
    assert sheet.plan.size >= 22
    user.press("F5")
    user.trigger("Export a figure")
    user.dialog.kind.setCurrentText("LaTeX, with every parameter")
    user.will_pick(path := tmp_path / "em.tex")
    user.submit()
    user.qtbot.waitUntil(path.exists, timeout=PATIENCE_MS)
    assert path.read_text("utf-8").count("5. M-step") == 3


def test_each_choice_of_steps_can_be_kept_by_a_page(sit_down):
    user = sit_down("tones")
    user.press("6")
    settled(user)
    panel = user.find(DerivationPanel)
    panel.choices[1].trigger()
    kept = panel.plotted
    panel.plot_along(())
    assert panel.choices[0].isChecked()
    panel.plot_along(kept)
    assert (panel.choices[1].text(), panel.choices[1].isChecked()) == ("intercept", True)
