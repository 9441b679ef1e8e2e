"""What a typed run needs beyond the textbook's lines, and where no lines would follow it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import sympy

from emstudio.engine.state import State
from emstudio.explain.code.program import Stretch
from emstudio.models.parameters import Array, Domain, Parameters, Slot
from emstudio.models.typed.algebra import Angle, Ratio
from emstudio.models.typed.model import TypedModel
from emstudio.models.typed.part_of_q import PartOfQ
from emstudio.models.typed.plan import Method, Rule, stages_for
from emstudio.models.typed.refitting import Completed

CHEAP = 100_000
"""A model that costs more is not looked into while the window waits."""
NUDGE, FLAT, NEAR = 1e-5, 1e-8, 1e-6
"""These are in the coordinates of a search, where a step of 1 is a large change."""


@dataclass
class Needs:
    """Each set has the parameters that need one more line."""

    zeros: bool = False
    """Some value is 0 or 1, so that 0 · ln 0 can arise."""
    floors: set[str] = field(default_factory=set)
    ceilings: set[str] = field(default_factory=set)
    empties: set[str] = field(default_factory=set)
    turns: set[str] = field(default_factory=set)
    """These are angles that lie beyond ±π."""
    caveat: str = ""

    def give_up(self, iteration: int, cause: str) -> None:
        self.caveat = self.caveat or f"In iteration {iteration:,} {cause}."


def needs_of(model: TypedModel, stretch: Stretch) -> Needs:
    edges = {Domain.PROBABILITY: (0, 1), Domain.NOT_NEGATIVE: (0,), Domain.POSITIVE: (0,)}
    gaps = (
        abs(state.parameters[spec.name] - edge).min()
        for state in stretch.states
        for spec in model.specs
        for edge in edges.get(spec.domain, ())
    )
    needs = Needs(zeros=min(gaps, default=1) < 1e-12)
    for done, (old, new) in enumerate(pairwise(stretch.states)):
        stretch.progress(done / len(stretch.states))
        is_worth_it = stretch.is_thorough or model.cost < CHEAP or new.findings
        if new.iteration == old.iteration + 1 and is_worth_it and not needs.caveat:
            _look_at_step(needs, model, old, new)
    return needs


def _look_at_step(needs: Needs, model: TypedModel, old: State, new: State) -> None:
    data = model.completed(old.expectation.statistics)
    size = 1 + abs(old.log_likelihood) + abs(old.expectation.entropy)
    for stage in stages_for(model.graph, model.free_slots):
        free = [it for rule in stage.rules for it in rule.slots if it in model.free_slots]
        slots = [it for it in free if data.weight_on(it) > 0]
        if len(slots) < len(free):
            needs.empties.add(stage.rules[0].name)
        if stage.method is Method.FORMULA:
            rule = stage.rules[0]
            causes = [
                _fault_of_formula(needs, model, data, rule, it, new.parameters) for it in slots
            ]
            if len(slots) < len(free) and not isinstance(rule.solution, Ratio):
                causes.append(f"no row bears on a value of {rule.name}")
        elif stage.method is Method.SHARES or not slots:
            causes = []
        else:
            causes = [_fault_of_peak(data, slots, new.parameters, size)]
        for cause in filter(None, causes):
            needs.give_up(new.iteration, cause)


def _fault_of_formula(
    needs: Needs, model: TypedModel, data: Completed, rule: Rule, slot: Slot, theta: Parameters
) -> str:
    name, (low, high) = rule.name, model.limits_of(slot)
    value, given = float(theta[name].flat[slot[1]]), data.solved(rule, slot, theta)
    if given < low:
        needs.floors.add(name)
    if given > high - 1e-12:
        needs.ceilings.add(name)
    if isinstance(rule.solution, Angle) and abs(value) > np.pi - NEAR:
        needs.turns.add(name)
    if np.isclose(np.clip(given, low, high), value, 1e-9, 0):
        return ""
    return f"the formula for {name} does not lead to the highest Q that is allowed"


def _fault_of_peak(data: Completed, slots: Sequence[Slot], theta: Parameters, size: float) -> str:
    """Two searches agree only on a smooth peak, which the rounding of a Q of that `size` leaves."""
    q = PartOfQ(data.using(*slots), slots, {name: np.array(it) for name, it in theta.items()})
    has_corners = any(
        data.graph.uses[symbol].name in dict(slots)
        for points in data.using(*slots)
        for corner in points.piece.term.log_density.atoms(sympy.Abs)
        for symbol in data.graph.parameters_in(corner)
    )
    peak, domains = q.values, [data.graph.parameters[name].domain for name, _ in slots]
    ranges = [[it is domain for it in domains] for domain in (Domain.REAL, Domain.PROBABILITY)]
    units = np.select(ranges, [q.scales(), peak * (1 - peak)], peak)

    def slopes(move: Array) -> Array:
        q.move_to(peak + units * move)
        return q.slopes() * units

    with np.errstate(all="ignore"):
        bends = (
            np.array([slopes(-it) - slopes(it) for it in NUDGE * np.eye(len(slots))]) / NUDGE / 2
        )
        slope = slopes(0 * peak)
    is_round = np.isfinite(bends).all() and np.linalg.eigvalsh(bends)[0] > FLAT * size
    if is_round and not has_corners and abs(np.linalg.solve(bends, slope)).max() < NEAR:
        return ""
    names = ", ".join(dict.fromkeys(name for name, _ in slots))
    where = "on a Q that has corners" if has_corners else "at a limit or on a ridge of Q"
    return f"the search for {names} ends {where}, and another would end elsewhere"
