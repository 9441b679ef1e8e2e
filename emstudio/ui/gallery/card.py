"""What every card of the gallery has: a scenario's picture, and two ways in."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLabel, QLayout, QSizePolicy, QWidget

from emstudio.explain.pictures.look import Look
from emstudio.ui.kit.screen_reader import Role, expose
from emstudio.ui.kit.widgets import Button, column, row

PICTURE_EMS = 6.6


class Card(QWidget):
    """A click anywhere on it takes the first way in, but for the link that takes the second."""

    entered = Signal()

    def __init__(self, name: str, first: str, second: str) -> None:
        super().__init__()
        self.name, self._look = name, Look()
        self.drawn: object = None
        """What its picture was drawn for."""
        self.picture = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        expose(self, Role.Grouping)
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.ways = QAction(first, self), QAction(second, self)
        self.buttons = Button(self.ways[0], "way"), Button(self.ways[1], "link")
        for button in self.buttons:
            button.installEventFilter(self)
        self._column = column()
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def fill(self, above: QWidget | QLayout, *below: QWidget | QLayout) -> None:
        """Around the picture."""
        ways = row(self.buttons[0], None, self.buttons[1])
        self._column = column(above, self.picture, *below, None, ways)
        self.setLayout(self._column)

    def dress(self, look: Look) -> None:
        self._look = look
        self._column.setContentsMargins(*map(look.px, (0.9, 0.6, 0.9, 0.7)))
        self._column.setSpacing(look.px(0.45))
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
