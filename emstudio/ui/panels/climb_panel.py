"""Why it climbs: the lower bound is lifted to ℓ, and then walked up."""

from functools import partial
from typing import Self

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction

from emstudio.explain.core.objective import objective_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.scale import around
from emstudio.explain.views import climb as climbing
from emstudio.explain.views import staircase
from emstudio.explain.views.climb import Climb
from emstudio.explain.views.score import within_reason
from emstudio.explain.views.staircase import Ground
from emstudio.models.parameters import Slot
from emstudio.scenarios import edits
from emstudio.ui.kit.widgets import Button
from emstudio.ui.panels.climb_drawing import draw_climb, draw_handle
from emstudio.ui.panels.study_panel import Request, SlotChooser, StudyPanel
from emstudio.ui.state.intents import Intents

REACH_EMS = 1.6


class ClimbPanel(StudyPanel):
    """Shows how the E-step lifts the lower bound to ℓ, and the M-step climbs that bound."""

    caption_ems = 5.9

    def __init__(self, intents: Intents) -> None:
        self.along = SlotChooser("Along", self._choose)
        super().__init__("Why it climbs", intents, self.along)
        self._intents = intents
        self.close_up = QAction("Close up", self, checkable=True)
        self.close_up.setToolTip("Frame the latest step, however small, and not the whole run")
        self.close_up.toggled.connect(self.redraw)
        self._close_up_button = Button(self.close_up, "quiet")
        self.header.addWidget(self._close_up_button)
        self._ground: Ground | None = None
        self.handle: QPointF | None = None
        """Where the start can be taken hold of, in the plot's pixels."""
        self._offset: float | None = None
        self.plot.pressed.connect(self._press)
        self.plot.pointed.connect(self._point)
        self.plot.released.connect(self._release)

    @property
    def _slot(self) -> Slot | None:
        return self._slots[0] if self._is_only_one else next(iter(self._wanted), None)

    def copy_choices(self, original: Self) -> None:
        super().copy_choices(original)
        self._ground = original._ground
        self.close_up.setChecked(original.close_up.isChecked())

    def draw_study(self, scene: Scene) -> None:
        snapshot, plot, slots = scene.snapshot, self.plot, self._slots
        offered = slots if self._slot and len(slots) == 1 else [None, *slots]
        self.along.offer(snapshot.scenario, offered, self._slot, "the whole step")
        ground, climb = self._study(scene)
        if climb is None:
            self.show_nothing(scene)
            return
        self._show_extras(scene, with_caption=not scene.is_staged)
        across = around(climb.x[0], climb.x[-1], 0).padded(0.02, 0.02)
        up = ground.heights if ground else within_reason(climb.heights(), snapshot.scenario)
        title = climbing.axis_title(snapshot, climb)
        height = objective_of(snapshot.scenario).title
        plot.set_axes(scene.look, across, up, title, height, gutter=4.6)
        can_drag = ground and not (snapshot.position or scene.look.on_paper)
        self.handle = None
        with plot.drawing():
            self.legend.show_entries(scene.look, draw_climb(plot, scene, climb, ground))
            if can_drag and not scene.emphasis.hides("handle"):
                self.handle = plot.pixel(climb.x[climb.start], climb.likelihood[climb.start])
                draw_handle(plot, self.handle)
        if not scene.is_staged:
            hint = " **Drag the ring** to start elsewhere." if can_drag else ""
            self.caption.show_markdown(scene.look, climbing.caption(snapshot, climb) + hint)

    def show_nothing(self, scene: Scene, reason: str = "") -> None:
        self.handle = None
        self._show_extras(scene, with_caption=True)
        super().show_nothing(scene, reason)

    def look_ahead(self, scene: Scene) -> None:
        snapshot, ground, climb = scene.snapshot, self._ground, None
        if slot := self._slot_of_whole_run(scene):
            climb = (
                staircase.climb_on(ground, snapshot)
                if ground and ground.suits(snapshot, slot)
                else None
            )
        elif self._slots:
            climb = self._deferred.prepare(*self._request(snapshot))
        if climb and not scene.is_staged:
            self.caption.prepare(climbing.caption(snapshot, climb))

    def _slot_of_whole_run(self, scene: Scene) -> Slot | None:
        """Only with one free value does every step lie in the same picture."""
        is_close = self.close_up.isChecked()
        return self._slot if self._is_only_one and not is_close else None

    def _study(self, scene: Scene) -> tuple[Ground | None, Climb | None]:
        """Both are None while they are being computed."""
        snapshot, slot = scene.snapshot, self._slot_of_whole_run(scene)
        if slot is None:
            return None, self._deferred.get(*self._request(snapshot), self.redraw)
        if not (self._ground and self._ground.suits(snapshot, slot)):
            self._ground = self._deferred.get(
                (Ground, snapshot.state),
                partial(staircase.ground_for, snapshot, slot),
                staircase.POINTS * snapshot.scenario.model.cost,
                self.redraw,
            )
        return self._ground, staircase.climb_on(self._ground, snapshot) if self._ground else None

    def _show_extras(self, scene: Scene, with_caption: bool) -> None:
        is_free = scene.look.controls and not scene.is_staged
        self._close_up_button.setVisible(is_free and self._is_only_one)
        self.caption.setVisible(with_caption)

    def _request(self, snapshot: Snapshot) -> Request:
        model = snapshot.scenario.model
        return (
            (snapshot.before, self._slot),
            partial(climbing.climb_for, snapshot, self._slot),
            climbing.POINTS * model.cost,
        )

    def _choose(self, slot: Slot | None) -> None:
        self.plot_along([slot] if slot else [])

    def _is_on_handle(self, at: QPointF) -> bool:
        reach = self.plot.look.px(REACH_EMS)
        return self.handle is not None and (at - self.handle).manhattanLength() < reach

    def _press(self, at: QPointF) -> None:
        if self.handle is not None and self._is_on_handle(at):
            self._offset = self.handle.x() - at.x()
            self._intents.grab.emit()

    def _point(self, at: QPointF) -> None:
        offset, ground, shapes = self._offset, self._ground, Qt.CursorShape
        can_drag = offset is not None or self._is_on_handle(at)
        self.plot.viewport().setCursor(shapes.SizeHorCursor if can_drag else shapes.ArrowCursor)
        if offset is not None and ground and self.handle is not None:
            value = ground.within_reach(self.plot.value_at(at + QPointF(offset, 0))[0])
            self._intents.drag.emit(partial(edits.with_values, changes={ground.slot: value}))

    def _release(self) -> None:
        self._offset = None
