"""A table of cells, each of which lumps together parts that cannot be told apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from emstudio.models.parameters import Array, Parameters, Rows, Slot
from emstudio.models.specs import ParameterSpec

Lists = Mapping[str, Sequence[str]]
TRIAL_POINTS = 30


@dataclass(frozen=True)
class Part:
    """One hidden part of a cell. Its chance is `constant` × some shares, each to a power."""

    name: str
    cell: int
    constant: Fraction
    powers: tuple[tuple[int, int], ...]
    """The number of each share that it has, and the power."""


@dataclass(frozen=True)
class Group:
    """Shares that add up to 1, and the parameter that holds them."""

    spec: ParameterSpec
    shares: range
    """Their numbers among all the model's shares."""

    def shares_in(self, values: Array) -> Array:
        """A single value θ stands for the two shares θ and 1 − θ."""
        return np.stack([values, 1 - values], axis=-1) if self.spec.is_single else values

    def values_in(self, shares: Array) -> Array:
        return shares[0] if self.spec.is_single else shares


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells, their parts in the cells' order, and the shares that give the parts' chances."""

    groups: tuple[Group, ...]
    share_names: tuple[str, ...]
    cells: tuple[str, ...]
    parts: tuple[Part, ...]
    written: tuple[Lists, Lists]
    """The probabilities by group and the parts by cell, as a user would give them."""

    @cached_property
    def cell_of(self) -> Rows:
        return np.array([part.cell for part in self.parts])

    @cached_property
    def firsts(self) -> Rows:
        """The number of each cell's first part."""
        return np.searchsorted(self.cell_of, np.arange(len(self.cells)))

    @cached_property
    def sizes(self) -> Rows:
        """How many parts each cell has."""
        return np.bincount(self.cell_of)

    @cached_property
    def constants(self) -> Array:
        return np.array([float(part.constant) for part in self.parts])

    @cached_property
    def factors(self) -> tuple[Rows, Rows]:
        """Which shares each part has, and their powers. Each is (most in a part, parts)."""
        most = max(len(part.powers) for part in self.parts)
        padded = np.zeros((2, most, len(self.parts)), np.intp)
        for at, part in enumerate(self.parts):
            padded[:, : len(part.powers), at] = np.reshape(part.powers, (-1, 2)).T
        return padded[0], padded[1]

    @cached_property
    def adds_up(self) -> bool:
        """Whether the cells' chances always add up to 1. Cells that overlap have more."""
        return bool((abs(self._totals - 1) < 1e-9).all())

    @property
    def falls_short(self) -> bool:
        """Whether they can add up to less than 1, and never to more."""
        return not self.adds_up and bool((self._totals < 1 + 1e-9).all())

    @cached_property
    def _totals(self) -> Array:
        """Their sum is a polynomial, so it is enough to try points, central and near the edges."""
        rng, points = np.random.default_rng(0), []
        for group in self.groups:
            claims = rng.random((TRIAL_POINTS, len(group.shares)))
            claims = (claims / claims.max(axis=1, keepdims=True)) ** np.geomspace(
                [0.5], [300], TRIAL_POINTS
            )
            points.append(claims / claims.sum(axis=1, keepdims=True))
        return self._products(np.hstack(points)).sum(axis=1)

    def parts_of(self, cell: int) -> range:
        return range(self.firsts[cell], self.firsts[cell] + self.sizes[cell])

    def group_of(self, share: int) -> Group:
        return next(group for group in self.groups if share in group.shares)

    def share_at(self, slot: Slot) -> int:
        return next(group for group in self.groups if group.spec.name == slot[0]).shares[slot[1]]

    def slot_of(self, share: int) -> Slot | None:
        """None for 1 − θ, which is no value of its own."""
        group = self.group_of(share)
        at = share - group.shares.start
        return (group.spec.name, at) if at < group.spec.owners else None

    def powers_of(self, share: int) -> Rows:
        """How often it is a factor of each part's chance."""
        shares, powers = self.factors
        return np.asarray((powers * (shares == share)).sum(axis=0))

    def shares(self, theta: Parameters) -> Array:
        """Those of every group in turn, along the last axis."""
        each = [group.shares_in(theta[group.spec.name]) for group in self.groups]
        return np.concatenate(each, axis=-1)

    def part_chances(self, theta: Parameters) -> Array:
        return self._products(self.shares(theta))

    def cell_chances(self, theta: Parameters) -> Array:
        return self.by_cell(self.part_chances(theta))

    def by_cell(self, per_part: Array) -> Array:
        """Added up within each cell, along the last axis."""
        return np.add.reduceat(per_part, self.firsts, axis=-1)

    def split(self, chances: Array) -> Array:
        """The share of its cell that each part has. An impossible cell is split evenly."""
        whole = self.by_cell(chances)[self.cell_of]
        return np.divide(chances, whole, out=1 / self.sizes[self.cell_of], where=whole > 0)

    def tallies(self, parts: Array) -> Array:
        """For each share: Σ over the parts of count × power."""
        shares, powers = self.factors
        totals = np.bincount(shares.ravel(), (powers * parts).ravel(), len(self.share_names))
        return totals.astype(float)

    def _products(self, shares: Array) -> Array:
        chances = self.constants * np.ones((*shares.shape[:-1], 1))
        for which, powers in zip(*self.factors, strict=True):
            chances *= shares[..., which] ** powers
        return chances
