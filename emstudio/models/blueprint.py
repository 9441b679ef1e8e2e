"""A kind of model, before it has any data. `--family` and its companions choose one."""

from abc import ABC, abstractmethod

import numpy as np

from emstudio.models.parameters import Parameters, Pins, Rows
from emstudio.models.protocol import Model
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

MOST_COMPONENTS = 10


class Blueprint(ABC):
    """Stateless, and there is one of each, so they are compared by identity."""

    name: str
    title: str
    kind: str
    """Blueprints of one kind are drawn and explained alike."""
    covariance = "full"
    is_markov = False
    needs_trials = False
    keeps_gaps = False
    """Rows with a missing value are fitted, and not skipped."""
    cells: tuple[str, ...] = ()
    """If the data is one count for each of these."""
    part_names: tuple[str, ...] = ()
    """Of its coloured parts, where K is not for the user to choose."""
    guarded = ""
    """The parameter that the guard can hold back."""

    @abstractmethod
    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]: ...

    @abstractmethod
    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, hard: bool) -> Model:
        """Raise InputError for data that it cannot fit."""

    @abstractmethod
    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, Rows | None]:
        """A sample with trials and gaps like those of `like`, and its hidden labels, if any."""
