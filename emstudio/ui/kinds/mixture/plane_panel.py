"""A mixture in two of the data's columns."""

from functools import partial

from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.mixture.ellipse_handles import ellipse_handles
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.text.numbers import capitalised
from emstudio.models.parameters import Array
from emstudio.models.protocol import spec_of
from emstudio.ui.kinds.mixture import plane_drawing as drawing
from emstudio.ui.kinds.mixture.plane_pointer import PlanePointer
from emstudio.ui.kinds.mixture.responsibilities import draw_by_label
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import DASHED, DOTTED, Colour
from emstudio.ui.kit.theme import faded
from emstudio.ui.kit.widgets import DROPS_DOWN, Button, label, menu_text, row, shortened
from emstudio.ui.panels.panel import Panel, Scene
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
        self.choosers = [Button(QMenu(title, self), "link") for title in ("Across", "Up")]
        self._brush = Button(actions.paint, "link")
        self.controls += [Button(actions.overlays[self.overlay], "link"), Button(inspect, "link")]
        self._title = label(role="heading")
        self.fill_header(self._title, self.legend)
        self.column.addWidget(self.plot, 1)
        self.column.addLayout(row(*self.choosers, self.note, self._brush, *self.controls))
        for axis, chooser in enumerate(self.choosers):
            chooser.menu().aboutToShow.connect(partial(self._list_columns, axis))

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = None

    def draw(self, scene: Scene) -> None:
        snapshot, look, plot = scene.snapshot, scene.look, self.plot
        chart, scenario, theta = (
            PlaneChart.of(snapshot.chart),
            snapshot.scenario,
            scene.picture.theta,
        )
        self._show_controls(scene, chart)
        across, up = (capitalised(scenario.value_names[at]) for at in chart.columns)
        if spec_of(scenario.model, "covariance").form == "spherical":
            # Less the room that the axes will take.
            wide, tall = plot.width() - look.px(GUTTER + 2.75), plot.height() - look.px(3.75)
            chart = chart.in_equal_units(max(wide, 1) / max(tall, 1))
        plot.set_axes(look, *chart.scales, across, up, GUTTER)
        colours, legend = self.colours(scene), list[Entry]()
        handles = ellipse_handles(scenario, chart, theta, self.pointer.aspect)
        is_still = scene.is_painting or (look.on_paper and not look.controls)
        self.pointer.scene, self.pointer.handles = scene, [] if is_still else handles
        with plot.drawing():
            self.pointer.points = self.draw_data(scene, chart, legend)
            if scene.truth and scenario.truth:
                legend.insert(0, ("truth", plot.pen(look.theme.muted, 1.8, DASHED)))
                for code in range(len(chart.shown(scenario.truth)[0])):
                    ink = (
                        look.ink(scene.truth.match.colour_of(code))
                        if scene.truth.match
                        else look.theme.text
                    )
                    drawing.draw_ellipse(
                        plot, chart, scenario.truth, code, plot.pen(ink, 1.8, DASHED)
                    )
            if snapshot.after_m_step:
                legend.insert(0, ("before this step", plot.pen(look.theme.muted, 1.5, DOTTED)))
                for j, colour in enumerate(colours):
                    pen = plot.pen(faded(colour, 0.85), 1.5, DOTTED)
                    drawing.draw_ellipse(plot, chart, snapshot.before.parameters, j, pen)
            drawing.draw_ellipses(plot, chart, theta, colours, 2.6)
            if scene.focus.row is not None:
                x, y = self.place_of(scene, chart, scene.focus.row)
                plot.dots(x, y, 1.2, None, plot.pen(look.theme.path, 2.2))
            for handle in self.pointer.handles:
                at, size = plot.pixel(handle.x, handle.y), 0.95 if handle.axis is None else 0.8
                pen, symbol = (
                    plot.pen(colours[handle.component], 2),
                    "o" if handle.axis is None else "d",
                )
                plot.dots(*plot.value_at(at), size, look.theme.card, pen, symbol)
                plot.keep_clear(at, size)
            if scenario.k > 1:
                drawing.name_ellipses(plot, scene, chart)
        self.legend.show_entries(look, [*legend, ("1 and 2 sd", plot.pen(look.theme.muted, 2.2))])

    def colours(self, scene: Scene) -> list[Colour]:
        return [scene.look.colour(j) for j in range(scene.snapshot.scenario.k)]

    def place_of(self, scene: Scene, chart: PlaneChart, row: int) -> Array:
        return chart.sample.values[row, chart.columns]

    def draw_data(self, scene: Scene, chart: PlaneChart, legend: list[Entry]) -> Array:
        """Returns where the dots are, and adds to the legend."""
        plot, picture, (x, y) = self.plot, scene.picture, chart.points
        drawing.draw_marginals(plot, chart, picture.bars, picture.colour)
        if self.overlay in scene.overlays:
            legend.append(("mixture", pen := plot.pen(faded(scene.look.theme.text, 0.55), 1)))
            for line in chart.contours(picture.theta):
                plot.curve(line, pen)
        size = drawing.dot_size(len(x))
        if scene.truth and scene.truth.match:
            draw_by_label(plot, scene.truth.match, chart.dot_rows, x, y, 1.2 * size)
        else:
            drawing.draw_blended(plot, x, y, picture.dots, picture.colour, size)
        return chart.points

    def _show_controls(self, scene: Scene, chart: PlaneChart) -> None:
        look, names, is_pair = (
            scene.look,
            scene.snapshot.scenario.value_names,
            chart.sample.width == 2,
        )
        self._title.setText("Data" if self.width() < look.px(40) else self.title)
        self._brush.setVisible(look.controls and is_pair)
        for chooser, at in zip(self.choosers, chart.columns, strict=True):
            chooser.setVisible(look.controls and not is_pair)
            name = menu_text(shortened(names[at], 14 if self.width() > look.px(36) else 7))
            chooser.setText(f"{chooser.menu().title()}: {name}{DROPS_DOWN}")
        shown, rows = len(chart.dots), len(chart.sample)
        notes = []
        if shown < rows:
            notes.append(f"{shown:,} of {rows:,} shown")
        if scene.truth and scene.truth.match:
            notes.append("coloured by true label")
        self.note.setMinimumHeight(look.px(1.2) if notes else 0)
        self.note.show_entries(look, [(note, None) for note in notes])
        self.column.activate()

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
