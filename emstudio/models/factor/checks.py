"""Data that factors would explain exactly, so that ℓ has no top."""

from collections.abc import Sequence

import numpy as np

from emstudio.errors import InputError
from emstudio.models.numerics.normal import outer
from emstudio.models.parameters import Array

LEAST_NOISE = 1e-9
"""As a share of its column's variance. Below it, C could not be inverted."""


def require_some_noise(covariance: Array, names: Sequence[str], k: int, one_noise: bool) -> None:
    """`covariance` is the data's, of shape (d, d)."""
    variances = np.diagonal(covariance)
    correlation = covariance / outer(np.sqrt(variances))
    twins = np.argwhere(np.triu(1 - correlation**2 < LEAST_NOISE, 1))
    if len(twins) and not one_noise:
        first, second = (names[at] for at in twins[0])
        raise InputError(
            f"{first} and {second} lie exactly on a straight line, so neither has any noise to "
            "fit. Leave one out."
        )
    if np.linalg.eigvalsh(correlation)[-k - 1] < LEAST_NOISE:
        remedy = " Try fewer factors." if k > 1 else ""
        raise InputError(
            f"With K = {k} the factors explain every row exactly, which leaves no noise to "
            f"fit.{remedy}"
        )
    if one_noise and np.linalg.eigvalsh(covariance)[:-k].mean() < LEAST_NOISE * variances.mean():
        raise InputError(
            f"{names[int(variances.argmax())]} varies so much more than other columns that one "
            "noise cannot serve them all. Standardise the columns."
        )
