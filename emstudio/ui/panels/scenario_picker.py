"""The button that names the scenario on screen, and opens the gallery."""

from PySide6.QtCore import QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton

from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.pencil import PENCIL_EMS, paint_pencil, pencil_box
from emstudio.ui.kit.stylesheet import outline_of
from emstudio.ui.kit.widgets import plain_tip


class ScenarioPicker(QAbstractButton):
    """Shows the scenario's title, beside a sign for the gallery and a pencil."""

    rename_wanted = Signal(QRect)
    """With its place on the screen."""

    def __init__(self) -> None:
        super().__init__()
        self.look, self._title = Look(), ""
        self._credit: str | None = None
        self._is_on_pencil = False
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setMouseTracking(True)

    def show_scenario(self, look: Look, title: str, credit: str) -> None:
        if (look, title, credit) == (self.look, self._title, self._credit):
            return
        self.look, self._title, self._credit = look, title, credit
        source = f" Source: {credit}." if credit else ""
        uses = "Click for all the lessons and scenarios, or on the pencil to rename this one."
        self.setToolTip(plain_tip(f"{title}.{source} {uses}"))
        self.setAccessibleName(f"Scenario: {title}")
        self.setAccessibleDescription(f"Opens the lessons and scenarios. F2 renames it.{source}")
        self.setFixedSize(look.px(13), look.px(2.3))
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Space belongs to Play, so Enter has to press the button.
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        elif event.key() == Qt.Key.Key_F2:
            self._ask_to_rename()
        else:
            event.ignore()

    @property
    def pencil(self) -> QRectF:
        within = self.rect().adjusted(0, 0, -self.look.px(0.3), 0)
        return pencil_box(within.toRectF(), self.look.px(PENCIL_EMS))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._is_on_pencil = event.position().x() >= self.pencil.left()
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (
            event.button() is Qt.MouseButton.LeftButton
            and event.position().x() >= self.pencil.left()
        ):
            self._ask_to_rename()
        else:
            super().mousePressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        look, theme = self.look, self.look.theme
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.accent if self.hasFocus() else outline_of(theme))
            painter.setBrush(QColor(mix(theme.card, theme.accent, 0.1 if self.underMouse() else 0)))
            painter.drawRoundedRect(self.rect().toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            side, pitch = look.px(0.36), look.px(0.36) + look.px(0.14)
            corner = QRectF(look.px(0.7), (self.height() - side - pitch) // 2, side, side)
            for across, down in ((0, 0), (pitch, 0), (0, pitch), (pitch, pitch)):
                painter.fillRect(corner.translated(across, down), theme.accent)
            painter.setFont(font_of(look, bold=True))
            painter.setPen(theme.text)
            box = self.rect().adjusted(look.px(2.1), 0, -look.px(0.4), 0)
            end = box.left() + painter.fontMetrics().horizontalAdvance(self._title)
            is_lit = self.underMouse() or self.hasFocus()
            if look.controls and not look.on_paper and (is_lit or end < self.pencil.left()):
                colour = theme.accent if is_lit and self._is_on_pencil else outline_of(theme)
                paint_pencil(painter, colour, self.pencil)
                box.setRight(int(self.pencil.left()))
            title = painter.fontMetrics().elidedText(
                self._title, Qt.TextElideMode.ElideMiddle, box.width()
            )
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, title)

    def _ask_to_rename(self) -> None:
        self.rename_wanted.emit(QRect(self.mapToGlobal(self.rect().topLeft()), self.size()))
