"""What the pictures of every kind of model share.

A kind says once how its parameters are drawn. The fit before the step, the truth and the
miniature are those same marks again, for other parameters or in another dress.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Generic, TypeVar, cast

import numpy as np

from emstudio.explain.core.chart import Chart
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import Colour, faded
from emstudio.explain.pictures.marks import (
    DASHED,
    DOTTED,
    FOCUS,
    NO_PART,
    Area,
    Bars,
    Dots,
    Handle,
    Image,
    Line,
    Mark,
    Part,
    Stroke,
    Symbol,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.targets import Target
from emstudio.models.parameters import Parameters

ChartOfKind = TypeVar("ChartOfKind", bound=Chart)
MarksOf = Callable[[Parameters], Iterable[Mark]]
BEFORE = "before this step"
THINNER, SMALLER, SMALLEST_EMS = 0.7, 0.55, 0.25
"""What a miniature does to the width of a line and to the size of a dot, and the least size."""


class ChartPictures(ABC, Generic[ChartOfKind]):
    """Makes the pictures of one kind of chart. It may remember axes, so each panel has one."""

    overlay = ""
    """The name of the overlay that its panel has a button for, if there is one."""
    has_miniature_of_shares = False
    """It has a second small picture, if the first does not show the E-step well enough."""

    @abstractmethod
    def data_marks(self, canvas: Canvas, chart: ChartOfKind, scene: Scene | None) -> Iterable[Mark]:
        """Return the data as the scene shares it out, or all grey without a scene."""

    @abstractmethod
    def model_marks(self, canvas: Canvas, chart: ChartOfKind, theta: Parameters) -> Iterable[Mark]:
        """Return the model at these parameters."""

    @abstractmethod
    def small_axes(self, canvas: Canvas, chart: ChartOfKind) -> Canvas:
        """Return the canvas with the axes of a miniature."""

    def comparison(self, scene: Scene) -> str:
        """Return a table in Markdown that goes with the overlay, if there is one."""
        return ""

    def chart_in(self, scene: Scene) -> ChartOfKind:
        return cast(ChartOfKind, scene.snapshot.chart)

    def miniature(
        self,
        canvas: Canvas,
        chart: ChartOfKind,
        theta: Parameters | None,
        scene: Scene | None = None,
    ) -> Picture:
        """Return the data and the model without their words and details."""
        canvas = self.small_axes(canvas, chart)
        marks = [*self.data_marks(canvas, chart, scene)]
        if theta:
            marks += self.model_marks(canvas, chart, theta)
        return Picture(canvas, shrunk(marks))

    def miniature_of_shares(self, canvas: Canvas, scene: Scene) -> Picture:
        return Picture(canvas)


def before_marks(scene: Scene, marks_of: MarksOf) -> Iterator[Mark]:
    """Yield the model's lines as they were, dotted, if an M-step has just moved them."""
    if scene.snapshot.after_m_step and not scene.emphasis.hides("before"):
        for line in _outlines(marks_of(scene.snapshot.before.parameters)):
            yield replace(
                line,
                stroke=Stroke(faded(line.stroke.colour, 0.85), 1.5, DOTTED),
                part=Part("before", line.part.component),
                meaning=line.meaning and f"{line.meaning} {BEFORE}",
                legend=BEFORE,
                legend_rank=-1,
            )


def truth_marks(scene: Scene, marks: Iterable[Mark], words: str = "truth") -> Iterator[Mark]:
    """Yield the true model's lines, dashed, each in the colour of the component that matches it."""
    look, match = scene.look, scene.truth.match if scene.truth else None
    for line in _outlines(marks):
        code = line.part.component
        j = match.colour_of(code) if match and code is not None else None
        yield replace(
            line,
            stroke=Stroke(look.theme.text if j is None else look.ink(j), 1.8, DASHED),
            part=NO_PART._replace(component=j),
            meaning=line.meaning and f"true {line.meaning}",
            legend=words,
            legend_rank=-2,
        )


def model_handle(
    x: float, y: float, target: Target, colour: Colour, component: int, is_centre: bool
) -> Handle:
    """Return a ring, which moves its component, or a diamond, which stretches it."""
    size, symbol = (0.95, Symbol.CIRCLE) if is_centre else (0.8, Symbol.DIAMOND)
    part = Part("handles", component)
    return Handle(x, y, lambda: target, Stroke(colour, 2), size, symbol, part=part)


def shrunk(marks: Iterable[Mark]) -> Iterator[Mark]:
    for mark in marks:
        if mark.is_detail:
            continue
        match mark:
            case Line(stroke=stroke):
                yield replace(mark, stroke=stroke._replace(width=THINNER * stroke.width))
            case Dots() if mark.part != FOCUS:
                size = np.maximum(SMALLER * mark.size, SMALLEST_EMS)
                yield replace(mark, size=size, pick=None)
            case Area() | Bars() | Image():
                yield mark


def _outlines(marks: Iterable[Mark]) -> Iterator[Line]:
    return (mark for mark in marks if isinstance(mark, Line) and not mark.is_detail)
