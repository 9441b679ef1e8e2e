"""Many starts: every trace, and a picture of each peak."""

from collections.abc import Sequence
from functools import partial

from emstudio.experiments.many_starts import grouped, many_starts
from emstudio.experiments.outcome import Outcome, best_of
from emstudio.explain.core.chart import Chart
from emstudio.explain.core.objective import objective_of
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.views import findings, traces
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.experiments.gallery import Gallery
from emstudio.ui.experiments.page import ExperimentPage, Targets, Work
from emstudio.ui.kinds.registry import draw_miniature
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, SOLID
from emstudio.ui.kit.widgets import column, stretched

MOST_TILES = 12


class StartsPage(ExperimentPage):
    """The experiment that runs EM from many starts, and groups them by where they end."""

    name = "starts"
    question = "Does it always work?"
    about = "Run EM from the present start and from many drawn ones, and see where each ends."

    def __init__(self) -> None:
        super().__init__()
        self.count, self.seed = self.add_whole("starts", "Starts"), self.add_whole("seed", "Seed")
        self.plot, self.gallery = self.new_plot("The trace of every start"), Gallery(1)
        self.gallery.resized.connect(self.stale)
        self._targets = Targets(self.plot, self)
        self.setLayout(stretched(column(self.plot, self.gallery), 58, 42))

    def work(self, scenario: Scenario) -> Work:
        return partial(many_starts, scenario, self.count.value(), None, self.seed.value())

    def draw(
        self, look: Look, scenario: Scenario, chart: Chart, results: Sequence[Outcome]
    ) -> None:
        plot, groups, best = self.plot, grouped(results), best_of(results)
        longest = max(outcome.end.iteration for outcome in results)
        across = traces.log_iteration_scale(longest)
        title = "Complete-data" if scenario.hard else objective_of(scenario).title
        plot.set_axes(
            look, across, traces.scale_for_starts(results), "Iteration (log scale)", title
        )
        tiles = self.gallery.take(look, min(len(groups), MOST_TILES), 4)
        self._targets.clear()
        with plot.drawing():
            for rank, group in reversed(list(enumerate(groups))):
                is_peak = group.ending.is_a_top
                colour = look.peak_colour(rank) if is_peak else look.theme.muted
                pen = plot.pen(faded(colour, 0.6), 1.3, SOLID if is_peak else DASHED)
                for outcome in group.outcomes:
                    x, y = traces.on_log_scale(outcome.trace[0]), outcome.trace[1]
                    plot.line(x, y, pen)
                    end = plot.value_at(plot.pixel(x[-1], y[-1]))
                    plot.dots(
                        end[0],
                        end[1],
                        0.7 if outcome.is_degenerate else 0.45,
                        colour,
                        symbol="x" if outcome.is_degenerate else "o",
                    )
                    self._targets.add(
                        *traces.filled_in(x, y), outcome.scenario, findings.score(scenario, outcome)
                    )
                if rank < len(tiles):
                    tile, wins = tiles[rank], best in group.outcomes and not best.is_degenerate
                    often = f"{len(group.outcomes)} of {len(results)}"
                    if wins:
                        often += ", best"
                    tile.name(findings.group_title(scenario, group), often, colour)
                    tile.open = partial(self.chosen.emit, group.best.scenario)
                    draw_miniature(tile.plots[0], look, chart, group.best.end.parameters)
            for rank, group in enumerate(groups):
                if group.ending.is_a_top:
                    at = plot.pixel(across.high, group.best.end.objective)
                    words = findings.score(scenario, group.best)
                    plot.text(
                        words, at, look.peak_colour(rank), [ABOVE, BELOW], bold=True, optional=True
                    )

    def finding(self, scenario: Scenario, results: Sequence[Outcome]) -> str:
        return findings.of_many_starts(scenario, results)

    def best(self, results: Sequence[Outcome]) -> Outcome | None:
        best = best_of(results)
        return None if best.is_degenerate else best
