"""One Gaussian among rows with missing values, beside the two usual shortcuts."""

from collections.abc import Iterator

import numpy as np

from emstudio.explain.kinds.missing.story import SHORTCUTS, shortcuts_table
from emstudio.explain.kinds.mixture.ellipse_handles import SDS
from emstudio.explain.kinds.mixture.ellipse_pictures import EllipsePictures, marginal_bars
from emstudio.explain.kinds.mixture.gap_marks import GAPS, doubt_bars, on_the_way
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.kinds.mixture.plane_pictures import dot_size
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import Colour, faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.marks import (
    ABOVE,
    DASH_DOTTED,
    DASHED,
    RIGHT,
    Dots,
    Label,
    Line,
    Mark,
    Part,
    Stroke,
    Symbol,
)
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import DATA, pickable
from emstudio.models.missing.model import MissingValues
from emstudio.models.parameters import Array


class MissingPictures(EllipsePictures):
    """Draws each gap as a square in its column's colour, with a bar for the E-step's doubt."""

    title, overlay = "Data and its gaps", "shortcuts"

    def comparison(self, scene: Scene) -> str:
        return shortcuts_table(scene.snapshot)

    def colour(self, look: Look, component: int) -> Colour:
        return look.theme.accent

    def place_of(self, scene: Scene, chart: PlaneChart, row: int) -> Array:
        snapshot = scene.snapshot
        filled = story_of(snapshot.scenario).working(snapshot, slice(row, row + 1)).values
        seen = chart.sample.values[row : row + 1, chart.columns].T
        return on_the_way(chart, seen, filled[:, chart.columns].T, scene.pose.colour)[:, 0]

    def data_marks(self, canvas: Canvas, chart: PlaneChart, scene: Scene | None) -> Iterator[Mark]:
        size, grey = dot_size(len(chart.dots)), faded(canvas.look.theme.muted, 0.75)
        if scene:
            places = on_the_way(chart, chart.points, scene.pose.dots[:2], scene.pose.colour)
            yield from marginal_bars(canvas, chart, scene.pose.bars, 0)
            yield from _gaps(scene, chart, places, 1.15 * size)
            yield pickable(places[0], places[1], chart.dot_rows)
        x, y = chart.points[:, ~np.isnan(chart.points).any(axis=0)]
        yield Dots(x, y, size, grey, part=DATA, meaning="the whole rows")
        if scene and self.overlay in scene.overlays:
            yield from _shortcuts(scene, chart)


def _gaps(scene: Scene, chart: PlaneChart, places: Array, size: float) -> Iterator[Mark]:
    look, pose = scene.look, scene.pose
    for axis, missing in enumerate(np.isnan(chart.points)):
        if not missing.any():
            continue
        at, colour = places[:, missing], look.colour(axis)
        words = f"{scene.snapshot.scenario.value_names[chart.columns[axis]]} missing"
        sds = pose.colour * pose.dots[2 + axis, missing]
        yield doubt_bars(at, sds, axis, Stroke(faded(colour, 0.55), 1.4))
        meaning = f"{words}, filled in by the E-step" if pose.colour else ""
        yield Dots(
            at[0],
            at[1],
            size,
            colour,
            None,
            Symbol.SQUARE,
            part=GAPS,
            meaning=meaning,
            legend="filled in" if pose.colour else "",
            is_detail=True,
        )
        if pose.colour == 0:
            x, y = at[:, at[1 - axis].argmax()]
            yield Label(words, [(x, y)], look.ink(axis), [RIGHT, ABOVE], bold=True, part=GAPS)


def _shortcuts(scene: Scene, chart: PlaneChart) -> Iterator[Line]:
    fits = scene.snapshot.scenario.model_as(MissingValues).shortcuts
    for title, theta, j, dash in zip(SHORTCUTS, fits, (2, 3), (DASHED, DASH_DOTTED), strict=True):
        if theta:
            (x, y), stroke = chart.ellipses(theta, SDS)[0], Stroke(scene.look.colour(j), 2.2, dash)
            yield Line(x, y, stroke, part=Part("curves"), legend=title.lower(), meaning=title)
