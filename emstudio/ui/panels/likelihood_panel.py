"""The log-likelihood and its lower bound, iteration by iteration."""

from emstudio.explain.core import notes
from emstudio.explain.text import numbers
from emstudio.explain.views import traces
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, RIGHT
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel, Scene

MOST_MARKERS = 26


class LikelihoodPanel(Panel):
    """Plots ℓ and its lower bound against the iteration."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = self.new_plot("Log-likelihood")
        self.legend = Legend()
        self.fill_header(label("Log-likelihood", "heading"), self.legend)
        self.column.addWidget(self.plot, 1)

    def draw(self, scene: Scene) -> None:
        snapshot, plot, theme = scene.snapshot, self.plot, scene.look.theme
        trace, bound = traces.likelihood_trace(snapshot), traces.bound_trace(snapshot)
        last_run = traces.ghost_of(snapshot)
        ghost = traces.likelihood_trace(last_run) if last_run else None
        scales = traces.iteration_scale(snapshot), traces.likelihood_scale(trace, bound, ghost)
        plot.set_axes(scene.look, *scales, "Iteration", gutter=3.2)
        bound_pen = plot.pen(theme.bound, 1.5, DASHED)
        self.legend.show_entries(scene.look, [(notes.bound_name(snapshot.scenario), bound_pen)])
        with plot.drawing():
            if ghost:
                plot.line(ghost.x, ghost.y, plot.pen(theme.faint, 2))
            plot.line(bound.x, bound.y, bound_pen)
            plot.line(trace.x, trace.y, plot.pen(theme.text, 2))
            if len(trace.x) < MOST_MARKERS:
                plot.dots(bound.x, bound.y, 0.4, theme.bound, symbol="s")
                plot.dots(trace.x, trace.y, 0.5, theme.text)
            now = trace.x[-1], trace.y[-1]
            plot.dots(*now, 1.1, None, plot.pen(theme.text, 1.3))
            plot.keep_clear(at := plot.pixel(*now), 1.1)
            plot.text(numbers.likelihood(now[1]), at, theme.text, [ABOVE, BELOW, RIGHT], bold=True)
            if snapshot.scenario.hard and len(bound.x):
                last = plot.pixel(bound.x[-1], bound.y[-1])
                plot.text(
                    numbers.likelihood(bound.y[-1]), last, theme.bound, [BELOW, RIGHT], bold=True
                )
            if ghost:
                end = plot.pixel(ghost.x[-1], ghost.y[-1])
                plot.text("last run", end, theme.muted, [ABOVE, BELOW], optional=True)
