"""The log-likelihood and its lower bound, iteration by iteration."""

from functools import partial
from typing import Self

from PySide6.QtGui import QHideEvent

from emstudio.explain.core.objective import objective_of
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.trace_pictures import LikelihoodTrace
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel


class LikelihoodPanel(Panel):
    """Plots ℓ, with any ln prior, and its lower bound against the iteration."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = self.new_plot("Log-likelihood")
        self.legend = Legend()
        self.heading = label("Log-likelihood", "heading")
        self.fill_header(self.heading, self.legend)
        self.column.addWidget(self.plot, 1)
        self._trace = LikelihoodTrace()

    def copy_choices(self, original: Self) -> None:
        self._trace = LikelihoodTrace(original._trace.axis)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._trace = LikelihoodTrace()  # it will not see what happens meanwhile

    def draw(self, scene: Scene) -> None:
        self.heading.setText(objective_of(scene.snapshot.scenario).title)
        self.plot.draw(scene.look, partial(self._trace.picture, scene=scene))
        self.legend.show_entries(scene.look, self.plot.picture.legend)
