"""A bar for each cell, split into its parts, and the count that the model expects of it."""

from collections.abc import Iterator

import numpy as np

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.counts.chart import CountsChart
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.fit import ChartPictures, before_marks
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import (
    ABOVE,
    CENTRED,
    FOCUS,
    Bars,
    Label,
    Line,
    Mark,
    Note,
    Part,
    Stroke,
    Zone,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import DATA, SHARES, bar_colour
from emstudio.explain.pictures.targets import EditCounts, Select, Target
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import Focus
from emstudio.models.counts.blueprint import cells_of
from emstudio.models.counts.cells import Cells
from emstudio.models.parameters import Array, Parameters
from emstudio.scenarios.naming import Name, Named

HALF_BAR = 0.36
FEWEST_BARS, MOST_BARS, MOST_NAMED = 4, 12, 4
NARROWEST_EMS, WIDEST_EMS, AXIS_EMS = 4.5, 10, 5.3
"""The limits of the room for a bar and its name, and about what the other axis takes."""
HINT = "Click a bar for its split; double-click to edit the counts"


class CountsPictures(ChartPictures[CountsChart]):
    """Draws as many cells as its axis across has marks for."""

    def picture(self, canvas: Canvas, scene: Scene, shown: range) -> Picture:
        chart, words = self.chart_in(scene), scene.snapshot.scenario.words
        across, up = _scales(canvas, chart, shown, canvas.width - canvas.look.px(AXIS_EMS))
        canvas = canvas.with_axes(
            Axis(across, numbers.capitalised(words.value), Name(Named.COLUMN)),
            Axis(up, numbers.capitalised(words.observation.many), Name(Named.OBSERVATION_NOUN, 1)),
        )
        return Picture(canvas, self._marks(canvas, chart, scene))

    def data_marks(self, canvas: Canvas, chart: CountsChart, scene: Scene | None) -> Iterator[Mark]:
        shown = _shown(canvas)
        x, counts = np.array(shown, float), chart.sample.row_counts()[shown]
        yield Bars(
            x - HALF_BAR, 0 * x, x + HALF_BAR, counts, bar_colour(canvas.look, 0, 0), part=DATA
        )
        if scene and (colour := scene.pose.colour):
            yield from _stripes(canvas, cells_of(chart.blueprint), scene.pose.bars, colour)

    def model_marks(self, canvas: Canvas, chart: CountsChart, theta: Parameters) -> Iterator[Mark]:
        """Yield a stroke across each bar, unless the cells overlap and it would mean nothing."""
        cells, shown = cells_of(chart.blueprint), _shown(canvas)
        if cells.adds_up:
            heights = chart.sample.n * cells.cell_chances(theta)[shown]
            x = (np.array(shown)[:, None] + 1.2 * HALF_BAR * np.array([-1, 1])).ravel()
            stroke, part = Stroke(canvas.look.theme.text, 2), Part("mixture")
            yield Line(x, heights.repeat(2), stroke, in_pairs=True, part=part, legend="expected")
            listed = ", ".join(numbers.fixed(height, 1) for height in heights.tolist())
            yield Note(meaning=f"the model expects {listed}", part=part)

    def small_axes(self, canvas: Canvas, chart: CountsChart) -> Canvas:
        room = canvas.width - canvas.look.px(1.5)
        shown = range(bars_that_fit(canvas, chart, room, 1))
        return canvas.with_small_axes(*_scales(canvas, chart, shown, room))

    def _marks(self, canvas: Canvas, chart: CountsChart, scene: Scene) -> Iterator[Mark]:
        shown, counts, names = _shown(canvas), chart.sample.row_counts(), chart.sample.symbols[0]
        listed = ", ".join(f"{names[at]} {numbers.whole(counts[at])}" for at in shown)
        yield Note(meaning=f"the counts: {listed}", part=DATA)
        yield from self.data_marks(canvas, chart, scene)
        yield from before_marks(scene, lambda theta: self.model_marks(canvas, chart, theta))
        yield from self.model_marks(canvas, chart, scene.pose.theta)
        if (at := scene.focus.row) is not None and at in shown:
            x, top = at + HALF_BAR * np.array([-1, -1, 1, 1]), counts[at]
            stroke = Stroke(scene.look.theme.path, 2.2)
            yield Line(x, [0, top, top, 0], stroke, part=FOCUS, is_backdrop=True)
        is_split = scene.pose.colour == 1 and not canvas.hides("responsibilities")
        for cell in shown:
            if not (labels := [*_part_names(canvas, scene, cell)] if is_split else []):
                words, place = numbers.whole(counts[cell]), [(cell, counts[cell])]
                colour, part = scene.look.theme.text, SHARES if is_split else DATA
                yield Label(words, place, colour, [ABOVE], part=part, is_detail=True)
            yield from labels

        def find(at: Point) -> Target:
            x = canvas.value_at(at)[0]
            is_on_one = canvas.holds(at) and abs(x - round(x)) < HALF_BAR and round(x) in shown
            row, hint = round(x) if is_on_one else None, "" if scene.is_staged else HINT
            return Target(hint, row=row, press=[Select(Focus(row=row))], double_click=EditCounts())

        yield Zone(find)


def bars_that_fit(
    canvas: Canvas, chart: Chart, room: float, narrowest: float = NARROWEST_EMS
) -> int:
    """`room` is in pixels, and the `narrowest` that a bar may be is in ems."""
    names, em = chart.sample.symbols[0], canvas.look.em
    pitch = np.clip(canvas.text_width(max(names, key=len)) / em + 1.2, narrowest, WIDEST_EMS)
    return min(max(int(room / em / pitch), FEWEST_BARS), MOST_BARS, len(names))


def _scales(canvas: Canvas, chart: Chart, shown: range, room: float) -> tuple[Scale, Scale]:
    """`room` is about how many pixels the bars have between them."""
    names, pitch = chart.sample.symbols[0], room / (len(shown) + 0.2)
    marks = tuple((float(at), canvas.elided(names[at], pitch, in_middle=True)) for at in shown)
    heights = Scale(0, 1.2 * max(chart.sample.row_counts()[shown].max(), 1), whole=True)
    return Scale(shown.start - 0.6, shown.stop - 0.4, marks=marks), heights


def _shown(canvas: Canvas) -> range:
    return range(int(canvas.x.marks[0][0]), int(canvas.x.marks[-1][0]) + 1)


def _part_names(canvas: Canvas, scene: Scene, cell: int) -> Iterator[Label]:
    """A crowded bar names only the parts that have room on it."""
    look, chart, parts = scene.look, scene.snapshot.chart, scene.pose.bars
    cells, count = cells_of(chart.blueprint), chart.sample.row_counts()[cell]
    pixel, own = canvas.y.span / canvas.height, cells.parts_of(cell)
    least = look.px(1.4) * pixel
    is_crowded = len(own) > (MOST_NAMED if len(canvas.x.marks) <= MOST_BARS / 2 else 1) or not count
    for at, bottom in zip(own, parts[own].cumsum() - parts[own], strict=True):
        size, name, is_tall = parts[at], cells.parts[at].name, parts[at] > least
        if is_crowded and not is_tall:
            continue
        decimals = 0 if size == count or size >= 1e4 else 1 if canvas.y.high > 6 else 2
        words = f"{name}: {numbers.fixed(size, decimals)}"
        if len(name) > 3 and canvas.text_width(words) > 0.9 * canvas.width / canvas.x.span:
            words = numbers.fixed(size, decimals)
        if not is_tall and bottom + size < 0.999 * count:  # other parts come between the two
            words = f"↓ {words}"
        # A tall part's name can stand higher or lower on it, clear of the expected count's mark.
        heights = [
            bottom + share * size for share in ((0.5, 0.35, 0.65, 0.2, 0.8) if is_tall else (1,))
        ]
        # Failing that, it stays over its own bar, where it is not taken for the next one's.
        heights += [count + look.px(0.4) * step * pixel for step in range(1, 12)]
        places, sides = [(cell, y) for y in heights], [CENTRED if is_tall else ABOVE]
        yield Label(words, places, look.theme.text, sides, is_whole=True, part=SHARES)


def _stripes(canvas: Canvas, cells: Cells, parts: Array, colour: float) -> Iterator[Mark]:
    """A part has a stripe in the colour of each thing that it adds to the tally."""
    look, shown, below = canvas.look, _shown(canvas), parts.cumsum() - parts
    bottoms, pixel = below - below[cells.firsts][cells.cell_of], canvas.y.span / canvas.height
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
        yield Bars(lefts, lows, rights, highs, bar_colour(look, j, 1.4 * colour), part=SHARES)
    (x, y), ink = np.reshape(seams, (-1, 2)).T, mix(bar_colour(look, 0, 0), look.theme.card, colour)
    yield Line(x, y, Stroke(ink, 2.5), in_pairs=True, part=SHARES)
