"""Counts in cells, each of which lumps together parts that cannot be told apart.

A part's chance is a constant times powers of some shares that add up to 1. If the parts were seen,
each share would be estimated by tallying those powers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import lgamma

import numpy as np

from emstudio.errors import InputError
from emstudio.models.blueprint import Blueprint
from emstudio.models.parameters import (
    Array,
    Domain,
    Parameters,
    Pins,
    Progress,
    freeze,
    share_remainder,
    sum_x_log_y,
)
from emstudio.models.protocol import Expectation, Finding, Update, free_masks, refuse_hard
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec


@dataclass(frozen=True)
class Part:
    name: str
    cell: int
    factor: float
    powers: tuple[int, ...]


class Cells(Blueprint):
    kind = "counts"

    def __init__(
        self,
        name: str,
        title: str,
        spec: ParameterSpec,
        part_names: tuple[str, ...],
        cells: tuple[str, ...],
        parts: Sequence[Part],
    ) -> None:
        self.name, self.title, self.spec, self.parts = name, title, spec, parts
        self.part_names, self.cells = part_names, cells
        self.cell_of = np.array([part.cell for part in parts])
        self.powers = np.array([part.powers for part in parts])

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return (self.spec,)

    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, hard: bool) -> "HiddenCounts":
        refuse_hard(hard)
        return HiddenCounts(self, sample, pins)

    def shares(self, theta: Parameters) -> Array:
        """A single value θ stands for the two shares θ and 1 − θ."""
        values = theta[self.spec.name]
        return np.stack([values, 1 - values], axis=-1) if self.spec.is_single else values

    def part_chances(self, theta: Parameters) -> Array:
        factors = np.array([part.factor for part in self.parts])
        return factors * (self.shares(theta)[..., None, :] ** self.powers).prod(axis=-1)

    def cell_chances(self, theta: Parameters) -> Array:
        return self.part_chances(theta) @ (self.cell_of[:, None] == np.arange(len(self.cells)))

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, None]:
        chances = self.cell_chances(theta)
        counts = rng.multinomial(n, chances / chances.sum())
        return Sample(like.values, counts=counts.astype(float)), None


LINKAGE = Cells(
    "linkage",
    "Genetic linkage",
    ParameterSpec("theta", Domain.PROBABILITY, is_single=True),
    ("θ", "1 − θ"),
    ("1", "2", "3", "4"),
    [
        Part("½", 0, 1 / 2, (0, 0)),
        Part("θ/4", 0, 1 / 4, (1, 0)),
        Part("(1 − θ)/4", 1, 1 / 4, (0, 1)),
        Part("(1 − θ)/4", 2, 1 / 4, (0, 1)),
        Part("θ/4", 3, 1 / 4, (1, 0)),
    ],
)
ABO = Cells(
    "abo",
    "ABO blood groups",
    ParameterSpec("frequency", Domain.SIMPLEX),
    ("A", "B", "O"),
    ("A", "B", "AB", "O"),
    [
        Part("AA", 0, 1, (2, 0, 0)),
        Part("AO", 0, 2, (1, 0, 1)),
        Part("BB", 1, 1, (0, 2, 0)),
        Part("BO", 1, 2, (0, 1, 1)),
        Part("AB", 2, 2, (1, 1, 0)),
        Part("OO", 3, 1, (0, 0, 2)),
    ],
)


@dataclass(frozen=True)
class Split:
    parts: Array
    """The expected count of each."""
    count: Array
    """The tally for each share."""


class HiddenCounts:
    def __init__(self, cells: Cells, sample: Sample, pins: Pins) -> None:
        sample.check()
        self.cells, self.sample, self.counts = cells, sample, sample.row_counts()
        self.k, self.n, self.specs = len(cells.part_names), sample.n, (cells.spec,)
        self.free = free_masks(self.specs, self.k, pins)
        self.cost = len(cells.parts)
        self._orders = lgamma(self.n + 1) - sum(lgamma(it + 1) for it in self.counts)

    def e_step(self, theta: Parameters) -> Expectation:
        parts = self.counts @ self.posterior(theta)
        statistics = Split(parts, parts @ self.cells.powers)
        log_likelihood = self._orders + sum_x_log_y(self.counts, self.cells.cell_chances(theta))
        entropy = log_likelihood - self.q(theta, statistics)
        return Expectation(statistics, log_likelihood, entropy, log_likelihood)

    def m_step(self, statistics: Split, theta: Parameters) -> Update:
        spec, shares = self.cells.spec, self.cells.shares(theta)
        free = np.broadcast_to(self.free[spec.name], shares.shape)
        if free.sum() > 1:
            shares = share_remainder(shares, free, statistics.count)
        return Update(freeze({spec.name: shares[0] if spec.is_single else shares}))

    def q(self, theta: Parameters, statistics: Split) -> float:
        return sum_x_log_y(statistics.parts, self.cells.part_chances(theta))

    def posterior(self, theta: Parameters) -> Array:
        """By cell and part: the share of the cell that the part has."""
        own = self.cells.cell_of == np.arange(len(self.counts))[:, None]
        chances = own * self.cells.part_chances(theta)
        chances = np.where(chances.any(axis=1, keepdims=True), chances, own)  # an impossible cell
        return chances / chances.sum(axis=1, keepdims=True)

    def log_likelihoods(self, stack: Parameters, progress: Progress, roughly: bool) -> Array:
        return self._orders + np.log(self.cells.cell_chances(stack).clip(1e-300)) @ self.counts

    def check(self, theta: Parameters) -> None:
        self.cells.spec.check(theta[self.cells.spec.name])
        for at in np.flatnonzero((self.counts > 0) & (self.cells.cell_chances(theta) < 1e-290)):
            raise InputError(
                f"These parameters give cell {self.cells.cells[at]} no chance, but its count is "
                f"{self.counts[at]:,.0f}."
            )

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        spec, known = self.cells.spec, self.cells.shares(given)
        claims = np.ones(self.k) if method == "quantiles" else rng.exponential(size=self.k)
        shares = share_remainder(known, np.isnan(known), claims)
        return {spec.name: shares[0] if spec.is_single else shares}

    def units(self, theta: Parameters) -> Parameters:
        return {name: np.ones_like(values) for name, values in theta.items()}

    def diagnose(self, theta: Parameters) -> tuple[Finding, ...]:
        return ()
