"""Shortcuts on any keyboard layout: a key that means nothing to us is read by its place.

A clicker sends the places of a US keyboard, so its period arrives as ":" in French and "ю" in
Russian. A French top row has no digits without Shift, and Russian has no Latin letters at all.
"""

import sys

from PySide6.QtCore import QEvent, QKeyCombination, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QWindow
from PySide6.QtWidgets import QApplication, QWidget

from emstudio.ui.state import keys

SHIFT = Qt.KeyboardModifier.ShiftModifier
LAST_LATIN = 0x2AF
PC_ROWS = {2: "1234567890-=", 16: "QWERTYUIOP[]", 30: "ASDFGHJKL;'", 44: "ZXCVBNM,./"}
MAC_ROWS = {0: "ASDFHGZXCV", 11: "BQWERYT123465=97-80]OU[IP", 37: "LJ'K;\\,/NM."}
"""Runs of keys with consecutive codes, by the first one's."""
SHIFTED = {"=": "+", "/": "?"}


def us_character(event: QKeyEvent) -> str | None:
    """What a US keyboard has in the place of this key."""
    if keys.is_mac():
        rows, code = MAC_ROWS, event.nativeVirtualKey()
    else:  # X11 and Wayland count from 8
        rows, code = PC_ROWS, event.nativeScanCode() - (0 if keys.SYSTEM == "win32" else 8)
    for first, row in rows.items():
        if first <= code < first + len(row):
            return row[code - first]
    return None


def _by_place(event: QKeyEvent) -> QKeyCombination | None:
    """None if the key is to be taken as it is marked."""
    key, modifiers, character = event.key(), event.modifiers(), us_character(event)
    is_character = Qt.Key.Key_Space < key <= sys.maxunicode
    if character is None or not is_character or Qt.Key.Key_A <= key <= Qt.Key.Key_Z:
        return None
    if character.isalpha() and key <= LAST_LATIN:
        return None  # a Latin layout has that letter somewhere else
    if modifiers & SHIFT and character in SHIFTED:
        character, modifiers = SHIFTED[character], modifiers & ~SHIFT
    return None if key == ord(character) else QKeyCombination(modifiers, Qt.Key(ord(character)))


class KeyPlaces(QObject):
    """Gives a second try to each key that matched no shortcut, in any window with our actions."""

    def __init__(self, window: QWidget, actions: list[QAction]) -> None:
        super().__init__(window)
        self._actions = actions

    def follow_focus(self, focused: QWindow | None) -> None:
        # A QWindow gets a press after the shortcuts have had it, and before any widget has.
        if focused and self._on_offer():
            focused.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is not QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        meant = _by_place(event)
        if meant is None or QApplication.activePopupWidget() or self._owner(event.keyCombination()):
            return False
        action = self._owner(meant)
        if action is None or _is_claimed(meant, event) or not action.isEnabled():
            return False
        action.trigger()
        return True

    def _on_offer(self) -> list[QAction]:
        window = QApplication.activeWindow()
        own = set(window.actions()) if window else set()
        return [action for action in self._actions if action in own]

    def _owner(self, meant: QKeyCombination) -> QAction | None:
        wanted = QKeySequence(meant)
        return next((action for action in self._on_offer() if wanted in action.shortcuts()), None)


def _is_claimed(meant: QKeyCombination, pressed: QKeyEvent) -> bool:
    """Asks as Qt does before any shortcut. So a box keeps its typing, and the lock hears."""
    question = QKeyEvent(
        QEvent.Type.ShortcutOverride,
        meant.key(),
        meant.keyboardModifiers(),
        pressed.text(),
        pressed.isAutoRepeat(),
    )
    question.ignore()
    if asked := QApplication.focusWidget() or QApplication.activeWindow():
        QApplication.sendEvent(asked, question)
    return question.isAccepted()
