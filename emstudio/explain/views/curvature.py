"""Why EM is slow: at the peak Q is more sharply curved than ℓ, by the missing information.

The curves are the parabolas that have those curvatures, since ℓ itself soon bends away from any
straight line through several values.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emstudio.engine.information import Information, Obstacle, information_at
from emstudio.engine.state import State
from emstudio.experiments.speed import approach_of
from emstudio.explain.core.slices import free_slots, room_for
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.markup import term, tex
from emstudio.explain.text.scale import Scale
from emstudio.explain.views import sureness
from emstudio.explain.views.findings import rate_text
from emstudio.models.parameters import Array, Progress, Slot, value_at
from emstudio.scenarios.scenario import Scenario

PARTS = ("likelihood", "bound", "missing", "information", "step")
NEEDS = "a run with neither hard assignment nor a prior"
REACH, STEP_FROM = 2.2, 0.8
"""How far the picture reaches, in standard errors, and the share of that at which a step begins."""
EDGES = " Values that end on the boundary are left out here, and may be slower."
NEXT_TO_NONE = 5e-4
"""A share that would be written as 0."""


def suits(scenario: Scenario) -> bool:
    return not (scenario.hard or scenario.prior)


class Written(NamedTuple):
    """The three kinds of information, as they are shown."""

    observed: str
    missing: str
    complete: str


@dataclass(frozen=True)
class Curvature:
    """ℓ and Q along EM's slowest direction, against the value that moves most along it."""

    slot: Slot
    peak: float
    """That value at the peak."""
    observed: float
    complete: float
    """The curvatures of ℓ and of Q."""
    across: Scale
    leaves_out_edges: bool
    """Some values are on the boundary. They have no parabola, and can be slower to arrive."""

    @property
    def missing(self) -> float:
        return self.complete - self.observed

    @property
    def missing_share(self) -> float:
        return self.missing / self.complete

    @property
    def step(self) -> tuple[float, float]:
        """Where an iteration begins and ends, on the side of the peak that has more room."""
        behind, ahead = self.across.low - self.peak, self.across.high - self.peak
        offset = STEP_FROM * (behind if -behind >= 0.999 * ahead else ahead)
        return self.peak + offset, self.peak + self.missing_share * offset

    def likelihood(self, x: Array) -> Array:
        """Less its height at the peak."""
        return -self.observed * (x - self.peak) ** 2 / 2

    def bound(self, x: Array, touching: float) -> Array:
        """The parabola with Q's curvature that touches ℓ at this value."""
        return self.likelihood(x) - self.missing * (x - touching) ** 2 / 2

    @property
    def written(self) -> Written:
        """With the same decimals, and so that they add up."""
        smaller = max(min(self.observed, self.missing), 1e-3 * self.complete)
        decimals = max(3 - numbers.magnitude(self.complete), 1 - numbers.magnitude(smaller))
        observed, complete = round(self.observed, decimals), round(self.complete, decimals)
        figures = observed, complete - observed, complete
        return Written(*(numbers.fixed(figure, decimals) for figure in figures))


def curvature_at(scenario: Scenario, state: State, progress: Progress) -> Curvature | Obstacle:
    model, theta = scenario.model, state.parameters
    found = information_at(model, state, progress)
    if not isinstance(found, Information):
        return found
    units = model.units(theta)
    moves = {slot: found.motion[slot[0]][slot[1], 0] for slot in free_slots(model)}
    slot = max(moves, key=lambda slot: np.nan_to_num(abs(moves[slot])) / value_at(units, slot))
    complete, peak = float(moves[slot] ** -2), value_at(theta, slot)
    observed = complete * float(found.observed[0])
    reach, (least, most) = REACH / observed**0.5, room_for(model, theta, slot)
    reach = min(reach, peak - least, most - peak)
    has_edges = any(on_edge.any() for on_edge in found.on_edge.values())
    return Curvature(slot, peak, observed, complete, Scale(peak - reach, peak + reach), has_edges)


def with_measured_rate(
    scenario: Scenario, state: State, progress: Progress
) -> tuple[Curvature | Obstacle, float | None]:
    """The rate is the one that Speed of convergence finds."""
    found = curvature_at(scenario, state, progress)
    return found, approach_of(scenario, progress).rate if isinstance(found, Curvature) else None


def share_text(share: float) -> str:
    return "0" if share < NEXT_TO_NONE else rate_text(share)


def why_not(obstacle: Obstacle) -> str:
    if obstacle is Obstacle.RUNNING:
        return "This picture is of the peak. Press **Run to end**, or End, to get there."
    if obstacle is Obstacle.TOO_MANY:
        return "This model has too many free values for its curvatures to be worked out."
    return f"There are no curvatures to compare: {sureness.REASONS[obstacle]}."


def caption(scenario: Scenario, curvature: Curvature, measured: float | None, brief: bool) -> str:
    share, missing = curvature.missing_share, term("missing information")
    if share < NEXT_TO_NONE:
        text = f"Q curves just as ℓ does: there is next to no {missing}."
        return text + (EDGES if curvature.leaves_out_edges else " Near the peak, one step will do.")
    above, below = tex(curvature.written.missing), tex(curvature.written.complete)
    in_words = r"\text{missing} \div \text{complete}"
    formula = markup.equation(
        r"\text{rate}", in_words, rf"{above} \div {below}", tex(share_text(share))
    )
    if brief:
        return formula
    text = (
        f"{term('Q')} treats what the E-step filled in as seen, so it curves more sharply than ℓ. "
        f"The difference is the {missing}, and its share is what a step leaves undone."
    )
    if curvature.leaves_out_edges:
        text += EDGES
    elif len(free_slots(scenario.model)) > 1:
        text += " This is the slowest direction, along which the other values move too."
    if measured is not None:
        text += f" **Speed of convergence** measures {rate_text(measured)} on this run"
        text += "." if curvature.leaves_out_edges else _why_they_differ(share, measured)
    return f"{text}\n\n{formula}"


def _why_they_differ(share: float, measured: float) -> str:
    if abs(measured - share) < 0.1 * min(share, 1 - share):
        return "."
    if measured < share:
        return ": less, as it arrives before that direction comes to matter."
    return ": more, as it also has to cross ground where the curves are no parabolas."
