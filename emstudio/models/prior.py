"""A conjugate prior, as S pseudo-observations for each component. docs/mathematics.md defines it.

Nothing about a pseudo-observation is hidden. So their statistics are known once and for all, an
M-step adds them to the E-step's, and ln prior is their complete-data log-likelihood.
`WithPrior` does that for every model that takes one.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, Generic, TypeVar

import numpy as np

from emstudio.errors import InputError
from emstudio.models.declaration import Option
from emstudio.models.parameters import Array, Domain, Mask, Parameters
from emstudio.models.protocol import IMPOSSIBLE, Expectation, Update
from emstudio.models.specs import ParameterSpec

WEAKEST, STRONGEST = 1e-6, 1e6
Statistics = TypeVar("Statistics")


def read_strength(given: Any) -> float:
    is_number = isinstance(given, Real) and not isinstance(given, bool)
    if not (is_number and (given == 0 or WEAKEST <= given <= STRONGEST)):
        raise InputError(f"The prior must be 0, or a number from 1e-6 to 1e6, not {given!r}.")
    return abs(float(given))


PRIOR = Option(
    "prior",
    (float, int),
    "a prior worth S observations for each component (0)",
    "S",
    default=0.0,
    read=read_strength,
    refusal="The {name} family takes no prior; these do: {families}. Set the prior to 0.",
    outlasts_the_model=True,
    on_page=True,
)


def log_chances(chances: Array, free: Mask) -> Array:
    """Add up ln chance over the free places of the last axis."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log(np.where(free, chances, 1.0)).sum(axis=-1))


def repeated(statistics: Any, k: int) -> Any:
    """Repeat a family's statistics of one component for each of K."""
    fields = statistics if isinstance(statistics, tuple) else vars(statistics).values()
    return type(statistics)(*(np.repeat(field, k, axis=0) for field in fields))


class WithPrior(ABC, Generic[Statistics]):
    """This adds a prior to a model whose own steps are written without one.

    The model supplies those plain steps, and says what its pseudo-observations are.
    """

    prior: float
    specs: tuple[ParameterSpec, ...]
    free: Mapping[str, Mask]

    def e_step(self, theta: Parameters) -> Expectation:
        """Take the plain E-step, and add ln prior to its bound."""
        plain = self._plain_e_step(theta)
        if not self.prior:
            return plain
        log_prior = float(self.log_prior(theta))
        return replace(plain, bound=plain.bound + log_prior, log_prior=log_prior)

    def m_step(self, statistics: Statistics, theta: Parameters) -> Update:
        """Take the plain M-step, on the data and the pseudo-observations together."""
        return self._plain_m_step(
            self._with_pseudo(statistics) if self.prior else statistics, theta
        )

    def q(self, theta: Parameters, statistics: Statistics) -> float:
        """Return the expected complete-data log-likelihood, plus ln prior."""
        q = self._plain_q(theta, statistics)
        return q + float(self.log_prior(theta)) if self.prior else q

    def log_prior(self, theta: Parameters) -> Array:
        """Return ln prior at one point, or at each of a stack."""
        return self._pseudo_log_likelihood(theta) if self.prior else np.zeros(())

    def check(self, theta: Parameters) -> None:
        """Raise InputError unless the parameters, the data and the prior all allow this start."""
        for spec in self.specs:
            spec.check(theta[spec.name])
        self._check_against_data(theta)
        if not self.log_prior(theta) > IMPOSSIBLE:
            raise InputError(self._why_ruled_out(theta))

    @abstractmethod
    def _plain_e_step(self, theta: Parameters) -> Expectation: ...

    @abstractmethod
    def _plain_m_step(self, statistics: Statistics, theta: Parameters) -> Update: ...

    @abstractmethod
    def _plain_q(self, theta: Parameters, statistics: Statistics) -> float: ...

    @abstractmethod
    def _check_against_data(self, theta: Parameters) -> None:
        """Raise InputError if these parameters could not have produced the data."""

    @abstractmethod
    def _with_pseudo(self, statistics: Statistics) -> Statistics:
        """Pool an E-step's statistics with those of the pseudo-observations."""

    @abstractmethod
    def _pseudo_log_likelihood(self, theta: Parameters) -> Array:
        """Return their complete-data log-likelihood, without the terms that are wholly pinned."""

    def _why_ruled_out(self, theta: Parameters) -> str:
        for spec in self.specs:
            free = theta[spec.name][spec.per_value(self.free[spec.name])]
            edges = {0, 1} if spec.domain is Domain.PROBABILITY else {0}
            if spec.domain.limits[0] == 0 and (reached := edges & {*free.tolist()}):
                return (
                    f"A prior rules out a start in which a free {spec.noun or spec.name} is "
                    f"{min(reached):g}. Move that value a little, or pin it."
                )
        return "This start is too far from the data for a prior."
