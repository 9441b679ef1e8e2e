"""The keyboard while presenting: the clicker's keys come first, and a blank screen takes all."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QMainWindow,
    QMenu,
    QMessageBox,
    QPlainTextEdit,
    QWidget,
)

from emstudio.ui.state.actions import HALL_KEYS, Actions
from emstudio.ui.state.keys import MENU_KEY
from emstudio.ui.state.lock import EditLock

CLICKER = {key for keys in HALL_KEYS.values() for key in keys} - {"."}  # numbers need that
MODIFIERS = {Qt.Key.Key_Control, Qt.Key.Key_Shift, Qt.Key.Key_Alt, Qt.Key.Key_Meta}


class HallKeys(QObject):
    """Sees each key before the widget that has the focus does."""

    def __init__(self, window: QMainWindow, actions: Actions, lock: EditLock) -> None:
        super().__init__(window)
        self._window, self._actions, self._lock = window, actions, lock
        self._is_waking = False

    def follow_focus(self, _: QWidget | None, focused: QWidget | None) -> None:
        if focused is None or QApplication.activePopupWidget():
            return
        top = focused.window()
        is_form = top.isModal() and not isinstance(top, QMessageBox)
        if not is_form and self._window in (top, top.parentWidget()):
            focused.installEventFilter(self)

    def watch(self, other: QWidget) -> None:
        """A second window of the presentation, in which no part takes the focus."""
        other.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and self._actions.present.isChecked()):
            return False
        is_press = event.type() is QEvent.Type.KeyPress
        if not (is_press or event.type() is QEvent.Type.ShortcutOverride):
            return False
        is_clicker = QKeySequence(event.key()).toString() in CLICKER
        if self._is_spent_on_waking(event, is_press):
            event.accept()  # which keeps it from being a shortcut
            return True
        if isinstance(question := QApplication.activeModalWidget(), QMessageBox):
            if is_clicker and is_press:  # or → and Space would choose "Don't save"
                question.escapeButton().click()
            return is_clicker
        if question and isinstance(watched, QWidget) and watched.window() is not question:
            event.accept()  # a form blocks only the hall's window, and the run must wait for it
            return True
        if is_press and QKeySequence(event.keyCombination()) == QKeySequence(MENU_KEY):
            self._show_menus()
            return True
        if is_press or _is_typed_in(watched):
            return False  # someone is typing; Page Down and Page Up still work
        if not isinstance(watched, QLineEdit | QPlainTextEdit):
            self._lock.notice_key(QKeySequence(event.keyCombination()))
        return is_clicker  # so that no widget can claim the key

    def _show_menus(self) -> None:
        """With the single letters switched off, many actions have no other way in."""
        menu = QMenu("Menus", self._window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self._window.menuBar().actions())
        menu.popup(self._window.mapToGlobal(QPoint()))

    def _is_spent_on_waking(self, event: QKeyEvent, is_press: bool) -> bool:
        blank = self._actions.blank
        if not blank.isChecked():
            self._is_waking &= event.isAutoRepeat()  # the key that woke it is still held
            return self._is_waking
        # Ctrl alone must not wake it, or the Q of Ctrl+Q would find the screen awake.
        if is_press and event.key() not in MODIFIERS and not event.isAutoRepeat():
            self._is_waking = True
            blank.setChecked(False)
        return True


def _is_typed_in(widget: QObject) -> bool:
    if isinstance(widget, QPlainTextEdit):
        return not widget.isReadOnly() and bool(widget.toPlainText())
    return isinstance(widget, QLineEdit) and widget.isModified() and bool(widget.text())
