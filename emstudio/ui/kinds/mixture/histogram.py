"""The data as bars split by responsibility, under the components and their mixture."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPen

from emstudio.explain.core.chart import Chart
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.core.truth import Match
from emstudio.explain.kinds.mixture.column_chart import ColumnChart, Curves
from emstudio.explain.kinds.mixture.curve_handles import Handle
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array, Parameters, Rows
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.kinds.mixture.label_marks import draw_labels, label_entries
from emstudio.ui.kinds.parts import draw_handle, ghost_entries
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import (
    ABOVE,
    DASH_DOTTED,
    DASHED,
    DOTTED,
    LEFT,
    RIGHT,
    Plot,
)

MOST_LONG_NAMES = 4
"""Beyond this, numbered components are labelled by their number alone."""
MOST_VALUES = 3
"""With more components, the heights at an observation go without their numbers."""
OVER = (ABOVE, (1, -1), (-1, -1), RIGHT, LEFT)
BESIDE = (RIGHT, LEFT, (1, -1), (-1, -1), (1, 1), (-1, 1))


def height_scale(snapshot: Snapshot) -> Scale:
    """Room for the bars, and for the start's mixture unless that dwarfs them."""
    chart = ColumnChart.of(snapshot.chart)
    start = chart.curves(snapshot.scenario.start).heights.sum(axis=0).max()
    return Scale(0, float(np.clip(1.15 * start, 1.3 * chart.bars.max(), 2 * chart.bars.max())))


def draw_histogram(plot: Plot, scene: Scene, curves: Curves, handles: list[Handle]) -> list[Entry]:
    """Returns what the legend must explain."""
    snapshot, theme = scene.snapshot, scene.look.theme
    chart = ColumnChart.of(snapshot.chart)
    legend: list[Entry] = []
    with plot.part("bars"):
        _draw_bars(plot, scene)
    if "kernel" in scene.overlays and not chart.is_counts:
        legend.append(("kernel estimate", pen := plot.pen(theme.accent, 1.8, DASH_DOTTED)))
        plot.line(chart.kernel_estimate.x, chart.kernel_estimate.heights[0], pen)
    if snapshot.after_m_step:
        legend = ghost_entries(plot) + legend
        _draw_ghosts(plot, chart, chart.curves(snapshot.before.parameters))
    mixture = plot.pen(faded(theme.text, 0.55) if chart.is_counts else theme.text, 1.6)
    _draw_mixture(plot, chart, curves, mixture, 3)
    if not scene.emphasis.hides("mixture"):
        legend.append(("mixture", mixture))
    if scene.truth and scene.truth.match and snapshot.scenario.truth:
        legend.insert(0, ("truth", plot.pen(theme.muted, 1.8, DASHED)))
        _draw_truth(plot, scene, scene.truth.match)
    if not scene.emphasis.hides("bars"):
        legend += label_entries(chart.sample)
        _draw_labels(plot, chart, 0.55)
    if chart.off_axis:
        words = f"{snapshot.scenario.words.observation.counted(chart.off_axis)} beyond the axis"
        corner = QPointF(plot.box.width(), 0)
        plot.text(words, corner, theme.muted, [LEFT], whole=True, leader=False)
    _name_components(plot, scene, curves)
    if scene.focus.row is not None:
        _draw_observation(plot, scene, scene.focus.row)
    for handle in sorted(handles, key=lambda it: (it.component, it.sideways == "spread")):
        at, colour = plot.pixel(handle.x, handle.y), scene.look.colour(handle.component)
        draw_handle(plot, at, handle.component, colour, handle.sideways != "spread")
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
        _draw_labels(plot, chart, 0.25)


def _draw_labels(plot: Plot, chart: ColumnChart, ems: float) -> None:
    """Along the foot of the bars."""
    height = plot.y_scale.span * plot.look.px(0.8 * ems) / max(plot.box.height(), 1)
    draw_labels(plot, chart.dots, chart.dot_x, np.full(len(chart.dot_x), height), ems)


def _draw_mixture(
    plot: Plot, chart: ColumnChart, curves: Curves, mixture: QPen, width: float
) -> None:
    total = curves.heights.sum(axis=0)
    if chart.is_counts:  # under the masses, which it would cut in two where one has it all
        seen = _in_sight(plot, total)
        ends = chart.middles[seen, None] + chart.bar_width * np.array([-0.42, 0.42])
        with plot.part("mixture"):
            plot.line(ends.ravel(), np.repeat(total[seen], 2), mixture, "pairs")
    for j, heights in enumerate(curves.heights):
        with plot.part("curves", j):
            if chart.is_counts:
                _draw_masses(plot, curves.x, heights, plot.look.colour(j), width)
            else:
                plot.line(curves.x, heights, plot.pen(plot.look.colour(j), width))
    if not chart.is_counts:
        with plot.part("mixture"):
            plot.line(curves.x, total, mixture)


def _draw_masses(plot: Plot, x: Array, heights: Array, colour: str, width: float) -> None:
    """A dot over each count, on a thread that tells one component's dots from another's."""
    seen, pitch = _in_sight(plot, heights), plot.box.width() / len(x) / plot.look.em
    plot.line(x[seen], heights[seen], plot.pen(faded(colour, 0.5), 0.45 * width))
    plot.dots(x[seen], heights[seen], min(max(0.55 * pitch, 0.3), 0.22 * width), colour)


def _in_sight(plot: Plot, heights: Array) -> Rows:
    """Masses that would lie on the axis only clutter it."""
    return np.flatnonzero(heights / plot.y_scale.span * plot.box.height() > plot.look.em / 8)


def bar_colour(look: Look, component: int, strength: float) -> str:
    """Grey at 0, and the component's usual tint at 1."""
    tint = mix(look.theme.card, look.colour(component), 0.36 * max(strength, 1))
    return mix(mix(look.theme.card, look.theme.faint, 0.55), tint, min(strength, 1))


def name_for_plot(scenario: Scenario, component: int) -> str:
    numbered = scenario.k > MOST_LONG_NAMES and not scenario.words.names
    return str(component + 1) if numbered else scenario.names[component]


def _draw_bars(plot: Plot, scene: Scene) -> None:
    look, pose, chart = scene.look, scene.pose, ColumnChart.of(scene.snapshot.chart)
    grey = bar_colour(look, 0, 0)
    if pose.colour == 0:
        plot.bars(chart.edges, np.zeros_like(chart.bars), chart.bars, grey, chart.is_counts)
        return
    tops = pose.bars.cumsum(axis=0)
    for j, top in enumerate(tops):
        fill = bar_colour(look, j, pose.colour)
        plot.bars(chart.edges, top - pose.bars[j], top, fill, chart.is_counts)


def _draw_ghosts(plot: Plot, chart: ColumnChart, ghosts: Curves) -> None:
    for j, heights in enumerate(ghosts.heights):
        seen = _in_sight(plot, heights) if chart.is_counts else slice(None)
        pen = plot.pen(faded(plot.look.colour(j), 0.6 if chart.is_counts else 0.85), 1.5, DOTTED)
        with plot.part("before", j):
            plot.line(ghosts.x[seen], heights[seen], pen)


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
    with plot.backdrop():  # or it would sweep the names along as the pointer moves
        plot.line([x, x], [0, plot.y_scale.high], plot.pen(theme.path, 1.4))
    heights = chart.heights_of(row, snapshot.before.parameters).tolist()
    written = _comparable(heights)
    for j in np.argsort(heights).tolist():  # the lowest first, so that it gets the lowest place
        height, words = heights[j], written[j]
        with plot.part("curves", j):
            plot.dots(x, height, 0.8, scene.look.colour(j), plot.pen(theme.path, 1.4))
            if len(heights) <= MOST_VALUES:
                plot.text(words, plot.pixel(x, height), scene.look.ink(j), BESIDE, bold=True)


def _comparable(heights: list[float]) -> list[str]:
    """To the same decimal place, unless that would round one away."""
    decimals = 3 - numbers.magnitude(max(heights, default=0) or 1)
    return [
        numbers.fixed(height, decimals)
        if 0 <= decimals <= 7 and height * 10**decimals >= 10
        else numbers.significant(height, 2 if height < max(heights) else 4)
        for height in heights
    ]


def _name_components(plot: Plot, scene: Scene, curves: Curves) -> None:
    chart = ColumnChart.of(scene.snapshot.chart)
    centres, widths = chart.centres_and_widths(scene.pose.theta)
    for j, heights in enumerate(curves.heights):
        name = name_for_plot(scene.snapshot.scenario, j)
        # The centre moves smoothly, where the tallest mass goes from count to count.
        peak = centres[j] if chart.is_counts else curves.x[heights.argmax()]
        along = peak + widths[j] * np.array([0, -0.5, 0.5, -1, 1])
        at, *flanks = map(plot.pixel, along, np.interp(along, curves.x, heights))
        if not chart.scale.low <= centres[j] <= chart.scale.high:
            name = f"← {name}" if centres[j] < chart.scale.low else f"{name} →"
            at, flanks = plot.pixel(centres[j], heights.max()), []
        with plot.part("curves", j):
            plot.text(name, at, scene.look.ink(j), OVER, bold=True, or_at=flanks)
