"""A slider in the theme's colours, with marks beneath it."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QSlider

from emstudio.explain.pictures.look import Look
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.stylesheet import outline_of


class Track(QSlider):
    """A slider from 0, whose knob goes straight to wherever it is pressed."""

    def __init__(self, name: str, tip: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(name)
        self.setToolTip(tip)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._look = Look()

    def marks(self) -> list[tuple[float, str]]:
        """Places along it, with their words."""
        raise NotImplementedError

    def x_of(self, position: float) -> float:
        margin = self._look.px(1.4)
        return margin + (self.width() - 2 * margin) * position / self.maximum()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            pitch = self.x_of(1) - self.x_of(0)
            self.setValue(round((event.position().x() - self.x_of(0)) / pitch))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # a brush of the touchpad must not lose the lecturer's place

    def paintEvent(self, event: QPaintEvent) -> None:
        look, theme = self._look, self._look.theme
        y = self.height() / 2 - look.px(0.55)
        start, now, end = (QPointF(self.x_of(at), y) for at in (0, self.value(), self.maximum()))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for colour, until, ems in ((outline_of(theme), end, 0.15), (theme.accent, now, 0.4)):
                painter.setPen(QPen(QColor(colour), look.px(ems), c=Qt.PenCapStyle.RoundCap))
                painter.drawLine(start, until)
            painter.setBrush(QColor(theme.accent))
            painter.drawEllipse(now, look.px(0.38), look.px(0.38))
            if self.hasFocus():
                painter.setPen(QPen(QColor(theme.text), 1.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(now, look.px(0.72), look.px(0.72))
            painter.setFont(font_of(look, 0.85))
            painter.setPen(theme.muted)
            for position, mark in self.marks():
                box = QRectF(self.x_of(position) - 50, y + look.px(0.6), 100, look.px(1.2))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark)
