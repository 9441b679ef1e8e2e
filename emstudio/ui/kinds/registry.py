"""For each kind of chart: its panel in the Fit view, and its small picture."""

from collections.abc import Callable

from PySide6.QtWidgets import QMenu

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.counts.chart import CellChart
from emstudio.explain.kinds.markov.chart import SequenceChart
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.plane_chart import GapChart, PlaneChart
from emstudio.models.parameters import Parameters
from emstudio.ui.kinds.counts.panel import CountsPanel, draw_counts_miniature
from emstudio.ui.kinds.markov.panel import SequencePanel, draw_sequence_miniature
from emstudio.ui.kinds.missing.panel import GapsPanel
from emstudio.ui.kinds.mixture.column_panel import DataPanel
from emstudio.ui.kinds.mixture.histogram import draw_column_miniature
from emstudio.ui.kinds.mixture.plane_drawing import draw_plane_miniature
from emstudio.ui.kinds.mixture.plane_panel import PlanePanel
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.theme import Look
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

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
