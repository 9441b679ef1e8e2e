"""ℓ and its lower bound along one line through the parameters, for one iteration."""

from dataclasses import dataclass

import numpy as np

from emstudio.engine.state import State
from emstudio.errors import InputError
from emstudio.explain.core.objective import objective_of
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.core.slices import free_slots, room_for, stack_at
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.markup import term, tex
from emstudio.explain.text.scale import Scale, around
from emstudio.models.parameters import Array, Domain, Parameters, Progress, Slot, value_at
from emstudio.models.protocol import (
    IMPOSSIBLE,
    Expectation,
    Model,
    Trouble,
    log_posteriors,
    lower_bound,
    spec_of,
)

PARTS = ("likelihood", "bound", "earlier", "stairs", "gap", "handle")
POINTS = 81
BEHIND, AHEAD = 1.0, 2.6
"""How far the picture reaches from the old parameters, in steps."""
MOST_DEPTH = 12
"""To hold the old bound, the picture reaches down at most this many times the step's rise."""


@dataclass(frozen=True, eq=False)
class Climb:
    """The curves of ℓ and its lower bound along a line, each of shape (points,) like `x`."""

    slot: Slot | None
    """The value on the x axis. None for the line of the step: 0 at its start, 1 at its end."""
    is_slice: bool
    """Other values move in this step too, and the picture leaves them behind."""
    too_small: bool
    x: Array
    likelihood: Array
    bound: Array
    old_bound: Array | None
    """From the E-step before."""
    start: int
    end: int
    """Where in `x` the M-step begins and ends."""
    is_fixed: bool = False
    """It stands in the frame of the whole run; see `staircase`."""

    @property
    def q_gain(self) -> float:
        return float(self.bound[self.end] - self.bound[self.start])

    @property
    def gap(self) -> float:
        return float(self.likelihood[self.end] - self.bound[self.end])

    @property
    def closed_gap(self) -> float | None:
        if self.old_bound is None:
            return None
        top, foot = float(self.bound[self.start]), float(self.old_bound[self.start])
        return top - foot if top - foot > 1e-13 * max(abs(top), 1) else 0  # the rest is rounding

    def written(self, gain: float) -> str:
        """All the gains of one picture get the same decimals, so that they can be added."""
        largest = max(abs(self.q_gain), abs(self.gap))
        decimals = 4 - numbers.magnitude(largest)
        if largest < 1:
            decimals -= 1
        noise = 1e-13 * np.abs(self.likelihood[[self.start, self.end]]).max(initial=1)
        return numbers.fixed(gain, min(decimals, -numbers.magnitude(noise) - 1))

    def heights(self) -> Scale:
        """The same before and after the M-step."""
        level = float(self.likelihood[self.start])
        ends = [level, self.bound[self.start], self.bound[self.end], self.likelihood[self.end]]
        rise = float(np.ptp(ends))
        if self.too_small:
            rise = float(np.ptp(np.sort(self.likelihood)[len(self.x) // 3 :]))
        top = min(self.likelihood.max(), max(ends) + 1.5 * rise)
        below = np.clip(1.15 * (self.closed_gap or 0), 0.5 * rise, MOST_DEPTH * rise)
        return around(min(ends) - below, top, 1e-12 * abs(level) + 1e-12).padded(0.04, 0.16)


def climb_for(snapshot: Snapshot, slot: Slot | None, progress: Progress) -> Climb:
    model, before = snapshot.scenario.model, snapshot.before
    old = before.parameters
    new = model.m_step(before.expectation.statistics, old).parameters
    slots = free_slots(model)
    noise = rounding_noise(model, before)

    def is_lost(theta: Parameters) -> bool:
        return abs(lower_bound(model, theta, before.expectation) - before.objective) < noise

    if slot is None and not is_lost(new):
        x = _spanning(*_reach(model, old, new), 0, 1)
        stack = {name: old[name] + np.multiply.outer(x, new[name] - old[name]) for name in old}
        ends, too_small = (0.0, 1.0), False
        for name in old:  # exactly, even where a step spans many powers of ten
            stack[name][x == 1] = new[name]
    else:
        slot = slot or slots[0]
        ends = value_at(old, slot), value_at(new, slot)
        least, most = room_for(model, old, slot)
        if spec_of(model, slot[0]).domain is Domain.COVARIANCE and not least < ends[1] < most:
            raise InputError(
                "Alone, this value cannot go to its new place: no covariance matrix would have it. "
                "Choose the whole step."
            )
        too_small = is_lost(_point(stack_at(model, old, {slot: np.array(ends)})[0], 1))
        x = _spanning(*_reach_of(model, old, slot, ends, too_small), *ends)
        stack = dict(stack_at(model, old, {slot: x})[0])

    earlier = snapshot.history.states[before.iteration - 1] if before.iteration else None
    return Climb(
        slot,
        slot is not None and len(slots) > 1,
        too_small,
        x,
        log_posteriors(model, stack, progress, roughly=False),
        bounds_along(model, stack, before.expectation),
        bounds_along(model, stack, earlier.expectation) if earlier else None,
        *np.searchsorted(x, ends).tolist(),
    )


def bounds_along(model: Model, stack: Parameters, expectation: Expectation) -> Array:
    """One E-step's bound at each point of `stack`."""
    points = range(len(next(iter(stack.values()))))
    return np.fmax(
        [lower_bound(model, _point(stack, at), expectation) for at in points], IMPOSSIBLE
    )


def rounding_noise(model: Model, state: State) -> float:
    """A gain smaller than this cannot be trusted."""
    return 1e-11 * max(abs(state.log_likelihood), model.n)


def axis_title(snapshot: Snapshot, climb: Climb) -> str:
    if climb.slot:
        return slot_title(snapshot.scenario, climb.slot)
    if snapshot.after_m_step:
        return "Along this M-step: 0 before it, 1 after"
    return "Along the next M-step: 0 now, 1 after it"


def caption(snapshot: Snapshot, climb: Climb) -> str:
    bound, gap = term("lower bound"), term("KL gap", "kl-divergence")
    objective = objective_of(snapshot.scenario)
    height = objective.symbol
    if climb.too_small and snapshot.position:
        along = markup.plain(axis_title(snapshot, climb))
        return f"Along the {along}, the gain is too small to see: the {bound} is at its top."
    if snapshot.scenario.hard:
        text = _hard_caption(snapshot, climb)
    elif snapshot.position == 0:
        text = (
            f"EM has to climb the {objective.name_and_symbol}, whose top no formula gives in "
            f"general. So each E-step builds an easier curve beneath it, the {bound}."
        )
    elif snapshot.after_e_step:
        closing = "" if climb.old_bound is None else f", which closes the {gap}"
        text = (
            f"The E-step lifts the {bound} until it touches {height} at the present "
            f"parameters{closing}. It is nowhere above {height}, so if the bound rises from here, "
            f"{height} rises at least as much. {_framing(climb)}"
        )
    elif climb.is_slice:
        text = (
            "Its new value is best only together with the other new values. Alone, it can miss the "
            f"top or even lower {height}; the whole step never does.\n\n"
            f"{_sum(climb, 'change along the slice')}"
        )
    else:
        held = snapshot.state.has(Trouble.GUARDED) or snapshot.state.has(Trouble.COLLAPSED)
        walk = f"up the {bound} as far as is allowed" if held else f"to the top of the {bound}"
        text = (
            f"The M-step walks {walk}. The bound rises by the gain in {term('Q')}, and {height} "
            f"lies above it by the {gap}, which is never negative.\n\n"
            f"{_sum(climb, f'gain in {objective.name}')}"
        )
    if climb.is_slice:
        text = f"**A slice:** only the {markup.plain(axis_title(snapshot, climb))} moves. {text}"
    return text


def _framing(climb: Climb) -> str:
    if climb.is_fixed:
        return "" if climb.old_bound is None else "The earlier bounds stay, under the stairs."
    if climb.slot and not climb.is_slice:
        return "The picture is framed afresh around each step, however small."
    return "Several values move, so each step has a slice of its own, and earlier steps lie off it."


def _hard_caption(snapshot: Snapshot, climb: Climb) -> str:
    objective = objective_of(snapshot.scenario)
    height = objective.symbol
    text = (
        f"Under {term('hard assignment')} the bound is the complete-data {objective.name}. Both "
        f"half-steps raise it, but it need not touch {height}, so {height} may not rise with it."
    )
    if not snapshot.after_m_step:
        return text
    change = climb.likelihood[climb.end] - climb.likelihood[climb.start]
    return (
        f"{text} Here the bound changes by {climb.written(climb.q_gain)}, and {height} by "
        f"{climb.written(change)}."
    )


def _sum(climb: Climb, total: str) -> str:
    parts = climb.q_gain, climb.gap, climb.q_gain + climb.gap
    q_gain, kl, gain = (tex(climb.written(part)) for part in parts)
    in_words = r"\text{gain in } Q + \text{KL gap}"
    return markup.equation(rf"\text{{{total}}}", in_words, f"{q_gain} + {kl}", gain)


def _point(stack: Parameters, at: int) -> Parameters:
    return {name: values[at] for name, values in stack.items()}


def _spanning(low: float, high: float, *through: float) -> Array:
    return np.union1d(np.linspace(low, high, POINTS), through)


def _reach(model: Model, old: Parameters, new: Parameters) -> tuple[float, float]:
    """How far the line of the step can be followed before a value leaves its range."""
    low, high = -BEHIND, AHEAD
    for spec in model.specs:
        if spec.domain is not Domain.REAL:
            first, last = spec.reach(old[spec.name], new[spec.name] - old[spec.name])
            low, high = max(low, 0.97 * first), min(high, 1 + 0.97 * (last - 1))
    return low, max(high, 1)


def _reach_of(
    model: Model, theta: Parameters, slot: Slot, ends: tuple[float, float], too_small: bool
) -> tuple[float, float]:
    old, new = ends
    wanted = sorted((old - BEHIND * (new - old), old + AHEAD * (new - old)))
    if too_small:
        width = 3 * value_at(model.units(theta), slot) / np.sqrt(model.n)
        width = max(width, 1e-9 * abs(old))
        wanted = [old - width, old + width]
    least, most = room_for(model, theta, slot)
    first, last = sorted(ends)
    return (
        max(wanted[0], least + 0.03 * (first - least)),
        min(wanted[1], most - 0.03 * (most - last)),
    )
