"""More data: box plots of the estimates at each sample size, beside the truth."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from PySide6.QtWidgets import QComboBox, QLineEdit

from emstudio.errors import InputError
from emstudio.experiments import more_data
from emstudio.experiments.more_data import Estimate
from emstudio.explain.core.chart import Chart
from emstudio.explain.core.parameter_table import Layout, by_interest, is_pinned, layout_for
from emstudio.explain.core.slices import free_slots
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.teaching.experiment_settings import FIT, SETTINGS, TRUTH, sources_for
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale, around
from emstudio.explain.views import findings
from emstudio.models.declaration import MOST_COMPONENTS
from emstudio.models.parameters import Array, Slot, value_at
from emstudio.models.protocol import spec_of
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.experiments.page import ExperimentPage, Targets, Work, spaced, whole_numbers
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, Plot
from emstudio.ui.kit.widgets import column, label, row

SOURCES = {TRUTH: "the truth", FIT: "the present fit"}


class DataPage(ExperimentPage):
    """The experiment that shows how the estimates spread at each sample size."""

    name = "data"
    question = "Does more data help?"
    about = "Simulate many samples of each size, fit each from the present start, and compare."

    def __init__(self) -> None:
        super().__init__()
        self.sizes = QLineEdit(spaced(SETTINGS[self.name]["sizes"].default))
        self.sizes.setCursorPosition(0)
        self.source, self.parameter = QComboBox(), QComboBox()
        for box in (self.source, self.parameter):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.add_setting("Sizes", self.sizes)
        self.repeats = self.add_whole("times", "Times")
        self.add_setting("From", self.source)
        self.seed = self.add_whole("seed", "Seed")
        self.parameter.setAccessibleName("Parameter to show")
        self.parameter.activated.connect(self.stale)
        self.plot = self.new_plot("Estimates by sample size")
        self._targets = Targets(self.plot, self)
        self._sizes: list[int] = []
        self._columns: tuple[int, ...] = (0,)
        self._layout = Layout((), (), False)
        self._laid_out: tuple[int, ...] = (0,)
        """The columns that were shown when it was run."""
        key = label("A dot is a fit. Boxes hold the middle half, and whiskers 90%.", "muted")
        self.setLayout(layout := column(row(self.parameter, key, None), self.plot))
        layout.setStretch(1, 1)

    def offer(self, snapshot: Snapshot) -> None:
        _refill(self.source, [SOURCES[source] for source in sources_for(snapshot.scenario)])
        self._columns = snapshot.chart.columns

    def read_settings(self) -> dict[str, Any]:
        _, low, high = SETTINGS[self.name]["sizes"]
        sizes = whole_numbers(self.sizes.text(), "The sizes", low, high)
        if not sizes:
            raise InputError("Give at least one size.")
        source = TRUTH if self.source.currentText() == SOURCES[TRUTH] else FIT
        return {"sizes": sizes, "from": source, **super().read_settings()}

    def take_settings(self, settings: Mapping[str, Any]) -> None:
        super().take_settings(settings)
        self.sizes.setText(spaced(settings["sizes"]))
        self.source.setCurrentText(SOURCES[settings["from"]])

    def show_plotted(self) -> None:
        titles = (group.title for group in self._layout.groups if {*group.slots} & {*self.plotted})
        self.parameter.setCurrentIndex(max(self.parameter.findText(next(titles, "")), 0))
        self.stale.emit()

    def values_shown(self) -> Sequence[Slot]:
        chosen = self.parameter.currentText() if self.parameter.currentIndex() > 0 else None
        groups = (group for group in self._layout.groups if group.title == chosen)
        return [slot for group in groups for slot in group.filled.values()][:1]

    def copy_choices(self, original: Self) -> None:
        self._sizes, self._layout = original._sizes, original._layout
        self._laid_out = original._laid_out
        _refill(self.parameter, [original.parameter.currentText()])

    def work(self, scenario: Scenario) -> Work:
        settings = self.read_settings()
        self._layout, free = layout_for(scenario, self._columns), free_slots(scenario.model)
        self._laid_out = self._columns
        groups = by_interest(scenario, self._layout)
        names = [group.title for group in groups if not set(group.slots).isdisjoint(free)]
        if not names:
            raise InputError("No parameter is free to estimate.")
        _refill(self.parameter, names)
        self._sizes, from_truth = settings["sizes"], settings["from"] == TRUTH
        times, seed = settings["times"], settings["seed"]
        return partial(more_data.more_data, scenario, self._sizes, times, from_truth, seed)

    def draw(
        self, look: Look, scenario: Scenario, chart: Chart, results: Sequence[Estimate]
    ) -> None:
        self._follow_renames(scenario)
        plot, name = self.plot, self.parameter.currentText()
        self.parameter.setVisible(look.controls)
        shown = self._shown(scenario)
        slots = [*shown.values()]
        found = more_data.by_size(results, slots)
        truth = np.array([value_at(results[0].truth, slot) for slot in slots])
        values = {size: np.array([own for _, own in fits]) for size, fits in found.items()}
        whiskers = np.concatenate(
            [truth, *(findings.quartiles(estimates).ravel() for estimates in values.values())]
        )
        marks = tuple((float(at), f"{size:,}") for at, size in enumerate(self._sizes))
        across = Scale(-0.55, 1.22 * len(marks) - 0.45, marks=marks)
        up = around(whiskers.min(), whiskers.max(), 1e-6 * abs(truth).max()).padded(0.1, 0.1)
        plot.set_axes(
            look,
            across,
            up,
            numbers.capitalised(scenario.words.observation.many),
            f"Estimated {name}",
        )
        width = 0.8 / len(shown)
        self._targets.clear()
        with plot.drawing():
            for place, j in enumerate(shown):
                for size, fits in found.items():
                    middle = self._sizes.index(size) + width * (place - (len(shown) - 1) / 2)
                    x = middle + min(width, 0.4) * 0.6 * (np.arange(len(fits)) * 0.618 % 1 - 0.5)
                    # An estimate beyond the axis is drawn at its edge.
                    y = values[size][:, place].clip(up.value(0.008), up.value(0.992))
                    _draw_box(
                        plot,
                        middle,
                        min(width, 0.4) * 0.4,
                        findings.quartiles(values[size][:, place]),
                        j,
                    )
                    plot.dots(x, y, 0.3, faded(look.ink(j), 0.6))
                    for at, (estimate, own) in enumerate(fits):
                        if estimate.outcome:
                            hint = f"{name} {numbers.significant(float(own[place]))}"
                            self._targets.add(x[[at]], y[[at]], estimate.outcome.scenario, hint)
            labels = scenario.data.labels if results[0].truth is scenario.truth else None
            truths = zip(shown, truth.tolist(), strict=True)
            for j, true in sorted(truths, key=lambda pair: -pair[1]):
                plot.line([across.low, across.high], [true] * 2, plot.pen(look.ink(j), 1.6, DASHED))
                owners = labels.names if labels else self._layout.owners
                who = f"{owners[j]}: " if len(shown) > 1 else ""
                words, end = f"{who}true {numbers.significant(true)}", plot.pixel(across.high, true)
                plot.text(words, end, look.ink(j), [ABOVE, BELOW], bold=True, whole=True)

    def finding(self, scenario: Scenario, results: Sequence[Estimate]) -> str:
        return findings.of_more_data(scenario, results, next(iter(self._shown(scenario).values())))

    def _follow_renames(self, scenario: Scenario) -> None:
        old, self._layout = self._layout, layout_for(scenario, self._laid_out)
        pairs = zip(old.groups, self._layout.groups, strict=True)
        titles = {before.title: after.title for before, after in pairs}
        for at in range(self.parameter.count()):
            title = self.parameter.itemText(at)
            self.parameter.setItemText(at, titles.get(title, title))

    def _shown(self, scenario: Scenario) -> dict[int, Slot]:
        """By owner: the free values of the chosen group, and a shared one just once."""
        group = next(
            group for group in self._layout.groups if group.title == self.parameter.currentText()
        )
        free = [(j, slot) for j, slot in group.filled.items() if not is_pinned(scenario, slot)]
        is_shared = spec_of(scenario.model, free[0][1][0]).shared
        return dict(free[: 1 if is_shared else MOST_COMPONENTS])


def _draw_box(plot: Plot, x: float, half: float, levels: Array, component: int) -> None:
    look, (lowest, low, middle, high, highest) = plot.look, levels
    pen = plot.pen(look.colour(component), 1.6)
    corners = np.array(
        [[x - half, low], [x + half, low], [x + half, high], [x - half, high], [x - half, low]]
    )
    ring = np.column_stack([plot.x_scale.share(corners[:, 0]), plot.y_scale.share(corners[:, 1])])
    plot.line([x, x], [lowest, highest], pen)
    plot.area([ring], mix(look.theme.card, look.colour(component), 0.25), pen)
    plot.line([x - half, x + half], [middle, middle], plot.pen(look.colour(component), 3))


def _refill(box: QComboBox, texts: list[str]) -> None:
    if texts != [box.itemText(at) for at in range(box.count())]:
        box.clear()
        box.addItems(texts)
