"""The handles on the curves, and what dragging one does to the parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emstudio.explain.core.slices import room_for
from emstudio.explain.kinds.mixture.column_chart import ColumnChart, Curves
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.fit import model_handle
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import Handle
from emstudio.explain.pictures.targets import TAKE_HOLD, Cursor, DragEdit, Target, carried
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Parameters, Slot
from emstudio.scenarios.edits import with_values
from emstudio.scenarios.scenario import Scenario

SLACK_EMS = 0.4
"""A drag must go this far in a direction to count, so that a sideways one leaves the weight."""
LEAST_WEIGHT = 0.005
"""As a share of what the free weights have. EM could never leave a weight of 0."""


@dataclass(frozen=True)
class CurveHandle:
    """A point on a component's curve that can be dragged to change its parameters."""

    component: int
    x: float
    y: float
    sideways: str
    """What a drag across changes: "centre", "spread" or nothing."""
    lifts: bool
    """Whether a drag up or down changes the weight."""

    def hint(self, scenario: Scenario) -> str:
        ways = []
        if self.sideways:
            ways.append(f"sideways for the {self.sideways}")
        if self.lifts:
            ways.append("up or down for the weight")
        return f"{scenario.names[self.component]}: drag {', '.join(ways)}"


def handles_for(
    scenario: Scenario, chart: ColumnChart, theta: Parameters, curves: Curves
) -> list[CurveHandle]:
    """Pinned values have none."""
    family, free = chart.family, scenario.model.free
    centres, widths = chart.centres_and_widths(theta)
    found = []
    for j, (centre, width) in enumerate(zip(centres.tolist(), widths.tolist(), strict=True)):
        now = _values(theta, j)
        moves, widens = (
            bool(changes) and all(free[name][j] for name in changes)
            for changes in (family.moved_to(1, now), family.widened_to(1, now))
        )
        lifts = bool(free["weight"][j] and free["weight"].sum() > 1)
        side = centre + width * _side(chart, centre)
        top, flank = np.interp([centre, side], curves.x, curves.heights[j]).tolist()
        if widens:
            found.append(CurveHandle(j, side, flank, "spread", False))
        if moves or lifts:
            found.append(CurveHandle(j, centre, top, "centre" if moves else "", lifts))
    return sorted(found, key=lambda handle: (handle.component, handle.sideways == "spread"))


def dragged(
    scenario: Scenario,
    chart: ColumnChart,
    heights: Scale,
    handle: CurveHandle,
    to_x: float | None,
    to_y: float | None,
) -> dict[Slot, float]:
    """The values after a drag from the scenario's start. None leaves that direction alone."""
    j, theta, family = handle.component, scenario.start, chart.family
    now, changes = _values(theta, j), {}
    least = chart.scale.span / 400
    if to_x is not None and handle.sideways == "centre":
        changes = family.moved_to(max(to_x, family.lowest + least) / chart.stretch, now)
    elif to_x is not None and handle.sideways == "spread":
        centre = float(chart.centres_and_widths(theta)[0][j])
        changes = family.widened_to(max((to_x - centre) * _side(chart, centre), least), now)
    if to_y is not None and handle.lifts:
        room = room_for(scenario.model, theta, ("weight", j))[1]
        shown = min(handle.y, heights.high)
        # The handle follows the pointer, unless it sits too low to be scaled.
        per_weight = shown / now["weight"] if shown > heights.high / 50 else heights.high
        weight = now["weight"] + (to_y - shown) / per_weight
        changes["weight"] = float(np.clip(weight, room * LEAST_WEIGHT, room * (1 - LEAST_WEIGHT)))
    return {(name, j): value for name, value in changes.items()}


def handle_mark(
    canvas: Canvas, scenario: Scenario, chart: ColumnChart, handle: CurveHandle
) -> Handle:
    slack, start = canvas.look.px(SLACK_EMS), canvas.pixel(handle.x, handle.y)

    def drag(path: Sequence[Point]) -> DragEdit | None:
        sideways, upwards = abs(np.subtract(path, path[0])).T
        moves = bool(handle.sideways) and (sideways > slack / 2).any()
        lifts = handle.lifts and (upwards > slack + sideways / 8).any()
        if not (moves or lifts):
            return None
        x, y = canvas.value_at(carried(start, path))
        to = x if moves else None, y if lifts else None
        return DragEdit(lambda then: with_values(then, dragged(then, chart, canvas.y, handle, *to)))

    upright = Cursor.MOVE if handle.sideways else Cursor.UP_AND_DOWN
    cursor = upright if handle.lifts else Cursor.SIDEWAYS
    target = Target(handle.hint(scenario), cursor, press=TAKE_HOLD, drag=drag)
    colour, j = canvas.look.colour(handle.component), handle.component
    return model_handle(handle.x, handle.y, target, colour, j, handle.sideways != "spread")


def _values(theta: Parameters, j: int) -> dict[str, float]:
    return {name: float(values[j]) for name, values in theta.items()}


def _side(chart: ColumnChart, centre: float) -> int:
    """The spread's handle is on the outer flank, clear of the other curves, where there is room."""
    share = chart.scale.share(centre)
    if chart.scale.low == chart.family.lowest:
        return 1 if share < 0.8 else -1
    return -1 if 0.2 < share < 0.5 or share > 0.85 else 1
