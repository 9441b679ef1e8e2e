"""The standard errors that a panel shows, which are worked out in the background if slow."""

from functools import partial

from emstudio.engine import information
from emstudio.explain.core.chart import ERRORS
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.sureness import Sureness
from emstudio.ui.kit.deferred import Deferred
from emstudio.ui.panels.panel import Panel

WORKING = "Working out the standard errors…"


class SurenessSource:
    """Gets the information at a scene's state for one panel, and redraws that when it is ready."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._deferred: Deferred[Sureness] = Deferred(panel)

    @property
    def is_busy(self) -> bool:
        return self._deferred.worker.job is not None

    def get(self, scene: Scene) -> Sureness | None:
        """None if they are not asked for, or not yet ready."""
        model, state = scene.snapshot.scenario.model, scene.snapshot.state
        if ERRORS.name not in scene.overlays:
            self.give_up()
            return None
        work = partial(information.information_at, model, state)
        return self._deferred.get(state, work, information.cost(model, state), self._panel.redraw)

    def give_up(self) -> None:
        self._deferred.give_up()
