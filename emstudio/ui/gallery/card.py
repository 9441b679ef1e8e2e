"""What every card of the gallery has: a frame, and one or two ways in."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLabel, QLayout, QSizePolicy, QWidget

from emstudio.explain.pictures.look import Look
from emstudio.ui.kit.screen_reader import Role, expose
from emstudio.ui.kit.widgets import Button, column, named, row

PICTURE_EMS = 6.6


class Card(QWidget):
    """A click anywhere on it takes the first way in, but for the link that takes the second."""

    entered = Signal()

    def __init__(self, name: str, *ways: str) -> None:
        super().__init__()
        self.name, self._look = name, Look()
        self.picture: QLabel | None = None
        self.drawn: object = None
        """What its picture was drawn for."""
        expose(self, Role.Grouping)
        self.ways = [QAction(way, self) for way in ways]
        self.buttons = [*map(Button, self.ways, ("way", "link"))]
        self.foot = row(self.buttons[0], None, *self.buttons[1:])
        for button in self.buttons:
            button.installEventFilter(self)
        self._column = column()
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def make_picture(self, title: str) -> QLabel:
        self.picture = named(QLabel(), f"A small plot of {title}")
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return self.picture

    def fill(self, *parts: QWidget | QLayout) -> None:
        self._column = column(*parts, None, self.foot)
        self.setLayout(self._column)

    def dress(self, look: Look) -> None:
        self._look = look
        self._column.setContentsMargins(*map(look.px, (0.9, 0.6, 0.9, 0.7)))
        self._column.setSpacing(look.px(0.45))
        if self.picture:
            self.picture.setFixedHeight(look.px(PICTURE_EMS))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self.update()
        if event.type() is QEvent.Type.FocusIn:
            self.entered.emit()
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton and self.rect().contains(event.pos()):
            self.buttons[0].click()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, has_focus = self._look.theme, any(button.hasFocus() for button in self.buttons)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            pen = QPen(theme.accent if has_focus or self.underMouse() else theme.border)
            pen.setWidth(2 if has_focus else 1)
            inset = pen.width() / 2
            painter.setPen(pen)
            painter.setBrush(theme.card)
            box = self.rect().toRectF().adjusted(inset, inset, -inset, -inset)
            painter.drawRoundedRect(box, 8, 8)
