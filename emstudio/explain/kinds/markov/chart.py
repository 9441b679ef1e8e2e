"""Observations in their order."""

from typing import Self

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.core.chart import Chart, Overlay
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.text.scale import Scale
from emstudio.models.blueprint import Blueprint
from emstudio.models.markov.model import HiddenMarkov
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario


class ChainChart(Chart):
    """What the chart of any chain has, whatever its observations are."""

    overlays_on_offer = (Overlay("viterbi", "&Viterbi path", "V", "Viterbi path"),)
    heights: Array
    """Where each observation stands on the axis of `scale_of`. NaN in a gap."""

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """No bars, and every row's chance of each state."""
        return np.empty(0), scenario.model_as(HiddenMarkov).sweep(state.parameters).r


class MarkovChart(ChainChart):
    """A sequence of numbers."""

    def __init__(self, blueprint: Blueprint, sample: Sample, like: Self | None = None) -> None:
        super().__init__(blueprint, sample)
        self.values: ColumnChart = ColumnChart(
            blueprint, sample.seen, like.values if like else None
        )
        """The same data, without its order or its gaps."""
        self.heights = np.full(len(sample), np.nan)
        self.heights[~sample.gaps] = self.values.x

    def scale_of(self, column: int) -> Scale:
        return self.values.scale
