"""A mixture in two of the data's columns."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.mixture.ellipse_handles import ellipse_handles
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.models.parameters import Array
from emstudio.models.protocol import spec_of
from emstudio.scenarios.naming import Name, Named
from emstudio.ui.kinds.mixture import gap_marks
from emstudio.ui.kinds.mixture import plane_drawing as drawing
from emstudio.ui.kinds.mixture.label_marks import draw_labels, label_entries
from emstudio.ui.kinds.mixture.plane_pointer import PlanePointer
from emstudio.ui.kinds.mixture.responsibilities import draw_by_label
from emstudio.ui.kinds.parts import draw_handle, ghost_entries, offer_renaming, offers_links
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import DASHED, DOTTED, Colour
from emstudio.ui.kit.widgets import DROPS_DOWN, Button, label, menu_text, row, shortened
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

GUTTER = 2


class PlanePanel(Panel):
    """Shows a mixture in two of the data's columns, as dots and ellipses."""

    animated = follows_focus = True
    room_ems = (56, 31)
    title, overlay = "Data and components", "contours"

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self._intents = intents
        self.plot, self.legend, self.note = self.new_plot(self.title), Legend(), Legend()
        self.pointer = PlanePointer(self.plot, intents)
        self._axis_titles = offer_renaming(self.plot, intents)
        self.choosers = [Button(QMenu(title, self), "link") for title in ("Across", "Up")]
        self._brush = Button(actions.paint, "link")
        self._links = [Button(actions.overlays[self.overlay], "link"), Button(inspect, "link")]
        self._title = label(role="heading")
        self.fill_header(self._title, self.legend)
        self.column.addWidget(self.plot, 1)
        self.column.addLayout(row(*self.choosers, self.note, self._brush, *self._links))
        for axis, chooser in enumerate(self.choosers):
            chooser.menu().aboutToShow.connect(partial(self._list_columns, axis))

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = self.pointer.chart = None

    def draw(self, scene: Scene) -> None:
        snapshot, look, plot = scene.snapshot, scene.look, self.plot
        scenario, theta, legend = snapshot.scenario, scene.pose.theta, list[Entry]()
        self._show_controls(scene, PlaneChart.of(snapshot.chart))
        chart, colours = self._set_axes(scene), self.colours(scene)
        is_still = scene.is_painting or not look.has_handles
        handles = [] if is_still else ellipse_handles(scenario, chart, theta, self.pointer.aspect)
        handles = [it for it in handles if not scene.emphasis.hides("handles", it.component)]
        self.pointer.scene, self.pointer.chart, self.pointer.handles = scene, chart, handles
        with plot.drawing():
            self.pointer.points = self.draw_data(scene, chart, legend)
            if not scene.emphasis.hides("bars"):
                legend += label_entries(chart.sample)
                whole = np.flatnonzero(~np.isnan(chart.points).any(axis=0))
                (x, y), size = chart.points[:, whole], drawing.dot_size(len(chart.dots))
                draw_labels(plot, chart.dots[whole], x, y, 1.15 * size)
            if scene.truth and scenario.truth:
                legend.insert(0, ("truth", plot.pen(look.theme.muted, 1.8, DASHED)))
                drawing.draw_true_ellipses(plot, chart, scenario.truth, scene.truth.match)
            if snapshot.after_m_step:
                legend = ghost_entries(plot) + legend
                for j, colour in enumerate(colours):
                    pen = plot.pen(faded(colour, 0.85), 1.5, DOTTED)
                    with plot.part("before", j):
                        drawing.draw_ellipse(plot, chart, snapshot.before.parameters, j, pen)
            drawing.draw_ellipses(plot, chart, theta, colours, 2.6)
            if scene.focus.row is not None:
                x, y = self.place_of(scene, chart, scene.focus.row)
                plot.dots(x, y, 1.2, None, plot.pen(look.theme.path, 2.2))
            for handle in handles:
                at, j = plot.pixel(handle.x, handle.y), handle.component
                draw_handle(plot, at, j, colours[j], handle.axis is None)
            if scenario.k > 1:
                drawing.name_ellipses(plot, scene, chart)
        if not scene.emphasis.hides("curves"):
            legend.append(("1 and 2 sd", plot.pen(look.theme.muted, 2.2)))
        self.legend.show_entries(look, legend)

    def _set_axes(self, scene: Scene) -> PlaneChart:
        """Returns the chart with the scales that are drawn."""
        plot, look, scenario = self.plot, scene.look, scene.snapshot.scenario
        chart = whole = PlaneChart.of(scene.snapshot.chart)
        across, up = (capitalised(scenario.value_names[at]) for at in chart.columns)
        for side, at in zip(("bottom", "left"), chart.columns, strict=True):
            self._axis_titles.names[side] = Name(Named.COLUMN, at)
        if whole.suits_equal_units and whole.are_round(scenario.start):
            for _ in range(2):  # a wider scale can have wider numbers, which leave less room
                aspect = plot.aspect_with(look, *chart.scales, across, up, GUTTER)
                chart = whole.in_equal_units(aspect)
        plot.set_axes(look, *chart.scales, across, up, GUTTER)
        return chart

    def colours(self, scene: Scene) -> list[Colour]:
        return [scene.look.colour(j) for j in range(scene.snapshot.scenario.k)]

    def place_of(self, scene: Scene, chart: PlaneChart, row: int) -> Array:
        if not chart.sample.has_gaps:
            return chart.sample.values[row, chart.columns]
        return gap_marks.of_one_row(scene, chart, row)[:2, 0]

    def draw_data(self, scene: Scene, chart: PlaneChart, legend: list[Entry]) -> Array:
        """Returns where the dots are, and adds to the legend."""
        plot, pose = self.plot, scene.pose
        with plot.part("bars"):
            drawing.draw_marginals(plot, chart, pose.bars, pose.colour)
        if self.overlay in scene.overlays and not scene.emphasis.hides("mixture"):
            legend.append(("mixture", pen := plot.pen(faded(scene.look.theme.text, 0.55), 1)))
            with plot.part("mixture"), plot.backdrop():
                for line in chart.contours(pose.theta):
                    plot.curve(line, pen)
        size, places = drawing.dot_size(len(chart.dots)), chart.points
        whole = ~np.isnan(places).any(axis=0)
        if not whole.all():  # first, so that no prediction hides a value that was seen
            places = gap_marks.draw(plot, scene, chart, size, legend)
        (x, y), r = places[:, whole], pose.dots[: scene.snapshot.scenario.k, whole]
        with plot.part("bars"):
            if scene.truth and scene.truth.match:
                draw_by_label(plot, scene.truth.match, chart.dot_rows[whole], x, y, 1.2 * size)
            else:
                drawing.draw_blended(plot, x, y, r, pose.colour, size)
        return places

    def _show_controls(self, scene: Scene, chart: PlaneChart) -> None:
        look, names, is_pair = (
            scene.look,
            scene.snapshot.scenario.value_names,
            chart.sample.width == 2,
        )
        is_brief, has_links = scene.is_staged or self.width() < look.px(40), offers_links(scene)
        self._title.setText("Data" if is_brief else self.title)
        self._brush.setVisible(has_links and is_pair)
        for link in self._links:
            link.setVisible(has_links)
        for chooser, at in zip(self.choosers, chart.columns, strict=True):
            chooser.setVisible(look.controls and not is_pair)
            name = menu_text(shortened(names[at], 14 if self.width() > look.px(36) else 7))
            chooser.setText(f"{chooser.menu().title()}: {name}{DROPS_DOWN}")
        notes = self.notes(scene, chart)
        self.note.setMinimumHeight(look.px(1.2) if notes else 0)
        self.note.show_entries(look, [(note, None) for note in notes])
        self.column.activate()

    def notes(self, scene: Scene, chart: PlaneChart) -> list[str]:
        shown, rows = len(chart.dots), len(chart.sample.observed)
        notes = []
        is_spherical = spec_of(scene.snapshot.scenario.model, "covariance").form == "spherical"
        if is_spherical and not chart.suits_equal_units:
            notes.append("circles look oval on these axes")
        if shown < rows:
            notes.append(f"{shown:,} of {rows:,} shown")
        if scene.truth and scene.truth.match:
            notes.append("coloured by true label")
        return notes

    def _list_columns(self, axis: int) -> None:
        menu = self.choosers[axis].menu()
        menu.clear()
        if self._scene is None:
            return
        now = self._scene.snapshot.chart.columns
        for at, name in enumerate(self._scene.snapshot.scenario.value_names):
            other = now[axis] if at == now[1 - axis] else now[1 - axis]
            pair = (other, at) if axis else (at, other)
            menu.addAction(menu_text(name), partial(self._intents.show_columns.emit, pair))
