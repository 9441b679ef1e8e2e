"""A plot's two axes: their ticks and titles, and the room that they leave for the data."""

from dataclasses import dataclass
from html import escape
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPen

from emstudio.explain.pictures.look import Look
from emstudio.explain.text.scale import Scale
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.plot_labels import Written

Ticks = list[tuple[float, str]]
"""Each one's share of the way along its axis, and its text."""
TEXT_EMS = 0.93
SIZES = (TEXT_EMS, 0.85, 0.77)
"""A text that is too long shrinks this far before it is cut short."""


@dataclass(frozen=True)
class Axes:
    """What the axes of a widget of this `size` are to show."""

    look: Look
    size: QSize
    x: Scale
    y: Scale
    x_title: str
    y_title: str
    gutter: float
    bare: bool
    without_x_labels: bool

    def area(self) -> QRectF:
        """What is left for the data, within the widget."""
        look, width_of = self.look, QFontMetricsF(font_of(self.look, TEXT_EMS)).horizontalAdvance
        widest = max([look.px(self.gutter), *(width_of(text) for _, text in self.y_ticks())])
        left = 4 if self.bare else round(widest + look.px(2.3 if self.titles[1] else 0.9))
        margin = look.px(0.45)
        tall = self.size.height() - margin - self.below - look.px(0.2)
        return QRectF(left, margin, max(self.size.width() - left - margin, 1), max(tall, 1))

    @property
    def titles(self) -> tuple[str, str]:
        return self.x_title and self.x.titled(self.x_title), self.y.titled(self.y_title)

    @property
    def below(self) -> int:
        return self.look.px(0.7 if self.without_x_labels else 3.1 if self.x_title else 1.7)

    def y_ticks(self) -> Ticks:
        ticks = [] if self.bare else self.y.ticks(self.size.height() / self.look.px(3.2))
        return [(self.y.share(value), text) for value, text in ticks]

    def x_ticks(self, left: float) -> Ticks:
        x, width_of = self.x, QFontMetricsF(font_of(self.look, TEXT_EMS)).horizontalAdvance
        longest = max((width_of(text) for _, text in x.ticks(8)), default=0)
        room = max(self.size.width() - left, 1)
        return [
            (x.share(at), "" if self.without_x_labels else text)
            for at, text in x.ticks(min(room / (longest + self.look.px(1.2)), 12))
            if min(1 - x.share(at), x.share(at) + left / room) * room > width_of(text) / 2
        ]


class AxisItems:
    """The graphics items that show `Axes`."""

    def __init__(self, parent: Any) -> None:
        self._items = {side: pg.AxisItem(side, parent=parent) for side in ("left", "bottom")}
        self._styles: dict[str, object] = {}
        self.written: list[Written] = []
        self.title_boxes: dict[str, QRectF] = {}
        """By side, from the top left of the widget."""

    def hide(self) -> None:
        self.written, self.title_boxes = [], {}
        for item in self._items.values():
            item.hide()

    def show(self, axes: Axes, area: QRectF) -> None:
        self.written, self.title_boxes = [], {}
        left, bottom, (x_title, y_title) = self._items["left"], self._items["bottom"], axes.titles
        # A title is centred on its axis, so the nearer edge of the widget limits it.
        room = 2 * min(area.center().y(), axes.size.height() - area.center().y())
        self._show_title(axes.look, "left", y_title, room, area)
        self._show_ticks(axes.look, "left", axes.y_ticks(), area)
        left.setWidth(area.left())
        left.setGeometry(0, area.top(), area.left(), area.height())
        self._show_title(axes.look, "bottom", x_title, area.width() + axes.look.px(0.5), area)
        self._show_ticks(axes.look, "bottom", axes.x_ticks(area.left()), area)
        bottom.setHeight(axes.below)
        bottom.setGeometry(area.left(), area.bottom(), area.width(), axes.below)

    def _show_ticks(self, look: Look, side: str, ticks: Ticks, area: QRectF) -> None:
        self._items[side].setTicks([ticks, []])
        metrics, gap = QFontMetricsF(font_of(look, TEXT_EMS)), look.px(0.4)
        for share, text in ticks:
            box = QRectF(0, 0, metrics.horizontalAdvance(text), metrics.height())
            if side == "left":
                box.translate(-gap - box.width(), (1 - share) * area.height() - box.height() / 2)
            else:
                box.translate(share * area.width() - box.width() / 2, area.height() + gap)
            if text:
                self.written.append(Written(text, box, "tick"))

    def _show_title(self, look: Look, side: str, title: str, room: float, area: QRectF) -> None:
        font, item = fitting_font(look, title, room), self._items[side]
        metrics = QFontMetricsF(font)
        words = metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, room)
        long, thick = metrics.horizontalAdvance(words), metrics.height()
        if side == "left":
            box = QRectF(-area.left(), (area.height() - long) / 2, thick, long)
        else:
            box = QRectF((area.width() - long) / 2, area.height() + look.px(1.75), long, thick)
        if title:
            self.written.append(Written(title, box, "title", words != title))
            self.title_boxes[side] = box.translated(area.topLeft())
        if (look, words, font) == self._styles.get(side):
            return
        self._styles[side] = look, words, font
        pen = QPen(QColor(look.theme.faint), look.em / 14, c=Qt.PenCapStyle.FlatCap)
        item.setPen(pen)
        item.setTextPen(look.theme.muted)
        item.setStyle(
            tickFont=font_of(look, TEXT_EMS), tickLength=look.px(0.3), hideOverlappingLabels=False
        )
        item.enableAutoSIPrefix(False)
        item.label.setFont(font)
        item.setLabel(escape(words), color=look.theme.muted)


def fitting_font(look: Look, words: str, room: float, bold: bool = False) -> QFont:
    fonts = [font_of(look, ems, bold) for ems in SIZES]
    fitting = (font for font in fonts if QFontMetricsF(font).horizontalAdvance(words) < room)
    return next(fitting, fonts[-1])
