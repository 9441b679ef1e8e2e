"""A bar for each cell of a table of counts."""

from emstudio.engine.state import State
from emstudio.explain.core.chart import Chart
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario


class CountsChart(Chart):
    """The bars for a table of counts, each divided among its hidden parts."""

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """The expected count of each hidden part, and the tally for each share."""
        split = state.expectation.statistics
        return split.parts, split.count
