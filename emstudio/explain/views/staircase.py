"""With one free value, the whole run in one frame: ℓ, each E-step's bound, and the stairs between.

The frame comes from the start and from the curve of ℓ, never from steps that are yet to be taken.
"""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.core.slices import room_for, stack_at
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.text.scale import Scale, around
from emstudio.explain.views.climb import Climb, bounds_along, rounding_noise
from emstudio.explain.views.landscape import held_values
from emstudio.explain.views.score import subject_of, within_reason
from emstudio.models.parameters import Array, Parameters, Progress, Slot, quietly, value_at
from emstudio.models.protocol import log_posteriors

POINTS = 141
FIRST_BOUNDS, LATEST_BOUNDS = 5, 2
"""Those that stay. The first are the ones that can be told apart."""
MOST_STAIRS = 120
BEHIND, BEYOND = 0.2, 0.6
"""How far the frame reaches past the start and past the peak, by the distance between them."""


@dataclass(frozen=True, eq=False)
class LikelihoodCurve:
    """The curve of ℓ against one value, of shape (points,) like `x`, and the frame around it."""

    subject: object
    """See `curve_subject`."""
    slot: Slot
    x: Array
    stack: Parameters
    likelihood: Array
    heights: Scale
    _bounds: WeakKeyDictionary[State, Array] = field(default_factory=WeakKeyDictionary)

    def suits(self, snapshot: Snapshot, slot: Slot) -> bool:
        """Whether it is this run's ℓ, with the start and the present value in the frame."""
        return self.subject == curve_subject(snapshot, slot) and all(
            self.x[0] <= value_at(state.parameters, slot) <= self.x[-1]
            and state.log_posterior >= self.heights.low
            for state in (snapshot.history.states[0], snapshot.state)
        )

    def bound(self, snapshot: Snapshot, state: State) -> Array:
        """That of the E-step taken at `state`."""
        if state not in self._bounds:
            model = snapshot.scenario.model
            self._bounds[state] = bounds_along(model, self.stack, state.expectation)
        return self._bounds[state]

    def within_reach(self, value: float) -> float:
        """The nearest value whose ℓ is in the frame, so that a drag never moves the axes."""
        seen = self.x[self.likelihood >= self.heights.value(0.02)]
        return float(np.clip(value, seen[0], seen[-1]))


def curve_subject(snapshot: Snapshot, slot: Slot) -> object:
    """Equal for two snapshots that have the same curve of ℓ against `slot`."""
    scenario = snapshot.scenario
    return subject_of(scenario), scenario.pins, scenario.hard, slot, held_values(snapshot, (slot,))


def curve_for(snapshot: Snapshot, slot: Slot, progress: Progress) -> LikelihoodCurve:
    model, first, now = snapshot.scenario.model, snapshot.history.states[0], snapshot.state
    x = np.linspace(*_reach(snapshot, slot), POINTS)
    stack = stack_at(model, now.parameters, {slot: x})[0]
    likelihood = log_posteriors(model, stack, progress, roughly=False)
    lowest = min(first.objective, now.objective)
    top = max(likelihood.max(), first.log_posterior, now.log_posterior)
    rise = max(top - lowest, top - np.quantile(likelihood, 0.25))
    heights = around(top - rise, top, 1e-12 * abs(top) + 1e-12).padded(0.2, 0.17)
    heights = within_reason(heights, snapshot.scenario)
    return LikelihoodCurve(curve_subject(snapshot, slot), slot, x, stack, likelihood, heights)


def climb_on(whole: LikelihoodCurve, snapshot: Snapshot) -> Climb:
    """The latest iteration, as far as it has been taken. Its ends are exact."""
    before, now, states = snapshot.before, snapshot.state, snapshot.history.states
    ends = [value_at(state.parameters, whole.slot) for state in (before, now)]
    x = np.union1d(whole.x, ends)
    start, end = np.searchsorted(x, ends).tolist()

    def through(curve: Array, at_start: float | None, at_end: float | None = None) -> Array:
        heights = np.interp(x, whole.x, curve)
        for at, height in ((end, at_end), (start, at_start)):
            heights[at] = heights[at] if height is None else height
        return np.asarray(heights)

    old_bound = None
    if before.iteration:
        old_bound = through(whole.bound(snapshot, states[before.iteration - 1]), before.lower_bound)
    gain = now.objective - states[now.iteration - 1].objective if now.iteration else np.inf
    return Climb(
        whole.slot,
        False,
        abs(gain) < rounding_noise(snapshot.scenario.model, now),
        x,
        through(whole.likelihood, before.log_posterior, now.log_posterior),
        through(whole.bound(snapshot, before), before.objective, now.lower_bound),
        old_bound,
        start,
        end,
        is_fixed=True,
    )


def earlier_bounds(whole: LikelihoodCurve, snapshot: Snapshot) -> list[Array]:
    """Oldest first."""
    states = snapshot.history.states
    return [whole.bound(snapshot, states[at]) for at in _kept(snapshot.before.iteration)]


def stairs(whole: LikelihoodCurve, snapshot: Snapshot) -> Array:
    """The path up to the top of the last bound but one, of shape (2, points).

    Each M-step follows its bound, and each E-step goes straight up. A long run's later stairs,
    which are far too small to tell apart, are thinned.
    """
    states, last = snapshot.history.states, snapshot.before.iteration
    kept, pieces = _kept(last), [np.empty((2, 0))]
    early = range(min(last, MOST_STAIRS))
    for at in (*early, *range(len(early), last, 1 + last // MOST_STAIRS)):
        old, new = states[at], states[at + 1]
        ends = value_at(old.parameters, whole.slot), value_at(new.parameters, whole.slot)
        pieces.append(np.array([[ends[0]], [old.objective]]))
        if at in kept:
            pieces.append(between(whole.x, whole.bound(snapshot, old), *ends)[:, 1:-1])
        pieces.append(np.array([[ends[1]], [new.lower_bound]]))
    return np.concatenate(pieces, axis=1)


def between(x: Array, heights: Array, start: float, end: float) -> Array:
    """A stretch of a curve from `start` to `end`, of shape (2, points)."""
    inside = x[(x > min(start, end)) & (x < max(start, end))]
    along = np.array([start, *inside[:: 1 if start < end else -1], end])
    return np.array([along, np.interp(along, x, heights)])


def _kept(many: int) -> list[int]:
    return sorted({*range(min(many, FIRST_BOUNDS)), *range(max(many - LATEST_BOUNDS, 0), many)})


def _reach(snapshot: Snapshot, slot: Slot) -> tuple[float, float]:
    """From behind the start to beyond the nearest peak of ℓ, and around the present value."""
    model, theta = snapshot.scenario.model, snapshot.history.states[0].parameters
    start, now = value_at(theta, slot), value_at(snapshot.state.parameters, slot)
    least, most = room_for(model, theta, slot)
    width = max(value_at(model.units(theta), slot) / np.sqrt(model.n), 1e-9 * abs(start))
    offsets = width * 1.25 ** np.arange(-12, 70)
    tried = np.unique(np.concatenate([start - offsets, [start], start + offsets]))
    tried = tried[((tried > least) & (tried < most)) | (tried == start)]
    heights = log_posteriors(model, stack_at(model, theta, {slot: tried})[0], quietly, roughly=True)
    at = int(np.searchsorted(tried, start))
    way = 1 if at + 1 < len(tried) and heights[at + 1] > heights[at] else -1
    while 0 <= at + way < len(tried) and heights[at + way] > heights[at]:
        at += way
    distance = max(abs(tried[at] - start), width)
    ends = [start - way * BEHIND * distance, tried[at] + way * BEYOND * distance]
    if distance == width:  # it starts at the peak, or nearly
        ends = [start - 2 * width, start + 2 * width]
    low, high = min(*ends, now - BEHIND * distance), max(*ends, now + BEHIND * distance)
    # ℓ is often −∞ on the edge of a value's range, so the frame stops just short of it.
    inset = 1e-3 * (min(high, most) - max(low, least))
    return min(max(low, least + inset), start, now), max(min(high, most - inset), start, now)
