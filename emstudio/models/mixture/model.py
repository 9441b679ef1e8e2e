"""A mixture of K components from one family: p(x) = Σₖ weightₖ·f(x | θₖ)."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from math import fsum
from typing import TYPE_CHECKING, Any

import numpy as np

from emstudio.errors import require_whole
from emstudio.models.blueprint import MOST_COMPONENTS
from emstudio.models.numerics.blocks import BLOCK_ROWS, over_blocks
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
from emstudio.models.protocol import (
    Expectation,
    Finding,
    Trouble,
    Update,
    floor_share,
    free_masks,
    troubles,
)
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

if TYPE_CHECKING:
    from emstudio.models.families.base import Family

WEIGHT = ParameterSpec("weight", Domain.SIMPLEX)

SAFE_LOG = 200
COINCIDE_WITHIN = 0.02
"""Components this close in every parameter, in the family's units, count as one."""


class Mixture:
    def __init__(
        self,
        family: "Family[Any]",
        sample: Sample,
        k: int,
        pins: Pins = frozenset(),
        guard: bool = True,
        hard: bool = False,
    ) -> None:
        self.k = require_whole("The number of components", k, 1, MOST_COMPONENTS)
        sample.check()
        family.check(sample, k)
        self.family = family
        self.sample = sample
        self.guard = guard
        self.hard = hard
        self.n = sample.n
        self.specs = family.specs_for(k)
        self.free = free_masks(self.specs, k, pins)
        self.cost = sample.values.size * k
        self._blocks = sample.observed.blocks

    @cached_property
    def floor(self) -> Any:
        return self.family.floor(self.sample, floor_share(self.guard))

    def e_step(self, theta: Parameters) -> Expectation:
        def summarise(block: Sample) -> tuple[Any, float]:
            r, log_density = self.assign(block, theta)
            return self.family.summarise(block, block.counted(r)), block.counted(log_density).sum()

        parts, terms = zip(*over_blocks(summarise, self._blocks), strict=True)
        statistics = parts[0] if len(parts) == 1 else self.family.pool(parts)
        log_likelihood = fsum(terms)
        if self.hard:
            return Expectation(statistics, log_likelihood, 0.0, self.q(theta, statistics))
        if abs(log_likelihood) < 1e3 * self.n:
            entropy = log_likelihood - self.q(theta, statistics)
        else:  # after a wild start, that difference would be mostly rounding
            shares = ((block, self.bayes(block, theta)[0]) for block in self._blocks)
            entropy = -fsum(sum_x_log_y(block.counted(r), r) for block, r in shares)
        return Expectation(statistics, log_likelihood, entropy, log_likelihood)

    def m_step(self, statistics: Any, theta: Parameters) -> Update:
        # Q does not depend on a component that holds no data, so it stays where it is.
        occupied = statistics.count > 0
        free = {name: mask & occupied for name, mask in self.free.items()}
        with np.errstate(invalid="ignore"):
            fitted, held = self.family.update(statistics, theta, free, self.floor)
        weight = theta["weight"]
        if self.free["weight"].sum() > 1:
            weight = share_remainder(weight, self.free["weight"], statistics.count)
        findings = troubles(held, ~occupied, self.guard)
        return Update(freeze({"weight": weight, **fitted}), findings)

    def q(self, theta: Parameters, statistics: Any) -> float:
        with np.errstate(over="ignore"):
            fit = self.family.expected_log_density(statistics, theta)
        return sum_x_log_y(statistics.count, theta["weight"]) + float(fit.sum())

    def assign(self, sample: Sample, theta: Parameters) -> tuple[Array, Array]:
        """Like `bayes`, but hard assignment gives all of each row to its likeliest component."""
        r, log_density = self.bayes(sample, theta)
        return self.assigned(r), log_density

    def assigned(self, r: Array) -> Array:
        """The responsibilities that follow from the posterior `r`."""
        return (r.argmax(axis=0) == np.arange(self.k)[:, None]).astype(float) if self.hard else r

    def bayes(self, sample: Sample, theta: Parameters) -> tuple[Array, Array]:
        """Responsibilities (K, rows), and ln p(x) for each row, by log-sum-exp."""
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            # Taking out the largest term changes nothing unless exp comes near its limits.
            r, log_density = _normalise(self.log_joint(sample, theta))
            if not (log_density.min() > -SAFE_LOG and log_density.max() < SAFE_LOG):
                extreme = np.flatnonzero(~(np.abs(log_density) < SAFE_LOG))
                joint = self.log_joint(sample[extreme], theta)
                top = joint.max(axis=0, initial=np.finfo(float).min)
                r[:, extreme], rest = _normalise(joint - top)
                log_density[extreme] = top + rest
                r[:, np.isinf(log_density)] = theta["weight"][:, None]  # a row with a count of 0
        return r, log_density

    def log_joint(self, sample: Sample, theta: Parameters) -> Array:
        """ln(weight·density), of shape (K, rows)."""
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            joint = self.family.log_density(sample, theta)
            joint += np.log(theta["weight"])[:, None]
        return joint

    def log_likelihoods(self, stack: Parameters, progress: Progress, roughly: bool) -> Array:
        sample = self.sample.grouped if roughly else self.sample.observed
        points = len(stack["weight"])
        at_once = max(BLOCK_ROWS // len(sample), 1)
        totals = np.zeros(points)
        for first in range(0, points, at_once):
            progress(first / points)
            some = slice(first, first + at_once)
            # To the family, many mixtures are just one long list of components.
            theta = {
                name: values[some].reshape(-1, *values.shape[2:]) for name, values in stack.items()
            }
            for block in sample.blocks:
                joint = self.log_joint(block, theta).reshape(-1, self.k, len(block))
                totals[some] += block.counted(_log_sum_exp(joint)).sum(axis=1)
        return totals

    def posterior_blocks(self, theta: Parameters) -> Iterator[Array]:
        """Bayes' rule (K, rows) for one block of rows after another."""
        return (self.bayes(block, theta)[0] for block in self.sample.blocks)

    def posterior(self, theta: Parameters) -> Array:
        return np.concatenate([self.assign(block, theta)[0].T for block in self.sample.blocks])

    def likeliest(self, theta: Parameters) -> Rows:
        return np.concatenate([r.argmax(axis=0) for r in self.posterior_blocks(theta)])

    def statistics_given(self, r: Array) -> Any:
        return self.family.summarise(self.sample, self.sample.counted(r))

    def check(self, theta: Parameters) -> None:
        for spec in self.specs:
            spec.check(theta[spec.name])
        log_density = np.concatenate([self.bayes(block, theta)[1] for block in self._blocks])
        self.sample.observed.refuse(
            ~(log_density > -1e290), "no component could produce that with these parameters"
        )

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        placing = any(np.isnan(given[spec.name]).any() for spec in self.family.specs)
        # With nothing else to draw, equal weights would make every random start the same.
        claims = (
            np.ones(self.k) if placing or method == "quantiles" else rng.exponential(size=self.k)
        )
        drawn = {"weight": share_remainder(given["weight"], np.isnan(given["weight"]), claims)}
        if placing:
            rows = self.sample.observed
            centres = self.family.centres(method, rows, self.k, rng)
            drawn |= self.family.start_at(centres, rows, given)
        return {name: np.where(np.isnan(it), drawn.get(name, it), it) for name, it in given.items()}

    def units(self, theta: Parameters) -> Parameters:
        return {"weight": np.ones(self.k), **self.family.units(theta, self._blocks[0])}

    def diagnose(self, theta: Parameters) -> tuple[Finding, ...]:
        units = self.family.units(theta, self._blocks[0])
        return tuple(
            Finding(Trouble.COINCIDE, (a, b))
            for a, b in combinations(np.flatnonzero(theta["weight"] > 0).tolist(), 2)
            if all(
                np.all(
                    abs(theta[name][a] - theta[name][b])
                    <= COINCIDE_WITHIN * unit[[a, b]].min(axis=0)
                )
                for name, unit in units.items()
            )
        )


def _normalise(log_joint: Array) -> tuple[Array, Array]:
    """Overwrites its argument."""
    joint = np.exp(log_joint, out=log_joint)
    total = joint.sum(axis=0)
    joint *= 1 / total
    return joint, np.log(total, out=total)


def _log_sum_exp(log_joint: Array) -> Array:
    """Over axis 1. Overwrites its argument, to spare the copies that scipy's would make."""
    top = log_joint.max(axis=1, initial=-1e290)
    log_joint -= top[:, None]
    total = np.exp(log_joint, out=log_joint).sum(axis=1)
    return top + np.log(np.maximum(total, 1))
