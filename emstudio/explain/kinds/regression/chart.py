"""The values against one predictor, with a line for each component.

With several predictors a component is a plane, and a row's height above it depends on all of
them. So each line gets its own copy of each row, slid along that plane until the predictors that
are out of sight stand at their means. A copy's distance from its line is then the true residual.
"""

from typing import Self

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.kinds.mixture.column_chart import without_far_values
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.text.scale import Scale, around
from emstudio.models.blueprint import Blueprint
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Array, Parameters
from emstudio.models.regression.family import one_line, residuals
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

ROOM = 0.14
"""Around the data, as a share of its span. The handles stand there."""
SDS = 2
"""How far a band reaches on each side of its line."""


class RegressionChart(PlaneChart):
    """A dot for each of some rows. A predictor is always across, and the values are always up."""

    def __init__(self, blueprint: Blueprint, sample: Sample, like: Self | None = None) -> None:
        super().__init__(blueprint, sample, like)
        self.overlays = ()
        self.columns = (max(self.columns), 0)
        self._centre = np.average(sample.values, axis=0, weights=sample.counts)
        self._one_line = one_line(self.dots)
        self._heights = {at: self._span_of_heights(at) for at in range(1, sample.width)}

    @property
    def predictor(self) -> int:
        """The column that is across, which is also the place of its slope in a line."""
        return self.columns[0]

    @property
    def hides_predictors(self) -> bool:
        return self.sample.width > 2

    @property
    def chosen_columns(self) -> tuple[int, ...]:
        return () if self.predictor == 1 else self.columns

    def showing(self, columns: tuple[int, ...]) -> Self:
        return super().showing((columns[0] or columns[1], 0))

    def scale_of(self, column: int) -> Scale:
        span = self._spans[column] if column else self._heights[self.predictor]
        return span.padded(ROOM, ROOM)

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """No bars, and the dots' responsibilities."""
        return np.empty(0), scenario.model_as(Mixture).assign(self.dots, state.parameters)[0]

    def undecided(self, dots: Array) -> Array:
        return np.full(dots.shape, 1 / len(dots))

    def room_for_a_component(self, scenario: Scenario, theta: Parameters) -> Array:
        return self.line_through(super().room_for_a_component(scenario, theta))

    def line_through(self, row: Array) -> Array:
        """The coefficients of the line through this row that has the slopes of the whole data."""
        slopes = self._one_line[0, 1:]
        return np.append(row[0] - slopes @ row[1:], slopes)

    def out_of_sight(self, beta: Array) -> Array:
        """What the other predictors add to each line, at their means. Shape (K,)."""
        others = self._others(self.predictor)
        return beta[:, others] @ self._centre[others]

    def height(self, beta: Array, j: int, x: float) -> float:
        """Of line `j` as it is drawn."""
        return float(beta[j, 0] + self.out_of_sight(beta)[j] + beta[j, self.predictor] * x)

    def heights_of(self, rows: Sample, beta: Array) -> Array:
        """Of each line's copy of these rows. Shape (K, rows)."""
        return self._slid(rows, beta, self.predictor)

    def nearest_heights(self, theta: Parameters | None) -> Array:
        """Of the dots, each as its nearest line has it. Without lines, the values as they are."""
        if theta is None:
            return self.points[1]
        beta = theta["coefficient"]
        nearest = abs(residuals(self.dots, beta)).argmin(axis=0)
        return self.heights_of(self.dots, beta)[nearest, range(len(nearest))]

    def path(self, beta: Array, j: int, lift: float = 0) -> Array:
        """Line `j`, raised by `lift`. It runs level once it has left the plot. Shape (2, 4)."""
        across, up = (scale.padded(0.1, 0.1) for scale in self.scales)
        x = np.array([across.low, *self._stretch(beta, j, across, up, lift), across.high])
        y = [self.height(beta, j, place) + lift for place in x.tolist()]
        return np.array([x, np.clip(y, up.low, up.high)])

    def in_sight(self, beta: Array, j: int) -> Scale:
        """The part of the axis over which line `j` can be seen, or the whole if there is none."""
        across, up = self.scales
        low, high = self._stretch(beta, j, across, up)
        return Scale(low, high) if high - low > across.span / 1000 else across

    def _stretch(
        self, beta: Array, j: int, across: Scale, up: Scale, lift: float = 0
    ) -> tuple[float, float]:
        """From where to where the line is within these scales, once it is lifted."""
        slope, first = float(beta[j, self.predictor]), self.height(beta, j, across.low) + lift
        if slope == 0:
            return across.low, across.high
        with np.errstate(over="ignore"):
            ends = across.low + (np.array([up.low, up.high]) - first) / slope
        low, high = np.sort(ends.clip(across.low, across.high)).tolist()
        return low, high

    def _others(self, shown: int) -> list[int]:
        return [at for at in range(1, self.sample.width) if at != shown]

    def _slid(self, rows: Sample, beta: Array, shown: int) -> Array:
        others = self._others(shown)
        return rows.values[:, 0] - beta[:, others] @ (rows.values - self._centre)[:, others].T

    def _span_of_heights(self, shown: int) -> Scale:
        """The axis must hold still, so it goes by the one plane that fits all the rows."""
        if not self.hides_predictors:
            return self._spans[0]
        heights = without_far_values(np.sort(self._slid(self.dots, self._one_line, shown)[0]))
        return around(float(heights[0]), float(heights[-1]), self._spans[0].span / 1000)
