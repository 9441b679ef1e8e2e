"""The histogram above the responsibilities, on one x axis."""

from PySide6.QtWidgets import QMenu

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.curve_handles import handles_for
from emstudio.explain.text.numbers import capitalised
from emstudio.explain.text.scale import Scale
from emstudio.ui.kinds.mixture.column_pointer import ColumnPointer
from emstudio.ui.kinds.mixture.histogram import draw_histogram, height_scale
from emstudio.ui.kinds.mixture.responsibilities import (
    SHARE_SCALE,
    draw_responsibilities,
    share_title,
)
from emstudio.ui.kinds.parts import THE_COLUMN, offer_renaming, offers_links
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import Button, label, row
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents


class ColumnPanel(Panel):
    """Shows a mixture in one column: the histogram above the responsibilities."""

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self.histogram = self.new_plot("Data and components")
        self.scatter = self.new_plot("Responsibilities")
        self.legend, self.sample_note = Legend(), Legend()
        self._title, self._subtitle = label(role="heading"), label("Responsibilities", "heading")
        self.fill_header(self._title, self.legend)
        self._inspector = Button(inspect, "link")
        self.column.addWidget(self.histogram, 60)
        self.column.addLayout(row(self._subtitle, self.sample_note, self._inspector))
        self.column.addWidget(self.scatter, 40)
        self.pointer = ColumnPointer(self.histogram, self.scatter, intents)
        for plot in (self.histogram, self.scatter):
            offer_renaming(plot, intents, bottom=THE_COLUMN)
        self._heights: tuple[Scale, Scale] | None = None

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = None

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        chart = ColumnChart.of(snapshot.chart)
        known = self._heights
        if known is None or known[0] is not chart.scale or chart.bars.max() > known[1].high:
            known = self._heights = chart.scale, height_scale(snapshot)
        heights = known[1]
        curves = chart.curves(scene.picture.theta)
        handles = handles_for(snapshot.scenario, chart, scene.picture.theta, curves)
        handles = handles if look.controls or not look.on_paper else []
        handles = [it for it in handles if not scene.emphasis.hides("handles", it.component)]
        self.pointer.scene, self.pointer.handles = scene, handles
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
            with self.scatter.drawing(), self.scatter.part("responsibilities"):
                draw_responsibilities(self.scatter, scene)

    def _arrange(self, scene: Scene, chart: ColumnChart, has_shares: bool) -> None:
        look, shown, n = scene.look, len(chart.dots), len(chart.sample)
        how = ", evenly by rank" if self.width() > look.px(38) else ""
        note = f"{shown:,} of {n:,} shown{how}" if shown < chart.rows_on_axis else ""
        by_label = "coloured by true label" if scene.truth else ""
        self.sample_note.show_entries(look, [(text, None) for text in (note, by_label) if text])
        self.sample_note.setMinimumHeight(look.px(1.2) if note or by_label else 0)
        is_brief = scene.is_staged or self.width() < look.px(34)
        self._title.setText("Data" if is_brief else "Data and components")
        is_cramped = self.height() < look.px(27)
        self._subtitle.setVisible(has_shares and (not is_cramped or look.controls))
        self._inspector.setVisible(has_shares and offers_links(scene))
        self.sample_note.setVisible(has_shares)
        self.scatter.setVisible(has_shares)
        self.histogram.without_x_labels = is_cramped and has_shares
        self.column.activate()


def _x_title(snapshot: Snapshot) -> str:
    chart, value = ColumnChart.of(snapshot.chart), capitalised(snapshot.scenario.words.value)
    if chart.is_proportions:
        return f"{value}, as a share of the trials"
    return value if chart.sample.trials is None else f"{value}, out of {chart.stretch:,.0f}"
