"""One scenario in the gallery: its picture, its lesson, and the two ways in."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from emstudio.scenarios.sources import Listing
from emstudio.ui.kit.theme import Look
from emstudio.ui.kit.widgets import Button, column, label, plain_tip, row, shrinkable, stretched

PICTURE_EMS = 6.6


class ScenarioCard(QWidget):
    """A click anywhere on it takes the lesson, but for the link that only opens the scenario."""

    lesson_chosen = Signal(str)
    scenario_chosen = Signal(str)
    entered = Signal()

    def __init__(self, listing: Listing, number: int | None) -> None:
        super().__init__()
        self.listing, self._look = listing, Look()
        self.drawn: object = None
        """What its picture was drawn for."""
        self.picture = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._badge = label(str(number or ""), "badge")
        self._badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.tick = label("✓ Done", "tick")
        self._take, open_only = QAction(self), QAction("Explore", self)
        self._take.triggered.connect(lambda: self.lesson_chosen.emit(listing.name))
        open_only.triggered.connect(lambda: self.scenario_chosen.emit(listing.name))
        open_only.setToolTip(plain_tip(f"Explore {listing.title} freely, with no lesson"))
        self.buttons = Button(self._take, "way"), Button(open_only, "link")
        self.buttons[1].setAccessibleName(f"Open {listing.title}")
        for button in self.buttons:
            button.installEventFilter(self)
        title = stretched(row(self._badge, label(listing.lesson, "lesson", wrap=True)), 0, 1)
        line = label(listing.goal or listing.summary, "muted", wrap=True)
        self._column = column(
            row(shrinkable(label(listing.title, "muted")), None, self.tick),
            self.picture,
            title,
            line,
            None,
            row(self.buttons[0], None, self.buttons[1]),
        )
        self.setLayout(self._column)
        self._badge.setVisible(number is not None)
        self.setToolTip(plain_tip(listing.summary) if listing.goal else "")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def dress(self, look: Look) -> None:
        self._look = look
        self._column.setContentsMargins(*map(look.px, (0.9, 0.6, 0.9, 0.7)))
        self._column.setSpacing(look.px(0.45))
        self.picture.setFixedHeight(look.px(PICTURE_EMS))
        self._badge.setFixedSize(*[2 * look.px(0.8)] * 2)

    def show_progress(self, is_finished: bool, is_begun: bool) -> None:
        self.tick.setVisible(is_finished)
        words = "Take it again" if is_finished else "Go on" if is_begun else "Take the lesson"
        self._take.setText(words)
        self._take.setToolTip(plain_tip(self.listing.lesson))
        self.buttons[0].setAccessibleName(f"{words}: {self.listing.lesson}")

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
            self._take.trigger()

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
