"""Bootstrap: a pile of refits, with their spread beside the standard error."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from emstudio.experiments import bootstrap
from emstudio.explain.core.chart import Chart
from emstudio.explain.core.parameter_table import layout_for, slot_title
from emstudio.explain.core.slices import slots_on_offer
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.explain.views import refits as refitting
from emstudio.explain.views.refits import Refits
from emstudio.models.parameters import Array, Slot
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.experiments.page import ExperimentPage, Targets, Work
from emstudio.ui.kit.plot import ABOVE, DASHED, LEFT, RIGHT, Plot
from emstudio.ui.kit.widgets import column, label, row, stretched
from emstudio.ui.panels.study_panel import SlotChooser

PILE_SHARE = 0.62
"""Of the plot's height. The two spreads stand above it."""
LARGEST_DOT_EMS = 1.1


class BootstrapPage(ExperimentPage):
    """The experiment that shows how the fit would vary from one sample to the next."""

    name = "bootstrap"
    question = "How sure is the fit?"
    about = "Redraw the sample many times, refit each, and see how far the answers spread."

    def __init__(self) -> None:
        super().__init__()
        self.repeats, self.seed = self.add_whole("times", "Times"), self.add_whole("seed", "Seed")
        self.chooser = SlotChooser("Show", self._choose)
        self.plot = self.new_plot("Refitted values")
        self.plot.bare = True
        self._targets = Targets(self.plot, self)
        self._slots: list[Slot] = []
        self._wanted: Slot | None = None
        self._repeats = bootstrap.REPEATS
        key = label("A dot is the fit to one redrawn sample.", "muted")
        self.setLayout(stretched(column(row(self.chooser, key, None), self.plot), 0, 1))

    def show_plotted(self) -> None:
        self._choose(next(iter(self.plotted), None))

    def values_shown(self) -> Sequence[Slot]:
        return [self._wanted] if self._wanted else []

    def copy_choices(self, original: Self) -> None:
        self._slots, self._wanted = original._slots, original._wanted
        self._repeats = original._repeats

    def work(self, scenario: Scenario) -> Work:
        self._repeats = self.repeats.value()
        return partial(bootstrap.bootstrap, scenario, self._repeats, self.seed.value())

    def draw(self, look: Look, scenario: Scenario, chart: Chart, results: Sequence[Any]) -> None:
        self._slots = slots_on_offer(scenario.model, layout_for(scenario, chart.columns))
        refits, plot = self._refits(results), self.plot
        self.chooser.offer(scenario, self._slots, refits.slot)
        self.chooser.setVisible(look.controls and len(self._slots) > 1)
        plot.set_axes(look, refits.across(), Scale(0, 1), slot_title(scenario, refits.slot))
        self._targets.clear()
        with plot.drawing():
            x, y, ems = _piled(plot, refits.values, self._repeats)
            with plot.backdrop():
                plot.line([refits.fit] * 2, [0, 1], plot.pen(look.theme.muted, 1.4, DASHED))
            plot.dots(x, y, ems, faded(look.theme.text, 0.6))
            words = f"our fit {numbers.at_slot(scenario, refits.original.theta, refits.slot)}"
            plot.text(words, plot.pixel(refits.fit, 0.97), look.theme.text, [RIGHT, LEFT])
            _draw_spread(plot, refits.fit, refits.error, 0.82, "standard error", look.theme.right)
            _draw_spread(plot, refits.fit, refits.sd, 0.7, "sd of the refits", look.theme.text)
        for at, (estimate, value) in enumerate(zip(refits.sound, refits.values, strict=True)):
            if estimate.outcome:
                hint = numbers.significant(value)
                self._targets.add(x[[at]], y[[at]], estimate.outcome.scenario, hint)

    def finding(self, scenario: Scenario, results: Sequence[Any]) -> str:
        return refitting.finding(scenario, self._refits(results))

    def _refits(self, results: Sequence[Any]) -> Refits:
        slot = self._wanted if self._wanted and self._wanted in self._slots else self._slots[0]
        return Refits(results[0], results[1:], slot)

    def _choose(self, slot: Slot | None) -> None:
        self._wanted = slot
        self.stale.emit()


def _piled(plot: Plot, values: Array, expected: int) -> tuple[Array, Array, float]:
    """Each value's place in a pile of touching dots, and their size in ems."""
    wide, tall = max(plot.box.width(), 1), max(plot.box.height(), 1)
    # A bell that fills the axis covers about a third of the box around it.
    pitch = min(np.sqrt(PILE_SHARE * wide * tall / expected / 4), plot.look.px(LARGEST_DOT_EMS))
    columns = (plot.x_scale.share(values) * wide // pitch).astype(int)
    order, ranks = np.argsort(columns, kind="stable"), np.empty(len(values))
    ranks[order] = np.arange(len(values)) - np.searchsorted(columns[order], columns[order])
    rise = min(pitch / tall, PILE_SHARE / (ranks.max(initial=0) + 1))
    x = plot.x_scale.low + (columns + 0.5) * pitch / wide * plot.x_scale.span
    return x, ranks * rise + 0.6 * pitch / tall, 0.88 * pitch / plot.look.em


def _draw_spread(
    plot: Plot, centre: float, spread: float | None, height: float, name: str, colour: str
) -> None:
    if spread is None:
        return
    pen, ends = plot.pen(colour, 3), [centre - spread, centre + spread]
    plot.line(ends, [height, height], pen)
    for end in ends:
        plot.line([end, end], [height - 0.025, height + 0.025], pen)
    words, (left, right) = f"{name}: ± {refitting.written(spread)}", ends
    at, other = plot.pixel(right, height), plot.pixel(left, height)
    plot.text(words, at, colour, [RIGHT, LEFT, ABOVE], bold=True, whole=True, or_at=[other])
