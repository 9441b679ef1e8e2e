"""The registry of how each kind of chart is drawn."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QMenu

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.categorical.chart import ClassesChart, SymbolChainChart
from emstudio.explain.kinds.censored.chart import CensoredChart
from emstudio.explain.kinds.counts.chart import CountsChart
from emstudio.explain.kinds.factor.chart import FactorChart
from emstudio.explain.kinds.markov.chart import MarkovChart
from emstudio.explain.kinds.missing.chart import MissingChart
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.kinds.regression.chart import RegressionChart
from emstudio.explain.kinds.student.chart import StudentChart
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.models.parameters import Parameters
from emstudio.ui.kit.plot import Plot
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

Miniature = Callable[[Plot, Look, Chart, Parameters | None, Scene | None], None]


@dataclass(frozen=True)
class Drawing:
    """A chart's panel in the Fit view, and its small pictures."""

    panel: Callable[[Actions, Intents, QMenu], Panel]
    miniature: Miniature
    shares: Callable[[Plot, Scene], None] | None = None
    """A second small picture, where the first does not show the E-step well enough."""


def _column() -> Drawing:
    from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
    from emstudio.ui.kinds.mixture.histogram import draw_column_miniature
    from emstudio.ui.kinds.mixture.responsibilities import draw_shares_miniature

    return Drawing(ColumnPanel, draw_column_miniature, draw_shares_miniature)


def _student() -> Drawing:
    from emstudio.ui.kinds.mixture.histogram import draw_column_miniature
    from emstudio.ui.kinds.student.panel import StudentPanel
    from emstudio.ui.kinds.student.weights import draw_weights_miniature

    return Drawing(StudentPanel, draw_column_miniature, draw_weights_miniature)


def _plane() -> Drawing:
    from emstudio.ui.kinds.mixture.plane_drawing import draw_plane_miniature
    from emstudio.ui.kinds.mixture.plane_panel import PlanePanel

    return Drawing(PlanePanel, draw_plane_miniature)


def _regression() -> Drawing:
    from emstudio.ui.kinds.regression.drawing import draw_regression_miniature
    from emstudio.ui.kinds.regression.panel import RegressionPanel

    return Drawing(RegressionPanel, draw_regression_miniature)


def _missing() -> Drawing:
    from emstudio.ui.kinds.missing.panel import MissingPanel
    from emstudio.ui.kinds.mixture.plane_drawing import draw_plane_miniature

    return Drawing(MissingPanel, draw_plane_miniature)


def _factor() -> Drawing:
    from emstudio.ui.kinds.factor.drawing import draw_factor_miniature
    from emstudio.ui.kinds.factor.panel import FactorPanel

    return Drawing(FactorPanel, draw_factor_miniature)


def _censored() -> Drawing:
    from emstudio.ui.kinds.censored.drawing import draw_censored_miniature
    from emstudio.ui.kinds.censored.panel import CensoredPanel

    return Drawing(CensoredPanel, draw_censored_miniature)


def _counts() -> Drawing:
    from emstudio.ui.kinds.counts.bars import draw_counts_miniature
    from emstudio.ui.kinds.counts.panel import CountsPanel

    return Drawing(CountsPanel, draw_counts_miniature)


def _markov() -> Drawing:
    from emstudio.ui.kinds.markov.panel import MarkovPanel, draw_markov_miniature

    return Drawing(MarkovPanel, draw_markov_miniature)


def _classes() -> Drawing:
    from emstudio.ui.kinds.categorical.chances import draw_symbols_miniature
    from emstudio.ui.kinds.categorical.panels import ClassesPanel

    return Drawing(ClassesPanel, draw_symbols_miniature)


def _symbol_chain() -> Drawing:
    from emstudio.ui.kinds.categorical.chances import draw_symbols_miniature
    from emstudio.ui.kinds.categorical.panels import SymbolChainPanel

    return Drawing(SymbolChainPanel, draw_symbols_miniature)


DRAWINGS: dict[type[Chart], Callable[[], Drawing]] = {
    ColumnChart: _column,
    StudentChart: _student,
    PlaneChart: _plane,
    RegressionChart: _regression,
    MissingChart: _missing,
    FactorChart: _factor,
    CensoredChart: _censored,
    CountsChart: _counts,
    MarkovChart: _markov,
    ClassesChart: _classes,
    SymbolChainChart: _symbol_chain,
}
"""Functions, so that a kind is imported only when it is to be drawn."""


def drawing_for(chart: Chart) -> Drawing:
    return DRAWINGS[type(chart)]()


def draw_miniature(
    plot: Plot, look: Look, chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    """The data is grey unless a scene says how it is shared out."""
    drawing_for(chart).miniature(plot, look, chart, theta, scene)
