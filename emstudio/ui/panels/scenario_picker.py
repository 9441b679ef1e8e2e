"""The button that names the scenario on screen, and opens the gallery."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton

from emstudio.ui.kit.theme import Look, mix
from emstudio.ui.kit.widgets import plain_tip


class ScenarioPicker(QAbstractButton):
    """Shows the scenario's title, beside a sign for the gallery."""

    def __init__(self) -> None:
        super().__init__()
        self._look, self._title = Look(), ""
        self.setAccessibleName("Scenario")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)

    def show_scenario(self, look: Look, title: str, credit: str) -> None:
        self._look, self._title = look, title
        source = f" Source: {credit}." if credit else ""
        self.setToolTip(plain_tip(f"{title}.{source} Click for all the lessons and scenarios."))
        self.setAccessibleDescription(title)
        self.setFixedSize(look.px(13), look.px(2.3))
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Space belongs to Play, so Enter has to press the button.
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, theme = self._look, self._look.theme
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.accent if self.hasFocus() else theme.border)
            painter.setBrush(mix(theme.card, theme.accent, 0.1 if self.underMouse() else 0))
            painter.drawRoundedRect(self.rect().toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            side, pitch = look.px(0.36), look.px(0.36) + look.px(0.14)
            corner = QRectF(look.px(0.7), (self.height() - side - pitch) // 2, side, side)
            for across, down in ((0, 0), (pitch, 0), (0, pitch), (pitch, pitch)):
                painter.fillRect(corner.translated(across, down), theme.accent)
            painter.setFont(look.font(bold=True))
            painter.setPen(theme.text)
            box = self.rect().adjusted(look.px(2.1), 0, -look.px(0.4), 0)
            title = painter.fontMetrics().elidedText(
                self._title, Qt.TextElideMode.ElideMiddle, box.width()
            )
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, title)
