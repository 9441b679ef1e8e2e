"""A picture: marks on a canvas. Its legend, and what the pointer finds in it, follow from them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from emstudio.explain.pictures.axes import titles
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import faded, opacity_of
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import (
    Area,
    Bars,
    Dots,
    Handle,
    Line,
    Mark,
    Stroke,
    Symbol,
    Zone,
)
from emstudio.explain.pictures.targets import Cursor, Rename, Target

Kind = TypeVar("Kind", bound=Mark)
DOT_REACH_EMS = 0.85
TITLE_SLACK = 4
"""In pixels, around the letters of a title that can be renamed."""
SWATCH = 9
"""The width of the stroke that stands for a filled mark in a legend."""


class LegendEntry(NamedTuple):
    """Some words in a legend, and a sample of the line that they explain."""

    words: str
    sample: Stroke | None = None


class Picture:
    """The marks that a lesson has not left out, from the bottom up."""

    def __init__(
        self, canvas: Canvas, marks: Iterable[Mark] = (), names: Sequence[str] = ()
    ) -> None:
        """`names` are those of the components, for the description."""
        self.canvas, self.names, emphasis = canvas, names, canvas.emphasis
        self.marks = [mark for mark in marks if not mark.part.is_hidden(emphasis)]
        self.has_lit_part = any(
            mark.part.is_lit(emphasis) for mark in self.marks if not isinstance(mark, Zone)
        )

    def all(self, kind: type[Kind]) -> list[Kind]:
        return [mark for mark in self.marks if isinstance(mark, kind)]

    @property
    def legend(self) -> list[LegendEntry]:
        """It has one entry for all the marks that have the same words for it."""
        firsts: dict[str, Mark] = {}
        for mark in self.marks:
            if mark.legend:
                firsts.setdefault(mark.legend, mark)
        return [self._entry(it) for it in sorted(firsts.values(), key=lambda it: it.legend_rank)]

    def place_of(self, handle: Handle) -> Point:
        at = handle.x, handle.y
        return Point(*at) if handle.in_pixels else self.canvas.pixel(*at)

    def handle_at(self, at: Point) -> Handle | None:
        em = self.canvas.look.em
        apart = {it: self.place_of(it).distance(at) for it in self.all(Handle)}
        near = (it for it, distance in apart.items() if distance < it.reach * em)
        return min(near, key=apart.__getitem__, default=None)

    def targets_at(self, at: Point) -> Iterator[Target]:
        """Yield what is at a pixel: a title, or else a handle, a dot and the zones from the top."""
        if title := self._title_at(at):
            yield title
            return
        if handle := self.handle_at(at):
            yield handle.target()
        if dot := self._dot_at(at):
            yield dot
        yield from filter(None, (zone.find(at) for zone in reversed(self.all(Zone))))

    def _title_at(self, at: Point) -> Target | None:
        canvas = self.canvas
        for axis, title in zip(canvas.axes or (), titles(canvas), strict=True):
            if axis.name and title and title.box.grown(TITLE_SLACK, TITLE_SLACK).holds(at):
                rename = Rename(axis.name, title.box)
                if canvas.look.controls:
                    return Target("Double-click to rename", Cursor.TEXT, double_click=rename)
                return Target(double_click=rename)
        return None

    def _dot_at(self, at: Point) -> Target | None:
        canvas, nearest = self.canvas, None
        reach = DOT_REACH_EMS * canvas.look.em
        for dots in self.all(Dots) if canvas.holds(at) else ():
            if dots.pick and len(apart := canvas.distances(dots.x, dots.y, at, dots.in_pixels)):
                radius = float(np.max(dots.size)) * canvas.look.em / 2
                least = float(apart.min())
                if least < max(reach, radius) and (nearest is None or least < nearest[0]):
                    nearest = least, dots.pick, int(apart.argmin())
        return nearest[1](nearest[2]) if nearest else None

    def _entry(self, mark: Mark) -> LegendEntry:
        """The sample is grey if each component has such a mark in its own colour."""
        muted, is_owned = self.canvas.look.theme.muted, mark.part.component is not None
        match mark:
            case Line(stroke=stroke):
                return LegendEntry(
                    mark.legend, stroke._replace(colour=muted) if is_owned else stroke
                )
            case Area(fill=str(fill)) | Bars(fill=fill):
                fill = faded(muted, max(opacity_of(fill), 0.3)) if is_owned else fill
                return LegendEntry(mark.legend, Stroke(fill, SWATCH))
            case Dots():
                signs = "□■" if mark.symbol is Symbol.SQUARE else "○●"
                return LegendEntry(f"{signs[mark.fill is not None]} {mark.legend}")
        return LegendEntry(mark.legend)
