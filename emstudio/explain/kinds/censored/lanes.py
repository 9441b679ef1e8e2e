"""A lane for each hidden value's arrow or span, above a band of the values that were seen."""

from collections.abc import Iterator

import numpy as np

from emstudio.explain.kinds.censored.chart import CensoredChart
from emstudio.explain.pictures import sharing
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import Dots, Line, Mark, Part, Shades, Stroke, Symbol, Zone
from emstudio.explain.pictures.picture import DOT_REACH_EMS
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.targets import Target, row_target
from emstudio.explain.text.scale import Scale
from emstudio.models.censored.families import ends_of
from emstudio.models.parameters import Array, Rows

SEEN_BAND = 0.24
"""The share of the height that the seen values have, under the lanes."""
TIP = 0.008
"""How far an arrow stops short of the edge, as a share of the axis."""
ARROWS, GAPS = Part("arrows"), Part("gaps")


def lane_scale(chart: CensoredChart) -> Scale:
    band = _band(chart)
    marks = [(band / 2, "seen")] if band else []
    marks += [((1 + band) / 2, "hidden")] if band < 1 else []
    return Scale(0, 1, marks=tuple(marks))


def dot_heights(chart: CensoredChart) -> Array:
    """Each hidden value has a lane. The seen ones share a band, where equal ones are stacked."""
    band, lanes = _band(chart), len(chart.lane_rows)
    _, first, tie, size = np.unique(chart.dot_x[lanes:], True, True, True)
    stacked = (np.arange(len(tie)) - first[tie] + 1) / (size[tie] + 1)
    spaced = (np.arange(lanes) + 0.8) / (lanes + 0.6)
    return np.concatenate([band + (1 - band) * spaced, band * (1.2 * stacked - 0.1)])


def lane_marks(canvas: Canvas, chart: CensoredChart, scene: Scene) -> Iterator[Mark]:
    look, pose, lanes, y = scene.look, scene.pose, len(chart.lane_rows), dot_heights(chart)
    pitch = canvas.height * (1 - _band(chart)) / (lanes + 0.6) / look.em
    size, r = float(np.clip(0.85 * pitch, 0.36, 0.7)), pose.dots[:-1]
    x = pose.dots[-1].clip(chart.scale.value(TIP), chart.scale.value(1 - TIP))
    match = scene.match if len(r) > 1 else None
    yield from span_marks(canvas, chart, y[:lanes], size)
    fill = (
        sharing.shared_shades(look, r[:, lanes:], pose.colour) if len(r) > 1 else look.theme.muted
    )
    small = 0.6 if len(chart.seen_rows) <= 40 else 0.36
    seen = Dots(x[lanes:], y[lanes:], small, fill, part=sharing.DATA, meaning="the seen values")
    if match:
        hidden = Dots(x[:lanes], y[:lanes], size, None, part=GAPS)
        yield from sharing.by_true_label(look, match, chart.seen_rows, seen)
        yield from sharing.by_true_label(look, match, chart.lane_rows, hidden)
    else:
        yield seen
        if pose.colour:
            yield from _expected_values(scene, chart, y[:lanes], size)
    for at in np.flatnonzero(chart.dot_rows == scene.focus.row):
        yield sharing.focus_ring(look, x[at], y[at], size + 0.6)

    def find(at: Point) -> Target | None:
        """A hidden value can be pointed at anywhere along its arrow or span."""
        along = np.clip(canvas.value_at(at)[0], *_drawn_ends(chart))
        apart = canvas.distances(np.concatenate([along, chart.dot_x[lanes:]]), y, at)
        is_near = canvas.holds(at) and apart.min(initial=np.inf) < DOT_REACH_EMS * look.em
        return row_target(int(chart.dot_rows[apart.argmin()])) if is_near else None

    yield Zone(find)


def span_marks(
    canvas: Canvas, chart: CensoredChart, y: Array, size: float, lanes: Rows | slice = slice(None)
) -> Iterator[Mark]:
    """A stroke closes each known end, and an arrow's head leads out of an open one."""
    ends, colour = _drawn_ends(chart)[:, lanes], canvas.look.theme.muted
    true_ends = np.array(ends_of(chart.dots))[:, : len(chart.lane_rows)][:, lanes]
    low, high = true_ends.clip(chart.family.lowest)
    goes_on = low < chart.scale.low, high > chart.scale.high
    reach, stroke = size * canvas.look.em / 2 * canvas.y.span / canvas.height, Stroke(colour, 1.4)
    meaning = f"arrows or spans for {len(y)} of the hidden values" if len(y) else ""
    yield Line(ends.T.ravel(), np.repeat(y, 2), stroke, True, part=ARROWS, meaning=meaning)
    for x, is_open, head in zip(ends, goes_on, (Symbol.LEFTWARD, Symbol.RIGHTWARD), strict=True):
        yield Dots(x[is_open], y[is_open], size, colour, symbol=head, part=ARROWS)
        strokes = (y[~is_open, None] + np.array([-reach, reach])).ravel()
        yield Line(np.repeat(x[~is_open], 2), strokes, stroke, True, part=ARROWS)


def _expected_values(scene: Scene, chart: CensoredChart, y: Array, size: float) -> Iterator[Dots]:
    """Yield a square at each. It is hollow if the value lies beyond the axis."""
    look, pose, scale = scene.look, scene.pose, chart.scale
    x, meaning = pose.dots[-1, : len(y)], "the expected values"
    colours, which = sharing.shared_shades(look, pose.dots[:-1, : len(y)], pose.colour)
    inside = (scale.low <= x) & (x <= scale.high)
    shades = Shades(colours, which[inside])
    yield Dots(x[inside], y[inside], size, shades, None, Symbol.SQUARE, part=GAPS, meaning=meaning)
    for at in np.flatnonzero(~inside).tolist():
        edge = scale.value(4 * TIP if x[at] < scale.low else 1 - 4 * TIP)
        rim = Stroke(colours[which[at]], 1.4)
        yield Dots(edge, y[at], size, look.theme.card, rim, Symbol.SQUARE, part=GAPS)


def _drawn_ends(chart: CensoredChart) -> Array:
    """Return the ends of each lane's arrow or span within the axis, with shape (2, lanes)."""
    ends = np.array(ends_of(chart.dots))[:, : len(chart.lane_rows)]
    return ends.clip(chart.scale.value(TIP), chart.scale.value(1 - TIP))


def _band(chart: CensoredChart) -> float:
    return 0 if not len(chart.seen_rows) else SEEN_BAND if len(chart.lane_rows) else 1
