"""The curves over the completed histogram, above each hidden value's arrow or span."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.censored.chart import CensoredChart
from emstudio.explain.kinds.censored.comparison import SHORTCUTS, shortcuts_table
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.explain.views.card import NO_FOCUS
from emstudio.models.censored.families import is_hidden
from emstudio.ui.kinds.censored import drawing
from emstudio.ui.kinds.missing.panel import TABLE_EMS
from emstudio.ui.kinds.mixture.column_pointer import REACH_EMS, ColumnPointer
from emstudio.ui.kinds.mixture.curves_panel import CurvesPanel
from emstudio.ui.kinds.mixture.histogram import OVER, draw_histogram
from emstudio.ui.kinds.parts import offers_links
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import DASH_DOTTED, DASHED, Plot
from emstudio.ui.kit.rich_text import SHRINKING, RichText
from emstudio.ui.kit.widgets import Button, row
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

OVERLAY = "shortcuts"


class LanePointer(ColumnPointer):
    """A hidden value can be pointed at anywhere along its arrow or span."""

    def _row_at(self, plot: Plot, at: QPointF) -> int | None:
        if self.scene is None or plot is self._histogram or not plot.holds(at):
            return None
        chart = CensoredChart.of(self.scene.snapshot.chart)
        along = np.clip(plot.value_at(at)[0], *drawing.drawn_ends(chart))
        x = np.concatenate([along, chart.dot_x[len(along) :]])
        distances = plot.distances(x, drawing.dot_heights(chart), at)
        is_near = distances.min(initial=np.inf) < plot.look.px(REACH_EMS)
        return int(chart.dot_rows[distances.argmin()]) if is_near else None


class CensoredPanel(CurvesPanel[LanePointer]):
    """Shows a fit to censored or binned values, and on request the two shortcuts beside it."""

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__("Data and curves", "Spans", LanePointer, intents)
        self.lanes, self.table = self.scatter, RichText("EM beside the shortcuts")
        self._links = [Button(actions.overlays[OVERLAY], "link"), Button(inspect, "link")]
        self.column.addWidget(self.histogram, 54)
        self.column.addWidget(self.lanes, 46)
        self.column.addWidget(self.table)
        self.column.addLayout(row(self.sample_note, *self._links))

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        chart, known = CensoredChart.of(snapshot.chart), self._heights
        if known is None or known[0] is not chart.scale or chart.tallest > known[1].high:
            known = self._heights = chart.scale, drawing.height_scale(snapshot)
        heights, title = known[1], capitalised(snapshot.scenario.words.value)
        has_lanes = self._arrange(scene, chart)
        gutter = 0.6 * max(6, *(len(text) for _, text in heights.ticks(12)))
        self.histogram.without_x_labels = has_lanes
        x_title = "" if has_lanes else title
        self.histogram.set_axes(look, chart.scale, heights, x_title, "Density", gutter)
        with self.histogram.drawing():
            self.legend.show_entries(look, self._draw_histogram(scene, chart))
        if has_lanes:
            self.lanes.set_axes(
                look, chart.scale, drawing.lane_scale(chart), title, "Values", gutter
            )
            with self.lanes.drawing():
                drawing.draw_lanes(self.lanes, scene)

    def _draw_histogram(self, scene: Scene, chart: CensoredChart) -> list[Entry]:
        plot, look, scenario = self.histogram, scene.look, scene.snapshot.scenario
        pose, at, legend = scene.pose, scene.focus.row, list[Entry]()
        curves = chart.curves(pose.theta)
        handles = self._offer_handles(scene, chart, curves)
        drawing.draw_bars(plot, chart, pose)
        is_filled = pose.colour and not scene.emphasis.hides("responsibilities")
        if is_filled and chart.n_hidden and chart.seen_bars.any():
            fill = drawing.filled_colour(look, chart, 0, scenario.k, 1)
            legend.append(("filled in", plot.pen(fill, 9)))
        if at is not None and is_hidden(chart.sample[at : at + 1])[0]:
            drawing.draw_tail(plot, scene, at)
            scene = replace(scene, focus=NO_FOCUS)
        if OVERLAY in scene.overlays:
            self._draw_shortcuts(scene, chart)
        # The rest is a mixture's picture without its bars. One curve is its own mixture.
        drawn = {"bars"} if scenario.k > 1 else {"bars", "mixture"}
        plot.emphasis = replace(scene.emphasis, hidden=scene.emphasis.hidden | drawn)
        rest = replace(scene, emphasis=plot.emphasis, pose=replace(pose, colour=0))
        return [*draw_histogram(plot, rest, curves, handles), *legend]

    def _draw_shortcuts(self, scene: Scene, chart: CensoredChart) -> None:
        plot, look, scenario = self.histogram, scene.look, scene.snapshot.scenario
        styles, fits = (DASHED, DASH_DOTTED), chart.shortcuts(scenario)
        for at, (title, fit, style) in enumerate(zip(SHORTCUTS, fits, styles, strict=True)):
            if fit.theta is None:
                continue
            curves, j = chart.curves(fit.theta), scenario.k + at
            heights = curves.heights.sum(axis=0)
            plot.line(curves.x, heights, plot.pen(look.colour(j), 2.2, style))
            clear = np.flatnonzero(
                (heights < 0.95 * plot.y_scale.high) & (heights > heights.max() / 4)
            )
            if len(clear):
                places = clear[np.linspace(0, len(clear) - 1, 9).astype(int)]
                places = places[np.argsort(-heights[places])]
                first, *others = map(plot.pixel, curves.x[places], heights[places])
                plot.text(title, first, look.ink(j), OVER, bold=True, or_at=others)

    def _arrange(self, scene: Scene, chart: CensoredChart) -> bool:
        """Returns whether the lanes are shown. A small panel gives their room to the table."""
        look, notes = scene.look, []
        is_brief = scene.is_staged or self.width() < look.px(34)
        self._title.setText("Data" if is_brief else "Data, seen and hidden")
        has_room = not look.in_hall or self.width() >= look.px(TABLE_EMS)
        self.table.setVisible(compares := OVERLAY in scene.overlays and has_room)
        if compares:
            self.table.setFixedHeight(min(look.px(5.9), self.height() // 4))
            self.table.show_markdown(look, shortcuts_table(scene.snapshot), sizes=SHRINKING)
        has_lanes = not scene.emphasis.hides("arrows")
        has_lanes &= not compares or self.height() >= look.px(34)
        self.lanes.setVisible(has_lanes)
        if has_lanes and len(chart.dots) < chart.rows_on_axis:
            notes.append(f"{len(chart.dots):,} of {len(chart.sample):,} rows shown")
        if has_lanes and scene.truth and scene.truth.match and scene.snapshot.scenario.k > 1:
            notes.append("coloured by true label")
        if has_lanes and chart.n_hidden and scene.pose.colour and offers_links(scene):
            notes.append("squares: expected values")
        self._show_notes(look, notes)
        for link in self._links:
            link.setVisible(offers_links(scene))
        self.column.activate()
        return has_lanes
