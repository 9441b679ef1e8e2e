"""A hidden Markov model: a mixture in which each label depends on the one before."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from math import fsum
from typing import Any

import numpy as np

from emstudio.errors import InputError
from emstudio.models.blueprint import Blueprint
from emstudio.models.families.base import ColumnFamily
from emstudio.models.markov import chains
from emstudio.models.mixture.model import Mixture
from emstudio.models.numerics.moments import NEGLIGIBLE
from emstudio.models.parameters import (
    Array,
    Domain,
    Parameters,
    Pins,
    Progress,
    Rows,
    freeze,
    share_remainder,
    sum_x_log_y,
)
from emstudio.models.protocol import Expectation, Finding, Update, free_masks, refuse_hard
from emstudio.models.sample import GROUPS, Sample
from emstudio.models.specs import ParameterSpec

LONGEST = 250_000


class Markov(Blueprint):
    kind = "sequence"
    is_markov = True

    def __init__(self, family: ColumnFamily[Any]) -> None:
        self.family, self.name, self.title = family, family.name, family.title
        self.covariance, self.needs_trials = family.covariance, family.needs_trials
        self.guarded = family.guarded

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return (
            ParameterSpec("initial", Domain.SIMPLEX),
            ParameterSpec("transition", Domain.SIMPLEX, cell=(k,)),
            *self.family.specs,
        )

    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, hard: bool) -> "HiddenMarkov":
        refuse_hard(hard)
        return HiddenMarkov(self, sample, k, pins, guard)

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, Rows]:
        _require_short(n)
        rows, draws = np.vstack([theta["transition"], theta["initial"]]), rng.random(n)
        following = [np.searchsorted(it.cumsum()[:-1], draws, "right").tolist() for it in rows]
        state, states = -1, np.empty(n, np.intp)
        for at in range(n):
            states[at] = state = following[state][at]
        return self.family.draw_labelled(theta, states, like, rng), states


@dataclass(frozen=True, eq=False)
class Sweep:
    """The forward and backward passes. Each array has shape (K, T); all but `r` are logarithms."""

    past: Array
    """The chance of each state, given the observations before."""
    density: Array
    future: Array
    """How well each state explains the observations after, scaled to add up to 1."""
    r: Array
    transition: Array

    @property
    def log_terms(self) -> Array:
        """ln p(x | those before), which add up to ℓ."""
        return chains.log_sum(self.past + self.density)

    def pairs(self, rows: slice) -> Array:
        """The chance of each move from these rows to the next: (K, K, rows). 0 from the last."""
        first, last, _ = rows.indices(self.r.shape[1])
        here, there = slice(first, last), slice(first + 1, last + 1)
        ahead = _centred(self.density[:, there]) + self.future[:, there]
        behind = (self.past[:, here] + _centred(self.density[:, here]))[:, : ahead.shape[1]]
        joint = behind[:, None] + self.transition[:, :, None] + ahead
        shares = np.exp(joint - chains.log_sum(joint.reshape(len(joint) ** 2, -1)))
        return np.pad(shares, ((0, 0), (0, 0), (0, last - first - ahead.shape[1])))


@dataclass(frozen=True)
class Visits:
    first: Array
    moves: Array
    """The expected number from each state (row) to each state."""
    emitted: Any
    """The family's statistics."""

    @property
    def count(self) -> Array:
        return self.emitted.count


class HiddenMarkov:
    def __init__(self, markov: Markov, sample: Sample, k: int, pins: Pins, guard: bool) -> None:
        if sample.counts is not None:
            raise InputError("A table of counts has no order, so it cannot be a Markov chain.")
        _require_short(len(sample))
        self.mixture = Mixture(
            markov.family, sample, k, pins | {("weight", j) for j in range(k)}, guard
        )
        """With equal weights that are fixed. It does all that concerns the family."""
        self.family, self.sample, self.k, self.n = markov.family, sample, k, sample.n
        self.specs = markov.specs_for(k)
        self.free = free_masks(self.specs, k, pins)
        self.cost = self.n * k**3
        self._recent: deque[tuple[bytes, Sweep]] = deque(maxlen=3)

    def sweep(self, theta: Parameters) -> Sweep:
        """The latest few are kept, since the panels ask for what the E-step has just worked out."""
        key = b"".join(theta[spec.name].tobytes() for spec in self.specs)
        for known, sweep in list(self._recent):
            if known == key:
                return sweep
        initial, transition, density = self._logarithms(theta)
        past = chains.carried(initial, transition, density)
        even = np.full(self.k, -np.log(self.k))
        future = chains.carried(even, transition.T, density[:, ::-1])[:, ::-1]
        joint = past + _centred(density) + future
        sweep = Sweep(past, density, future, np.exp(joint - chains.log_sum(joint)), transition)
        self._recent.append((key, sweep))
        return sweep

    def e_step(self, theta: Parameters) -> Expectation:
        sweep, step = self.sweep(theta), max(chains.TERMS_AT_ONCE // self.k**2, 1)
        moves = sum(sweep.pairs(slice(at, at + step)).sum(axis=2) for at in range(0, self.n, step))
        emitted = self.family.summarise(self.sample, sweep.r)
        statistics = Visits(sweep.r[:, 0].copy(), np.asarray(moves), emitted)
        log_likelihood = fsum(sweep.log_terms.tolist())
        entropy = log_likelihood - self.q(theta, statistics)
        return Expectation(statistics, log_likelihood, entropy, log_likelihood)

    def m_step(self, statistics: Visits, theta: Parameters) -> Update:
        update = self.mixture.m_step(statistics.emitted, self.as_mixture(theta))
        initial, leaving = theta["initial"], statistics.moves.sum(axis=1, keepdims=True)
        if self.free["initial"].sum() > 1:
            initial = share_remainder(initial, self.free["initial"], statistics.first)
        moves = self.free["transition"][:, None] & (leaving > NEGLIGIBLE)
        transition = np.where(
            moves, statistics.moves / leaving.clip(NEGLIGIBLE), theta["transition"]
        )
        # Rounding must not make impossible what has been given a share.
        transition = np.where(
            statistics.moves > 0, transition.clip(np.finfo(float).tiny), transition
        )
        emitting = {spec.name: update.parameters[spec.name] for spec in self.family.specs}
        new = {"initial": initial, "transition": transition, **emitting}
        return Update(freeze(new), update.findings)

    def q(self, theta: Parameters, statistics: Visits) -> float:
        with np.errstate(over="ignore"):
            emitting = self.family.expected_log_density(statistics.emitted, theta).sum()
        starting = sum_x_log_y(statistics.first, theta["initial"])
        return starting + sum_x_log_y(statistics.moves, theta["transition"]) + float(emitting)

    def posterior(self, theta: Parameters) -> Array:
        return self.sweep(theta).r.T.copy()

    def likeliest(self, theta: Parameters) -> Rows:
        return self.sweep(theta).r.argmax(axis=0)

    def statistics_given(self, r: Array) -> Visits:
        return Visits(r[:, 0], r[:, :-1] @ r[:, 1:].T, self.family.summarise(self.sample, r))

    def viterbi(self, theta: Parameters) -> Rows:
        """The one likeliest path."""
        initial, transition, density = self._logarithms(theta)
        best = chains.carried(initial, transition, density, chains.largest) + _centred(density)
        came_from = [(best + transition[:, [j]]).argmax(axis=0).tolist() for j in range(self.k)]
        path = [int(best[:, -1].argmax())]
        for at in range(self.n - 2, -1, -1):
            path.append(came_from[path[-1]][at])
        return np.array(path[::-1])

    def log_likelihoods(self, stack: Parameters, progress: Progress, roughly: bool) -> Array:
        """`roughly` scales up the beginning of the sequence."""
        sample, points = self.sample[:GROUPS] if roughly else self.sample, len(stack["initial"])
        length = min(len(sample), chains.TERMS_AT_ONCE // self.k**3)
        step, result = max(chains.TERMS_AT_ONCE // (length * self.k**3), 1), np.zeros(points)
        for first in range(0, points, step):
            progress(first / points)
            some = {name: values[first : first + step] for name, values in stack.items()}
            listed = {spec.name: some[spec.name].T.ravel() for spec in self.family.specs}
            with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
                carry, transition = np.log(some["initial"].T), np.log(some["transition"])
                for at in range(0, len(sample), length):
                    density = self.family.log_density(block := sample[at : at + length], listed)
                    density = density.reshape(self.k, -1, len(block))
                    total, carry = chains.totals(carry, np.moveaxis(transition, 0, -1), density)
                    result[first : first + step] += total
        return result * (self.n / len(sample))

    def check(self, theta: Parameters) -> None:
        for spec in self.specs:
            spec.check(theta[spec.name])
        self.mixture.check(self.as_mixture(theta))
        with np.errstate(invalid="ignore"):
            terms = self.sweep(theta).log_terms
        self.sample.refuse(~(terms > -1e200), "no path of states could lead to that")

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        emitting = self.mixture.draw_start(method, rng, self.as_mixture(given))
        initial = share_remainder(given["initial"], np.isnan(given["initial"]), self._equal)
        drawn = self._equal if method == "quantiles" else rng.dirichlet(np.full(self.k, 3), self.k)
        transition = np.where(np.isnan(given["transition"]), drawn, given["transition"])
        own = {spec.name: emitting[spec.name] for spec in self.family.specs}
        return {"initial": initial, "transition": transition, **own}

    def units(self, theta: Parameters) -> Parameters:
        chances = {name: np.ones_like(theta[name]) for name in ("initial", "transition")}
        return {**chances, **self.family.units(theta, self.sample.blocks[0])}

    def diagnose(self, theta: Parameters) -> tuple[Finding, ...]:
        return self.mixture.diagnose(self.as_mixture(theta))

    def as_mixture(self, theta: Parameters) -> Parameters:
        return {
            "weight": self._equal,
            **{spec.name: theta[spec.name] for spec in self.family.specs},
        }

    @cached_property
    def _equal(self) -> Array:
        return np.full(self.k, 1 / self.k)

    def _logarithms(self, theta: Parameters) -> tuple[Array, Array, Array]:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            density = self.family.log_density(self.sample, theta)
            return np.log(theta["initial"]), np.log(theta["transition"]), density


def _centred(density: Array) -> Array:
    """So that a huge logarithm does not swamp the small ones that are added to it."""
    return density - density.max(axis=0)


def _require_short(length: int) -> None:
    if length > LONGEST:
        raise InputError(f"A hidden Markov model takes at most {LONGEST:,} observations.")
