"""Rows with a gap in one of the two columns on screen. Each is hollow, unlike a row that was seen.

One waits on the edge of the plot until the first E-step, and then stands at its prediction.
"""

import numpy as np
from PySide6.QtGui import QPen

from emstudio.explain.kinds.mixture import plane_gaps
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.models.parameters import Array, Rows
from emstudio.scenarios.scenario import UNLABELLED
from emstudio.ui.kinds.mixture.plane_drawing import blends_of
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import Plot

WAITING = 0.012
"""A gap waits for the first E-step on the plot's edge, where it is not taken for a value."""
MOST_BARS = 30
"""More bars than these would hide the data, so then only the inspected row has its own."""


def draw(plot: Plot, scene: Scene, chart: PlaneChart, size: float, legend: list[Entry]) -> Array:
    """Returns where all the dots are, of shape (2, dots), and adds to the legend."""
    pose, look = scene.pose, plot.look
    expected, sds = pose.dots[-4:-2], pose.colour * pose.dots[-2:]
    places = on_the_way(chart, chart.points, expected, pose.colour)
    rows = np.flatnonzero(np.isnan(chart.points).any(axis=0))
    if scene.emphasis.hides("gaps"):
        return chart.points
    with plot.part("responsibilities"):  # what the E-step is unsure of
        if len(rows) <= MOST_BARS:
            _draw_bars(plot, np.vstack([places, sds])[:, rows], plot.pen(look.theme.faint, 1.2))
        if scene.focus.row is not None:
            pen = plot.pen(faded(look.theme.path, 0.9), 2)
            _draw_bars(plot, of_one_row(scene, chart, scene.focus.row), pen)
    with plot.part("gaps"):
        _draw_rings(plot, scene, chart, rows, places[:, rows], size)
    legend.append(("○ gap, as predicted" if pose.colour else "○ gap, on the edge", None))
    return places


def of_one_row(scene: Scene, chart: PlaneChart, row: int) -> Array:
    """Where it is drawn, and then its two sds. Shape (4, 1)."""
    snapshot, one, share = scene.snapshot, chart.sample[row : row + 1], scene.pose.colour
    predicted = plane_gaps.predicted(snapshot.scenario, one, snapshot.before.parameters)
    expected, sds = np.split(chart.predictions_shown(*predicted), 2)
    seen = one.values[:, chart.columns].T
    return np.vstack([on_the_way(chart, seen, expected, share), share * sds])


def on_the_way(chart: PlaneChart, seen: Array, filled: Array, share: float) -> Array:
    """From the margin to the filled-in place. Both arrays have shape (2, dots)."""
    waiting = np.array([[scale.value(WAITING)] for scale in chart.scales])
    return np.where(np.isnan(seen), waiting + share * (filled - waiting), seen)


def doubt_bars(places: Array, sds: Array, axis: int) -> Array:
    """The ends, in pairs, of bars that reach one sd each way along the axis."""
    ends = np.repeat(places, 2, axis=1)
    ends[axis] += np.outer(sds, [-1, 1]).ravel()
    return ends


def _draw_bars(plot: Plot, marks: Array, pen: QPen) -> None:
    """`marks` has the places and then the sds."""
    for axis, sds in enumerate(marks[2:]):
        if sds.any():
            plot.curve(doubt_bars(marks[:2, sds > 0], sds[sds > 0], axis), pen, "pairs")


def _draw_rings(
    plot: Plot, scene: Scene, chart: PlaneChart, rows: Rows, places: Array, size: float
) -> None:
    """In their components' colours, like the dots. A row with a known label is a hollow square."""
    look, pose, (x, y) = plot.look, scene.pose, places
    if scene.truth and (match := scene.truth.match):
        codes, which = np.unique(match.labels.codes[chart.dot_rows[rows]], return_inverse=True)
        shades = [
            look.theme.faint if code == UNLABELLED else look.colour(match.colour_of(code))
            for code in codes.tolist()
        ]
    else:
        shades, which = blends_of(look, pose.dots[:-4, rows], pose.colour)
    if not (pose.colour or scene.truth):  # the dots' grey would be lost on the histograms
        shades = [look.theme.muted] * len(shades)
    for at, shade in enumerate(shades):
        plot.dots(x[which == at], y[which == at], 1.2 * size, None, plot.pen(shade, 1.2))
    if (labels := chart.dots[rows].labels) is not None:
        for label in np.unique(labels[~np.isnan(labels)]).tolist():
            own, pen = labels == label, plot.pen(look.ink(int(label) - 1), 1.6)
            plot.dots(x[own], y[own], 1.5 * size, look.theme.card, pen, "s")
