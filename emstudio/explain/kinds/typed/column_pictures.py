"""A typed model in one column, drawn as a mixture is, but with spikes and handles of its own."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from emstudio.explain.kinds.censored.pictures import CensoredPictures
from emstudio.explain.kinds.mixture.column_chart import ColumnChart, Curves
from emstudio.explain.kinds.mixture.column_pictures import ColumnPictures
from emstudio.explain.kinds.mixture.histogram import OVER
from emstudio.explain.kinds.typed.chart import TypedColumnChart, responsibilities
from emstudio.explain.kinds.typed.column_handles import column_handles
from emstudio.explain.kinds.typed.shares import typed_share_marks
from emstudio.explain.pictures import sharing
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.fit import before_marks, truth_marks
from emstudio.explain.pictures.marks import FOCUS, Area, Bars, Label, Line, Mark, Part, Stroke
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.models.censored.families import ends_of, is_hidden
from emstudio.models.parameters import Parameters
from emstudio.models.sample import Sample

OWN_SCALE, BARS_SCALE = "chance, 1 at the top", "chance, as a bar"
SPIKE_EMS = 0.55
"""A spike's cap, and the bar of the rows at its value, reach this far to each side."""


class TypedColumnPictures(ColumnPictures):
    """Beside a density, a Point's chance has no place on the axis up, and gets its own scale."""

    def handle_marks(self, canvas: Canvas, scene: Scene, curves: Curves) -> Iterable[Mark]:
        chart = TypedColumnChart.of(scene.snapshot.chart)
        return column_handles(canvas, scene, chart, partial(_spike_height, canvas, chart))

    def tallest(self, chart: ColumnChart) -> float:
        """There may be no bars, if every row lies at a Point's value."""
        return super().tallest(chart) or 1 / chart.scale.span

    def lower_marks(self, canvas: Canvas, scene: Scene) -> Iterable[Mark]:
        return typed_share_marks(canvas, TypedColumnChart.of(scene.snapshot.chart), scene)

    def data_marks(self, canvas: Canvas, chart: ColumnChart, scene: Scene | None) -> Iterator[Mark]:
        yield from super().data_marks(canvas, chart, scene)
        yield from _rows_at_atoms(canvas, TypedColumnChart.of(chart), scene)

    def model_marks(self, canvas: Canvas, chart: ColumnChart, theta: Parameters) -> Iterator[Mark]:
        chart = TypedColumnChart.of(chart)
        yield from _with_curves(super().model_marks(canvas, chart, theta), chart, theta)
        yield from _spikes(canvas, chart, theta)

    def upper_marks(self, canvas: Canvas, scene: Scene, curves: Curves) -> Iterator[Mark]:
        chart, scenario = TypedColumnChart.of(scene.snapshot.chart), scene.snapshot.scenario
        theta, spikes = scene.pose.theta, partial(_spikes, canvas, chart)
        # The usual truth has a line at each mean, but a density's centre is here its median.
        usual = scene if chart.is_counts else replace(scene, truth=None)
        for mark in _with_curves(super().upper_marks(canvas, usual, curves), chart, theta):
            is_name = isinstance(mark, Label) and mark.part == Part("curves", 0)
            if scenario.k > 1 or not is_name:
                yield mark
        if scene.truth and scenario.truth and not (chart.is_counts and scene.match):
            true = self.model_marks(canvas, chart, scenario.truth)
            yield from truth_marks(scene, (it for it in true if it.part.name == "curves"))
        yield from before_marks(scene, spikes)
        yield from spikes(theta)
        for j, x, chance in () if chart.is_counts else chart.law.spikes(theta):
            words = f"{sharing.name_for_plot(scenario, j)}: {numbers.fixed(chance, 2)}"
            top, ink = [(x, _spike_height(canvas, chart, chance))], scene.look.ink(j)
            yield Label(words, top, ink, OVER, bold=True, has_leader=False, part=Part("curves", j))


class TypedCensoredPictures(CensoredPictures, TypedColumnPictures):
    """Draws censored values as the built-in kind does, but has no shortcuts to compare."""

    overlay = ""

    def comparison(self, scene: Scene) -> str:
        return ""

    def data_marks(self, canvas: Canvas, chart: ColumnChart, scene: Scene | None) -> Iterator[Mark]:
        yield from super().data_marks(canvas, chart, scene)
        yield from _rows_at_atoms(canvas, TypedColumnChart.of(chart), scene)

    def focus_marks(self, canvas: Canvas, scene: Scene, row: int) -> Iterator[Mark]:
        """Shade the part of each curve that lies over a hidden value's span."""
        chart, look = TypedColumnChart.of(scene.snapshot.chart), scene.look
        if not is_hidden(one := chart.sample[row : row + 1])[0]:
            yield from super().focus_marks(canvas, scene, row)
            return
        theta, (low, high) = scene.snapshot.before.parameters, (it[0] for it in ends_of(one))
        curves = chart.curves(theta)
        first, last = np.clip([low, high], curves.x[0], curves.x[-1])
        x = np.array([first, *curves.x[(first < curves.x) & (curves.x < last)], last])
        for j, heights in enumerate(curves.heights):
            ring = np.array([[first, *x, last, first], [0, *np.interp(x, curves.x, heights), 0, 0]])
            fill = faded(look.colour(j) if len(curves.heights) > 1 else look.theme.path, 0.22)
            yield Area([ring], fill, Stroke(look.theme.path, 1.4), part=Part("curves", j, FOCUS))


def _spike_height(canvas: Canvas, chart: TypedColumnChart, chance: float) -> float:
    """The rows at a Point whose value is a parameter stay in their bar, which it must match."""
    if chart.is_counts:
        return chance
    return chance * canvas.y.high if chart.atom_shares else chance / chart.bar_width


def _with_curves(
    marks: Iterable[Mark], chart: TypedColumnChart, theta: Parameters
) -> Iterator[Mark]:
    """Leave out the flat line of a component that is a spike, and a sum of just one curve."""
    flat = set() if chart.is_counts else chart.law.only_spikes(theta)
    has_sum = chart.law.laws(theta)[0].graph.k - len(flat) > 1
    kept = (mark for mark in marks if mark.part.component not in flat)
    return (mark for mark in kept if has_sum or mark.part.name != "mixture")


def _spikes(canvas: Canvas, chart: TypedColumnChart, theta: Parameters) -> Iterator[Line]:
    """Among counts, the dot on a Point's value is its cap."""
    reach = SPIKE_EMS * canvas.look.em / canvas.width * canvas.x.span
    for j, x, chance in chart.law.spikes(theta):
        top, stroke = _spike_height(canvas, chart, chance), Stroke(canvas.look.colour(j), 3)
        stem = Line([x, x], [0, top], stroke, part=Part("curves", j))
        stem.meaning = f"a spike with a chance of {numbers.fixed(chance, 2)}"
        stem.legend = "" if chart.is_counts else OWN_SCALE if chart.atom_shares else BARS_SCALE
        yield stem
        if not chart.is_counts:
            yield Line([x - reach, x + reach], [top, top], stroke, part=stem.part)


def _rows_at_atoms(canvas: Canvas, chart: TypedColumnChart, scene: Scene | None) -> Iterator[Bars]:
    """Yield a narrow bar for their share of the rows, on the scale of the spikes."""
    look = canvas.look
    reach = SPIKE_EMS * look.em / canvas.width * canvas.x.span
    for x, share in chart.atom_shares.items():
        fill = sharing.bar_colour(look, 0, 0)
        if scene:
            at, theta = Sample(np.array([x])), scene.snapshot.before.parameters
            j = int(responsibilities(scene.snapshot.scenario, at, theta).argmax())
            fill = sharing.bar_colour(look, j, scene.pose.colour)
        top, meaning = _spike_height(canvas, chart, share), f"a bar for {share:.0%} of the rows"
        yield Bars([x - reach], [0], [x + reach], [top], fill, part=sharing.DATA, meaning=meaning)
