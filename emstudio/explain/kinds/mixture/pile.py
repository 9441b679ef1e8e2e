"""The observations as a pile of equal discs along the data axis, none over another."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from emstudio.explain.kinds.mixture.column_chart import ColumnChart, spaced
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array, Rows

FEW = 40
"""So many discs keep their exact places. More are set in columns."""
SMALLEST = 2
"""The diameter, in pixels, at which a pile that is still too tall is squashed instead."""


@dataclass(frozen=True, eq=False)
class Pile:
    """The discs from left to right. Lengths are in pixels."""

    dots: Rows
    """Each disc's place among the chart's dots."""
    across: Array
    up: Array
    """From the beam to the disc's centre."""
    diameter: int
    each: int
    """How many observations a disc stands for."""

    def disc_of(self, chart: ColumnChart, row: int) -> int | None:
        """The row's own disc, or else the one that stands for it. None if it is off the axis."""
        rows = chart.dot_rows[self.dots]
        if not chart.scale.low <= chart.x[row] <= chart.scale.high:
            return None
        return int(np.where(rows == row, -1, abs(chart.x[rows] - chart.x[row])).argmin())


def axis_of(chart: ColumnChart) -> Scale:
    """The chart's, with room for a whole disc at a value such as 0, where the chart's may end."""
    return chart.scale.padded(0.03 if chart.scale.low == chart.family.lowest else 0, 0)


def pile_up(chart: ColumnChart, most: int, width: float, room: float, largest: int) -> Pile:
    """At most `most` discs, evenly by rank, as large as a pile `room` high allows."""
    ranks = chart.dots.row_counts().cumsum()
    on_axis = chart.sample.n - chart.off_axis
    each = max(ceil(on_axis / most), 1)
    chosen = spaced(0, int(ranks[-1]), max(round(on_axis / each), 1))
    dots = np.searchsorted(ranks, chosen, "right")
    places = axis_of(chart).share(chart.x[chart.dot_rows[dots]]) * width
    diameter = max(largest, SMALLEST)
    while True:
        across = _in_columns(places, diameter) if len(places) > FEW else places
        levels = _levels(across, diameter)
        height = (levels.max(initial=0) + 1) * diameter
        if height <= room or diameter == SMALLEST:
            up = (levels + 0.5) * diameter * min(max(room, 1) / height, 1)
            return Pile(dots, across, up, diameter, each)
        diameter = max(int(0.93 * diameter), SMALLEST)


def _in_columns(places: Array, diameter: int) -> Array:
    """Close values share a column. Many equal ones get several, evenly about their place."""
    distinct, firsts, sizes = np.unique(places, return_index=True, return_counts=True)
    gap = np.diff(distinct).min() if len(distinct) > 1 else 6 * diameter
    if gap < diameter:
        # Rounded data: each column must span as many possible values.
        step = gap if gap > diameter / 8 else 0
        pitch = ceil(diameter / step) * step if step else diameter
        first = places[0] + (pitch - step) / 2 * bool(step)
        return np.asarray(first + np.rint((places - first) / pitch) * pitch)
    columns = int(min(0.85 * gap / diameter, np.sqrt(sizes.max(initial=0) / 2)))
    if columns < 2:
        return places
    rank, size = np.arange(len(places)) - firsts.repeat(sizes), sizes.repeat(sizes)
    in_its_row = np.minimum(size - rank // columns * columns, columns)
    return np.asarray(places + (rank % columns - (in_its_row - 1) / 2) * diameter)


def _levels(across: Array, diameter: int) -> Rows:
    """Each disc keeps its place along the beam, and takes the lowest level with room for it."""
    levels = np.zeros(len(across), np.intp)
    ends: list[float] = []
    order = np.argsort(across, kind="stable")
    for disc, x in zip(order.tolist(), across[order].tolist(), strict=True):
        free = (level for level, end in enumerate(ends) if x - end > diameter - 1e-6)
        levels[disc] = level = next(free, len(ends))
        ends[level : level + 1] = [x]
    return levels
