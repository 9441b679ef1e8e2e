"""An M-step in which formulas of the user's own give some of the values.

EM's M-step is taken first. The formulas then replace their values, in the order in which EM finds
them, and the other values are refitted with those held. So a right formula changes nothing.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from emstudio.errors import InputError, located
from emstudio.models.blueprint import Blueprint
from emstudio.models.calculating import SUM
from emstudio.models.formulas import Call, Name
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import (
    Array,
    Domain,
    Parameters,
    Slot,
    freeze,
    share_remainder,
    value_at,
)
from emstudio.models.protocol import GUARD_SHARE, Breakdown, Model, Trouble, Update, spec_of
from emstudio.models.typed.algebra import Angle
from emstudio.models.typed.built_in import as_table, as_text, columns_of
from emstudio.models.typed.graph import graph_of
from emstudio.models.typed.guard import guard_limits
from emstudio.models.typed.model import TypedModel
from emstudio.models.typed.plan import stages_for
from emstudio.models.typed.row_formulas import (
    Filled,
    OwnUpdate,
    read_update,
    value_for,
    vocabulary_for_sums,
)
from emstudio.models.typed.vocabulary import RESPONSIBILITY

SAME, NOISE = 1e-7, 1e-13
"""A value is EM's if it is off by less than these shares of its size and of its unit."""
ADDS_UP = 1e-9
_TOTAL_RESPONSIBILITY = Call(SUM, (Name(RESPONSIBILITY, (), (0, 0)),), (0, 0))


class _Typed:
    """What the formulas need of a typed model."""

    def __init__(self, model: TypedModel) -> None:
        self._model = model
        self.graph, self.free, self.rows = model.graph, model.free_slots, model.different_rows

    def as_typed(self, theta: Parameters) -> Parameters:
        return theta

    def filled(self, theta: Parameters) -> Filled:
        return Filled(self.graph, self.rows, self._model.unsure, theta)

    def refitted(self, statistics: Any, theta: Parameters, held: frozenset[Slot]) -> Update:
        return self._model.m_step(statistics, theta, held)


class _BuiltIn:
    """The same of a built-in mixture, whose text has a shared value once and not K times."""

    def __init__(self, model: Mixture, blueprint: Blueprint, guard: bool) -> None:
        written, sample = as_text(blueprint), model.sample
        assert written is not None
        self._model, self._guard, self._shared = model, guard, written.shared
        self.as_typed = written.parameters
        self.graph = graph_of(written.text, columns_of(sample), (), model.k)
        self.rows, self.free = as_table(sample), written.free_slots(model)
        self._holding: dict[frozenset[Slot], Mixture] = {}

    def filled(self, theta: Parameters) -> Filled:
        """The responsibilities are the mixture's own, which heed any known labels."""
        r = self._model.posterior(theta).T
        return Filled(self.graph, self.rows, ("z",), self.as_typed(theta), r)

    def refitted(self, statistics: Any, theta: Parameters, held: frozenset[Slot]) -> Update:
        model = self._model
        if held not in self._holding:
            pins = frozenset(it for it in self._owners if self._slot(it) not in self.free - held)
            self._holding[held] = Mixture(
                model.family, model.sample, model.k, pins, self._guard, False
            )
        theta = {name: np.broadcast_to(values, model.k) for name, values in theta.items()}
        return self._holding[held].m_step(statistics, theta)

    @property
    def _owners(self) -> list[Slot]:
        return [(spec.name, j) for spec in self._model.specs for j in range(spec.owners)]

    def _slot(self, owner: Slot) -> Slot:
        return (owner[0], 0) if owner[0] in self._shared else owner


class OwnUpdates:
    """This is an `OwnStep`. Its formulas are tried once at `start`, so that it can refuse them.

    `aliases` are further names for the columns x and m of a built-in mixture.
    """

    def __init__(
        self,
        model: Model,
        blueprint: Blueprint,
        guard: bool,
        start: Parameters,
        texts: Sequence[str],
        aliases: Mapping[str, str],
    ) -> None:
        self._model = model
        if isinstance(model, TypedModel):
            self._subject: _Typed | _BuiltIn = _Typed(model)
            aliases = {}
        else:
            assert isinstance(model, Mixture)
            self._subject = _BuiltIn(model, blueprint, guard)
        self._graph = graph = self._subject.graph
        usual = vocabulary_for_sums(graph).others
        vocabulary = vocabulary_for_sums(graph, {**aliases, **usual})
        filled, theta = self._subject.filled(start), self._subject.as_typed(start)
        self._held: frozenset[Slot] = frozenset()
        updates = []
        for text in texts:
            with located(f"Update {text!r}"):
                updates.append(update := self._of_free_values(read_update(text, vocabulary)))
                for slot in update.slots:
                    value_for(update.formula, filled, slot, theta)
            self._held |= {*update.slots}
        rules = [rule for it in stages_for(graph, self._subject.free) for rule in it.rules]
        order = {slot: at for at, rule in enumerate(rules) for slot in rule.slots}
        self._updates = sorted(updates, key=lambda it: order.get(it.slots[0], len(rules)))
        self._last_of = {it.name: it.slots for it in self._updates}
        self._shares = {it for it in self._last_of if graph.parameters[it].domain is Domain.SIMPLEX}
        self._angles = {
            it for rule in rules if isinstance(rule.solution, Angle) for it in rule.slots
        }

    def __call__(self, statistics: Any, old: Parameters, by_em: Update) -> Update | None:
        subject = self._subject
        filled, before = subject.filled(old), subject.as_typed(old)
        right, units = (subject.as_typed(it) for it in (by_em.parameters, self._model.units(old)))
        new = {name: np.array(values) for name, values in right.items()}
        for name, slots, formula in self._updates:
            theta = {**new, name: before[name]}
            for slot in slots:
                value = value_for(formula, filled, slot, theta)
                if not (
                    self._is_alike(slot, value, value_at(right, slot), value_at(units, slot))
                    or self._is_guarded(slot, value, value_at(right, slot), by_em)
                    or (np.isnan(value) and not value_for(_TOTAL_RESPONSIBILITY, filled, slot, new))
                ):
                    self._require_in_range(slot, value)
                    new[name].flat[slot[1]] = value
            if name in self._shares and slots == self._last_of[name]:
                self._share_the_rest(name, new[name], right[name])
        if all(np.array_equal(new[name], right[name]) for name in new):
            return None
        return self._refitted(statistics, new)

    def _of_free_values(self, update: OwnUpdate) -> OwnUpdate:
        slots = tuple(it for it in update.slots if it in self._subject.free)
        if not slots:
            name = update.name if update.slots[1:] else self._called(update.slots[0])
            raise InputError(f"{name} is fixed, so no M-step moves it. Free it first.")
        if twice := self._held.intersection(slots):
            raise InputError(f"{self._called(min(twice))} has a formula already.")
        return update._replace(slots=slots)

    def _is_alike(self, slot: Slot, value: float, right: float, unit: float) -> bool:
        off = (
            (value - right + np.pi) % (2 * np.pi) - np.pi if slot in self._angles else value - right
        )
        can_be_near_0 = self._graph.parameters[slot[0]].domain is Domain.REAL
        return bool(abs(off) <= SAME * abs(right) + (SAME if can_be_near_0 else NOISE) * unit)

    def _is_guarded(self, slot: Slot, value: float, right: float, by_em: Update) -> bool:
        """Whether the guard has stopped EM's value, and the user's lies beyond it too."""
        stopping = Trouble.GUARDED, Trouble.COLLAPSED
        held = [j for it in by_em.findings if it.trouble in stopping for j in it.components]
        if not held or slot not in self._guard_limits:
            return False
        spec = spec_of(self._model, slot[0])
        is_own = spec.is_single or spec.shared or spec.owner(slot[1]) in held
        return is_own and (0 <= value <= right if self._guard_limits[slot][0] else value >= right)

    @cached_property
    def _guard_limits(self) -> dict[Slot, tuple[float, float]]:
        return guard_limits(self._graph, self._subject.rows, GUARD_SHARE)

    def _require_in_range(self, slot: Slot, value: float) -> None:
        domain = self._graph.parameters[slot[0]].domain
        if np.isnan(value):
            raise Breakdown(
                f"{self._called(slot)} came to no number, as 0 / 0 or the root of −1 would."
            )
        if not domain.contains(np.array(value)):
            domain = Domain.PROBABILITY if domain is Domain.SIMPLEX else domain
            size = f"{value:.6g}".replace("inf", "∞").replace("-", "−")
            raise Breakdown(f"{self._called(slot)} came to {size}, but it must be {domain.value}.")

    def _share_the_rest(self, name: str, shares: Array, right: Array) -> None:
        """The free shares that have no formula divide what is left, as EM would."""
        left = self._subject.free - self._held
        for row, claims in enumerate(right.reshape(-1, width := right.shape[-1])):
            own = shares.reshape(-1, width)[row]
            if np.array_equal(own, claims):
                continue
            moves = np.array([(name, row * width + at) in left for at in range(width)])
            own[:] = share_remainder(own, moves, claims)
            if abs(own.sum() - 1) > ADDS_UP:
                where = f" in row {row + 1}" if right.ndim > 1 else ""
                total = f"{own.sum():.{6 if abs(own.sum() - 1) > 1e-4 else 11}g}"
                raise Breakdown(f"the values of {name}{where} added up to {total}, and not to 1.")

    def _refitted(self, statistics: Any, theta: Parameters) -> Update:
        held = self._held | {it for it in self._subject.free if it[0] in self._shares}
        with np.errstate(all="ignore"):
            update = self._subject.refitted(statistics, freeze(theta), held)
            for name, values in self._subject.as_typed(update.parameters).items():
                for at, value in enumerate(np.ravel(values)):
                    self._require_in_range((name, at), value)
            try:
                self._model.check(update.parameters)
            except InputError as error:
                raise Breakdown(f"the model cannot have the new values. {error}") from None
        return update

    def _called(self, slot: Slot) -> str:
        """Name a value as a formula would."""
        graph, (name, at) = self._graph, slot
        places = zip(
            graph.parameters[name].axes, np.unravel_index(at, graph.shape_of(name)), strict=True
        )
        indices = ", ".join(str(graph.values[axis][place]) for axis, place in places)
        return f"{name}[{indices}]" if indices else name
