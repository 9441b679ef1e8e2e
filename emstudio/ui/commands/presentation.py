"""Presentation mode: the full screen, the clicker's keys, and blanking."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QByteArray, QEvent, QMargins, QObject, QRect, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QApplication, QFrame, QMainWindow, QMenu, QWidget

from emstudio.ui.commands.hall_keys import HallKeys
from emstudio.ui.kit.stylesheet import style_sheet
from emstudio.ui.kit.theme import Look
from emstudio.ui.kit.widgets import Button, CardFrame, IconButton, menu_text, row
from emstudio.ui.shell.screen_fit import ScreenFit
from emstudio.ui.shell.workspace import Frame, Workspace
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.lock import EditLock
from emstudio.ui.state.preferences import Preferences

CONTROLS_MS = 2500


@dataclass(frozen=True)
class _Desk:
    """How the window was before."""

    saved: QByteArray
    place: QRect
    is_maximized: bool
    frame: QMargins


class HallControls(CardFrame):
    """For the mouse. They come when it moves, and go again."""

    def __init__(self, over: QWidget, a: Actions) -> None:
        super().__init__()
        self.setParent(over)
        steps = IconButton(a.previous, "back"), IconButton(a.next, "next"), Button(a.play)
        tabs = (Button(action, "tab") for action in a.views.values())
        others = map(Button, (a.fill, a.working, a.show_truth, a.lesson, a.unlock, a.present))
        self.column.addLayout(row(*steps, *tabs, *others))
        self._timer = QTimer(self, interval=CONTROLS_MS)
        self._timer.timeout.connect(lambda: self.setVisible(self.isVisible() and self.underMouse()))
        self.hide()

    def appear(self, over: QWidget, look: Look) -> None:
        self._timer.start()
        if self.isHidden():
            self.setStyleSheet(style_sheet(Look(look.theme, look.px(0.6))))
            self.adjustSize()
            self.move((over.width() - self.width()) // 2, over.height() - self.height() - 4)
            self.show()
            self.raise_()


class Presentation(QObject):
    """Takes the window to the full screen for a lecture, and back again."""

    changed = Signal()

    def __init__(
        self,
        window: QMainWindow,
        actions: Actions,
        workspace: Workspace,
        preferences: Preferences,
        displays: QMenu,
        lock: EditLock,
        fit: ScreenFit,
    ) -> None:
        super().__init__(window)
        self._window, self._actions, self._workspace = window, actions, workspace
        self._preferences, self._fit = preferences, fit
        self._keys = HallKeys(window, actions, lock)
        self._desk: _Desk | None = None
        self._controls = HallControls(window, actions)
        self.blank = QFrame(window)
        self.blank.setProperty("role", "blank")
        self.blank.setCursor(Qt.CursorShape.BlankCursor)
        self.blank.hide()
        actions.present.toggled.connect(lambda on: self._enter() if on else self._leave())
        actions.blank.toggled.connect(self._set_blank)
        actions.blank.setEnabled(False)
        actions.unlock.triggered.connect(self._tell_of_lock)
        lock.refused.connect(self._tell_of_lock)
        displays.aboutToShow.connect(partial(self._list_displays, displays))

    @property
    def is_on(self) -> bool:
        return self._desk is not None

    @property
    def desk_geometry(self) -> QByteArray:
        return self._window.saveGeometry() if self._desk is None else self._desk.saved

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind, kinds = event.type(), QEvent.Type
        if not self.is_on:
            return False
        if kind is kinds.Resize:
            QTimer.singleShot(0, self, lambda: self.blank.setGeometry(self._window.rect()))
        elif kind is kinds.MouseButtonPress and self.blank.isVisible():
            self._actions.blank.setChecked(False)
            return True
        elif isinstance(event, QMouseEvent) and event.position().y() > 0.8 * self._window.height():
            self._controls.appear(self._window, self._preferences.look_for(self._window, True))
            self.blank.raise_()
        return False

    def _enter(self) -> None:
        window = self._window
        self._desk = _Desk(
            window.saveGeometry(),
            window.normalGeometry(),
            window.isMaximized(),
            window.windowHandle().frameMargins(),
        )
        wanted = self._preferences.get("display")
        screens = QGuiApplication.screens()
        screen = next((display for display in screens if display.name() == wanted), None)
        self._fit.suspend()
        if screen and screen is not window.screen():
            window.showNormal()
            window.setScreen(screen)
            window.setGeometry(screen.geometry())
        window.showFullScreen()
        window.windowHandle().installEventFilter(self)
        window.windowHandle().windowStateChanged.connect(self._follow_state)
        application().focusChanged.connect(self._keys.follow_focus)
        self._set_scene(True)
        for widget in (window, self._workspace):
            self._keys.follow_focus(None, widget)

    def _leave(self) -> None:
        window, desk, self._desk = self._window, self._desk, None
        if desk is None:
            return
        window.windowHandle().removeEventFilter(self)
        window.windowHandle().windowStateChanged.disconnect(self._follow_state)
        application().focusChanged.disconnect(self._keys.follow_focus)
        self._actions.blank.setChecked(False)
        self._controls.hide()
        window.setWindowState(Qt.WindowState.WindowNoState)
        self._fit.return_to(desk.place, desk.frame)
        if desk.is_maximized:
            window.setWindowState(Qt.WindowState.WindowMaximized)
        self._set_scene(False)

    def _set_scene(self, in_hall: bool) -> None:
        self._window.menuBar().setVisible(not in_hall)
        self._workspace.frame = Frame(bars=not in_hall, strip=in_hall)
        self._workspace.setFocus()
        self._actions.use_keys(in_hall)
        self._actions.blank.setEnabled(in_hall)
        self._actions.present.setIconText("Leave" if in_hall else "Present")
        self.changed.emit()
        self._workspace.arrange()

    def _follow_state(self, state: Qt.WindowState) -> None:
        """The desktop has its own ways to leave the full screen."""
        if state in (Qt.WindowState.WindowNoState, Qt.WindowState.WindowMaximized):
            QTimer.singleShot(500, self, self._leave_unless_full)

    def _leave_unless_full(self) -> None:
        if not self._window.isFullScreen():
            self._actions.present.setChecked(False)

    def _tell_of_lock(self) -> None:
        unlock = self._actions.unlock
        key = unlock.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        for strip in self._workspace.strips:
            strip.hint(f"Unlocked: {key} locks" if unlock.isChecked() else f"Locked: {key} to edit")

    def _set_blank(self, on: bool) -> None:
        self.blank.setGeometry(self._window.rect())
        self.blank.setVisible(on)
        self.blank.raise_()

    def _list_displays(self, menu: QMenu) -> None:
        menu.clear()
        displays = {"": "The display that the window is on"}
        for screen in QGuiApplication.screens():
            if name := screen.name():
                size = screen.size()
                displays[name] = f"{screen.model() or name}, {size.width()}×{size.height()}"
        chosen = self._preferences.get("display")
        for name, title in displays.items():
            action = menu.addAction(
                menu_text(title), partial(self._preferences.set, "display", name)
            )
            action.setCheckable(True)
            action.setChecked(name == (chosen if chosen in displays else ""))


def application() -> QApplication:
    running = QApplication.instance()
    assert isinstance(running, QApplication)
    return running
