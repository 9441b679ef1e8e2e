"""A pyqtgraph plot that a panel repaints from scratch, with the items reused underneath.

Items live in a unit square and the axes are labelled separately, because Qt's transforms lose
their digits on data that is tiny, or far from zero.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QBrush,
    QColor,
    QContextMenuEvent,
    QFontMetricsF,
    QMouseEvent,
    QPainterPath,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QSizePolicy

from emstudio.explain.scale import Scale
from emstudio.models.parameters import Array
from emstudio.ui.look import Look, faded

Colour = QColor | str
SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
DASH_DOTTED = Qt.PenStyle.DashDotLine
ABOVE, BELOW, RIGHT, LEFT, CENTRED = (0, -1), (0, 1), (1, 0), (-1, 0), (0, 0)
LONGEST_LABEL = 14
"""In ems. A longer name is cut short."""


class Plot(pg.PlotWidget):
    """Mouse positions are in pixels from the top left of the plotting area."""

    resized = Signal()
    pointed = Signal(QPointF)
    pressed = Signal(QPointF)
    released = Signal()
    double_clicked = Signal(QPointF)
    left = Signal()
    menu_wanted = Signal(QPointF, QPoint)

    def __init__(self, name: str) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setAntialiasing(True)
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # a cached background is a pixmap in a PDF
        self.setAcceptDrops(False)  # so that a dropped file reaches the window
        self.box = self.plotItem.vb
        self.plotItem.hideButtons()
        self.box.setMouseEnabled(False, False)
        self.box.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        self.box.sigResized.connect(self.resized)
        self.look = Look()
        self.x_scale = self.y_scale = Scale(0, 1)
        self.bare = False
        """Without a y axis, for small pictures."""
        self.without_x_labels = False
        """Where the plot below has the same ones."""
        self.texts: list[str] = []
        self._pools: dict[object, list[Any]] = defaultdict(list)
        self._used: dict[object, int] = defaultdict(int)
        self._taken: list[QRectF] = []
        self._axes_shown: object = None

    def set_axes(
        self, look: Look, x: Scale, y: Scale, x_title: str, y_title: str = "", gutter: float = 0
    ) -> None:
        """`gutter` is the least width of the y labels in ems, for lining plots up."""
        self.look, self.x_scale, self.y_scale = look, x, y
        wanted = (look, x, y, x_title, y_title, gutter, self.size(), self.without_x_labels)
        if wanted == self._axes_shown:
            return
        self._axes_shown = wanted
        self.plotItem.show()
        self.plotItem.layout.setContentsMargins(0, look.px(0.45), look.px(0.45), look.px(0.2))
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
        self._style_axis("left", y, y_ticks, y_title).setWidth(left)
        below = look.px(3.1 if x_title else 1.7)
        if self.without_x_labels:
            x_ticks, below = [(at, "") for at, _ in x_ticks], look.px(0.7)
        self._style_axis("bottom", x, x_ticks, x_title).setHeight(below)
        self.plotItem.layout.activate()

    def blank(self, look: Look) -> None:
        self._axes_shown = None
        self.texts.clear()
        self.setBackground(look.theme.card)
        self.plotItem.hide()

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """What is drawn inside replaces what was there; later marks lie on top."""
        self._used.clear()
        self._taken.clear()
        self.texts.clear()
        yield
        for kind, pool in self._pools.items():
            for item in pool[self._used[kind] :]:
                item.hide()

    def pen(self, colour: Colour, width: float, style: Qt.PenStyle = SOLID) -> QPen:
        ratio = 1 if self.look.on_paper else self.devicePixelRatioF()
        device_pixels = width * self.look.em / 14 * ratio
        pen = pg.mkPen(colour, width=device_pixels, style=style)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        return pen

    def line(self, x: ArrayLike, y: ArrayLike, pen: QPen, connect: str = "all") -> None:
        across, up = self._unit(x, y)
        self._item(pg.PlotCurveItem).setData(across, up, pen=pen, connect=connect, antialias=True)

    def bars(self, edges: Array, bottom: Array, top: Array, colour: Colour, apart: bool) -> None:
        across, low = self._unit(edges, bottom)
        gap = (across[1] - across[0]) * 0.08
        gap = gap if apart else min(self.look.em / 20 / self._size().x(), gap)
        self._item(pg.BarGraphItem, x=[0], height=[0], width=0).setOpts(
            **dict.fromkeys(("x", "width", "height")),
            x0=across[:-1] + gap,
            x1=across[1:] - gap,
            y0=low,
            y1=self._unit(edges, top)[1],
            brush=colour,
            pen=QPen(Qt.PenStyle.NoPen),
        )

    def area(self, rings: Sequence[Array], fill: Colour, pen: QPen) -> None:
        """`rings` are closed outlines in the unit square; one inside another is a hole."""
        path = QPainterPath()
        for ring in rings:
            path.addPath(pg.arrayToQPath(ring[:, 0], ring[:, 1]))
        item = self._item(QGraphicsPathItem)
        item.setPath(path)
        item.setBrush(QColor(fill))
        item.setPen(pen)

    def dots(
        self,
        x: ArrayLike,
        y: ArrayLike,
        ems: float,
        fill: Colour | Sequence[QBrush] | None,
        pen: QPen | None = None,
        symbol: str = "o",
    ) -> None:
        """Pass many fills as brushes from a short table: each new brush costs a new picture."""
        brush = pg.mkBrush(fill) if fill is None or isinstance(fill, Colour) else fill
        item = self._item(pg.ScatterPlotItem)
        item.setExportMode(self.look.on_paper, {"antialias": True})  # outlines, and not pixmaps
        item.setData(*self._unit(x, y), size=self.look.px(ems), brush=brush, pen=pen, symbol=symbol)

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
        font = self.look.font(0.93, bold)
        metrics = QFontMetricsF(font)
        room = self.box.width() - 8 if whole else min(self.look.px(LONGEST_LABEL), self.box.width())
        words = metrics.elidedText(words, Qt.TextElideMode.ElideRight, room)
        size = QRectF(0, 0, metrics.horizontalAdvance(words) + 4, metrics.height())
        ranks = range(1 if optional else 5)
        spots = (self._beside(size, at, side, rank) for rank in ranks for side in sides)
        spot = next((it for it in spots if not any(map(it.intersects, self._taken))), None)
        if spot is None and optional:
            return False
        spot = spot or self._beside(size, at, sides[0], 0)
        self._taken.append(spot)
        self.texts.append(words)
        item = self._item(_text_item)
        item.setFont(font)
        item.setColor(colour)
        item.setPlainText(words)
        item.fill = pg.mkBrush(faded(self.look.theme.card, 0.85))
        item.setPos(spot.left() / self._size().x(), 1 - spot.top() / self._size().y())
        return True

    def keep_clear(self, at: QPointF, ems: float) -> None:
        """No text will be put over this spot."""
        side = self.look.px(ems)
        self._taken.append(QRectF(at.x() - side / 2, at.y() - side / 2, side, side))

    def pixel(self, x: float, y: float) -> QPointF:
        """From the top left of the plotting area, and never outside it."""
        across, up = np.clip(self._unit(x, y), 0, 1)[:, 0]
        return QPointF(across * self._size().x(), (1 - up) * self._size().y())

    def value_at(self, at: QPointF) -> tuple[float, float]:
        size = self._size()
        return self.x_scale.value(at.x() / size.x()), self.y_scale.value(1 - at.y() / size.y())

    def distances(self, x: ArrayLike, y: ArrayLike, at: QPointF) -> Array:
        across, up = self._unit(x, y)
        return np.hypot(across * self._size().x() - at.x(), (1 - up) * self._size().y() - at.y())

    def holds(self, at: QPointF) -> bool:
        return self.plotItem.isVisible() and QRectF(QPointF(), self._size()).contains(at)

    @property
    def corner(self) -> QPointF:
        """Of the plotting area, within the widget."""
        return QPointF(self.mapFromScene(self.box.scenePos()))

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

    def _unit(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Far-off points are pulled in, since Qt stalls on dashing a line miles long."""
        with np.errstate(over="ignore"):
            across = self.x_scale.share(np.array(x, float, ndmin=1))
            up = self.y_scale.share(np.array(y, float, ndmin=1))
        return np.clip(across, -3, 4), np.clip(up, -3, 4)

    def _item(self, make: Callable[..., Any], **first: object) -> Any:
        pool, at = self._pools[make], self._used[make]
        if at == len(pool):
            pool.append(make(**first))
            self.box.addItem(pool[-1], ignoreBounds=True)
        self._used[make] += 1
        item: QGraphicsItem = pool[at]
        item.setZValue(sum(self._used.values()))
        item.show()
        return item

    def _style_axis(
        self, side: str, scale: Scale, ticks: list[tuple[float, str]], title: str
    ) -> Any:
        theme, axis = self.look.theme, self.plotItem.getAxis(side)
        axis.setPen(self.pen(theme.faint, 1))
        axis.setTextPen(theme.muted)
        axis.setStyle(
            tickFont=self.look.font(0.93), tickLength=self.look.px(0.3), hideOverlappingLabels=False
        )
        axis.setTicks([[(scale.share(value), text) for value, text in ticks], []])
        room = (self.height() if side == "left" else self.width()) * 0.9
        title = QFontMetricsF(self.look.font(0.93)).elidedText(
            title, Qt.TextElideMode.ElideMiddle, room
        )
        axis.enableAutoSIPrefix(False)
        axis.label.setFont(self.look.font(0.93))
        axis.setLabel(escape(title), color=theme.muted)
        return axis


def _text_item() -> Any:
    item = pg.TextItem()
    item.textItem.document().setDocumentMargin(1)
    return item
