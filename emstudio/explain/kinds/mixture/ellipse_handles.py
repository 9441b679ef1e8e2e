"""The handles on the ellipses, and what dragging one does to the parameters."""

from dataclasses import dataclass

import numpy as np

from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.models.numerics.normal import symmetric
from emstudio.models.parameters import Parameters, Slot
from emstudio.models.protocol import spec_of
from emstudio.scenarios.scenario import Scenario

SDS = 2
"""How far out the outer ellipse and its handles are."""
THINNEST = 1 / 400
"""Of the plot's height."""


@dataclass(frozen=True)
class EllipseHandle:
    """A point to drag, at the centre of a component's ellipse or at the end of an axis."""

    component: int
    x: float
    y: float
    axis: int | None
    """None for the centre."""

    def hint(self, scenario: Scenario) -> str:
        turns = spec_of(scenario.model, "covariance").form == "full"
        does = "move" if self.axis is None else "stretch and turn" if turns else "stretch"
        return f"{scenario.names[self.component]}: drag to {does} it"

    def values_at(
        self, scenario: Scenario, chart: PlaneChart, aspect: float, to: tuple[float, float]
    ) -> dict[Slot, float]:
        """After a drag from the scenario's start. A handle on another shape has its own."""
        return dragged_to(scenario, chart, aspect, self, to)


def ellipse_handles(
    scenario: Scenario, chart: PlaneChart, theta: Parameters, aspect: float
) -> list[EllipseHandle]:
    """Pinned values have none. `aspect` is the plot's width over its height."""
    free, found = scenario.model.free, []
    count = 1 if spec_of(scenario.model, "covariance").form == "spherical" else 2
    for j, (mean, covariance) in enumerate(zip(*chart.shown(theta), strict=True)):
        if free["mean"][j]:
            found.append(EllipseHandle(j, mean[0], mean[1], None))
        if not free["covariance"][j]:
            continue
        for axis, half in enumerate(chart.axes(covariance, aspect).T[:count]):
            ends = [mean + SDS * half, mean - SDS * half]
            x, y = min(ends, key=lambda end: _outside(chart, end))
            found.append(EllipseHandle(j, x, y, axis))
    return found


def dragged_to(
    scenario: Scenario,
    chart: PlaneChart,
    aspect: float,
    handle: EllipseHandle,
    to: tuple[float, float],
) -> dict[Slot, float]:
    """The values after a drag from the scenario's start."""
    j, d, pair = handle.component, chart.sample.width, list(chart.columns)
    if handle.axis is None:
        return {("mean", j * d + at): value for at, value in zip(pair, to, strict=True)}
    mean, covariance = (values[j] for values in chart.shown(scenario.start))
    spec, half = spec_of(scenario.model, "covariance"), (np.array(to) - mean) / SDS
    units = np.array([chart.scales[0].span / aspect, chart.scales[1].span])
    if spec.form != "full":
        size = np.hypot(*half) if spec.form == "spherical" else abs(half[handle.axis])
        least = THINNEST * (units.min() if spec.form == "spherical" else units[handle.axis])
        return {("covariance", j * d * d + pair[handle.axis] * (d + 1)): max(size, least) ** 2}
    old = chart.axes(covariance, aspect) / units[:, None]
    held, other = old[:, handle.axis], old[:, 1 - handle.axis]
    goal = half / units * np.sign((np.array([handle.x, handle.y]) - mean) / units @ held)
    goal = goal if np.hypot(*goal) > THINNEST else held * THINNEST / np.hypot(*held)
    turn = np.arctan2(*goal[::-1]) - np.arctan2(*held[::-1])
    turned = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]) @ other
    on_screen = np.column_stack([goal, turned]) @ np.linalg.pinv(np.column_stack([held, other]))
    # The other columns keep their ties to these two, so the whole matrix stays a covariance.
    stretch = np.eye(d)
    stretch[np.ix_(pair, pair)] = units[:, None] * on_screen / units
    whole = symmetric(stretch @ scenario.start["covariance"].reshape(-1, d, d)[j] @ stretch.T)
    return {
        ("covariance", j * d * d + at): value for at, value in enumerate(whole.ravel().tolist())
    }


def _outside(chart: PlaneChart, point: tuple[float, float]) -> bool:
    return not all(
        0 < scale.share(value) < 1 for scale, value in zip(chart.scales, point, strict=True)
    )
