"""The sequence above a ribbon of its states' chances, and the diagram of its transitions."""

from functools import partial
from typing import Self

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPen
from PySide6.QtWidgets import QMenu, QScrollBar

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.markov.chart import ChainChart, MarkovChart
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import Focus
from emstudio.models.markov.model import HiddenMarkov
from emstudio.models.markov.sequences import SEQUENCE, Sequences
from emstudio.models.parameters import Parameters, Rows
from emstudio.ui.kinds.markov.transition_diagram import draw_transitions
from emstudio.ui.kinds.mixture.histogram import bar_colour, draw_column_miniature, name_for_plot
from emstudio.ui.kinds.mixture.plane_drawing import draw_blended
from emstudio.ui.kinds.mixture.responsibilities import UNKNOWN, draw_by_label
from emstudio.ui.kinds.parts import THE_COLUMN, ghost_entries, offer_renaming, offers_links
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import ABOVE, BELOW, CENTRED, DASHED, DOTTED, RIGHT, Plot
from emstudio.ui.kit.widgets import Button, label, named, row
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

IN_SIGHT = 60
PATH_ROOM = 0.45
"""Under the ribbon, whose own height is 1."""


class MarkovPanel(Panel):
    """For a sequence of numbers. A panel for other observations draws its own states."""

    animated = follows_focus = True
    room_ems = (56, 34)
    foot_share = 30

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
        self._links = [Button(actions.overlays["viterbi"], "link"), Button(inspect, "link")]
        self.fill_header(label("Sequence", "heading"), self.legend)
        self.column.addWidget(self.series, 44)
        self.column.addWidget(self.ribbon, 26)
        self.column.addWidget(self.slider)
        self.column.addLayout(row(self.note, *self._links))
        self.foot = row(self.diagram)
        self.column.addLayout(self.foot, self.foot_share)
        for plot in (self.series, self.ribbon):
            plot.pointed.connect(lambda at, plot=plot: intents.hover.emit(self._row_at(plot, at)))
            plot.pressed.connect(
                lambda at, plot=plot: intents.select.emit(Focus(row=self._row_at(plot, at)))
            )
            plot.left.connect(partial(intents.hover.emit, None))
        offer_renaming(self.series, intents, left=THE_COLUMN)
        self._selected: int | None = None
        self._end = 1.0
        """On the x axis, of the steps in sight."""
        self._path: tuple[object, Rows] | None = None

    def copy_choices(self, original: Self) -> None:
        self.slider.setMaximum(original.slider.maximum())
        self.slider.setValue(original.slider.value())
        self._selected = original._selected

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        has_ribbon = not scene.emphasis.hides("responsibilities")
        self.ribbon.setVisible(has_ribbon)
        self.diagram.setVisible(has_arrows := not scene.emphasis.hides("arrows"))
        has_foot = has_arrows or self.foot.count() > 1
        self.column.setStretchFactor(self.foot, self.foot_share if has_foot else 0)
        self.series.without_x_labels = has_ribbon
        for link in self._links:
            link.setVisible(offers_links(scene))
        chart, steps = ChainChart.of(snapshot.chart), self._steps(scene)
        across = _across(_sequences(scene), steps)
        self._end = across.high
        across = self._with_room_for_names(scene, across)
        gutter = 0.6 * max(4, *(len(text) for _, text in chart.scale_of(0).ticks(8)))
        title = capitalised(snapshot.scenario.words.value)
        self.series.set_axes(look, across, chart.scale_of(0), "", title, gutter)
        with self.series.drawing():
            legend = self.draw_states(scene)
            self.legend.show_entries(look, _draw_series(self.series, scene, chart, steps) + legend)
            self.name_states(scene)
            _name_sequences(self.series, scene, steps)
        if has_ribbon:
            self._show_ribbon(scene, across, steps, gutter)
        self.diagram.set_canvas(look)
        with self.diagram.drawing(), self.diagram.part("arrows"):
            draw_transitions(self.diagram, scene)

    def _show_ribbon(self, scene: Scene, across: Scale, steps: Rows, gutter: float) -> None:
        path = self._viterbi(scene) if "viterbi" in scene.overlays else None
        marks = [(0.0, "0"), (1.0, "1")]
        if path is not None:
            marks.append((0.16 - PATH_ROOM, "path"))
        heights = Scale(0 if path is None else -PATH_ROOM, 1, marks=tuple(marks))
        self.ribbon.set_axes(scene.look, across, heights, "", "Chance", gutter)
        with self.ribbon.drawing(), self.ribbon.part("responsibilities"):
            _draw_ribbon(self.ribbon, scene, steps, path)
            if scene.emphasis.lights("responsibilities"):  # it fills its plot, and hides a halo
                frame = QRectF(self.ribbon.pixel(across.low, 1), self.ribbon.pixel(self._end, 0))
                self.ribbon.panel(frame, None, self.ribbon.pen(scene.look.theme.glow, 6))

    def draw_states(self, scene: Scene) -> list[Entry]:
        """What each state gives, behind the sequence. Returns what the legend must explain."""
        plot, snapshot, look = self.series, scene.snapshot, scene.look
        values, ends = MarkovChart.of(snapshot.chart).values, [plot.x_scale.low, self._end]
        legend: list[Entry] = []
        if not scene.emphasis.hides("curves"):
            legend.append(("mean ± sd", plot.pen(look.theme.muted, 2)))
        centres, widths = values.centres_and_widths(scene.pose.theta)
        for j, (centre, width) in enumerate(zip(centres, widths, strict=True)):
            band = faded(look.colour(j), 0.12)
            with plot.part("curves", j):
                plot.box_at(ends[0], centre - width, ends[1], centre + width, band)
                plot.line(ends, [centre] * 2, plot.pen(look.colour(j), 2))
        if snapshot.after_m_step:
            legend = ghost_entries(plot) + legend
            for j, old in enumerate(values.centres_and_widths(snapshot.before.parameters)[0]):
                with plot.part("before", j):
                    plot.line(ends, [old] * 2, plot.pen(look.colour(j), 1.5, DOTTED))
        return legend

    def name_states(self, scene: Scene) -> None:
        """In front of the sequence."""
        plot, snapshot = self.series, scene.snapshot
        centres = MarkovChart.of(snapshot.chart).values.centres_and_widths(scene.pose.theta)[0]
        for j, centre in enumerate(centres):
            name, at = name_for_plot(snapshot.scenario, j), plot.pixel(self._end, centre)
            with plot.part("curves", j):
                plot.text(name, at, scene.look.ink(j), [RIGHT, ABOVE, BELOW], bold=True)

    def names_in_margin(self, scene: Scene) -> list[str]:
        scenario = scene.snapshot.scenario
        return [name_for_plot(scenario, j) for j in range(scenario.k)]

    def _with_room_for_names(self, scene: Scene, across: Scale) -> Scale:
        """The sequence fills its plot, so the states are named in a margin after it."""
        look, names = scene.look, self.names_in_margin(scene)
        if not names or scene.emphasis.hides("curves"):
            return across
        wanted = max(
            map(QFontMetricsF(font_of(look, 0.93, True)).horizontalAdvance, names)
        ) + look.px(1.1)
        share = min(wanted / max(self.series.width() - look.px(5.2), 1), 0.25)
        marks = across.marks or tuple(across.ticks(6))  # none in the margin
        return Scale(across.low, across.low + across.span / (1 - share), marks=marks)

    def _steps(self, scene: Scene) -> Rows:
        """Those in sight, of the sequences laid end to end. A new selection is scrolled to."""
        scenario, bar, chosen = scene.snapshot.scenario, self.slider, scene.selected.row
        sequences, total = _sequences(scene), len(scenario.data.sample)
        bar.setMaximum(max(total - IN_SIGHT, 0))
        if chosen is not None and chosen != self._selected:
            step = int(sequences.steps[chosen])
            if not 0 <= step - bar.value() < IN_SIGHT:
                bar.setValue(step - IN_SIGHT // 2)
        self._selected = chosen
        bar.setVisible(total > IN_SIGHT and not scene.look.on_paper)
        steps = np.arange(bar.value(), min(bar.value() + IN_SIGHT, total))
        many = scenario.words.observation.many if total == scenario.model.n else "rows"
        note = f"{capitalised(many)} {steps[0] + 1:,} to {steps[-1] + 1:,} of {total:,}"
        if sequences.are_interleaved:
            note = f"{len(steps)} of {total:,} rows, by sequence"
        entries: list[Entry] = [(note, None)]
        if len(sequences) > 1:
            entries.append(("a sequence begins", _beginning_pen(self.series, scene)))
        self.note.setMinimumHeight(scene.look.px(1.2))
        self.note.show_entries(scene.look, entries)
        self.column.activate()
        return steps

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
        if self._scene is None or not plot.holds(at) or plot.value_at(at)[0] > self._end:
            return None
        rows = _sequences(self._scene).rows
        return int(rows[min(max(round(plot.value_at(at)[0]) - 1, 0), len(rows) - 1)])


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


def _sequences(scene: Scene) -> Sequences:
    return scene.snapshot.scenario.model_as(HiddenMarkov).sequences


def _across(sequences: Sequences, steps: Rows) -> Scale:
    """The axis gives each step's row, as the card and the worksheet number it."""
    low, high = steps[0] + 0.5, steps[-1] + 1.5
    if not sequences.are_interleaved:
        return Scale(low, high, whole=True)
    marked = steps[steps % (1 + len(steps) // 8) == 0]
    return Scale(low, high, marks=tuple((at + 1.0, f"{sequences.rows[at] + 1:,}") for at in marked))


def _draw_series(plot: Plot, scene: Scene, chart: ChainChart, steps: Rows) -> list[Entry]:
    pose, sequences = scene.pose, _sequences(scene)
    rows = sequences.rows[steps]
    x, y, seen = steps.astype(float) + 1, chart.heights[rows], ~chart.sample.gaps[rows]
    joined = np.flatnonzero(seen[:-1] & seen[1:] & ~sequences.begins[steps[1:]])
    pairs = np.column_stack([joined, joined + 1]).ravel()
    with plot.part("bars"):
        plot.line(x[pairs], y[pairs], plot.pen(scene.look.theme.faint, 1), "pairs")
    _mark_beginnings(plot, scene, steps)
    rows, x, y = rows[seen], x[seen], y[seen]
    legend: list[Entry] = []
    with plot.part("bars"):
        if scene.truth and scene.truth.match:
            legend.append(("coloured by true label", None))
            draw_by_label(plot, scene.truth.match, rows, x, y, 0.65)
        else:
            draw_blended(plot, x, y, pose.dots[:, rows], pose.colour, 0.55)
    _mark_focus(plot, scene)
    return legend


def _draw_ribbon(plot: Plot, scene: Scene, steps: Rows, path: Rows | None) -> None:
    look, pose, rows = scene.look, scene.pose, _sequences(scene).rows[steps]
    edges, r = np.append(steps, steps[-1] + 1) + 0.5, pose.dots[:, rows]
    for j, top in enumerate(r.cumsum(axis=0)):
        plot.bars(edges, top - r[j], top, bar_colour(look, j, 2 * pose.colour), apart=False)
    if pose.colour == 0:
        middle = plot.pixel(edges.mean(), 0.5)
        plot.text(UNKNOWN, middle, look.theme.muted, [CENTRED], whole=True)
    if path is not None:
        bottom = np.full(len(rows), -PATH_ROOM)
        for j in range(len(r)):
            heights = np.where(path[rows] == j, 0.33, 0.0)
            plot.bars(edges, bottom, bottom + heights, look.colour(j), apart=False)
    _mark_beginnings(plot, scene, steps)
    _mark_focus(plot, scene)


def _beginnings(scene: Scene, steps: Rows) -> Rows:
    """Among these steps. A lone sequence needs no mark."""
    sequences = _sequences(scene)
    return steps[sequences.begins[steps] & (len(sequences) > 1)]


def _beginning_pen(plot: Plot, scene: Scene) -> QPen:
    return plot.pen(scene.look.theme.text, 1.2, DASHED)


def _mark_beginnings(plot: Plot, scene: Scene, steps: Rows) -> None:
    x = _beginnings(scene, steps) + 0.5
    ends = np.tile([plot.y_scale.low, plot.y_scale.high], len(x))
    with plot.backdrop():
        plot.line(x.repeat(2), ends, _beginning_pen(plot, scene), "pairs")


def _name_sequences(plot: Plot, scene: Scene, steps: Rows) -> None:
    """Each at its beginning, if it is long enough to hold its name."""
    sample, firsts = scene.snapshot.scenario.data.sample, _beginnings(scene, steps)
    if len(firsts) == 0:
        return
    names = sample[_sequences(scene).rows[firsts]].role_as_written(SEQUENCE.key)
    for name, first, last in zip(names, firsts, [*firsts[1:], steps[-1] + 1], strict=True):
        left, right = (plot.pixel(at + 0.5, plot.y_scale.high) for at in (first, last))
        if right.x() - left.x() > scene.look.px(0.6 * len(name) + 1):
            others = [left + QPointF(0, down * plot.box.height()) for down in (0.3, 0.6, 0.8)]
            plot.text(str(name), left, scene.look.theme.muted, [(1, 1)], or_at=others, leader=False)


def _mark_focus(plot: Plot, scene: Scene) -> None:
    if scene.focus.row is not None:
        ends = [plot.y_scale.low, plot.y_scale.high]
        x = _sequences(scene).steps[scene.focus.row] + 1
        with plot.backdrop():
            plot.line([x, x], ends, plot.pen(scene.look.theme.path, 1.4))
