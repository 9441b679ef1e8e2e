"""How sure a fit is: its standard errors in words, and its confidence region."""

from dataclasses import dataclass
from math import isnan, log, sqrt

import numpy as np

from emstudio.engine.information import MOST_VALUES, Information, Obstacle
from emstudio.explain.core import notation
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.core.slices import free_slots, room_for
from emstudio.explain.text import markup, numbers
from emstudio.explain.views.landscape import Landscape
from emstudio.models.parameters import Array, Slot, value_at
from emstudio.scenarios.scenario import Scenario

PARTS = ("region", "parabola")
DIGITS = 3
TINY = 0.1
"""A region is hard to see if it takes less of the landscape's width."""
REACH = {1: 1.959964, 2: sqrt(-2 * log(0.05))}
"""How many standard errors a 95% region reaches, in one value and in two."""
Sureness = Information | Obstacle

REASONS = {
    Obstacle.NOTHING_FREE: "no value is free to be estimated",
    Obstacle.OTHER_OBJECTIVE: "with hard assignment or a prior, EM does not climb ℓ itself",
    Obstacle.RUNNING: "EM has not reached a peak yet",
    Obstacle.UNFINISHED: "the run was stopped before it reached a peak",
    Obstacle.DEGENERATE: "the fit is degenerate, and ℓ has no peak there",
    Obstacle.SADDLE: "this is a saddle, where ℓ curves up in one direction",
    Obstacle.RIDGE: "this is a ridge, where ℓ is flat in one direction",
    Obstacle.COINCIDE: "two components coincide, so this may be no peak",
    Obstacle.BOUNDARY: "the fit is on the boundary of what is allowed, where ℓ has no rounded top",
    Obstacle.TOO_MANY: f"they are worked out for at most {MOST_VALUES} free values",
    Obstacle.ROUNDING: "rounding hides how ℓ curves, as it does if the data lies very far from 0",
}


def error_at(sureness: Sureness | None, slot: Slot) -> float | None:
    if not isinstance(sureness, Information):
        return None
    error = value_at(sureness.standard_errors, slot)
    return None if isnan(error) else error


def written(scenario: Scenario, sureness: Sureness | None, slot: Slot) -> str:
    """For a table, where an sd may stand as its square. Empty if there is none."""
    error = error_at(sureness, slot)
    if error is None or not isinstance(sureness, Information):
        return ""
    if notation.is_squared(scenario, slot[0]):
        error *= 2 * value_at(sureness.theta, slot)
    decimals = scenario.notation.decimals
    return numbers.fixed(error, decimals) if decimals else numbers.significant(error, DIGITS)


def why_none(scenario: Scenario, sureness: Sureness) -> str:
    """Plain text about the free values that have no standard error. Empty if all have one."""
    if isinstance(sureness, Obstacle):
        return f"No standard errors: {REASONS[sureness]}."
    edge = [(name, int(at)) for name, on in sureness.on_edge.items() for at in np.flatnonzero(on)]
    parts = []
    if len(edge) == 1:
        parts.append(f"The {slot_title(scenario, edge[0])} is on the boundary, so it has none.")
    elif edge:
        first = slot_title(scenario, edge[0])
        parts.append(f"{len(edge)} values on the boundary have none, such as the {first}.")
    if edge:
        parts.append("The others take that as known.")
    for spec in scenario.model.specs:
        if spec.idle and np.isnan(sureness.standard_errors[spec.name]).all():
            parts.append(f"No {spec.name} has one, as they can be turned without changing ℓ.")
    return " ".join(parts)


def table_note(scenario: Scenario, sureness: Sureness) -> str:
    key = "± is one standard error." if isinstance(sureness, Information) else ""
    return f"{key} {why_none(scenario, sureness)}".strip()


@dataclass(frozen=True, eq=False)
class Region:
    """Where one or two values lie with 95% confidence, if ℓ is a parabola around its peak."""

    slots: tuple[Slot, ...]
    centre: Array
    outline: Array
    """Shape (slots, points): the two ends of an interval, or a ring."""

    def parabola(self, x: Array, peak: float) -> Array:
        """Of one value: ℓ as the standard error takes it to be."""
        error = (self.outline[0, 1] - self.centre[0]) / REACH[1]
        return np.asarray(peak - ((x - self.centre[0]) / error) ** 2 / 2)


def region_for(sureness: Sureness | None, slots: tuple[Slot, ...]) -> Region | None:
    if not isinstance(sureness, Information) or np.isnan(spread := sureness.spread(slots)).any():
        return None
    turns = np.linspace(0, 2 * np.pi, 97)
    circle = np.array([np.cos(turns), np.sin(turns)] if len(slots) == 2 else [[-1, 1]])
    axes, lengths, _ = np.linalg.svd(spread)
    root = abs(axes) * lengths if len(slots) == 1 else axes * np.resize([*lengths, 0], 2)
    centre = np.array([value_at(sureness.theta, slot) for slot in slots])
    return Region(slots, centre, centre[:, None] + REACH[len(slots)] * root @ circle)


def interval_text(region: Region) -> str:
    low, high = region.outline[0].tolist()
    decimals = DIGITS - 1 - numbers.magnitude(high - low)
    return f"{numbers.fixed(low, decimals)} to {numbers.fixed(high, decimals)}"


def region_caption(scenario: Scenario, sureness: Sureness, view: Landscape) -> str:
    """Markdown."""
    slots = view.slots
    region = region_for(sureness, slots)
    if region is None or isinstance(sureness, Obstacle):
        return markup.plain(why_none(scenario, sureness))
    if len(slots) == 1:
        interval = markup.term("confidence interval", "confidence-region")
        errors = markup.term("standard errors", "standard-error")
        text = f"The 95% {interval} reaches {REACH[1]:.2f} {errors} each way."
    else:
        text = f"The ring is the 95% {markup.term('confidence region')} for these two values."
    if len(free_slots(scenario.model)) > len(slots):
        text += (
            " It allows for the other values being unsure too. The slice holds those still, so "
            "its hill can be much narrower."
        )
    else:
        text += " It rests on ℓ being close to a parabola around its peak."
    for slot, values in zip(slots, region.outline, strict=True):
        least, most = room_for(scenario.model, sureness.theta, slot)
        if values.min() < least or values.max() > most:
            return f"{text} Here it takes in impossible values, so do not trust it."
    is_tiny = np.ptp(view.scales[0].share(region.outline[0])) < TINY
    if is_tiny and not view.zoomed:
        return f"{text} **Zoom to peak**, or Z, shows it close up."
    return text
