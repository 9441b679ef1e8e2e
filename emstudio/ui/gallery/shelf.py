"""One shelf of the gallery: a heading over a grid of cards."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QWidget

from emstudio.explain.pictures.look import Look
from emstudio.ui.gallery.card import Card
from emstudio.ui.kit.screen_reader import Role, expose
from emstudio.ui.kit.widgets import column, label, row


class ShelfView(QWidget):
    """On a path the cards are numbered, and a line leads from each to the next."""

    def __init__(self, title: str, cards: Sequence[Card], is_path: bool = False) -> None:
        super().__init__()
        self.cards, self._is_path = [*cards], is_path
        self._look, self._columns = Look(), 0
        expose(self, Role.Section)  # of a group, Orca would read every label at once
        self.setAccessibleName(title)
        self.count, self._grid = label(role="muted"), QGridLayout()
        self.setLayout(column(row(label(title, "shelf"), self.count, None), self._grid))

    @property
    def rows(self) -> list[list[Card]]:
        step = self._columns
        return [self.cards[at : at + step] for at in range(0, len(self.cards), step)]

    def dress(self, look: Look, columns: int) -> None:
        self._look = look
        self._grid.setHorizontalSpacing(look.px(1.3))
        self._grid.setVerticalSpacing(look.px(1))
        for card in self.cards:
            card.dress(look)
        if columns != self._columns:
            for at, card in enumerate(self.cards):
                self._grid.removeWidget(card)
                self._grid.addWidget(card, *divmod(at, columns))
            for at in range(max(columns, self._columns)):
                self._grid.setColumnStretch(at, int(at < columns))
            self._columns = columns

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._is_path:
            return
        with QPainter(self) as painter:
            pen = QPen(self._look.theme.faint)
            pen.setWidth(self._look.px(0.16))
            painter.setPen(pen)
            for card, following in pairwise(self.cards):
                here, there = card.geometry().center(), following.geometry().center()
                between = (card.geometry().bottom() + following.y()) // 2 + 1
                if card.y() == following.y():
                    painter.drawLine(here, there)
                else:
                    painter.drawLine(here.x(), here.y(), here.x(), between)
                    painter.drawLine(here.x(), between, there.x(), between)
                    painter.drawLine(there.x(), between, there.x(), there.y())
