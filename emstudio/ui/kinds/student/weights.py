"""Each observation at its hidden weight, as a dot whose area follows that weight."""

from math import ceil

import numpy as np

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.student.chart import StudentChart, Weights, weights_of
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Array
from emstudio.ui.kinds.mixture.plane_drawing import draw_blended
from emstudio.ui.kinds.mixture.responsibilities import draw_by_label
from emstudio.ui.kinds.parts import blended
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, LEFT, RIGHT, Plot

FEW = 60
"""Up to this many dots are large, and have a rim that parts them where they overlap."""
SMALLEST = 0.36
"""As a share of the size at weight 1. A dot must stay large enough to see and to drag."""
SIZES = 10
"""Many dots are stamped, in this many sizes."""
UNWEIGHED = "All count as 1 until the first E-step"


def weight_scale(snapshot: Snapshot) -> Scale:
    """Up to the weight at a centre, (ν + 1)/ν. For a free df it is rounded up, to hold still."""
    most = 1 + 1 / float(snapshot.before.parameters["df"].min())
    top = ceil(min(most, 1e6)) if snapshot.scenario.model.free["df"].any() else max(most, 1.25)
    return Scale(0, top).padded(0.12, 0.14)


def place_of(snapshot: Snapshot, weights: Weights, row: int) -> tuple[float, float]:
    """Of any row, whether or not it has a dot."""
    chart = StudentChart.of(snapshot.chart)
    if len(drawn := np.flatnonzero(chart.dot_rows == row)):
        return float(chart.dot_x[drawn[0]]), float(weights.of_dots[drawn[0]])
    x = float(chart.within_axis(chart.x[row : row + 1])[0])
    return x, _weight(snapshot, row) if snapshot.position else 1.0


def draw_weights(plot: Plot, scene: Scene, largest: float | None = None) -> None:
    """`largest` is the size, in ems, of a dot of weight 1."""
    chart, theme = StudentChart.of(scene.snapshot.chart), scene.look.theme
    weights, x = chart.weights_in(scene.pose), chart.dot_x
    with plot.backdrop():
        plot.line(chart.grid[[0, -1]], [1, 1], plot.pen(theme.faint, 1, DASHED))
        is_inside = x == chart.dots.values
        along = np.append(chart.grid, x[is_inside])  # through the dots, where the peak is narrow
        heights, order = np.append(weights.along_axis, weights.of_dots[is_inside]), along.argsort()
        guide = plot.pen(faded(theme.muted, 0.5 * scene.pose.colour), 1)
        plot.line(along[order], heights[order], guide)
    largest = largest or (1.25 if len(x) <= FEW else 0.7 if len(x) <= 500 else 0.5)
    sizes = largest * np.sqrt(weights.of_dots.clip(SMALLEST**2, 2))
    match = scene.truth.match if scene.truth and len(weights.shares) > 1 else None
    if len(x) <= FEW and not match:
        _draw_few(plot, scene, x, weights, sizes)
        return
    steps = np.rint(sizes / largest * SIZES)
    for step in np.unique(steps)[::-1].tolist():
        own, ems = steps == step, step * largest / SIZES
        y, shares = weights.of_dots[own], weights.shares[:, own]
        if match:
            draw_by_label(plot, match, chart.dot_rows[own], x[own], y, ems)
        else:
            draw_blended(plot, x[own], y, shares, scene.pose.colour, ems)


def mark_row(plot: Plot, scene: Scene, row: int, is_in_focus: bool) -> None:
    """A ring around its dot, and its numbers beside that."""
    snapshot, theme = scene.snapshot, scene.look.theme
    chart = StudentChart.of(snapshot.chart)
    x, y = place_of(snapshot, chart.weights_in(scene.pose), row)
    colour = theme.path if is_in_focus else theme.text
    plot.dots(x, y, 1.7, None, plot.pen(colour, 2.2 if is_in_focus else 1.6))
    value = float(chart.x[row])
    words = numbers.observed(snapshot.scenario, value)
    if snapshot.position:
        words += f": weight {numbers.significant(_weight(snapshot, row), 3)}"
    words = f"← {words}" if value < x else f"{words} →" if value > x else words
    sides = [ABOVE, (-1, -1), (1, -1), RIGHT, LEFT, BELOW]
    plot.text(words, plot.pixel(x, y), colour, sides, bold=True, whole=True)


def draw_weights_miniature(plot: Plot, scene: Scene) -> None:
    across = scene.snapshot.chart.scale_of(0)
    heights = weight_scale(scene.snapshot).padded(0, 0.18)
    plot.set_axes(scene.look, across, heights, "")
    with plot.drawing():
        draw_weights(plot, scene, 0.6)
        corner = plot.pixel(across.high, heights.high)
        plot.text("Hidden weights", corner, scene.look.theme.muted, leader=False)


def _weight(snapshot: Snapshot, row: int) -> float:
    model = snapshot.scenario.model_as(Mixture)
    return float(weights_of(model, model.sample[row : row + 1], snapshot.before.parameters)[0])


def _draw_few(plot: Plot, scene: Scene, x: Array, weights: Weights, sizes: Array) -> None:
    look, rim = scene.look, plot.pen(scene.look.theme.card, 0.8)
    fills = blended(look, look.theme.faint, weights.shares, scene.pose.colour)
    for at in np.argsort(-sizes, kind="stable").tolist():
        plot.dots(x[at], weights.of_dots[at], float(sizes[at]), fills[at], rim)
