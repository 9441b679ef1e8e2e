"""The log-likelihood and its lower bound, iteration by iteration."""

from typing import Self

from PySide6.QtGui import QHideEvent

from emstudio.explain.core import notes
from emstudio.explain.core.objective import measure_of, objective_of
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.views import traces
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, DOTTED, RIGHT
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel

MOST_MARKERS = 26


class LikelihoodPanel(Panel):
    """Plots ℓ, with any ln prior, and its lower bound against the iteration."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = self.new_plot("Log-likelihood")
        self.legend = Legend()
        self.heading = label("Log-likelihood", "heading")
        self.fill_header(self.heading, self.legend)
        self.column.addWidget(self.plot, 1)
        self._axis: traces.LikelihoodAxis | None = None

    def copy_choices(self, original: Self) -> None:
        self._axis = original._axis

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._axis = None  # it will not see what happens meanwhile

    def draw(self, scene: Scene) -> None:
        snapshot, plot, theme = scene.snapshot, self.plot, scene.look.theme
        trace, bound = traces.likelihood_trace(snapshot), traces.bound_trace(snapshot)
        if hides_bound := scene.emphasis.hides("bound"):
            bound = traces.Trace(bound.x[:0], bound.y[:0])
        last_run = traces.ghost_of(snapshot)
        is_alike = last_run and measure_of(last_run.scenario) == measure_of(snapshot.scenario)
        ghost = traces.likelihood_trace(last_run) if last_run and is_alike else None
        self.heading.setText(objective_of(snapshot.scenario).title)
        axis = traces.likelihood_axis(snapshot, (trace, bound, ghost), self._axis, scene.challenge)
        self._axis = axis
        across = traces.iteration_scale(snapshot)
        plot.set_axes(scene.look, across, axis.scale, "Iteration", gutter=3.2)
        bound_pen = plot.pen(theme.bound, 1.5, DASHED)
        entry = notes.bound_name(snapshot.scenario), bound_pen
        self.legend.show_entries(scene.look, [] if hides_bound else [entry])
        is_short, now = len(trace.x) < MOST_MARKERS, (trace.x[-1], trace.y[-1])
        before = axis.before(snapshot)
        with plot.drawing():
            if ghost:
                plot.line(ghost.x, ghost.y, plot.pen(theme.faint, 2))
            if before is not None:
                level = plot.pen(theme.muted, 1.2, DOTTED)
                plot.line([across.low, across.high], [before, before], level)
                change = theme.right if now[1] > before else theme.wrong
                plot.line([now[0]] * 2, [before, now[1]], plot.pen(change, 3))
            with plot.part("bound"):
                plot.line(bound.x, bound.y, bound_pen)
                if is_short:
                    plot.dots(bound.x, bound.y, 0.4, theme.bound, symbol="s")
            with plot.part("likelihood"):
                plot.line(trace.x, trace.y, plot.pen(theme.text, 2))
                if is_short:
                    plot.dots(trace.x, trace.y, 0.5, theme.text)
                plot.dots(*now, 1.1, None, plot.pen(theme.text, 1.3))
                plot.keep_clear(at := plot.pixel(*now), 1.1)
                sides = [ABOVE, BELOW, RIGHT] if snapshot.position else [RIGHT, ABOVE, BELOW]
                plot.text(numbers.likelihood(now[1]), at, theme.text, sides, bold=True)
            if snapshot.scenario.hard and len(bound.x):
                with plot.part("bound"):
                    words, last = numbers.likelihood(bound.y[-1]), (bound.x[-1], bound.y[-1])
                    plot.text(words, plot.pixel(*last), theme.bound, [BELOW, RIGHT], bold=True)
            if before is not None:
                words, end = f"before {numbers.likelihood(before)}", plot.pixel(across.high, before)
                plot.text(words, end, theme.muted, [(-1, -1), (-1, 1)])
            if ghost:
                end = plot.pixel(ghost.x[-1], ghost.y[-1])
                plot.text("last run", end, theme.muted, [ABOVE, BELOW], optional=True)
