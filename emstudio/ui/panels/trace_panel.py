"""One parameter of every component, iteration by iteration."""

from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Self

import numpy as np
from PySide6.QtWidgets import QMenu

from emstudio.explain.core import notation
from emstudio.explain.core.parameter_table import Group, by_interest
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.explain.views import traces
from emstudio.models.parameters import Slot
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, RIGHT
from emstudio.ui.kit.widgets import DROPS_DOWN, Button, menu_text
from emstudio.ui.panels.likelihood_panel import MOST_MARKERS
from emstudio.ui.panels.panel import Panel

MOST_NAMES = 4
"""More names than this would hide the lines; the table beside the plot gives the colours."""


class TracePanel(Panel):
    """Plots one parameter of every component against the iteration."""

    def __init__(self, menu: QMenu) -> None:
        super().__init__()
        self.plot = self.new_plot("Parameter trace")
        self.menu = menu
        self.chooser = Button(self.menu, "quiet")
        self.chooser.setToolTip("Choose the parameter to trace")
        self.fill_header(self.chooser, None)
        self.column.addWidget(self.plot, 1)
        self.chooser.setMinimumWidth(30)
        self._offered: object = None
        self.chosen: Slot | None = None

    def plot_along(self, slots: Sequence[Slot]) -> None:
        self.chosen = next(iter(slots), None)
        self.redraw()

    @property
    def plotted(self) -> Sequence[Slot]:
        return [self.chosen] if self.chosen else []

    def copy_choices(self, original: Self) -> None:
        self.chosen = original.chosen

    def draw(self, scene: Scene) -> None:
        snapshot, plot, look = scene.snapshot, self.plot, scene.look
        group = self._group_for(snapshot)
        title = _title(snapshot.scenario, group)
        self.chooser.setText(title + (DROPS_DOWN if look.controls else ""))
        owners, slots = [*group.plotted], [*group.plotted.values()]
        trace = traces.shown_trace(snapshot, slots)
        last_run, ghost = traces.ghost_of(snapshot), traces.Trace(np.empty(0), np.empty((0, 0)))
        if last_run and last_run.scenario.declared.name == snapshot.scenario.declared.name:
            same = [other for other in last_run.layout.groups if other.title == group.title]
            ghost = traces.shown_trace(last_run, [*same[0].plotted.values()]) if same else ghost
        truths = {
            j: notation.as_shown(snapshot.scenario, slot, true)
            for j, slot in group.plotted.items()
            if (true := scene.true_value(slot)) is not None
        }
        also = np.append(ghost.y, [*truths.values()])
        scales = (
            traces.iteration_scale(snapshot),
            traces.parameter_scale(snapshot, slots, trace, also),
        )
        plot.set_axes(look, *scales, "Iteration", gutter=3.2)
        marked = slice(None) if len(trace.x) < MOST_MARKERS else slice(-1, None)
        subject = scene.run, snapshot.state.iteration, slots, truths
        if plot.shows(subject):
            return
        with plot.drawing(subject):
            for j, values in zip(count(owners[0]), ghost.y):
                plot.line(ghost.x, values, plot.pen(faded(look.colour(j), 0.3), 2))
            for j, true in truths.items():
                ends = [scales[0].low, scales[0].high]
                plot.line(ends, [true, true], plot.pen(look.ink(j), 1.4, DASHED))
            for j, values in zip(owners, trace.y, strict=True):
                plot.line(trace.x, values, plot.pen(look.colour(j), 2))
                plot.dots(trace.x[marked], values[marked], 0.5, look.colour(j))
                plot.keep_clear(plot.pixel(trace.x[-1], values[-1]), 0.5)
            for j, values in zip(owners, trace.y, strict=True):
                if 1 < len(owners) <= MOST_NAMES:
                    at = plot.pixel(trace.x[-1], values[-1])
                    plot.text(snapshot.layout.owners[j], at, look.ink(j), [RIGHT, ABOVE, BELOW])

    def _group_for(self, snapshot: Snapshot) -> Group:
        scenario, groups = snapshot.scenario, snapshot.layout.groups
        if (groups, scenario.notation) != self._offered:
            self._offered = groups, scenario.notation
            self.menu.clear()
            for group in groups:
                choose = partial(self.plot_along, [*group.filled.values()])
                self.menu.addAction(_title(scenario, group), choose)
        chosen = (group for group in groups if self.chosen in group.filled.values())
        return next(chosen, None) or by_interest(snapshot.scenario, snapshot.layout)[0]


def _title(scenario: Scenario, group: Group) -> str:
    """A symbol keeps its case: P is not p."""
    title = notation.group_title(scenario, group)
    title = menu_text(capitalised(title) if len(title) > 2 else f"Parameter {title}")
    return title if group.plotted == group.filled else f"{title}, first {len(group.plotted)}"
