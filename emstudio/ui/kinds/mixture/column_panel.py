"""The histogram above the responsibilities, on one x axis."""

from PySide6.QtWidgets import QMenu

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.ui.kinds.mixture.column_pointer import ColumnPointer
from emstudio.ui.kinds.mixture.curves_panel import CurvesOverDotsPanel
from emstudio.ui.kinds.mixture.histogram import draw_histogram, height_scale
from emstudio.ui.kinds.mixture.responsibilities import (
    SHARE_SCALE,
    draw_responsibilities,
    share_title,
    subject_of_shares,
)
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents


class ColumnPanel(CurvesOverDotsPanel[ColumnPointer]):
    """Shows a mixture in one column: the histogram above the responsibilities."""

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__("Data and components", "Responsibilities", ColumnPointer, intents, inspect)

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        chart = ColumnChart.of(snapshot.chart)
        known = self._heights
        if known is None or known[0] is not chart.scale or chart.bars.max() > known[1].high:
            known = self._heights = chart.scale, height_scale(snapshot)
        heights = known[1]
        curves = chart.curves(scene.pose.theta)
        handles = self._offer_handles(scene, chart, curves)
        has_shares = not scene.emphasis.hides("responsibilities")
        self._arrange(scene, chart, has_shares)
        gutter = 0.6 * max(4, *(len(text) for _, text in heights.ticks(12)))
        x_title, y_title = _x_title(snapshot), "Probability" if chart.is_counts else "Density"
        self.histogram.set_axes(
            look, chart.scale, heights, "" if has_shares else x_title, y_title, gutter
        )
        with self.histogram.drawing():
            self.legend.show_entries(look, draw_histogram(self.histogram, scene, curves, handles))
        if has_shares:
            self.scatter.set_axes(
                look, chart.scale, SHARE_SCALE, x_title, share_title(scene), gutter
            )
            if not self.scatter.shows(subject := subject_of_shares(scene)):
                with self.scatter.drawing(subject), self.scatter.part("responsibilities"):
                    draw_responsibilities(self.scatter, scene)

    def _arrange(self, scene: Scene, chart: ColumnChart, has_shares: bool) -> None:
        look, shown, n = scene.look, len(chart.dots), len(chart.sample)
        how = ", evenly by rank" if self.width() > look.px(38) else ""
        note = f"{shown:,} of {n:,} shown{how}" if shown < chart.rows_on_axis else ""
        by_label = "coloured by true label" if scene.truth else ""
        self._show_notes(look, [text for text in (note, by_label) if text])
        is_brief = scene.is_staged or self.width() < look.px(34)
        self._title.setText("Data" if is_brief else "Data and components")
        self._show_dots(scene, has_shares)


def _x_title(snapshot: Snapshot) -> str:
    chart, value = ColumnChart.of(snapshot.chart), capitalised(snapshot.scenario.words.value)
    if chart.is_proportions:
        return f"{value}, as a share of the trials"
    return value if chart.sample.trials is None else f"{value}, out of {chart.stretch:,.0f}"
