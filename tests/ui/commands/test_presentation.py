import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QWidget

from emstudio.ui.application import show_window
from emstudio.ui.dialogs.help_window import HelpWindow
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.panels.card_panel import CardPanel
from emstudio.ui.panels.panel import Panel
from emstudio.ui.panels.transport import Transport
from emstudio.ui.state import user_files
from tests.ui.conftest import User
from tests.ui.looks import faults


def visible(user, kind):
    return [it for it in user.window.findChildren(kind) if it.isVisible()]


def test_f5_presents_and_esc_leaves(sit_down):
    user = sit_down("graders")
    size = user.window.size()
    user.press("F5")
    assert user.window.isFullScreen()
    assert user.action("present").isChecked()
    assert not visible(user, Transport)
    assert not user.window.menuBar().isVisible()
    user.press("Escape")
    assert not user.window.isFullScreen()
    assert user.window.size() == size
    assert visible(user, Transport)
    user.press("Space")
    assert user.action("play").text() == "Pause"


@pytest.mark.parametrize("size", [(1024, 768), (1920, 1080), (3840, 2160)])
def test_the_hall_gets_large_type_and_the_whole_formula(sit_down, size):
    user = sit_down("galaxies")
    user.present(*size)
    picture = user.find(ColumnPanel)
    assert not visible(user, CardPanel)
    assert picture.width() * picture.height() > 0.8 * size[0] * size[1]
    user.press("W")
    for title in ("E-step", "M-step"):
        user.press("PageDown")
        for _ in range(3):  # a new text lays out each box around it in turn
            QApplication.processEvents()
        heading = next(it for it in visible(user, QLabel) if it.text().startswith(title))
        assert heading.font().pixelSize() >= size[1] / 28
        assert heading.width() >= heading.sizeHint().width()
        assert user.find(ColumnPanel).histogram.canvas.look.em >= size[1] / 43
        assert r"\frac" in user.card
        assert all(it.is_whole for it in visible(user, RichText))
        assert faults(user.window) == []


@pytest.mark.parametrize("focus", ["table", "editor", "worksheet", "practice", "help"])
def test_the_clicker_works_wherever_the_focus_is(sit_down, focus):
    user = sit_down("five-rounds")
    user.present(1280, 720)
    if focus in ("table", "editor"):
        user.control("U")
        user.click_cell("p", 0)
        user.press(*["F2"] * (focus == "editor"))
    elif focus == "worksheet":
        user.press("2")
        user.window.findChild(QWidget, "worksheet").setFocus()
    else:
        user.press("F7" if focus == "practice" else "F1")
    if focus == "help":
        user.qtbot.waitUntil(user.find(HelpWindow).isActiveWindow)
    assert isinstance(QApplication.focusWidget(), QLineEdit) == (focus in ("editor", "practice"))
    user.press("PageDown", "Right", "Down", "Space")
    assert user.window.run.position == 4
    user.press("PageUp", "Left", "Up")
    assert user.window.run.position == 1


def test_b_blanks_and_the_next_click_only_brings_the_picture_back(sit_down):
    user = sit_down("graders")
    user.press("B")
    user.present(1024, 768)
    assert user.window.grab().toImage().pixelColor(300, 300) != Qt.GlobalColor.black
    user.press("B")
    image = user.window.grab().toImage()
    assert {image.pixelColor(x, x // 2).name() for x in range(0, 1024, 40)} == {"#000000"}
    user.press("PageDown")
    assert user.window.grab().toImage().pixelColor(300, 300) != Qt.GlobalColor.black
    assert user.window.run.position == 0


def test_each_panel_can_fill_the_window(sit_down):
    user = sit_down("graders")
    user.press("T")
    seen = []
    for _ in range(6):
        user.press("F")
        QApplication.processEvents()
        (panel,) = (it for it in visible(user, Panel) if it.accessibleName() != "Steps")
        assert panel.width() > 0.95 * user.window.width()
        seen.append(panel.accessibleName())
    assert seen == [
        "Data",
        "Log-likelihood",
        "Parameter trace",
        "Truth",
        "Explanation",
        "Parameters",
    ]
    user.press("Escape")
    assert visible(user, ColumnPanel)
    assert visible(user, CardPanel)


def test_settings_and_geometry_last_and_the_invitation_comes_once(sit_down, qtbot):
    user = User(qtbot, show_window(None, animate=True, as_app=True))
    user.window.resize(900, 700)
    usual = user.find(ColumnPanel).histogram.canvas.look.em
    user.click("Not now")
    user.control("Plus")
    user.control("D")
    next(it for it in user.window.actions() if it.text() == "Reduce &motion").trigger()
    look = user.find(ColumnPanel).histogram.canvas.look
    assert look.em > usual
    user.window.close()
    again = User(qtbot, show_window(None, animate=True, as_app=True))
    assert again.window.height() == 700
    assert again.find(ColumnPanel).histogram.canvas.look == look
    assert "New to EM?" not in again.words()
    shown = []
    again.window.step_shown.connect(shown.append)
    again.press("Right")
    assert shown == [1]  # at once, with no animation
    assert sit_down().find(ColumnPanel).histogram.canvas.look.theme != look.theme


def test_the_first_launch_offers_the_first_lesson_even_with_damaged_settings(sit_down, qtbot):
    user_files.folder().mkdir()
    (user_files.folder() / "settings.ini").write_text(
        "[General]\ngeometry=zz\ntext_size=1,2\ndark=@Foo("
    )
    user = User(qtbot, show_window(None, animate=False, as_app=True))
    user.press("Right")
    assert user.window.run.position == 1
    user.click("Start the first lesson")
    qtbot.waitUntil(lambda: "A lost record" in user.words())
    assert "New to EM?" not in user.words()


def test_the_sheet_of_shortcuts_has_every_key(sit_down):
    user = sit_down()
    user.press("Question")
    sheet = user.find(HelpWindow).page.toPlainText()
    keys = [key.toString() for it in user.window.findChildren(QAction) for key in it.shortcuts()]
    assert len(keys) == len(set(keys)) > 60
    listed = {key for line in sheet.splitlines() for key in line.split(" \xa0")[0].split()}
    assert set(keys) <= listed


@pytest.mark.parametrize("key", [*"12345", "F7"])
def test_every_control_has_a_name_and_can_be_tabbed_to(sit_down, key):
    user = sit_down("five-rounds")
    user.press(key)
    reached = set()
    for _ in range(70):
        user.press("Tab")
        reached.add(QApplication.focusWidget())
    for widget in reached:
        assert widget.accessibleName() or (isinstance(widget, QAbstractButton) and widget.text())
    buttons = {it for it in visible(user, QAbstractButton) if it.isEnabled() and it.text()}
    assert buttons <= reached
