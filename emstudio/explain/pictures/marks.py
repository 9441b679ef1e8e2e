"""The marks that every picture is made of. Their places are in the units of its axes.

A diagram has no axes, and its units are pixels from the top left.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import NamedTuple

from numpy.typing import ArrayLike

from emstudio.explain.core.emphasis import Emphasis
from emstudio.explain.pictures.colours import Colour
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.targets import Target
from emstudio.models.parameters import Array, Rows

TEXT_EMS = 0.93
Dash = tuple[int, ...]
"""Lengths of ink and of space in turn, in widths of the line."""
SOLID: Dash = ()
DASHED, DOTTED, DASH_DOTTED = (4, 2), (1, 2), (4, 2, 1, 2)
Side = tuple[int, int]
"""A step across and a step down, from a place to its label."""
ABOVE, BELOW, RIGHT, LEFT, CENTRED = (0, -1), (0, 1), (1, 0), (-1, 0), (0, 0)
STARTS, MIDDLE, ENDS = -1, 0, 1
"""How a caption stands to its place."""


class Symbol(Enum):
    """The shape of a dot."""

    CIRCLE = auto()
    UP = auto()
    DIAMOND = auto()
    DOWN = auto()
    PENTAGON = auto()
    HEXAGON = auto()
    STAR = auto()
    PLUS = auto()
    CROSS = auto()
    SQUARE = auto()
    LEFTWARD = auto()
    RIGHTWARD = auto()


class Stroke(NamedTuple):
    """How a line is drawn. Its width is in pixels where text is 14 high, and grows with text."""

    colour: Colour
    width: float
    dash: Dash = SOLID


class Shades(NamedTuple):
    """A few colours, and each dot's place among them."""

    colours: Sequence[Colour]
    which: Rows


class Part(NamedTuple):
    """The name by which a lesson lights a mark or leaves it out."""

    name: str
    component: int | None = None
    within: "Part | None" = None

    def is_hidden(self, emphasis: Emphasis) -> bool:
        is_named = emphasis.hides(self.name, self.component)
        return is_named or (self.within is not None and self.within.is_hidden(emphasis))

    def is_lit(self, emphasis: Emphasis) -> bool:
        is_named = emphasis.lights(self.name, self.component)
        return is_named or (self.within is not None and self.within.is_lit(emphasis))


NO_PART = Part("")
FOCUS = Part("focus")
"""It marks what the user is pointing at. Neither it nor a part within it is ever dimmed."""


@dataclass(eq=False, slots=True)
class Mark:
    """What all marks have. Later marks lie on top, and labels on top of all."""

    _: KW_ONLY
    part: Part = NO_PART
    meaning: str = ""
    """What it is, for the description. A mark without one is not described."""
    legend: str = ""
    """Its words in the legend."""
    legend_rank: int = 0
    """A lower one stands further left, where it can come and go without moving the others."""
    is_backdrop: bool = False
    """It is a guide or a ground and not data, so labels may lie on it."""
    is_detail: bool = False
    """It is left out of a miniature, of "before" and of the truth, and its words are not read."""
    in_pixels: bool = False


@dataclass(eq=False, slots=True)
class Line(Mark):
    """A line through points."""

    x: ArrayLike
    y: ArrayLike
    stroke: Stroke
    in_pairs: bool = False
    """The first point is joined to the second alone, the third to the fourth, and so on."""


@dataclass(eq=False, slots=True)
class Area(Mark):
    """A filled shape. Each ring has shape (2, points), and one inside another is a hole."""

    rings: Sequence[Array]
    fill: Colour | None
    stroke: Stroke | None = None


@dataclass(eq=False, slots=True)
class Bars(Mark):
    """Upright rectangles in one colour."""

    left: ArrayLike
    bottom: ArrayLike
    right: ArrayLike
    top: ArrayLike
    fill: Colour


@dataclass(eq=False, slots=True)
class Dots(Mark):
    """Dots of one shape. Their size is in ems, for all of them or for each."""

    x: ArrayLike
    y: ArrayLike
    size: float | Array
    fill: Colour | Shades | None
    stroke: Stroke | None = None
    symbol: Symbol = Symbol.CIRCLE
    pick: Callable[[int], Target] | None = None
    """Takes the number of the dot that the pointer is on."""


@dataclass(eq=False, slots=True)
class Plate(Mark):
    """A box in pixels, whose corners may be round. Labels may lie on it."""

    box: Box
    fill: Colour | None
    stroke: Stroke | None = None
    radius: float = 0


@dataclass(eq=False, slots=True)
class Image(Mark):
    """A square of shades from 0 for blank to 1 for full ink, with NaN for a gap, in a box."""

    box: Box
    shades: Array
    ink: Colour


@dataclass(eq=False, slots=True)
class Caption(Mark):
    """Words that stand exactly at a pixel, with nothing behind them. Their size is in ems."""

    words: str
    at: Point
    colour: Colour
    size: float = TEXT_EMS
    bold: bool = False
    align: int = MIDDLE
    room: float = 0
    """Words that are wider than this many pixels, if it is given, lose their middle."""
    line: Hashable = None
    """The description reads those of one line of a table together."""
    spoken: str = ""
    """The description has this in place of words whose sense depends on where they stand."""


@dataclass(eq=False, slots=True)
class Label(Mark):
    """Words beside one of some places, clear of all data and text. Both lists are best first.

    A label that finds no side free goes to the nearest free place. One that is to be CENTRED may
    lie on a bar.
    """

    words: str
    places: Sequence[tuple[float, float]]
    colour: Colour
    sides: Sequence[Side] = (ABOVE, BELOW, RIGHT, LEFT)
    bold: bool = False
    is_whole: bool = False
    """It is not cut short unless the plot is too narrow for it."""
    is_optional: bool = False
    """It is left out if no side is free."""
    has_leader: bool = True
    """A line leads to its place if it has had to go far."""


@dataclass(eq=False, slots=True)
class Handle(Mark):
    """A place where Tab stops, and that can be dragged or clicked. It is drawn if it has a rim."""

    x: float
    y: float
    target: Callable[[], Target]
    rim: Stroke | None = None
    size: float = 0.95
    symbol: Symbol = Symbol.CIRCLE
    reach: float = 0.9
    """In ems. The pointer finds it from this far away."""


@dataclass(eq=False, slots=True)
class Zone(Mark):
    """An unseen mark that says what is at a pixel, where no handle or dot is."""

    find: Callable[[Point], Target | None]


@dataclass(eq=False, slots=True)
class Note(Mark):
    """A mark that is not drawn, and only has words for the legend or the description."""


def disc(at: Point, size: float, fill: Colour | None, rim: Stroke | None, part: Part) -> Plate:
    """Return a circle that is `size` pixels across."""
    return Plate(Box.around(at, size, size), fill, rim, size / 2, part=part)
