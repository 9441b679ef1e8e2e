"""A small histogram for a dialog."""

from PySide6.QtWidgets import QSizePolicy

from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.models.blueprint import Blueprint
from emstudio.models.parameters import Parameters
from emstudio.models.sample import Sample
from emstudio.ui.kinds.mixture.histogram import draw_column_miniature
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.theme import Look


class Preview(Plot):
    def __init__(self, look: Look, width_ems: float, height_ems: float) -> None:
        super().__init__("Preview")
        self.bare, self.look = True, look
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setFixedSize(look.px(width_ems), look.px(height_ems))
        self.chart: ColumnChart | None = None
        self._theta: Parameters | None = None
        self.resized.connect(self._draw)

    def show_sample(
        self, family: Blueprint, sample: Sample | None, theta: Parameters | None = None
    ) -> None:
        self.chart, self._theta = ColumnChart(family, sample) if sample else None, theta
        self._draw()

    def _draw(self) -> None:
        if self.chart:
            draw_column_miniature(self, self.look, self.chart, self._theta)
        else:
            self.blank(self.look)
