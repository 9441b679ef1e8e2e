"""The factors' lines, the noise, and each row's drop onto the line."""

import numpy as np
from PySide6.QtGui import QPen

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.factor.chart import FactorChart
from emstudio.explain.kinds.mixture.ellipse_handles import SDS
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.models.parameters import Array, Parameters
from emstudio.ui.kinds.mixture.histogram import name_for_plot
from emstudio.ui.kit.plot import Plot

AROUND = [(0, -1), (0, 1), (-1, -1), (1, 1), (1, -1), (-1, 1), (1, 0), (-1, 0)]
STEPS = np.arange(-SDS, SDS + 1.0)
"""The scores that are marked on a line."""


def draw_lines(plot: Plot, chart: FactorChart, theta: Parameters, pen: QPen) -> None:
    """Each from a score of −2 to one of 2."""
    for factor in range(theta["loading"].shape[1]):
        plot.curve(_visible(chart, chart.along(theta, factor, STEPS[[0, -1]])), pen)


def draw_factors(plot: Plot, scene: Scene, chart: FactorChart) -> None:
    """One factor's line runs right across. Several fill the view, so their reach is outlined."""
    theta, scenario, accent = scene.pose.theta, scene.snapshot.scenario, scene.look.theme.accent
    faint = plot.pen(faded(accent, 0.5), 1.2)
    with plot.part("curves"):
        if scenario.k > 1:
            plot.curve(chart.reach(theta, SDS), faint)
        elif (speed := _speed(chart, theta)) > 0:
            plot.curve(_visible(chart, chart.along(theta, 0, np.array([-9, 9]) / speed)), faint)
        draw_lines(plot, chart, theta, plot.pen(accent, 2.8))
    for factor in range(scenario.k):
        marks = chart.along(theta, factor, STEPS)
        with plot.part("curves", factor):
            plot.dots(marks[0], marks[1], 0.55, accent, symbol="s")
            if scenario.k > 1:
                at, *others = (plot.pixel(*marks[:, end]) for end in (-1, 0))
                plot.text(
                    name_for_plot(scenario, factor), at, accent, AROUND, bold=True, or_at=others
                )
                continue
            for end in (end for end in (0, -1) if chart.holds(marks[:, end])):
                words = f"z = {STEPS[end]:.0f}".replace("-", "−")
                plot.text(words, plot.pixel(*marks[:, end]), accent, AROUND, bold=True)


def landings(scene: Scene, chart: FactorChart, points: Array, scores: Array) -> Array:
    """A row keeps its score while the line turns. In the first E-step it falls from its dot."""
    return points + scene.pose.colour * (chart.landings(scene.pose.theta, scores) - points)


def draw_drops(plot: Plot, points: Array, landed: Array, pen: QPen) -> None:
    """Both arrays have shape (2, dots)."""
    plot.curve(np.stack([points, landed], axis=2).reshape(2, -1), pen, "pairs")


def draw_factor_miniature(
    plot: Plot, look: Look, any_chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    chart = FactorChart.of(any_chart)
    plot.set_axes(look, *chart.scales, "")
    with plot.drawing():
        if scene and scene.pose.colour:
            points = chart.points[:, chart.dropped]
            landed = landings(scene, chart, points, scene.pose.dots)
            draw_drops(plot, points, landed, plot.pen(faded(look.colour(2), 0.3), 0.7))
        plot.dots(chart.points[0], chart.points[1], 0.25, look.theme.faint)
        if theta:
            draw_lines(plot, chart, theta, plot.pen(look.theme.accent, 1.8))


def _speed(chart: FactorChart, theta: Parameters) -> float:
    """How much of the plot the first factor's line crosses for each unit of the score."""
    spans = [scale.span for scale in chart.scales]
    return float(abs(theta["loading"][list(chart.columns), 0] / spans).max())


def _visible(chart: FactorChart, ends: Array) -> Array:
    """Cut to the plot and a margin. The plot would pull far ends in, and so bend the line."""
    shares = np.array([scale.share(end) for scale, end in zip(chart.scales, ends, strict=True)])
    with np.errstate(divide="ignore", invalid="ignore"):
        cuts = np.sort((np.array([-1, 2]) - shares[:, :1]) / np.diff(shares), axis=1)
    first, last = np.nanmax([0, *cuts[:, 0]]), np.nanmin([1, *cuts[:, 1]])
    return ends[:, :1] + np.diff(ends) * ([first, last] if first < last else [])
