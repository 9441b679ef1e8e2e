"""A pyqtgraph plot that a panel repaints from scratch.

Its range is the unit square and the axes are labelled separately, because Qt's transforms lose
their digits on data that is tiny, or far from zero.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFontMetricsF,
    QKeyEvent,
    QMouseEvent,
    QPainterPath,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy

from emstudio.explain.core.emphasis import NO_EMPHASIS
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array, Rows
from emstudio.ui.kit import plot_labels
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.grips import Grips
from emstudio.ui.kit.plot_axes import Axes, AxisItems, fitting_font
from emstudio.ui.kit.plot_items import NO_PEN, Marks
from emstudio.ui.kit.plot_labels import Label, Side, Written
from emstudio.ui.kit.plot_titles import Titles

Colour = str
SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
DASH_DOTTED = Qt.PenStyle.DashDotLine
ABOVE, BELOW, RIGHT, LEFT, CENTRED = plot_labels.SIDES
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
        self._axes = AxisItems(self.centralWidget)
        self.look = Look()
        self.x_scale = self.y_scale = Scale(0, 1)
        self.bare = False
        """Without a y axis, for small pictures."""
        self.without_x_labels = False
        """Where the plot below has the same ones."""
        self.texts: list[str] = []
        self._marks = Marks(self.box)
        self._axes_shown: object = None
        self._drawn_at: QSize | None = None
        self._subject: object = None
        self.emphasis = NO_EMPHASIS
        self.grips = grips = Grips(self, lambda: self.look.em)
        grips.pressed.connect(self.pressed)
        grips.pointed.connect(self.pointed)
        grips.released.connect(self.released)
        grips.changed.connect(self.resized)

    def renamable_titles(self) -> Titles:
        """To ask for once, in a plot whose axes carry the data's names."""
        titles = Titles(self.viewport(), lambda: self._axes.title_boxes, lambda: self.look)
        titles.entered.connect(self.left)
        return titles

    def set_axes(
        self, look: Look, x: Scale, y: Scale, x_title: str, y_title: str = "", gutter: float = 0
    ) -> None:
        """`gutter` is the least width of the y labels in ems, for lining plots up."""
        self.look, self.x_scale, self.y_scale = look, x, y
        wanted = self._axes_for(look, x, y, x_title, y_title, gutter)
        if wanted != self._axes_shown:
            self._axes_shown = wanted
            self.centralWidget.show()
            self.setBackground(look.theme.card)
            self.box.setGeometry(area := wanted.area())
            self._axes.show(wanted, area)

    def aspect_with(
        self, look: Look, x: Scale, y: Scale, x_title: str, y_title: str = "", gutter: float = 0
    ) -> float:
        """The width over the height of the plotting area that `set_axes` would leave."""
        area = self._axes_for(look, x, y, x_title, y_title, gutter).area()
        return area.width() / area.height()

    def set_canvas(self, look: Look) -> None:
        """The unit square without axes, for a diagram."""
        self.look, self.x_scale, self.y_scale = look, Scale(0, 1), Scale(0, 1)
        if (wanted := (look, self.size())) != self._axes_shown:
            self._axes_shown = wanted
            self.centralWidget.show()
            self.setBackground(look.theme.card)
            self.box.setGeometry(0, 0, max(self.width(), 1), max(self.height(), 1))
            self._axes.hide()

    def blank(self, look: Look) -> None:
        self._axes_shown = self._subject = None
        self.texts.clear()
        self.setBackground(look.theme.card)
        self.centralWidget.hide()

    def shows(self, subject: object) -> bool:
        """Whether `drawing` was last given this subject, with the same axes and emphasis."""
        return subject is not None and self._subject == (subject, self._axes_shown, self.emphasis)

    @contextmanager
    def drawing(self, subject: object = None) -> Iterator[None]:
        """What is drawn inside replaces what was there; later marks lie on top, and labels last.

        `subject` is all else that decides the picture, for one that a half-step may leave as it is.
        """
        self._subject = None
        self._marks.begin(self._size(), self.look.em)
        self.texts.clear()
        self.grips.places.clear()
        self._drawn_at = self.size()
        yield
        for words in self._marks.place_labels():
            self.texts.remove(words)
        policies = Qt.FocusPolicy
        self.setFocusPolicy(policies.TabFocus if self.grips.places else policies.NoFocus)
        if (at := self.grips.in_hand) is not None:
            ring, reach = QPainterPath(), self.look.px(0.95)
            ring.addEllipse(at, reach, reach)
            self._marks.path(ring, self.pen(self.look.theme.accent, 2, DOTTED))
        if not self.look.on_paper:  # a figure is drawn again and again, for its labels to settle
            self._subject = subject, self._axes_shown, self.emphasis

    @contextmanager
    def part(self, name: str, component: int | None = None) -> Iterator[None]:
        """What is drawn inside is one thing, which a lesson can light up or leave out."""
        marks, was_hiding = self._marks, self._marks.is_hiding
        marks.is_hiding |= self.emphasis.hides(name, component)
        if self.emphasis.lights(name, component):
            with marks.glowing(QColor(self.look.theme.glow), self.look.px(0.35)):
                yield
        else:
            yield
        marks.is_hiding = was_hiding

    @contextmanager
    def backdrop(self) -> Iterator[None]:
        """What is drawn inside is no data but a guide or a ground, so labels may lie on it."""
        was_data, self._marks.is_data = self._marks.is_data, False
        yield
        self._marks.is_data = was_data

    @property
    def written(self) -> list[Written]:
        """Every text in sight, and where it stands."""
        return [*self._marks.written, *self._axes.written] if self.centralWidget.isVisible() else []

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

    def boxes(self, boxes: Array, colour: Colour) -> None:
        """Each row is left, top, width and height, in pixels."""
        self._marks.boxes(boxes, QColor(colour))

    def boxes_at(self, left: Array, bottom: Array, right: Array, top: Array, fill: Colour) -> None:
        (x0, y0), (x1, y1) = self._pixels(left, top), self._pixels(right, bottom)
        self.boxes(np.column_stack([x0, y0, x1 - x0, y1 - y0]), fill)

    def area(self, rings: Sequence[Array], fill: Colour, pen: QPen) -> None:
        """`rings` are closed outlines in the unit square; one inside another is a hole."""
        path, size = QPainterPath(), self._size()
        for ring in rings:
            path.addPath(pg.arrayToQPath(ring[:, 0] * size.x(), (1 - ring[:, 1]) * size.y()))
        with self.backdrop():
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
        self, x: Array, y: Array, ems: float, fills: Sequence[str], which: Rows
    ) -> None:
        """`which` is each dot's place in `fills`."""
        at = np.column_stack(self._pixels(x, y))
        self._marks.dots(
            at, self.look.px(ems), [*map(QColor, fills)], which, NO_PEN, "o", self.look.on_paper
        )

    def text(
        self,
        words: str,
        at: QPointF,
        colour: Colour,
        sides: Sequence[Side] = (ABOVE, BELOW, RIGHT, LEFT),
        bold: bool = False,
        whole: bool = False,
        optional: bool = False,
        or_at: Sequence[QPointF] = (),
        leader: bool = True,
    ) -> bool:
        """Put `words` beside the pixel `at`, or one of `or_at`, clear of all data and text.

        They go to the first of `sides` that is free when the drawing ends. If none is, an optional
        text is left out, and any other goes to the nearest free place, with a `leader` if that is
        far. A CENTRED text may lie on a bar. Returns False within a hidden part.
        """
        if self._marks.is_hiding:
            return False
        room = self.box.width() - 2
        room = room if whole else min(self.look.px(LONGEST_LABEL), room)
        font = fitting_font(self.look, words, room, bold)
        metrics = QFontMetricsF(font)
        shown = metrics.elidedText(words, Qt.TextElideMode.ElideRight, room)
        wide = min(metrics.horizontalAdvance(shown) + self.look.px(0.5), self.box.width() - 1)
        size, ink = QSizeF(max(wide, 1), metrics.height()), QColor(colour)
        label = Label(
            shown, size, [at, *or_at], sides, optional, ink.rgba(), leader, shown != words
        )
        self.texts.append(shown)
        # On a bar or a map, a patch of the card's colour would be a hole in it.
        ground = faded(self.look.theme.card, 0 if sides[0] == CENTRED and not optional else 0.8)
        self._marks.label(label, font, QColor(ground))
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
        font = font_of(self.look, ems, bold)
        metrics = QFontMetricsF(font)
        wide, tall = metrics.horizontalAdvance(words), metrics.height()
        box = QRectF(at.x() - wide * (align + 1) / 2, at.y() - tall / 2, wide, tall)
        self._marks.caption(words, box, font, QColor(colour))

    def panel(
        self, rect: QRectF, fill: Colour | None, pen: QPen = NO_PEN, radius: float = 0
    ) -> None:
        """A box with rounded corners. `rect` and `radius` are in pixels."""
        path = QPainterPath()
        path.addRoundedRect(rect, radius, radius)
        with self.backdrop():
            self._marks.path(path, pen, None if fill is None else QColor(fill))

    def keep_clear(self, at: QPointF, ems: float) -> None:
        """No text will be put over this spot."""
        side = self.look.px(ems)
        if not self._marks.is_hiding:
            self._marks.taken.append(QRectF(at.x() - side / 2, at.y() - side / 2, side, side))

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

    def event(self, event: QEvent) -> bool:
        kind, was_handled = event.type(), super().event(event)
        if kind is QEvent.Type.Hide:  # or the subject would keep an old run's data alive
            self._subject = None
        # Drawing can resize the plot again. Qt would lose that inside resizeEvent, or while the
        # plot is about to be shown, and the picture would be cut off within the widget.
        is_news = kind in (QEvent.Type.Resize, QEvent.Type.Show) and self.isVisible()
        if is_news and self.size() != self._drawn_at:
            self.resized.emit()
        return bool(was_handled)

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

    def _axes_for(
        self, look: Look, x: Scale, y: Scale, x_title: str, y_title: str, gutter: float
    ) -> Axes:
        flags = self.bare, self.without_x_labels
        return Axes(look, self.size(), x, y, x_title, y_title, gutter, *flags)

    def _pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Far-off points are pulled in, since Qt stalls on dashing a line miles long."""
        with np.errstate(over="ignore"):
            across = self.x_scale.share(np.array(x, float, ndmin=1))
            up = self.y_scale.share(np.array(y, float, ndmin=1))
        size = self._size()
        return across.clip(-3, 4) * size.x(), (1 - up.clip(-3, 4)) * size.y()
