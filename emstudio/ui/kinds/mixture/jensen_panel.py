"""Jensen's inequality for one observation, with its shares to drag."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QAction

from emstudio.engine.history import History
from emstudio.explain.kinds.mixture import jensen
from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.kinds.mixture.jensen_sums import summed
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.explain.views.card import Focus
from emstudio.explain.views.score import is_discrete
from emstudio.ui.kinds.mixture.chord_drawing import ChordDrawing
from emstudio.ui.kinds.mixture.jensen_tables import JensenTable, adding_up, draw_table, working
from emstudio.ui.kinds.mixture.share_bar import BAR_EMS, bar_in, draw_bar, is_labelled
from emstudio.ui.kit.widgets import Button, label, shortened, shrinkable
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents

WIDE_EMS, TABLE_EMS, LEAST_PLOT_EMS = 62, 30, 14
"""From this width the tables stand beside the plot; their width there; the plot's least height."""
SNAP_EMS = 0.3
"""More than half of an arrow key's step, so that keys cannot pass over the responsibility."""


@dataclass
class _Hold:
    """The cuts that were under the press: several where shares of 0 lie between them."""

    dividers: list[int]
    origin: float
    offset: float


class JensenPanel(Panel):
    """Shows one observation's bound as a chord under the logarithm, and its part in Q."""

    animated = follows_focus = True
    room_ems = (62, 34)

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self._intents = intents
        self.plot = self.new_plot("One observation")
        self.heading = shrinkable(label("One observation", "heading"))
        self._turners = [self._turner("‹", "Previous", -1), self._turner("›", "Next", 1)]
        self.fill_header(*self._turners, self.heading, None)
        self.column.addWidget(self.plot, 1)
        self.observation: Observation | None = None
        self.bar = QRectF()
        """In the plot's pixels. It is empty while a lesson leaves the shares out."""
        self._usual: tuple[History, int] | None = None
        self._hold: _Hold | None = None
        self.plot.pressed.connect(self._press)
        self.plot.pointed.connect(self._point)
        self.plot.released.connect(self._release)

    def draw(self, scene: Scene) -> None:
        snapshot, plot, scenario = scene.snapshot, self.plot, scene.snapshot.scenario
        if not jensen.suits(scenario):
            self.observation = None
            with plot.drawing():
                return
        row = self._row(scene)
        observation = self.observation = jensen.in_motion(snapshot, scene.pose, scene.own, row)
        self.heading.setText(shortened(capitalised(story_of(scenario).describe(snapshot, row)), 70))
        for button in self._turners:
            button.setVisible(scene.look.controls and not scene.is_staged)
        density = "probability" if is_discrete(scenario) else "density"
        is_wide = plot.width() >= WIDE_EMS * scene.look.em or plot.width() > 1.4 * plot.height()
        tables = [] if scene.emphasis.hides("q") else [working(scene, observation, density)]
        if not scene.emphasis.hides("sum"):
            terms = summed(snapshot, scene.own, row, 5 if is_wide or not tables else 3)
            tables.append(adding_up(scene, terms, row))
        plot.set_canvas(replace(scene.look, em=self._em_for(scene, tables, is_wide)))
        area, places = self._share_out(tables, is_wide)
        self.bar = QRectF()
        if not scene.emphasis.hides("share"):
            self.bar = bar_in(area, plot.look.em)
            area.adjust(0, 0, 0, -BAR_EMS * plot.look.em)
        with plot.drawing():
            ChordDrawing(plot, scene, area, observation).draw(density)
            if not self.bar.isEmpty():
                draw_bar(plot, scene, self.bar, observation)
            for table, place in zip(tables, places, strict=True):
                draw_table(plot, place, table)

    def _turner(self, sign: str, name: str, step: int) -> Button:
        action = QAction(sign, self, toolTip=f"{name} observation")
        action.triggered.connect(partial(self._turn, step))
        button = Button(action, "quiet")
        button.setAccessibleName(f"{name} observation")
        return button

    def _turn(self, step: int) -> None:
        if self._scene and self.observation:
            rows = len(self._scene.snapshot.scenario.data.sample)
            self._intents.select.emit(Focus(row=(self.observation.row + step) % rows))

    def _row(self, scene: Scene) -> int:
        if scene.selected.row is not None:
            return scene.selected.row
        if self._usual is None or self._usual[0] is not scene.snapshot.history:
            self._usual = scene.snapshot.history, jensen.usual_row(scene.snapshot)
        return self._usual[1]

    def _em_for(self, scene: Scene, tables: list[JensenTable], is_wide: bool) -> int:
        """The type shrinks where the plot and the tables would not all fit."""
        pose, stacked = LEAST_PLOT_EMS + BAR_EMS, sum(table.ems + 0.4 for table in tables)
        tall = max(pose, stacked) if is_wide else pose + stacked
        wide = WIDE_EMS if is_wide and tables else TABLE_EMS + 3
        return max(int(min(scene.look.em, self.plot.height() / tall, self.plot.width() / wide)), 4)

    def _share_out(self, tables: list[JensenTable], is_wide: bool) -> tuple[QRectF, list[QRectF]]:
        """The room for the plot with its bar, and for each table."""
        em, area = self.plot.look.em, QRectF(self.plot.rect())
        stacked = em * sum(table.ems + 0.4 for table in tables)
        if tables and is_wide:
            area.adjust(0, 0, -TABLE_EMS * em, 0)
            left, wide = area.right() + 0.8 * em, (TABLE_EMS - 1.3) * em
            gap = min((area.height() - stacked) / len(tables), 1.6 * em)
            top = (area.height() - stacked - gap * (len(tables) - 1)) / 2
        else:
            area.adjust(0, 0, 0, -stacked)
            left, wide, top, gap = em, area.width() - 2.2 * em, area.bottom() + 0.4 * em, 0
        places = []
        for table in tables:
            places.append(QRectF(left, top, wide, table.ems * em))
            top += (table.ems + 0.4) * em + gap
        return area, places

    def _is_on_bar(self, at: QPointF) -> bool:
        if self._scene and self.observation and is_labelled(self._scene, self.observation):
            return False
        em = self.plot.look.em
        return not self.bar.isEmpty() and self.bar.adjusted(-em, -em / 2, em, em / 2).contains(at)

    def _press(self, at: QPointF) -> None:
        if not (self.observation and self._is_on_bar(at)):
            return
        cuts = self.bar.left() + self.bar.width() * jensen.dividers(self.observation.shares)
        distances = np.abs(cuts - at.x())
        nearest = np.flatnonzero(distances < distances.min() + 0.5).tolist()
        is_on_cut = distances.min() < self.plot.look.em
        origin = float(cuts[nearest[0]])
        self._hold = _Hold(nearest, origin, origin - at.x() if is_on_cut else 0)
        if not is_on_cut:
            self._point(at)

    def _point(self, at: QPointF) -> None:
        hold, shapes = self._hold, Qt.CursorShape
        can_drag = hold or self._is_on_bar(at)
        self.plot.viewport().setCursor(shapes.SizeHorCursor if can_drag else shapes.ArrowCursor)
        if not (hold and self._scene and self.observation) or self.bar.isEmpty():
            return
        across, wide = at.x() + hold.offset, self.bar.width()
        hold.dividers = [hold.dividers[-1 if across > hold.origin else 0]]
        to, snap = (across - self.bar.left()) / wide, SNAP_EMS * self.plot.look.em / wide
        own, row = self._scene.own, self.observation.row
        now = jensen.for_row(self._scene.snapshot, own, row)
        self._intents.share.emit({**own, row: jensen.divided(now, hold.dividers[0], to, snap)})

    def _release(self) -> None:
        self._hold = None
