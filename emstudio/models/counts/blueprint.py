"""What a model of hidden counts takes, and how it is built and simulated."""

from dataclasses import dataclass, replace
from typing import NoReturn
from weakref import WeakValueDictionary

import numpy as np

from emstudio.errors import InputError
from emstudio.models.blueprint import Blueprint, Settings
from emstudio.models.counts.cells import Cells
from emstudio.models.counts.definition import as_lists, read_cells
from emstudio.models.counts.model import HiddenCounts
from emstudio.models.counts.simulation import cell_frequencies
from emstudio.models.declaration import COUNTS, LOG, TRUTH, Declaration, Holds, Option, Values
from emstudio.models.parameters import Parameters, Pins
from emstudio.models.prior import PRIOR
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

ONLY_COUNTS = "The {name} model takes one column of counts, and nothing else."
NO_LOGARITHMS = "The {name} model has only counts, so there are no logarithms to fit."
SHORTFALL = (
    "The cells’ chances can add up to less than 1, so a cell or a part may be missing. EM takes an "
    "outcome that is not listed to have a count of 0."
)
_ONLY_OWN = "Only --family counts takes --{key}."
PROBABILITIES = Option(
    "probabilities",
    (dict,),
    """of --family counts, by group: '{"allele": ["p", "q"]}'""",
    "JSON",
    default={},
    refusal=_ONLY_OWN,
)
CELLS = Option(
    "cells",
    (dict,),
    """and their parts: '{"dark": ["p*p", "2*p*q"], "pale": ["q*q"]}'""",
    "JSON",
    default={},
    refusal=_ONLY_OWN,
)
CELL = Option("cell", (str,), "that names each row's cell", "COLUMN", refusal=_ONLY_OWN)


@dataclass(frozen=True)
class CountsBlueprint(Blueprint):
    """Each observation falls into one of the cells."""

    cells: Cells
    is_preset: bool = False
    kind = "counts"
    space = "cells"

    @property
    def has_rival_peaks(self) -> bool:
        """If no part multiplies probabilities together, ℓ is concave."""
        degrees = (sum(power for _, power in part.powers) for part in self.cells.parts)
        return not self.is_preset and max(degrees) > 1

    @property
    def caution(self) -> str:
        return SHORTFALL if self.cells.falls_short else ""

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return tuple(group.spec for group in self.cells.groups)

    def build(
        self, sample: Sample, k: int, pins: Pins, guard: bool, settings: Settings
    ) -> HiddenCounts:
        return HiddenCounts(self.cells, sample, pins, settings.get(PRIOR.key, 0.0))

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, None]:
        frequencies = cell_frequencies(self.cells, theta, like.row_counts())
        counts = rng.multinomial(n, frequencies).astype(float)
        return replace(like, beside={COUNTS.key: counts}, lines=None), None


def cells_of(blueprint: Blueprint) -> Cells:
    """For code that is about hidden counts only."""
    assert isinstance(blueprint, CountsBlueprint)
    return blueprint.cells


def declare(name: str, title: str, cells: Cells) -> Declaration:
    return Declaration(
        name,
        title,
        lambda sample, settings: CountsBlueprint(cells, is_preset=True),
        Values(Holds.CELLS, cells=cells.cells, key=COUNTS.key, header="cell"),
        (COUNTS, PRIOR),
        refusals=_REFUSALS,
        parts=cells.share_names,
    )


def _undefined(sample: Sample, settings: Settings) -> NoReturn:
    raise InputError("The counts model needs its probabilities and its cells.")


def _tailored(settings: Settings) -> Declaration:
    """The very same one for as long as it is in use, since a new one means a new start."""
    written = [as_lists(settings[option.key], option.key) for option in (PROBABILITIES, CELLS)]
    key = tuple(tuple(lists.items()) for lists in written)
    if (declared := _in_use.get(key)) is None:
        cells = read_cells(*written)
        declared = _in_use[key] = replace(
            OWN_COUNTS,
            make=lambda sample, settings: CountsBlueprint(cells),
            values=replace(OWN_COUNTS.values, cells=cells.cells),
            parts=cells.share_names,
        )
    return declared


_REFUSALS = {TRUTH.key: ONLY_COUNTS, LOG.key: NO_LOGARITHMS}
_in_use = WeakValueDictionary[object, Declaration]()
OWN_COUNTS = Declaration(
    "counts",
    "Your own hidden counts",
    _undefined,
    Values(Holds.CELLS, key=COUNTS.key, header="cell"),
    (COUNTS, CELL, PROBABILITIES, CELLS, PRIOR),
    refusals=_REFUSALS,
    noun=("probability", "probabilities"),
    tailor=_tailored,
)
