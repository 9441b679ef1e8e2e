"""The mouse on the balances: trying a pivot elsewhere, and picking a point."""

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt

from emstudio.explain.kinds.mixture.balance import weighted_mean
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.card import Focus
from emstudio.ui.kinds.mixture.balance_drawing import Balance
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import plain_tip
from emstudio.ui.state.intents import Intents

SETTLES_EMS = 0.3
"""A pivot this near the balance point settles on it. No arrow key can step over that."""


class BalancePointer(QObject):
    """Turns the mouse on the balances into intents. A pivot is only tried: nothing is edited."""

    def __init__(self, plot: Plot, intents: Intents) -> None:
        super().__init__(plot)
        self._plot, self._intents = plot, intents
        self.scene: Scene | None = None
        self.balances: list[Balance] = []
        self._held: tuple[int, float] | None = None
        """The component, and the pixels from the pointer to its pivot."""
        plot.pointed.connect(self._point)
        plot.pressed.connect(self._press)
        plot.released.connect(self._let_go)
        plot.left.connect(lambda: intents.hover.emit(None))

    def _point(self, at: QPointF) -> None:
        if self.scene is None:
            return
        if self._held:
            self._try(self.scene, self._held[0], at.x() + self._held[1])
            return
        balance, row, shapes = self._pivot_at(at), self._row_at(at), Qt.CursorShape
        cursor = shapes.ArrowCursor if row is None else shapes.PointingHandCursor
        self._plot.viewport().setCursor(shapes.SizeHorCursor if balance else cursor)
        has_hint = balance and not self.scene.look.in_hall
        self._plot.setToolTip(plain_tip("Drag to find where the beam balances" if has_hint else ""))
        self._intents.hover.emit(row)

    def _press(self, at: QPointF) -> None:
        if balance := self._pivot_at(at):
            self._held = balance.beam.component, balance.grip.x() - at.x()
        else:
            self._intents.select.emit(Focus(row=self._row_at(at)))

    def _let_go(self) -> None:
        self._held = None

    def _try(self, scene: Scene, j: int, across: float) -> None:
        if not any(one.beam.component == j and one.beam.can_be_tried for one in self.balances):
            return
        plot, chart = self._plot, ColumnChart.of(scene.snapshot.chart)
        value = plot.value_at(QPointF(across, 0))[0]
        centre = min(max(value, chart.scale.low), chart.scale.high) / chart.stretch
        level = weighted_mean(scene.snapshot, j)
        apart = plot.x_scale.share(level * chart.stretch) * plot.box.width() - across
        if abs(apart) < SETTLES_EMS * scene.look.em:
            centre = level
        self._intents.try_centres.emit({**scene.tried, j: float(centre)})

    def _pivot_at(self, at: QPointF) -> Balance | None:
        for balance in self.balances:
            apart, reach = balance.grip - at, max(0.65 * balance.lane.stand, 0.7 * balance.lane.em)
            is_near = max(abs(apart.x()), abs(apart.y())) < reach
            is_hidden = self._plot.emphasis.hides("pivot", balance.beam.component)
            if is_near and balance.beam.can_be_tried and not is_hidden:
                return balance
        return None

    def _row_at(self, at: QPointF) -> int | None:
        for balance in self.balances:
            if self.scene is None or self._plot.emphasis.hides("points", balance.beam.component):
                continue
            pile = balance.pile
            distances = np.hypot(pile.across - at.x(), balance.heights - at.y())
            if distances.min(initial=np.inf) < max(pile.diameter, self.scene.look.px(0.6)):
                rows = ColumnChart.of(self.scene.snapshot.chart).dot_rows
                return int(rows[pile.dots[distances.argmin()]])
        return None
