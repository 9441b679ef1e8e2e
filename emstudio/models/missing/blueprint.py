"""What the model of missing values takes, and how it is built and simulated."""

from dataclasses import dataclass, replace

import numpy as np

from emstudio.models.blueprint import Settings
from emstudio.models.declaration import COUNTS, LOG, STANDARDISE, Declaration, Values
from emstudio.models.families.components import FamilyBlueprint
from emstudio.models.families.multivariate import (
    COVARIANCE,
    FORMS,
    MOST_COLUMNS,
    MultivariateGaussian,
)
from emstudio.models.missing.model import MissingValues, as_one_component
from emstudio.models.parameters import Parameters, Pins
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec


@dataclass(frozen=True)
class MissingBlueprint(FamilyBlueprint):
    """Rows from one Gaussian, some of whose values are then lost."""

    kind = "missing"

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return self.family.specs

    def build(
        self, sample: Sample, k: int, pins: Pins, guard: bool, settings: Settings
    ) -> MissingValues:
        return MissingValues(self.family, sample, pins, guard)

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, None]:
        sample = self.family.draw_labelled(as_one_component(theta), np.zeros(n, int), like, rng)
        return sample.with_gaps_like(like, rng), None


FORM = replace(
    COVARIANCE,
    offered={
        "full": "Full: any ellipse",
        "diagonal": FORMS["diagonal"],
        "spherical": FORMS["spherical"],
    },
)
MISSING = Declaration(
    "incomplete-gaussian",
    "Gaussian with missing values",
    lambda sample, settings: MissingBlueprint(MultivariateGaussian.configured(sample, settings)),
    Values(
        least=2,
        most=MOST_COLUMNS,
        may_be_missing=True,
        if_too_few="Missing values need at least two columns. Give --column for each.",
    ),
    (LOG, STANDARDISE, FORM),
    refusals={
        COUNTS.key: (
            "The incomplete-gaussian family takes no counts. The gaussian family with -k 1 is "
            "the same model, and does."
        ),
    },
    parts=("The Gaussian",),
)
