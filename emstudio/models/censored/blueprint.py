"""What censoring adds to a mixture's declaration, and how such data is simulated."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from emstudio.errors import InputError
from emstudio.models.blueprint import Blueprint, Settings
from emstudio.models.censored.families import Censored, CensoredExponential, CensoredGaussian
from emstudio.models.censored.model import CensoredMixture
from emstudio.models.censored.simulation import hidden_like
from emstudio.models.declaration import Declaration, Role
from emstudio.models.mixture.blueprint import HARD, MixtureBlueprint
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Parameters, Pins, Rows
from emstudio.models.prior import PRIOR
from emstudio.models.sample import Sample

FAMILIES: dict[str, type[Censored[Any]]] = {
    family.name: family for family in (CensoredGaussian, CensoredExponential)
}
ONLY_SOME = (
    "Censored and binned values go only with a gaussian or exponential mixture in one column."
)
EVENT = Role(
    "event",
    (str,),
    "1 if the value was seen, 0 if the true one is larger; or 2 and 1, as in R",
    "COLUMN",
    label="Seen in f&ull",
    refusal=ONLY_SOME,
    outlasts_the_model=True,
    is_rare=True,
    header="event",
    plural="events",
    caption="seen or not",
    is_apart=True,
    is_yes_or_no=True,
    without_column="Every value",
    with_column="Where {} says so",
)
CENSORED = replace(
    EVENT,
    key="censored",
    help="1 if the true value is larger, 0 if the value was seen",
    label="Cu&t short",
    header="censored",
    plural="marks of censoring",
    caption="cut short or not",
    without_column="No value",
)
UPPER = Role(
    "upper",
    (str,),
    "each value lies between --column and this",
    "COLUMN",
    label="U&pper ends",
    tooltip="each value lies between the chosen column and this",
    refusal=ONLY_SOME,
    outlasts_the_model=True,
    is_rare=True,
    header="upper",
    plural="upper ends",
    caption="upper end",
    is_apart=True,
    may_be_empty=True,
)


@dataclass(frozen=True)
class CensoredBlueprint(MixtureBlueprint):
    """Values from a mixture, of some of which only a span is then kept."""

    kind = "censored"

    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, settings: Settings) -> Mixture:
        if settings.get(HARD.key):
            raise InputError(HARD.refusal)
        if settings.get(PRIOR.key):
            raise InputError("A prior cannot go with censored or binned values. Set it to 0.")
        if sample.labels is not None:
            raise InputError("Known labels cannot go with censored or binned values.")
        return CensoredMixture(self.family, sample, k, pins, guard, hard=False)

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, Rows]:
        sample, labels = super().simulate(theta, like, n, rng)
        return hidden_like(sample.values, like, FAMILIES[self.family.name].lowest, rng), labels


def with_censoring(plain: Declaration) -> Declaration:
    """A mixture that becomes this kind when its data has spans, if its family allows that."""
    if plain.name not in FAMILIES or plain.values.most > 1:
        return plain

    def make(sample: Sample, settings: Settings) -> Blueprint:
        if sample.ends is None:
            return plain.make(sample, settings)
        return CensoredBlueprint(FAMILIES[plain.name].configured(sample, settings))

    values = replace(plain.values, may_be_bounded=True)
    return replace(
        plain, make=make, values=values, options=(*plain.options, EVENT, CENSORED, UPPER)
    )
