"""Giving a scenario a prior, and the strengths that a slider offers."""

from dataclasses import replace

from emstudio.models.prior import PRIOR, read_strength
from emstudio.scenarios.scenario import Scenario

_LEADS = (1, 1.5, 2, 3, 5, 7)
STRENGTHS = (0.0, *(float(f"{lead}e{power}") for power in range(-2, 3) for lead in _LEADS), 1000.0)


def can_have_prior(scenario: Scenario) -> bool:
    is_plain = scenario.data.sample.ends is None and not scenario.updates
    return scenario.declared.takes(PRIOR) and is_plain


def with_prior(scenario: Scenario, strength: float) -> Scenario:
    return replace(scenario, settings={**scenario.settings, PRIOR.key: read_strength(strength)})


def place_of(strength: float) -> int:
    """In `STRENGTHS`, the nearest. Only no prior at all stands at 0."""
    places = range(1 if strength else 0, len(STRENGTHS))
    return min(places, key=lambda at: abs(STRENGTHS[at] - strength))


def next_strength(strength: float, way: int) -> float:
    """The next in `STRENGTHS` that is stronger, for a `way` of 1, or weaker, for −1."""
    further = (other for other in STRENGTHS[::way] if (other - strength) * way > 0)
    return next(further, strength)


def strengths_on_the_way(now: float, goal: float) -> list[float]:
    """Those that a slider passes, and last `goal` itself."""
    between = [other for other in STRENGTHS if min(now, goal) < other < max(now, goal)]
    return [*between[:: 1 if now < goal else -1], goal]
