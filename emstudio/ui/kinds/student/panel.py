"""Student's t beside the Gaussian fit, above the hidden weights, on one x axis."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.mixture.curve_handles import handles_for
from emstudio.explain.kinds.student.chart import StudentChart
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import NO_FOCUS
from emstudio.ui.kinds.mixture.histogram import OVER, draw_histogram, height_scale
from emstudio.ui.kinds.parts import THE_COLUMN, offer_renaming, offers_links
from emstudio.ui.kinds.student import weights
from emstudio.ui.kinds.student.pointer import StudentPointer
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import BELOW, DASHED
from emstudio.ui.kit.widgets import Button, label, row
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents


class StudentPanel(Panel):
    """Shows the curves over the data, and under them each observation at its hidden weight."""

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self.histogram = self.new_plot("Data and curves")
        self.scatter = self.new_plot("Hidden weights")
        self.legend, self.note = Legend(), Legend()
        self._subtitle = label("Hidden weights", "heading")
        self._inspector = Button(inspect, "link")
        self.fill_header(label("Data", "heading"), self.legend)
        self.column.addWidget(self.histogram, 55)
        self.column.addLayout(row(self._subtitle, self.note, self._inspector))
        self.column.addWidget(self.scatter, 45)
        self.pointer = StudentPointer(self.histogram, self.scatter, intents)
        for plot in (self.histogram, self.scatter):
            offer_renaming(plot, intents, bottom=THE_COLUMN)
        self._heights: tuple[Scale, Scale] | None = None

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = None

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        chart, known = StudentChart.of(snapshot.chart), self._heights
        if known is None or known[0] != chart.scale or chart.bars.max() > known[1].high:
            known = self._heights = chart.scale, height_scale(snapshot)
        has_weights = not scene.emphasis.hides("responsibilities")
        self._arrange(scene, chart, has_weights)
        self.pointer.scene = scene
        gutter = 0.6 * max(4, *(len(text) for _, text in known[1].ticks(12)))
        title = numbers.capitalised(snapshot.scenario.words.value)
        under = "" if has_weights else title
        self.histogram.set_axes(look, chart.scale, known[1], under, "Density", gutter)
        with self.histogram.drawing():
            self.legend.show_entries(look, self._draw_curves(scene, chart))
        if has_weights:
            heights = weights.weight_scale(snapshot)
            self.scatter.set_axes(look, chart.scale, heights, title, "Weight", gutter)
            with self.scatter.drawing():
                self._draw_weights(scene, chart)

    def _draw_curves(self, scene: Scene, chart: StudentChart) -> list[Entry]:
        plot, scenario, theta = self.histogram, scene.snapshot.scenario, scene.picture.theta
        if scenario.k == 1:  # the mixture is the component itself
            plot.emphasis = replace(scene.emphasis, hidden=scene.emphasis.hidden | {"mixture"})
            if scene.focus.row is not None:  # with no heights on it for Bayes' rule to compare
                with plot.backdrop():
                    ends, pen = [0, plot.y_scale.high], plot.pen(scene.look.theme.path, 1.4)
                    plot.line([chart.x[scene.focus.row]] * 2, ends, pen)
            scene = replace(scene, emphasis=plot.emphasis, focus=NO_FOCUS)
        curves = chart.curves(theta)
        handles = handles_for(scenario, chart, theta, curves) if _is_live(scene) else []
        handles = [it for it in handles if not scene.emphasis.hides("handles", it.component)]
        self.pointer.handles = handles
        legend = draw_histogram(plot, scene, curves, handles)
        with plot.part("gaussian"):
            dashes = self._draw_gaussian(scene, chart)
        is_named = scenario.k == 1 or scene.emphasis.hides("gaussian")
        return legend if is_named or dashes is None else [*legend, ("Gaussians", dashes)]

    def _draw_gaussian(self, scene: Scene, chart: StudentChart) -> QPen | None:
        plot, scenario, theme = self.histogram, scene.snapshot.scenario, scene.look.theme
        if (theta := chart.gaussians(scenario.k)) is None:
            return None
        curve, pen = chart.gaussian_curve(theta), plot.pen(theme.wrong, 2.2, DASHED)
        plot.line(curve.x, curve.heights[0], pen)
        if scenario.k == 1:
            mean, sd = float(theta["mean"][0]), float(theta["sd"][0])
            along = mean + sd * np.array([0, 0.7, -0.7, 1.5, -1.5])
            heights = np.interp(along, curve.x, curve.heights[0])
            plot.line([mean, mean], [0, heights[0]], plot.pen(theme.wrong, 2.2))
            decimals = numbers.data_decimals(scenario)
            mean_, sd_ = (numbers.fixed(value, decimals) for value in (mean, sd))
            top, *flanks = map(plot.pixel, along, heights)
            words = f"Gaussian: mean {mean_}, sd {sd_}"
            plot.text(words, top, theme.wrong, OVER, bold=True, whole=True, or_at=flanks)
        return pen

    def _draw_weights(self, scene: Scene, chart: StudentChart) -> None:
        plot, marked = self.scatter, self.pointer.marked_row(scene)
        with plot.part("responsibilities"):
            weights.draw_weights(plot, scene)
        if (focus := scene.focus.row) is not None:
            weights.mark_row(plot, scene, focus, is_in_focus=True)
        if _is_live(scene):
            if focus != marked:
                weights.mark_row(plot, scene, marked, is_in_focus=False)
            place = weights.place_of(scene.snapshot, chart.weights_in(scene.picture), marked)
            plot.grip(plot.pixel(*place))
        if scene.picture.colour == 0 and not scene.is_staged:
            at, colour = plot.pixel(chart.scale.value(0.5), 0.6), scene.look.theme.muted
            plot.text(weights.UNWEIGHED, at, colour, [BELOW], whole=True, optional=True)

    def _arrange(self, scene: Scene, chart: StudentChart, has_weights: bool) -> None:
        look, shown, rows = scene.look, len(chart.dots), len(chart.sample.observed)
        notes = ["drag a dot sideways"] if offers_links(scene) else []
        if scene.truth and scene.truth.match and scene.snapshot.scenario.k > 1:
            notes.append("coloured by true label")
        if shown < rows:
            notes.append(f"{shown:,} of {rows:,} shown")
        self.note.show_entries(look, [(note, None) for note in notes])
        self.note.setMinimumHeight(look.px(1.2) if notes else 0)
        is_cramped = self.height() < look.px(27)
        self._subtitle.setVisible(has_weights and (not is_cramped or look.controls))
        self._inspector.setVisible(has_weights and offers_links(scene))
        self.note.setVisible(has_weights)
        self.scatter.setVisible(has_weights)
        self.histogram.without_x_labels = is_cramped and has_weights
        self.column.activate()


def _is_live(scene: Scene) -> bool:
    """A figure has nothing to drag."""
    return scene.look.controls or not scene.look.on_paper
