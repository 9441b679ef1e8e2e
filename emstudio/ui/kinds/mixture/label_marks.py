"""The square that marks a row whose label is known, in every picture of a mixture."""

import numpy as np
from PySide6.QtCore import QPointF

from emstudio.models.mixture.labels import labelled_rows
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import Plot

RIM_EMS = 0.11


def label_entries(sample: Sample) -> list[Entry]:
    """For a legend."""
    return [("■ label known", None)] if len(labelled_rows(sample)) else []


def draw_labels(plot: Plot, rows: Sample, x: Array, y: Array, ems: float) -> None:
    """`x` and `y` are the places of all of `rows`."""
    if rows.labels is not None:
        for label in np.unique(rows.labels[labelled_rows(rows)]).tolist():
            own = rows.labels == label
            _draw_squares(plot, x[own], y[own], int(label) - 1, ems)


def draw_label_at(plot: Plot, at: QPointF, component: int, ems: float) -> None:
    x, y = np.array([plot.value_at(at)]).T
    _draw_squares(plot, x, y, component, ems)


def _draw_squares(plot: Plot, x: Array, y: Array, component: int, ems: float) -> None:
    """One on top of another, since many dots with an outline are slow to draw."""
    look = plot.look
    outer = (look.px(ems) + 2 * look.px(RIM_EMS * min(2 * ems, 1))) / look.em
    plot.dots(x, y, outer, look.theme.text, symbol="s")
    plot.dots(x, y, ems, look.colour(component), symbol="s")
