"""The commonest rows of the data, each with a bar as long as it is frequent."""

from contextlib import nullcontext

import numpy as np
from PySide6.QtCore import QPointF

from emstudio.explain.kinds.categorical.chart import ClassesChart
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.models.mixture.labels import label_of
from emstudio.ui.kinds.mixture.histogram import bar_colour
from emstudio.ui.kinds.mixture.label_marks import draw_label_at
from emstudio.ui.kit.plot import Colour, Plot
from emstudio.ui.kit.widgets import shortened

LEAST_LINE_EMS, MOST_LINE_EMS = 1.45, 2.4
LETTER_EMS = 0.6
GAP_MARK = "?"
TABLE_SHARE = 0.5
"""The most of the width that the symbols may take."""


class Patterns:
    """A table with a line for each, drawn in `plot`. Places are in pixels."""

    def __init__(self, plot: Plot) -> None:
        self.plot = plot
        self.shown = 0
        self._line = 1.0

    def pattern_at(self, at: QPointF) -> int | None:
        line = int(at.y() // self._line) - 1
        return line if self.plot.holds(at) and 0 <= line < self.shown else None

    def draw(self, scene: Scene) -> None:
        plot, look, chart = self.plot, scene.look, ClassesChart.of(scene.snapshot.chart)
        plot.set_canvas(look)
        room = plot.box.height()
        self.shown = min(len(chart.patterns), max(int(room / look.em / LEAST_LINE_EMS) - 1, 1))
        self._line = min(room / (self.shown + 1), look.em * MOST_LINE_EMS)
        with plot.drawing():
            self._mark_focus(scene, chart)
            self._draw_bars(scene, chart, self._draw_symbols(scene, chart))

    def _middle(self, line: int) -> float:
        """Line −1 holds the headings."""
        return (line + 1.5) * self._line

    def _box(self, left: float, right: float, line: int, height: float, colour: Colour) -> None:
        middle, half = self._middle(line), height * self._line / 2
        corner = self.plot.value_at(QPointF(left, middle + half))
        self.plot.box_at(*corner, *self.plot.value_at(QPointF(right, middle - half)), colour)

    def _mark_focus(self, scene: Scene, chart: ClassesChart) -> None:
        if scene.focus.row is None:
            return
        same = chart.patterns.rows_like(chart.sample.values[scene.focus.row])
        for line in np.flatnonzero(same[: self.shown]).tolist():
            if label_of(chart.patterns, line) == label_of(chart.sample, scene.focus.row):
                self._box(0, self.plot.box.width(), line, 1, faded(scene.look.theme.path, 0.16))

    def _draw_symbols(self, scene: Scene, chart: ClassesChart) -> float:
        """Returns where the table of symbols ends."""
        plot, look, left = self.plot, scene.look, 0.0
        letter, written = look.em * LETTER_EMS, chart.patterns.as_written()
        names = scene.snapshot.scenario.value_names
        columns = [[names[at], *written[at][: self.shown]] for at in chart.columns]
        longest = np.array([max(map(len, texts)) for texts in columns])
        room = TABLE_SHARE * plot.box.width() / letter
        fitting = (most for most in range(30, 2, -1) if (longest.clip(0, most) + 1).sum() <= room)
        most = next(fitting, 2)
        for whole_texts in columns:
            texts = [shortened(text, most) for text in whole_texts]
            width = (max(map(len, texts)) + 1) * letter
            for line, text in enumerate(texts, -1):
                colour = look.theme.text if text and line >= 0 else look.theme.muted
                at = QPointF(left + width / 2, self._middle(line))
                with plot.part("gaps") if line >= 0 and not text else nullcontext():
                    plot.caption(text or GAP_MARK, at, colour)
            left += width
        return left

    def _draw_bars(self, scene: Scene, chart: ClassesChart, left: float) -> None:
        plot, look, pose = self.plot, scene.look, scene.pose
        counts, expected = chart.patterns.row_counts(), chart.expected(pose.theta)
        width = look.em * LETTER_EMS * (max(len(numbers.whole(counts[0])), 4) + 2)
        for line, text in enumerate(["seen", *map(numbers.whole, counts[: self.shown])], -1):
            plot.caption(text, QPointF(left + width / 2, self._middle(line)), look.theme.muted)
        left += width
        if chart.patterns.labels is not None:
            for line in range(self.shown):
                if (label := label_of(chart.patterns, line)) is not None:
                    draw_label_at(
                        plot, QPointF(left + look.px(0.3), self._middle(line)), label, 0.55
                    )
            left += look.px(1.1)
        room = plot.box.width() - left - 3
        colour = 0 if scene.emphasis.hides("responsibilities") else pose.colour
        label_width = look.px(2.9)
        per_count = room / (1.08 * counts[0])
        for line in range(self.shown):
            shares = pose.dots[:, line]
            edges = left + per_count * counts[line] * np.append(0, shares.cumsum())
            mark = left + min(per_count * expected[line], room)
            with plot.part("bars"):  # as one, or its halo would show the shares too soon
                self._box(edges[0], edges[-1], line, 0.8, bar_colour(look, 0, 0))
            for j, share in enumerate(shares):
                if colour:
                    with plot.part("responsibilities"):
                        self._box(edges[j], edges[j + 1], line, 0.8, bar_colour(look, j, colour))
                begin = mark if edges[j] < mark < edges[j] + label_width else edges[j]
                if colour == 1 and edges[j + 1] - begin > label_width:
                    at = QPointF(begin + label_width / 2, self._middle(line))
                    with plot.part("responsibilities"):
                        plot.caption(f"{share:.0%}", at, look.ink(j))
            with plot.part("mixture"):
                self._box(mark - 1, mark + 1, line, 0.96, look.theme.text)
