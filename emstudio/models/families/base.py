"""What a mixture or a chain needs from the distribution of its components."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from emstudio.errors import InputError
from emstudio.models.blueprint import Settings
from emstudio.models.declaration import LOG, Option, Values
from emstudio.models.families.constraints import Constraints
from emstudio.models.numerics.centres import START_METHODS
from emstudio.models.numerics.moments import Distance, Moments, pool_moments, weighted_moments
from emstudio.models.parameters import Array, Mask, Parameters, Rows
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

Statistics = TypeVar("Statistics")


class Family(ABC, Generic[Statistics]):
    """A density f(x | θ), and its weighted maximum-likelihood fit.

    The letters are the textbooks': rᵢₖ is the responsibility of component k for row i, and
    Nₖ = Σᵢ rᵢₖ. In the code, `r` has shape (K, rows), and each array of `theta` has a first axis
    of length K.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    space: ClassVar[str]
    """Where an observation lies; see `Blueprint.space`."""
    values: ClassVar[Values] = Values()
    options: ClassVar[tuple[Option, ...]] = (LOG,)
    """Beside those of the mixture or the chain."""
    hides_more: bool = False
    """Whether more is hidden than each row's component."""
    specs: tuple[ParameterSpec, ...]
    """Of what one component has."""

    @classmethod
    def configured(cls, sample: Sample, settings: Settings) -> Self:
        """For this data and these values of its options."""
        return cls()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and (self.name, self.specs) == (other.name, other.specs)

    def __hash__(self) -> int:
        return hash((self.name, self.specs))

    @abstractmethod
    def log_density(self, sample: Sample, theta: Parameters) -> Array:
        """ln f(xᵢ | θₖ), as a new array of shape (K, rows). Bayes' rule makes `r` from it."""

    @abstractmethod
    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Statistics:
        """The rest of the E-step: the expected sufficient statistics, with Nₖ as `count`.

        `theta` gave `r`. A family needs it if more than the label is hidden, as in Student's t.
        """

    @abstractmethod
    def pool(self, parts: Sequence[Statistics]) -> Statistics:
        """The statistics of several blocks of rows together."""

    @abstractmethod
    def m_step(self, stats: Statistics, constraints: Constraints) -> Parameters:
        """The parameters that maximise Q, by the textbook's formulas. Each has shape (K, …).

        Each result passes through `constraints.apply`.
        """

    @abstractmethod
    def expected_log_density(self, stats: Statistics, theta: Parameters) -> Array:
        """The family's part of Q: Σᵢ rᵢₖ·ln f(xᵢ | θₖ), of shape (K,)."""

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

    def cost(self, sample: Sample) -> int:
        """About how many densities of one value a component's E-step is worth."""
        return sample.values.size

    def pseudo_observations(self, sample: Sample, strength: float) -> Statistics:
        """The statistics that a prior gives one component: each observation counts S / n times."""
        return self._spread_like(sample, strength, {})

    def _spread_like(self, sample: Sample, strength: float, theta: Parameters) -> Statistics:
        share, blocks = strength / sample.n, sample.observed.blocks
        return self.pool(
            [self.summarise(block, share * block.row_counts()[None], theta) for block in blocks]
        )

    def floor(self, sample: Sample, share: float) -> Any:
        """The least width allowed: `share` of the data's spread. 0 if nothing can collapse."""
        return 0.0

    def guard(self, best: Array, old: Array, floor: Any) -> tuple[Array, Mask]:
        """The guarded parameter kept from going under `floor`, and for whom that was needed.

        The old value must stay allowed, or the step could lower the likelihood.
        """
        raise NotImplementedError

    def narrowest(self, theta: Parameters, sample: Sample, rulers: Array) -> Array:
        """Each component's least sd in any direction, with each column measured by its ruler.

        Only a family with a guarded parameter needs it. Shape (K,).
        """
        raise NotImplementedError


class ColumnFamily(Family[Statistics]):
    """A family for one column, whose parameters have shape (K,)."""

    space = "line"
    lowest: ClassVar[float] = -np.inf
    """Where the family's range of values begins."""
    whole_numbers: ClassVar[bool] = False

    @abstractmethod
    def draw(self, theta: Parameters, like: Sample, rng: np.random.Generator) -> Sample:
        """One observation from each component of `theta`, with trials like those of `like`."""

    @abstractmethod
    def centre_and_width(self, theta: Parameters, sample: Sample) -> tuple[Array, Array]:
        """Each component's mean and sd, on the scale of `locations`."""

    def cumulative(self, counts: Array, trials: Array, theta: Parameters) -> Array:
        """Of whole numbers: P(X ≤ count), with a first axis for the component."""
        raise NotImplementedError

    @abstractmethod
    def moved_to(self, centre: float, now: Mapping[str, float]) -> dict[str, float]:
        """The values that change when one component is given this mean."""

    def widened_to(self, width: float, now: Mapping[str, float]) -> dict[str, float]:
        """The same for its sd, with the mean kept. Empty if the mean decides the sd."""
        return {}

    def narrowest(self, theta: Parameters, sample: Sample, rulers: Array) -> Array:
        return self.centre_and_width(theta, sample)[1] / rulers[0]

    def locations(self, sample: Sample) -> Array:
        """The observations on a scale where they can be compared with one another."""
        return sample.values

    def centres(self, method: str, sample: Sample, k: int, rng: np.random.Generator) -> Array:
        return START_METHODS[method](self.locations(sample), sample.counts, k, rng)

    def draw_labelled(
        self, theta: Parameters, labels: Rows, like: Sample, rng: np.random.Generator
    ) -> Sample:
        chosen = {spec.name: theta[spec.name][labels] for spec in self.specs}
        return self.draw(chosen, like.observed, rng)


class CountFamily(ColumnFamily[Statistics]):
    """A family of whole numbers."""

    lowest = 0.0
    whole_numbers = True

    @abstractmethod
    def cumulative(self, counts: Array, trials: Array, theta: Parameters) -> Array: ...


class ContinuousFamily(ColumnFamily[Moments]):
    """A family whose statistics are a weighted mean and the scatter about it."""

    distance: ClassVar[Distance]

    def summarise(self, sample: Sample, r: Array, theta: Parameters) -> Moments:
        return weighted_moments(sample.values, r, type(self).distance)

    def pool(self, parts: Sequence[Moments]) -> Moments:
        return pool_moments(parts, type(self).distance)

    def check(self, sample: Sample, k: int) -> None:
        if sample.why_not_refitted:
            return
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
