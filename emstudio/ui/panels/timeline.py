"""A slider over the half-steps, which also reaches ahead of those taken."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QSlider

from emstudio.explain.text.scale import Scale
from emstudio.explain.views.traces import iteration_limit
from emstudio.ui.kit.theme import Look


class Timeline(QSlider):
    """A slider over the half-steps, which also reaches ahead of those taken."""

    scrubbed = Signal(int)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName("Timeline")
        self.setToolTip("Click or drag to go to any half-step")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._look = Look()
        self.valueChanged.connect(self.scrubbed)
        self.forget()

    def forget(self) -> None:
        """For a new run: the range grows with a run, and never shrinks within it."""
        self.blockSignals(True)
        self.setRange(0, 2 * iteration_limit(0))
        self.blockSignals(False)

    def show_position(self, look: Look, position: int) -> None:
        self._look = look
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setMaximum(max(self.maximum(), 2 * iteration_limit(position // 2)))
            self.setValue(position)
            self.blockSignals(False)
        self.update()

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
        self.show_position(self._look, self.value())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # a brush of the touchpad must not lose the lecturer's place

    def paintEvent(self, event: QPaintEvent) -> None:
        look, theme = self._look, self._look.theme
        y = self.height() / 2 - look.px(0.55)
        start, now, end = (QPointF(self.x_of(at), y) for at in (0, self.value(), self.maximum()))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for colour, until in ((theme.border, end), (theme.accent, now)):
                painter.setPen(QPen(QColor(colour), look.px(0.4), c=Qt.PenCapStyle.RoundCap))
                painter.drawLine(start, until)
            painter.setBrush(QColor(theme.accent))
            painter.drawEllipse(now, look.px(0.38), look.px(0.38))
            painter.setFont(look.font(0.85))
            painter.setPen(theme.muted)
            for position, mark in self._marks():
                box = QRectF(self.x_of(position) - 50, y + look.px(0.6), 100, look.px(1.2))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark)

    def _marks(self) -> list[tuple[float, str]]:
        if self.x_of(1) - self.x_of(0) >= self._look.px(1.6):
            steps = [(at, "E" if at % 2 else "M") for at in range(1, self.maximum() + 1)]
            return [(0, "start"), *steps]
        ticks = Scale(0, self.maximum() / 2, whole=True).ticks(self.width() / self._look.px(3.5))
        return [(2 * iteration, text if iteration else "start") for iteration, text in ticks]
