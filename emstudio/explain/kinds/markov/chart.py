"""Observations in their order."""

import numpy as np

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.text.scale import Scale
from emstudio.models.blueprint import Blueprint
from emstudio.models.markov.model import HiddenMarkov, Markov
from emstudio.models.parameters import Array, Parameters
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario


class SequenceChart(Chart):
    overlays = ("viterbi",)

    def __init__(self, family: Blueprint, sample: Sample, like: Chart | None = None) -> None:
        super().__init__(family, sample)
        assert isinstance(family, Markov)
        before = like.values if isinstance(like, SequenceChart) else None
        self.values: ColumnChart = ColumnChart(family.family, sample, before)
        """The same data, without its order."""

    def shares(self, scenario: Scenario, theta: Parameters) -> tuple[Array, Array]:
        """No bars, and every row's chance of each state."""
        return np.empty(0), scenario.model_as(HiddenMarkov).sweep(theta).r

    def scale_of(self, column: int) -> Scale:
        return self.values.scale
