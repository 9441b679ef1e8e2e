"""The data as bars split by responsibility, under the components and their mixture."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPen

from emstudio.explain.core.chart import Chart
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.core.truth import Match
from emstudio.explain.kinds.mixture.column_chart import ColumnChart, Curves
from emstudio.explain.kinds.mixture.curve_handles import Handle
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array, Parameters
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import ABOVE, BELOW, DASH_DOTTED, DASHED, DOTTED, LEFT, RIGHT, Plot
from emstudio.ui.kit.theme import Look, faded, mix
from emstudio.ui.panels.panel import Scene

MOST_LONG_NAMES = 4
"""Beyond this, numbered components are labelled by their number alone."""


def height_scale(snapshot: Snapshot) -> Scale:
    """Room for the bars, and for the start's mixture unless that dwarfs them."""
    chart = ColumnChart.of(snapshot.chart)
    start = chart.curves(snapshot.scenario.start).heights.sum(axis=0).max()
    return Scale(0, float(np.clip(1.15 * start, 1.2 * chart.bars.max(), 2 * chart.bars.max())))


def draw_histogram(plot: Plot, scene: Scene, curves: Curves, handles: list[Handle]) -> list[Entry]:
    """Returns what the legend must explain."""
    snapshot, theme = scene.snapshot, scene.look.theme
    chart = ColumnChart.of(snapshot.chart)
    legend: list[Entry] = [("mixture", mixture := plot.pen(theme.text, 1.6))]
    _draw_bars(plot, scene)
    if "kernel" in scene.overlays and not chart.is_counts:
        legend.insert(0, ("kernel estimate", pen := plot.pen(theme.accent, 1.8, DASH_DOTTED)))
        plot.line(chart.kernel_estimate.x, chart.kernel_estimate.heights[0], pen)
    if snapshot.after_m_step:
        legend.insert(0, ("before this step", plot.pen(theme.muted, 1.5, DOTTED)))
        _draw_ghosts(plot, scene, chart.curves(snapshot.before.parameters))
    _draw_mixture(plot, chart, curves, mixture, 3)
    if scene.truth and scene.truth.match and snapshot.scenario.truth:
        legend.insert(0, ("truth", plot.pen(theme.muted, 1.8, DASHED)))
        _draw_truth(plot, scene, scene.truth.match)
    if scene.focus.row is not None:
        _draw_observation(plot, scene, scene.focus.row)
    for handle in reversed(handles):
        at = plot.pixel(handle.x, handle.y)
        size, symbol = (0.8, "d") if handle.sideways == "spread" else (0.95, "o")
        pen = plot.pen(scene.look.colour(handle.component), 2)
        plot.dots(*plot.value_at(at), size, theme.card, pen, symbol)
        plot.keep_clear(at, size)
    if chart.off_axis:
        beyond = snapshot.scenario.words.observation.counted(chart.off_axis)
        corner = QPointF(plot.box.width(), 0)
        plot.text(f"{beyond} beyond the axis", corner, theme.muted, [LEFT], whole=True)
    _name_components(plot, scene, curves)
    return legend


def draw_column_miniature(
    plot: Plot, look: Look, any_chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    chart = ColumnChart.of(any_chart)
    plot.set_axes(look, chart.scale, Scale(0, 1.25 * chart.bars.max()), "")
    with plot.drawing():
        if scene:
            _draw_bars(plot, scene)
        else:
            plot.bars(
                chart.edges,
                np.zeros_like(chart.bars),
                chart.bars,
                bar_colour(look, 0, 0),
                chart.is_counts,
            )
        if theta:
            _draw_mixture(plot, chart, chart.curves(theta), plot.pen(look.theme.text, 1), 2)


def _draw_mixture(
    plot: Plot, chart: ColumnChart, curves: Curves, mixture: QPen, width: float
) -> None:
    for j, heights in enumerate(curves.heights):
        colour = plot.look.colour(j)
        if chart.is_counts:
            x = _stem_x(chart, j, len(curves.heights))
            plot.line(np.repeat(x, 2), _from_zero(heights), plot.pen(colour, 0.8 * width), "pairs")
            roomy = plot.box.width() > plot.look.px(0.9) * len(x) * len(curves.heights)
            plot.dots(x, heights, 0.65 if roomy else 0.3, colour)
        else:
            plot.line(curves.x, heights, plot.pen(colour, width))
    total = curves.heights.sum(axis=0)
    if chart.is_counts:
        ends = chart.middles[:, None] + chart.bar_width * np.array([-0.42, 0.42])
        plot.line(ends.ravel(), np.repeat(total, 2), mixture, "pairs")
    else:
        plot.line(curves.x, total, mixture)


def bar_colour(look: Look, component: int, strength: float) -> QColor:
    """Grey at 0, and the component's usual tint at 1."""
    tint = mix(look.theme.card, look.colour(component), 0.36 * max(strength, 1))
    return mix(mix(look.theme.card, look.theme.faint, 0.55), tint, min(strength, 1))


def name_for_plot(scenario: Scenario, component: int) -> str:
    numbered = scenario.k > MOST_LONG_NAMES and not scenario.words.names
    return str(component + 1) if numbered else scenario.names[component]


def _draw_bars(plot: Plot, scene: Scene) -> None:
    look, picture, chart = scene.look, scene.picture, ColumnChart.of(scene.snapshot.chart)
    grey = bar_colour(look, 0, 0)
    if picture.colour == 0:
        plot.bars(chart.edges, np.zeros_like(chart.bars), chart.bars, grey, chart.is_counts)
        return
    tops = picture.bars.cumsum(axis=0)
    for j, top in enumerate(tops):
        fill = bar_colour(look, j, picture.colour)
        plot.bars(chart.edges, top - picture.bars[j], top, fill, chart.is_counts)


def _draw_ghosts(plot: Plot, scene: Scene, ghosts: Curves) -> None:
    chart = ColumnChart.of(scene.snapshot.chart)
    for j, heights in enumerate(ghosts.heights):
        pen = plot.pen(faded(scene.look.colour(j), 0.85), 1.5, DOTTED)
        if chart.is_counts:
            x = _stem_x(chart, j, len(ghosts.heights))
            ends = x[:, None] + chart.bar_width * np.array([-0.3, 0.3]) / len(ghosts.heights)
            plot.line(ends.ravel(), np.repeat(heights, 2), pen, "pairs")
        else:
            plot.line(ghosts.x, heights, pen)


def _draw_truth(plot: Plot, scene: Scene, match: Match) -> None:
    """Each true curve, and a line at its mean."""
    chart, truth = ColumnChart.of(scene.snapshot.chart), scene.snapshot.scenario.truth or {}
    curves, centres = chart.curves(truth), chart.centres_and_widths(truth)[0]
    for code in range(len(centres)):
        pen = plot.pen(scene.look.ink(match.colour_of(code)), 1.8, DASHED)
        top = plot.y_scale.high
        if not chart.is_counts:
            plot.line(curves.x, curves.heights[code], pen)
            top = np.interp(centres[code], curves.x, curves.heights[code])
        plot.line([centres[code]] * 2, [0, top], pen)


def _draw_observation(plot: Plot, scene: Scene, row: int) -> None:
    """A line through the observation, and on it the heights that Bayes' rule compares."""
    snapshot, theme = scene.snapshot, scene.look.theme
    x = (chart := ColumnChart.of(snapshot.chart)).x[row]
    plot.line([x, x], [0, plot.y_scale.high], plot.pen(theme.path, 1.4))
    if not chart.is_counts:
        for j, height in enumerate(chart.heights_at(np.array([x]), snapshot.before.parameters)):
            plot.dots(x, height, 0.7, scene.look.colour(j), plot.pen(theme.path, 1.4))


def _name_components(plot: Plot, scene: Scene, curves: Curves) -> None:
    chart, names = ColumnChart.of(scene.snapshot.chart), scene.snapshot.scenario.names
    centres, widths = chart.centres_and_widths(scene.picture.theta)
    for j, heights in enumerate(curves.heights):
        x = _stem_x(chart, j, len(names)) if chart.is_counts else curves.x
        peak, name = heights.argmax(), name_for_plot(scene.snapshot.scenario, j)
        at = plot.pixel(x[peak], heights[peak])
        if not chart.scale.low <= centres[j] <= chart.scale.high:
            name = f"← {name}" if centres[j] < chart.scale.low else f"{name} →"
            at = plot.pixel(centres[j], heights[peak])
        # Under a tall, broad curve there is room, and the mixture's peak stays in sight.
        broad = widths[j] / chart.scale.span * plot.box.width() > scene.look.px(0.35) * len(name)
        under = broad and not chart.is_counts and at.y() < 0.6 * plot.box.height()
        sides = (BELOW, ABOVE) if under else (ABOVE, BELOW)
        plot.text(name, at, scene.look.ink(j), [*sides, RIGHT, LEFT], bold=True)


def _stem_x(chart: ColumnChart, component: int, k: int) -> Array:
    """The components' masses stand side by side within each bar."""
    return chart.middles + chart.bar_width * min(0.7 / k, 0.25) * (component - (k - 1) / 2)


def _from_zero(heights: Array) -> Array:
    return np.column_stack([np.zeros_like(heights), heights]).ravel()
