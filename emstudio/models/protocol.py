"""All that the engine knows of a model. Nothing here is about mixtures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from math import log
from typing import Any, Protocol

import numpy as np

from emstudio.models.parameters import Array, Mask, Parameters, Pins, Progress, Rows, Slot
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec

GUARD_SHARE = 1e-3
"""The narrowest that the guard lets a component be, as a share of the data's spread."""
IMPOSSIBLE = -1e290
"""Stands in for ln 0."""
COLLAPSE_SHARE = 1e-12
"""With the guard off, the width at which a component counts as a single point."""


class Trouble(Enum):
    """What can go wrong with a component, or with the place where a run stops."""

    GUARDED = auto()  # held on the guard's floor
    COLLAPSED = auto()  # shrunk to nothing, with the guard off
    EMPTY = auto()
    COINCIDE = auto()
    MERGED = auto()  # they coincide, and under a prior that is a peak
    FADED = auto()  # its share is not quite 0, but far less than one observation
    HANDFUL = auto()  # it rests on very few observations
    SPIKE = auto()  # on very few, and narrow too
    UNDER_ROUNDING = auto()  # narrower than the steps to which the data was rounded
    SHORT_TAILS = auto()  # a t whose df heads for infinity
    VANISHING = auto()  # a variance that heads for 0, ever more slowly
    SADDLE = auto()
    RIDGE = auto()
    TRAPPED = auto()  # on the edge of a value's range, though ℓ rises away from it
    OVERLAP = auto()  # all spans share a point, onto which the fit shrinks
    NO_TREND = auto()  # values are no more often below high limits than below low ones
    DRIFTING = auto()  # a component can move out beyond every limit, with no fall in ℓ
    SHRINKING = auto()  # or shrink within a span
    SPREADING = auto()  # or spread out over both open ends


WITHOUT_ANY_MAXIMUM = Trouble.OVERLAP, Trouble.NO_TREND
"""The data leaves ℓ with none, whatever the start."""
ESCAPES = Trouble.DRIFTING, Trouble.SHRINKING, Trouble.SPREADING
"""A component can run off to a limit, while ℓ stays bounded."""
WITHOUT_MAXIMUM = *WITHOUT_ANY_MAXIMUM, *ESCAPES
"""ℓ has none where the run is heading."""


@dataclass(frozen=True)
class Finding:
    """A trouble, and the components that have it."""

    trouble: Trouble
    components: tuple[int, ...] = ()
    slot: Slot | None = None
    """The value that is trapped or vanishing, or that moves most along a ridge."""
    edge: float = 0
    """Where a trapped value is: at 0, or for a chance at 1. Or where all spans overlap."""
    way_on: Parameters | None = field(default=None, compare=False)
    """A higher point near by; on a ridge, another that is as high."""


@dataclass(frozen=True)
class Expectation:
    """The result of an E-step. Its size does not depend on the number of rows."""

    statistics: Any
    log_likelihood: float
    entropy: float
    """Of what the E-step believes about the hidden data: F(θ_old) − Q(θ_old | θ_old)."""
    bound: float
    """F(θ_old), which EM raises. It equals ℓ + ln prior, except under hard assignment."""
    climbs_likelihood: bool = True
    log_prior: float = 0.0

    @property
    def log_posterior(self) -> float:
        """ℓ + ln prior, which without a prior is ℓ."""
        return self.log_likelihood + self.log_prior


@dataclass(frozen=True)
class Update:
    """The result of an M-step."""

    parameters: Parameters
    findings: tuple[Finding, ...] = ()


class Breakdown(Exception):
    """An M-step of the user's own has given values that the model cannot have. It says which."""


OwnStep = Callable[[Any, Parameters, Update], Update | None]
"""An M-step of the user's own. It takes the statistics, the old parameters and EM's M-step.

It gives None where it agrees with EM, and may raise Breakdown.
"""


class Model(Protocol):
    """A model together with its data and its pins."""

    @property
    def sample(self) -> Sample: ...

    @property
    def n(self) -> int:
        """The number of observations."""

    @property
    def k(self) -> int:
        """The number of components, states or other parts that own parameters."""

    @property
    def cost(self) -> int:
        """About how many densities one pass over the data is worth."""

    @property
    def specs(self) -> tuple[ParameterSpec, ...]: ...

    @property
    def free(self) -> Mapping[str, Mask]:
        """For each parameter, whose values the M-step may move."""

    @property
    def prior(self) -> float:
        """How many pseudo-observations each component has; 0 for no prior."""

    def log_prior(self, theta: Parameters) -> Array:
        """At one point, or at each of a stack. See models/prior.py."""

    def check(self, theta: Parameters) -> None:
        """Raise InputError unless a run can start from `theta`."""

    def draw_start(self, method: str, rng: np.random.Generator, given: Parameters) -> Parameters:
        """Fill in the values of `given` that are NaN."""

    def e_step(self, theta: Parameters) -> Expectation:
        """ℓ at `theta`, and the statistics that the complete data is expected to have there.

        Each array of `theta` has its spec's shape. The model chooses those of the statistics.
        """

    def m_step(self, statistics: Any, theta: Parameters) -> Update:
        """Maximise Q over the free values; the others are taken from `theta`.

        Each new array has its spec's shape.
        """

    def q(self, theta: Parameters, statistics: Any) -> float:
        """The expected complete-data log-likelihood, plus ln prior."""

    def log_likelihoods(self, stack: Parameters, progress: Progress, roughly: bool) -> Array:
        """ℓ at many points: each array of `stack` has a first axis for the point.

        `roughly` allows a short cut that is good enough for a picture.
        """

    def posterior(self, theta: Parameters) -> Array:
        """What the E-step believes about the hidden data, one row per observation."""

    def units(self, theta: Parameters) -> Parameters:
        """For each value, a change that counts as large, whatever the data's units."""

    def diagnose(self, theta: Parameters, statistics: Any) -> tuple[Finding, ...]:
        """What is amiss with the components where a run has stopped. The engine looks at ℓ."""


class WithoutPrior:
    """For a model that takes none."""

    prior = 0.0

    def log_prior(self, theta: Parameters) -> Array:
        return np.zeros(())


class Labelling(Model, Protocol):
    """A model whose hidden data is a label for each row. Only these take `--truth`."""

    def likeliest(self, theta: Parameters) -> Rows: ...

    def statistics_given(self, r: Array, theta: Parameters) -> Any:
        """As if `r`, of shape (K, rows), were the responsibilities at `theta`."""


def free_masks(specs: Sequence[ParameterSpec], pins: Pins) -> dict[str, Mask]:
    return {
        spec.name: np.array([(spec.name, j) not in pins for j in range(spec.owners)])
        for spec in specs
    }


def floor_share(guard: bool) -> float:
    return GUARD_SHARE if guard else COLLAPSE_SHARE


def troubles(held: Mask, empty: Mask, guard: bool) -> tuple[Finding, ...]:
    kinds = (Trouble.GUARDED if guard else Trouble.COLLAPSED, held), (Trouble.EMPTY, empty)
    return tuple(
        Finding(kind, tuple(np.flatnonzero(mask).tolist())) for kind, mask in kinds if mask.any()
    )


def lower_bound(model: Model, theta: Parameters, expectation: Expectation) -> float:
    """F(θ) = ℓ(θ_old) + Q(θ | θ_old) − Q(θ_old | θ_old), for the E-step taken at θ_old."""
    return model.q(theta, expectation.statistics) + expectation.entropy


def log_posteriors(model: Model, stack: Parameters, progress: Progress, roughly: bool) -> Array:
    """ℓ + ln prior at many points, as for `Model.log_likelihoods`."""
    heights = model.log_likelihoods(stack, progress, roughly)
    return heights + np.fmax(model.log_prior(stack), IMPOSSIBLE) if model.prior else heights


def iterated(model: Model, theta: Parameters, most: int, least_gain: float) -> Parameters:
    """Where at most `most` iterations lead, stopping once ℓ gains less than `least_gain`.

    It is for a fit that is only drawn beside the run, so it keeps no history and gives no verdict.
    """
    reached = -np.inf
    for _ in range(most):
        expectation = model.e_step(theta)
        if expectation.log_likelihood - reached < least_gain:
            break
        reached = expectation.log_likelihood
        theta = model.m_step(expectation.statistics, theta).parameters
    return theta


def spec_of(model: Model, name: str) -> ParameterSpec:
    return next(spec for spec in model.specs if spec.name == name)


def free_count(model: Model) -> int:
    return sum(spec.free_count(model.free[spec.name]) for spec in model.specs)


def bic(model: Model, log_likelihood: float) -> float:
    """It is in the file's own units, so that it can compare fits on different scales."""
    return free_count(model) * log(model.n) - 2 * (log_likelihood + model.sample.log_slope)


def aic(model: Model, log_likelihood: float) -> float:
    return 2 * free_count(model) - 2 * (log_likelihood + model.sample.log_slope)
