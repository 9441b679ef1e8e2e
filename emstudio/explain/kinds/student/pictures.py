"""Student's t beside the Gaussian fit, above each observation at its hidden weight."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.mixture.column_pictures import ColumnPictures
from emstudio.explain.kinds.mixture.curve_handles import SLACK_EMS
from emstudio.explain.kinds.mixture.histogram import OVER
from emstudio.explain.kinds.student.chart import StudentChart, weights_of
from emstudio.explain.pictures import sharing
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import (
    ABOVE,
    BELOW,
    DASHED,
    FOCUS,
    LEFT,
    RIGHT,
    Dots,
    Handle,
    Label,
    Line,
    Mark,
    Part,
    Shades,
    Stroke,
)
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import SHARES
from emstudio.explain.pictures.targets import Cursor, DragEdit, Select, Target, row_target
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import Focus
from emstudio.models.mixture.model import Mixture
from emstudio.scenarios.edits import with_value_moved

FEW = 60
"""Up to this many dots are large, and have a rim that parts them where they overlap."""
SMALLEST = 0.36
"""As a share of the size at weight 1. A dot must stay large enough to see and to drag."""
SIZES = 10
"""Many dots are stamped, in this many sizes."""
UNWEIGHED = "All count as 1 until the first E-step"
HINT = "Drag it sideways. By keys: Tab to the plot, ↑ ↓ choose a dot, and ← → move it"


class StudentPictures(ColumnPictures):
    """Adds the Gaussian fit to the curves, and draws dots that can be dragged to other values."""

    title, lower_title, upper_percent = "Data and curves", "Hidden weights", 55

    def __init__(self) -> None:
        super().__init__()
        self._chosen: tuple[object, int] | None = None
        """Some data, and its row that was last selected. A drag clears the selection, not this."""

    def has_mixture(self, k: int) -> bool:
        return k > 1

    def lower_subject(self, scene: Scene) -> object:
        return None

    def notes(self, scene: Scene, is_wide: bool) -> list[str]:
        chart = self.chart_in(scene)
        shown, rows = len(chart.dots), len(chart.sample.observed)
        notes = ["drag a dot sideways"] if scene.has_controls else []
        if scene.match and scene.snapshot.scenario.k > 1:
            notes.append(sharing.BY_LABEL)
        return [*notes, f"{shown:,} of {rows:,} shown"] if shown < rows else notes

    def focus_marks(self, canvas: Canvas, scene: Scene, row: int) -> Iterator[Mark]:
        if scene.snapshot.scenario.k > 1:
            yield from super().focus_marks(canvas, scene, row)
        else:  # there are no heights for Bayes' rule to compare
            yield sharing.focus_line(canvas, self.chart_in(scene).x[row])

    def rival_marks(self, canvas: Canvas, scene: Scene) -> Iterator[Mark]:
        yield from super().rival_marks(canvas, scene)
        chart, scenario = StudentChart.of(scene.snapshot.chart), scene.snapshot.scenario
        if (theta := chart.gaussians(scenario.k)) is None:
            return
        curve, colour, part = chart.gaussian_curve(theta), scene.look.theme.wrong, Part("gaussian")
        legend, stroke = "Gaussians" * (scenario.k > 1), Stroke(colour, 2.2, DASHED)
        yield Line(
            curve.x, curve.heights[0], stroke, part=part, legend=legend, meaning="the Gaussian fit"
        )
        if scenario.k == 1:
            mean, sd = float(theta["mean"][0]), float(theta["sd"][0])
            along = mean + sd * np.array([0, 0.7, -0.7, 1.5, -1.5])
            heights = np.interp(along, curve.x, curve.heights[0])
            yield Line([mean, mean], [0, heights[0]], Stroke(colour, 2.2), part=part)
            written = partial(numbers.fixed, decimals=numbers.data_decimals(scenario))
            words = f"Gaussian: mean {written(mean)}, sd {written(sd)}"
            places = [*zip(along, heights, strict=True)]
            yield Label(words, places, colour, OVER, bold=True, is_whole=True, part=part)

    def lower_axis(self, scene: Scene) -> Axis:
        """It reaches the weight at a centre, (ν + 1)/ν, rounded up for a free ν to hold still."""
        snapshot = scene.snapshot
        most = 1 + 1 / float(snapshot.before.parameters["df"].min())
        top = ceil(min(most, 1e6)) if snapshot.scenario.model.free["df"].any() else max(most, 1.25)
        return Axis(Scale(0, top).padded(0.12, 0.14), "Weight")

    def lower_marks(self, canvas: Canvas, scene: Scene) -> Iterator[Mark]:
        chart, marked = StudentChart.of(scene.snapshot.chart), self._marked_row(scene)
        yield from _weight_marks(scene, chart)
        target = partial(_dragging, canvas, chart)
        heights, rows = chart.weights_in(scene.pose).of_dots, chart.dot_rows
        yield Dots(
            chart.dot_x, heights, 0, None, pick=lambda dot: target(int(rows[dot])), is_detail=True
        )
        if (focus := scene.focus.row) is not None:
            yield from _ring(scene, chart, focus, is_in_focus=True)
        if scene.look.has_handles:
            if focus != marked:
                yield from _ring(scene, chart, marked, is_in_focus=False)
            yield Handle(*_place_of(scene, chart, marked), partial(target, marked), reach=0.3)
        if scene.pose.colour == 0 and not scene.is_staged:
            middle, muted = [(chart.scale.value(0.5), 0.6)], scene.look.theme.muted
            yield Label(UNWEIGHED, middle, muted, [BELOW], is_whole=True, is_optional=True)

    def _marked_row(self, scene: Scene) -> int:
        """Return the one that the keys move: the last to be chosen, or else the furthest out."""
        chart = self.chart_in(scene)
        data = scene.snapshot.scenario.title, len(chart.sample)
        if scene.selected.row is not None:
            self._chosen = data, scene.selected.row
        if self._chosen and self._chosen[0] == data:
            return self._chosen[1]
        x = chart.dots.values
        away = np.where(chart.dots.row_counts() > 0, np.abs(x - x[len(x) // 2]), -1)
        return int(chart.dot_rows[away.argmax()])


def _weight_marks(scene: Scene, chart: StudentChart) -> Iterator[Mark]:
    """Yield a dot for each observation, whose area follows its weight."""
    look, weights, x = scene.look, chart.weights_in(scene.pose), chart.dot_x
    one = Stroke(look.theme.faint, 1, DASHED)
    yield Line(chart.grid[[0, -1]], [1, 1], one, part=SHARES, is_backdrop=True)
    is_inside = x == chart.dots.values
    along = np.append(chart.grid, x[is_inside])  # through the dots, where the peak is narrow
    heights, order = np.append(weights.along_axis, weights.of_dots[is_inside]), along.argsort()
    guide, meaning = Stroke(faded(look.theme.muted, 0.5 * scene.pose.colour), 1), "the weights"
    yield Line(along[order], heights[order], guide, part=SHARES, is_backdrop=True, meaning=meaning)
    largest = 1.25 if len(x) <= FEW else 0.7 if len(x) <= 500 else 0.5
    sizes = largest * np.sqrt(weights.of_dots.clip(SMALLEST**2, 2))
    colours, which = sharing.shared_shades(look, weights.shares, scene.pose.colour)
    match = scene.match if len(weights.shares) > 1 else None
    if len(x) <= FEW and not match:
        order, rim = np.argsort(-sizes, kind="stable"), Stroke(look.theme.card, 0.8)
        shades = Shades(colours, which[order])
        yield Dots(x[order], weights.of_dots[order], sizes[order], shades, rim, part=SHARES)
        return
    steps = np.rint(sizes / largest * SIZES)
    for step in np.unique(steps)[::-1].tolist():
        own, size = steps == step, step * largest / SIZES
        dots = Dots(x[own], weights.of_dots[own], size, Shades(colours, which[own]), part=SHARES)
        if match:
            labelled = sharing.by_true_label(look, match, chart.dot_rows[own], dots)
            yield from (replace(each, meaning="") for each in labelled)
        else:
            yield dots


def _dragging(canvas: Canvas, chart: StudentChart, row: int) -> Target:
    """A dot moves only sideways, which leaves ↑ and ↓ to choose another."""
    start, span = float(chart.within_axis(chart.x[row : row + 1])[0]), chart.scale.span

    def drag(path: Sequence[Point]) -> DragEdit | None:
        if all(abs(at.x - path[0].x) <= canvas.look.px(SLACK_EMS) for at in reversed(path)):
            return None
        value = start + (path[-1].x - path[0].x) / canvas.width * span
        value = round(value, 3 - numbers.magnitude(span))
        return DragEdit(partial(with_value_moved, row=row, value=value), of_data=True)

    def neighbour(way: int) -> Select:
        rank = int((chart.order == row).argmax()) + way
        return Select(Focus(row=int(chart.order[rank % len(chart.order)])))

    plain = row_target(row)
    return replace(plain, hint=HINT, cursor=Cursor.SIDEWAYS, drag=drag, up_or_down=neighbour)


def _ring(scene: Scene, chart: StudentChart, row: int, is_in_focus: bool) -> Iterator[Mark]:
    """Yield a ring around a row's dot, and its numbers beside that."""
    snapshot, theme = scene.snapshot, scene.look.theme
    (x, y), value = _place_of(scene, chart, row), float(chart.x[row])
    stroke = Stroke(theme.path, 2.2) if is_in_focus else Stroke(theme.text, 1.6)
    yield Dots(x, y, 1.7, None, stroke, part=FOCUS, is_detail=True)
    words = numbers.observed(snapshot.scenario, value)
    if snapshot.position:
        words += f": weight {numbers.significant(_weight(snapshot, row), 3)}"
    words = f"← {words}" if value < x else f"{words} →" if value > x else words
    sides = [ABOVE, (-1, -1), (1, -1), RIGHT, LEFT, BELOW]
    yield Label(words, [(x, y)], stroke.colour, sides, bold=True, is_whole=True, part=FOCUS)


def _place_of(scene: Scene, chart: StudentChart, row: int) -> tuple[float, float]:
    """Return where any row stands, whether or not it has a dot."""
    if len(drawn := np.flatnonzero(chart.dot_rows == row)):
        return float(chart.dot_x[drawn[0]]), float(chart.weights_in(scene.pose).of_dots[drawn[0]])
    x = float(chart.within_axis(chart.x[row : row + 1])[0])
    return x, _weight(scene.snapshot, row) if scene.snapshot.position else 1.0


def _weight(snapshot: Snapshot, row: int) -> float:
    model = snapshot.scenario.model_as(Mixture)
    return float(weights_of(model, model.sample[row : row + 1], snapshot.before.parameters)[0])
