"""Each component's chances as an image, beside one row of the data. Only the M-step moves them."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QGuiApplication

from emstudio.explain.core.parameter_table import is_pinned, slot_title
from emstudio.explain.kinds.bayes import shares_of
from emstudio.explain.kinds.categorical.chart import ClassesChart
from emstudio.explain.kinds.categorical.images import Images
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.views.card import Focus
from emstudio.models.mixture.labels import label_of
from emstudio.models.parameters import Slot
from emstudio.scenarios import edits
from emstudio.ui.kinds.categorical.tiles import Grid, draw_images, grid_for
from emstudio.ui.kinds.mixture.histogram import name_for_plot
from emstudio.ui.kinds.parts import blended
from emstudio.ui.kit.lettering import Lettering
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import plain_tip
from emstudio.ui.state.intents import Intents

PAINTED = 0.9
"""The chance that the brush gives. EM could never leave 1."""
PAINTING_HINT = "Drag to paint; hold Shift to rub out"
WORDS_EMS, FOOT_EMS = 6.0, 2.8


@dataclass
class _Stroke:
    component: int
    last: QPointF
    darkens: bool
    changes: dict[Slot, float] = field(default_factory=dict)


class Portraits(QObject):
    """Draws them in `plot`, where a pixel can be clicked for its update, or painted."""

    def __init__(self, plot: Plot, intents: Intents) -> None:
        super().__init__(plot)
        self.plot, self._intents = plot, intents
        self.scene: Scene | None = None
        self.boxes: dict[int, QRectF] = {}
        """Of the components that are in sight."""
        self._stroke: _Stroke | None = None
        plot.pointed.connect(self._point)
        plot.pressed.connect(self._press)
        plot.released.connect(self._let_go)

    def draw(self, scene: Scene, chart: ClassesChart, images: Images) -> None:
        self.scene, plot, look, k = scene, self.plot, scene.look, scene.snapshot.scenario.k
        plot.set_canvas(look)
        shown = [j for j in range(k) if not scene.emphasis.hides("curves", j)]
        room = look.px(1), look.px(FOOT_EMS), look.px(WORDS_EMS)
        first, *boxes = grid_for(plot, len(shown) + 1, images.side, *room).boxes
        self.boxes = dict(zip(shown, boxes, strict=True))
        row = int(chart.example_rows[0]) if scene.focus.row is None else scene.focus.row
        shades = images.expected(scene.pose.theta["probability"])
        with plot.drawing(), plot.backdrop():
            self._draw_row(scene, chart, images, first, row)
            for j, box in self.boxes.items():
                with plot.part("curves", j):
                    draw_images(plot, [box], shades[j : j + 1], [look.colour(j)])
                name = name_for_plot(scene.snapshot.scenario, j)
                self._write(box, 0, name, j)
                if k > 1:
                    self._write(box, 1, f"weight {scene.pose.theta['weight'][j]:.2f}")
                self._mark_pixel(scene, chart, images, j)

    def _draw_row(
        self, scene: Scene, chart: ClassesChart, images: Images, box: QRectF, row: int
    ) -> None:
        plot, snapshot = self.plot, scene.snapshot
        shares, label = shares_of(snapshot, row), label_of(chart.sample, row)
        is_shared = snapshot.position > 0 and not scene.emphasis.hides("responsibilities")
        strength = scene.pose.colour * is_shared if label is None else 1
        with plot.part("bars"):
            inks = blended(scene.look, scene.look.theme.muted, shares[:, None], strength)
            draw_images(plot, [box], images.of_rows(chart.sample[row : row + 1]), inks)
        plot.panel(box, None, plot.pen(scene.look.theme.path, 1.6))
        noun = numbers.capitalised(snapshot.scenario.words.observation.one)
        self._write(box, 0, f"{noun} #{row + 1:,}")
        if label is not None:
            self._write(box, 1, "■ label known", label)
        elif is_shared:
            j = int(shares.argmax())
            share = (
                ">99%" if shares[j] >= 0.995 and not snapshot.scenario.hard else f"{shares[j]:.0%}"
            )
            self._write(box, 1, f"{share} {name_for_plot(snapshot.scenario, j)}", j)

    def _write(self, box: QRectF, line: int, words: str, component: int | None = None) -> None:
        look = self.plot.look
        ink = look.theme.muted if component is None else look.ink(component)
        x, y = box.center().x(), box.bottom() + look.em * (0.8 + 1.2 * line)
        room = max(box.width() + look.px(0.7), look.px(WORDS_EMS - 0.3))
        Lettering(self.plot, 0.9 * look.em, bold=line == 0).write(words, x, y, ink, room=room)

    def _mark_pixel(self, scene: Scene, chart: ClassesChart, images: Images, j: int) -> None:
        """The keys take hold at the first pixel in the table."""
        plot, axis, slot = self.plot, images.family.axis, scene.focus.slot
        if slot and slot[0] == "probability" and slot[1] // axis.size == j:
            cell = self.cell(j, axis.column_at(slot[1] % axis.size) or 0, images)
            plot.panel(cell, None, plot.pen(scene.look.theme.path, 2.2))
        if not scene.emphasis.hides("handles", j):
            plot.grip(self.cell(j, chart.columns[0], images).center())

    def cell(self, j: int, pixel: int, images: Images) -> QRectF:
        (line, across), box = divmod(pixel, images.side), self.boxes[j]
        size = box.width() / images.side
        return QRectF(box.left() + across * size, box.top() + line * size, size, size)

    def _slot_at(self, at: QPointF, is_dark: bool = True) -> tuple[int, int, Slot] | None:
        """The component, the pixel, and that of its chances which the picture shows."""
        images = ClassesChart.of(self.scene.snapshot.chart).images if self.scene else None
        place = Grid([*self.boxes.values()]).at(at)
        if images is None or place is None:
            return None
        j, side = [*self.boxes][place], images.side
        within = (at - self.boxes[j].topLeft()) * (side / self.boxes[j].width())
        pixel = min(int(within.y()), side - 1) * side + min(int(within.x()), side - 1)
        return j, pixel, ("probability", j * len(images.shades) + images.place_of(pixel, is_dark))

    def _can_paint(self, scene: Scene, j: int, slot: Slot) -> bool:
        return not (is_pinned(scene.snapshot.scenario, slot) or scene.emphasis.hides("handles", j))

    def _point(self, at: QPointF) -> None:
        if self.scene is None:
            return
        if self._stroke:
            self._paint(self.scene, self._stroke, at)
            return
        shape, tip = Qt.CursorShape.ArrowCursor, ""
        if found := self._slot_at(at):
            j, _, slot = found
            shape = Qt.CursorShape.PointingHandCursor
            tip = f"The {slot_title(self.scene.snapshot.scenario, slot)}: click for its update"
            if self._can_paint(self.scene, j, slot):
                shape, tip = Qt.CursorShape.CrossCursor, f"{tip}. {PAINTING_HINT}"
        self.plot.viewport().setCursor(shape)
        self.plot.setToolTip(plain_tip(tip))

    def _press(self, at: QPointF) -> None:
        scene, found = self.scene, self._slot_at(at)
        if scene is None or found is None:
            self._intents.select.emit(Focus())
            return
        (j, pixel, slot), chart = found, ClassesChart.of(scene.snapshot.chart)
        if self._can_paint(scene, j, slot):
            rubs = QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier
            self._stroke = _Stroke(j, at, darkens=not rubs)
            self._intents.grab.emit()
        if not scene.is_staged:
            self._intents.show_columns.emit(chart.columns_from(pixel))
        self._intents.select.emit(Focus(slot=slot))

    def _paint(self, scene: Scene, stroke: _Stroke, at: QPointF) -> None:
        """All the way from the last place, since a quick hand skips pixels."""
        way, painted = at - stroke.last, len(stroke.changes)
        if way.manhattanLength() <= 2:
            return
        axis = ClassesChart.of(scene.snapshot.chart).family.axis
        for share in np.linspace(0, 1, int(way.manhattanLength() / 2) + 2).tolist():
            found = self._slot_at(stroke.last + way * share, stroke.darkens)
            if found and found[0] == stroke.component and axis.per_column[found[1]] > 1:
                stroke.changes[found[2]] = PAINTED
        stroke.last = at
        if len(stroke.changes) > painted:
            self._intents.drag.emit(partial(edits.with_values, changes=dict(stroke.changes)))

    def _let_go(self) -> None:
        self._stroke = None
