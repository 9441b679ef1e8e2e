"""Each component's chance of each symbol, over a bar for that symbol's share of its data.

The E-step changes the bars, and the M-step moves each ring to the top of its bar.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt

from emstudio.explain.core.chart import Chart
from emstudio.explain.core.parameter_table import is_pinned, slot_title
from emstudio.explain.kinds.categorical.chart import ClassesChart, SymbolChart
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import Focus
from emstudio.models.parameters import Array, Parameters, Slot
from emstudio.scenarios import edits
from emstudio.ui.kinds.categorical.tiles import draw_images_miniature
from emstudio.ui.kinds.mixture.column_pointer import REACH_EMS
from emstudio.ui.kinds.mixture.histogram import bar_colour
from emstudio.ui.kinds.parts import ghost_entries
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import DOTTED, Plot
from emstudio.ui.kit.widgets import plain_tip, shortened
from emstudio.ui.state.intents import Intents

BETWEEN_COLUMNS, BARS = 0.5, 0.8
"""The gap between two columns' symbols, and the width of one symbol's bars together."""
TOPS = (0.1, 0.2, 0.5, 1.0)
LEAST_CHANCE = 0.005
"""A drag stops this far from 0 and 1, which EM could never leave."""


@dataclass(frozen=True)
class Ring:
    """One chance, where it is drawn."""

    slot: Slot
    x: float
    y: float


class Chances(QObject):
    """Draws them in `plot`, where a ring can be clicked for its update, or dragged."""

    def __init__(self, plot: Plot, intents: Intents) -> None:
        super().__init__(plot)
        self.plot, self._intents = plot, intents
        self.scene: Scene | None = None
        self.handles: list[Ring] = []
        self._grip: tuple[Ring, QPointF] | None = None
        plot.pointed.connect(self._point)
        plot.pressed.connect(self._press)
        plot.released.connect(self._let_go)

    def draw(self, scene: Scene, title: str) -> list[Entry]:
        """Returns what the legend must explain."""
        self.scene, plot, snapshot, pose = scene, self.plot, scene.snapshot, scene.pose
        chart, look, k = SymbolChart.of(snapshot.chart), scene.look, snapshot.scenario.k
        places, chances = chart.places, pose.theta["probability"]
        tallest = max(snapshot.state.parameters["probability"].max(), snapshot.pose.bars.max())
        up = _heights(chart, snapshot.scenario.start, tallest if snapshot.position else 0)
        spare_ems = 2 if chart.sample.width > 1 else 0.6  # for the columns' names, and a ring
        up = up.padded(0, spare_ems / max(plot.height() / look.em - 2.4 - spare_ems, 1))
        plot.set_axes(look, _symbol_scale(chart, look, plot.width()), up, "", title)
        x = _positions(chart, k)
        bars = chart.frequencies + pose.colour * (pose.bars - chart.frequencies)
        hides = scene.emphasis.hides
        legend: list[Entry] = (
            [] if hides("curves") else [("chance", plot.pen(look.theme.muted, 2.4))]
        )
        self.handles = [
            Ring(("probability", j * chart.family.axis.size + place), x[j, at], chances[j, place])
            for j in range(k)
            if not (hides("handles", j) or hides("curves", j))
            for at, place in enumerate(places)
        ]
        with plot.drawing():
            with plot.part("bars"):
                _draw_bars(plot, x, bars[:, places], pose.colour)
            if snapshot.after_m_step:
                legend = ghost_entries(plot) + legend
                _draw_ghosts(plot, x, snapshot.before.parameters["probability"][:, places])
            _draw_stems(plot, x, chances[:, places], 2.4, look.has_handles)
            for ring in self.handles:
                plot.grip(plot.pixel(ring.x, ring.y))
                if ring.slot == scene.focus.slot:
                    plot.dots(ring.x, ring.y, 1.4, None, plot.pen(look.theme.path, 2.2))
            if chart.sample.width > 1:
                _name_columns(plot, scene, chart)
        return legend

    def _ring_at(self, at: QPointF) -> Ring | None:
        if not self.handles:
            return None
        x, y = np.array([(ring.x, ring.y) for ring in self.handles]).T
        distances = self.plot.distances(x, y, at)
        is_near = distances.min() < self.plot.look.px(REACH_EMS)
        return self.handles[int(distances.argmin())] if is_near else None

    def _can_drag(self, scene: Scene, ring: Ring) -> bool:
        axis = SymbolChart.of(scene.snapshot.chart).family.axis
        has_rivals = len(axis.run_at(ring.slot[1] % axis.size)) > 1
        return has_rivals and not is_pinned(scene.snapshot.scenario, ring.slot)

    def _point(self, at: QPointF) -> None:
        if self.scene is None:
            return
        if self._grip:
            self._drag(*self._grip, at)
            return
        shape, tip = Qt.CursorShape.ArrowCursor, ""
        if ring := self._ring_at(at):
            shape = Qt.CursorShape.PointingHandCursor
            tip = f"The {slot_title(self.scene.snapshot.scenario, ring.slot)}: click for its update"
            if self._can_drag(self.scene, ring):
                shape, tip = Qt.CursorShape.SizeVerCursor, f"{tip}, or drag it"
        self.plot.viewport().setCursor(shape)
        self.plot.setToolTip(plain_tip(tip))

    def _press(self, at: QPointF) -> None:
        ring = self._ring_at(at)
        self._intents.select.emit(Focus(slot=ring.slot if ring else None))
        if self.scene and ring and self._can_drag(self.scene, ring):
            self._grip = ring, at
            self._intents.grab.emit()

    def _drag(self, ring: Ring, origin: QPointF, at: QPointF) -> None:
        if abs((at - origin).y()) > 2:
            height = self.plot.value_at(self.plot.pixel(ring.x, ring.y) + at - origin)[1]
            chance = float(np.clip(height, LEAST_CHANCE, 1 - LEAST_CHANCE))
            self._intents.drag.emit(partial(edits.with_values, changes={ring.slot: chance}))

    def _let_go(self) -> None:
        self._grip = None


def draw_symbols_miniature(
    plot: Plot, look: Look, any_chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    chart = SymbolChart.of(any_chart)
    if isinstance(chart, ClassesChart) and chart.images:
        draw_images_miniature(plot, look, chart, theta, scene)
        return
    places, frequencies = chart.places, chart.frequencies[None, chart.places]
    chances = theta["probability"][:, places] if theta else frequencies
    top = 1.1 * max(chances.max(), frequencies.max())
    plot.set_axes(look, _symbol_scale(chart, look, plot.width()), Scale(0, top), "")
    with plot.drawing():
        _draw_bars(plot, _positions(chart, 1), frequencies, 0)
        if theta:
            _draw_stems(plot, _positions(chart, len(chances)), chances, 1.6, False)


def _middles(chart: SymbolChart) -> Array:
    """Of the symbols in sight."""
    sizes = [len(chart.places_in(column)) for column in chart.columns]
    return np.arange(sum(sizes)) + BETWEEN_COLUMNS * np.repeat(np.arange(len(sizes)), sizes)


def _positions(chart: SymbolChart, k: int) -> Array:
    """The components stand side by side over each symbol. Shape (K, symbols in sight)."""
    return _middles(chart) + BARS * ((np.arange(k)[:, None] + 0.5) / k - 0.5)


def _symbol_scale(chart: SymbolChart, look: Look, width: int) -> Scale:
    middles, labels = _middles(chart), chart.family.axis.labels
    letters = max(int((width - look.px(4.5)) / (middles[-1] + 1.2) / look.px(0.62)), 2)
    names = [labels[place] for place in chart.places]
    if any(len(one) + len(other) > 2 * letters for one, other in pairwise(["", *names, ""])):
        names = [shortened(name, letters) for name in names]
    return Scale(-0.6, middles[-1] + 0.6, marks=tuple(zip(middles.tolist(), names, strict=True)))


def _heights(chart: SymbolChart, start: Parameters, tallest: float) -> Scale:
    """Room to spare above the start, so that the axis seldom has to grow."""
    wanted = max(1.5 * start["probability"].max(), 1.5 * chart.frequencies.max(), tallest)
    top = next((top for top in TOPS if top >= wanted), 1.0)
    marks = tuple((top * share, f"{top * share:g}") for share in (0, 0.5, 1))
    return Scale(0, top, marks=marks)


def _draw_bars(plot: Plot, x: Array, heights: Array, colour: float) -> None:
    half = BARS / len(x) / 2 * 0.94
    for j, (middles, tops) in enumerate(zip(x.tolist(), heights.tolist(), strict=True)):
        fill = bar_colour(plot.look, j, colour)
        for middle, top in zip(middles, tops, strict=True):
            plot.box_at(middle - half, 0, middle + half, top, fill)


def _draw_ghosts(plot: Plot, x: Array, chances: Array) -> None:
    for j, (across, heights) in enumerate(zip(x, chances, strict=True)):
        ends = across[:, None] + BARS / len(x) / 2 * np.array([-1, 1])
        pen = plot.pen(faded(plot.look.ink(j), 0.9), 1.8, DOTTED)
        with plot.part("before", j):
            plot.line(ends.ravel(), np.repeat(heights, 2), pen, "pairs")


def _draw_stems(plot: Plot, x: Array, chances: Array, width: float, as_rings: bool) -> None:
    look = plot.look
    room = plot.box.width() / plot.x_scale.span * BARS / len(x) / look.em
    for j, (across, heights) in enumerate(zip(x, chances, strict=True)):
        from_zero = np.column_stack([np.zeros_like(heights), heights]).ravel()
        colour = look.colour(j)
        with plot.part("curves", j):
            plot.line(np.repeat(across, 2), from_zero, plot.pen(colour, width), "pairs")
            if as_rings and room > 0.6 and not plot.emphasis.hides("handles", j):
                with plot.part("handles", j):
                    plot.dots(
                        across, heights, min(room, 0.85), look.theme.card, plot.pen(colour, 2)
                    )
            else:
                plot.dots(across, heights, min(max(room, 0.3), width / 4), colour)


def _name_columns(plot: Plot, scene: Scene, chart: SymbolChart) -> None:
    sizes = [len(chart.places_in(column)) for column in chart.columns]
    groups = np.split(_middles(chart), np.cumsum(sizes)[:-1])
    for column, middles in zip(chart.columns, groups, strict=True):
        room = (len(middles) + BETWEEN_COLUMNS) * plot.box.width() / plot.x_scale.span
        name = scene.snapshot.scenario.value_names[column]
        name = shortened(name, max(int(room / scene.look.px(0.62)), 2))
        at = QPointF(plot.pixel(middles.mean(), 0).x(), scene.look.px(0.65))
        plot.caption(name, at, scene.look.theme.text)
