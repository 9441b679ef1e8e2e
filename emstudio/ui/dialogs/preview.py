"""A small picture of some data, for a dialog."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.picture_registry import miniature
from emstudio.explain.kinds.registry import story_for
from emstudio.explain.pictures.look import Look
from emstudio.models.blueprint import Blueprint
from emstudio.models.parameters import Parameters
from emstudio.models.sample import Sample
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.screen_reader import Role, expose


class Preview(Plot):
    """A small plot of a sample, for a dialog to show what its entries will give."""

    def __init__(self, look: Look, width_ems: float, height_ems: float) -> None:
        super().__init__("Preview")
        self._look = look
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setFixedSize(look.px(width_ems), look.px(height_ems))
        self.chart: Chart | None = None
        self._theta: Parameters | None = None
        self.stale.connect(self._draw)
        expose(self, Role.Graphic)  # again, since a connection to its own method undoes that

    def show_sample(
        self, blueprint: Blueprint, sample: Sample, theta: Parameters | None = None
    ) -> None:
        self.chart, self._theta = story_for(blueprint).chart(blueprint, sample), theta
        self._draw()

    def show_nothing(self) -> None:
        self.chart = None
        self._draw()

    def _draw(self) -> None:
        if self.chart:
            self.draw(self._look, partial(miniature, self.chart, self._theta, None))
        else:
            self.blank(self._look)
