"""How each kind of data is laid out in the plots."""

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.counts.chart import CellChart
from emstudio.explain.kinds.markov.chart import SequenceChart
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.plane_chart import GapChart, PlaneChart
from emstudio.scenarios.scenario import Scenario

_BY_KIND: dict[str, type[Chart]] = {
    "column": ColumnChart,
    "plane": PlaneChart,
    "gaps": GapChart,
    "counts": CellChart,
    "sequence": SequenceChart,
}


def chart_for(scenario: Scenario, like: Chart | None = None) -> Chart:
    """It keeps the axes of `like` if it can, so that an edit does not move them."""
    if like and (like.family, like.sample) == (scenario.family, scenario.data.sample):
        return like
    return _BY_KIND[scenario.family.kind](scenario.family, scenario.data.sample, like)
