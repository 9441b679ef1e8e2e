"""A speech bubble that stands level with the box that it is about."""

from math import ceil

from PySide6.QtCore import QPoint, QPointF, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPolygonF, QResizeEvent
from PySide6.QtWidgets import QWidget

from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.text.transcript import transcript
from emstudio.ui.kit.rich_text import SHRINKING, RichText
from emstudio.ui.kit.screen_reader import announce
from emstudio.ui.kit.widgets import Button, row

SIZES = (1.07, *SHRINKING)


class Hint(QWidget):
    """Fills a lane beside the form. The bubble moves up and down in it, and nothing else moves."""

    def __init__(self, *buttons: Button) -> None:
        super().__init__()
        self.text = RichText("Feedback")
        self.text.setParent(self)
        self.text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._buttons, self._foot = buttons, QWidget(self)
        self._foot.setLayout(row(*buttons, None))
        self._foot.setStyleSheet("Button { background: transparent; }")
        self._look, self._ink, self._markdown = Look(), "", ""
        self._about: QWidget | None = None
        self.bubble = QRect()
        self._level = 0

    def say(self, look: Look, markdown: str, ink: str, about: QWidget | None = None) -> None:
        self._look, self._markdown, self._ink, self._about = look, markdown, ink, about
        self.place()

    def read_aloud(self) -> None:
        """Tell a screen reader all of it, since the focus stays in the box that it is about."""
        announce(self, lambda: transcript(self._markdown).replace("✗", "Wrong.").replace("✓ ", ""))

    def place(self) -> None:
        look, about = self._look, self._about
        self.text.setVisible(bool(self._markdown))
        has_foot = any(button.isVisibleTo(self._foot) for button in self._buttons)
        pad, left = look.px(0.8), look.px(0.9)
        foot = look.px(2.2) if has_foot else 0
        wide, most = self.width() - left - 2 * pad - 1, self.height() - 2 * pad - foot - 1
        self.text.resize(wide, most)
        self.text.show_markdown(look, self._markdown, sizes=SIZES)
        needed = min(ceil(self.text.document().size().height()), most)
        tall = needed + foot + 2 * pad
        if about:
            middle = about.mapTo(self.window(), QPoint(0, about.height() // 2))
            self._level = self.mapFrom(self.window(), middle).y()
        top = max(min(self._level - look.px(2) if about else 0, self.height() - tall - 1), 0)
        self.bubble = QRect(left, top, wide + 2 * pad, tall)
        self.text.setGeometry(left + pad, top + pad, wide, needed)
        self._foot.setGeometry(left + pad, top + pad + needed, wide, foot)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.place()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._markdown:
            return
        card, box = self._look.theme.card, self.bubble.toRectF().translated(0.5, 0.5)
        outline, reach, level = QPainterPath(), self._look.px(0.6), self._level
        outline.addRoundedRect(box, 7, 7)
        if self._about and box.top() + reach < level < box.bottom() - reach:
            corners = ((box.left() + 1, level - reach), (1, level), (box.left() + 1, level + reach))
            tail = QPainterPath()
            tail.addPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
            outline = outline.united(tail)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(mix(card, self._ink, 0.6))
            painter.setBrush(QColor(mix(card, self._ink, 0.06)))
            painter.drawPath(outline)
