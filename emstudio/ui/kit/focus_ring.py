"""A ring around whatever the Tab key has reached, in a window and in its dialogs."""

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt, QTimer
from PySide6.QtGui import QFocusEvent, QPainter, QPaintEvent, QPen, QRegion
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

WIDTH, GAP = 2, 1
FOLLOW_MS = 80
"""No event tells a widget that something around it has moved or scrolled."""
TABS = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)


class FocusRing(QObject):
    """Shows the ring after Tab, and takes it away when the focus moves in any other way."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._is_tabbing = False
        self.ring: Ring | None = None

    def follow_focus(self, left: QWidget | None, focused: QWidget | None) -> None:
        if focused is None:  # the window has lost it, and will get it back as it was
            return
        if self.ring and isValid(self.ring):
            if self.ring.around is focused:
                return
            self.ring.hide()
            self.ring.deleteLater()
        self.ring, is_tabbing, self._is_tabbing = None, self._is_tabbing, False
        if self._window in (focused.window(), focused.window().parentWidget()):
            focused.installEventFilter(self)
            self.ring = Ring(focused) if is_tabbing else None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Only the widget that loses the focus is told why."""
        if isinstance(event, QFocusEvent) and event.lostFocus():
            self._is_tabbing = event.reason() in TABS
        return False


class Ring(QWidget):
    """Floats over the window, just outside a widget, in the colour of text."""

    def __init__(self, around: QWidget) -> None:
        super().__init__(around.window())
        self.around = around
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        timer = QTimer(self, interval=FOLLOW_MS)
        timer.timeout.connect(self._follow)
        timer.start()
        self._follow()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self.palette().text(), WIDTH))
            inset = WIDTH / 2
            box = self.rect().toRectF().adjusted(inset, inset, -inset, -inset)
            painter.drawRoundedRect(box, 4, 4)

    def _follow(self) -> None:
        seen = self.around.visibleRegion().boundingRect() if isValid(self.around) else QRect()
        self.setVisible(not seen.isEmpty())
        if seen.isEmpty():
            return
        reach = WIDTH + GAP
        seen.translate(self.around.mapTo(self.window(), QPoint()))
        if (box := seen.adjusted(-reach, -reach, reach, reach)) != self.geometry():
            self.setGeometry(box)
            inside = self.rect().adjusted(reach, reach, -reach, -reach)
            self.setMask(QRegion(self.rect()) - QRegion(inside))  # so a plot repaints alone
