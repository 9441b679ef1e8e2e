"""Why it climbs: the lower bound is lifted to ℓ, and then walked up."""

from functools import partial
from typing import Self

from PySide6.QtGui import QAction

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.marks import Handle
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views import climb as climbing
from emstudio.explain.views import staircase
from emstudio.explain.views.climb import Climb
from emstudio.explain.views.climb_picture import climb_picture
from emstudio.explain.views.staircase import LikelihoodCurve
from emstudio.models.parameters import Slot
from emstudio.ui.kit.widgets import Button
from emstudio.ui.panels.study_panel import Request, SlotChooser, StudyPanel
from emstudio.ui.state.intents import Intents


class ClimbPanel(StudyPanel):
    """Shows how the E-step lifts the lower bound to ℓ, and the M-step climbs that bound."""

    caption_ems = 5.9

    def __init__(self, intents: Intents) -> None:
        self.along = SlotChooser("Along", self._choose)
        super().__init__("Why it climbs", intents, self.along)
        self.close_up = QAction("Close up", self, checkable=True)
        self.close_up.setToolTip("Frame the latest step, however small, and not the whole run")
        self.close_up.toggled.connect(self.redraw)
        self._close_up_button = Button(self.close_up, "quiet")
        self.header.addWidget(self._close_up_button)
        self._whole: LikelihoodCurve | None = None

    @property
    def _slot(self) -> Slot | None:
        return self._slots[0] if self._is_only_one else next(iter(self._wanted), None)

    def copy_choices(self, original: Self) -> None:
        super().copy_choices(original)
        self._whole = original._whole
        self.close_up.setChecked(original.close_up.isChecked())

    def draw_study(self, scene: Scene) -> None:
        snapshot, plot, slots = scene.snapshot, self.plot, self._slots
        offered = slots if self._slot and len(slots) == 1 else [None, *slots]
        self.along.offer(snapshot.scenario, offered, self._slot, "the whole step")
        whole, climb = self._study(scene)
        if climb is None:
            self.show_nothing(scene)
            return
        self._show_extras(scene, with_caption=not scene.is_staged)
        plot.draw(scene.look, partial(climb_picture, scene=scene, climb=climb, whole=whole))
        self.legend.show_entries(scene.look, plot.picture.legend)
        if not scene.is_staged:
            hint = " **Drag the ring** to start elsewhere." if plot.picture.all(Handle) else ""
            self.caption.show_markdown(scene.look, climbing.caption(snapshot, climb) + hint)

    def show_nothing(self, scene: Scene, reason: str = "") -> None:
        self._show_extras(scene, with_caption=True)
        super().show_nothing(scene, reason)

    def look_ahead(self, scene: Scene) -> None:
        snapshot, whole, climb = scene.snapshot, self._whole, None
        if slot := self._slot_of_whole_run(scene):
            climb = (
                staircase.climb_on(whole, snapshot)
                if whole and whole.suits(snapshot, slot)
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

    def _study(self, scene: Scene) -> tuple[LikelihoodCurve | None, Climb | None]:
        """Both are None while they are being computed."""
        snapshot, slot = scene.snapshot, self._slot_of_whole_run(scene)
        if slot is None:
            return None, self._deferred.get(*self._request(snapshot), self.redraw)
        if not (self._whole and self._whole.suits(snapshot, slot)):
            self._whole = self._deferred.get(
                (LikelihoodCurve, snapshot.state),
                partial(staircase.curve_for, snapshot, slot),
                staircase.POINTS * snapshot.scenario.model.cost,
                self.redraw,
            )
        return self._whole, staircase.climb_on(self._whole, snapshot) if self._whole else None

    def _show_extras(self, scene: Scene, with_caption: bool) -> None:
        self._close_up_button.setVisible(scene.has_controls and self._is_only_one)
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
