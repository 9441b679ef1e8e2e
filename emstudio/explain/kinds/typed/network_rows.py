"""A network's rows, each different one once, with what the E-step puts into their blanks."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from emstudio.explain.kinds.typed.chart import NetworkChart, model_of
from emstudio.explain.kinds.typed.network_tables import LEAST_PITCH_EMS, lines_that_fit
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.lettering import Lettering
from emstudio.explain.pictures.marks import ENDS, FOCUS, TEXT_EMS, Mark, Note, Plate, Stroke, Zone
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import DATA, SHARES
from emstudio.explain.pictures.targets import NOTHING, Target, row_target
from emstudio.explain.text import numbers
from emstudio.models.parameters import Array
from emstudio.models.typed.graph import Graph

WIDEST_EMS = 7
SMALLEST, SMALLEST_HEADING = 0.62, 0.78
"""The type shrinks this far in narrow columns."""
PITCH_EMS = 1.6
OF_TWO, OF_MORE = "in a box: the chance of 1", "likeliest value: its chance"


def column_names(graph: Graph) -> tuple[str, ...]:
    return (*graph.predictors, *graph.variables)


def rows_that_fit(height: float, em: int) -> int:
    return max(lines_that_fit(height * LEAST_PITCH_EMS / PITCH_EMS, em) - 1, 1)


def rows_picture(canvas: Canvas, scene: Scene, first: int = 0) -> Picture:
    """Return as many as fit, from the pattern that is `first`."""
    return Picture(canvas, _marks(canvas, scene, NetworkChart.of(scene.snapshot.chart), first))


def _marks(canvas: Canvas, scene: Scene, chart: NetworkChart, first: int) -> Iterator[Mark]:
    scenario, look, theme = scene.snapshot.scenario, canvas.look, canvas.look.theme
    model = model_of(scenario)
    graph, names = model.graph, column_names(model.graph)
    shown = range(len(chart.dots))[first : first + rows_that_fit(canvas.height, look.em)]
    pitch, counts = PITCH_EMS * look.em, [numbers.whole(it) for it in chart.counts.tolist()]
    last = max(canvas.text_width(it, bold=True) for it in ("rows", counts[chart.counts.argmax()]))
    wide = min((canvas.width - last - look.em / 2) / len(names), WIDEST_EMS * look.em)
    right = wide * len(names) + last + look.em / 2 - 2
    longest = "0.00" if all(graph.values[it] == range(2) for it in model.unsure) else "2: 0.00"
    size = look.px(TEXT_EMS) * float(np.clip(0.8 * wide / canvas.text_width(longest), SMALLEST, 1))
    widest = max(canvas.text_width(name, bold=True) for name in names)
    small = int(look.px(TEXT_EMS) * np.clip(0.88 * wide / widest, SMALLEST_HEADING, 1))
    plain, bold = Lettering(canvas, size), Lettering(canvas, min(small, size), True)
    sizes = accumulate(len(graph.values[name]) for name in model.unsure)
    chances = dict(zip(model.unsure, np.split(scene.pose.dots, [*sizes]), strict=False))
    table = dict(zip(graph.columns, chart.dots.values.reshape(len(chart.dots), -1).T, strict=True))

    def find(at: Point) -> Target:
        line = int(at.y // pitch) - 1
        return row_target(int(chart.dot_rows[shown[line]])) if 0 <= line < len(shown) else NOTHING

    yield Zone(find)
    for column, name in enumerate(names):
        yield bold(name, (column + 0.5) * wide, pitch / 2, theme.text, room=wide - 3, spoken="")
    yield bold("rows", right, pitch / 2, theme.muted, align=ENDS, spoken="")
    for line, pattern in enumerate(shown, 1):
        y = (line + 0.5) * pitch
        if scene.focus.row is not None and chart.pattern_of[scene.focus.row] == pattern:
            box, rim = Box(1, y - pitch / 2, right + 1, pitch), Stroke(theme.path, 1.4)
            yield Plate(box, faded(theme.path, 0.06), rim, 3, part=FOCUS)
        for column, name in enumerate(names):
            x, value = (column + 0.5) * wide, table[name][pattern] if name in table else np.nan
            if not np.isnan(value):
                words = numbers.observed(scenario, float(value), graph.columns.index(name))
                spoken = f"{name} = {words}"
                yield plain(words, x, y, theme.text, DATA, room=wide, line=line, spoken=spoken)
                continue
            box = Box.around(Point(x, y), wide - look.em / 3, 0.8 * pitch)
            is_filled = name in chances and scene.pose.colour > 0 and not canvas.hides(SHARES.name)
            own = chances[name][:, pattern] if is_filled else None
            yield from _blank(plain, scene, box, name, own, line)
        spoken = f"rows: {counts[pattern]}"
        yield plain(counts[pattern], right, y, theme.muted, DATA, ENDS, line=line, spoken=spoken)


def _blank(
    pen: Lettering, scene: Scene, box: Box, name: str, chances: Array | None, line: int
) -> Iterator[Mark]:
    """Yield a cell that is empty, or else is shared out among the values by their chances."""
    look, theme, graph = scene.look, scene.look.theme, model_of(scene.snapshot.scenario).graph
    words, spoken = "?", f"{name} is blank"
    if chances is not None:
        values, left = graph.values[name], box.left
        is_binary = values == range(2)
        for at in range(len(values))[:: -1 if is_binary else 1]:
            own = theme.card if is_binary and not at else theme.accent
            own = look.colour(at) if name == graph.label else own
            strength = 0.4 if is_binary or name == graph.label else 0.45 - 0.27 * (at % 2)
            fill, wide = mix(theme.card, own, strength * scene.pose.colour), box.width * chances[at]
            yield Plate(box._replace(left=left, width=wide), fill, part=SHARES)
            left += wide
        best = 1 if is_binary else int(chances.argmax())
        chance = numbers.fixed(float(chances[best]), 2)
        words = chance if is_binary else f"{values[best]}: {chance}"
        spoken = f"{name} is {values[best]} with a chance of {chance}"
        yield Note(legend=OF_TWO if is_binary else OF_MORE)
    yield Plate(box, None, Stroke(theme.faint, 1), 2, part=DATA)
    ink, part = (theme.muted, DATA) if chances is None else (theme.text, SHARES)
    yield pen(words, *box.centre, ink, part, room=box.width, line=line, spoken=spoken)
