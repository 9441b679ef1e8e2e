"""Curves over a histogram that the E-step completes, above the hidden values' arrows and spans."""

from collections.abc import Iterator

import numpy as np

from emstudio.explain.kinds.censored import lanes
from emstudio.explain.kinds.censored.chart import CensoredChart
from emstudio.explain.kinds.censored.comparison import SHORTCUTS, shortcuts_table
from emstudio.explain.kinds.censored.filling import fill_in, filled_decimals
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.column_pictures import ColumnPictures
from emstudio.explain.kinds.mixture.histogram import BESIDE, MOST_VALUES, OVER
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.fit import shrunk
from emstudio.explain.pictures.marks import (
    DASH_DOTTED,
    DASHED,
    FOCUS,
    Area,
    Label,
    Line,
    Mark,
    Part,
    Stroke,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import BY_LABEL, SHARES, bar_colour, histogram_bars
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.models.censored.families import ends_of, is_hidden
from emstudio.models.parameters import Parameters


class CensoredPictures(ColumnPictures):
    """Draws a fit to censored or binned values, and on request the two shortcuts beside it."""

    title, lower_title, lower_part = "Data, seen and hidden", "Spans", "arrows"
    upper_percent, is_one_figure, overlay = 54, True, "shortcuts"
    has_miniature_of_shares = False

    def comparison(self, scene: Scene) -> str:
        return shortcuts_table(scene.snapshot)

    def tallest(self, chart: ColumnChart) -> float:
        return CensoredChart.of(chart).tallest

    def has_mixture(self, k: int) -> bool:
        return k > 1

    def lower_axis(self, scene: Scene) -> Axis:
        return Axis(lanes.lane_scale(CensoredChart.of(scene.snapshot.chart)), "Values")

    def lower_marks(self, canvas: Canvas, scene: Scene) -> Iterator[Mark]:
        return lanes.lane_marks(canvas, CensoredChart.of(scene.snapshot.chart), scene)

    def notes(self, scene: Scene, is_wide: bool) -> list[str]:
        chart, notes = CensoredChart.of(scene.snapshot.chart), []
        if len(chart.dots) < chart.rows_on_axis:
            notes.append(f"{len(chart.dots):,} of {len(chart.sample):,} rows shown")
        if scene.match and scene.snapshot.scenario.k > 1:
            notes.append(BY_LABEL)
        if chart.n_hidden and scene.pose.colour and scene.has_controls:
            notes.append("squares: expected values")
        return notes

    def data_marks(self, canvas: Canvas, chart: ColumnChart, scene: Scene | None) -> Iterator[Mark]:
        """Yield the seen values, and on top of them the hidden ones as the E-step spreads them."""
        chart, look, floor = CensoredChart.of(chart), canvas.look, np.zeros_like(chart.bars)
        if scene is None or scene.pose.colour == 0 or canvas.hides("responsibilities"):
            grey = bar_colour(look, 0, 0)
            yield histogram_bars(canvas, chart.edges, floor, chart.bars, grey, meaning="the bars")
            return
        (seen, filled), colour, k = scene.pose.bars, scene.pose.colour, scene.pose.bars.shape[1]
        filled = colour * filled + (1 - colour) * (chart.bars - chart.seen_bars) / k
        has_seen, names = chart.seen_bars.any(), scene.snapshot.scenario.names
        for j, heights in enumerate(seen):
            fill, meaning = bar_colour(look, j, colour * (k > 1)), f"{names[j]}, seen bars"
            yield histogram_bars(canvas, chart.edges, floor, floor + heights, fill, meaning=meaning)
            floor = floor + heights
        for j, heights in enumerate(filled):
            # They are darker than the seen bars, where those have colours too.
            fill = bar_colour(look, j, colour * (1.8 if k > 1 and has_seen else 1))
            bars = histogram_bars(canvas, chart.edges, floor, floor + heights, fill, part=SHARES)
            bars.meaning = f"{names[j]}, bars filled in by the E-step"
            bars.legend = "filled in" if chart.n_hidden and has_seen else ""
            floor = floor + heights
            yield bars

    def focus_marks(self, canvas: Canvas, scene: Scene, row: int) -> Iterator[Mark]:
        chart = CensoredChart.of(scene.snapshot.chart)
        if is_hidden(chart.sample[row : row + 1])[0]:
            return _tails(scene, chart, row)
        return super().focus_marks(canvas, scene, row)

    def rival_marks(self, canvas: Canvas, scene: Scene) -> Iterator[Mark]:
        if self.overlay not in scene.overlays:
            return
        chart, scenario = CensoredChart.of(scene.snapshot.chart), scene.snapshot.scenario
        fits = zip(SHORTCUTS, chart.shortcuts(scenario), (DASHED, DASH_DOTTED), strict=True)
        for j, (title, fit, dash) in enumerate(fits, scenario.k):
            if fit.theta is None:
                continue
            curves = chart.curves(fit.theta)
            heights = curves.heights.sum(axis=0)
            stroke = Stroke(scene.look.colour(j), 2.2, dash)
            yield Line(curves.x, heights, stroke, part=Part("curves"), meaning=title)
            clear = np.flatnonzero((heights < 0.95 * canvas.y.high) & (heights > heights.max() / 4))
            if len(clear):
                spread = clear[np.linspace(0, len(clear) - 1, 9).astype(int)]
                places = [
                    (curves.x[at], heights[at]) for at in spread[np.argsort(-heights[spread])]
                ]
                yield Label(title, places, scene.look.ink(j), OVER, bold=True)

    def miniature(
        self,
        canvas: Canvas,
        chart: ColumnChart,
        theta: Parameters | None,
        scene: Scene | None = None,
    ) -> Picture:
        """Return the bars and the curves, under a few of the arrows."""
        small, chart = super().miniature(canvas, chart, theta, scene), CensoredChart.of(chart)
        low, high = (ends[: len(chart.lane_rows)] for ends in ends_of(chart.dots))
        arrows = np.flatnonzero(np.isinf(high - low))
        arrows = arrows[:: -1 - len(arrows) // 4]
        heights = small.canvas.y.high * np.linspace(0.95, 0.74, len(arrows))
        spans = lanes.span_marks(small.canvas, chart, heights, 0.8, arrows)
        return Picture(small.canvas, [*small.marks, *shrunk(spans)])

    def small_axes(self, canvas: Canvas, chart: ColumnChart) -> Canvas:
        return canvas.with_small_axes(chart.scale, Scale(0, 1.45 * self.tallest(chart)))


def _tails(scene: Scene, chart: CensoredChart, row: int) -> Iterator[Mark]:
    """Yield the part of each curve that lies over one row's span, and its balance point."""
    look, scenario = scene.look, scene.snapshot.scenario
    one, theta = chart.sample[row : row + 1], scene.snapshot.before.parameters
    low, high = (float(end[0]) for end in ends_of(one))
    x = np.linspace(max(low, chart.scale.low), min(high, chart.scale.high), 120)
    expected = fill_in(scenario, one, theta).expected[:, 0].tolist()
    for j, heights in enumerate(chart.heights_at(x, theta)):
        ring = np.array([[x[0], *x, x[-1], x[0]], [0, *heights, 0, 0]])
        fill = faded(look.colour(j) if scenario.k > 1 else look.theme.path, 0.22)
        yield Area([ring], fill, Stroke(look.theme.path, 1.4), part=Part("curves", j, FOCUS))
        if scene.pose.colour == 1 and chart.scale.low <= (mean := expected[j]) <= chart.scale.high:
            top, ink, part = float(np.interp(mean, x, heights)), look.ink(j), Part("gaps", j, FOCUS)
            meaning = "expected value of the one that is inspected"
            yield Line([mean] * 2, [0, top], Stroke(ink, 2.2), part=part, meaning=meaning)
            if scenario.k <= MOST_VALUES:
                words = numbers.fixed(mean, filled_decimals(scenario, mean, high - low))
                yield Label(words, [(mean, top)], ink, ((1, -1), *BESIDE), bold=True, part=part)
