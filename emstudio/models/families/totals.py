"""Sufficient statistics that are plain responsibility-weighted sums."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emstudio.models.numerics.blocks import weighted_sum
from emstudio.models.numerics.moments import NEGLIGIBLE
from emstudio.models.parameters import Array


class Totals(NamedTuple):
    """Each field has shape (K,)."""

    count: Array  # type: ignore[assignment]
    values: Array
    constants: Array
    """Of the part of the log-density that no parameter touches."""


def weighted_sums(r: Array, *terms: Array) -> list[Array]:
    """Σ r, then Σ r·term for each term."""
    count = r.sum(axis=1)
    held = count > NEGLIGIBLE
    return [count * held, *(weighted_sum(r, term) * held for term in terms)]


def added_up(parts: Sequence[tuple[Array, ...]]) -> list[Array]:
    return list(np.sum(np.array(parts), axis=0))
