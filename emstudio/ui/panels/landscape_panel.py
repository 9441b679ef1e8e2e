"""ℓ as a curve or a contour map, with EM's paths on it."""

from functools import partial
from typing import Self

from PySide6.QtGui import QAction, QHideEvent

from emstudio.engine.information import Obstacle
from emstudio.explain.core.chart import Chart
from emstudio.explain.core.objective import measure_of, objective_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.scale import Scale
from emstudio.explain.views import landscape, sureness
from emstudio.explain.views.landscape import Landscape
from emstudio.explain.views.landscape_picture import landscape_picture
from emstudio.models.parameters import Slot
from emstudio.ui.kit.widgets import Button
from emstudio.ui.panels.study_panel import Request, SlotChooser, StudyPanel
from emstudio.ui.panels.sureness_source import SurenessSource
from emstudio.ui.state.intents import Intents


class LandscapePanel(StudyPanel):
    """Shows ℓ against one or two parameters, with EM's paths on it."""

    def __init__(self, intents: Intents, zoom: QAction) -> None:
        self.across = SlotChooser("Across", partial(self._choose, 0))
        self.up = SlotChooser("Up", partial(self._choose, 1))
        super().__init__("Landscape", intents, self.across, self.up, Button(zoom))
        self._zoom = zoom
        self._chart: Chart | None = None
        self._spans: dict[Slot, Scale] = {}
        self._shown: Landscape | None = None
        self._sureness = SurenessSource(self)
        zoom.toggled.connect(self.redraw)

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
        found = self._sureness.get(scene)
        region = sureness.region_for(found, chosen)
        plot.draw(scene.look, partial(landscape_picture, scene=scene, view=view, region=region))
        self.legend.show_entries(scene.look, plot.picture.legend)
        caption = landscape.caption(snapshot, view) if fresh else self._deferred.state
        if fresh and found and found is not Obstacle.RUNNING:
            caption = "" if scene.is_staged else sureness.region_caption(scenario, found, view)
        elif fresh and scene.has_controls:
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
