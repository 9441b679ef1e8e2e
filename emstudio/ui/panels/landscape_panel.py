"""ℓ as a curve or a contour map, with EM's paths on it."""

from functools import partial
from typing import Self

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction, QHideEvent

from emstudio.engine.information import Obstacle
from emstudio.explain.core.chart import Chart
from emstudio.explain.core.objective import measure_of, objective_of
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.core.slices import stack_at
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.explain.views import landscape, sureness
from emstudio.explain.views.landscape import Landscape
from emstudio.explain.views.score import within_reason
from emstudio.explain.views.sureness import Region
from emstudio.models.parameters import Array, Slot, value_at
from emstudio.models.protocol import spec_of
from emstudio.scenarios import edits
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import ABOVE, BELOW, CENTRED, DASHED, LEFT, RIGHT, Plot
from emstudio.ui.kit.widgets import Button
from emstudio.ui.panels.contours import draw_contours
from emstudio.ui.panels.region_drawing import draw_region
from emstudio.ui.panels.study_panel import Request, SlotChooser, StudyPanel
from emstudio.ui.panels.sureness_source import SurenessSource
from emstudio.ui.state.intents import Intents

MOST_MARKERS = 40
REACH_EMS = 1


class LandscapePanel(StudyPanel):
    """Shows ℓ against one or two parameters, with EM's paths on it."""

    def __init__(self, intents: Intents, zoom: QAction) -> None:
        self.across = SlotChooser("Across", partial(self._choose, 0))
        self.up = SlotChooser("Up", partial(self._choose, 1))
        super().__init__("Landscape", intents, self.across, self.up, Button(zoom))
        self._intents, self._zoom = intents, zoom
        self._chart: Chart | None = None
        self._spans: dict[Slot, Scale] = {}
        self._shown: Landscape | None = None
        self._sureness = SurenessSource(self)
        zoom.toggled.connect(self.redraw)
        self._held: tuple[QPointF, bool] | None = None
        """Where the point was taken hold of, and whether it has been moved since."""
        self.plot.pressed.connect(self._press)
        self.plot.pointed.connect(self._drag)
        self.plot.released.connect(self._let_go)
        self.plot.viewport().setCursor(Qt.CursorShape.CrossCursor)

    @property
    def _chosen(self) -> tuple[Slot, ...]:
        return tuple(self._wanted or self._slots)[:2]

    @property
    def is_busy(self) -> bool:
        return super().is_busy or self._sureness.is_busy

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._sureness.give_up()

    def copy_choices(self, original: Self) -> None:
        super().copy_choices(original)
        self._chart, self._spans = original._chart, dict(original._spans)
        self._zoom.setChecked(original._zoom.isChecked())

    def draw_study(self, scene: Scene) -> None:
        snapshot, chosen, plot = scene.snapshot, self._chosen, self.plot
        scenario = snapshot.scenario
        self.across.offer(scenario, self._slots, chosen[0])
        others = [slot for slot in self._slots if slot != chosen[0]]
        height = f"{objective_of(scenario).symbol} itself"
        self.up.offer(scenario, [None, *others], chosen[1] if len(chosen) > 1 else None, height)
        if snapshot.chart is not self._chart:
            self._chart, self._spans, self._shown = snapshot.chart, {}, None
        self._spans |= self._spans_for(snapshot)
        fresh = self._deferred.get(*self._request(snapshot), self.redraw)
        # While the next is computed, the last ground stays, and the caption says so.
        view = self._shown = fresh or self._shown
        if view is None or view.slots != chosen:
            self.show_nothing(scene)
            return
        titles = [
            *(slot_title(scenario, slot) for slot in chosen),
            objective_of(scenario).title,
        ]
        up = (
            view.scales[1]
            if len(chosen) > 1
            else within_reason(view.height_scale(), scene.snapshot.scenario)
        )
        plot.set_axes(scene.look, view.scales[0], up, titles[0], titles[1], gutter=4)
        found = self._sureness.get(scene)
        with plot.drawing():
            region = sureness.region_for(found, chosen)
            self.legend.show_entries(scene.look, _draw(plot, scene, view, region))
        caption = landscape.caption(snapshot, view) if fresh else self._deferred.state
        if fresh and found and found is not Obstacle.RUNNING:
            caption = "" if scene.is_staged else sureness.region_caption(scenario, found, view)
        elif fresh and scene.look.controls and not scene.is_staged:
            caption += " **Click anywhere** to start from there."
        self.caption.show_markdown(scene.look, caption)

    def look_ahead(self, scene: Scene) -> None:
        if self._slots:
            self._deferred.prepare(*self._request(scene.snapshot))

    def _spans_for(self, snapshot: Snapshot) -> dict[Slot, Scale]:
        return {
            slot: landscape.span_for(snapshot, slot, self._spans.get(slot)) for slot in self._chosen
        }

    def _request(self, snapshot: Snapshot) -> Request:
        spans, chosen, zoomed = self._spans_for(snapshot), self._chosen, self._zoom.isChecked()
        held = landscape.held_values(snapshot, chosen), measure_of(snapshot.scenario)
        return (
            (snapshot.chart, [*spans.items()], zoomed, held),
            partial(landscape.landscape_for, snapshot, spans, zoomed),
            landscape.terms(snapshot.scenario.model, chosen, zoomed),
        )

    def _choose(self, axis: int, slot: Slot | None) -> None:
        now: list[Slot | None] = [*self._chosen, None]
        if slot == now[1 - axis]:  # the two swap
            now[1 - axis] = now[axis]
        now[axis] = slot
        self.plot_along([chosen for chosen in now[:2] if chosen])

    def _press(self, at: QPointF) -> None:
        reach = self.plot.look.px(REACH_EMS)
        if any((at - point).manhattanLength() < reach for point in self.plot.grips.places):
            self._held = at, False
        else:
            self._start_from(at)

    def _drag(self, at: QPointF) -> None:
        if self._held is None:
            return
        origin, has_moved = self._held
        if not has_moved and (at - origin).manhattanLength() > 2:
            self._held, has_moved = (origin, True), True
            self._intents.grab.emit()
        if has_moved and (edit := self._moving_to(at)):
            self._intents.drag.emit(edit)

    def _let_go(self) -> None:
        held, self._held = self._held, None
        if held and not held[1]:
            self._start_from(held[0])

    def _start_from(self, at: QPointF) -> None:
        if self.plot.holds(at) and (edit := self._moving_to(at)):
            self._intents.edit.emit("the new start", edit)

    def _moving_to(self, at: QPointF) -> edits.Edit | None:
        """None where the model has no such values."""
        view = self._shown
        if not (self._scene and view and view.slots == self._chosen):
            return None
        place = {
            slot: np.clip([value], grid[0], grid[-1])
            for slot, value, grid in zip(
                view.slots, self.plot.value_at(at), view.grids, strict=False
            )
        }
        snapshot = self._scene.snapshot
        if not stack_at(snapshot.scenario.model, snapshot.state.parameters, place)[1].all():
            return None
        values = {slot: float(value[0]) for slot, value in place.items()}
        return partial(edits.with_values, changes=values)


def _draw(plot: Plot, scene: Scene, view: Landscape, region: Region | None) -> list[Entry]:
    snapshot, theme = scene.snapshot, scene.look.theme
    is_map = len(view.slots) == 2
    if is_map:
        draw_contours(plot, view, theme.accent)
    else:
        plot.line(view.grids[0], view.heights, plot.pen(theme.text, 2.2))

    def placed(path: Array) -> Array:
        return (
            path if is_map else np.array([path[0], np.interp(path[0], view.grids[0], view.heights)])
        )

    *earlier, path = landscape.paths(snapshot, view.slots)
    path[:, -1] = [value_at(scene.pose.theta, slot) for slot in view.slots]
    legend: list[Entry] = [("path", pen := plot.pen(theme.path, 2.4))]
    for old in map(placed, earlier):
        plot.line(old[0], old[1], plot.pen(theme.muted, 1.6))
        plot.dots(old[0, :MOST_MARKERS], old[1, :MOST_MARKERS], 0.36, theme.muted)
        plot.dots(old[0, 0], old[1, 0], 0.7, theme.card, plot.pen(theme.muted, 1.4))
    if earlier:
        legend.insert(0, ("earlier", plot.pen(theme.muted, 1.6)))
    _draw_truth(plot, scene, view)
    if region:
        legend[:0] = draw_region(plot, view, region, snapshot.state.log_likelihood)
    path = placed(path)
    plot.line(path[0], path[1], pen)
    plot.dots(path[0, :MOST_MARKERS], path[1, :MOST_MARKERS], 0.5, theme.path)
    plot.dots(path[0, 0], path[1, 0], 0.8, theme.card, plot.pen(theme.path, 2))
    plot.dots(path[0, -1], path[1, -1], 1, theme.path, plot.pen(theme.card, 1.5))
    plot.grip(now := plot.pixel(*path[:, -1]))
    symbol = objective_of(snapshot.scenario).symbol
    words = f"{symbol} = {numbers.likelihood(snapshot.state.log_posterior)}"
    if not (
        0 <= plot.x_scale.share(path[0, -1]) <= 1 and 0 <= plot.y_scale.share(path[1, -1]) <= 1
    ):
        words += ", off the picture"
    plot.text(words, now, theme.text, [ABOVE, BELOW, RIGHT, LEFT], bold=True, whole=True)
    if is_map:
        _label_contours(plot, view)
    return legend


def _label_contours(plot: Plot, view: Landscape) -> None:
    for rank, contour in enumerate(view.contours):
        points = np.concatenate([np.empty((0, 2)), *contour.rings])
        points = points[((points > 0.04) & (points < 0.96)).all(axis=1)]
        if len(points) and np.ptp(points, axis=0).max() > 0.06:
            # Around the ring from the right, until there is room.
            turns = np.array([0, 0.5, -0.5, 1, -1, 2, 3]) + 0.12 * rank
            words = numbers.fixed(-contour.depth, -numbers.magnitude(contour.depth))
            shares = points[(points @ [np.cos(turns), -np.sin(turns)]).argmax(axis=0)].tolist()
            at, *others = (
                plot.pixel(plot.x_scale.value(x), plot.y_scale.value(y)) for x, y in shares
            )
            plot.text(words, at, plot.look.theme.muted, [CENTRED], optional=True, or_at=others)


def _draw_truth(plot: Plot, scene: Scene, view: Landscape) -> None:
    for axis, slot in enumerate(view.slots):
        spec = spec_of(scene.snapshot.scenario.model, slot[0])
        true, j = scene.true_value(slot), spec.first_owner + spec.owner(slot[1])
        if true is not None:
            if axis:
                x, y = [plot.x_scale.low, plot.x_scale.high], [true, true]
            else:
                x, y = [true, true], [plot.y_scale.low, plot.y_scale.high]
            plot.line(x, y, plot.pen(scene.look.colour(j), 1.6, DASHED))
            end = plot.pixel(x[0], y[0])
            plot.text("truth", end, scene.look.ink(j), [(1, -1)])
