"""A bar for each cell, split into its parts, and the count that the model expects of it."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF

from emstudio.explain.core.chart import Chart
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.models.counts.blueprint import cells_of
from emstudio.models.counts.cells import Cells
from emstudio.models.parameters import Array, Parameters
from emstudio.ui.kinds.mixture.histogram import bar_colour
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.plot import ABOVE, CENTRED, Plot

HALF_BAR = 0.36
FEWEST_BARS, MOST_BARS, MOST_NAMED = 4, 12, 4
NARROWEST_EMS, WIDEST_EMS, AXIS_EMS = 4.5, 10, 7
"""Of the room for a bar and its name, and about what the other axis takes."""


def bars_that_fit(look: Look, names: tuple[str, ...], room: float, narrowest: float) -> int:
    """`room` is in pixels, and the `narrowest` that a bar may be in ems."""
    longest = QFontMetricsF(font_of(look, 0.93)).horizontalAdvance(max(names, key=len)) / look.em
    pitch = np.clip(longest + 1.2, narrowest, WIDEST_EMS)
    fitting = int(room / look.em / pitch)
    return min(max(fitting, FEWEST_BARS), MOST_BARS, len(names))


def scales(look: Look, chart: Chart, shown: range, room: float) -> tuple[Scale, Scale]:
    """`room` is about how many pixels the bars have between them."""
    metrics, names = QFontMetricsF(font_of(look, 0.93)), chart.sample.symbols[0]
    pitch = room / (len(shown) + 0.2)
    marks = tuple(
        (float(at), metrics.elidedText(names[at], Qt.TextElideMode.ElideMiddle, pitch))
        for at in shown
    )
    heights = Scale(0, 1.2 * max(chart.sample.row_counts()[shown].max(), 1), whole=True)
    return Scale(shown.start - 0.6, shown.stop - 0.4, marks=marks), heights


def draw_counts_miniature(
    plot: Plot, look: Look, chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    """Of the first cells, if there are many."""
    shown = range(bars_that_fit(look, chart.sample.symbols[0], plot.width() - look.px(1.5), 1))
    plot.set_axes(look, *scales(look, chart, shown, plot.width() - look.px(1.5)), "")
    with plot.drawing():
        draw_bars(plot, chart, shown, scene)
        if theta and cells_of(chart.blueprint).adds_up:
            plot.line(*expected(chart, shown, theta), plot.pen(look.theme.text, 1.6), "pairs")


def expected(chart: Chart, shown: range, theta: Parameters) -> tuple[Array, Array]:
    """The ends of a mark across each bar. It means nothing where the cells overlap."""
    heights = chart.sample.n * cells_of(chart.blueprint).cell_chances(theta)[shown]
    ends = np.array(shown)[:, None] + 1.2 * HALF_BAR * np.array([-1, 1])
    return ends.ravel(), np.repeat(heights, 2)


def draw_bars(plot: Plot, chart: Chart, shown: range, scene: Scene | None) -> None:
    x, counts = np.array(shown, float), chart.sample.row_counts()[shown]
    with plot.part("bars"):
        plot.boxes_at(x - HALF_BAR, 0 * x, x + HALF_BAR, counts, bar_colour(plot.look, 0, 0))
    if scene and (colour := scene.pose.colour):
        with plot.part("responsibilities"):
            _draw_stripes(plot, cells_of(chart.blueprint), shown, scene.pose.bars, colour)


def name_counts(plot: Plot, scene: Scene, shown: range) -> None:
    for at, count in zip(shown, scene.snapshot.chart.sample.row_counts()[shown], strict=True):
        plot.text(numbers.whole(count), plot.pixel(at, count), scene.look.theme.text, [ABOVE])


def name_parts(plot: Plot, scene: Scene, shown: range) -> None:
    """Of a crowded bar, only those that have room on it."""
    chart, parts = scene.snapshot.chart, scene.pose.bars
    cells, counts = cells_of(chart.blueprint), chart.sample.row_counts()
    bottoms, least = _bottoms(cells, parts), _least_to_write_on(plot)
    for cell in shown:
        named = [*cells.parts_of(cell)]
        if len(named) > (MOST_NAMED if len(shown) <= MOST_BARS / 2 else 1) or not counts[cell]:
            named = [at for at in named if parts[at] > least]
        for at in named:
            _name_part(plot, cells.parts[at].name, cell, bottoms[at], parts[at], counts[cell])
        if not named:
            name_counts(plot, scene, range(cell, cell + 1))


def _name_part(plot: Plot, name: str, cell: int, bottom: float, size: float, count: float) -> None:
    look, pitch = plot.look, plot.box.width() / plot.x_scale.span
    decimals = 0 if size == count or size >= 1e4 else 1 if plot.y_scale.high > 6 else 2
    amount = numbers.fixed(size, decimals)
    words = f"{name}: {amount}"
    if len(name) > 3 and QFontMetricsF(font_of(look, 0.93)).horizontalAdvance(words) > 0.9 * pitch:
        words = amount
    is_tall = size > _least_to_write_on(plot)
    if not is_tall and bottom + size < 0.999 * count:  # other parts come between it and its name
        words = f"↓ {words}"
    spot = plot.pixel(cell, bottom + size / 2 if is_tall else bottom + size)
    # A tall part's name can stand higher or lower on it, clear of the expected count's mark.
    shares = (0.35, 0.65, 0.2, 0.8) if is_tall else ()
    others = [plot.pixel(cell, bottom + share * size) for share in shares]
    # Failing that, it stays over its own bar, where it is not taken for the next one's.
    top = plot.pixel(cell, count)
    others += [top - QPointF(0, look.px(0.4) * step) for step in range(1, 12)]
    sides = [CENTRED] if is_tall else [ABOVE]
    plot.text(words, spot, look.theme.text, sides, whole=True, or_at=others)


def _least_to_write_on(plot: Plot) -> float:
    return float(plot.look.px(1.4) * plot.y_scale.span / plot.box.height())


def _bottoms(cells: Cells, parts: Array) -> Array:
    below = parts.cumsum() - parts
    return np.asarray(below - below[cells.firsts][cells.cell_of])


def _draw_stripes(plot: Plot, cells: Cells, shown: range, parts: Array, colour: float) -> None:
    """A part has a stripe in the colour of each thing that it adds to the tally."""
    look, bottoms = plot.look, _bottoms(cells, parts)
    pixel = plot.y_scale.span / plot.box.height()
    boxes: dict[int, list[tuple[float, ...]]] = {}
    seams: list[tuple[float, float]] = []
    for at in range(cells.firsts[shown.start], cells.parts_of(shown[-1]).stop):
        part, bottom, top = cells.parts[at], bottoms[at], bottoms[at] + parts[at]
        if parts[at] < pixel:  # of those within one row of pixels, only the last is drawn
            if top // pixel == bottom // pixel:
                continue
            bottom = top - pixel
        left, degree = part.cell - HALF_BAR, sum(power for _, power in part.powers)
        for j, power in part.powers:
            right = left + 2 * HALF_BAR * power / degree
            boxes.setdefault(j % len(look.theme.components), []).append((left, bottom, right, top))
            left = right
        if bottoms[at] > pixel and (cells.sizes[part.cell] <= MOST_NAMED or parts[at] > 6 * pixel):
            seams += [(part.cell - HALF_BAR, bottom), (part.cell + HALF_BAR, bottom)]
    for j, own in boxes.items():
        lefts, lows, rights, highs = np.transpose(own)
        plot.boxes_at(lefts, lows, rights, highs, bar_colour(look, j, 1.4 * colour))
    pen = plot.pen(mix(bar_colour(look, 0, 0), look.theme.card, colour), 2.5)
    plot.curve(np.reshape(seams, (-1, 2)).T, pen, "pairs")
