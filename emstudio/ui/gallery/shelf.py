"""One shelf of the gallery: a heading over a grid of cards."""

from itertools import pairwise

from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QWidget

from emstudio.explain.pictures.look import Look
from emstudio.scenarios.books import examples
from emstudio.scenarios.sources import Shelf, ShelfKind
from emstudio.ui.gallery.book_card import BookCard
from emstudio.ui.gallery.card import Card
from emstudio.ui.gallery.lesson_card import LessonCard, ProgressCard, ScenarioCard, StoryCard
from emstudio.ui.kit.screen_reader import Role, expose
from emstudio.ui.kit.widgets import column, label, row, shrinkable
from emstudio.ui.state.progress import CourseProgress


class ShelfView(QWidget):
    """On a path the cards are numbered, and a line leads from each to the next."""

    def __init__(self, shelf: Shelf) -> None:
        super().__init__()
        self.shelf, self._look, self._columns = shelf, Look(), 0
        self._main, self._others = _cards_of(shelf), [*map(ScenarioCard, shelf.to_explore)]
        self.cards = [*self._main, *self._others]
        self.rows: list[list[Card]] = []
        expose(self, Role.Section)  # of a group, Orca would read every label at once
        self.setAccessibleName(shelf.title)
        self._count, self._grid = label(role="muted"), QGridLayout()
        self._more = label("More to explore, with no lesson", "muted")
        heading = row(shrinkable(label(shelf.title, "shelf")), None, self._count)
        self.setLayout(column(heading, label(shelf.sentence, "muted", wrap=True), self._grid))

    def dress(self, look: Look, columns: int) -> None:
        self._look = look
        self._grid.setSpacing(look.px(0.9))
        for card in self.cards:
            card.dress(look)
        if columns == self._columns:
            return
        while self._grid.takeAt(0):
            pass
        main, others = (
            [[*cards[at : at + columns]] for at in range(0, len(cards), columns)]
            for cards in (self._main, self._others)
        )
        self.rows = [*main, *others]
        for line, cards in enumerate([*main, [], *others]):
            for at, card in enumerate(cards):
                self._grid.addWidget(card, line, at)
        if others:
            self._grid.addWidget(self._more, len(main), 0, 1, columns)
        for at in range(max(columns, self._columns)):
            self._grid.setColumnStretch(at, int(at < columns))
        self._columns = columns

    def show_progress(self, progress: CourseProgress) -> None:
        for card in self.cards:
            if isinstance(card, ProgressCard):
                card.show_progress(progress)
        done = sum(map(progress.is_finished, self.shelf.listings))
        self._count.setText(f"{done} of {len(self.shelf.listings)} done" if done else "")

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.shelf.kind is not ShelfKind.PATH:
            return
        with QPainter(self) as painter:
            pen = QPen(self._look.theme.faint)
            pen.setWidth(self._look.px(0.16))
            painter.setPen(pen)
            for card, following in pairwise(self._main):
                here, there = card.geometry().center(), following.geometry().center()
                between = (card.geometry().bottom() + following.y()) // 2 + 1
                if card.y() == following.y():
                    painter.drawLine(here, there)
                else:
                    painter.drawLine(here.x(), here.y(), here.x(), between)
                    painter.drawLine(here.x(), between, there.x(), between)
                    painter.drawLine(there.x(), between, there.x(), there.y())


def _cards_of(shelf: Shelf) -> list[Card]:
    if shelf.kind is ShelfKind.BOOKS:
        return [BookCard(example) for example in examples()]
    if shelf.kind is ShelfKind.STORIES:
        return [StoryCard(listing, shelf.level_of(listing)) for listing in shelf.listings]
    return [LessonCard(listing) for listing in shelf.listings]
