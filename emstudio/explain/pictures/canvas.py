"""The room that a picture is made for: its size, its look and its axes.

Places go to pixels here and not in a renderer, whose transforms lose their digits on data that is
tiny, or far from zero.
"""

from bisect import bisect_right
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from emstudio.explain.core.emphasis import NO_EMPHASIS, Emphasis
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.marks import TEXT_EMS
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array
from emstudio.scenarios.naming import Name

Measure = Callable[[str, int, bool], float]
"""Takes words, the size of their type in pixels and whether it is bold, and gives their width."""
SHRINKING_EMS = (TEXT_EMS, 0.85, 0.77)
"""A text that is too long shrinks this far before it is cut short."""
LINE_HEIGHT, ASCENT = 1.164, 0.928
"""These are the app's font's, as shares of the size of the type."""
FURTHEST = 3
"""A point is pulled in to this many plots beyond the edge, since dashing a long line stalls."""


class Axis(NamedTuple):
    """One axis of a plot."""

    scale: Scale
    title: str = ""
    name: Name | None = None
    """What a double-click on the title renames."""
    is_marked: bool = True
    """If not, the axis across has no numbers, and the axis up has neither ticks nor numbers."""


@dataclass(frozen=True)
class Canvas:
    """A plot's whole widget. Without axes it is a diagram, whose units are pixels."""

    look: Look
    outer_width: int
    outer_height: int
    measure: Measure
    emphasis: Emphasis = NO_EMPHASIS
    pointed_at: Hashable = None
    """The `key` of the target under the pointer."""
    axes: tuple[Axis, Axis] | None = None
    gutter: float = 0
    """The least width of the numbers on the left, in ems, for lining plots up."""

    def with_axes(self, across: Axis, up: Axis, gutter: float = 0) -> "Canvas":
        return replace(self, axes=(across, up), gutter=gutter)

    def with_small_axes(self, across: Scale, up: Scale) -> "Canvas":
        """Return the canvas of a miniature, which has no titles and no axis up."""
        return self.with_axes(Axis(across), Axis(up, is_marked=False))

    def hides(self, part: str, component: int | None = None) -> bool:
        return self.emphasis.hides(part, component)

    @cached_property
    def area(self) -> Box:
        """What the axes leave for the marks, within the widget."""
        if self.axes is None:
            return Box(0, 0, max(self.outer_width, 1), max(self.outer_height, 1))
        return _area_within(self)

    @property
    def width(self) -> float:
        return self.area.width

    @property
    def height(self) -> float:
        return self.area.height

    @cached_property
    def x(self) -> Scale:
        return self.axes[0].scale if self.axes else Scale(0, self.width)

    @cached_property
    def y(self) -> Scale:
        return self.axes[1].scale if self.axes else Scale(self.height, 0)

    def pixel(self, x: float, y: float) -> Point:
        """Return the pixel of a place, or the nearest one within the area."""
        across, up = self.x.share(float(x)), self.y.share(float(y))
        return Point(min(max(across, 0), 1) * self.width, min(max(1 - up, 0), 1) * self.height)

    def pixels(self, x: ArrayLike, y: ArrayLike, are_pixels: bool = False) -> Array:
        """Return the pixels of many places, with shape (2, places)."""
        across, up = np.array(x, float, ndmin=1), np.array(y, float, ndmin=1)
        if are_pixels or self.axes is None:
            return np.array([across, up])
        with np.errstate(over="ignore"):
            shares = np.array([self.x.share(across), 1 - self.y.share(up)])
        return shares.clip(-FURTHEST, 1 + FURTHEST) * [[self.width], [self.height]]

    def value_at(self, at: Point) -> tuple[float, float]:
        return self.x.value(at.x / self.width), self.y.value(1 - at.y / self.height)

    def holds(self, at: Point) -> bool:
        return 0 <= at.x <= self.width and 0 <= at.y <= self.height

    def distances(self, x: ArrayLike, y: ArrayLike, at: Point, are_pixels: bool = False) -> Array:
        """Return how many pixels each place is from `at`. A gap is infinitely far."""
        across, down = self.pixels(x, y, are_pixels)
        return np.nan_to_num(np.hypot(across - at.x, down - at.y), nan=np.inf)

    def text_width(self, words: str, ems: float = TEXT_EMS, bold: bool = False) -> float:
        return self.measure(words, self.look.px(ems), bold)

    def fitting_ems(self, words: str, room: float, bold: bool = False) -> float:
        fitting = (ems for ems in SHRINKING_EMS if self.text_width(words, ems, bold) < room)
        return next(fitting, SHRINKING_EMS[-1])

    def elided(
        self,
        words: str,
        room: float,
        ems: float = TEXT_EMS,
        bold: bool = False,
        in_middle: bool = False,
    ) -> str:
        """Return as much of the words as fits in `room` pixels, with … for the rest."""

        def keeping(letters: int) -> str:
            last = letters // 2 if in_middle else 0
            return f"{words[: letters - last]}…{words[len(words) - last :]}"

        def width_keeping(letters: int) -> float:
            return self.text_width(keeping(letters), ems, bold)

        if self.text_width(words, ems, bold) <= room:
            return words
        fitting = bisect_right(range(len(words)), room, key=width_keeping)
        return keeping(fitting - 1) if fitting else ""

    def ticks_up(self) -> list[tuple[float, str]]:
        is_marked = self.axes is not None and self.axes[1].is_marked
        return self.y.ticks(self.outer_height / self.look.px(3.2)) if is_marked else []


@lru_cache(maxsize=64)
def _area_within(canvas: Canvas) -> Box:
    assert canvas.axes
    (across, up), px = canvas.axes, canvas.look.px
    widest = max([px(canvas.gutter), *(canvas.text_width(text) for _, text in canvas.ticks_up())])
    left = round(widest + px(2.3 if up.scale.titled(up.title) else 0.9)) if up.is_marked else 4
    below = px(0.7 if not across.is_marked else 3.1 if across.title else 1.7)
    margin = px(0.45)
    wide, tall = canvas.outer_width - left - margin, canvas.outer_height - margin - below - px(0.2)
    return Box(left, margin, max(wide, 1), max(tall, 1))
