"""The code beside the plots: at a desk, in a hall, on a lesson's stage, and as a file."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from emstudio import fit
from tests.exported import assert_ends_in_likelihood, cells_of, executed
from tests.support import with_lesson
from tests.ui.lessons import begin, settle
from tests.ui.looks import faults

SHIFT = Qt.KeyboardModifier.ShiftModifier


def code_of(user):
    return user.window._workspace.named["code"]


def shown(user, only_lit=False):
    QApplication.processEvents()
    assert code_of(user).isVisible()
    lines = (line for block in code_of(user).sheet.laid_out()[0] for line in block)
    return "\n".join(line.text for line in lines if line.is_current or not only_lit)


def test_it_takes_the_cards_place_when_asked_and_lights_each_half_step(sit_down):
    user = sit_down("two-coins")
    assert code_of(user).sheet is None
    user.click("Code")
    assert shown(user, only_lit=True) == "pi, p = pi0, p0"
    assert "A first guess" in user.words()
    for key, lit, unlit in (("E", "Bayes", "heads"), ("M", "heads", "Bayes")):
        user.press(key)
        assert lit in shown(user, only_lit=True)
        assert unlit not in shown(user, only_lit=True)
    assert faults(user.window) == []
    user.click("R")
    assert "dbinom(x, m, p[k], log = TRUE)" in shown(user)
    user.press("F8")
    assert not code_of(user).isVisible()
    assert user.card


def test_it_follows_the_model(sit_down):
    user = sit_down("twenty-points")
    user.press("F8")
    assert "pinned" not in shown(user)
    user.click_cell("mean", 1, on_pin=True)
    assert "mu[1] = " in shown(user)
    user.press("H", modifier=SHIFT)
    assert "argmax" in shown(user)


def test_a_model_without_code_keeps_its_card(sit_down):
    user = sit_down("copper")
    user.press("F8")
    assert not code_of(user).isVisible()
    assert not user.window._actions.export_code.isEnabled()


@pytest.mark.parametrize("name", ["graders", "few-labels", "moths"])
def test_in_a_hall_it_is_large_and_a_step_does_not_resize_it(sit_down, name):
    user = sit_down(name)
    user.present(1280, 720)
    user.press("F8")
    places = set()
    for _ in range(2):
        user.press("Right")
        assert "return" in shown(user, only_lit=True)
        places.add(code_of(user).sheet.laid_out()[1:])
    ((size, _),) = places
    assert size >= 16
    assert faults(user.window) == []


def test_a_page_can_put_it_on_stage_and_leave_out_a_part(sit_down, tmp_path):
    pages = (
        'title = "A"\npanels = ["data", "code"]\nhide = ["m_step"]\ntext = "[Here](#see-e_step)."',
        'title = "B"\npanels = ["data"]\ntext = "Look."',
    )
    user = sit_down(with_lesson(tmp_path, *pages))
    user.press("F8")
    begin(user)
    assert ("def e_step" in shown(user), "def m_step" in shown(user)) == (True, False)
    data, code = user.window._workspace.named["data"], code_of(user)
    assert (
        data.mapToGlobal(data.rect().topRight()).x() < code.mapToGlobal(code.rect().topLeft()).x()
    )
    user.press("PageDown")
    assert not code.isVisible()
    user.press("F6")
    assert code.isVisible()
    user.press("F8")
    assert not code.isVisible()


def test_the_window_exports_the_whole_run_without_stepping(sit_down, tmp_path):
    user = sit_down("two-coins")
    user.control("F8")
    user.will_pick(tmp_path / "em.py")
    with user.qtbot.waitSignal(user.window._documents.writer.news):
        user.submit()
    (printed,), _ = executed([(tmp_path / "em.py").read_text(encoding="utf-8")])
    assert_ends_in_likelihood(printed, fit("two-coins"))
    assert user.window.run.position == 0


def test_a_page_can_leave_out_a_line_and_export_the_notebook(sit_down, tmp_path):
    page = 'title = "A"\npanels = ["code"]\nhide = ["test"]\ntext = "[Go](#do-notebook)."'
    user = sit_down(with_lesson(tmp_path, page))
    panel = begin(user)
    assert ("break" in shown(user), "assert" in shown(user)) == (True, False)
    panel.text.link_clicked.emit("do-notebook")
    user.will_pick(tmp_path / "em.ipynb")
    with user.qtbot.waitSignal(user.window._documents.writer.news):
        user.submit()
    assert "check.never_falls(em)" in cells_of((tmp_path / "em.ipynb").read_text("utf-8"))


def test_its_link_leaves_the_card_room_for_the_longest_heading(sit_down):
    user = sit_down(fit("death-notices"))
    user.window.setFixedSize(1280, 720)
    card, tops = user.window._workspace.named["explanation"], set()
    for key in ("Escape", "H"):
        user.press(key)
        settle(user)
        assert card.kicker.width() >= card.kicker.sizeHint().width()
        tops.add(card.text.y())
    assert len(tops) == 1
