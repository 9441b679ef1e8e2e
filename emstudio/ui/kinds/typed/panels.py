"""The data panels of a typed model in one column and in several."""

from functools import partial

from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.typed.plane_pictures import TypedPlanePictures
from emstudio.explain.pictures.scene import Scene
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.kinds.mixture.plane_panel import PlanePanel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

UPPER_PERCENT = 66


class TypedColumnPanel(ColumnPanel):
    """It has no responsibilities to show if nothing is hidden."""

    def has_lower_picture(self, scene: Scene) -> bool:
        is_of_shares = self._pictures.lower_part == "responsibilities"
        has_any = scene.snapshot.scenario.k > 1 or not is_of_shares
        return has_any and super().has_lower_picture(scene)


class TypedPlanePanel(PlanePanel):
    """Shows the scatter and its curves, above the responsibilities and their gate."""

    _pictures: TypedPlanePictures
    has_brush = False

    def __init__(
        self, pictures: TypedPlanePictures, actions: Actions, intents: Intents, inspect: QMenu
    ) -> None:
        super().__init__(pictures, actions, intents, inspect)
        self.shares = self.new_plot("Responsibilities", intents)
        self.column.setStretchFactor(self.plot, UPPER_PERCENT)
        self.column.insertWidget(
            self.column.indexOf(self.plot) + 1, self.shares, 100 - UPPER_PERCENT
        )

    def draw(self, scene: Scene) -> None:
        has_lower = scene.snapshot.scenario.k > 1 and not scene.emphasis.hides("responsibilities")
        self.shares.setVisible(has_lower)
        super().draw(scene)

    def has_choice(self, scene: Scene, axis: int) -> bool:
        """Even two columns may swap places, since only the one that is up has handles."""
        return len(self._pictures.columns_on_offer(self._pictures.chart_in(scene), axis)) > 1

    def draw_pictures(self, scene: Scene) -> None:
        look, has_lower = scene.look, not self.shares.isHidden()
        self.plot.draw(look, partial(self._pictures.picture, scene=scene, has_lower=has_lower))
        self.legend.show_entries(look, self.plot.picture.legend)
        if has_lower:
            self.shares.draw(look, partial(self._pictures.lower, scene=scene))
