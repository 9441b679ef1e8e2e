"""What a mixture needs from the distribution of its components."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, Generic, TypeVar

import numpy as np

from emstudio.errors import InputError
from emstudio.models.moments import Distance, Moments, pool_moments, weighted_moments
from emstudio.models.parameters import Array, Mask, Parameters, ParameterSpec
from emstudio.models.sample import Sample

Statistics = TypeVar("Statistics")


class Family(ABC, Generic[Statistics]):
    """Stateless. Each parameter has shape (K,); responsibilities `r` have shape (K, rows)."""

    name: ClassVar[str]
    title: ClassVar[str]
    specs: ClassVar[tuple[ParameterSpec, ...]]
    needs_trials: ClassVar[bool] = False
    guarded: ClassVar[str] = ""
    """The parameter that the guard can hold back."""
    lowest: ClassVar[float] = -np.inf
    """Where the family's range of values begins."""

    @abstractmethod
    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """A new array of shape (K, rows)."""

    @abstractmethod
    def summarise(self, sample: Sample, r: Array) -> Statistics:
        """The expected sufficient statistics, among them `count`, the total responsibility."""

    @abstractmethod
    def pool(self, parts: Sequence[Statistics]) -> Statistics:
        """The statistics of several blocks of rows together."""

    @abstractmethod
    def update(
        self, stats: Statistics, theta: Parameters, free: Mapping[str, Mask], floor: float
    ) -> tuple[Parameters, Mask]:
        """The maximiser of Q over the free values, and which components `floor` held back."""

    @abstractmethod
    def expected_log_density(self, stats: Statistics, theta: Parameters) -> Array:
        """Σ r·ln f(x | θ) for each component."""

    @abstractmethod
    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        """One observation from each component of `theta`, with trials like those of `like`."""

    @abstractmethod
    def check(self, sample: Sample, k: int) -> None:
        """Raise InputError for data that K such components cannot fit."""

    @abstractmethod
    def start_at(self, centres: Array, sample: Sample, given: Parameters) -> Parameters:
        """Broad components around `centres`, which are on the scale of `locations`."""

    @abstractmethod
    def units(self, theta: Parameters, sample: Sample) -> Parameters:
        """For each value, a change that would give a plainly different component."""

    @abstractmethod
    def centre_and_width(self, theta: Parameters, sample: Sample) -> tuple[Array, Array]:
        """Each component's mean and sd, on the scale of `locations`."""

    @abstractmethod
    def moved_to(self, centre: float, now: Mapping[str, float]) -> dict[str, float]:
        """The values that change when one component is given this mean."""

    def widened_to(self, width: float, now: Mapping[str, float]) -> dict[str, float]:
        """The same for its sd, with the mean kept. Empty if the mean decides the sd."""
        return {}

    def locations(self, sample: Sample) -> Array:
        """The observations on a scale where they can be compared with one another."""
        return sample.values

    def floor(self, sample: Sample, share: float) -> float:
        """The least width allowed: `share` of the data's spread. 0 if nothing can collapse."""
        return 0.0


class CountFamily(Family[Statistics]):
    """A family of whole numbers."""

    lowest = 0.0

    @abstractmethod
    def cumulative(self, counts: Array, trials: Array, theta: Parameters) -> Array:
        """P(X ≤ count), with a first axis for the component."""


class ContinuousFamily(Family[Moments]):
    """A family whose statistics are a weighted mean and the scatter about it."""

    distance: ClassVar[Distance]

    def summarise(self, sample: Sample, r: Array) -> Moments:
        return weighted_moments(sample.values, r, type(self).distance)

    def pool(self, parts: Sequence[Moments]) -> Moments:
        return pool_moments(parts, type(self).distance)

    def check(self, sample: Sample, k: int) -> None:
        distinct = len(sample.distinct)
        if distinct == 1:
            raise InputError(
                f"Every value is {sample.distinct[0]:.10g}: there is no spread to fit."
            )
        if distinct < k:
            raise InputError(f"There are only {distinct} different values, for {k} components.")
        if np.ptp(sample.distinct) < 1e-80:
            raise InputError("The values differ by less than 1e-80. Give them in smaller units.")


def given_or(given: Array, default: Array | float) -> Array:
    return np.where(np.isnan(given), default, given)
