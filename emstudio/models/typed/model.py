"""EM for a typed model. What is hidden is every finite variable or blank, and each censored value.

A general model has no sufficient statistics. So an E-step keeps only the parameters at which it
was taken, and the completed data is worked out again from those when it is wanted.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from math import prod
from typing import Any, NamedTuple, TypeVar

import numpy as np

from emstudio.models.parameters import Array, Parameters, Pins, Progress, Rows, Slot, blend, freeze
from emstudio.models.protocol import (
    IMPOSSIBLE,
    Expectation,
    Finding,
    Trouble,
    Update,
    WithoutPrior,
    floor_share,
    free_masks,
)
from emstudio.models.sample import Sample
from emstudio.models.typed import checks
from emstudio.models.typed.distributions import OWN
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.guard import guard_limits
from emstudio.models.typed.part_of_q import PartOfQ
from emstudio.models.typed.pieces import Pieces, bayes
from emstudio.models.typed.refitting import Completed, refitted
from emstudio.models.typed.specs import specs_of
from emstudio.models.typed.starts import first_guess

Result = TypeVar("Result")
KEPT = 3
"""So many of the latest results of each kind are kept."""
CELLS_AT_ONCE, PIECE_COST = 500_000, 300
FADED = 1e-3
"""A component with fewer observations than this has as good as none."""


@dataclass(frozen=True, eq=False)
class Beliefs:
    """The result of an E-step."""

    theta: Parameters
    count: Array
    """This is each component's total responsibility."""
    given: Completed | None = None
    """It is there if the responsibilities did not come from `theta`."""
    height: float | None = None
    """This is Q at `theta`, if it is known."""


class Posterior(NamedTuple):
    """Bayes' rule on some rows. The first two have an axis for each of `unsure`, then the rows."""

    pieces: Pieces
    chances: Array
    log_density: Array

    def of(self, name: str | None) -> Array:
        """Return each row's chance of each value of a finite variable, of shape (values, rows)."""
        return (
            self.pieces.marginal(self.chances, name)
            if name
            else np.ones((1, len(self.log_density)))
        )


class TypedModel(WithoutPrior):
    """Its components are the values of the graph's label, or else there is just one."""

    def __init__(self, graph: Graph, sample: Sample, pins: Pins, guard: bool) -> None:
        sample.check(gaps=sample.width > 1)
        self.graph, self.sample, self.guard = graph, sample, guard
        self.n, self.k, self.specs = sample.n, graph.k, specs_of(graph)
        blank = np.isnan(sample.values.reshape(len(sample), -1)).any(axis=0)
        has_blanks = {
            name for name, gaps in zip(graph.columns, np.ravel(blank), strict=True) if gaps
        }
        finite = (name for name, variable in graph.variables.items() if variable.is_finite)
        self.unsure = tuple(name for name in finite if name in graph.hidden or name in has_blanks)
        """These finite variables are hidden, in every row or in some."""
        self._rows = _different_rows(sample.observed)
        checks.check_data(graph, sample, self.unsure, self._rows)
        used = {
            graph.slot_of(symbol, setting)
            for term in graph.terms
            for symbol in graph.parameters_in(*term.arguments)
            for setting in term.settings
        }
        self.free = free_masks(self.specs, pins)
        for spec in self.specs:  # an owner whose values stand in no line has nothing to fit
            self.free[spec.name] &= np.isin(
                range(spec.owners), [spec.owner(at) for name, at in used if name == spec.name]
            )
        self.free_slots = frozenset(it for it in used if self._is_free(it))
        checks.check_pins(graph, self.free_slots)
        self._guard_limits = guard_limits(graph, sample.observed, floor_share(guard))
        self._names_in_limits = sorted(
            {
                graph.uses[it].name
                for term in graph.terms
                for it in graph.parameters_in(*term.limits)
            }
        )
        self._cache: dict[str, list[tuple[Hashable, Any]]] = {}
        self._combinations = prod(len(graph.values[name]) for name in self.unsure)
        spans = checks.count_spans(self._rows)
        has_own = any(term.line.distribution in OWN for term in graph.terms)
        rows = len(self._rows) + spans * checks.POINTS_IN_A_SPAN * (200 if has_own else 1)
        pieces = sum(len(term.settings) for term in graph.terms)
        self.cost = 2 * rows * self._combinations + PIECE_COST * (pieces + graph.work // 10)

    @property
    def different_rows(self) -> Sample:
        """The observed rows, with those that are alike counted as one if that saves much."""
        return self._rows

    @property
    def hides_more(self) -> bool:
        """Whether something would still be hidden if the labels were known."""
        return len(self.unsure) > 1 or self.sample.ends is not None

    def bayes(self, sample: Sample, theta: Parameters) -> Posterior:
        """Return what `theta` says of any rows that have this model's columns."""
        pieces = Pieces(self.graph, sample, self.unsure, theta)
        return Posterior(pieces, *bayes(self.log_joint(sample, theta, pieces), len(self.unsure)))

    def log_joint(self, sample: Sample, theta: Parameters, pieces: Pieces | None = None) -> Array:
        """Return ln p(hidden, seen), with an axis for each of `unsure` and a last for the rows."""
        pieces = pieces or Pieces(self.graph, sample, self.unsure, theta)
        return pieces.log_joint(theta, pieces.log_densities(theta))

    def completed(self, beliefs: Beliefs) -> Completed:
        """Return the data as that E-step completed it."""
        return beliefs.given or self._completed_at(beliefs.theta)[0]

    def e_step(self, theta: Parameters) -> Expectation:
        _, count, log_likelihood = self._completed_at(theta)
        beliefs = Beliefs(freeze(theta), count)
        height = self.q(theta, beliefs)
        beliefs, entropy = replace(beliefs, height=height), log_likelihood - height
        return Expectation(beliefs, log_likelihood, entropy, log_likelihood)

    def m_step(
        self, statistics: Beliefs, theta: Parameters, held: frozenset[Slot] = frozenset()
    ) -> Update:
        """The values that are `held` stay as they are in `theta`, as if they were pinned."""
        self.sample.require_enough_to_refit()
        free = self.free_slots - held
        data, before = self.completed(statistics), self.q(theta, statistics)
        limits = {slot: self.limits_of(slot, theta) for slot in free}
        new = freeze(refitted(data, theta, free, limits))
        # A slope of 0 need not be a peak, and a formula can lead out of an argument's range.
        if not self.q(new, statistics) >= before - 1e-9 * (abs(before) + 1):
            new = freeze(refitted(data, theta, free, limits, numerically=True))
        new = self._within_own_formulas_range(theta, new, statistics)
        return Update(new, self._findings(new, limits, statistics.count))

    def q(self, theta: Parameters, statistics: Beliefs) -> float:
        is_same = all(theta[it].tobytes() == statistics.theta[it].tobytes() for it in self.free)
        if is_same and statistics.height is not None:
            return statistics.height
        data, total = self.completed(statistics), 0.0
        known = [] if statistics.given else self._log_densities(theta)
        for at, points in enumerate(data.points):
            piece = points.piece
            total += points.total(
                known[at]
                if at < len(known)
                else piece.log_density(points.columns, piece.bound(theta))
            )
        return -np.inf if np.isnan(total) else total

    def log_likelihoods(self, stack: Parameters, progress: Progress, roughly: bool) -> Array:
        first, points = (
            {name: values[0] for name, values in stack.items()},
            len(next(iter(stack.values()))),
        )
        can_group = self.sample.width > 1 or not self._has_point_masses
        is_rough = roughly and can_group and len(self._rows) > len(self.sample.grouped)
        pieces = (
            Pieces(self.graph, self.sample.grouped, self.unsure, first)
            if is_rough
            else self._pieces(first)
        )
        at_once = max(
            CELLS_AT_ONCE // max(len(pieces.sample) * self._combinations, self.cost // 100), 1
        )
        totals = np.empty(points)
        for start in range(0, points, at_once):
            progress(start / points)
            some = {name: values[start : start + at_once] for name, values in stack.items()}
            count = min(at_once, points - start)
            joint = pieces.log_joint(some, pieces.log_densities(some, True), count)
            totals[start : start + count] = (
                bayes(joint, len(self.unsure))[1] @ pieces.sample.row_counts()
            )
        return np.fmax(totals, IMPOSSIBLE)

    def posterior(self, theta: Parameters) -> Array:
        """Return the responsibilities. With no label, return each row with its blanks filled."""
        blocks = [self.bayes(block, theta) for block in self.sample.blocks]
        if self.graph.label or not self.unsure:
            return np.concatenate([block.of(self.graph.label).T for block in blocks])
        filled = [
            np.concatenate([self.graph.values[name] @ block.of(name) for block in blocks])
            for name in self.unsure
        ]
        return np.column_stack(filled)

    def likeliest(self, theta: Parameters) -> Rows:
        return np.concatenate(
            [self.bayes(it, theta).of(self.graph.label).argmax(axis=0) for it in self.sample.blocks]
        )

    def statistics_given(self, r: Array, theta: Parameters) -> Beliefs:
        pieces, chances, _ = posterior = self.bayes(self.sample, theta)
        with np.errstate(all="ignore"):
            factor = np.nan_to_num(r / posterior.of(self.graph.label), posinf=0)
        weights = self.sample.counted(
            chances * factor.reshape(len(r), *[1] * (chances.ndim - 2), -1)
        ).reshape(chances.shape)
        data = Completed(self.graph, [*pieces.completed(theta, weights)])
        return Beliefs(theta, self.sample.counted(r).sum(axis=1), data)

    def check(self, theta: Parameters) -> None:
        checks.check_arguments(self._pieces(theta), theta, self.free_slots)
        if not self._completed_at(theta)[2] > IMPOSSIBLE:
            rows = self.sample.observed
            logs = np.concatenate([self.bayes(block, theta).log_density for block in rows.blocks])
            pieces = Pieces(self.graph, rows, self.unsure, theta)
            checks.refuse_the_impossible(pieces, ~(logs > IMPOSSIBLE / self.n))

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        if not any(np.isnan(values).any() for values in given.values()):
            return given
        limits = {slot: self.limits_of(slot) for slot in self.free_slots}
        return first_guess(self.graph, self._rows, self.unsure, method, rng, given, limits)

    def units(self, theta: Parameters) -> Parameters:
        """A value that can be negative is measured by how far it must move to matter to one row."""
        units = {
            spec.name: np.where(theta[spec.name] > 0, theta[spec.name], 1.0)
            if spec.domain.limits[1] > 1
            else np.ones(spec.shape)
            for spec in self.specs
        }
        real = [
            (spec.name, at)
            for spec in self.specs
            if spec.domain.limits[0] < 0
            for at in range(prod(spec.shape))
        ]
        if real:
            data = self._completed_at(theta)[0]
            scales = PartOfQ(data.using(*real), real, dict(theta)).scales()
            for (name, at), scale in zip(real, scales.tolist(), strict=True):
                units[name].flat[at] = scale
        return units

    def diagnose(self, theta: Parameters, statistics: Beliefs) -> tuple[Finding, ...]:
        count, found = statistics.count, []
        owned = [spec.name for spec in self.specs if not spec.is_single and not spec.is_weight]
        if self.graph.is_symmetric and owned:
            units = self.units(theta)
            scaled = np.hstack(
                [(theta[name] / units[name].max(axis=0)).reshape(self.k, -1) for name in owned]
            )
            is_twin = (abs(scaled[:, None] - scaled).max(axis=2) < 1e-6) & np.outer(
                count > 0, count > 0
            )
            twins = {tuple(np.flatnonzero(row).tolist()) for row in is_twin if row.sum() > 1}
            found += [Finding(Trouble.COINCIDE, group) for group in sorted(twins)]
        if faded := tuple(np.flatnonzero((count > 0) & (count < FADED)).tolist()):
            found.append(Finding(Trouble.FADED, faded))
        return tuple(found)

    def limits_of(self, slot: Slot, theta: Parameters | None = None) -> tuple[float, float]:
        """Return the range that an M-step keeps a value in. One beyond the guard may stay there."""
        low, high = self.graph.parameters[slot[0]].domain.limits
        floor, ceiling = self._guard_limits.get(slot, (low, high))
        if theta:
            value = float(theta[slot[0]].flat[slot[1]])
            floor, ceiling = min(floor, value), max(ceiling, value)
        return max(low, floor), min(high, ceiling)

    @property
    def _has_point_masses(self) -> bool:
        """Whether some values have a chance of their own, and so cannot be grouped in bins."""
        return any(
            term.line.distribution.is_discrete
            for term in self.graph.terms
            if term.line.variable in self.graph.columns
        )

    def _is_free(self, slot: Slot) -> bool:
        spec = next(spec for spec in self.specs if spec.name == slot[0])
        return bool(self.free[spec.name][spec.owner(slot[1])])

    def _findings(
        self, theta: Parameters, limits: dict[Slot, tuple[float, float]], count: Array
    ) -> tuple[Finding, ...]:
        graph = self.graph
        held: set[int] = set()
        for piece in self._pieces(theta).all:
            for name, at in self._guard_limits.keys() & limits.keys() & set(piece.slots.values()):
                low, high = self._guard_limits[name, at]
                if (
                    not low < theta[name].flat[at] < high
                    and theta[name].flat[at] in limits[name, at]
                ):
                    held.update(graph.components_in(piece.setting))
        kinds = (
            (Trouble.GUARDED if self.guard else Trouble.COLLAPSED, sorted(held)),
            (Trouble.EMPTY, np.flatnonzero(count == 0).tolist()),
        )
        return tuple(Finding(kind, tuple(which)) for kind, which in kinds if which)

    def _within_own_formulas_range(
        self, old: Parameters, new: Parameters, beliefs: Beliefs
    ) -> Parameters:
        """Go back towards `old` as far as a formula of the user's own needs, to add up to 1."""
        pieces = [it for it in self._pieces(old).all if it.slots]

        def is_sound(theta: Parameters) -> bool:
            return not any(checks.fault_in(self.graph, piece, theta) for piece in pieces)

        if is_sound(new):
            return new
        for _ in range(20):
            middle = freeze(blend(old, new, 0.5))
            is_better = is_sound(middle) and self.q(middle, beliefs) >= self.q(old, beliefs)
            old, new = (middle, new) if is_better else (old, middle)
        return old

    def _cached(
        self, kind: str, theta: Parameters, names: list[str], work: Callable[[], Result]
    ) -> Result:
        """Return what `work` gives, unless it is known for these parameters, in any thread."""
        key, kept = b"".join(theta[name].tobytes() for name in names), self._cache.get(kind, [])
        found = next((pair for pair in kept if pair[0] == key), None) or (key, work())
        self._cache[kind] = [found, *(pair for pair in kept if pair is not found)][:KEPT]
        result: Result = found[1]
        return result

    def _pieces(self, theta: Parameters) -> Pieces:
        return self._cached(
            "pieces",
            theta,
            self._names_in_limits,
            lambda: Pieces(self.graph, self._rows, self.unsure, theta),
        )

    def _log_densities(self, theta: Parameters) -> list[Any]:
        return self._cached(
            "densities", theta, [*self.free], lambda: self._pieces(theta).log_densities(theta)
        )

    def _completed_at(self, theta: Parameters) -> tuple[Completed, Array, float]:
        """Return the completed data, each component's total responsibility, and ℓ."""

        def work() -> tuple[Completed, Array, float]:
            pieces, rows = self._pieces(theta), self._rows
            chances, log_density = bayes(
                pieces.log_joint(theta, self._log_densities(theta)), len(self.unsure)
            )
            weights, label = rows.counted(chances), self.graph.label
            count = (
                pieces.marginal(weights, label).sum(axis=1) if label else np.array([float(self.n)])
            )
            total = float(rows.counted(log_density).sum())
            data = Completed(self.graph, [*pieces.completed(theta, weights)])
            return data, count, -np.inf if np.isnan(total) else total

        return self._cached("completed", theta, [*self.free], work)


def _different_rows(sample: Sample) -> Sample:
    """Return each different row once with its count, if that saves much."""
    table = sample.values.reshape(len(sample), -1)
    table = table if sample.ends is None else np.column_stack([table, sample.ends])
    groups = np.zeros(len(sample), np.intp)
    for column in table.T:
        values, codes = np.unique(column, return_inverse=True)
        if sample.ends is None and len(values) > 0.8 * len(sample):
            return sample
        _, firsts, groups = np.unique(groups * len(values) + codes, True, True)
    return sample[firsts].with_counts(np.bincount(groups, sample.counts).astype(float))
