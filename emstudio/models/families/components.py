"""What a mixture and a chain have in common: several components of one family."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations
from typing import Any

import numpy as np

from emstudio.models.blueprint import Blueprint
from emstudio.models.families.base import Family, given_or
from emstudio.models.families.constraints import Constraints
from emstudio.models.parameters import Array, Mask, Parameters
from emstudio.models.protocol import Finding, Trouble, Update, floor_share, troubles
from emstudio.models.sample import Sample

COINCIDE_WITHIN = 0.02
"""Components this close in every parameter, in the family's units, count as one."""
CANNOT_PRODUCE = "no component could produce that with these parameters"


@dataclass(frozen=True)
class FamilyBlueprint(Blueprint):
    """The blueprint of a model whose observations come from one family."""

    family: Family[Any]

    @property
    def space(self) -> str:
        return self.family.space


def family_of(blueprint: Blueprint) -> Family[Any]:
    """For code that is about such models only."""
    assert isinstance(blueprint, FamilyBlueprint)
    return blueprint.family


@dataclass(frozen=True, eq=False)
class Components:
    """Starts, refits and compares the family's own parameters, whatever gives out the labels."""

    family: Family[Any]
    sample: Sample
    free: Mapping[str, Mask]
    guard: bool

    @cached_property
    def floor(self) -> Any:
        return self.family.floor(self.sample, floor_share(self.guard))

    def m_step(self, statistics: Any, theta: Parameters) -> Update:
        """Refit the family's parameters, each of shape (K, …), within the pins and the guard.

        The findings name the components that are empty, guarded or collapsed.
        """
        guard = partial(self.family.guard, floor=self.floor)
        constraints = Constraints(self.family.specs, theta, self.free, statistics.count, guard)
        # A formula divides by 0 for an empty or collapsed component. The constraints replace that.
        with np.errstate(invalid="ignore", divide="ignore"):
            fitted = self.family.m_step(statistics, constraints)
        return Update(fitted, troubles(constraints.held, ~constraints.occupied, self.guard))

    def need_placing(self, given: Parameters) -> bool:
        return any(np.isnan(given[spec.name]).any() for spec in self.family.specs)

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        """The family's values of `given`, with those that are NaN filled in."""
        own = {spec.name: given[spec.name] for spec in self.family.specs}
        if not self.need_placing(given):
            return own
        rows, k = self.sample.observed, len(own[self.family.specs[0].name])
        drawn = self.family.start_at(self.family.centres(method, rows, k, rng), rows, given)
        return {name: given_or(known, drawn[name]) for name, known in own.items()}

    def units(self, theta: Parameters) -> Parameters:
        return self.family.units(theta, self.sample.observed.blocks[0])

    def diagnose(self, theta: Parameters, count: Array) -> tuple[Finding, ...]:
        """`count` is each component's total responsibility."""
        return self._coinciding(theta, np.flatnonzero(count > 0).tolist())

    def _coinciding(self, theta: Parameters, among: Sequence[int]) -> tuple[Finding, ...]:
        units = self.units(theta)

        def coincide(a: int, b: int, name: str) -> bool:
            nearness = COINCIDE_WITHIN * units[name][[a, b]].min(axis=0)
            return bool(np.all(abs(theta[name][a] - theta[name][b]) <= nearness))

        return tuple(
            Finding(Trouble.COINCIDE, (a, b))
            for a, b in combinations(among, 2)
            if all(coincide(a, b, name) for name in units)
        )
