"""The handles on the lines, and what dragging one does to the parameters."""

from dataclasses import dataclass

import numpy as np

from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.kinds.regression.chart import SDS, RegressionChart
from emstudio.models.parameters import Parameters, Slot
from emstudio.scenarios.scenario import Scenario

ENDS, BAND = (0.035, 0.965), 0.92
"""Where the handles stand, as shares of the stretch of a line that is in sight."""
THINNEST, SHORTEST = 1 / 1000, 1 / 100
"""The least sd, as a share of the plot's height; the least arm, as a share of its width."""


@dataclass(frozen=True)
class LineHandle:
    """A point to drag, at an end of a line or on the edge of its band."""

    component: int
    x: float
    y: float
    pivot: tuple[float, float] | None
    """The line's other end, which stays where it is. None on the band."""

    def hint(self, scenario: Scenario) -> str:
        does = "move this end" if self.pivot else "widen or narrow its band"
        return f"{scenario.names[self.component]}: drag to {does}"

    def values_at(
        self, scenario: Scenario, any_chart: PlaneChart, aspect: float, to: tuple[float, float]
    ) -> dict[Slot, float]:
        """The values after a drag from the scenario's start."""
        chart, beta = RegressionChart.of(any_chart), scenario.start["coefficient"]
        j, (across, up) = self.component, chart.scales
        if self.pivot is None:
            reach = abs(to[1] - chart.height(beta, j, to[0]))
            return {("sd", j): max(reach / SDS, THINNEST * up.span)}
        x, y = self.pivot
        side = float(np.sign(self.x - x))
        slope = (to[1] - y) / (side * max(side * (to[0] - x), SHORTEST * across.span))
        intercept = y - slope * x - float(chart.out_of_sight(beta)[j])
        first = j * chart.sample.width
        return {("coefficient", first): intercept, ("coefficient", first + chart.predictor): slope}


def line_handles(scenario: Scenario, chart: RegressionChart, theta: Parameters) -> list[LineHandle]:
    """Pinned values have none. A line that is out of sight leaves its ends on the plot's edge."""
    free, beta, up, found = scenario.model.free, theta["coefficient"], chart.scales[1], []

    def within(y: float) -> float:
        return min(max(y, up.low), up.high)

    for j in range(scenario.k):
        stretch = chart.in_sight(beta, j)
        if free["coefficient"][j]:
            left, right = ((x, within(chart.height(beta, j, x))) for x in map(stretch.value, ENDS))
            found += [LineHandle(j, *left, right), LineHandle(j, *right, left)]
        if free["sd"][j]:
            x, reach = stretch.value(BAND), SDS * float(theta["sd"][j])
            edges = (chart.height(beta, j, x) + way * reach for way in (1, -1))
            y = min(edges, key=lambda edge: not 0.02 < up.share(edge) < 0.98)
            found.append(LineHandle(j, x, within(y), None))
    return found
