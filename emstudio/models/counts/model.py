"""Counts in cells, each of which lumps together parts that cannot be told apart.

A part's chance is a constant times powers of some shares that add up to 1. If the parts were seen,
each share would be estimated by tallying those powers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import lgamma

import numpy as np

from emstudio.errors import InputError
from emstudio.models.parameters import (
    Array,
    Parameters,
    Pins,
    Progress,
    freeze,
    share_remainder,
    sum_x_log_y,
)
from emstudio.models.protocol import Expectation, Finding, Update, free_masks
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec


@dataclass(frozen=True)
class Part:
    """One hidden part of a cell. Its chance is `factor` × each share to its power."""

    name: str
    cell: int
    factor: float
    powers: tuple[int, ...]


class Cells:
    """A table of cells and their parts. `spec` is the parameter that holds the shares."""

    def __init__(
        self,
        spec: ParameterSpec,
        share_names: tuple[str, ...],
        cells: tuple[str, ...],
        parts: Sequence[Part],
    ) -> None:
        self.spec, self.share_names, self.cells, self.parts = spec, share_names, cells, parts
        self.cell_of = np.array([part.cell for part in parts])
        self.powers = np.array([part.powers for part in parts])

    def shares(self, theta: Parameters) -> Array:
        """A single value θ stands for the two shares θ and 1 − θ."""
        values = theta[self.spec.name]
        return np.stack([values, 1 - values], axis=-1) if self.spec.is_single else values

    def part_chances(self, theta: Parameters) -> Array:
        factors = np.array([part.factor for part in self.parts])
        return factors * (self.shares(theta)[..., None, :] ** self.powers).prod(axis=-1)

    def cell_chances(self, theta: Parameters) -> Array:
        return self.part_chances(theta) @ (self.cell_of[:, None] == np.arange(len(self.cells)))


@dataclass(frozen=True)
class Split:
    """The statistics of an E-step."""

    parts: Array
    """The expected count of each."""
    count: Array
    """The tally for each share."""


class HiddenCounts:
    """EM for counts in cells. The hidden data is how each count divides among its parts."""

    def __init__(self, cells: Cells, sample: Sample, pins: Pins) -> None:
        sample.check()
        self.cells, self.sample, self.counts = cells, sample, sample.row_counts()
        self.k, self.n, self.specs = len(cells.share_names), sample.n, (cells.spec,)
        self.free = free_masks(self.specs, pins)
        self.cost = len(cells.parts)
        self._orders = lgamma(self.n + 1) - sum(lgamma(count + 1) for count in self.counts)

    def e_step(self, theta: Parameters) -> Expectation:
        """Each part gets its cell's count × its own chance / the cell's chance. Shape (parts,)."""
        parts = self.counts @ self.posterior(theta)
        statistics = Split(parts, parts @ self.cells.powers)
        log_likelihood = self._orders + sum_x_log_y(self.counts, self.cells.cell_chances(theta))
        entropy = log_likelihood - self.q(theta, statistics)
        return Expectation(statistics, log_likelihood, entropy, log_likelihood)

    def m_step(self, statistics: Split, theta: Parameters) -> Update:
        """Each share becomes its tally over all the tallies. Shape (shares,)."""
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
        impossible = (self.counts > 0) & (self.cells.cell_chances(theta) < 1e-290)
        if impossible.any():
            at = impossible.argmax()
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

    def diagnose(self, theta: Parameters, statistics: Split) -> tuple[Finding, ...]:
        return ()
