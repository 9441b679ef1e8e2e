"""The brush that sprays points onto the plane, or rubs them out."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.targets import Cursor, DragEdit, Grab, Target
from emstudio.explain.text.numbers import magnitude
from emstudio.models.parameters import Array
from emstudio.scenarios.edits import with_rows, without_rows

BRUSH_EMS, DROPS = 1.1, 4
HINT = "Drag to paint points; hold Shift to rub them out"


def painting(canvas: Canvas, chart: PlaneChart) -> Target:
    paint, rub = (_Stroke(canvas, chart, erases) for erases in (False, True))
    return Target(HINT, Cursor.CROSS, press=[Grab()], drag=paint, drag_with_shift=rub)


def row_at(canvas: Canvas, chart: PlaneChart, at: Point) -> Array:
    """Return the row that a pixel stands for. Columns that are not shown get their means."""
    row = np.array([column.values.mean() for column in chart.sample.columns])
    for column, scale, value in zip(chart.columns, chart.scales, canvas.value_at(at), strict=True):
        row[column] = round(value, 3 - magnitude(scale.span))
    return row


class _Stroke:
    """One stroke, on the data as it was when the button went down."""

    def __init__(self, canvas: Canvas, chart: PlaneChart, erases: bool) -> None:
        self._canvas, self._chart, self._erases = canvas, chart, erases
        self._last: Point | None = None
        self._added: list[Array] = []
        self._removed: set[int] = set()

    def __call__(self, path: Sequence[Point]) -> DragEdit | None:
        canvas, chart, at = self._canvas, self._chart, path[-1]
        radius = canvas.look.px(BRUSH_EMS)
        if self._last is not None and at.distance(self._last) < radius / 2:
            return None
        self._last = at
        if self._erases:
            x, y = chart.sample.values[:, chart.columns].T
            self._removed.update(np.flatnonzero(canvas.distances(x, y, at) < 2 * radius).tolist())
            gone = np.array([*self._removed], int)
            return DragEdit(partial(without_rows, rows=gone)) if len(gone) else None
        spray = np.random.default_rng([len(chart.sample), len(path)])
        drops = (at.moved(*offset) for offset in spray.normal(0, radius, (DROPS, 2)))
        self._added += [row_at(canvas, chart, drop) for drop in drops if canvas.holds(drop)]
        return DragEdit(partial(with_rows, rows=np.array(self._added))) if self._added else None
