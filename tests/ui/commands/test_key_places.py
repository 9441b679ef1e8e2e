"""The characters and codes are those of X11's French and Russian layouts."""

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from emstudio.ui.commands.key_places import us_character
from emstudio.ui.state import keys

Modifier = Qt.KeyboardModifier
CODES = {"2": 11, "E": 26, "U": 30, "A": 38, "H": 43, "B": 56, "M": 58, ".": 60, "/": 61}


def key_event(text, code, modifier=Modifier.NoModifier, repeats=False, virtual=0):
    key = ord(text.upper())
    return QKeyEvent(QEvent.Type.KeyPress, key, modifier, code, virtual, 0, text, repeats)


def strike(user, text, place, modifier=Modifier.NoModifier, repeats=False):
    """QTest gives no key its code, so this is the press as it comes when no shortcut took it."""
    event = key_event(text, CODES[place], modifier, repeats)
    QApplication.sendEvent(user.window.windowHandle(), event)


def test_a_key_that_means_nothing_is_read_by_its_place(sit_down):
    user = sit_down("two-coins")
    user.click_cell("weight", 0)  # the table would take any character as typing
    with user.shown(1):
        strike(user, "у", "E")
    strike(user, "Р", "H", Modifier.ShiftModifier)
    assert user.window._actions.hard.isChecked()
    strike(user, "é", "2")
    assert user.action("view_worksheet").isChecked()


def test_a_key_that_means_something_keeps_to_that(sit_down):
    user = sit_down("two-coins")
    actions, done = user.window._actions, []
    with user.shown(1):
        user.press("E")
    for action in actions.all:
        action.triggered.connect(lambda _, action=action: done.append(action.text()))
    strike(user, ",", "M")
    strike(user, "q", "A")
    actions.smaller_text.setEnabled(False)
    strike(user, "-", "/", Modifier.ControlModifier)  # German, and no Ctrl+/
    assert done == []


def test_a_box_keeps_what_is_typed(sit_down):
    user = sit_down("two-coins")
    user.click_cell("weight", 0)
    user.press("F2")
    strike(user, "у", "E")
    strike(user, "é", "2")
    assert (user.table.focusWidget().text(), user.window.run.position) == ("уé", 0)


def test_the_clicker_and_the_lock_work_on_any_layout(sit_down, qtbot):
    user = sit_down("two-coins")
    user.press("F5")
    user.activate()
    blank = user.window._actions.blank
    for text, place in ((":", "."), ("ю", "."), ("и", "B")):
        strike(user, text, place)
        assert blank.isChecked()
        strike(user, text, place)
        strike(user, text, place, repeats=True)
        assert not blank.isChecked()
    run = user.window.run
    with qtbot.waitSignal(user.window._lock.refused):
        strike(user, "г", "U")
    assert user.window.run is run


@pytest.mark.parametrize(
    ("system", "codes"),
    [
        ("linux", [10, 21, 24, 35, 38, 46, 52, 56, 60]),  # xkb's keycodes/evdev
        ("win32", [0x02, 0x0D, 0x10, 0x1B, 0x1E, 0x26, 0x2C, 0x30, 0x34]),  # scan code set 1
        ("darwin", [0x12, 0x18, 0x0C, 0x1E, 0x00, 0x25, 0x06, 0x0B, 0x2F]),  # kVK_ANSI_…
    ],
)
def test_each_system_numbers_the_places_in_its_own_way(system, codes, monkeypatch):
    monkeypatch.setattr(keys, "SYSTEM", system)
    if system == "darwin":
        events = [key_event("ю", 1, virtual=code) for code in codes]
    else:
        events = [key_event("ю", code) for code in codes]
    assert "".join(map(us_character, events)) == "1=Q]ALZB."
