"""Speed of convergence: this run's distance to its peak, and how overlap slows EM down."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QWidget

from emstudio.experiments import speed
from emstudio.experiments.speed import Approach, Overlap
from emstudio.explain.core.chart import Chart
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.text.scale import Scale, powers_of_ten
from emstudio.explain.views import findings
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.experiments.page import ExperimentPage, Targets, Work
from emstudio.ui.kit.plot import BELOW, DASHED
from emstudio.ui.kit.widgets import column, label, row, stretched


class SpeedPage(ExperimentPage):
    """The experiment that shows how fast EM converges, and how overlap slows it."""

    name = "speed"
    question = "How fast does it converge?"
    about = "Follow this run to its peak, and see how overlap between components slows EM down."

    def __init__(self) -> None:
        super().__init__()
        self.seed = self.add_whole("seed", "Seed")
        self.distance, self.needed = (
            self.new_plot("Distance to the peak"),
            self.new_plot("Iterations needed"),
        )
        self._targets = Targets(self.needed, self)
        self._last = 0
        self.distance.pressed.connect(self._go_to)
        self.distance.setToolTip("Click to go to that iteration")
        own = stretched(column(label("This run", "heading"), self.distance), 0, 1)
        self._simulated, title = QWidget(), label(f"Simulated samples of {speed.SIZE}", "heading")
        self._simulated.setLayout(stretched(column(title, self.needed), 0, 1))
        self.setLayout(stretched(row(own, self._simulated), 1, 1))

    def work(self, scenario: Scenario) -> Work:
        return partial(speed.speed, scenario, self.seed.value())

    def draw(self, look: Look, scenario: Scenario, chart: Chart, results: Sequence[Any]) -> None:
        self._simulated.setVisible(speed.has_overlap(scenario))
        self._draw_approach(look, results[0])
        self._draw_overlaps(
            look, [overlap for overlap in results[1:] if not overlap.outcome.is_degenerate]
        )

    def finding(self, scenario: Scenario, results: Sequence[Any]) -> str:
        return findings.of_speed(scenario, results[0], results[1:])

    def _draw_approach(self, look: Look, approach: Approach) -> None:
        plot, theme, self._last = self.distance, look.theme, len(approach.distances) - 1
        if self._last < 0:
            plot.blank(look)
            return
        logs = np.log10(np.maximum(approach.distances, speed.NEAREST))
        x = np.unique(np.linspace(0, self._last, 400).round().astype(int))
        across = Scale(0, max(self._last, 4), whole=True).padded(0.04, 0.05)
        up = powers_of_ten(np.log10(speed.NEAREST), logs.max())
        plot.set_axes(look, across, up, "Iteration", "Distance to the peak, in widths")
        with plot.drawing():
            if approach.rate:
                fitted = logs[-1] + (x - self._last) * np.log10(approach.rate)
                plot.line(x, fitted, plot.pen(theme.path, 1.6, DASHED))
            plot.line(x, logs[x], plot.pen(theme.text, 2))
            if len(x) < 60:
                plot.dots(x, logs[x], 0.45, theme.text)
            if approach.rate:
                at = plot.pixel(0.6 * self._last, logs[int(0.6 * self._last)]) + QPointF(
                    0, -look.px(0.5)
                )
                plot.text(
                    f"rate {findings.rate_text(approach.rate)}",
                    at,
                    theme.path,
                    [(1, -1)],
                    bold=True,
                )

    def _draw_overlaps(self, look: Look, overlaps: Sequence[Overlap]) -> None:
        plot, theme = self.needed, look.theme
        self._targets.clear()
        if not overlaps:
            plot.blank(look)
            return
        x = np.array([overlap.separation for overlap in overlaps])
        y = np.log10([overlap.outcome.end.iteration for overlap in overlaps])
        medians, cap = findings.median_iterations(overlaps), np.log10(speed.CAP)
        across = Scale(0, 1.06 * x.max())
        plot.set_axes(
            look,
            across,
            powers_of_ten(0, cap),
            "Distance between means, in sds",
            "Iterations needed",
        )
        with plot.drawing():
            plot.line([across.low, across.high], [cap, cap], plot.pen(theme.faint, 1, DASHED))
            plot.text("cut short here", plot.pixel(across.high, cap), theme.muted, [BELOW])
            plot.line(list(medians), np.log10(list(medians.values())), plot.pen(theme.bound, 2))
            plot.dots(x, y, 0.55, faded(theme.text, 0.6))
        for at, overlap in enumerate(overlaps):
            hint = findings.ITERATION.counted(overlap.outcome.end.iteration)
            self._targets.add(x[[at]], y[[at]], overlap.outcome.scenario, hint)

    def _go_to(self, at: QPointF) -> None:
        if self.distance.holds(at):
            self.position_chosen.emit(
                2 * int(np.clip(round(self.distance.value_at(at)[0]), 0, self._last))
            )
