"""How sure a fit is: its standard errors in words, and its confidence region."""

from dataclasses import dataclass
from math import isnan, log, sqrt

import numpy as np

from emstudio.engine.information import MOST_VALUES, Information, Obstacle
from emstudio.explain.core import notation
from emstudio.explain.core.parameter_table import layout_for, slot_title
from emstudio.explain.core.slices import free_slots, room_for
from emstudio.explain.text import markup, numbers
from emstudio.explain.views.landscape import Landscape
from emstudio.models.mixture.labels import labelled_rows
from emstudio.models.parameters import Array, Domain, Slot, value_at
from emstudio.models.protocol import spec_of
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
    Obstacle.NOT_EM: "this run is not EM, so its values are no estimates",
    Obstacle.RUNNING: "EM has not reached a peak yet",
    Obstacle.UNFINISHED: "the run was stopped before it reached a peak",
    Obstacle.DEGENERATE: "the fit is degenerate, and ℓ has no peak there",
    Obstacle.SADDLE: "this is a saddle, where ℓ curves up in one direction",
    Obstacle.RIDGE: "this is a ridge, where ℓ is flat in one direction",
    Obstacle.COINCIDE: "two components coincide, so this may be no peak",
    Obstacle.BOUNDARY: "the fit is on the boundary of what is allowed, where ℓ has no rounded top",
    Obstacle.TOO_MANY: f"they are worked out for at most {MOST_VALUES} free values",
    Obstacle.ROUNDING: (
        "ℓ has a corner here, or rounding hides how ℓ curves, as it does if the data lies very "
        "far from 0"
    ),
}
WEIGHTED = (
    "No standard errors: the labelled rows are weighted, and weighting a row is not seeing it "
    "again. ℓ’s curvature would make them too small. The bootstrap allows for the weights."
)
COUNTED = (
    "Each count is taken as that many separate observations. If it only gives a label more "
    "weight, the errors are too small."
)


def error_at(sureness: Sureness | None, slot: Slot) -> float | None:
    if not isinstance(sureness, Information):
        return None
    error = value_at(sureness.standard_errors, slot)
    return None if isnan(error) else error


def written(scenario: Scenario, sureness: Sureness | None, slot: Slot) -> str:
    """For a table, where an sd may stand as its square. Empty if there is none."""
    error = _as_written(scenario, sureness, slot) if isinstance(sureness, Information) else None
    if error is None:
        return ""
    decimals = scenario.notation.decimals
    return numbers.fixed(error, decimals) if decimals else numbers.significant(error, DIGITS)


def _as_written(scenario: Scenario, found: Information, slot: Slot) -> float | None:
    error = error_at(found, slot)
    if error is not None and notation.is_squared(scenario, slot[0]):
        return error * 2 * value_at(found.theta, slot)
    return error


def why_none(scenario: Scenario, sureness: Sureness) -> str:
    """Plain text about the free values whose standard error is lacking or unsound, if any."""
    if isinstance(sureness, Obstacle):
        return f"No standard errors: {REASONS[sureness]}."
    if sureness.is_weighted:
        return WEIGHTED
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
    sample = scenario.data.sample
    if sample.counts is not None and len(labelled_rows(sample)):
        parts.append(COUNTED)
    return " ".join(filter(None, [*parts, _out_of_range(scenario, sureness)]))


def _out_of_range(scenario: Scenario, found: Information) -> str:
    """About the values whose 95% interval takes in what they cannot be, as they are written."""
    intervals = {}
    for slot in layout_for(scenario).slots:
        if (error := _as_written(scenario, found, slot)) is None:
            continue
        spec, value = spec_of(scenario.model, slot[0]), value_at(found.theta, slot)
        least, most = spec.domain_at(slot[1]).limits
        if spec.domain is Domain.SIMPLEX:
            least, most = room_for(scenario.model, found.theta, slot)
        centre = notation.as_shown(scenario, slot, value)
        low, high = centre - REACH[1] * error, centre + REACH[1] * error
        if low < least or high > most:
            intervals[notation.title_of(scenario, slot)] = _between(low, high)
    if not intervals:
        return ""
    (title, interval), *others = intervals.items()
    text = f"Caution: the 95% interval for the {title}, {interval}, takes in impossible values."
    if others:
        return f"{text} The same goes for {len(others):,} more, so those errors are only a guide."
    return f"{text} So that error is only a rough guide."


def table_note(scenario: Scenario, sureness: Sureness) -> str:
    has_some = isinstance(sureness, Information) and not sureness.is_weighted
    key = "± is one standard error." if has_some else ""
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
    return _between(*region.outline[0].tolist())


def _between(low: float, high: float) -> str:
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
