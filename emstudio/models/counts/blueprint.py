"""What a model of hidden counts takes, and how it is built and simulated."""

from dataclasses import dataclass, replace

import numpy as np

from emstudio.models.blueprint import Blueprint, Settings
from emstudio.models.counts.model import Cells, HiddenCounts
from emstudio.models.declaration import COUNTS, LOG, TRUTH, Declaration, Holds, Values
from emstudio.models.parameters import Parameters, Pins
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

ONLY_COUNTS = "The {name} model takes one column of counts, and nothing else."
NO_LOGARITHMS = "The {name} model has only counts, so there are no logarithms to fit."


@dataclass(frozen=True)
class CountsBlueprint(Blueprint):
    """Each observation falls into one of the cells."""

    cells: Cells
    kind = "counts"
    space = "cells"

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return (self.cells.spec,)

    def build(
        self, sample: Sample, k: int, pins: Pins, guard: bool, settings: Settings
    ) -> HiddenCounts:
        return HiddenCounts(self.cells, sample, pins)

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, None]:
        chances = self.cells.cell_chances(theta)
        counts = rng.multinomial(n, chances / chances.sum()).astype(float)
        return replace(like, beside={COUNTS.key: counts}, lines=None), None


def cells_of(blueprint: Blueprint) -> Cells:
    """For code that is about hidden counts only."""
    assert isinstance(blueprint, CountsBlueprint)
    return blueprint.cells


def declare(name: str, title: str, cells: Cells) -> Declaration:
    return Declaration(
        name,
        title,
        lambda sample, settings: CountsBlueprint(cells),
        Values(Holds.CELLS, cells=cells.cells, key=COUNTS.key, header="cell"),
        (COUNTS,),
        refusals={TRUTH.key: ONLY_COUNTS, LOG.key: NO_LOGARITHMS},
        parts=cells.share_names,
    )
