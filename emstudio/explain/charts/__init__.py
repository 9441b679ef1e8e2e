"""How each kind of data is laid out in the plots."""

from emstudio.explain.charts.base import Chart
from emstudio.explain.charts.cells import CellChart
from emstudio.explain.charts.column import ColumnChart
from emstudio.explain.charts.plane import GapChart, PlaneChart
from emstudio.explain.charts.sequence import SequenceChart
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
