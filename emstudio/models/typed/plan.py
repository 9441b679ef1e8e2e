"""The order in which an M-step finds the free values, and the method for each.

A closed form counts only if it needs no value that is still to be found. Then each stage maximises
Q whatever the later ones do, and so all of them together maximise it wholly.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from enum import Enum, auto
from functools import cached_property, lru_cache

import sympy
from sympy import Expr, Symbol

from emstudio.models.parameters import Domain, Slot
from emstudio.models.typed.algebra import (
    MOST_OPERATIONS,
    Solution,
    Total,
    Totals,
    separated,
    slope_of,
    solve,
)
from emstudio.models.typed.evaluation import Column
from emstudio.models.typed.graph import Graph, Setting, Term


class Method(Enum):
    """How an M-step finds some values."""

    SHARES = auto()
    """Each is its expected count over their total, by a Lagrange multiplier."""
    FORMULA = auto()
    LINEAR = auto()
    """Their slopes are linear in them, so together they solve linear equations."""
    NUMERICAL = auto()


@dataclass(frozen=True, eq=False)
class Rule:
    """What is known of some values of one parameter, which all stand in the same terms."""

    slots: tuple[Slot, ...]
    slope: Totals
    constant: frozenset[Symbol]
    """These symbols have one value throughout the sums of the slope."""
    solution: Solution | None
    """This is where the slope is 0, with all the other values held."""

    @property
    def name(self) -> str:
        return self.slots[0][0]

    @cached_property
    def totals(self) -> Totals:
        """All the sums of its solution."""
        sides = (
            (getattr(self.solution, it.name) for it in fields(self.solution))
            if self.solution
            else ()
        )
        return tuple(total for side in sides if isinstance(side, tuple) for total in side)


@dataclass(frozen=True, eq=False)
class Stage:
    """Values that are found by one method, once those of the stages before are known."""

    method: Method
    rules: tuple[Rule, ...]


def settings_using(graph: Graph, total: Total, slot: Slot) -> list[Setting]:
    """Return the settings over which a total is summed for one value."""
    return [it for it in total.term.settings if graph.slot_of(total.symbol, it) == slot]


@lru_cache(maxsize=32)
def rules_of(graph: Graph) -> tuple[Rule, ...]:
    """Return a rule for every value that stands in a log-density, in the order of the text."""
    uses: dict[Slot, dict[tuple[Term, Symbol], list[Setting]]] = {}
    for term in graph.terms:
        for symbol in graph.parameters_in(term.log_density):
            for setting in term.settings:
                uses.setdefault(graph.slot_of(symbol, setting), {}).setdefault(
                    (term, symbol), []
                ).append(setting)
    alike: dict[tuple[object, ...], list[Slot]] = {}
    order = [*graph.parameters]
    for slot in sorted(uses, key=lambda it: (order.index(it[0]), it[1])):
        alike.setdefault((slot[0], *uses[slot]), []).append(slot)
    return tuple(_rule(graph, slots, [uses[slot] for slot in slots]) for slots in alike.values())


@lru_cache(maxsize=64)
def stages_for(graph: Graph, free: frozenset[Slot]) -> tuple[Stage, ...]:
    left = [rule for rule in rules_of(graph) if not free.isdisjoint(rule.slots)]
    shares = [rule for rule in left if graph.parameters[rule.name].domain is Domain.SIMPLEX]
    stages = [Stage(Method.SHARES, (rule,)) for rule in shares]
    left = [rule for rule in left if rule not in shares]
    while left:
        unknown = {slot for rule in left for slot in rule.slots} & free
        ready = (it for it in left if it.solution and not _slots_in(graph, it, it.totals) & unknown)
        if rule := next(ready, None):
            stages.append(Stage(Method.FORMULA, (rule,)))
        elif linear := _linear(graph, left, unknown):
            stages.append(Stage(Method.LINEAR, linear))
        else:
            stages.append(Stage(Method.NUMERICAL, tuple(left)))
        left = [rule for rule in left if rule not in stages[-1].rules]
    return tuple(stages)


def sufficient_statistics(
    graph: Graph, term: Term, pinned: Collection[str] = ()
) -> list[Expr] | None:
    """Return what must be summed over the rows to know the term's part of Q, beside their weight.

    Each is summed for each setting. It is None if no fixed list is found.
    """
    present = graph.parameters_in(term.log_density)
    parameters = {it for it in present if graph.uses[it].name not in pinned}
    if sympy.count_ops(term.log_density) > MOST_OPERATIONS:
        return None
    if (parts := separated(term.log_density, parameters, steady_in(graph, term))) is None:
        return None
    needed = (rest for own, rest in parts.items() if own != 1)
    pieces = (
        it.as_coeff_Mul()[1]
        for rest in needed
        for it in sympy.Add.make_args(sympy.expand_mul(rest))
    )
    own = graph.symbol(term.line.variable)
    found = (piece.as_independent(*piece.atoms(Column), own, as_Add=False)[1] for piece in pieces)
    return sorted({it for it in found if it != 1}, key=lambda it: (sympy.count_ops(it), str(it)))


def steady_in(graph: Graph, term: Term) -> frozenset[Symbol]:
    """Return its parameters, and the other finite variables, which a setting holds steady."""
    symbols = term.log_density.free_symbols - term.log_density.atoms(Column)
    return frozenset(symbols - {graph.symbol(term.line.variable)})


def _rule(
    graph: Graph, slots: list[Slot], uses: list[dict[tuple[Term, Symbol], list[Setting]]]
) -> Rule:
    slope = tuple(Total(term, it, slope_of(term.log_density, it)) for term, it in uses[0])
    varying: set[Symbol] = set()
    present: set[Symbol] = set()
    for own in uses:
        meanings: dict[Symbol, set[object]] = {}
        for (term, _), settings in own.items():
            for symbol in term.log_density.free_symbols - term.log_density.atoms(Column):
                meanings.setdefault(symbol, set()).update(
                    graph.slot_of(symbol, it) if symbol in graph.uses else it[symbol.name]
                    for it in settings
                )
        present |= meanings.keys()
        varying |= {symbol for symbol, values in meanings.items() if len(values) > 1}
    # As in m[a] + m[b], one term can hold a value twice, and its slope is then no single formula.
    is_twice = any(
        sum(
            graph.uses[it].name == slots[0][0] for it in graph.parameters_in(total.term.log_density)
        )
        > 1
        for total in slope
    )
    is_shares = graph.parameters[slots[0][0]].domain is Domain.SIMPLEX
    solution = None if is_twice or is_shares else solve(slope, present - varying)
    return Rule(tuple(slots), slope, frozenset(present - varying), solution)


def _slots_in(graph: Graph, rule: Rule, totals: Iterable[Total]) -> set[Slot]:
    """Return the values that some of a rule's sums depend on."""
    return {
        graph.slot_of(symbol, setting)
        for total in totals
        for symbol in graph.parameters_in(total.summand)
        for setting in total.term.settings
        if graph.slot_of(total.symbol, setting) in rule.slots
    }


def _linear(graph: Graph, left: list[Rule], unknown: set[Slot]) -> tuple[Rule, ...]:
    """Return the largest set whose solutions are linear in each other, and need no other value."""
    group = [rule for rule in left if graph.parameters[rule.name].domain is Domain.REAL]
    while True:
        slots = {slot for rule in group for slot in rule.slots}
        kept = [
            rule
            for rule in group
            if rule.solution
            and _slots_in(graph, rule, rule.totals) & unknown <= slots
            and all(_is_linear(graph, total, slots) for total in rule.slope)
        ]
        if kept == group:
            return tuple(kept)
        group = kept


def _is_linear(graph: Graph, total: Total, slots: set[Slot]) -> bool:
    names = {name for name, _ in slots}
    symbols = [it for it in graph.parameters_in(total.summand) if graph.uses[it].name in names]
    return not any(slope_of(total.summand, it).has(*symbols) for it in symbols)
