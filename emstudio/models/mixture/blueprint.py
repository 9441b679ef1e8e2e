"""What a mixture takes, and how one is built and simulated."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from emstudio.models.blueprint import Settings
from emstudio.models.declaration import COUNTS, TRUTH, Declaration, K, Option
from emstudio.models.families.base import Family
from emstudio.models.families.components import FamilyBlueprint
from emstudio.models.mixture.labels import LABELS, with_labels
from emstudio.models.mixture.model import Mixture, mixture_specs
from emstudio.models.parameters import Parameters, Pins, Rows
from emstudio.models.prior import PRIOR
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

HARD = Option(
    "hard",
    (bool,),
    "give each row wholly to its likeliest component",
    default=False,
    label="&Hard assignment",
    refusal="Hard assignment is only for mixtures in which nothing but the label is hidden.",
    outlasts_the_model=True,
    on_page=True,
)


@dataclass(frozen=True)
class MixtureBlueprint(FamilyBlueprint):
    """Each observation picks a component by the weights, and is then drawn from that."""

    kind = "mixture"

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return mixture_specs(self.family, k)

    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, settings: Settings) -> Mixture:
        hard, prior = bool(settings.get(HARD.key)), settings.get(PRIOR.key, 0.0)
        return Mixture(self.family, sample, k, pins, guard, hard, prior)

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, Rows]:
        labels = rng.choice(len(theta["weight"]), n, p=theta["weight"] / theta["weight"].sum())
        sample = self.family.draw_labelled(theta, labels, like, rng)
        if like.has_gaps:
            sample = sample.with_gaps_like(like, rng)
        if like.labels is not None:  # as large a share of them is known
            share = np.average(~np.isnan(like.labels), weights=like.counts)
            known = np.where(rng.permutation(n) < round(share * n), labels + 1.0, np.nan)
            sample = with_labels(sample, known)
        return sample, labels


def mixtures_of(families: Iterable[type[Family[Any]]]) -> list[Declaration]:
    return [
        Declaration(
            family.name,
            family.title,
            partial(_make, family),
            family.values,
            (K, *family.options, COUNTS, TRUTH, LABELS, HARD),
        )
        for family in families
    ]


def _make(family: type[Family[Any]], sample: Sample, settings: Settings) -> MixtureBlueprint:
    return MixtureBlueprint(family.configured(sample, settings))
