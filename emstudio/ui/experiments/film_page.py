"""Filmstrip: the densities and responsibilities at chosen iterations, side by side."""

from collections.abc import Sequence
from functools import partial
from typing import Self

from PySide6.QtWidgets import QLineEdit

from emstudio.errors import InputError
from emstudio.experiments.filmstrip import ITERATIONS, Frame, filmstrip
from emstudio.explain.core.chart import Chart
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.text import numbers
from emstudio.explain.views import findings
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.experiments.gallery import Gallery
from emstudio.ui.experiments.page import Page, Work, whole_numbers
from emstudio.ui.kinds.mixture.responsibilities import (
    SHARE_SCALE,
    draw_responsibilities,
    share_title,
)
from emstudio.ui.kinds.registry import draw_miniature
from emstudio.ui.kit.theme import Look
from emstudio.ui.kit.widgets import column
from emstudio.ui.panels.panel import Scene

LAST = "last"


class FilmPage(Page):
    question = "How does the fit form?"
    about = "See the run at several iterations at once."

    def __init__(self) -> None:
        super().__init__()
        self.iterations = QLineEdit(" ".join(LAST if it is None else str(it) for it in ITERATIONS))
        self.add_setting("Iterations", self.iterations)
        self.gallery = Gallery(3, 2)
        self.gallery.resized.connect(self.stale)
        self._count = 0
        self.setLayout(column(self.gallery))

    def copy_choices(self, original: Self) -> None:
        self._count = original._count

    def work(self, scenario: Scenario) -> Work:
        text = self.iterations.text().lower()
        numbered = whole_numbers(
            text.replace(LAST, " "), "Beside “last”, the iterations", 0, 100_000, most=8
        )
        wanted = [*numbered, *[None] * (LAST in text)]
        if not wanted:
            raise InputError("Give at least one iteration.")
        self._count = len(wanted)
        return partial(filmstrip, scenario, wanted)

    def draw(self, look: Look, scenario: Scenario, chart: Chart, results: Sequence[Frame]) -> None:
        tiles = self.gallery.take(look, len(results), max(self._count, 2))
        for tile, frame in zip(tiles, results, strict=True):
            snapshot = Snapshot(scenario, frame.history, chart, 2 * frame.iteration)
            scene = Scene(snapshot, snapshot.picture, look)
            title = f"{'The last:' if frame.is_last else 'Iteration'} {frame.iteration:,}"
            tile.name(
                title,
                f"{'complete-data' if scenario.hard else 'ℓ ='} "
                f"{numbers.likelihood(snapshot.state.objective)}",
                look.theme.text,
            )
            tile.open = partial(self.position_chosen.emit, snapshot.position)
            above, below = tile.plots
            draw_miniature(above, look, chart, snapshot.state.parameters, scene)
            below.setVisible(isinstance(chart, ColumnChart))
            if not isinstance(chart, ColumnChart):
                continue
            below.set_axes(look, chart.scale, SHARE_SCALE.padded(0, 0.18), "")
            with below.drawing():
                draw_responsibilities(below, scene)
                below.text(
                    f"{share_title(scene)}, 0 to 1",
                    below.pixel(chart.scale.low, 2),
                    look.theme.muted,
                )

    def finding(self, scenario: Scenario, results: Sequence[Frame]) -> str:
        return findings.of_filmstrip(scenario, results)
