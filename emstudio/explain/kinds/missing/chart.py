"""Two of several columns, with a place for each gap."""

from typing import Self

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.core.chart import Overlay
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.text.scale import Scale
from emstudio.models.blueprint import Blueprint
from emstudio.models.missing.model import MissingValues
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

FEW, HEADROOM = 30, 0.2
"""Few rows seldom reach as far as the ellipse and the doubts do, so their axes are longer."""


class MissingChart(PlaneChart):
    """The plane, where a row with a gap is drawn at its expected place."""

    overlays_on_offer = (Overlay("shortcuts", "Sho&rtcuts beside EM", "S", "Compare"),)

    def __init__(self, blueprint: Blueprint, sample: Sample, like: Self | None = None) -> None:
        super().__init__(blueprint, sample, like)
        self._headroom: float = like._headroom if like else HEADROOM if len(sample) <= FEW else 0

    def scale_of(self, column: int) -> Scale:
        scale = super().scale_of(column)
        return scale if column in self._widened else scale.padded(0, self._headroom)

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """The histograms of what was seen; then each dot's two expected values and their sds."""
        dots = self.predictions_shown(
            *scenario.model_as(MissingValues).predicted(self.dots.values, state.parameters)
        )
        return self.marginals(np.ones((1, len(self.dots)))), dots
