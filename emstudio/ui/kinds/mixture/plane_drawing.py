"""Points, ellipses and marginal histograms in two of the data's columns."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPen

from emstudio.explain.core.chart import Chart
from emstudio.explain.core.truth import Match
from emstudio.explain.kinds.mixture.ellipse_handles import SDS
from emstudio.explain.kinds.mixture.plane_chart import MARGIN, ROOM, PlaneChart
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.models.declaration import K
from emstudio.models.parameters import Array, Parameters, Rows
from emstudio.ui.kinds.mixture.histogram import bar_colour, name_for_plot
from emstudio.ui.kinds.mixture.label_marks import draw_labels
from emstudio.ui.kit.plot import DASHED, Colour, Plot

BAR_ROOM = 0.9 * MARGIN / (1 + MARGIN + 1.5 * ROOM)
"""The tallest marginal bar, as a share of the axis."""


def dot_size(count: int) -> float:
    return 0.7 if count <= 40 else 0.48 if count <= 600 else 0.32


def draw_marginals(plot: Plot, chart: PlaneChart, bars: Array, colour: float) -> None:
    for axis, (column, parts) in enumerate(zip(chart.columns, bars, strict=True)):
        other, tops = chart.scales[1 - axis], parts.cumsum(axis=0)
        layers = zip(tops, parts, strict=True) if colour else [(tops[-1], tops[-1])]
        for j, (top, part) in enumerate(layers):
            low, high = (other.low + BAR_ROOM * other.span * height for height in (top - part, top))
            fill = bar_colour(plot.look, j, colour)
            plot.bars(chart.edges(column), low, high, fill, apart=False, sideways=bool(axis))


def draw_blended(plot: Plot, x: Array, y: Array, r: Array, colour: float, ems: float) -> None:
    """Each dot in its components' colours, mixed by `r`, which has shape (K, dots)."""
    plot.shaded_dots(x, y, ems, *blends_of(plot.look, r, colour))


def blends_of(look: Look, r: Array, colour: float) -> tuple[list[str], Rows]:
    """The few shades that the dots have, and each dot's place among them."""
    own = (mix(look.theme.faint, look.colour(j), round(colour, 1)) for j in range(len(r)))
    blends = r.T @ np.array([[ink.red(), ink.green(), ink.blue()] for ink in map(QColor, own)])
    codes = (np.rint(blends / 8).clip(0, 31) * 8).astype(int) @ [1 << 16, 1 << 8, 1]
    shades, which = np.unique(codes, return_inverse=True)
    return [QColor(shade).name() for shade in shades.tolist()], which


def draw_ellipse(plot: Plot, chart: PlaneChart, theta: Parameters, j: int, pen: QPen) -> None:
    plot.curve(chart.ellipses(theta, SDS)[j], pen)


def draw_ellipses(
    plot: Plot, chart: PlaneChart, theta: Parameters, colours: list[Colour], width: float
) -> None:
    inner, outer, centres = (
        chart.ellipses(theta, 1),
        chart.ellipses(theta, SDS),
        chart.shown(theta)[0],
    )
    for j, colour in enumerate(colours):
        with plot.part("curves", j):
            plot.curve(inner[j], plot.pen(faded(colour, 0.6), width / 2.2))
            plot.curve(outer[j], plot.pen(colour, width))
            # Also where no handle marks it: in a figure, or when the mean is pinned.
            x, y = centres[j]
            plot.dots(x, y, 0.8, colour, plot.pen(plot.look.theme.text, 1.4))


def draw_true_ellipses(
    plot: Plot, chart: PlaneChart, truth: Parameters, match: Match | None
) -> None:
    for code in range(len(chart.shown(truth)[0])):
        ink = plot.look.ink(match.colour_of(code)) if match else plot.look.theme.text
        draw_ellipse(plot, chart, truth, code, plot.pen(ink, 1.8, DASHED))


def name_ellipses(plot: Plot, scene: Scene, chart: PlaneChart) -> None:
    """Each on its outer ellipse, on the side away from the others if there is room."""
    theta = scene.pose.theta
    centres = [plot.pixel(*mean) for mean in chart.shown(theta)[0]]
    middle = sum(centres, QPointF()) / len(centres)
    for j, outline in enumerate(chart.ellipses(theta, SDS)):
        rim = [plot.pixel(x, y) for x, y in outline.T[:-1:6].tolist()]
        away = centres[j] - middle + QPointF(0, -1)
        rim.sort(key=partial(QPointF.dotProduct, -away))
        across, down = (1 if way > 0 else -1 for way in (away.x(), away.y()))
        sides = [(0, down), (across, down), (across, 0), (-across, down), (0, -down)]
        name = name_for_plot(scene.snapshot.scenario, j)
        with plot.part("curves", j):
            plot.text(name, rim[0], scene.look.ink(j), sides, bold=True, or_at=rim[1:])


def draw_plane_miniature(
    plot: Plot, look: Look, any_chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    chart = PlaneChart.of(any_chart)
    plot.set_axes(look, chart.scales[0].padded(-0.1, 0), chart.scales[1].padded(-0.1, 0), "")
    with plot.drawing():
        whole = np.flatnonzero(~np.isnan(chart.points).any(axis=0))
        x, y = chart.points[:, whole]
        size = 0.25 if len(x) > 40 else 0.45
        if scene and scene.snapshot.scenario.declared.takes(K):
            r = scene.pose.dots[: scene.snapshot.scenario.k, whole]
            draw_blended(plot, x, y, r, scene.pose.colour, size)
        else:
            plot.dots(x, y, size, look.theme.faint)
        draw_labels(plot, chart.dots[whole], x, y, 0.25)
        if theta:
            for j in range(len(chart.shown(theta)[0])):
                draw_ellipse(plot, chart, theta, j, plot.pen(look.colour(j), 1.8))
