"""Student's t beside the Gaussian fit, above the hidden weights, on one x axis."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.mixture.column_chart import Curves
from emstudio.explain.kinds.mixture.curve_handles import Handle
from emstudio.explain.kinds.student.chart import StudentChart
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.views.card import NO_FOCUS
from emstudio.ui.kinds.mixture.curves_panel import CurvesOverDotsPanel
from emstudio.ui.kinds.mixture.histogram import OVER, draw_histogram, height_scale
from emstudio.ui.kinds.parts import offers_links
from emstudio.ui.kinds.student import weights
from emstudio.ui.kinds.student.pointer import StudentPointer
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import BELOW, DASHED
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents


class StudentPanel(CurvesOverDotsPanel[StudentPointer]):
    """Shows the curves over the data, and under them each observation at its hidden weight."""

    histogram_percent = 55

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__("Data and curves", "Hidden weights", StudentPointer, intents, inspect)

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        chart, known = StudentChart.of(snapshot.chart), self._heights
        # Each move of a dragged dot makes a new chart, with an equal axis that is not the same one.
        if known is None or known[0] != chart.scale or chart.bars.max() > known[1].high:
            known = self._heights = chart.scale, height_scale(snapshot)
        has_weights = not scene.emphasis.hides("responsibilities")
        self._arrange(scene, chart, has_weights)
        gutter = 0.6 * max(4, *(len(text) for _, text in known[1].ticks(12)))
        title = numbers.capitalised(snapshot.scenario.words.value)
        under = "" if has_weights else title
        self.histogram.set_axes(look, chart.scale, known[1], under, "Density", gutter)
        curves = chart.curves(scene.pose.theta)
        handles = self._offer_handles(scene, chart, curves)
        with self.histogram.drawing():
            self.legend.show_entries(look, self._draw_curves(scene, curves, handles))
        if has_weights:
            heights = weights.weight_scale(snapshot)
            self.scatter.set_axes(look, chart.scale, heights, title, "Weight", gutter)
            with self.scatter.drawing():
                self._draw_weights(scene, chart)

    def _draw_curves(self, scene: Scene, curves: Curves, handles: list[Handle]) -> list[Entry]:
        plot, scenario = self.histogram, scene.snapshot.scenario
        chart = StudentChart.of(scene.snapshot.chart)
        if scenario.k == 1:  # the mixture is the component itself
            plot.emphasis = replace(scene.emphasis, hidden=scene.emphasis.hidden | {"mixture"})
            if scene.focus.row is not None:  # with no heights on it for Bayes' rule to compare
                with plot.backdrop():
                    ends, pen = [0, plot.y_scale.high], plot.pen(scene.look.theme.path, 1.4)
                    plot.line([chart.x[scene.focus.row]] * 2, ends, pen)
            scene = replace(scene, emphasis=plot.emphasis, focus=NO_FOCUS)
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
        if scene.look.has_handles:
            if focus != marked:
                weights.mark_row(plot, scene, marked, is_in_focus=False)
            place = weights.place_of(scene.snapshot, chart.weights_in(scene.pose), marked)
            plot.grip(plot.pixel(*place))
        if scene.pose.colour == 0 and not scene.is_staged:
            at, colour = plot.pixel(chart.scale.value(0.5), 0.6), scene.look.theme.muted
            plot.text(weights.UNWEIGHED, at, colour, [BELOW], whole=True, optional=True)

    def _arrange(self, scene: Scene, chart: StudentChart, has_weights: bool) -> None:
        look, shown, rows = scene.look, len(chart.dots), len(chart.sample.observed)
        notes = ["drag a dot sideways"] if offers_links(scene) else []
        if scene.truth and scene.truth.match and scene.snapshot.scenario.k > 1:
            notes.append("coloured by true label")
        if shown < rows:
            notes.append(f"{shown:,} of {rows:,} shown")
        self._show_notes(look, notes)
        self._show_dots(scene, has_weights)
