"""Everything inside a plot's axes, as one item that paints a list of marks. Units are pixels.

pyqtgraph's own items take longer to be given new data than the whole window takes to paint.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from math import ceil

import numpy as np
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QTransform,
)
from PySide6.QtWidgets import QGraphicsItem, QStyleOptionGraphicsItem, QWidget

from emstudio.explain.pictures.colours import faded
from emstudio.models.parameters import Array, Rows
from emstudio.ui.kit.plot_ink import Ink
from emstudio.ui.kit.plot_labels import Label, Placer, Written

NO_PEN = QPen(Qt.PenStyle.NoPen)
MOST_OUTLINED = 30
"""More dots than this are stamped from a picture of one, except into a file."""
LEAST_ALPHA = 0.3
"""A box that is more transparent is a tinted ground, and labels may lie on it."""
GUIDE_EMS = 0.09
"""A thinner line only guides the eye, and gets no halo."""
LEAST_SATURATION, TINT = 0.45, 0.3
"""A mark that is this colourful has a halo of its own colour, of this opacity."""
DISC_EMS = 1.6
"""A larger dot is a disc, which a label can be centred on."""


@dataclass(frozen=True)
class _Glow:
    colour: QColor
    reach: float
    place: int
    """In the list of marks, so that it lies under all of its part."""
    shapes: list[QPainterPath] = field(default_factory=list)
    """The filled ones so far."""


class Marks(QGraphicsItem):
    """One graphics item that paints all the lines, boxes, dots and text inside a plot's axes."""

    def __init__(self, area: QGraphicsItem) -> None:
        super().__init__(area)
        self._marks: list[Callable[[QPainter], None]] = []
        self._bounds = QRectF()
        self._glow: _Glow | None = None
        self.is_hiding = False
        """While it is set, new marks are dropped."""
        self.is_data = True
        """While it is set, labels will keep off new marks."""
        self.taken: list[QRectF] = []
        self.written: list[Written] = []
        self._em, self._ink, self._placer = 14, Ink(QPointF(), 1), Placer()
        self._labels: list[tuple[Label, QFont, QColor]] = []
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    def begin(self, size: QPointF, em: int) -> None:
        self._marks, self._glow, self.is_hiding, self.is_data = [], None, False, True
        self.taken, self.written, self._labels = [], [], []
        self._em, self._ink = em, Ink(size, max(round(em / 4), 2))
        if (bounds := QRectF(QPointF(), size)) != self._bounds:
            self.prepareGeometryChange()
            self._bounds = bounds
        self.update()

    @contextmanager
    def glowing(self, colour: QColor, reach: float) -> Iterator[None]:
        """The marks made inside get a halo that is `reach` pixels wide."""
        outer, self._glow = self._glow, _Glow(colour, reach, len(self._marks))
        yield
        self._glow = outer

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        for mark in self._marks:
            mark(painter)

    def path(self, path: QPainterPath, pen: QPen, fill: QColor | None = None) -> None:
        if self._is_inking:
            self._ink.lines.append((path, pen.widthF()))
        self._shape(path, pen, fill)

    def _shape(self, path: QPainterPath, pen: QPen, fill: QColor | None) -> None:
        def paint(painter: QPainter) -> None:
            painter.setPen(pen)
            painter.setBrush(QBrush() if fill is None else fill)
            painter.drawPath(path)

        def halo(painter: QPainter, colour: QColor, reach: float) -> None:
            wide = QPen(colour, pen.widthF() + 2 * reach)
            wide.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.strokePath(path, wide)

        if self._glow and fill is not None:
            self._glow.shapes.append(path)
        is_guide = fill is None and pen.widthF() < GUIDE_EMS * self._em
        self._add(paint, None if is_guide else halo, _ink_of(pen, fill))

    def boxes(self, boxes: Array, fill: QColor) -> None:
        """Each row is left, top, width and height."""
        rectangles = [QRectF(*box) for box in boxes.tolist()]
        if self._is_inking and fill.alphaF() >= LEAST_ALPHA:
            self._ink.fills += (box.normalized() for box in rectangles)

        def paint(painter: QPainter) -> None:
            for rectangle in rectangles:
                painter.fillRect(rectangle, fill)

        def halo(painter: QPainter, colour: QColor, reach: float) -> None:
            for rectangle in rectangles:
                painter.fillRect(rectangle.normalized() + QMarginsF(*[reach] * 4), colour)

        if self._glow:
            self._glow.shapes.append(_around(rectangles))
        self._add(paint, halo)

    def dots(
        self,
        at: Array,
        size: int,
        fills: Sequence[QColor],
        which: Rows,
        pen: QPen,
        symbol: str,
        exactly: bool,
    ) -> None:
        """`at` has a row for each dot, and `which` its place in `fills`."""
        if self._is_inking and size > DISC_EMS * self._em:
            self._ink.fills += (QRectF(x, y, size, size) for x, y in (at - size / 2).tolist())
        elif self._is_inking:
            self._ink.dots.append((at, size))
        if exactly or len(at) <= MOST_OUTLINED or pen is not NO_PEN:
            for (x, y), fill in zip(at.tolist(), which.tolist(), strict=True):
                self._shape(_outline(symbol, size).translated(x, y), pen, fills[fill])
            return
        corners = at - size / 2 - 1
        kept = np.sort(np.unique(np.rint(corners) @ [1e5, 1], return_index=True)[1])  # one a pixel
        places = [*map(QPointF, *corners[kept].T.tolist())]
        colours, chosen = [fill.rgba() for fill in fills], which[kept].tolist()

        def paint(painter: QPainter) -> None:
            ratio = painter.device().devicePixelRatioF()
            stamps = {fill: _stamp(symbol, size, colours[fill], ratio) for fill in set(chosen)}
            for place, fill in zip(places, chosen, strict=True):
                painter.drawPixmap(place, stamps[fill])

        def halo(painter: QPainter, colour: QColor, reach: float) -> None:
            ratio = painter.device().devicePixelRatioF()
            stamp = _stamp(symbol, size + 2 * round(reach), colour.rgba(), ratio)
            for place in places:
                painter.drawPixmap(place - QPointF(round(reach), round(reach)), stamp)

        self._add(paint, halo, fills[0] if len(fills) == 1 else None)

    def caption(self, words: str, box: QRectF, font: QFont, colour: QColor) -> None:
        self.taken.append(box)
        self.written.append(Written(words, box, "caption"))
        ground = QColor("transparent")
        # Words on a lit shape have its halo around them already.
        if (glow := self._glow) and not any(shape.contains(box.center()) for shape in glow.shapes):
            ground = glow.colour
        self._text(words, box.adjusted(-2, 0, 2, 0), font, colour, ground)

    def label(self, label: Label, font: QFont, ground: QColor) -> None:
        """It waits for `place_labels`."""
        self._labels.append((label, font, self._glow.colour if self._glow else ground))

    def place_labels(self) -> list[str]:
        """Returns the words of those that were left out."""
        labels = [label for label, _, _ in self._labels]
        places, left_out = self._placer.place(labels, self._ink, self.taken, self._em), []
        for (label, font, ground), place in zip(self._labels, places, strict=True):
            if place is None:
                left_out.append(label.words)
                continue
            colour = QColor.fromRgba(label.colour)
            if place.leader is not None:
                line = QPainterPath(place.leader.p1())
                line.lineTo(place.leader.p2())
                self._shape(line, QPen(colour, self._em / 18), None)
            self._text(label.words, place.box, font, colour, ground)
            self.written.append(
                Written(label.words, place.box, "label", label.is_elided, place.covers_data)
            )
        return left_out

    @property
    def _is_inking(self) -> bool:
        return self.is_data and not self.is_hiding

    def _text(self, words: str, box: QRectF, font: QFont, colour: QColor, ground: QColor) -> None:
        def paint(painter: QPainter) -> None:
            painter.fillRect(box, ground)
            painter.setFont(font)
            painter.setPen(colour)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, words)

        self._add(paint)

    def _add(
        self,
        paint: Callable[[QPainter], None],
        halo: Callable[[QPainter, QColor, float], None] | None = None,
        ink: QColor | None = None,
    ) -> None:
        """`halo` paints the mark in one colour, and larger by a number of pixels on each side."""
        if self.is_hiding:
            return
        self._marks.append(paint)
        if (glow := self._glow) and halo:
            # From the back row, a blue line in a yellow halo looks green.
            is_coloured = ink is not None and ink.hsvSaturationF() > LEAST_SATURATION
            colour = (
                QColor(faded(ink.name(), TINT)) if ink is not None and is_coloured else glow.colour
            )
            self._marks.insert(glow.place, lambda painter: halo(painter, colour, glow.reach))


def _ink_of(pen: QPen, fill: QColor | None) -> QColor | None:
    return fill if pen.style() is Qt.PenStyle.NoPen else pen.color()


def _around(rectangles: Sequence[QRectF]) -> QPainterPath:
    path = QPainterPath()
    for rectangle in rectangles:
        path.addRect(rectangle)
    return path


@lru_cache(maxsize=256)
def _outline(symbol: str, size: int) -> QPainterPath:
    return QTransform.fromScale(size, size).map(QPainterPath(Symbols[symbol]))


@lru_cache(maxsize=2048)
def _stamp(symbol: str, size: int, rgba: int, ratio: float) -> QPixmap:
    stamp = QPixmap(*[ceil((size + 2) * ratio)] * 2)
    stamp.setDevicePixelRatio(ratio)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(size / 2 + 1, size / 2 + 1)
        painter.fillPath(_outline(symbol, size), QColor.fromRgba(rgba))
    return stamp
