"""A mixture of regression lines, against one of its predictors."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.regression.chart import SDS, RegressionChart
from emstudio.explain.kinds.regression.handles import line_handles
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.models.parameters import Array
from emstudio.scenarios.naming import Name, Named
from emstudio.ui.kinds.mixture.plane_drawing import dot_size
from emstudio.ui.kinds.mixture.plane_panel import GUTTER
from emstudio.ui.kinds.mixture.plane_pointer import PlanePointer
from emstudio.ui.kinds.mixture.responsibilities import draw_by_label
from emstudio.ui.kinds.parts import draw_handle, ghost_entries, offer_renaming, offers_links
from emstudio.ui.kinds.regression import drawing
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import DASHED, DOTTED
from emstudio.ui.kit.widgets import DROPS_DOWN, Button, label, menu_text, row, shortened
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

COPIES = (
    "Each line has its own copy of every point, as strong as its share, with the other predictors "
    "moved to their means along that line’s slopes."
)


class LinePointer(PlanePointer):
    """The mouse among the lines. A new component is a line through the place that is pointed at."""

    def centre_at(self, scene: Scene, at: QPointF) -> Array:
        return RegressionChart.of(scene.snapshot.chart).line_through(super().centre_at(scene, at))


class RegressionPanel(Panel):
    """Shows the rows as dots, and each component as a line in its band."""

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self._intents = intents
        self.plot, self.legend, self.note = self.new_plot("Data and lines"), Legend(), Legend()
        self.pointer = LinePointer(self.plot, intents)
        self._axis_titles = offer_renaming(self.plot, intents, left=Name(Named.COLUMN, 0))
        self.chooser = Button(QMenu("Across", self), "link")
        self.chooser.menu().aboutToShow.connect(self._list_predictors)
        self._brush, self._inspect = Button(actions.paint, "link"), Button(inspect, "link")
        self._title, self._copies = label(role="heading"), label(COPIES, role="muted", wrap=True)
        self.fill_header(self._title, self.legend)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self._copies)
        self.column.addLayout(row(self.chooser, self.note, self._brush, self._inspect))

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = self.pointer.chart = None

    def draw(self, scene: Scene) -> None:
        snapshot, look, plot, pointer = scene.snapshot, scene.look, self.plot, self.pointer
        scenario, theta = snapshot.scenario, scene.pose.theta
        chart = RegressionChart.of(snapshot.chart)
        is_still = scene.is_painting or not look.has_handles
        handles = [] if is_still else line_handles(scenario, chart, theta)
        handles = [each for each in handles if not scene.emphasis.hides("handles", each.component)]
        pointer.scene, pointer.chart, pointer.handles = scene, chart, handles
        match = scene.truth.match if scene.truth else None
        pointer.points = drawing.main_copies(chart, scene.pose, match)
        self._show_controls(scene, chart)
        self._set_axes(scene, chart)
        with plot.drawing():
            for j in range(scenario.k):
                with plot.part("curves", j):
                    drawing.draw_band(plot, chart, theta, j)
            legend = self._draw_lines(scene, chart)
            with plot.part("bars"):  # over the lines, which would hide the rows that fit best
                self._draw_dots(scene, chart)
            if scene.focus.row is not None:
                drawing.draw_residuals(plot, chart, theta, scene.focus.row)
            for handle in handles:
                at, j = plot.pixel(handle.x, handle.y), handle.component
                draw_handle(plot, at, j, look.colour(j), handle.pivot is not None)
            if scenario.k > 1:
                drawing.name_lines(plot, scene, chart)
        if not scene.emphasis.hides("curves"):
            legend.append((f"±{SDS} sd", plot.pen(faded(look.theme.muted, 0.3), 9)))
        self.legend.show_entries(look, legend)

    def _draw_lines(self, scene: Scene, chart: RegressionChart) -> list[Entry]:
        """The truth, the ghosts and the lines on screen. Returns the legend."""
        snapshot, look, plot, legend = scene.snapshot, scene.look, self.plot, list[Entry]()
        if snapshot.after_m_step:
            legend += ghost_entries(plot)
        if scene.truth and (truth := snapshot.scenario.truth):
            legend.append(("truth", plot.pen(look.theme.muted, 1.8, DASHED)))
            match = scene.truth.match
            for code in range(len(truth["sd"])):
                ink = look.ink(match.colour_of(code)) if match else look.theme.text
                drawing.draw_line(plot, chart, truth, code, plot.pen(ink, 1.8, DASHED))
        for j in range(snapshot.scenario.k):
            if snapshot.after_m_step:
                with plot.part("before", j):
                    pen = plot.pen(faded(look.colour(j), 0.85), 1.5, DOTTED)
                    drawing.draw_line(plot, chart, snapshot.before.parameters, j, pen)
            with plot.part("curves", j):
                drawing.draw_line(plot, chart, scene.pose.theta, j, plot.pen(look.colour(j), 2))
        return legend

    def _draw_dots(self, scene: Scene, chart: RegressionChart) -> None:
        size = dot_size(len(chart.dots))
        if scene.truth and scene.truth.match:
            x, y = self.pointer.points
            draw_by_label(self.plot, scene.truth.match, chart.dot_rows, x, y, 1.2 * size)
        else:
            drawing.draw_shared(self.plot, chart, scene.pose, size)

    def _set_axes(self, scene: Scene, chart: RegressionChart) -> None:
        across, up = (capitalised(scene.snapshot.scenario.value_names[at]) for at in chart.columns)
        self._axis_titles.names["bottom"] = Name(Named.COLUMN, chart.predictor)
        up += ", adjusted" if chart.hides_predictors else ""
        self.plot.set_axes(scene.look, *chart.scales, across, up, GUTTER)

    def _show_controls(self, scene: Scene, chart: RegressionChart) -> None:
        look, has_links = scene.look, offers_links(scene)
        is_brief = scene.is_staged or self.width() < look.px(40)
        self._title.setText("Data" if is_brief else "Data and lines")
        self._brush.setVisible(has_links and not chart.hides_predictors)
        self._inspect.setVisible(has_links)
        self._copies.setVisible(chart.hides_predictors and not look.in_hall)
        self.chooser.setVisible(look.controls and chart.hides_predictors)
        name = shortened(scene.snapshot.scenario.value_names[chart.predictor], 14)
        self.chooser.setText(f"Across: {menu_text(name)}{DROPS_DOWN}")
        notes, up = [], chart.scales[1]
        if chart.hides_predictors and look.in_hall:
            notes.append("each line has its own copy of the points")
        if len(chart.dots) < len(chart.sample):
            notes.append(f"{len(chart.dots):,} of {len(chart.sample):,} shown")
        heights = self.pointer.points[1]
        if beyond := np.count_nonzero((heights < up.low) | (heights > up.high)):
            notes.append(f"{beyond:,} beyond the plot")
        if scene.truth and scene.truth.match:
            notes.append("coloured by true label")
        # With copies the count beyond the plot comes and goes, which must not resize the plot.
        self.note.setMinimumHeight(look.px(1.2) if notes or chart.hides_predictors else 0)
        self.note.show_entries(look, [(note, None) for note in notes])
        self.column.activate()

    def _list_predictors(self) -> None:
        menu = self.chooser.menu()
        menu.clear()
        if self._scene is None:
            return
        for at, name in enumerate(self._scene.snapshot.scenario.value_names[1:], 1):
            menu.addAction(menu_text(name), partial(self._intents.show_columns.emit, (at, 0)))
