"""ℓ as a score on a scale that holds still. Under a prior, the score is ℓ + ln prior."""

from dataclasses import dataclass
from math import ceil, floor, isclose, isfinite

from emstudio.explain.core.objective import measure_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale, around, round_up
from emstudio.models.families import COLUMN_FAMILIES
from emstudio.models.protocol import lower_bound
from emstudio.scenarios.scenario import Scenario

PARTS = ("score", "goal", "name")


@dataclass(frozen=True)
class Challenge:
    """The ℓ that a lesson's page began with, and any that its task asks for."""

    start: float
    goal: float | None = None
    reach: tuple[float, float] | None = None
    """The lowest and the highest ℓ that the lesson shows for this data. One scale holds all."""


@dataclass(frozen=True)
class Gauge:
    """A scale for ℓ, with the marks that it was made for."""

    subject: object
    """See `subject_of`."""
    scale: Scale
    start: float
    goal: float | None

    def written(self, score: float) -> str:
        """To a thousandth of the scale or better, so that a move that can be seen can be read."""
        decimals = max(3 - numbers.magnitude(self.scale.span * 3), 0)
        if abs(score) > 1e9 and not 0 <= self.scale.share(score) <= 1:
            return numbers.significant(score, 3)
        return numbers.fixed(score, decimals)

    def is_start(self, score: float) -> bool:
        return abs(score - self.start) <= 1e-9 * self.scale.span


def subject_of(scenario: Scenario) -> object:
    """Equal for two scenarios whose scores can be compared."""
    return scenario.data.sample, scenario.blueprint, scenario.k, measure_of(scenario)


def gauge_for(snapshot: Snapshot, challenge: Challenge | None, last: Gauge | None) -> Gauge:
    """`last` is the one on screen, whose scale is kept for as long as it means the same."""
    subject = subject_of(snapshot.scenario)
    last = last if last and last.subject == subject else None
    if challenge is None:
        challenge = Challenge(last.start if last else snapshot.history.states[0].log_posterior)
    start, goal = challenge.start, challenge.goal
    if challenge.reach and not isclose(*challenge.reach):
        scale = Scale(*challenge.reach).padded(0.3, 0.1)
        return Gauge(subject, within_reason(scale, snapshot.scenario), start, goal)
    if last and last.is_start(start) and goal in (None, last.goal):
        return Gauge(subject, last.scale, start, goal)
    if goal is None or isclose(goal, start):
        reach = likely_reach(snapshot, start)
        scale = Scale(start - 0.35 * reach, start + reach)
    else:
        scale = around(min(start, goal), max(start, goal), 0).padded(0.35, 0.35)
    return Gauge(subject, within_reason(scale, snapshot.scenario), start, goal)


def likely_reach(snapshot: Snapshot, start: float) -> float:
    """A round amount by which ℓ may well move from `start`.

    It comes from the number of observations and the first bound, so it says nothing of the end.
    """
    model, first = snapshot.scenario.model, snapshot.history.states[0]
    best = model.m_step(first.expectation.statistics, first.parameters).parameters
    gain = lower_bound(model, best, first.expectation) - first.objective
    reach = round_up(max(model.n / 2, 2 * gain if isfinite(gain) else 0, 1e-9 * abs(start)))
    return min(reach, max(-start, 1)) if is_discrete(snapshot.scenario) else reach


def is_discrete(scenario: Scenario) -> bool:
    """Whether the likelihood is a probability, so that ℓ cannot pass 0."""
    family = COLUMN_FAMILIES.get(scenario.declared.name)
    return scenario.blueprint.space in ("cells", "symbols") or bool(family and family.whole_numbers)


def within_reason(scale: Scale, scenario: Scenario) -> Scale:
    """An axis of ℓ, without the values that the model rules out."""
    return Scale(scale.low, 0) if scale.low < 0 < scale.high and is_discrete(scenario) else scale


def score_at(snapshot: Snapshot, position: float) -> float:
    """ℓ at a position that may lie between the snapshot's and a neighbour's."""
    states = snapshot.history.states
    low, high = (
        states[min(whole(position) // 2, len(states) - 1)].log_posterior for whole in (floor, ceil)
    )
    return low + position % 1 * (high - low)


def holder(snapshot: Snapshot, gauge: Gauge) -> str:
    """Whose score is on screen."""
    if snapshot.position:
        return "now" if snapshot.state.departure else "EM"
    return "now" if gauge.is_start(snapshot.state.log_posterior) else "you"


def spread_out(centres: list[float], widths: list[float], room: float) -> list[float]:
    """Centres for labels in a row from 0 to `room`, near to those wanted but not overlapping."""
    order = sorted(range(len(centres)), key=centres.__getitem__)
    placed, edge = list(centres), 0.0
    for at in order:
        placed[at] = max(placed[at], edge + widths[at] / 2)
        edge = placed[at] + widths[at] / 2
    edge = room
    for at in reversed(order):
        placed[at] = min(placed[at], edge - widths[at] / 2)
        edge = placed[at] - widths[at] / 2
    return placed
