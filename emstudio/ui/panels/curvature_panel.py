"""What sets the speed: the curvatures of ℓ and Q at the peak, and the step that they give."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy

from emstudio.engine import information
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views import curvature as curving
from emstudio.explain.views.curvature import Curvature
from emstudio.explain.views.curvature_pictures import at_the_peak, information_bar, one_iteration
from emstudio.ui.kit.widgets import row, stretched
from emstudio.ui.panels.study_panel import StudyPanel
from emstudio.ui.state.intents import Intents

BAR_EMS, HALL_CAPTION_EMS = 4.8, 2.6
PASSES_TO_MEASURE = 50
"""For each iteration of the run, in the work of measuring its rate."""


class CurvaturePanel(StudyPanel):
    """Shows how much more sharply Q curves than ℓ, and how that shortens a step."""

    animated = False
    caption_ems = 5.9

    def __init__(self, intents: Intents) -> None:
        super().__init__("What sets the speed", intents)
        self.step, self.bar = self.new_plot("One iteration"), self.new_plot("Information")
        self.bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.column.removeWidget(self.plot)
        self.column.insertLayout(1, stretched(row(self.plot, self.step), 1, 1), 1)
        self.column.insertWidget(2, self.bar)

    def draw_study(self, scene: Scene) -> None:
        scenario, state, look = scene.snapshot.scenario, scene.snapshot.state, scene.look
        cost = information.cost(scenario.model, state)
        if not information.plain_obstacle(scenario.model, state):
            cost += PASSES_TO_MEASURE * state.iteration * max(scenario.model.cost, 1000)
        work = partial(curving.with_measured_rate, scenario, state)
        found, measured = self._deferred.get(state, work, cost, self.redraw) or (None, None)
        if not isinstance(found, Curvature):
            self.show_nothing(scene, curving.why_not(found) if found else "")
            return
        self.caption.setVisible(not scene.is_staged)
        if look.in_hall:
            self.caption.setFixedHeight(look.px(HALL_CAPTION_EMS))
        self.step.setVisible(not scene.emphasis.hides("step"))
        self.bar.setVisible(not scene.emphasis.hides("information"))
        self.bar.setFixedHeight(look.px(BAR_EMS))
        title = slot_title(scenario, found.slot)
        self.plot.draw(look, partial(at_the_peak, curvature=found, title=title))
        self.step.draw(look, partial(one_iteration, curvature=found, title=title))
        self.bar.draw(look, partial(information_bar, curvature=found))
        self.legend.show_entries(look, self.plot.picture.legend)
        if not scene.is_staged:
            self.caption.show_markdown(
                look, curving.caption(scenario, found, measured, look.in_hall)
            )

    def show_nothing(self, scene: Scene, reason: str = "") -> None:
        for plot in (self.step, self.bar):
            plot.blank(scene.look)
        self.legend.show_entries(scene.look, ())
        self.caption.show()
        super().show_nothing(scene, reason)
