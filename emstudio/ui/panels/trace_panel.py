"""One parameter of every component, iteration by iteration."""

from collections.abc import Sequence
from functools import partial
from typing import Self

import numpy as np
from PySide6.QtWidgets import QMenu

from emstudio.explain import traces
from emstudio.explain.numbers import capitalised
from emstudio.models.parameters import ParameterSpec, Slot
from emstudio.models.protocol import Model
from emstudio.ui.look import faded
from emstudio.ui.panels.likelihood_panel import MOST_MARKERS
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.plot import ABOVE, BELOW, DASHED, RIGHT
from emstudio.ui.widgets import DROPS_DOWN, Button

MOST_NAMES = 4
"""More names than this would hide the lines; the table beside the plot gives the colours."""


class TracePanel(Panel):
    def __init__(self, menu: QMenu) -> None:
        super().__init__()
        self.plot = self.new_plot("Parameter trace")
        self.menu = menu
        self.chooser = Button(self.menu, "quiet")
        self.chooser.setToolTip("Choose the parameter to trace")
        self.fill_header(self.chooser, None)
        self.column.addWidget(self.plot, 1)
        self._specs: tuple[ParameterSpec, ...] = ()
        self.chosen: str | None = None

    def plot_along(self, slots: Sequence[Slot]) -> None:
        self.chosen = slots[0][0] if slots else None
        self.redraw()

    def copy_choices(self, original: Self) -> None:
        self.chosen = original.chosen

    def draw(self, scene: Scene) -> None:
        snapshot, plot, look = scene.snapshot, self.plot, scene.look
        spec = self._spec_for(snapshot.scenario.model)
        self.chooser.setText(_title(spec) + DROPS_DOWN * look.controls)
        trace = traces.parameter_trace(snapshot, spec)
        last_run, ghost = traces.ghost_of(snapshot), traces.Trace(np.empty(0), np.empty((0, 0)))
        if last_run and spec in last_run.scenario.model.specs:
            ghost = traces.parameter_trace(last_run, spec)
        truths = scene.true_values(spec.name)
        also = np.append(ghost.y, [*truths.values()])
        scales = (
            traces.iteration_scale(snapshot),
            traces.parameter_scale(snapshot, spec, trace, also),
        )
        plot.set_axes(look, *scales, "Iteration", gutter=3.2)
        marked = slice(None) if len(trace.x) < MOST_MARKERS else slice(-1, None)
        with plot.drawing():
            for j, values in enumerate(ghost.y):
                plot.line(ghost.x, values, plot.pen(faded(look.colour(j), 0.3), 2))
            for j, true in truths.items():
                ends = [scales[0].low, scales[0].high]
                plot.line(ends, [true, true], plot.pen(look.ink(j), 1.4, DASHED))
            for j, values in enumerate(trace.y):
                plot.line(trace.x, values, plot.pen(look.colour(j), 2))
                plot.dots(trace.x[marked], values[marked], 0.5, look.colour(j))
                plot.keep_clear(plot.pixel(trace.x[-1], values[-1]), 0.5)
            for j, name in enumerate(snapshot.scenario.names if len(trace.y) <= MOST_NAMES else ()):
                at = plot.pixel(trace.x[-1], trace.y[j, -1])
                plot.text(name, at, look.ink(j), [RIGHT, ABOVE, BELOW])

    def _spec_for(self, model: Model) -> ParameterSpec:
        if model.specs != self._specs:
            self._specs = model.specs
            self.menu.clear()
            for spec in model.specs:
                self.menu.addAction(_title(spec), partial(self.plot_along, [(spec.name, 0)]))
        by_interest = (*model.specs[1:], model.specs[0])
        moving = (spec for spec in by_interest if model.free[spec.name].any())
        chosen = (spec for spec in model.specs if spec.name == self.chosen)
        return next(chosen, None) or next(moving, by_interest[0])


def _title(spec: ParameterSpec) -> str:
    """A symbol keeps its case: P is not p."""
    return capitalised(spec.name) if len(spec.name) > 2 else f"Parameter {spec.name}"
