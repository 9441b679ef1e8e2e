"""The handles on the lines and on the noise, and what dragging one does to the parameters."""

from dataclasses import dataclass

import numpy as np

from emstudio.explain.kinds.factor.chart import FactorChart
from emstudio.explain.kinds.mixture.ellipse_handles import SDS, THINNEST, EllipseHandle
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.models.parameters import Parameters, Slot
from emstudio.scenarios.scenario import Scenario

SCORES = np.array([SDS, -SDS, 1, -1, 0.5, -0.5])
"""A handle stands this many sds out: the first that is in sight."""


class CentreHandle(EllipseHandle):
    """Moves the mean, and so every line."""

    def hint(self, scenario: Scenario) -> str:
        return "Drag to move the mean"


@dataclass(frozen=True)
class LineHandle(EllipseHandle):
    """Sets one factor's loadings in the two columns shown."""

    score: float

    def hint(self, scenario: Scenario) -> str:
        return f"{scenario.names[self.component]}: drag to turn and stretch its line"

    def values_at(
        self, scenario: Scenario, chart: PlaneChart, aspect: float, to: tuple[float, float]
    ) -> dict[Slot, float]:
        mean = scenario.start["mean"]
        return {
            ("loading", at * scenario.k + self.component): (value - mean[at]) / self.score
            for at, value in zip(chart.columns, to, strict=True)
        }


@dataclass(frozen=True)
class NoiseHandle(EllipseHandle):
    """Sets the noise of the column along its axis."""

    sds: float

    def hint(self, scenario: Scenario) -> str:
        return "Drag to change the noise"

    def values_at(
        self, scenario: Scenario, chart: PlaneChart, aspect: float, to: tuple[float, float]
    ) -> dict[Slot, float]:
        at = chart.columns[axis := self.axis or 0]
        sd = abs(to[axis] - scenario.start["mean"][at]) / self.sds
        return {("noise", at): max(sd, THINNEST * chart.scales[axis].span) ** 2}


def factor_handles(
    scenario: Scenario, chart: FactorChart, theta: Parameters
) -> list[EllipseHandle]:
    """Pinned values have none."""
    free, pair, found = scenario.model.free, list(chart.columns), list[EllipseHandle]()
    centre = theta["mean"][pair]
    if free["mean"][0]:
        found.append(CentreHandle(0, centre[0], centre[1], None))
    for factor in range(scenario.k if free["loading"][0] else 0):
        places = chart.along(theta, factor, SCORES).T
        at = next((at for at, place in enumerate(places) if chart.holds(place)), -1)
        found.append(LineHandle(factor, places[at, 0], places[at, 1], 0, SCORES[at]))
    if free["noise"][0]:
        sds = np.diag(np.sqrt(theta["noise"][pair]))
        for axes in [(1, 0)] if chart.one_noise else [(0,), (1,)]:
            ways = [(axis, far) for far in SCORES for axis in axes]
            in_sight = (way for way in ways if chart.holds(centre + way[1] * sds[way[0]]))
            axis, far = next(in_sight, ways[-1])
            x, y = centre + far * sds[axis]
            found.append(NoiseHandle(0, x, y, axis, abs(far)))
    return found
