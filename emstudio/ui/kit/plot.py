"""A pyqtgraph plot that a panel repaints from scratch.

Its range is the unit square and the axes are labelled separately, because Qt's transforms lose
their digits on data that is tiny, or far from zero.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFontMetricsF,
    QKeyEvent,
    QMouseEvent,
    QPainterPath,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy

from emstudio.explain.core.emphasis import NO_EMPHASIS
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array, Rows
from emstudio.ui.kit.grips import Grips
from emstudio.ui.kit.plot_items import NO_PEN, Marks
from emstudio.ui.kit.theme import Look, faded

Colour = QColor | str
SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
DASH_DOTTED = Qt.PenStyle.DashDotLine
ABOVE, BELOW, RIGHT, LEFT, CENTRED = (0, -1), (0, 1), (1, 0), (-1, 0), (0, 0)
LONGEST_LABEL = 14
"""In ems. A longer name is cut short."""


class Plot(pg.GraphicsView):
    """Mouse positions are in pixels from the top left of the plotting area."""

    resized = Signal()
    """Also when the keys take hold of another grip: either way it must be drawn again."""
    pointed = Signal(QPointF)
    pressed = Signal(QPointF)
    released = Signal()
    double_clicked = Signal(QPointF)
    left = Signal()
    menu_wanted = Signal(QPointF, QPoint)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setAntialiasing(True)
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # a cached background is a pixmap in a PDF
        self.setAcceptDrops(False)  # so that a dropped file reaches the window
        # Not a PlotItem, whose menus and view box would be most of the cost, and of no use.
        self.box = pg.GraphicsWidget(self.centralWidget)
        self.box.setFlag(self.box.GraphicsItemFlag.ItemClipsChildrenToShape)
        self._axes = {
            side: pg.AxisItem(side, parent=self.centralWidget) for side in ("left", "bottom")
        }
        self.look = Look()
        self.x_scale = self.y_scale = Scale(0, 1)
        self.bare = False
        """Without a y axis, for small pictures."""
        self.without_x_labels = False
        """Where the plot below has the same ones."""
        self.texts: list[str] = []
        self._marks = Marks(self.box)
        self._titles: dict[str, object] = {}
        self._taken: list[QRectF] = []
        self._axes_shown: object = None
        self.emphasis = NO_EMPHASIS
        self.grips = grips = Grips(self, lambda: self.look.em)
        grips.pressed.connect(self.pressed)
        grips.pointed.connect(self.pointed)
        grips.released.connect(self.released)
        grips.changed.connect(self.resized)

    def set_axes(
        self, look: Look, x: Scale, y: Scale, x_title: str, y_title: str = "", gutter: float = 0
    ) -> None:
        """`gutter` is the least width of the y labels in ems, for lining plots up."""
        self.look, self.x_scale, self.y_scale = look, x, y
        wanted = (look, x, y, x_title, y_title, gutter, self.size(), self.without_x_labels)
        if wanted == self._axes_shown:
            return
        self._axes_shown = wanted
        self.centralWidget.show()
        x_title, y_title = x_title and x.titled(x_title), y.titled(y_title)
        self.setBackground(look.theme.card)
        width_of = QFontMetricsF(look.font(0.93)).horizontalAdvance
        y_ticks = y.ticks(self.height() / look.px(3.2))
        widest = max([look.px(gutter), *(width_of(text) for _, text in y_ticks)])
        left = widest + look.px(2.3 if y_title else 0.9)
        if self.bare:
            y_ticks, left = [], 4
        longest = max((width_of(text) for _, text in x.ticks(8)), default=0)
        x_ticks = x.ticks(min((self.width() - left) / (longest + look.px(1.2)), 12))
        room = max(self.width() - left, 1)
        x_ticks = [
            (at, text)
            for at, text in x_ticks
            if min(1 - x.share(at), x.share(at) + left / room) * room > width_of(text) / 2
        ]
        below = look.px(3.1 if x_title else 1.7)
        if self.without_x_labels:
            x_ticks, below = [(at, "") for at, _ in x_ticks], look.px(0.7)
        left, margin = round(left), look.px(0.45)
        wide = max(self.width() - left - margin, 1)
        tall = max(self.height() - margin - below - look.px(0.2), 1)
        self.box.setGeometry(left, margin, wide, tall)
        (axis := self._style_axis("left", y, y_ticks, y_title)).setWidth(left)
        axis.setGeometry(0, margin, left, tall)
        (axis := self._style_axis("bottom", x, x_ticks, x_title)).setHeight(below)
        axis.setGeometry(left, margin + tall, wide, below)

    def set_canvas(self, look: Look) -> None:
        """The unit square without axes, for a diagram."""
        self.look, self.x_scale, self.y_scale = look, Scale(0, 1), Scale(0, 1)
        if (wanted := (look, self.size())) != self._axes_shown:
            self._axes_shown = wanted
            self.setBackground(look.theme.card)
            self.box.setGeometry(0, 0, self.width(), self.height())
            for axis in self._axes.values():
                axis.hide()

    def blank(self, look: Look) -> None:
        self._axes_shown = None
        self.texts.clear()
        self.setBackground(look.theme.card)
        self.centralWidget.hide()

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """What is drawn inside replaces what was there; later marks lie on top."""
        self._marks.begin(self._size())
        self._taken.clear()
        self.texts.clear()
        self.grips.places.clear()
        yield
        policies = Qt.FocusPolicy
        self.setFocusPolicy(policies.TabFocus if self.grips.places else policies.NoFocus)
        if (at := self.grips.in_hand) is not None:
            ring, reach = QPainterPath(), self.look.px(0.95)
            ring.addEllipse(at, reach, reach)
            self._marks.path(ring, self.pen(self.look.theme.accent, 2, DOTTED))

    @contextmanager
    def part(self, name: str, component: int | None = None) -> Iterator[None]:
        """What is drawn inside is one thing, which a lesson can light up or leave out."""
        marks, was_hiding = self._marks, self._marks.is_hiding
        marks.is_hiding |= self.emphasis.hides(name, component)
        if self.emphasis.lights(name, component):
            with marks.glowing(QColor(self.look.theme.glow), self.look.px(0.4)):
                yield
        else:
            yield
        marks.is_hiding = was_hiding

    def grip(self, at: QPointF) -> None:
        """Something at this pixel can be dragged or clicked, so Tab is to stop there."""
        if not self._marks.is_hiding:
            self.grips.places.append(at)

    def pen(self, colour: Colour, width: float, style: Qt.PenStyle = SOLID) -> QPen:
        return QPen(QColor(colour), width * self.look.em / 14, style, Qt.PenCapStyle.FlatCap)

    def line(self, x: ArrayLike, y: ArrayLike, pen: QPen, connect: str = "all") -> None:
        self.line_in_pixels(*self._pixels(x, y), pen, connect)

    def curve(self, points: Array, pen: QPen, connect: str = "all") -> None:
        """`points` has shape (2, points)."""
        self.line(points[0], points[1], pen, connect)

    def line_in_pixels(self, across: Array, down: Array, pen: QPen, connect: str = "all") -> None:
        if len(across):
            self._marks.path(pg.arrayToQPath(across, down, connect), pen)

    def bars(
        self,
        edges: Array,
        bottom: Array,
        top: Array,
        colour: Colour,
        apart: bool,
        sideways: bool = False,
    ) -> None:
        if sideways:
            (low, along), high = self._pixels(bottom, edges), self._pixels(top, edges)[0]
        else:
            (along, low), high = self._pixels(edges, bottom), self._pixels(edges, top)[1]
        pitch = abs(np.diff(along))
        gap = pitch[0] * 0.08 if apart else min(self.look.em / 20, pitch[0] * 0.08)
        near = np.minimum(along[:-1], along[1:]) + gap, np.minimum(low, high)
        sizes, order = (pitch - 2 * gap, abs(low - high)), -1 if sideways else 1
        boxes = np.column_stack([*near[::order], *sizes[::order]])
        self._marks.boxes(boxes[low != high], QColor(colour))

    def box_at(self, left: float, bottom: float, right: float, top: float, colour: Colour) -> None:
        (x0, x1), (y0, y1) = self._pixels([left, right], [top, bottom])
        self._marks.boxes(np.array([[x0, y0, x1 - x0, y1 - y0]]), QColor(colour))

    def area(self, rings: Sequence[Array], fill: Colour, pen: QPen) -> None:
        """`rings` are closed outlines in the unit square; one inside another is a hole."""
        path, size = QPainterPath(), self._size()
        for ring in rings:
            path.addPath(pg.arrayToQPath(ring[:, 0] * size.x(), (1 - ring[:, 1]) * size.y()))
        self._marks.path(path, pen, QColor(fill))

    def dots(
        self,
        x: ArrayLike,
        y: ArrayLike,
        ems: float,
        fill: Colour | None,
        pen: QPen = NO_PEN,
        symbol: str = "o",
    ) -> None:
        at, fills = np.column_stack(self._pixels(x, y)), [QColor(fill or "transparent")]
        which = np.zeros(len(at), np.intp)
        self._marks.dots(at, self.look.px(ems), fills, which, pen, symbol, self.look.on_paper)

    def shaded_dots(
        self, x: Array, y: Array, ems: float, fills: Sequence[QColor], which: Rows
    ) -> None:
        """`which` is each dot's place in `fills`."""
        at = np.column_stack(self._pixels(x, y))
        self._marks.dots(at, self.look.px(ems), fills, which, NO_PEN, "o", self.look.on_paper)

    def text(
        self,
        words: str,
        at: QPointF,
        colour: Colour,
        sides: Sequence[tuple[int, int]] = (ABOVE, BELOW, RIGHT, LEFT),
        bold: bool = False,
        whole: bool = False,
        optional: bool = False,
    ) -> bool:
        """Put `words` beside the pixel `at`, on the first side where no other text is.

        An optional text is left out if there is no such side. Returns whether it was drawn.
        """
        if self._marks.is_hiding:
            return False
        font = self.look.font(0.93, bold)
        metrics = QFontMetricsF(font)
        room = self.box.width() - 8 if whole else min(self.look.px(LONGEST_LABEL), self.box.width())
        words = metrics.elidedText(words, Qt.TextElideMode.ElideRight, room)
        size = QRectF(0, 0, metrics.horizontalAdvance(words) + 4, metrics.height())
        ranks = range(1 if optional else 5)
        spots = (self._beside(size, at, side, rank) for rank in ranks for side in sides)
        spot = next((rect for rect in spots if not any(map(rect.intersects, self._taken))), None)
        if spot is None and optional:
            return False
        spot = spot or self._beside(size, at, sides[0], 0)
        self._taken.append(spot)
        self.texts.append(words)
        self._marks.text(words, spot, font, QColor(colour), faded(self.look.theme.card, 0.85))
        return True

    def caption(
        self,
        words: str,
        at: QPointF,
        colour: Colour,
        ems: float = 0.93,
        bold: bool = False,
        align: int = 0,
    ) -> None:
        """Write `words` exactly at the pixel `at`, with nothing behind them.

        They start there if `align` is -1, are centred there if it is 0, and end there if it is 1.
        """
        if self._marks.is_hiding:
            return
        self.texts.append(words)
        font = self.look.font(ems, bold)
        metrics = QFontMetricsF(font)
        wide, tall = metrics.horizontalAdvance(words), metrics.height()
        box = QRectF(at.x() - wide * (align + 1) / 2, at.y() - tall / 2, wide, tall)
        self._marks.text(words, box, font, QColor(colour), QColor("transparent"))

    def panel(
        self, rect: QRectF, fill: Colour | None, pen: QPen = NO_PEN, radius: float = 0
    ) -> None:
        """A box with rounded corners. `rect` and `radius` are in pixels."""
        path = QPainterPath()
        path.addRoundedRect(rect, radius, radius)
        self._marks.path(path, pen, None if fill is None else QColor(fill))

    def keep_clear(self, at: QPointF, ems: float) -> None:
        """No text will be put over this spot."""
        side = self.look.px(ems)
        self._taken.append(QRectF(at.x() - side / 2, at.y() - side / 2, side, side))

    def pixel(self, x: float, y: float) -> QPointF:
        """From the top left of the plotting area, and never outside it."""
        across, up = self.x_scale.share(float(x)), self.y_scale.share(float(y))
        size = self._size()
        return QPointF(min(max(across, 0), 1) * size.x(), min(max(1 - up, 0), 1) * size.y())

    def value_at(self, at: QPointF) -> tuple[float, float]:
        size = self._size()
        return self.x_scale.value(at.x() / size.x()), self.y_scale.value(1 - at.y() / size.y())

    def distances(self, x: ArrayLike, y: ArrayLike, at: QPointF) -> Array:
        across, down = self._pixels(x, y)
        return np.hypot(across - at.x(), down - at.y())

    def holds(self, at: QPointF) -> bool:
        return self.centralWidget.isVisible() and QRectF(QPointF(), self._size()).contains(at)

    @property
    def corner(self) -> QPointF:
        """Of the plotting area, within the widget."""
        return QPointF(self.mapFromScene(self.box.scenePos()))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event:  # pyqtgraph also calls it, with None
            self.resized.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointed.emit(event.position() - self.corner)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self.pressed.emit(event.position() - self.corner)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.released.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self.double_clicked.emit(event.position() - self.corner)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(QPointF(event.pos()) - self.corner, event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        self.left.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() is QEvent.Type.ToolTip:  # or the scene would look for one on its items
            return False
        return bool(super().viewportEvent(event))

    def _size(self) -> QPointF:
        return QPointF(max(self.box.width(), 1), max(self.box.height(), 1))

    def _beside(self, size: QRectF, at: QPointF, side: tuple[int, int], rank: int) -> QRectF:
        gap = self.look.px(0.6)
        x = at.x() + side[0] * (size.width() / 2 + gap)
        y = at.y() + side[1] * (size.height() * (0.5 + rank) + gap)
        left = max(min(x - size.width() / 2, self._size().x() - size.width()), 2)
        top = max(min(y - size.height() / 2, self._size().y() - size.height() - 1), 0)
        return size.translated(left, top)

    def _pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Far-off points are pulled in, since Qt stalls on dashing a line miles long."""
        with np.errstate(over="ignore"):
            across = self.x_scale.share(np.array(x, float, ndmin=1))
            up = self.y_scale.share(np.array(y, float, ndmin=1))
        size = self._size()
        return across.clip(-3, 4) * size.x(), (1 - up.clip(-3, 4)) * size.y()

    def _style_axis(
        self, side: str, scale: Scale, ticks: list[tuple[float, str]], title: str
    ) -> Any:
        theme, axis = self.look.theme, self._axes[side]
        axis.setTicks([[(scale.share(value), text) for value, text in ticks], []])
        room = (self.height() if side == "left" else self.width()) * 0.9
        if (self.look, title, room) == self._titles.get(side):
            return axis
        self._titles[side] = self.look, title, room
        axis.setPen(self.pen(theme.faint, 1))
        axis.setTextPen(theme.muted)
        axis.setStyle(
            tickFont=self.look.font(0.93), tickLength=self.look.px(0.3), hideOverlappingLabels=False
        )
        title = QFontMetricsF(self.look.font(0.93)).elidedText(
            title, Qt.TextElideMode.ElideMiddle, room
        )
        axis.enableAutoSIPrefix(False)
        axis.label.setFont(self.look.font(0.93))
        axis.setLabel(escape(title), color=theme.muted)
        return axis
