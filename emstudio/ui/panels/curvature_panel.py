"""What sets the speed: the curvatures of ℓ and Q at the peak, and the step that they give."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtWidgets import QSizePolicy

from emstudio.engine import information
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.scale import Scale
from emstudio.explain.views import curvature as curving
from emstudio.explain.views.curvature import Curvature
from emstudio.models.parameters import Array
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import ABOVE, BELOW, DOTTED, Plot
from emstudio.ui.kit.plot_axes import fitting_font
from emstudio.ui.kit.plot_items import NO_PEN
from emstudio.ui.kit.widgets import row, stretched
from emstudio.ui.panels.study_panel import StudyPanel
from emstudio.ui.state.intents import Intents

POINTS = 401
BAR_EMS, HALL_CAPTION_EMS = 4.8, 2.6
PASSES_TO_MEASURE = 50
"""For each iteration of the run, in the work of measuring its rate."""


class CurvaturePanel(StudyPanel):
    """Shows how much more sharply Q curves than ℓ, and how that shortens a step."""

    animated = False
    caption_ems = 5.9

    def __init__(self, intents: Intents) -> None:
        super().__init__("What sets the speed", intents)
        self.step, self.bar = self.new_plot("One iteration"), self.new_plot("Information")
        self.bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.column.removeWidget(self.plot)
        self.column.insertLayout(1, stretched(row(self.plot, self.step), 1, 1), 1)
        self.column.insertWidget(2, self.bar)

    def draw_study(self, scene: Scene) -> None:
        scenario, state, look = scene.snapshot.scenario, scene.snapshot.state, scene.look
        cost = information.cost(scenario.model, state)
        if not information.plain_obstacle(scenario.model, state):
            cost += PASSES_TO_MEASURE * state.iteration * max(scenario.model.cost, 1000)
        work = partial(curving.with_measured_rate, scenario, state)
        found, measured = self._deferred.get(state, work, cost, self.redraw) or (None, None)
        if not isinstance(found, Curvature):
            self.show_nothing(scene, curving.why_not(found) if found else "")
            return
        self.caption.setVisible(not scene.is_staged)
        if look.in_hall:
            self.caption.setFixedHeight(look.px(HALL_CAPTION_EMS))
        self.step.setVisible(not scene.emphasis.hides("step"))
        self.bar.setVisible(not scene.emphasis.hides("information"))
        self.bar.setFixedHeight(look.px(BAR_EMS))
        depth = -float(found.likelihood(np.array(found.across.low)))
        up, title = Scale(-1.1 * depth, 0.22 * depth), slot_title(scenario, found.slot)
        self.plot.set_axes(look, found.across, up, title, "Parabola, below the peak", gutter=2.5)
        self.step.set_axes(look, found.across, up, title, gutter=2.5)
        self.bar.set_canvas(look)
        with self.plot.drawing():
            self.legend.show_entries(look, _draw_peak(self.plot, found))
        with self.step.drawing():
            _draw_step(self.step, found)
        with self.bar.drawing():
            _draw_information(self.bar, found)
        if not scene.is_staged:
            self.caption.show_markdown(
                look, curving.caption(scenario, found, measured, look.in_hall)
            )

    def show_nothing(self, scene: Scene, reason: str = "") -> None:
        for plot in (self.step, self.bar):
            plot.blank(scene.look)
        self.legend.show_entries(scene.look, ())
        self.caption.show()
        super().show_nothing(scene, reason)


def _draw_curves(plot: Plot, curvature: Curvature, touching: float, title: str) -> list[Entry]:
    theme, x = plot.look.theme, _along(curvature.across)
    legend: list[Entry] = [("log-likelihood ℓ", plot.pen(theme.text, 2.2))]
    with plot.part("bound"):
        plot.line(x, curvature.bound(x, touching), pen := plot.pen(theme.bound, 4))
    if not plot.emphasis.hides("bound"):
        legend.insert(0, ("lower bound", pen))
    with plot.part("likelihood"):
        plot.line(x, curvature.likelihood(x), plot.pen(theme.text, 2.2))
    corner = QPointF(0.6 * plot.look.em, 0.8 * plot.look.em)
    size = fitting_font(plot.look, title, plot.box.width() - corner.x(), bold=True).pixelSize()
    plot.caption(title, corner, theme.text, size / plot.look.em, bold=True, align=-1)
    return legend


def _draw_peak(plot: Plot, curvature: Curvature) -> list[Entry]:
    theme, x = plot.look.theme, _along(curvature.across)
    outline = np.concatenate([curvature.likelihood(x), curvature.bound(x, curvature.peak)[::-1]])
    ring = [plot.x_scale.share(np.append(x, x[::-1])), plot.y_scale.share(outline).clip(-1, 2)]
    if not plot.emphasis.hides("bound"):
        with plot.part("missing"):
            plot.area([np.column_stack(ring)], mix(theme.card, theme.warning, 0.25), NO_PEN)
    return _draw_curves(plot, curvature, curvature.peak, "At the peak")


def _draw_step(plot: Plot, curvature: Curvature) -> None:
    theme, (old, new), peak = plot.look.theme, curvature.step, curvature.peak
    _draw_curves(plot, curvature, old, "One iteration")
    x, floor = np.linspace(old, new, 60), plot.y_scale.value(0.05)
    climbed = curvature.bound(x, old)
    for at, height in ((old, climbed[0]), (new, climbed[-1]), (peak, 0)):
        with plot.backdrop():
            plot.line([at, at], [floor, height], plot.pen(theme.faint, 1.2, DOTTED))
    with plot.part("step"):
        plot.line(x, climbed, plot.pen(theme.path, 3))
        plot.dots(old, climbed[0], 0.8, theme.card, plot.pen(theme.path, 2))
        plot.dots(new, climbed[-1], 0.8, theme.path)
        plot.line([old, new], [floor, floor], plot.pen(theme.path, 6))
        plot.line([new, peak], [floor, floor], plot.pen(_missing(plot), 6))
        left = f"{curving.share_text(curvature.missing_share)} of the way is left"
        beyond = 1 if peak > old else -1
        sides = [(beyond, -1), ABOVE, BELOW]
        plot.text(left, plot.pixel(peak, floor), theme.warning, sides, bold=True, whole=True)


def _draw_information(plot: Plot, curvature: Curvature) -> None:
    """One bar for Q's curvature, split into what was observed and what is missing."""
    theme, em = plot.look.theme, plot.look.em
    left, right, top = 0.3 * em, plot.width() - 0.3 * em, 2.2 * em
    split = left + (1 - curvature.missing_share) * (right - left)
    observed, missing, complete = curvature.written
    above, below = top - 1.25 * em, top + 1.85 * em
    with plot.part("information"):
        words = f"Q’s curvature, the complete information: {complete}"
        plot.caption(words, QPointF((left + right) / 2, above), theme.bound, bold=True)
        across = np.array([left, left, right, right])
        down = top - em * np.array([0.1, 0.45, 0.45, 0.1])
        plot.line_in_pixels(across, down, plot.pen(theme.bound, 2))
        plot.panel(QRectF(left, top, split - left, em), theme.text)
        words = f"ℓ’s curvature, observed: {observed}"
        plot.caption(words, QPointF(left, below), theme.text, bold=True, align=-1)
    with plot.part("missing"):
        plot.panel(QRectF(split, top, right - split, em), _missing(plot))
        words = f"missing: {missing}"
        plot.caption(words, QPointF(right, below), theme.warning, bold=True, align=1)


def _missing(plot: Plot) -> str:
    return mix(plot.look.theme.card, plot.look.theme.warning, 0.45)


def _along(scale: Scale) -> Array:
    return np.linspace(scale.low, scale.high, POINTS)
