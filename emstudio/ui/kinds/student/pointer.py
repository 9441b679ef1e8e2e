"""The mouse and the keys in the picture of Student's t, where the observations can be dragged."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QKeyEvent

from emstudio.explain.kinds.student.chart import StudentChart
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import magnitude
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import Focus
from emstudio.scenarios import edits
from emstudio.ui.kinds.mixture.column_pointer import REACH_EMS, SLACK_EMS, ColumnPointer
from emstudio.ui.kinds.student.weights import place_of
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import plain_tip
from emstudio.ui.state.intents import Intents

HINT = "Drag it sideways. By keys: Tab to the plot, ↑ ↓ choose a dot, and ← → move it"
NEIGHBOURS: dict[int, int] = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}


@dataclass
class _Hold:
    row: int
    value: float
    origin: QPointF
    scale: Scale
    """As it was when the dot was taken, since the axis grows for a value that leaves it."""
    has_moved: bool = False


class StudentPointer(ColumnPointer):
    """Adds to a mixture's pointer that a dot can be dragged, which changes its value."""

    def __init__(self, histogram: Plot, scatter: Plot, intents: Intents) -> None:
        super().__init__(histogram, scatter, intents)
        self._scatter = scatter
        self._hold: _Hold | None = None
        self._last: tuple[object, int] | None = None
        """A row that was chosen, and in which data. A drag clears the selection, but not this."""
        scatter.installEventFilter(self)

    def marked_row(self, scene: Scene) -> int:
        """The one that the keys move: the last to be chosen, or else the furthest out."""
        chart = StudentChart.of(scene.snapshot.chart)
        data = scene.snapshot.scenario.title, len(chart.sample)
        if scene.selected.row is not None:
            self._last = data, scene.selected.row
        if self._last and self._last[0] == data:
            return self._last[1]
        x = chart.dots.values
        away = np.where(chart.dots.row_counts() > 0, np.abs(x - x[len(x) // 2]), -1)
        return int(chart.dot_rows[away.argmax()])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A dot moves only sideways, which leaves ↑ and ↓ to choose another."""
        if not (isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress):
            return False
        if self.scene is None or event.key() not in NEIGHBOURS:
            return False
        self._scatter.grips.let_go()
        order = StudentChart.of(self.scene.snapshot.chart).order
        rank = int((order == self.marked_row(self.scene)).argmax()) + NEIGHBOURS[event.key()]
        self._intents.select.emit(Focus(row=int(order[rank % len(order)])))
        return True

    def _press(self, plot: Plot, at: QPointF) -> None:
        row = self._row_at(plot, at) if plot is self._scatter else None
        if self.scene and row is not None:
            chart = StudentChart.of(self.scene.snapshot.chart)
            drawn = float(chart.within_axis(chart.x[row : row + 1])[0])
            self._hold = _Hold(row, drawn, at, chart.scale)
            self._last = (self.scene.snapshot.scenario.title, len(chart.sample)), row
        super()._press(plot, at)

    def _point(self, plot: Plot, at: QPointF) -> None:
        if self._hold:
            self._move(self._hold, at.x() - self._hold.origin.x())
            return
        super()._point(plot, at)
        if plot is self._scatter and self._row_at(plot, at) is not None:
            plot.viewport().setCursor(Qt.CursorShape.SizeHorCursor)
            plot.setToolTip(plain_tip(HINT))

    def _let_go(self) -> None:
        super()._let_go()
        self._hold = None

    def _move(self, hold: _Hold, pixels: float) -> None:
        if not hold.has_moved:
            if abs(pixels) <= self._scatter.look.px(SLACK_EMS):
                return
            hold.has_moved = True
            self._intents.grab.emit()
        value = hold.value + pixels / self._scatter.box.width() * hold.scale.span
        value = round(value, 3 - magnitude(hold.scale.span))
        self._intents.drag_data.emit(partial(edits.with_value_moved, row=hold.row, value=value))

    def _row_at(self, plot: Plot, at: QPointF) -> int | None:
        if plot is not self._scatter:
            return super()._row_at(plot, at)
        scene = self.scene
        if scene is None or not plot.holds(at):
            return None
        chart, marked = StudentChart.of(scene.snapshot.chart), self.marked_row(scene)
        weights = chart.weights_in(scene.pose)
        x, y = place_of(scene.snapshot, weights, marked)  # first, so that it wins among equals
        distances = plot.distances(np.append(x, chart.dot_x), np.append(y, weights.of_dots), at)
        rows = np.append(marked, chart.dot_rows)
        return int(rows[distances.argmin()]) if distances.min() < plot.look.px(REACH_EMS) else None
