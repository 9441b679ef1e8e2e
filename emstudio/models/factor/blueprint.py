"""What a model of factors takes, and how it is built and simulated."""

from dataclasses import dataclass, replace

import numpy as np

from emstudio.models.blueprint import Blueprint, Settings
from emstudio.models.declaration import COUNTS, LOG, STANDARDISE, Declaration, K, Values
from emstudio.models.factor.model import Factors, factor_specs
from emstudio.models.families.multivariate import COVARIANCE, MOST_COLUMNS
from emstudio.models.parameters import Parameters, Pins
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

NOISE = replace(
    COVARIANCE,
    choices=("full", "diagonal", "spherical"),
    label="Nois&e",
    offered={"full": "Each column its own: factor analysis", "spherical": "One for all: PCA"},
)


@dataclass(frozen=True)
class FactorBlueprint(Blueprint):
    """Each row is a point on a line, a plane or the like, with noise added to each column."""

    columns: int
    one_noise: bool
    kind = "factor"
    space = "plane"

    @property
    def has_rival_peaks(self) -> bool:
        return not self.one_noise

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return factor_specs(self.columns, k, self.one_noise)

    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, settings: Settings) -> Factors:
        return Factors(sample, k, pins, self.one_noise)

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, None]:
        z = rng.standard_normal((n, theta["loading"].shape[1]))
        values = rng.normal(theta["mean"] + z @ theta["loading"].T, np.sqrt(theta["noise"]))
        return Sample(np.asfortranarray(values), titles=like.titles), None


FACTOR = Declaration(
    "factor",
    "Factors, or probabilistic PCA",
    lambda sample, settings: FactorBlueprint(sample.width, settings[NOISE.key] == "spherical"),
    Values(
        least=2,
        most=MOST_COLUMNS,
        if_too_few="Factors need at least two columns, and only one is chosen.",
    ),
    (K, LOG, STANDARDISE, NOISE, COUNTS),
    noun=("factor", "factors"),
    usual_k=1,
)
