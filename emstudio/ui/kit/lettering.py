"""Text for a diagram that sets its own size of type, so as to fill its panel."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF

from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.plot import Colour, Plot

STARTS, CENTRED, ENDS = -1, 0, 1


@dataclass(frozen=True)
class Lettering:
    """Writes on a plot in one size and weight. Sizes and places are in pixels."""

    plot: Plot
    size: float
    bold: bool = False

    def width(self, words: str) -> float:
        return self._metrics().horizontalAdvance(words)

    def write(
        self, words: str, x: float, y: float, colour: Colour, align: int = CENTRED, room: float = 0
    ) -> None:
        """Words that are wider than `room`, if it is given, lose their middle."""
        if room and self.width(words) > room:
            words = self._metrics().elidedText(words, Qt.TextElideMode.ElideMiddle, room)
        if words:
            self.plot.caption(words, QPointF(x, y), colour, self._ems, self.bold, align)

    @property
    def _ems(self) -> float:
        return self.size / self.plot.look.em

    def _metrics(self) -> QFontMetricsF:
        return QFontMetricsF(font_of(self.plot.look, self._ems, self.bold))
