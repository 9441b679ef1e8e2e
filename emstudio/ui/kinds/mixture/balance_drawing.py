"""Draws one component's balance: the points, the beam that they sit on, and its pivot."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPen

from emstudio.explain.kinds.mixture.balance import Beam, weight_of
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.pile import Pile
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.scene import Scene
from emstudio.models.mixture.labels import label_of, labelled_rows
from emstudio.models.parameters import Array
from emstudio.ui.kit.lettering import STARTS, Lettering
from emstudio.ui.kit.plot import DOTTED, Colour, Plot
from emstudio.ui.kit.plot_items import NO_PEN


@dataclass(frozen=True)
class Lane:
    """The strip of the plot that one balance has, in pixels."""

    top: float
    height: float
    width: float
    em: int

    @property
    def has_title(self) -> bool:
        """A low one names its component under the pivot, to leave room for the points."""
        return self.height > 12 * self.em

    @property
    def unit(self) -> float:
        """The size of its type."""
        return 1.1 * self.em if self.has_title else min(0.93 * self.em, self.height / 4.5)

    @property
    def ground(self) -> float:
        return self.top + self.height - (1.9 if self.has_title else 1.6) * self.unit

    @property
    def stand(self) -> float:
        """The pivot's height, which is also the most that an end of the beam can rise or fall."""
        return min((0.22 if self.has_title else 0.18) * self.height, 5.5 * self.em)

    @property
    def thickness(self) -> float:
        return 0.32 * self.unit

    @property
    def room(self) -> float:
        """For the pile, which rises with the beam."""
        title = 1.4 * self.unit if self.has_title else 0
        return self.ground - 1.5 * self.stand - self.thickness - self.top - title


class Balance:
    """One component's balance, placed in its lane."""

    def __init__(self, plot: Plot, scene: Scene, beam: Beam, lane: Lane, pile: Pile) -> None:
        self._plot, self._scene, self.beam, self.lane, self.pile = plot, scene, beam, lane, pile
        self._look, self._theme, self._j = scene.look, scene.look.theme, beam.component
        self._pivot_x = self._across(beam.pivot)
        self.grip = QPointF(self._pivot_x, lane.ground - 0.36 * lane.stand)
        self.heights = self._beam_at(pile.across) - lane.thickness - pile.up
        """Of the discs' centres. They rise and fall upright, so each stays over its value."""

    def draw(self) -> None:
        plot, lane, j = self._plot, self.lane, self._j
        ends = np.array([0, lane.width])
        plot.line_in_pixels(ends, np.full(2, lane.ground), plot.pen(self._theme.border, 1.5))
        with plot.part("beam", j):
            self._draw_beam(ends)
        with plot.part("points", j):
            self._draw_points()
            self._frame_the_labelled()
        with plot.part("pivot", j):
            self._draw_pivot()
        if lane.has_title:
            self._draw_title()
        self._ring_the_focus()

    def _draw_beam(self, ends: Array) -> None:
        plot, lane = self._plot, self.lane
        level = np.full(2, lane.ground - lane.stand - lane.thickness / 2)
        plot.line_in_pixels(ends, level, plot.pen(self._theme.faint, 1, DOTTED))
        pen = plot.pen(self._theme.muted, 1)
        pen.setWidthF(lane.thickness)
        plot.line_in_pixels(ends, self._beam_at(ends) - lane.thickness / 2, pen)

    def _draw_points(self) -> None:
        """A pale disc is the whole of a point, and the area of the dot in it this one's share."""
        plot, pile, pose, theme = self._plot, self.pile, self._scene.pose, self._theme
        full = pile.diameter - (pile.diameter > 5)
        x = plot.x_scale.low + pile.across / self.lane.width * plot.x_scale.span
        pale = mix(theme.faint, mix(theme.card, theme.faint, 0.2), pose.colour)
        plot.dots(x, 1 - self.heights / plot.box.height(), full / self._look.em, pale)
        if pose.colour == 0:
            return
        fill = mix(theme.faint, self._look.colour(self._j), pose.colour)
        shares = 1 + pose.colour * (pose.dots[self._j, pile.dots] - 1)
        discs = np.column_stack([pile.across, self.heights, full * np.sqrt(shares)])
        for across, down, size in discs[discs[:, 2] > 0.6].tolist():
            self._disc(across, down, size, fill)

    def _frame_the_labelled(self) -> None:
        """On its own beam such a point is a full square, and on the others an empty one."""
        rows = ColumnChart.of(self._scene.snapshot.chart).dots[self.pile.dots]
        side, pen = self.pile.diameter - 1, self._plot.pen(self._theme.text, 1.2)
        for disc in labelled_rows(rows).tolist():
            is_own = label_of(rows, disc) == self._j
            box = QRectF(
                self.pile.across[disc] - side / 2, self.heights[disc] - side / 2, side, side
            )
            self._plot.panel(box, self._look.colour(self._j) if is_own else self._theme.card, pen)

    def _draw_pivot(self) -> None:
        plot, lane, beam, unit = self._plot, self.lane, self.beam, self.lane.unit
        colour, ink = self._look.colour(self._j), self._look.ink(self._j)
        if beam.old_pivot is not None:
            self._triangle(
                self._across(beam.old_pivot), "transparent", plot.pen(colour, 1.3, DOTTED)
            )
        self._triangle(self._pivot_x, colour, NO_PEN)
        if beam.can_be_tried and not self._look.on_paper:
            self._draw_handle()
        words = Lettering(plot, unit, bold=True)
        name = self._scene.snapshot.scenario.names[self._j]
        caption = beam.caption if lane.has_title else f"{name}: {beam.caption}"
        half = min(words.width(caption), lane.width) / 2
        x = min(max(self._pivot_x, half), lane.width - half)
        words.write(caption, x, lane.ground + 0.85 * unit, ink, room=lane.width)

    def _draw_handle(self) -> None:
        """A ring, like every other handle, between two arrowheads."""
        plot, x, y, stand = self._plot, self.grip.x(), self.grip.y(), self.lane.stand
        self._disc(x, y, 0.3 * stand, self._theme.card)
        pen = plot.pen(self._look.colour(self._j), 2)
        for side in (-1, 1):
            across = x + side * stand * np.array([0.46, 0.58, 0.46])
            plot.line_in_pixels(across, y + stand * np.array([-0.12, 0, 0.12]), pen)
        plot.grip(self.grip)

    def _draw_title(self) -> None:
        plot, lane, scene, j = self._plot, self.lane, self._scene, self._j
        name, y = Lettering(plot, lane.unit, bold=True), lane.top + 0.7 * lane.unit
        title, room = scene.snapshot.scenario.names[j], lane.width / 2
        name.write(title, 0, y, self._look.ink(j), STARTS, room)
        row, snapshot = scene.focus.row, scene.snapshot
        if row is not None and snapshot.position and not scene.emphasis.hides("points", j):
            noun = snapshot.scenario.words.observation.one
            words = f"this {noun} weighs {weight_of(snapshot, row, j):.2f} here"
            x = min(name.width(title), room) + lane.unit
            Lettering(plot, 0.9 * lane.unit).write(words, x, y, self._theme.path, STARTS, room)

    def _ring_the_focus(self) -> None:
        scene, pile = self._scene, self.pile
        if (row := scene.focus.row) is None or scene.emphasis.hides("points", self._j):
            return
        if (disc := pile.disc_of(ColumnChart.of(scene.snapshot.chart), row)) is not None:
            ring = self._plot.pen(self._theme.path, 2)
            self._disc(pile.across[disc], self.heights[disc], pile.diameter + 3, None, ring)

    def _across(self, value: float) -> float:
        return self._plot.pixel(value, 0).x()

    def _beam_at(self, across: Array) -> Array:
        """The height of its underside."""
        lane = self.lane
        fall = self.beam.tilt * lane.stand * (across - self._pivot_x) / lane.width
        return lane.ground - lane.stand + fall

    def _triangle(self, x: float, fill: Colour, pen: QPen) -> None:
        lane = self.lane
        across = x + lane.stand * np.array([0, 0.42, -0.42, 0])
        down = lane.ground - lane.stand * np.array([1, 0, 0, 1])
        ring = np.column_stack([across / lane.width, 1 - down / self._plot.box.height()])
        self._plot.area([ring], fill, pen)

    def _disc(
        self, x: float, y: float, size: float, fill: Colour | None, pen: QPen = NO_PEN
    ) -> None:
        self._plot.panel(QRectF(x - size / 2, y - size / 2, size, size), fill, pen, size / 2)


def draw_axis(plot: Plot, title: str, top: float) -> None:
    """The data axis, from the pixel `top` down."""
    theme, scale, width = plot.look.theme, plot.x_scale, plot.box.width()
    words, pen = Lettering(plot, 0.93 * plot.look.em), plot.pen(theme.faint, 1)
    plot.line_in_pixels(np.array([0, width]), np.full(2, top), pen)
    longest = max((words.width(text) for _, text in scale.ticks(8)), default=0)
    for value, text in scale.ticks(min(width / (longest + 2 * words.size), 12)):
        x = plot.pixel(value, 0).x()
        plot.line_in_pixels(np.full(2, x), top + np.array([0, 0.3 * words.size]), pen)
        if min(x, width - x) > words.width(text) / 2:
            words.write(text, x, top + 1.05 * words.size, theme.muted)
    words.write(scale.titled(title), width / 2, top + 2.35 * words.size, theme.muted, room=width)
