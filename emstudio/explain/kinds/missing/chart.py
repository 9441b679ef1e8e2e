"""Two of several columns, with a place for each gap."""

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.core.chart import Overlay
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.models.missing.model import MissingValues
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario


class MissingChart(PlaneChart):
    """The plane, where a row with a gap is drawn at its expected place."""

    overlays_on_offer = (Overlay("shortcuts", "Sho&rtcuts beside EM", "S", "Compare"),)

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """The histograms of what was seen; then each dot's two expected values and their sds."""
        dots = np.vstack([self.points, np.zeros_like(self.points)])
        gappy, pair = np.isnan(self.points).any(axis=0), list(self.columns)
        filled, unsure = scenario.model_as(MissingValues).complete(
            self.dots.values[gappy], state.parameters
        )
        dots[:, gappy] = np.vstack([filled[:, pair].T, np.sqrt(unsure[:, pair, pair].clip(0)).T])
        return self.marginals(np.ones((1, len(self.dots)))), dots
