"""Two of the columns, with a line for each factor and the place where each row lands."""

from typing import Self

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.kinds.mixture.column_chart import spaced
from emstudio.explain.kinds.mixture.plane_chart import ROOM, PlaneChart
from emstudio.explain.text.scale import Scale
from emstudio.models.blueprint import Blueprint
from emstudio.models.factor.blueprint import FactorBlueprint
from emstudio.models.factor.model import covariance_of, scoring
from emstudio.models.parameters import Array, Parameters, Slot
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

MOST_DROPS = 200
"""More would hide the line, and each other."""
_CIRCLE = np.stack([np.cos(turn := np.linspace(0, 2 * np.pi, 73)), np.sin(turn)])


class FactorChart(PlaneChart):
    """The shadow of the whole model on two columns. The scores come from all of them."""

    def __init__(self, blueprint: Blueprint, sample: Sample, like: Self | None = None) -> None:
        super().__init__(blueprint, sample, like)
        self.one_noise = isinstance(blueprint, FactorBlueprint) and blueprint.one_noise
        self.dropped = spaced(0, len(self.dots), MOST_DROPS)
        """Those of the dots whose landing is drawn."""

    def scale_of(self, column: int) -> Scale:
        """It needs no margin for a histogram."""
        return self._widened.get(column) or self._spans[column].padded(ROOM, ROOM)

    def span_of(self, slot: Slot, theta: Parameters) -> Scale | None:
        """A loading is about as large as its column's sd, and a noise as its variance."""
        name, at = slot
        if name == "loading":
            sd = self.sample.columns[at // theta[name].shape[1]].mean_and_sd()[1]
            return Scale(-1.5 * sd, 1.5 * sd)
        if name == "noise":
            columns = self.sample.columns if self.one_noise else [self.sample.columns[at]]
            return Scale(0, float(np.mean([column.mean_and_sd()[1] ** 2 for column in columns])))
        return None

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """No bars, and the scores of the dropped dots, of shape (K, dots)."""
        theta = state.parameters
        return np.empty(0), scoring(theta)[0] @ (self.dots.values[self.dropped] - theta["mean"]).T

    def are_round(self, theta: Parameters) -> bool:
        return self.one_noise

    def shown(self, theta: Parameters) -> tuple[Array, Array]:
        return super().shown({"mean": theta["mean"], "covariance": covariance_of(theta)})

    def contours(self, theta: Parameters) -> list[Array]:
        return super().contours({**theta, "weight": np.ones(1)})

    def landings(self, theta: Parameters, z: Array) -> Array:
        """μ + W·z in the two columns. `z` has shape (K, points), and the result (2, points)."""
        pair = list(self.columns)
        return theta["mean"][pair, None] + theta["loading"][pair] @ z

    def along(self, theta: Parameters, factor: int, scores: Array) -> Array:
        """The landings at these scores of one factor, with the others at 0."""
        return self.landings(theta, np.outer(np.eye(theta["loading"].shape[1])[factor], scores))

    def reach(self, theta: Parameters, sds: float) -> Array:
        """The outline of the landings of all z up to this length. For one factor it is flat."""
        pair = list(self.columns)
        axes, sizes, _ = np.linalg.svd(theta["loading"][pair], full_matrices=False)
        return theta["mean"][pair, None] + sds * (axes * sizes) @ _CIRCLE[: len(sizes)]

    def noise_ring(self, theta: Parameters, sds: float) -> Array:
        pair = list(self.columns)
        return theta["mean"][pair, None] + sds * np.sqrt(theta["noise"][pair, None]) * _CIRCLE

    def holds(self, point: Array) -> bool:
        return all(0 < scale.share(at) < 1 for scale, at in zip(self.scales, point, strict=True))
