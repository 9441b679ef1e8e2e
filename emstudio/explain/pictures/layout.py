"""From a picture's marks to the shapes that both renderers draw."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from emstudio.explain.pictures.axes import axis_shapes
from emstudio.explain.pictures.canvas import LINE_HEIGHT, Canvas
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.dimming import dimmed
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.ink import Ink
from emstudio.explain.pictures.marks import (
    CENTRED,
    FOCUS,
    Area,
    Bars,
    Caption,
    Dots,
    Handle,
    Image,
    Label,
    Line,
    Mark,
    Plate,
    Shades,
    Stroke,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.placing import Placement, Placer, Wish
from emstudio.explain.pictures.shapes import Boxes, Path, RoundedBox, Shape, Symbols, Text
from emstudio.models.parameters import Array

LONGEST_LABEL_EMS = 14
FAR_PIXELS = 1e6
"""A dot that is further off, or has no place, is left out: Qt can crash as it stamps one."""
LEVELS = 24
GAP = LEVELS + 1
"""The level of a pixel that was not seen. It is chequered, as any flat shade would be a value."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A picture as shapes. All their places are counted from the top left of its area."""

    canvas: Canvas
    pieces: list[tuple[Shape, bool]]
    """The shapes within the area, each with whether it stays bright while a part is lit."""

    @property
    def axes(self) -> tuple[Shape, ...]:
        return axis_shapes(self.canvas)

    def shapes(self, dims: bool = False) -> list[Shape]:
        theme = self.canvas.look.theme
        return [it if is_bright or not dims else dimmed(it, theme) for it, is_bright in self.pieces]

    @property
    def texts(self) -> list[Text]:
        return [shape for shape in (*self.shapes(), *self.axes) if isinstance(shape, Text)]


def lay_out(picture: Picture, placer: Placer) -> Layout:
    """`placer` remembers where the labels stood in the last picture."""
    canvas, pieces, data, taken = picture.canvas, list[tuple[Shape, bool]](), [], []

    def is_bright(mark: Mark) -> bool:
        # An image's strength is its value, so a dimmed one would be untrue.
        is_steady = isinstance(mark, Handle | Image) or FOCUS in (mark.part, mark.part.within)
        return is_steady or mark.part.is_lit(canvas.emphasis)

    for mark in picture.marks:
        stays = is_bright(mark)
        for shape in _shapes_of(picture, mark):
            pieces.append((shape, stays))
            if isinstance(shape, Text):
                taken.append(shape.box)
            elif not (mark.is_backdrop or isinstance(mark, Area)):
                data.append(shape)
    labels = [(label, _worded(canvas, label)) for label in picture.all(Label)]
    wishes = [_wish(canvas, label, text) for label, text in labels]
    ink = Ink(data, canvas.width, canvas.height, canvas.look.em)
    places = placer.place(wishes, ink, taken, canvas.look.em)
    for (label, text), place in zip(labels, places, strict=True):
        if place:  # never dimmed, as its colour says whose it is
            pieces += ((shape, True) for shape in _placed(canvas, label, text, place))
    return Layout(canvas, pieces)


def _shapes_of(picture: Picture, mark: Mark) -> Iterator[Shape]:
    canvas, look = picture.canvas, picture.canvas.look

    def pixels(x: ArrayLike, y: ArrayLike) -> Array:
        return canvas.pixels(x, y, mark.in_pixels)

    def pen(stroke: Stroke | None) -> Stroke | None:
        return stroke and Stroke(stroke.colour, stroke.width * look.em / 14, stroke.dash)

    match mark:
        case Caption() if mark.words:
            yield _caption(canvas, mark)
        case Line():
            if (run := pixels(mark.x, mark.y)).size:
                yield Path([run], pen(mark.stroke), in_pairs=mark.in_pairs)
        case Plate():
            yield RoundedBox(mark.box, mark.radius, pen(mark.stroke), mark.fill)
        case Area():
            yield Path([pixels(*ring) for ring in mark.rings], pen(mark.stroke), mark.fill)
        case Bars():
            one, other = pixels(mark.left, mark.top), pixels(mark.right, mark.bottom)
            boxes = np.vstack([np.minimum(one, other), abs(other - one)]).T
            yield Boxes(boxes[(boxes[:, 2:] > 0).all(axis=1)], mark.fill)
        case Dots() if mark.fill or mark.stroke:
            centres, size, fill = pixels(mark.x, mark.y), mark.size, mark.fill
            kept = (abs(centres) < FAR_PIXELS).all(axis=0)
            size = size[kept] * look.em if isinstance(size, np.ndarray) else look.px(size)
            if isinstance(fill, str):
                fill = Shades([fill], np.zeros(centres.shape[1], np.intp))
            fill = fill and Shades(fill.colours, fill.which[kept])
            yield Symbols(centres[:, kept], size, mark.symbol, pen(mark.stroke), fill)
        case Handle() if mark.rim:
            centre, white = np.transpose([picture.place_of(mark)]), [look.theme.card]
            fill = Shades(white, np.zeros(1, np.intp))
            yield Symbols(centre, look.px(mark.size), mark.symbol, pen(mark.rim), fill)
        case Image():
            yield from _image(canvas, mark)


def _caption(canvas: Canvas, mark: Caption) -> Text:
    words, size = mark.words, canvas.look.px(mark.size)
    if mark.room:
        words = canvas.elided(words, mark.room, mark.size, mark.bold, in_middle=True)
    wide, tall = canvas.measure(words, size, mark.bold), LINE_HEIGHT * size
    box = Box(mark.at.x - wide * (mark.align + 1) / 2, mark.at.y - tall / 2, wide, tall)
    return Text(words, box, wide, size, mark.bold, mark.colour, "caption")


def _worded(canvas: Canvas, label: Label) -> Text:
    """Return the label's text, as large and as whole as there is room for, but not yet placed."""
    look, room = canvas.look, canvas.width - 2
    room = room if label.is_whole else min(look.px(LONGEST_LABEL_EMS), room)
    ems = canvas.fitting_ems(label.words, room, label.bold)
    words, size = canvas.elided(label.words, room, ems, label.bold), look.px(ems)
    long = canvas.measure(words, size, label.bold)
    box = Box(0, 0, max(min(long + look.px(0.5), canvas.width - 1), 1), LINE_HEIGHT * size)
    is_elided = words != label.words
    return Text(words, box, long, size, label.bold, label.colour, "label", is_elided=is_elided)


def _wish(canvas: Canvas, label: Label, text: Text) -> Wish:
    anchors = [Point(*at) if label.in_pixels else canvas.pixel(*at) for at in label.places]
    return Wish(label, text.box.width, text.box.height, anchors)


def _placed(canvas: Canvas, label: Label, text: Text, place: Placement) -> Iterator[Shape]:
    if place.leader:
        yield Path([np.transpose(place.leader)], Stroke(label.colour, canvas.look.em / 18))
    # On a bar, a patch of the card's colour would be a hole in it.
    if label.sides[0] != CENTRED or label.is_optional:
        yield RoundedBox(place.box, 0, None, faded(canvas.look.theme.card, 0.8))
    yield text._replace(box=place.box, covers_data=place.covers_data)


def _image(canvas: Canvas, image: Image) -> Iterator[Shape]:
    theme, side = canvas.look.theme, len(image.shades)
    ground, cell = mix(theme.card, theme.faint, 0.16), image.box.width / side
    levels = np.nan_to_num(np.rint(image.shades * LEVELS), nan=GAP).astype(np.uint8)
    corner = np.array([image.box.left, image.box.top, 0, 0])
    yield Boxes(np.array([image.box]), ground)
    for level, runs in _runs(levels.tobytes(), side):
        colour = theme.card if level == GAP else mix(ground, image.ink, level / LEVELS)
        yield Boxes(runs * cell + corner, colour)
        if level == GAP:
            gaps = np.argwhere(levels == GAP)[:, ::-1]
            quarters = np.pad(np.vstack([gaps, gaps + 0.5]), [(0, 0), (0, 2)], constant_values=0.5)
            yield Boxes(quarters * cell + corner, theme.faint)


@lru_cache(maxsize=256)
def _runs(levels: bytes, side: int) -> list[tuple[int, Array]]:
    """Return each level of ink, with its stretches along the lines as boxes."""
    flat = np.frombuffer(levels, np.uint8)
    firsts = np.flatnonzero((np.diff(flat, prepend=0) != 0) | (np.arange(len(flat)) % side == 0))
    lengths = np.diff(firsts, append=len(flat))
    runs = np.column_stack([firsts % side, firsts // side, lengths, np.ones(len(firsts))])
    return [(level, runs[flat[firsts] == level]) for level in np.unique(flat[flat > 0]).tolist()]
