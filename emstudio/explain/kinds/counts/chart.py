"""A bar for each cell of a table of counts."""

from emstudio.explain.core.chart import Chart
from emstudio.models.parameters import Array, Parameters
from emstudio.scenarios.scenario import Scenario


class CellChart(Chart):
    def shares(self, scenario: Scenario, theta: Parameters) -> tuple[Array, Array]:
        """The expected count of each hidden part, and the tally for each share."""
        split = scenario.model.e_step(theta).statistics
        return split.parts, split.count
