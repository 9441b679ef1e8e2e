"""EM for counts in cells, each of which lumps together parts that cannot be told apart.

A part's chance is a constant times powers of some shares, which come in groups that add up to 1.
If the parts were seen, each share would be estimated by tallying those powers.
"""

from dataclasses import dataclass
from math import lgamma

import numpy as np

from emstudio.errors import InputError
from emstudio.models.counts.cells import Cells
from emstudio.models.parameters import (
    Array,
    Parameters,
    Pins,
    Progress,
    freeze,
    kept_possible,
    share_remainder,
    sum_x_log_y,
)
from emstudio.models.prior import WithPrior, log_chances
from emstudio.models.protocol import Expectation, Finding, Update, free_masks
from emstudio.models.sample import Sample

POINTS_AT_ONCE = 256


@dataclass(frozen=True)
class Split:
    """The statistics of an E-step."""

    parts: Array
    """The expected count of each."""
    count: Array
    """The tally for each share."""


class HiddenCounts(WithPrior[Split]):
    """EM for counts in cells. The hidden data is how each count divides among its parts."""

    def __init__(self, cells: Cells, sample: Sample, pins: Pins, prior: float = 0.0) -> None:
        sample.check()
        self.prior = prior
        self.cells, self.sample, self.counts = cells, sample, sample.row_counts()
        self.k, self.n = len(cells.share_names), sample.n
        self.specs = tuple(group.spec for group in cells.groups)
        self.free = free_masks(self.specs, pins)
        self.free_shares = np.concatenate(
            [np.resize(self.free[group.spec.name], len(group.shares)) for group in cells.groups]
        )
        # A step loops over the groups, and one turn of that is worth many chances.
        self.cost = cells.factors[0].size + self.k + 1000 * (len(cells.groups) - 1)
        orders = lgamma(self.n + 1) - sum(lgamma(count + 1) for count in self.counts)
        self.constant = orders if cells.adds_up else 0.0

    def _plain_e_step(self, theta: Parameters) -> Expectation:
        """Each part gets its cell's count × its own chance / the cell's chance. Shape (parts,)."""
        cells, chances = self.cells, self.cells.part_chances(theta)
        parts = self.counts[cells.cell_of] * cells.split(chances)
        statistics = Split(parts, cells.tallies(parts))
        log_likelihood = self.constant + sum_x_log_y(self.counts, cells.by_cell(chances))
        entropy = log_likelihood - self._plain_q(theta, statistics)
        return Expectation(statistics, log_likelihood, entropy, log_likelihood)

    def _plain_m_step(self, statistics: Split, theta: Parameters) -> Update:
        """Each share becomes its tally over all the tallies of its group. Each is (shares,)."""
        new = dict(theta)
        for group in self.cells.groups:
            own, name = slice(group.shares.start, group.shares.stop), group.spec.name
            free, tallies = self.free_shares[own], statistics.count[own]
            if free.sum() > 1:
                shares = share_remainder(group.shares_in(theta[name]), free, tallies)
                new[name] = group.values_in(kept_possible(shares, tallies * free))
        return Update(freeze(new))

    def _plain_q(self, theta: Parameters, statistics: Split) -> float:
        """Σ count × ln chance over the parts, taken factor by factor so that none underflows."""
        of_constants = sum_x_log_y(statistics.parts, self.cells.constants)
        return of_constants + sum_x_log_y(statistics.count, self.cells.shares(theta))

    def _with_pseudo(self, statistics: Split) -> Split:
        return Split(statistics.parts, statistics.count + self.prior)

    def _pseudo_log_likelihood(self, theta: Parameters) -> Array:
        """S·Σ ln share over the free shares, as if each had been tallied S times more."""
        return self.prior * log_chances(self.cells.shares(theta), self.free_shares)

    def posterior(self, theta: Parameters) -> Array:
        """By cell and part: the share of the cell that the part has."""
        own = self.cells.cell_of == np.arange(len(self.counts))[:, None]
        return np.asarray(own * self.cells.split(self.cells.part_chances(theta)))

    def log_likelihoods(self, stack: Parameters, progress: Progress, roughly: bool) -> Array:
        heights = np.empty(len(stack[self.specs[0].name]))
        for first in range(0, len(heights), POINTS_AT_ONCE):
            progress(first / len(heights))
            some = slice(first, first + POINTS_AT_ONCE)
            chances = self.cells.cell_chances({name: own[some] for name, own in stack.items()})
            heights[some] = np.log(chances.clip(1e-300)) @ self.counts
        return self.constant + heights

    def _check_against_data(self, theta: Parameters) -> None:
        impossible = (self.counts > 0) & (self.cells.cell_chances(theta) < 1e-290)
        if impossible.any():
            at = impossible.argmax()
            raise InputError(
                f"These parameters give cell {self.cells.cells[at]} no chance, but its count is "
                f"{self.counts[at]:,.0f}."
            )

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        start = {}
        for group in self.cells.groups:
            known, size = group.shares_in(given[group.spec.name]), len(group.shares)
            claims = np.ones(size) if method == "quantiles" else rng.exponential(size=size)
            shares = share_remainder(known, np.isnan(known), claims)
            start[group.spec.name] = group.values_in(shares)
        return start

    def units(self, theta: Parameters) -> Parameters:
        return {name: np.ones_like(values) for name, values in theta.items()}

    def diagnose(self, theta: Parameters, statistics: Split) -> tuple[Finding, ...]:
        return ()
