"""A conjugate prior, as S pseudo-observations for each component. docs/mathematics.md defines it.

Nothing about a pseudo-observation is hidden. So their statistics are known once and for all, an
M-step adds them to the E-step's, and ln prior is their complete-data log-likelihood.
"""

from numbers import Real
from typing import Any

import numpy as np

from emstudio.errors import InputError
from emstudio.models.declaration import Option
from emstudio.models.parameters import Array, Domain, Mask, Parameters
from emstudio.models.protocol import IMPOSSIBLE, Model

WEAKEST, STRONGEST = 1e-6, 1e6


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
    """Σ ln chance over the free places of the last axis."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log(np.where(free, chances, 1.0)).sum(axis=-1))


def repeated(statistics: Any, k: int) -> Any:
    """A family's statistics of one component, for each of K."""
    fields = statistics if isinstance(statistics, tuple) else vars(statistics).values()
    return type(statistics)(*(np.repeat(field, k, axis=0) for field in fields))


def require_possible(model: Model, theta: Parameters) -> None:
    """A run cannot start where ln prior is −∞."""
    if model.log_prior(theta) > IMPOSSIBLE:
        return
    for spec in model.specs:
        free = theta[spec.name][spec.per_value(model.free[spec.name])]
        edges = {0, 1} if spec.domain is Domain.PROBABILITY else {0}
        if spec.domain.limits[0] == 0 and (reached := edges & {*free.tolist()}):
            raise InputError(
                f"A prior rules out a start in which a free {spec.noun or spec.name} is "
                f"{min(reached):g}. Move that value a little, or pin it."
            )
    raise InputError("This start is too far from the data for a prior.")
