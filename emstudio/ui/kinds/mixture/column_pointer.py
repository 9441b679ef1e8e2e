"""The mouse in the data plots: inspecting, dragging, adding and removing."""

from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, QPoint, QPointF, Qt
from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.curve_handles import Handle, dragged
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.kinds.story import Tool
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.card import Focus
from emstudio.models.mixture.labels import label_of
from emstudio.scenarios import edits
from emstudio.scenarios.mixture.edits import with_component, without_component
from emstudio.scenarios.mixture.labelling import can_be_labelled, with_label
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import menu_text, plain_tip
from emstudio.ui.state.intents import Intents

REACH_EMS = 0.8
SLACK_EMS = 0.4
"""A drag must go this far in a direction to count, so that a sideways one leaves the weight."""


@dataclass
class _Grip:
    handle: Handle
    origin: QPointF
    across: bool = False
    up: bool = False


class ColumnPointer(QObject):
    """Turns the mouse in the histogram and the responsibilities into intents."""

    def __init__(self, histogram: Plot, scatter: Plot, intents: Intents) -> None:
        super().__init__(histogram)
        self._histogram, self._intents = histogram, intents
        self.scene: Scene | None = None
        self.handles: list[Handle] = []
        self._grip: _Grip | None = None
        for plot in (histogram, scatter):
            plot.pointed.connect(partial(self._point, plot))
            plot.pressed.connect(partial(self._press, plot))
            plot.released.connect(self._let_go)
            plot.left.connect(partial(intents.hover.emit, None))
            plot.double_clicked.connect(partial(self._add_observation, plot))
            plot.menu_wanted.connect(partial(self._offer_menu, plot))

    def _point(self, plot: Plot, at: QPointF) -> None:
        if self.scene is None:
            return
        if self._grip:
            self._drag(self.scene, self._grip, at)
            return
        handle = self._handle_at(plot, at)
        row = None if handle else self._row_at(plot, at)
        plot.viewport().setCursor(_cursor(handle, row))
        words = self.scene.snapshot.scenario.words
        hint = ""
        if row is None and not (self.scene.look.in_hall or self.scene.is_staged):
            hint = f"Double-click to add a {words.observation.one}; right-click for more"
        plot.setToolTip(plain_tip(handle.hint(self.scene.snapshot.scenario) if handle else hint))
        self._intents.hover.emit(row)

    def _press(self, plot: Plot, at: QPointF) -> None:
        if handle := self._handle_at(plot, at):
            self._grip = _Grip(handle, at)
            self._intents.hover.emit(None)
            self._intents.grab.emit()
        else:
            self._intents.select.emit(Focus(row=self._row_at(plot, at)))

    def _let_go(self) -> None:
        self._grip = None

    def _drag(self, scene: Scene, grip: _Grip, at: QPointF) -> None:
        plot, handle, moved = self._histogram, grip.handle, at - grip.origin
        slack = scene.look.px(SLACK_EMS)
        grip.across |= bool(handle.sideways) and abs(moved.x()) > slack / 2
        grip.up |= handle.lifts and abs(moved.y()) > slack + abs(moved.x()) / 8
        if not (grip.across or grip.up):
            return
        x, y = plot.value_at(plot.pixel(handle.x, handle.y) + moved)
        to = x if grip.across else None, y if grip.up else None
        chart, heights = ColumnChart.of(scene.snapshot.chart), plot.y_scale
        self._intents.drag.emit(
            lambda then: edits.with_values(then, dragged(then, chart, heights, handle, *to))
        )

    def _handle_at(self, plot: Plot, at: QPointF) -> Handle | None:
        if plot is not self._histogram or not self.handles:
            return None
        distances = [
            (plot.pixel(handle.x, handle.y) - at).manhattanLength() for handle in self.handles
        ]
        nearest = int(np.argmin(distances))
        return self.handles[nearest] if distances[nearest] < plot.look.px(1.3 * REACH_EMS) else None

    def _row_at(self, plot: Plot, at: QPointF) -> int | None:
        if self.scene is None or not plot.holds(at):
            return None
        chart, reach = ColumnChart.of(self.scene.snapshot.chart), plot.look.px(REACH_EMS)
        x, _ = plot.value_at(at)
        if plot is self._histogram:
            bar = int((x - chart.edges[0]) // chart.bar_width)
            lowest = plot.value_at(at + QPointF(0, reach / 2))[1]
            on_a_bar = 0 <= bar < len(chart.bars) and chart.bars[bar] > max(lowest, 0)
            is_shown = not self.scene.emphasis.hides("bars")
            return chart.nearest_row(x) if on_a_bar and is_shown else None
        dots = self.scene.pose.dots
        shown = dots[:1] if len(dots) == 2 else dots.max(axis=0)[None] if self.scene.truth else dots
        distances = plot.distances(chart.dot_x, shown, at).min(axis=0)
        return int(chart.dot_rows[distances.argmin()]) if distances.min() < reach else None

    def _add_observation(self, plot: Plot, at: QPointF) -> None:
        if self.scene and plot.holds(at) and not self._handle_at(plot, at):
            new = ColumnChart.of(self.scene.snapshot.chart).observation_at(plot.value_at(at)[0])
            self._intents.edit.emit(
                "adding an observation", lambda now: edits.with_observation(now, *new)
            )

    def _offer_menu(self, plot: Plot, at: QPointF, on_screen: QPoint) -> None:
        if self.scene is None or not plot.holds(at) or not self._intents.may_edit():
            return
        chart, x = ColumnChart.of(self.scene.snapshot.chart), plot.value_at(at)[0]
        value, trials = chart.observation_at(x)
        add = partial(edits.with_observation, value=value, trials=trials)
        offer_edits(
            plot, self, self._intents, add, self._row_at(plot, at), chart.location(x)
        ).popup(on_screen)


class Pointer(Protocol):
    """What the mouse handlers of the data plots share: the scene that they act on."""

    @property
    def scene(self) -> Scene | None: ...


def offer_edits(
    plot: Plot,
    pointer: Pointer,
    intents: Intents,
    add: edits.Edit | None,
    row: int | None,
    centre: ArrayLike | None,
) -> QMenu:
    """The menu for a place in a plot of the data. `centre` is for a new component there."""
    menu, scene = QMenu(plot), pointer.scene
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if scene is None:
        return menu
    snapshot, story = scene.snapshot, story_of(scene.snapshot.scenario)

    def offer(text: str, caption: str, edit: edits.Edit) -> None:
        def ask() -> None:
            if pointer.scene and pointer.scene.snapshot.history is snapshot.history:
                intents.edit.emit(caption, edit)

        menu.addAction(menu_text(text), ask)

    if add:
        offer("Add an observation here", "adding an observation", add)
    if row is not None:
        gone = partial(edits.without_observation, row=row)
        offer(f"Remove {story.describe(snapshot, row)}", "removing an observation", gone)
    if row is not None and can_be_labelled(snapshot.scenario):
        menu.addSeparator()
        now = label_of(snapshot.scenario.data.sample, row)
        for j, name in enumerate(snapshot.scenario.names):
            if j != now:
                offer(f"Label it as {name}", "the label", partial(with_label, row=row, component=j))
        if now is not None:
            offer("Take its label away", "the label", partial(with_label, row=row, component=None))
    if centre is not None and Tool.COMPONENTS in story.tools(snapshot.scenario):
        menu.addSeparator()
        new = partial(with_component, centre=centre)
        offer("Add a component here", "adding a component", new)
        if snapshot.scenario.k > 1:
            for j, name in enumerate(snapshot.scenario.names):
                offer(f"Remove {name}", "removing a component", partial(without_component, gone=j))
    return menu


def _cursor(handle: Handle | None, row: int | None) -> Qt.CursorShape:
    shapes = Qt.CursorShape
    if handle is None:
        return shapes.ArrowCursor if row is None else shapes.PointingHandCursor
    if handle.lifts:
        return shapes.SizeAllCursor if handle.sideways else shapes.SizeVerCursor
    return shapes.SizeHorCursor
