"""What the bootstrap found: the refits of one value, beside its standard error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emstudio.engine.information import Obstacle
from emstudio.experiments.bootstrap import Original, is_simulated
from emstudio.experiments.more_data import Estimate
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale, around
from emstudio.explain.views import findings, sureness
from emstudio.models.parameters import Array, Slot, value_at
from emstudio.scenarios.scenario import Scenario

AGREEING = 1.25
"""Two spreads agree if the one is at most this many times the other."""
FEWEST_TO_JUDGE = 50


@dataclass(frozen=True, eq=False)
class Refits:
    """One value in each sound refit."""

    original: Original
    estimates: Sequence[Estimate]
    slot: Slot

    @cached_property
    def sound(self) -> list[Estimate]:
        return [estimate for estimate in self.estimates if estimate.matched]

    @cached_property
    def values(self) -> Array:
        return np.array([value_at(each.matched, self.slot) for each in self.sound if each.matched])

    @property
    def fit(self) -> float:
        return value_at(self.original.theta, self.slot)

    @property
    def error(self) -> float | None:
        return sureness.error_at(self.original.sureness, self.slot)

    @property
    def sd(self) -> float | None:
        is_enough = len(self.values) >= findings.FEWEST_FOR_A_SPREAD
        return float(self.values.std(ddof=1)) if is_enough else None

    def across(self) -> Scale:
        """It holds still while the refits come in, unless one falls outside."""
        reach = 3.5 * (self.error or 0)
        ends = [self.fit - reach, self.fit + reach, *self.values]
        return around(min(ends), max(ends), 1e-4 * abs(self.fit) or 1e-4).padded(0.04, 0.04)


def finding(scenario: Scenario, refits: Refits) -> str:
    sd, error = refits.sd, refits.error
    if sd is None:
        return "There are too few sound refits to measure their spread."
    how = "simulated from the fit" if is_simulated(scenario) else "redrawn from the data"
    parts = [
        f"Over {len(refits.values):,} samples {how}, the {slot_title(scenario, refits.slot)} has "
        f"an sd of {written(sd)}."
    ]
    found = refits.original.sureness
    if error is not None:
        parts.append(f"The curvature of ℓ gives {written(error)}{_verdict(refits, sd / error)}")
    elif isinstance(found, Obstacle):
        parts.append(sureness.why_none(scenario, found))
    elif found.is_weighted:
        parts.append("Each row kept its weight, for which the curvature of ℓ cannot allow.")
    elif found.on_edge[refits.slot[0]].flat[refits.slot[1]]:
        parts.append(
            "It is on the boundary: it has no standard error, and the bootstrap fails too."
        )
    else:
        parts.append("It has no standard error.")
    if found in (Obstacle.RIDGE, Obstacle.SADDLE, Obstacle.COINCIDE, Obstacle.BOUNDARY):
        parts.append("Each refit began at the fit, so this spread may be too small.")
    if left_out := len(refits.estimates) - len(refits.sound):
        parts.append(f"Left out: {left_out:,}, degenerate or impossible to make.")
    if mishaps := findings.mishaps_among(refits.estimates):
        parts.append(f"Of the refits, {mishaps}.")
    return " ".join(parts)


def written(spread: float) -> str:
    return numbers.significant(spread, sureness.DIGITS)


def _verdict(refits: Refits, ratio: float) -> str:
    if len(refits.values) < FEWEST_TO_JUDGE:
        return "."
    if 1 / AGREEING <= ratio <= AGREEING:
        return ": the two roughly agree."
    return (
        ". They differ, so be wary of both: ℓ may be far from a parabola, or the model may not "
        "suit the data."
    )
