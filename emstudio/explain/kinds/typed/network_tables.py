"""A network's tables: a bar for each chance, with a handle on its end."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from heapq import nlargest
from itertools import repeat
from typing import NamedTuple, cast

import numpy as np

from emstudio.explain.kinds.typed.chart import NetworkChart, model_of
from emstudio.explain.kinds.typed.grips import Grip, a_chance, chance_grip, colour_of, handle
from emstudio.explain.kinds.typed.laws import Law, graph_for, laws_of
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.fit import ChartPictures, before_marks, truth_marks
from emstudio.explain.pictures.geometry import Box
from emstudio.explain.pictures.lettering import Lettering
from emstudio.explain.pictures.marks import (
    ENDS,
    NO_PART,
    STARTS,
    TEXT_EMS,
    Bars,
    Line,
    Mark,
    Part,
    Stroke,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Parameters, Slot
from emstudio.models.typed.blueprint import TypedBlueprint
from emstudio.models.typed.graph import Graph
from emstudio.scenarios.scenario import Scenario

LEAST_PITCH_EMS, MOST_PITCH_EMS = 1.35, 2.1
WORDS_SHARE, SMALLEST = 0.42, 0.85
"""The words have this share of the width at most. Their type shrinks this far to fit it."""
MOST_IN_MINIATURE = 24


class TableLine(NamedTuple):
    """A heading, or one chance: that of the value in place `at`, under a law."""

    words: str
    law: Law | None = None
    at: int = 0
    heading: str = ""
    """It stands under this one, if it is not its own."""

    @property
    def component(self) -> int | None:
        assert self.law
        return (
            self.at if self.law.term.line.variable == self.law.graph.label else self.law.component
        )


@lru_cache(maxsize=32)
def table_lines(graph: Graph, is_brief: bool = False) -> tuple[TableLine, ...]:
    """A variable that is 0 or 1 has one line for each case. Any other has a table for each.

    Brief lines have only values, and leave the names to their headings.
    """
    lines: list[TableLine] = []
    for name, laws in laws_of(graph).items():
        values = graph.values.get(name)
        if values == range(2):
            heading = f"P({name} = 1)"
            if not laws[0].case:
                lines.append(TableLine(heading, laws[0], 1))
                continue
            cases = [law.name for law in laws]
            if is_brief and len({tuple(law.case) for law in laws}) == 1:
                heading = f"P({name} = 1 | {', '.join(laws[0].case)})"
                cases = [", ".join(map(str, law.case.values())) for law in laws]
            lines.append(TableLine(heading))
            lines += map(TableLine, cases, laws, repeat(1), repeat(heading))
        elif values:
            for law in laws:
                heading = f"P({name} | {law.name})" if law.case else f"P({name})"
                lines.append(TableLine(heading))
                for at, value in enumerate(values):
                    lines.append(
                        TableLine(f"{name} = " * (not is_brief) + str(value), law, at, heading)
                    )
    return tuple(lines)


def lines_that_fit(height: float, em: int) -> int:
    return max(int(height / (LEAST_PITCH_EMS * em)), 2)


class NetworkPictures(ChartPictures[NetworkChart]):
    """Draws the tables. A chance that depends on a measurement is taken at that column's mean."""

    def tables(self, canvas: Canvas, scene: Scene, first: int = 0) -> Picture:
        """Return as many of the lines as fit, from the one that is `first`."""
        scenario, chart, look = scene.snapshot.scenario, self.chart_in(scene), canvas.look
        graph = model_of(scenario).graph
        is_brief = _widest(canvas, table_lines(graph)) > WORDS_SHARE / SMALLEST * canvas.width
        widest = _widest(canvas, every := table_lines(graph, is_brief))
        lines = [*every[first : first + lines_that_fit(canvas.height, look.em)]]
        if lines[0].heading:  # or the chances at the top would be of nothing
            lines[0] = TableLine(lines[0].heading)
        pitch = min(canvas.height / len(lines), MOST_PITCH_EMS * look.em)
        shrunk = float(np.clip(WORDS_SHARE * canvas.width / widest, SMALLEST, 1))
        size = int(shrunk * look.px(TEXT_EMS))
        plain, bold = Lettering(canvas, size), Lettering(canvas, size, True)
        left = min(widest * shrunk, WORDS_SHARE * canvas.width) + 1.5 * look.em
        wide = max(canvas.width - left - plain.width("0.00") - 0.9 * look.em, 1)
        box = Box(left, 0, wide, pitch * len(lines))
        bars = partial(_bars, canvas, chart, lines, box)
        marks = [*bars(scene.pose.theta), *before_marks(scene, bars)]
        if scene.truth and (truth := _matched_truth(scene)):
            marks += truth_marks(scene, bars(truth))
        for at, line in enumerate(lines):
            y, indent = (at + 0.5) * pitch, 0.6 * look.em * bool(line.heading)
            pen, room = plain if line.heading else bold, left - 0.6 * look.em - indent
            room = room if line.law else canvas.width
            marks.append(pen(line.words, indent, y, look.theme.text, NO_PART, STARTS, room, at))
            if line.law:
                chance = _chance(chart, line, scene.pose.theta)
                words, part = numbers.fixed(chance, 2), Part("curves", line.component)
                marks.append(
                    plain(words, canvas.width - 1, y, look.theme.text, part, ENDS, line=at)
                )
                grip = chance_grip(scenario, line.law, line.at, chart.typical)
                if look.has_handles and grip.movable():
                    hint = f"{line.heading} {line.words}: drag sideways".strip()
                    place, move = (left + chance * wide, y), partial(_move, grip, box)
                    marks.append(handle(canvas, place, hint, line.component, move))
        return Picture(canvas, marks)

    def remark(self, scene: Scene) -> str:
        graph, typical = model_of(scene.snapshot.scenario).graph, self.chart_in(scene).typical
        used = {name for line in table_lines(graph) if line.law for name in line.law.inputs}
        held = [f"{it} = {numbers.significant(typical[it], 3)}" for it in typical if it in used]
        return f"The tables hold at {numbers.listed(held)}." if held else ""

    def data_marks(self, canvas: Canvas, chart: NetworkChart, scene: Scene | None) -> list[Mark]:
        """A miniature has no room for the rows."""
        return []

    def model_marks(self, canvas: Canvas, chart: NetworkChart, theta: Parameters) -> Iterator[Mark]:
        box = Box(0, 0, canvas.width, canvas.height)
        return _bars(canvas, chart, _first_lines(chart, theta), box, theta)

    def miniature(
        self,
        canvas: Canvas,
        chart: NetworkChart,
        theta: Parameters | None,
        scene: Scene | None = None,
    ) -> Picture:
        """Bars alone would say nothing, so they have their words on them where those fit."""
        small = super().miniature(canvas, chart, theta, scene)
        if not theta:  # the data alone is how often each of its commonest rows comes
            counts = chart.counts[:8] / chart.counts.max()
            tops, grey = 1 - np.arange(len(counts)) / len(counts), canvas.look.theme.faint
            bars = Bars(0 * counts, tops - 0.8 / len(counts), counts, tops, grey)
            return Picture(small.canvas, [bars])
        canvas, lines = small.canvas, _first_lines(chart, theta)
        pitch, look = canvas.height / max(len(lines), 1), canvas.look
        pen = Lettering(canvas, min(0.8 * pitch, 0.8 * look.em))
        words = (
            pen(it.words, 3, (at + 0.5) * pitch, look.theme.text, NO_PART, STARTS, canvas.width - 4)
            for at, it in enumerate(lines if pitch > 0.8 * look.em else ())
        )
        return Picture(canvas, [*small.marks, *words])

    def small_axes(self, canvas: Canvas, chart: NetworkChart) -> Canvas:
        return canvas.with_small_axes(Scale(0, 1), Scale(0, 1))


def _first_lines(chart: NetworkChart, theta: Parameters) -> Sequence[TableLine]:
    return table_lines(graph_for(cast(TypedBlueprint, chart.blueprint), theta))[:MOST_IN_MINIATURE]


def _widest(canvas: Canvas, lines: Sequence[TableLine]) -> float:
    """Return the width of the longest words that stand beside a bar."""
    longest = nlargest(3, (it for it in lines if it.law), key=lambda it: len(it.words))
    return max(canvas.text_width(it.words, bold=not it.heading) for it in longest)


def _chance(chart: NetworkChart, line: TableLine, theta: Parameters) -> float:
    assert line.law
    return float(np.nan_to_num(line.law.chances(theta, chart.typical)[line.at, 0]))


def _bars(
    canvas: Canvas, chart: NetworkChart, lines: Sequence[TableLine], box: Box, theta: Parameters
) -> Iterator[Mark]:
    """Yield a track from 0 to 1 for each chance, its bar, and a stroke across the bar's end."""
    theme, pitch = canvas.look.theme, box.height / len(lines)
    reach, ground = min(0.3 * pitch, 0.42 * canvas.look.em), mix(theme.card, theme.faint, 0.25)
    for at, line in enumerate(lines):
        if line.law:
            y, end = (
                box.top + (at + 0.5) * pitch,
                box.left + box.width * _chance(chart, line, theta),
            )
            colour, part = colour_of(canvas, line.component), Part("curves", line.component)
            for right, fill in ((box.right, ground), (end, mix(theme.card, colour, 0.45))):
                yield Bars(box.left, y + reach, right, y - reach, fill, part=part, in_pixels=True)
            ends = [y - 1.4 * reach, y + 1.4 * reach]
            yield Line([end, end], ends, Stroke(colour, 2), part=part, in_pixels=True)


def _move(grip: Grip, box: Box, then: Scenario, x: float) -> dict[Slot, float]:
    return grip.moved(then, 0, a_chance((x - box.left) / box.width))


def _matched_truth(scene: Scene) -> Parameters | None:
    """Return the true values, with the components in the order of the fit's."""
    if not scene.snapshot.scenario.truth:
        return None
    found = {}
    for name, values in scene.pose.theta.items():
        true = [scene.true_value((name, at)) for at in range(values.size)]
        if None in true:
            return None
        found[name] = np.reshape(np.array(true), values.shape)
    return found
