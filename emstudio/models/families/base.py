"""What a mixture needs from the distribution of its components."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from emstudio.errors import InputError
from emstudio.models.blueprint import Blueprint
from emstudio.models.mixture.model import WEIGHT, Mixture
from emstudio.models.numerics.centres import START_METHODS
from emstudio.models.numerics.moments import Distance, Moments, pool_moments, weighted_moments
from emstudio.models.parameters import Array, Mask, Parameters, Pins, Rows
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

Statistics = TypeVar("Statistics")


class Family(Blueprint, Generic[Statistics]):
    """Parameters have a first axis for the component; responsibilities `r` are (K, rows)."""

    specs: tuple[ParameterSpec, ...]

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
        self, stats: Statistics, theta: Parameters, free: Mapping[str, Mask], floor: Any
    ) -> tuple[Parameters, Mask]:
        """The maximiser of Q over the free values, and which components `floor` held back."""

    @abstractmethod
    def expected_log_density(self, stats: Statistics, theta: Parameters) -> Array:
        """Σ r·ln f(x | θ) for each component."""

    @abstractmethod
    def draw_labelled(
        self, theta: Parameters, labels: Rows, like: Sample, rng: np.random.Generator
    ) -> Sample:
        """An observation from each label's component, with trials like those of `like`."""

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
    def centres(self, method: str, sample: Sample, k: int, rng: np.random.Generator) -> Array:
        """Where K components are to start."""

    def floor(self, sample: Sample, share: float) -> Any:
        """The least width allowed: `share` of the data's spread. 0 if nothing can collapse."""
        return 0.0

    def specs_for(self, k: int) -> tuple[ParameterSpec, ...]:
        return (WEIGHT, *self.specs)

    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, hard: bool) -> Mixture:
        return Mixture(self, sample, k, pins, guard, hard)

    def simulate(
        self, theta: Parameters, like: Sample, n: int, rng: np.random.Generator
    ) -> tuple[Sample, Rows]:
        labels = rng.choice(len(theta["weight"]), n, p=theta["weight"] / theta["weight"].sum())
        return self.draw_labelled(theta, labels, like, rng), labels


class ColumnFamily(Family[Statistics]):
    """A family for one column, whose parameters have shape (K,)."""

    kind = "column"
    lowest: ClassVar[float] = -np.inf
    """Where the family's range of values begins."""

    @abstractmethod
    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        """One observation from each component of `theta`, with trials like those of `like`."""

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

    def centres(self, method: str, sample: Sample, k: int, rng: np.random.Generator) -> Array:
        return START_METHODS[method](self.locations(sample), sample.counts, k, rng)

    def draw_labelled(
        self, theta: Parameters, labels: Rows, like: Sample, rng: np.random.Generator
    ) -> Sample:
        return self.draw({it.name: theta[it.name][labels] for it in self.specs}, like.observed, rng)


class CountFamily(ColumnFamily[Statistics]):
    """A family of whole numbers."""

    lowest = 0.0

    @abstractmethod
    def cumulative(self, counts: Array, trials: Array, theta: Parameters) -> Array:
        """P(X ≤ count), with a first axis for the component."""


class ContinuousFamily(ColumnFamily[Moments]):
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
