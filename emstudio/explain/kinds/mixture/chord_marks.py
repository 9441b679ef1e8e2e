"""The logarithm of one observation, with its points, its chord and the gap between."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from emstudio.explain.kinds.mixture import chord
from emstudio.explain.kinds.mixture.chord import ACROSS, UP, ChordPoint, Place
from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.kinds.mixture.jensen_sums import written
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import Colour, faded
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.marks import (
    DOTTED,
    ENDS,
    NO_PART,
    STARTS,
    Caption,
    Dots,
    Line,
    Mark,
    Note,
    Part,
    Stroke,
)
from emstudio.explain.text import numbers
from emstudio.models.parameters import Array

LINE_EMS = 1.3
UPWARDS = "score (a logarithm)"
AROUND = ((-1, -1), (-1, 0), (0, -1), (1, 1), (1, 0), (0, 1), (1, -1), (-1, 1))
LOGARITHM, CHORD, GAP, POINTS = map(Part, ("logarithm", "chord", "gap", "points"))


class ChordMarks:
    """Makes one observation's points, chord and gap, within a box of a diagram."""

    def __init__(
        self, canvas: Canvas, names: Sequence[str], area: Box, observation: Observation
    ) -> None:
        self._canvas, self._names, self._area, self._observation = canvas, names, area, observation
        self._theme, self._em = canvas.look.theme, (em := canvas.look.em)
        self._frame = Box(
            area.left + em, area.top + em / 2, area.width - 2.2 * em, area.height - 2.5 * em
        )
        self._inked: list[Array] = []
        self._taken: list[Box] = []
        """These are pixels along the lines, and the boxes of dots and words, to be kept clear."""

    def marks(self, density: str) -> Iterator[Mark]:
        theme, observation = self._theme, self._observation
        points = sorted(chord.points(observation), key=lambda point: -point.share)
        yield Note(
            meaning="the logarithm’s curve, with a point on it for each component", part=LOGARITHM
        )
        yield Note(meaning="the chord between the points lies under the curve", part=CHORD)
        yield from self._axes(density)
        yield self._line(chord.curve(), Stroke(theme.text, 2.4), LOGARITHM)
        for side in (sides := chord.chords(observation)):
            stroke = Stroke(theme.bound, 3.2 if len(sides) == 1 else 2)
            yield self._line(np.linspace(*side, 80).T, stroke, CHORD)
        level = max(-observation.gap, UP.low)
        top, bottom = self._pixel((1, 0)), self._pixel((1, level))
        yield self._line(np.linspace((1, level), (1, 0), 30).T, Stroke(theme.warning, 4.5), GAP)
        if level > UP.low:
            yield self._dot(bottom, 0.8, theme.bound, CHORD)
        else:
            yield self._arrow(bottom, (0, -1), theme.bound, CHORD)
        yield self._dot(top, 0.8, theme.text, LOGARITHM)
        yield from self._points(points)
        yield from self._name_heights(top, bottom)
        yield from self._name_points(points, top)
        ends = (self._pixel((across, float(np.log(across)))) for across in (2.9, 2.5, 2.1))
        if box := next(filter(None, (self._beside("logarithm", end, False) for end in ends)), None):
            yield self._write("logarithm", box, 0, theme.text, LOGARITHM)
        corner = self._box([UPWARDS]).moved(self._frame.left + self._em / 2, self._frame.top)
        if box := self._first_clear([corner]):
            yield self._write(UPWARDS, box, 0, theme.muted, LOGARITHM)

    def _pixel(self, place: Place) -> Point:
        return Point(*self._pixels(np.array(place)))

    def _pixels(self, places: Array) -> Array:
        frame = self._frame
        across, up = ACROSS.share(places[0]) * frame.width, UP.share(places[1]) * frame.height
        return np.array([frame.left + across, frame.bottom - up])

    def _line(self, places: Array, stroke: Stroke, part: Part) -> Line:
        self._inked.append(pixels := self._pixels(places))
        return Line(pixels[0], pixels[1], stroke, part=part)

    def _drop(self, place: Place, colour: Colour, part: Part) -> Line:
        x, y = self._pixel(place)
        return Line([x, x], [y, self._frame.bottom], Stroke(colour, 1, DOTTED), part=part)

    def _dot(self, at: Point, size: float, colour: Colour, part: Part) -> Dots:
        self._taken.append(Box.around(at, 0.8 * size * self._em, 0.8 * size * self._em))
        return Dots(*at, size, colour, Stroke(self._theme.card, 1.2), part=part)

    def _arrow(self, tip: Point, way: Place, colour: Colour, part: Part) -> Line:
        back = np.array([-way[0], way[1]]) * (0.5 * self._em)
        corners = (np.array([back + back[::-1], (0, 0), back - back[::-1]]) + tip).T
        self._inked.append(corners)
        return Line(corners[0], corners[1], Stroke(colour, 3), part=part)

    def _box(self, lines: Sequence[str], bold: bool = False) -> Box:
        wide = max(self._canvas.text_width(line, 1, bold) for line in lines)
        return Box(0, 0, wide, len(lines) * LINE_EMS * self._em)

    def _first_clear(self, boxes: Iterable[Box]) -> Box | None:
        inked = np.concatenate(self._inked, axis=1)
        room = self._area._replace(height=self._frame.bottom - self._area.top)
        for box in boxes:
            near = abs(inked[0] - box.centre.x) < box.width / 2 + 0.3 * self._em
            near &= abs(inked[1] - box.centre.y) < box.height / 2 + 1
            if room.encloses(box) and not near.any() and not any(map(box.overlaps, self._taken)):
                return box
        return None

    def _write(
        self, words: str, box: Box, line: int, colour: Colour, part: Part, bold: bool = False
    ) -> Caption:
        self._taken.append(box)
        at = Point(box.left, box.top + (line + 0.5) * LINE_EMS * self._em)
        return Caption(words, at, colour, 1, bold, STARTS, line=part.name, part=part)

    def _beside(self, words: str, at: Point, bold: bool) -> Box | None:
        """Return a free place for the words, if there is one."""
        _, _, wide, tall = self._box([words], bold)
        return self._first_clear(
            Box.around(at.moved(x * (wide / 2 + gap), y * (tall / 2 + 0.7 * gap)), wide, tall)
            for gap in (0.6 * self._em, 1.2 * self._em)
            for x, y in AROUND
        )

    def _axes(self, density: str) -> Iterator[Mark]:
        theme, frame, em, width_of = self._theme, self._frame, self._em, self._canvas.text_width
        corner = np.array([(0, UP.high), (0, UP.low), (ACROSS.high, UP.low)])
        yield self._line(corner.T, Stroke(theme.faint, 1), NO_PART)
        self._taken.append(Box(frame.left - 1, frame.top, 2, frame.height))
        under = frame.bottom + 0.95 * em
        yield Caption("0", Point(frame.left, under), theme.muted, is_detail=True)
        yield self._drop((1, 0), theme.muted, POINTS)
        average = f"average {numbers.from_log(self._observation.log_likelihood)}"
        title, middle = f"weight × {density} ÷ share", self._pixel((1, 0)).x
        # In a narrow plot the title pushes the average a little to the left.
        wide, room = width_of(average), frame.right - width_of(title) - em
        middle = max(min(middle, room - wide / 2), frame.left + em + wide / 2)
        if middle + wide / 2 <= room + em / 2:
            yield Caption(title, Point(frame.right, under), theme.muted, align=ENDS, part=POINTS)
        yield Caption(average, Point(middle, under), theme.text, part=POINTS)

    def _points(self, points: list[ChordPoint]) -> Iterator[Mark]:
        size, last = np.inf, Point(0, 0)
        for point in points:
            at, colour = self._pixel(point.place), self._canvas.look.colour(point.component)
            # The area is the share, but points that have met stay in sight as rings.
            ring = size - 0.5 if at.distance(last) < 0.3 * self._em else np.inf
            size, last = max(min(2 * point.share**0.5, ring), 0.55), at
            part = Part("points", point.component)
            if point.way_out:
                yield self._arrow(at, point.way_out, colour, part)
            else:
                yield self._drop(point.place, faded(colour, 0.6), part)
                yield self._dot(at, size, colour, part)

    def _name_heights(self, top: Point, bottom: Point) -> Iterator[Mark]:
        theme, em, observation, frame = self._theme, self._em, self._observation, self._frame
        lines = "log of the average", written(observation.log_likelihood)
        box = self._box(lines)  # above the curve, where nothing else ever is
        left, high = top.x + 1.5 * em - box.width, top.y - 2.4 * em - box.height
        box = box.moved(max(left, frame.left + em / 3), max(high, self._area.top))
        leader = Stroke(theme.muted, 1, DOTTED)
        yield Line([top.x] * 2, [top.y - 0.6 * em, box.bottom], leader, part=LOGARITHM)
        yield self._write(lines[0], box, 0, theme.text, LOGARITHM)
        wide = self._box(lines[1:]).width
        number = box._replace(left=min(top.x + 1.5 * em, box.right) - wide, width=wide)
        yield self._write(lines[1], number, 1, theme.text, LOGARITHM)
        gap = "no gap" if observation.is_closed else f"gap {written(observation.gap)}"
        lines = f"average of the logs {written(observation.bound)}", gap
        size = self._box(lines)
        lowest = min(bottom.y + 0.7 * em, frame.bottom - size.height - 2)
        spots = [
            size.moved(top.x + across * em, lowest - up * em)
            for up in (0, 2, 4)
            for across in np.arange(1.1, 20).tolist()
        ]
        box = self._first_clear(spots) or spots[0]
        yield self._write(lines[0], box, 0, theme.bound, CHORD)
        colour = theme.right if observation.is_closed else theme.warning
        yield self._write(gap, box, 1, colour, GAP, bold=True)

    def _name_points(self, points: list[ChordPoint], average: Point) -> Iterator[Mark]:
        """Those that have come together go unnamed: the bar below gives their colours."""
        for point in points:
            at, j = self._pixel(point.place), point.component
            if at.distance(average) <= 1.6 * self._em:
                continue
            name = numbers.shortened(self._names[j], 20)
            value = numbers.from_log(self._observation.log_likelihood + point.place[1])
            for words in [f"{name}, far off"] if point.way_out else [f"{name}: {value}", name]:
                if box := self._beside(words, at, True):
                    ink = self._canvas.look.ink(j)
                    yield self._write(words, box, 0, ink, Part("points", j), True)
                    break
