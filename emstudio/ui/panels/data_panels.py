"""For each kind of chart: its panel in the Fit view, and its small picture."""

from collections.abc import Callable

from PySide6.QtWidgets import QMenu

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.counts.chart import CellChart
from emstudio.explain.kinds.markov.chart import SequenceChart
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.plane_chart import GapChart, PlaneChart
from emstudio.models.parameters import Parameters
from emstudio.ui.actions import Actions
from emstudio.ui.intents import Intents
from emstudio.ui.look import Look
from emstudio.ui.panels.counts_panel import CountsPanel, draw_counts_miniature
from emstudio.ui.panels.data_panel import DataPanel
from emstudio.ui.panels.gaps_panel import GapsPanel
from emstudio.ui.panels.histogram import draw_column_miniature
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.panels.plane_drawing import draw_plane_miniature
from emstudio.ui.panels.plane_panel import PlanePanel
from emstudio.ui.panels.sequence_panel import SequencePanel, draw_sequence_miniature
from emstudio.ui.plot import Plot

Miniature = Callable[[Plot, Look, Chart, Parameters | None, Scene | None], None]
FOR_CHART: dict[type[Chart], tuple[Callable[[Actions, Intents, QMenu], Panel], Miniature]] = {
    ColumnChart: (DataPanel, draw_column_miniature),
    PlaneChart: (PlanePanel, draw_plane_miniature),
    GapChart: (GapsPanel, draw_plane_miniature),
    CellChart: (CountsPanel, draw_counts_miniature),
    SequenceChart: (SequencePanel, draw_sequence_miniature),
}


def draw_miniature(
    plot: Plot, look: Look, chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    """The data is grey unless a scene says how it is shared out."""
    FOR_CHART[type(chart)][1](plot, look, chart, theta, scene)
