"""The sequence above a ribbon of its states' chances, and the diagram of its transitions."""

from functools import partial
from typing import Self

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QMenu, QScrollBar

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.markov.chart import ChainChart, MarkovChart
from emstudio.explain.text.numbers import capitalised
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import Focus
from emstudio.models.markov.model import HiddenMarkov
from emstudio.models.parameters import Parameters, Rows
from emstudio.ui.kinds.markov.transition_diagram import draw_transitions
from emstudio.ui.kinds.mixture.histogram import bar_colour, draw_column_miniature, name_for_plot
from emstudio.ui.kinds.mixture.plane_drawing import draw_blended
from emstudio.ui.kinds.mixture.responsibilities import draw_by_label
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import ABOVE, BELOW, CENTRED, DOTTED, Plot
from emstudio.ui.kit.theme import Look, faded
from emstudio.ui.kit.widgets import Button, label, named, row
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

IN_SIGHT = 60
PATH_ROOM = 0.45
"""Under the ribbon, whose own height is 1."""


class MarkovPanel(Panel):
    """For a sequence of numbers. A panel for other observations draws its own states."""

    animated = follows_focus = True
    room_ems = (56, 34)

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self.series, self.ribbon = (
            self.new_plot("The sequence"),
            self.new_plot("State probabilities"),
        )
        self.diagram, self.legend, self.note = self.new_plot("Transitions"), Legend(), Legend()
        self.series.without_x_labels = True
        self.slider = named(QScrollBar(Qt.Orientation.Horizontal), "Rows in sight")
        self.slider.setPageStep(IN_SIGHT)
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.valueChanged.connect(self.redraw)
        self.controls += [Button(actions.overlays["viterbi"], "link"), Button(inspect, "link")]
        self.fill_header(label("Sequence", "heading"), self.legend)
        self.column.addWidget(self.series, 44)
        self.column.addWidget(self.ribbon, 26)
        self.column.addWidget(self.slider)
        self.column.addLayout(row(self.note, *self.controls))
        self.foot = row(self.diagram)
        self.column.addLayout(self.foot, 30)
        for plot in (self.series, self.ribbon):
            plot.pointed.connect(lambda at, plot=plot: intents.hover.emit(self._row_at(plot, at)))
            plot.pressed.connect(
                lambda at, plot=plot: intents.select.emit(Focus(row=self._row_at(plot, at)))
            )
            plot.left.connect(partial(intents.hover.emit, None))
        self._selected: int | None = None
        self._path: tuple[object, Rows] | None = None

    def copy_choices(self, original: Self) -> None:
        self.slider.setMaximum(original.slider.maximum())
        self.slider.setValue(original.slider.value())
        self._selected = original._selected

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        chart, rows = ChainChart.of(snapshot.chart), self._rows(scene)
        across = Scale(rows[0] + 0.5, rows[-1] + 1.5, whole=True)
        gutter = 0.6 * max(4, *(len(text) for _, text in chart.scale_of(0).ticks(8)))
        title = capitalised(snapshot.scenario.words.value)
        self.series.set_axes(look, across, chart.scale_of(0), "", title, gutter)
        with self.series.drawing():
            legend = self.draw_states(scene)
            self.legend.show_entries(look, _draw_series(self.series, scene, chart, rows) + legend)
            self.name_states(scene)
        path = self._viterbi(scene) if "viterbi" in scene.overlays else None
        marks = [(0.0, "0"), (1.0, "1")]
        if path is not None:
            marks.append((0.16 - PATH_ROOM, "path"))
        heights = Scale(0 if path is None else -PATH_ROOM, 1, marks=tuple(marks))
        self.ribbon.set_axes(look, across, heights, "", "Chance", gutter)
        with self.ribbon.drawing():
            _draw_ribbon(self.ribbon, scene, rows, path)
        self.diagram.set_canvas(look)
        with self.diagram.drawing():
            draw_transitions(self.diagram, scene)

    def draw_states(self, scene: Scene) -> list[Entry]:
        """What each state gives, behind the sequence. Returns what the legend must explain."""
        plot, snapshot, look = self.series, scene.snapshot, scene.look
        values, ends = MarkovChart.of(snapshot.chart).values, [plot.x_scale.low, plot.x_scale.high]
        legend: list[Entry] = [("mean ± sd", plot.pen(look.theme.muted, 2))]
        centres, widths = values.centres_and_widths(scene.picture.theta)
        for j, (centre, width) in enumerate(zip(centres, widths, strict=True)):
            band = faded(look.colour(j), 0.12)
            plot.box_at(ends[0], centre - width, ends[1], centre + width, band)
            plot.line(ends, [centre] * 2, plot.pen(look.colour(j), 2))
        if snapshot.after_m_step:
            legend.insert(0, ("before this step", plot.pen(look.theme.muted, 1.5, DOTTED)))
            for j, old in enumerate(values.centres_and_widths(snapshot.before.parameters)[0]):
                plot.line(ends, [old] * 2, plot.pen(look.colour(j), 1.5, DOTTED))
        return legend

    def name_states(self, scene: Scene) -> None:
        """In front of the sequence."""
        plot, snapshot = self.series, scene.snapshot
        centres = MarkovChart.of(snapshot.chart).values.centres_and_widths(scene.picture.theta)[0]
        for j, centre in enumerate(centres):
            name, at = name_for_plot(snapshot.scenario, j), plot.pixel(plot.x_scale.high, centre)
            plot.text(name, at, scene.look.ink(j), [ABOVE, BELOW], bold=True)

    def _rows(self, scene: Scene) -> Rows:
        """Those in sight. A new selection is scrolled to."""
        scenario, bar, chosen = scene.snapshot.scenario, self.slider, scene.selected.row
        n, many = scenario.model.n, scenario.words.observation.many
        bar.setMaximum(max(n - IN_SIGHT, 0))
        if chosen not in (None, self._selected) and not 0 <= (chosen or 0) - bar.value() < IN_SIGHT:
            bar.setValue((chosen or 0) - IN_SIGHT // 2)
        self._selected = chosen
        bar.setVisible(n > IN_SIGHT and not scene.look.on_paper)
        rows = np.arange(bar.value(), min(bar.value() + IN_SIGHT, n))
        note = f"{capitalised(many)} {rows[0] + 1:,} to {rows[-1] + 1:,} of {n:,}"
        self.note.setMinimumHeight(scene.look.px(1.2))
        self.note.show_entries(scene.look, [(note, None)])
        self.column.activate()
        return rows

    def _viterbi(self, scene: Scene) -> Rows:
        """Under the parameters of the ribbon."""
        before = scene.snapshot.before
        if self._path is None or self._path[0] is not before:
            self._path = (
                before,
                scene.snapshot.scenario.model_as(HiddenMarkov).viterbi(before.parameters),
            )
        return self._path[1]

    def _row_at(self, plot: Plot, at: QPointF) -> int | None:
        if self._scene is None or not plot.holds(at):
            return None
        return min(
            max(round(plot.value_at(at)[0]) - 1, 0), self._scene.snapshot.scenario.model.n - 1
        )


def draw_markov_miniature(
    plot: Plot, look: Look, any_chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    """The states' curves over the histogram, each weighted by the share of time spent in it."""
    if theta:
        steps = np.linalg.matrix_power(
            (theta["transition"] + np.eye(len(theta["initial"]))) / 2, 256
        )
        theta = {**theta, "weight": theta["initial"] @ steps}
    draw_column_miniature(plot, look, MarkovChart.of(any_chart).values, theta)


def _draw_series(plot: Plot, scene: Scene, chart: ChainChart, rows: Rows) -> list[Entry]:
    picture, x, y = scene.picture, rows.astype(float) + 1, chart.heights[rows]
    plot.line(x, y, plot.pen(scene.look.theme.faint, 1))
    legend: list[Entry] = []
    if scene.truth and scene.truth.match:
        legend.append(("coloured by true label", None))
        draw_by_label(plot, scene.truth.match, rows, x, y, 0.65)
    else:
        draw_blended(plot, x, y, picture.dots[:, rows], picture.colour, 0.55)
    _mark_focus(plot, scene)
    return legend


def _draw_ribbon(plot: Plot, scene: Scene, rows: Rows, path: Rows | None) -> None:
    look, picture = scene.look, scene.picture
    edges, r = np.append(rows, rows[-1] + 1) + 0.5, picture.dots[:, rows]
    for j, top in enumerate(r.cumsum(axis=0)):
        plot.bars(edges, top - r[j], top, bar_colour(look, j, 2 * picture.colour), apart=False)
    if picture.colour == 0:
        middle = plot.pixel(plot.x_scale.value(0.5), 0.5)
        plot.text("Unknown until the first E-step", middle, look.theme.muted, [CENTRED], whole=True)
    if path is not None:
        bottom = np.full(len(rows), -PATH_ROOM)
        for j in range(len(r)):
            heights = np.where(path[rows] == j, 0.33, 0.0)
            plot.bars(edges, bottom, bottom + heights, look.colour(j), apart=False)
    _mark_focus(plot, scene)


def _mark_focus(plot: Plot, scene: Scene) -> None:
    if scene.focus.row is not None:
        ends = [plot.y_scale.low, plot.y_scale.high]
        plot.line([scene.focus.row + 1] * 2, ends, plot.pen(scene.look.theme.path, 1.4))
