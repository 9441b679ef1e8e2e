"""Words for a diagram that sets its own size of type, so as to fill its panel."""

from collections.abc import Hashable
from dataclasses import dataclass

from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import Colour
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import MIDDLE, NO_PART, Caption, Part


@dataclass(frozen=True)
class Lettering:
    """Makes captions in one size and weight. Sizes and places are in pixels."""

    canvas: Canvas
    size: float
    bold: bool = False

    def width(self, words: str) -> float:
        return self.canvas.text_width(words, self.size / self.canvas.look.em, self.bold)

    def __call__(
        self,
        words: str,
        x: float,
        y: float,
        colour: Colour,
        part: Part = NO_PART,
        align: int = MIDDLE,
        room: float = 0,
        line: Hashable = None,
        spoken: str | None = None,
    ) -> Caption:
        """The description leaves out words whose `spoken` form is empty."""
        at, ems, is_silent = Point(x, y), self.size / self.canvas.look.em, spoken == ""
        return Caption(
            words,
            at,
            colour,
            ems,
            self.bold,
            align,
            room,
            line,
            spoken or "",
            part=part,
            is_detail=is_silent,
        )
