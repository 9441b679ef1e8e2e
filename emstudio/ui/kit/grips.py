"""Working a plot by keys: Tab goes from grip to grip, arrows drag one, and Enter clicks it."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QWidget

ARROWS: dict[int, QPointF] = {
    Qt.Key.Key_Left: QPointF(-1, 0),
    Qt.Key.Key_Right: QPointF(1, 0),
    Qt.Key.Key_Up: QPointF(0, -1),
    Qt.Key.Key_Down: QPointF(0, 1),
}
TABS: dict[int, int] = {Qt.Key.Key_Tab: 1, Qt.Key.Key_Backtab: -1}
ENTERS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
LET_GO_MS = 700
"""Presses that follow each other faster than this make one drag, and so one step of Undo."""
STEP_EMS, LONG_STEP_EMS = 0.5, 2.5


class Grips(QObject):
    """Plays the mouse for a plot, so that whatever can be dragged or clicked there has keys."""

    pressed = Signal(QPointF)
    pointed = Signal(QPointF)
    released = Signal()
    changed = Signal()

    def __init__(self, plot: QWidget, em: Callable[[], int]) -> None:
        super().__init__(plot)
        self._plot, self._em = plot, em
        self.places: list[QPointF] = []
        self._chosen = 0
        self._held_at: QPointF | None = None
        self._timer = QTimer(self, singleShot=True, interval=LET_GO_MS)
        self._timer.timeout.connect(self.let_go)
        plot.installEventFilter(self)

    @property
    def in_hand(self) -> QPointF | None:
        """The one that the keys work, while the plot has the focus."""
        if not (self.places and self._plot.hasFocus()):
            return None
        return self.places[min(self._chosen, len(self.places) - 1)]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFocusEvent):
            if event.gotFocus() and event.reason() is not Qt.FocusReason.ActiveWindowFocusReason:
                is_backwards = event.reason() is Qt.FocusReason.BacktabFocusReason
                self._chosen = max(len(self.places) - 1, 0) if is_backwards else 0
            self.let_go()
            self.changed.emit()
        if not isinstance(event, QKeyEvent) or (at := self.in_hand) is None:
            return False
        if event.type() is QEvent.Type.ShortcutOverride and event.key() in ARROWS:
            event.accept()  # or the side arrows would take a step
            return True
        return event.type() is QEvent.Type.KeyPress and self._take(event, at)

    def _take(self, event: QKeyEvent, at: QPointF) -> bool:
        if event.key() in ARROWS:
            if self._held_at is None:
                self._held_at = at
                self.pressed.emit(at)
            is_long = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            step = self._em() * (LONG_STEP_EMS if is_long else STEP_EMS)
            self._held_at = self._held_at + ARROWS[event.key()] * step
            self._timer.start()
            self.pointed.emit(self._held_at)
            return True
        if event.key() in ENTERS:
            self.let_go()
            self.pressed.emit(at)
            self.released.emit()
            return True
        if event.key() in TABS and 0 <= self._chosen + TABS[event.key()] < len(self.places):
            self.let_go()
            self._chosen += TABS[event.key()]
            self.changed.emit()
            return True
        return False

    def let_go(self) -> None:
        if self._held_at is not None:
            self._held_at = None
            self.released.emit()
