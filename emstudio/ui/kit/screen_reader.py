"""Telling a screen reader what a widget is and says, and what has just happened.

Words are given as functions, which are called only when a screen reader asks.

Expose a widget after connecting signals to its methods: each such connection gives it a new
meta-object, and Qt then goes back to its own description. Set its name or text last of all.
"""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import ref

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import (
    QAccessible,
    QAccessibleAnnouncementEvent,
    QAccessibleTextCursorEvent,
    QKeyEvent,
    QTextCursor,
)
from PySide6.QtWidgets import QAccessibleWidget, QTextEdit, QWidget
from shiboken6 import VoidPtr, isValid

Widget = TypeVar("Widget", bound=QWidget)
Role = QAccessible.Role

_interfaces: list[QAccessibleWidget] = []
"""Qt deletes each with its widget. Until then, Python must not."""


def is_listening() -> bool:
    return QAccessible.isActive()


def announce(widget: QWidget, words: Callable[[], str]) -> None:
    """Have it said after what is being said now, wherever the focus is."""
    if is_listening() and (message := words()):
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(widget, message))


def expose(widget: Widget, role: Role, name: Callable[[Widget], str] | None = None) -> None:
    """Give a widget a role. Its name is its `accessibleName`, unless `name` works one out."""
    _register(widget, _Element(widget, role, name))


def expose_text(widget: Widget, text: Callable[[Widget], str]) -> None:
    """Make a widget a read-only text, which can be reviewed by line, word and letter."""
    _register(widget, _Text(widget, text))


def follow_arrows(widget: QWidget, event: QKeyEvent) -> None:
    """Let Up and Down move the caret of an exposed text. A screen reader then reads that line."""
    by = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}.get(Qt.Key(event.key()))
    text = QAccessible.queryAccessibleInterface(widget)
    if by and is_listening() and isinstance(text, _Text):
        QAccessible.updateAccessibility(QAccessibleTextCursorEvent(widget, text.move_caret(by)))


def _register(widget: QWidget, interface: QAccessibleWidget) -> None:
    # A factory would be simpler, but Qt would hand it every object, even a half-destroyed one.
    usual = QAccessible.queryAccessibleInterface(widget)
    QAccessible.deleteAccessibleInterface(QAccessible.uniqueId(usual))
    QAccessible.registerAccessibleInterface(interface)
    _interfaces[:] = [*filter(isValid, _interfaces), interface]


class _Element(QAccessibleWidget):
    """Stands for a widget, which it must not keep alive."""

    def __init__(self, widget: QWidget, role: Role, words: Callable[[Any], str] | None) -> None:
        super().__init__(widget, role)
        self._widget, self._words = ref(widget), words

    def text(self, kind: QAccessible.Text) -> str:
        if kind is QAccessible.Text.Name and self._words and (widget := self._living()):
            return self._words(widget)
        return super().text(kind)

    def _living(self) -> QWidget | None:
        widget = self._widget()
        return widget if widget is not None and isValid(widget) else None


class _Text(_Element):
    """Lends a widget the text interface of a hidden editor, as PySide cannot implement one."""

    def __init__(self, widget: QWidget, text: Callable[[Any], str]) -> None:
        super().__init__(widget, Role.EditableText, None)
        self._text = text
        self._editor: Callable[[], QTextEdit | None] = lambda: None
        self._shown: str | None = None
        self._is_unread = True

    def text(self, kind: QAccessible.Text) -> str:
        if kind is QAccessible.Text.Value and (widget := self._living()):
            return self._text(widget)
        return super().text(kind)

    def state(self) -> QAccessible.State:
        state = super().state()
        state.readOnly = state.multiLine = True
        return state

    def childCount(self) -> int:
        return 0

    def interface_cast(self, kind: QAccessible.InterfaceType) -> Any:
        if kind is QAccessible.InterfaceType.TextInterface and (editor := self._filled_editor()):
            return QAccessible.queryAccessibleInterface(editor).interface_cast(kind)
        found: Any = super().interface_cast(kind)
        return VoidPtr(0) if found is None else found  # PySide crashes on None

    def move_caret(self, by: int) -> int:
        """Return its new place. In a new text it first moves within line 1, to have that read."""
        if (editor := self._filled_editor()) is None:
            return 0
        moves = QTextCursor.MoveOperation
        move = moves.NextBlock if by > 0 else moves.PreviousBlock
        editor.moveCursor(moves.NextCharacter if self._is_unread else move)
        self._is_unread = False
        return editor.textCursor().position()

    def _filled_editor(self) -> QTextEdit | None:
        if (widget := self._living()) is None:
            return None
        if (editor := self._editor()) is None:
            editor = QTextEdit(widget, readOnly=True, lineWrapMode=QTextEdit.LineWrapMode.NoWrap)
            editor.hide()
            editor.setStyleSheet("font-size: 4px")  # a review passes over what lies outside
            self._editor = ref(editor)
        editor.resize(widget.size())
        if (text := self._text(widget)) != self._shown:
            self._shown, self._is_unread = text, True
            with QSignalBlocker(editor.document()):  # or Qt would report the change
                editor.setPlainText(text)
        return editor
