"""A family that suits a column, with the reason."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from emstudio.data.cells import read_number, split_bound
from emstudio.data.table import Column, Table
from emstudio.models.parameters import Array

TRIAL_NAMES = frozenset(
    {"flips", "tosses", "trials", "tries", "attempts", "size", "total", "out of"}
)


@dataclass(frozen=True)
class Suggestion:
    """A family to offer for a column, and why it suits."""

    family: str
    reason: str
    roles: Mapping[str, str] = field(default_factory=dict)
    """Other columns that it would use, by the keys of their roles."""


def some_numbers(column: Column) -> Array:
    """Enough of the column for a preview. May raise a Question."""
    numbers = (
        read_number(split_bound(cell)[1], column.decimal or "point") for cell in column.sample
    )
    values = np.array([number for number in numbers if number is not None])
    return values[np.abs(values) <= 1e100]


def columns_of_pixels(table: Table) -> list[str]:
    """Those that hold only 0 and 1, if there are enough of them for an image."""
    names = [column.name for column in table.columns if set(column.sample) <= {"0", "1"}]
    return names if len(names) >= 16 else []


def suggest(table: Table, column: Column) -> Suggestion:
    x = some_numbers(column)
    if len(x) and x.min() >= 0 and (x == x.round()).all():
        for other in table.numeric():
            if other is not column and other.name.casefold() in TRIAL_NAMES:
                return Suggestion(
                    "binomial", f"whole numbers, beside {other.name}", {"trials": other.name}
                )
        if x.min() <= 2:
            return Suggestion("poisson", "counts that reach down to about 0")
    if len(x) and x.min() >= 0 and x.std() > 1e-90 and (((x - x.mean()) / x.std()) ** 3).mean() > 1:
        if x.min() == 0:
            return Suggestion("exponential", "values from 0, with a long right tail")
        return Suggestion("gamma", "positive values with a long right tail")
    return Suggestion("gaussian", "measurements with no sign of a hard edge")
