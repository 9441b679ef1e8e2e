"""Axis titles that can be renamed by a double-click."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QToolTip, QWidget

from emstudio.explain.pictures.look import Look

SLACK = 4
"""In pixels, around the letters."""


class Titles(QObject):
    """Takes the mouse over such a title, so that the plot's own tools never hear of it."""

    double_clicked = Signal(object, QRect)
    """What the title names, and where it is on the screen."""
    entered = Signal()

    def __init__(
        self, viewport: QWidget, boxes: Callable[[], dict[str, QRectF]], look: Callable[[], Look]
    ) -> None:
        """`boxes` gives the titles in sight, by the side of their axis, within `viewport`."""
        super().__init__(viewport)
        self._viewport, self._boxes, self._look = viewport, boxes, look
        self.names: dict[str, object] = {}
        """By "bottom" or "left", what that title names."""
        self._is_pointed_at = False
        viewport.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self._is_pointed_at:
            QToolTip.showText(event.globalPos(), "Double-click to rename", self._viewport)
            return True
        if not isinstance(event, QMouseEvent):
            return False
        kind, side = event.type(), self._side_at(event.position())
        if kind is QEvent.Type.MouseMove:
            is_offered = side is not None and self._look().controls  # a hall gets no hints
            return not event.buttons() and self._point(is_offered)  # a drag passes over
        if side is None or event.button() is not Qt.MouseButton.LeftButton:
            return False
        if kind is QEvent.Type.MouseButtonDblClick:
            box = self._boxes()[side].toRect()
            place = QRect(self._viewport.mapToGlobal(box.topLeft()), box.size())
            self.double_clicked.emit(self.names[side], place)
        return kind is not QEvent.Type.MouseButtonRelease

    def _point(self, is_on_title: bool) -> bool:
        if is_on_title != self._is_pointed_at:
            self._is_pointed_at, shapes = is_on_title, Qt.CursorShape
            self._viewport.setCursor(shapes.IBeamCursor if is_on_title else shapes.ArrowCursor)
            if is_on_title:
                self.entered.emit()
        return is_on_title

    def _side_at(self, at: QPointF) -> str | None:
        for side, box in self._boxes().items() if self.names else ():
            if side in self.names and box.adjusted(-SLACK, -SLACK, SLACK, SLACK).contains(at):
                return side
        return None
