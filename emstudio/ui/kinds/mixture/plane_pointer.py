"""The mouse among the ellipses: inspecting, dragging, adding, removing and painting."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication

from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import magnitude
from emstudio.explain.views.card import Focus
from emstudio.models.parameters import Array, Slot
from emstudio.scenarios import edits
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.kinds.mixture.column_pointer import REACH_EMS, offer_edits
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import plain_tip
from emstudio.ui.state.intents import Intents

BRUSH_EMS, DROPS = 1.1, 4
PAINTING_HINT = "Drag to paint points; hold Shift to rub them out"


class Handle(Protocol):
    """A point in the plane that can be dragged, and knows which values that changes."""

    @property
    def x(self) -> float: ...

    @property
    def y(self) -> float: ...

    def hint(self, scenario: Scenario) -> str: ...

    def values_at(
        self, scenario: Scenario, chart: PlaneChart, aspect: float, to: tuple[float, float], /
    ) -> dict[Slot, float]: ...


@dataclass
class _Stroke:
    chart: PlaneChart
    """As it was when the button went down."""
    erases: bool
    last: QPointF | None = None
    added: list[Array] = field(default_factory=list)
    removed: set[int] = field(default_factory=set)


class PlanePointer(QObject):
    """Turns the mouse among the dots and ellipses into intents."""

    def __init__(self, plot: Plot, intents: Intents) -> None:
        super().__init__(plot)
        self._plot, self._intents = plot, intents
        self.scene: Scene | None = None
        self.handles: Sequence[Handle] = []
        self.chart: PlaneChart | None = None
        """With the scales that are drawn, which can be wider than the snapshot's."""
        self.points = np.empty((2, 0))
        """Where the dots are drawn."""
        self._grip: tuple[Handle, QPointF] | None = None
        self._stroke: _Stroke | None = None
        self._spray = np.random.default_rng(0)
        plot.pointed.connect(self._point)
        plot.pressed.connect(self._press)
        plot.released.connect(self._let_go)
        plot.left.connect(partial(intents.hover.emit, None))
        plot.double_clicked.connect(self._add_observation)
        plot.menu_wanted.connect(self._offer_menu)

    @property
    def aspect(self) -> float:
        return max(self._plot.box.width(), 1) / max(self._plot.box.height(), 1)

    def _point(self, at: QPointF) -> None:
        if self.scene is None or self.chart is None:
            return
        chart, plot, shapes = self.chart, self._plot, Qt.CursorShape
        if self._stroke:
            self._paint(self._stroke, at)
        elif self._grip:
            (handle, origin), aspect = self._grip, self.aspect
            to = plot.value_at(plot.pixel(handle.x, handle.y) + at - origin)
            if (at - origin).manhattanLength() > 2:
                self._intents.drag.emit(
                    lambda then: edits.with_values(then, handle.values_at(then, chart, aspect, to))
                )
        elif self.scene.is_painting:
            plot.viewport().setCursor(shapes.CrossCursor)
            plot.setToolTip(PAINTING_HINT)
        else:
            held = self._handle_at(at)
            row = None if held else self._row_at(at)
            plain = shapes.ArrowCursor if row is None else shapes.PointingHandCursor
            plot.viewport().setCursor(shapes.SizeAllCursor if held else plain)
            plot.setToolTip(plain_tip(held.hint(self.scene.snapshot.scenario) if held else ""))
            self._intents.hover.emit(row)

    def _press(self, at: QPointF) -> None:
        if self.scene and self.scene.is_painting:
            erases = bool(QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._stroke = _Stroke(PlaneChart.of(self.scene.snapshot.chart), erases)
            self._intents.grab.emit()
            self._paint(self._stroke, at)
        elif handle := self._handle_at(at):
            self._grip = handle, at
            self._intents.hover.emit(None)
            self._intents.grab.emit()
        else:
            self._intents.select.emit(Focus(row=self._row_at(at)))

    def _let_go(self) -> None:
        self._grip = self._stroke = None

    def _paint(self, stroke: _Stroke, at: QPointF) -> None:
        plot, radius = self._plot, self._plot.look.px(BRUSH_EMS)
        if stroke.last is not None and (at - stroke.last).manhattanLength() < radius / 2:
            return
        stroke.last = at
        if stroke.erases:
            x, y = stroke.chart.sample.values[:, stroke.chart.columns].T
            stroke.removed.update(np.flatnonzero(plot.distances(x, y, at) < 2 * radius).tolist())
        else:
            drops = (at + QPointF(*offset) for offset in self._spray.normal(0, radius, (DROPS, 2)))
            stroke.added += [
                self._row_for(stroke.chart, drop) for drop in drops if plot.holds(drop)
            ]
        added, removed = np.array(stroke.added), np.array([*stroke.removed], int)
        if len(added):
            self._intents.drag.emit(partial(edits.with_rows, rows=added))
        elif len(removed):
            self._intents.drag.emit(partial(edits.without_rows, rows=removed))

    def _row_for(self, chart: PlaneChart, at: QPointF) -> Array:
        """Columns that are not shown get their means."""
        row = np.array([column.values.mean() for column in chart.sample.columns])
        for column, scale, value in zip(
            chart.columns, chart.scales, self._plot.value_at(at), strict=True
        ):
            row[column] = round(value, 3 - magnitude(scale.span))
        return row

    def _handle_at(self, at: QPointF) -> Handle | None:
        def distance(handle: Handle) -> float:
            return (self._plot.pixel(handle.x, handle.y) - at).manhattanLength()

        nearest = min(self.handles, key=distance, default=None)
        return (
            nearest if nearest and distance(nearest) < self._plot.look.px(1.3 * REACH_EMS) else None
        )

    def _row_at(self, at: QPointF) -> int | None:
        if self.scene is None or not self._plot.holds(at) or self.scene.emphasis.hides("bars"):
            return None
        distances = np.nan_to_num(
            self._plot.distances(self.points[0], self.points[1], at), nan=np.inf
        )
        if distances.min(initial=np.inf) > self._plot.look.px(REACH_EMS):
            return None
        return int(PlaneChart.of(self.scene.snapshot.chart).dot_rows[distances.argmin()])

    def _adding(self, scene: Scene, at: QPointF) -> edits.Edit | None:
        chart = PlaneChart.of(scene.snapshot.chart)
        row = self._row_for(chart, at)

        def add(now: Scenario) -> Scenario:
            return edits.with_observation(now, row, None)

        return add if chart.sample.width == 2 else None  # or its other values would be made up

    def _add_observation(self, at: QPointF) -> None:
        if self.scene and self.scene.is_painting:
            self._press(at)
        elif self.scene and self._plot.holds(at) and (add := self._adding(self.scene, at)):
            self._intents.edit.emit("adding an observation", add)

    def centre_at(self, scene: Scene, at: QPointF) -> Array:
        """For a new component."""
        return self._row_for(PlaneChart.of(scene.snapshot.chart), at)

    def _offer_menu(self, at: QPointF, on_screen: QPoint) -> None:
        if (scene := self.scene) and self._plot.holds(at) and self._intents.may_edit():
            centre = self.centre_at(scene, at)
            add, row = self._adding(scene, at), self._row_at(at)
            offer_edits(self._plot, self, self._intents, add, row, centre).popup(on_screen)
