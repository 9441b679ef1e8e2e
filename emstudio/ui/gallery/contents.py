"""The gallery's list of shelves."""

from itertools import groupby

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from emstudio.explain.pictures.look import Look
from emstudio.scenarios.sources import Shelf, ShelfKind, shelves
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.state.progress import CourseProgress

TEXT_MARGIN = 4
"""Qt keeps up to this many pixels on each side of an item's words."""
HEADINGS = {
    ShelfKind.PATH: "The course, in order",
    ShelfKind.STORIES: "Then practise",
    ShelfKind.ELECTIVES: "Electives, in any order",
    ShelfKind.BOOKS: "Worked examples",
}


class Contents(QListWidget):
    """Lists every shelf under the heading of its kind, and ticks those that are done."""

    chosen = Signal(Shelf)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Parts of the course")
        self.setWordWrap(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._look = Look()
        self._shelves: dict[int, Shelf] = {}
        for kind, alike in groupby(shelves(), lambda shelf: shelf.kind):
            QListWidgetItem(HEADINGS[kind], self).setFlags(Qt.ItemFlag.NoItemFlags)
            for shelf in alike:
                self._shelves[self.count()] = shelf
                self.addItem(shelf.title)
        self.currentRowChanged.connect(lambda at: self.chosen.emit(self._shelves[at]))

    def dress(self, look: Look, width: int) -> None:
        self._look = look
        self.setFixedWidth(width)
        self._measure()

    def choose(self, shelf: Shelf) -> None:
        self.setCurrentRow(next(at for at, it in self._shelves.items() if it is shelf))

    def show_progress(self, progress: CourseProgress) -> None:
        for at, shelf in self._shelves.items():
            is_done = bool(shelf.listings) and all(map(progress.is_finished, shelf.listings))
            item = self.item(at)
            item.setText(shelf.title + "\N{NO-BREAK SPACE}✓" * is_done)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, shelf.title + ", done" * is_done)
        self._measure()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Home, Qt.Key.Key_PageUp):  # Qt would stop at the heading
            self.choose(shelves()[0])
        else:
            super().keyPressEvent(event)

    def _measure(self) -> None:
        """Give each line its height, since Qt would wrap the words as if they had no padding."""
        metrics, px = QFontMetrics(font_of(self._look)), self._look.px
        for at in range(self.count()):
            words, room = self.item(at).text(), self.width() - px(0.8) - 2 * TEXT_MARGIN
            box = metrics.boundingRect(0, 0, room, 0, Qt.TextFlag.TextWordWrap, words)
            padding = px(0.8 if at in self._shelves else 1.2)
            self.item(at).setSizeHint(QSize(0, box.height() + padding))
