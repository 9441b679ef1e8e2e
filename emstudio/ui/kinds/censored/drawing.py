"""Bars that the E-step completes under the tails, and the arrows and spans themselves."""

import numpy as np

from emstudio.explain.core.chart import Chart
from emstudio.explain.core.snapshot import Pose, Snapshot
from emstudio.explain.kinds.censored.chart import CensoredChart
from emstudio.explain.kinds.censored.filling import fill_in, filled_decimals
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.models.censored.families import ends_of
from emstudio.models.parameters import Array, Parameters, Rows
from emstudio.ui.kinds.mixture.histogram import BESIDE, MOST_VALUES, bar_colour
from emstudio.ui.kinds.mixture.plane_drawing import draw_blended
from emstudio.ui.kinds.mixture.responsibilities import draw_by_label
from emstudio.ui.kinds.parts import blended
from emstudio.ui.kit.plot import Plot

SEEN_BAND = 0.24
"""The share of the height that the seen values have, under the lanes."""
TIP = 0.008
"""How far an arrow stops short of the edge, as a share of the axis."""


def height_scale(snapshot: Snapshot) -> Scale:
    """Room for the bars, and for the start's curve unless that dwarfs them."""
    chart = CensoredChart.of(snapshot.chart)
    start = chart.curves(snapshot.scenario.start).heights.sum(axis=0).max()
    return Scale(0, float(np.clip(1.15 * start, 1.25 * chart.tallest, 2 * chart.tallest)))


def filled_colour(look: Look, chart: CensoredChart, j: int, k: int, strength: float) -> str:
    """Darker than the seen bars, where those have colours too."""
    is_on_colour = k > 1 and chart.seen_bars.any()
    return bar_colour(look, j, strength * (1.8 if is_on_colour else 1))


def draw_bars(plot: Plot, chart: CensoredChart, pose: Pose | None) -> None:
    """The seen values, and on top of them the hidden ones as the E-step spreads them."""
    look, floor = plot.look, np.zeros_like(chart.bars)
    if pose is None or pose.colour == 0 or plot.emphasis.hides("responsibilities"):
        with plot.part("bars"):
            plot.bars(chart.edges, floor, chart.bars, bar_colour(look, 0, 0), False)
        return
    (seen, filled), colour, k = pose.bars, pose.colour, pose.bars.shape[1]
    filled = colour * filled + (1 - colour) * (chart.bars - chart.seen_bars) / k
    layers = [("bars", seen[j], bar_colour(look, j, colour if k > 1 else 0)) for j in range(k)]
    layers += [
        ("responsibilities", filled[j], filled_colour(look, chart, j, k, colour)) for j in range(k)
    ]
    for part, heights, fill in layers:
        with plot.part(part):
            plot.bars(chart.edges, floor, floor + heights, fill, False)
        floor = floor + heights


def draw_tail(plot: Plot, scene: Scene, row: int) -> None:
    """The part of each curve that lies over one span, and its balance point."""
    snapshot, look = scene.snapshot, scene.look
    scenario, chart = snapshot.scenario, CensoredChart.of(snapshot.chart)
    one, theta = chart.sample[row : row + 1], snapshot.before.parameters
    low, high = (float(end[0]) for end in ends_of(one))
    x = np.linspace(max(low, chart.scale.low), min(high, chart.scale.high), 120)
    expected = fill_in(scenario, one, theta).expected[:, 0].tolist()
    for j, heights in enumerate(chart.heights_at(x, theta)):
        across = chart.scale.share(np.concatenate([x[:1], x, x[-1:], x[:1]]))
        up = plot.y_scale.share(np.concatenate([[0], heights, [0, 0]])).clip(0, 2)
        with plot.part("curves", j):
            outline = plot.pen(look.theme.path, 1.4)
            fill = faded(look.colour(j) if scenario.k > 1 else look.theme.path, 0.22)
            plot.area([np.column_stack([across, up])], fill, outline)
        if scene.pose.colour == 1 and chart.scale.low <= expected[j] <= chart.scale.high:
            top = float(np.interp(expected[j], x, heights))
            with plot.part("gaps"):
                plot.line([expected[j]] * 2, [0, top], plot.pen(look.ink(j), 2.2))
                if scenario.k <= MOST_VALUES:
                    decimals = filled_decimals(scenario, expected[j], high - low)
                    words, at = numbers.fixed(expected[j], decimals), plot.pixel(expected[j], top)
                    plot.text(words, at, look.ink(j), ((1, -1), *BESIDE), bold=True)


def lane_scale(chart: CensoredChart) -> Scale:
    band = _band(chart)
    marks = [(band / 2, "seen")] if band else []
    marks += [((1 + band) / 2, "hidden")] if band < 1 else []
    return Scale(0, 1, marks=tuple(marks))


def dot_heights(chart: CensoredChart) -> Array:
    """Each hidden value has a lane. The seen ones share a band, where equal ones are stacked."""
    band, lanes = _band(chart), len(chart.lane_rows)
    _, first, tie, size = np.unique(chart.dot_x[lanes:], True, True, True)
    stacked = (np.arange(len(tie)) - first[tie] + 1) / (size[tie] + 1)
    spaced = (np.arange(lanes) + 0.8) / (lanes + 0.6)
    return np.concatenate([band + (1 - band) * spaced, band * (1.2 * stacked - 0.1)])


def drawn_ends(chart: CensoredChart) -> Array:
    """Of each lane's arrow or span, within the axis. Shape (2, lanes)."""
    ends = np.array(ends_of(chart.dots))[:, : len(chart.lane_rows)]
    return ends.clip(chart.scale.value(TIP), chart.scale.value(1 - TIP))


def draw_lanes(plot: Plot, scene: Scene) -> None:
    look, pose, chart = scene.look, scene.pose, CensoredChart.of(scene.snapshot.chart)
    lanes, y, theme = len(chart.lane_rows), dot_heights(chart), look.theme
    pitch = plot.box.height() * (1 - _band(chart)) / (lanes + 0.6) / look.em
    size, r = float(np.clip(0.85 * pitch, 0.36, 0.7)), pose.dots[:-1]
    x = pose.dots[-1].clip(chart.scale.value(TIP), chart.scale.value(1 - TIP))
    match = scene.truth.match if scene.truth and len(r) > 1 else None
    with plot.part("arrows"):
        _draw_spans(plot, chart, y[:lanes], size)
    with plot.part("bars"):
        seen_size = 0.6 if len(chart.seen_rows) <= 40 else 0.36
        if match:
            draw_by_label(plot, match, chart.seen_rows, x[lanes:], y[lanes:], seen_size)
        elif len(r) > 1 and len(chart.seen_rows):
            draw_blended(plot, x[lanes:], y[lanes:], r[:, lanes:], pose.colour, seen_size)
        else:
            plot.dots(x[lanes:], y[lanes:], seen_size, theme.muted)
    with plot.part("gaps"):
        if match:
            draw_by_label(plot, match, chart.lane_rows, x[:lanes], y[:lanes], size)
        elif pose.colour:
            _draw_filled(plot, chart, pose, y[:lanes], size)
    for at in np.flatnonzero(chart.dot_rows == scene.focus.row):
        plot.dots(x[at], y[at], size + 0.6, None, plot.pen(theme.path, 2.2))


def draw_censored_miniature(
    plot: Plot, look: Look, any_chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    """The bars and the curves, under a few of the arrows."""
    chart = CensoredChart.of(any_chart)
    top = 1.45 * chart.tallest
    plot.set_axes(look, chart.scale, Scale(0, top), "")
    with plot.drawing():
        draw_bars(plot, chart, scene.pose if scene else None)
        low, high = (ends[: len(chart.lane_rows)] for ends in ends_of(chart.dots))
        arrows = np.flatnonzero(np.isinf(high - low))
        arrows = arrows[:: -1 - len(arrows) // 4]
        _draw_spans(plot, chart, top * np.linspace(0.95, 0.74, len(arrows)), 0.5, arrows)
        if theta:
            curves = chart.curves(theta)
            for j, heights in enumerate(curves.heights):
                plot.line(curves.x, heights, plot.pen(look.colour(j), 2))
            if len(curves.heights) > 1:
                plot.line(curves.x, curves.heights.sum(axis=0), plot.pen(look.theme.text, 1))


def _band(chart: CensoredChart) -> float:
    return 0 if not len(chart.seen_rows) else SEEN_BAND if len(chart.lane_rows) else 1


def _draw_spans(
    plot: Plot, chart: CensoredChart, y: Array, size: float, lanes: Rows | slice = slice(None)
) -> None:
    """A stroke closes each known end, and an arrow's head leads out of an open one."""
    ends, colour = drawn_ends(chart)[:, lanes], plot.look.theme.muted
    true_ends = np.array(ends_of(chart.dots))[:, : len(chart.lane_rows)][:, lanes]
    low, high = true_ends.clip(chart.family.lowest)
    goes_on = low < chart.scale.low, high > chart.scale.high
    reach, pen = (
        size * plot.look.em / 2 * plot.y_scale.span / plot.box.height(),
        plot.pen(colour, 1.4),
    )
    plot.line(ends.T.ravel(), np.repeat(y, 2), pen, "pairs")
    for side, head in enumerate(("t3", "t2")):
        x, is_open = ends[side], goes_on[side]
        plot.dots(x[is_open], y[is_open], size, colour, symbol=head)
        strokes = (y[~is_open, None] + np.array([-reach, reach])).ravel()
        plot.line(np.repeat(x[~is_open], 2), strokes, pen, "pairs")


def _draw_filled(plot: Plot, chart: CensoredChart, pose: Pose, y: Array, size: float) -> None:
    """A square at each expected value. It is hollow if that lies beyond the axis."""
    look, x = plot.look, pose.dots[-1, : len(y)]
    colours = blended(look, look.theme.faint, pose.dots[:-1, : len(y)], pose.colour)
    for at, height, colour in zip(x.tolist(), y.tolist(), colours, strict=True):
        share = chart.scale.share(at)
        if 0 <= share <= 1:
            plot.dots(at, height, size, colour, symbol="s")
        else:
            edge = chart.scale.value(4 * TIP if share < 0 else 1 - 4 * TIP)
            plot.dots(edge, height, size, look.theme.card, plot.pen(colour, 1.4), "s")
