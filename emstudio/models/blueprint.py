"""A model whose options are settled, before it is given its data and its pins."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from emstudio.models.parameters import Parameters, Pins, Rows
from emstudio.models.protocol import Model
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

Settings = Mapping[str, Any]
"""The values of a model's options, by their keys."""


class Blueprint(ABC):
    """Knows a model's parameters, and can build and simulate it. Equal ones are drawn alike."""

    kind: ClassVar[str]
    """The name of its folder in each layer."""

    @property
    @abstractmethod
    def space(self) -> str:
        """Where an observation lies, such as on a "line". With `kind`, it picks the picture."""

    @property
    def has_rival_peaks(self) -> bool:
        """Whether ℓ can have several peaks even where there are no labels to guess."""
        return False

    @property
    def caution(self) -> str:
        """What a user should know of the model itself, before trusting its fit."""
        return ""

    @property
    def fixed_k(self) -> int | None:
        """The number of components, if the model itself leaves no choice."""
        return None

    @property
    def usual_k(self) -> int | None:
        """The number of components to begin with, if it is not the declaration's."""
        return None

    def component_names(self, k: int) -> tuple[str, ...]:
        """Return the model's own names for its components, if it has any."""
        return ()

    def settings_for(self, start: object) -> Settings:
        """Return settings that follow from the data or from a user's start, and are to be kept."""
        return {}

    @abstractmethod
    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]: ...

    @abstractmethod
    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, settings: Settings) -> Model:
        """Raise InputError for data that it cannot fit."""

    @abstractmethod
    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, Rows | None]:
        """A sample with trials and gaps like those of `like`, and its hidden labels, if any."""
