"""A row of line samples with their meanings, for a panel's heading."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from emstudio.explain.pictures.fit import BEFORE
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.marks import Stroke
from emstudio.explain.pictures.picture import LegendEntry
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.painting import pen_of


class Legend(QWidget):
    """A row of line samples with their meanings, for a panel's heading."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._look = Look()
        self.entries: Sequence[LegendEntry] = ()

    def show_entries(self, look: Look, entries: Sequence[LegendEntry]) -> None:
        """They are set from the right, so that one added in front moves no other."""
        if (look, entries) != (self._look, self.entries):
            self._look, self.entries = look, entries
            self.setAccessibleName("; ".join(words for words, _ in entries))
            self.update()

    def show_notes(self, look: Look, notes: Sequence[str]) -> None:
        self.show_entries(look, [LegendEntry(note) for note in notes])

    def laid_out(self) -> list[tuple[str, Stroke | None, float]]:
        """Those that there is room for, each with where its words begin. Only a note is elided."""
        look, right, placed = self._look, self.width() - 2.0, []
        metrics = QFontMetricsF(font_of(look, 0.9))
        for words, pen in reversed(self.entries):
            sample = look.px(1.7) if pen else 0
            if words == BEFORE and metrics.horizontalAdvance(words) > right - sample:
                words = "before"
            shown = metrics.elidedText(words, Qt.TextElideMode.ElideRight, right - sample)
            if shown != words and (pen or len(shown) < 9):
                break
            right -= metrics.horizontalAdvance(shown)
            placed.append((shown, pen, right))
            right -= sample + look.px(0.9)
        return placed

    def paintEvent(self, event: QPaintEvent) -> None:
        look, middle = self._look, self.height() / 2
        baseline = middle + QFontMetricsF(font_of(look, 0.9)).capHeight() / 2
        with QPainter(self) as painter:
            painter.setFont(font_of(look, 0.9))
            for words, pen, left in self.laid_out():
                painter.setPen(look.theme.muted)
                painter.drawText(QPointF(left, baseline), words)
                if pen:
                    painter.setPen(pen_of(pen._replace(width=pen.width * look.em / 14)))
                    ends = (left - look.px(1.7), left - look.px(0.35))
                    painter.drawLine(QPointF(ends[0], middle), QPointF(ends[1], middle))
