"""The logarithm of one observation, with its points, its chord and the gap between."""

from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetricsF

from emstudio.explain.kinds.mixture import chord
from emstudio.explain.kinds.mixture.chord import ACROSS, UP, Place, Point
from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.kinds.mixture.jensen_sums import written
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.models.parameters import Array
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.plot import DOTTED, Colour, Plot
from emstudio.ui.kit.widgets import shortened

LINE_EMS = 1.3
AROUND = ((-1, -1), (-1, 0), (0, -1), (1, 1), (1, 0), (0, 1), (1, -1), (-1, 1))


class ChordDrawing:
    """Draws one observation's points, chord and gap into a part of a canvas."""

    def __init__(self, plot: Plot, scene: Scene, area: QRectF, observation: Observation) -> None:
        self._plot, self._scene, self._observation = plot, scene, observation
        self._theme, self._em = plot.look.theme, plot.look.em
        self._area = area
        self._frame = area.adjusted(self._em, 0.5 * self._em, -1.2 * self._em, -2 * self._em)
        self._inked: list[Array] = []
        self._taken: list[QRectF] = []
        """Pixels along the lines, and the boxes of dots and words, which words must not cover."""

    def draw(self, density: str) -> None:
        plot, theme, observation = self._plot, self._theme, self._observation
        points = sorted(chord.points(observation), key=lambda point: -point.share)
        self._axes(density)
        with plot.part("logarithm"):
            self._line(chord.curve(), theme.text, 2.4)
        with plot.part("chord"):
            sides = chord.chords(observation)
            for side in sides:
                self._line(np.linspace(*side, 80).T, theme.bound, 3.2 if len(sides) == 1 else 2)
        level = max(-observation.gap, UP.low)
        top, bottom = self._pixel((1, 0)), self._pixel((1, level))
        with plot.part("gap"):
            self._line(np.linspace((1, level), (1, 0), 30).T, theme.warning, 4.5)
        with plot.part("chord"):
            if level > UP.low:
                self._dot(bottom, 0.8, theme.bound)
            else:
                self._arrow(bottom, (0, -1), theme.bound)
        with plot.part("logarithm"):
            self._dot(top, 0.8, theme.text)
        self._points(points)
        self._name_heights(top, bottom)
        self._name_points(points, top)
        with plot.part("logarithm"):
            for across in (2.9, 2.5, 2.1):
                end = self._pixel((across, float(np.log(across))))
                if self._write_beside("logarithm", end, theme.text, bold=False):
                    break

    def _pixel(self, place: Place) -> QPointF:
        return QPointF(*self._pixels(np.array(place)))

    def _pixels(self, places: Array) -> Array:
        frame = self._frame
        across, up = ACROSS.share(places[0]) * frame.width(), UP.share(places[1]) * frame.height()
        return np.array([frame.left() + across, frame.bottom() - up])

    def _line(self, places: Array, colour: Colour, width: float) -> None:
        self._inked.append(pixels := self._pixels(places))
        self._plot.line_in_pixels(pixels[0], pixels[1], self._plot.pen(colour, width))

    def _drop(self, place: Place, colour: Colour) -> None:
        at, pen = self._pixel(place), self._plot.pen(colour, 1, DOTTED)
        self._plot.line_in_pixels(np.full(2, at.x()), np.array([at.y(), self._frame.bottom()]), pen)

    def _dot(self, at: QPointF, ems: float, colour: Colour) -> None:
        plot, reach = self._plot, QPointF(1, 1) * (0.4 * ems * self._em)
        plot.dots(*plot.value_at(at), ems, colour, plot.pen(self._theme.card, 1.2))
        self._taken.append(QRectF(at - reach, at + reach))

    def _arrow(self, tip: QPointF, way: Place, colour: Colour) -> None:
        back = QPointF(-way[0], way[1]) * (0.5 * self._em)
        aside = QPointF(back.y(), back.x())
        corners = np.transpose(
            [(at.x(), at.y()) for at in (tip + back + aside, tip, tip + back - aside)]
        )
        self._plot.line_in_pixels(corners[0], corners[1], self._plot.pen(colour, 3))
        self._inked.append(corners)

    def _box(self, lines: Sequence[str], bold: bool = False) -> QRectF:
        wide = max(map(QFontMetricsF(font_of(self._plot.look, 1, bold)).horizontalAdvance, lines))
        return QRectF(0, 0, wide, len(lines) * LINE_EMS * self._em)

    def _first_clear(self, boxes: Iterable[QRectF]) -> QRectF | None:
        inked, room = np.concatenate(self._inked, axis=1), QRectF(self._area)
        room.setBottom(self._frame.bottom())
        for box in boxes:
            near = abs(inked[0] - box.center().x()) < box.width() / 2 + 0.3 * self._em
            near &= abs(inked[1] - box.center().y()) < box.height() / 2 + 1
            if room.contains(box) and not near.any() and not any(map(box.intersects, self._taken)):
                return box
        return None

    def _write(
        self, words: str, box: QRectF, line: int, colour: Colour, bold: bool = False
    ) -> None:
        at = box.topLeft() + QPointF(0, (line + 0.5) * LINE_EMS * self._em)
        self._plot.caption(words, at, colour, 1, bold, -1)
        self._taken.append(box)

    def _write_beside(self, words: str, at: QPointF, colour: Colour, bold: bool) -> bool:
        """They are left out if there is no room."""
        size = self._box([words], bold)
        size.moveCenter(at)
        spots = (
            size.translated(x * (size.width() / 2 + gap), y * (size.height() / 2 + 0.7 * gap))
            for gap in (0.6 * self._em, 1.2 * self._em)
            for x, y in AROUND
        )
        if box := self._first_clear(spots):
            self._write(words, box, 0, colour, bold)
        return box is not None

    def _axes(self, density: str) -> None:
        plot, theme, frame = self._plot, self._theme, self._frame
        corner = np.array([(0, UP.high), (0, UP.low), (ACROSS.high, UP.low)])
        self._line(corner.T, theme.faint, 1)
        self._taken.append(QRectF(frame.left() - 1, frame.top(), 2, frame.height()))
        under = frame.bottom() + 0.95 * self._em
        plot.caption("0", QPointF(frame.left(), under), theme.muted)
        with plot.part("points"):
            self._drop((1, 0), theme.muted)
            average = f"average {numbers.from_log(self._observation.log_likelihood)}"
            title, middle = f"weight × {density} ÷ share", self._pixel((1, 0)).x()
            wide = self._box([average]).width() * 0.93
            # In a narrow plot the title pushes the average a little to the left.
            room = frame.right() - self._box([title]).width() * 0.93 - self._em
            middle = max(min(middle, room - wide / 2), frame.left() + self._em + wide / 2)
            plot.caption(average, QPointF(middle, under), theme.text)
            if middle + wide / 2 <= room + self._em / 2:
                plot.caption(title, QPointF(frame.right(), under), theme.muted, align=1)

    def _points(self, points: list[Point]) -> None:
        plot, ems, last = self._plot, np.inf, QPointF()
        for point in points:
            at, colour = self._pixel(point.place), plot.look.colour(point.component)
            # The area is the share, but points that have met stay in sight as rings.
            ring = ems - 0.5 if (at - last).manhattanLength() < 0.3 * self._em else np.inf
            ems, last = max(min(2 * point.share**0.5, ring), 0.55), at
            with plot.part("points", point.component):
                if point.way_out:
                    self._arrow(at, point.way_out, colour)
                else:
                    self._drop(point.place, faded(colour, 0.6))
                    self._dot(at, ems, colour)

    def _name_heights(self, top: QPointF, bottom: QPointF) -> None:
        plot, theme, em, observation = self._plot, self._theme, self._em, self._observation
        lines = "log of the average", written(observation.log_likelihood)
        box = self._box(lines)  # above the curve, where nothing else ever is
        box.moveBottomRight(top + QPointF(1.5 * em, -2.4 * em))
        box.moveTo(max(box.left(), self._frame.left() + em / 3), max(box.top(), self._area.top()))
        with plot.part("logarithm"):
            leader = np.array([top.y() - 0.6 * em, box.bottom()])
            plot.line_in_pixels(np.full(2, top.x()), leader, plot.pen(theme.muted, 1, DOTTED))
            self._write(lines[0], box, 0, theme.text)
            indent = min(top.x() + 1.5 * em, box.right()) - self._box(lines[1:]).width()
            self._write(lines[1], box.adjusted(indent - box.left(), 0, 0, 0), 1, theme.text)
        gap = "no gap" if observation.is_closed else f"gap {written(observation.gap)}"
        lines = f"average of the logs {written(observation.bound)}", gap
        size = self._box(lines)
        lowest = min(bottom.y() + 0.7 * em, self._frame.bottom() - size.height() - 2)
        spots = [
            size.translated(top.x() + across * em, lowest - up * em)
            for up in (0, 2, 4)
            for across in np.arange(1.1, 20)
        ]
        box = self._first_clear(spots) or spots[0]
        with plot.part("chord"):
            self._write(lines[0], box, 0, theme.bound)
        with plot.part("gap"):
            self._write(gap, box, 1, theme.right if observation.is_closed else theme.warning, True)

    def _name_points(self, points: list[Point], average: QPointF) -> None:
        """Those that have come together go unnamed: the bar below gives their colours."""
        names = self._scene.snapshot.scenario.names
        for point in points:
            at, j = self._pixel(point.place), point.component
            if (at - average).manhattanLength() > 2 * self._em:
                words = shortened(names[j], 20) + (", far off" if point.way_out else "")
                with self._plot.part("points", j):
                    self._write_beside(words, at, self._plot.look.ink(j), bold=True)
