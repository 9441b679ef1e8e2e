"""What the two pictures of ℓ against the parameters have in common."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QMenu, QWidget

from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.core.slices import free_slots, slots_on_offer
from emstudio.explain.pictures.scene import Scene
from emstudio.models.parameters import Progress, Slot
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.kit.deferred import Deferred
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.kit.widgets import DROPS_DOWN, Button, label, menu_text
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents

Request = tuple[object, Callable[[Progress], Any], int]
"""What `Deferred` needs: a key, the computation, and its size."""
NOTHING_FREE = (
    "No parameter is free to move, so there is nothing to climb. Click a pin to free one."
)


class SlotChooser(Button):
    """A button whose menu picks the parameter for one axis of a plot."""

    def __init__(self, title: str, choose: Callable[[Slot | None], None]) -> None:
        self._menu = QMenu(title)
        super().__init__(self._menu)
        self._title, self._choose = title, choose
        self._offered: object = None

    def offer(
        self,
        scenario: Scenario,
        slots: Sequence[Slot | None],
        chosen: Slot | None,
        no_slot: str = "",
    ) -> None:
        """List the slots in the menu. `no_slot` is the title of a None among them."""
        titles = {
            slot: menu_text(slot_title(scenario, slot) if slot else no_slot) for slot in slots
        }
        self.setText(f"{self._title}: {titles[chosen]}{DROPS_DOWN}")
        self.setAccessibleName(f"{self._title}: {titles[chosen]}")
        self.setMinimumWidth(60)
        if titles != self._offered:
            self._offered = titles
            self._menu.clear()
            for slot, title in titles.items():
                self._menu.addAction(title, partial(self._choose, slot))


class StudyPanel(Panel):
    """Controls, a plot whose data may take a while, and a caption."""

    animated = True
    caption_ems = 3.9
    room_ems = (62, 34)

    def __init__(self, name: str, intents: Intents, *controls: QWidget) -> None:
        super().__init__()
        self.plot, self.legend = self.new_plot(name, intents), Legend()
        self.caption = RichText(f"{name}: caption")
        self.caption.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.caption.link_clicked.connect(intents.read_about)
        self.fill_header(label(name, "heading"), *controls, self.legend)
        self.column.addWidget(self.plot, 1)
        self.column.addSpacing(8)
        self.column.addWidget(self.caption)
        self._choosers = controls
        self._deferred: Deferred[Any] = Deferred(self)
        self._deferred.worker.changed.connect(self._show_progress)
        self._slots: list[Slot] = []
        self._is_only_one = False
        self._wanted: Sequence[Slot] = ()

    @property
    def is_busy(self) -> bool:
        return self._deferred.worker.job is not None

    def plot_along(self, slots: Sequence[Slot]) -> None:
        self._wanted = slots
        self.redraw()

    @property
    def plotted(self) -> Sequence[Slot]:
        return self._wanted

    def copy_choices(self, original: Self) -> None:
        self._wanted = original._wanted

    def draw(self, scene: Scene) -> None:
        self.caption.setFixedHeight(scene.look.px(self.caption_ems))
        model = scene.snapshot.scenario.model
        slots = self._slots = slots_on_offer(model, scene.snapshot.layout)
        self._is_only_one = len(slots) == 1 and len(free_slots(model)) == 1
        if not set(self._wanted) <= set(slots):
            self._wanted = ()
        self.legend.setVisible(bool(slots))
        for control in self._choosers:  # one is no choice
            control.setVisible(
                scene.look.controls and len(slots) > isinstance(control, SlotChooser)
            )
        if slots:
            self.draw_study(scene)
        else:
            self.show_nothing(scene, NOTHING_FREE)

    def show_nothing(self, scene: Scene, reason: str = "") -> None:
        self.plot.blank(scene.look)
        self.caption.show_markdown(scene.look, reason or self._deferred.state)

    def draw_study(self, scene: Scene) -> None:
        raise NotImplementedError

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._deferred.give_up()

    def _show_progress(self) -> None:
        if self._scene and self._deferred.worker.job:
            self.caption.show_markdown(self._scene.look, self._deferred.state)
