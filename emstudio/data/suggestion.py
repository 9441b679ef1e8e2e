"""A family that suits a column, with the reason."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from emstudio.data.cells import is_bound
from emstudio.data.column import Column
from emstudio.data.table import Table
from emstudio.models.parameters import Array

TRIAL_NAMES = frozenset(
    {"flips", "tosses", "trials", "tries", "attempts", "size", "total", "out of"}
)
EVENT_NAMES = frozenset({"event", "events", "observed", "seen", "status", "died", "dead", "failed"})
UPPER_NAMES = {"from": "to", "lower": "upper"}
COUNT_NAMES = frozenset({"count", "counts", "frequency", "freq", "n"})


@dataclass(frozen=True)
class Suggestion:
    """A family to offer for a column, and why it suits."""

    family: str
    reason: str
    roles: Mapping[str, str] = field(default_factory=dict)
    """Other columns that it would use, by the keys of their roles."""


def some_numbers(column: Column) -> Array:
    """Return enough of the column for a preview."""
    values = column.leniently(column.sample)
    return values[np.abs(values) <= 1e100]


def columns_of_zeros_and_ones(table: Table) -> list[str]:
    """Return them if they belong together: they are enough for an image, or there are no others."""
    names = [column.name for column in table.numeric() if set(column.sample) <= {"0", "1"}]
    return names if len(names) >= min(16, len(table.numeric())) else []


def suggest(table: Table, column: Column) -> Suggestion:
    x = some_numbers(column)
    if len(x) and (hidden := _for_hidden_values(table, column, x)):
        return hidden
    if len(x) and x.min() >= 0 and (x == x.round()).all():
        for other in table.numeric():
            if other is not column and other.name.casefold() in TRIAL_NAMES:
                return Suggestion(
                    "binomial", f"whole numbers, beside {other.name}", {"trials": other.name}
                )
        if x.max() == 1:
            return Suggestion("categorical", "nothing but 0 and 1")
        if x.min() <= 2:
            return Suggestion("poisson", "counts that reach down to about 0")
    if len(x) and x.min() >= 0 and x.std() > 1e-90 and (((x - x.mean()) / x.std()) ** 3).mean() > 1:
        if x.min() == 0:
            return Suggestion("exponential", "values from 0, with a long right tail")
        return Suggestion("gamma", "positive values with a long right tail")
    return Suggestion("gaussian", "measurements with no sign of a hard edge")


def _for_hidden_values(table: Table, column: Column, x: Array) -> Suggestion | None:
    """Only two families take them. Waits vary by about their own size, which few others do."""
    family = "exponential" if x.min() >= 0 and x.std() > x.mean() / 2 else "gaussian"
    if any(map(is_bound, column.sample)):
        return Suggestion(family, "values of which some are censored")
    others = {other.name.casefold(): other for other in table.columns if other is not column}
    for other in (other for name, other in others.items() if name in EVENT_NAMES):
        if other.is_yes_or_no or set(other.sample) == {"0", "1"}:
            reason = f"values that {other.name} says were seen or cut short"
            return Suggestion(family, reason, {"event": other.name})
    if (cut := others.get("censored")) and (cut.is_yes_or_no or set(cut.sample) == {"0", "1"}):
        return Suggestion(family, "values of which some are censored", {"censored": cut.name})
    upper = others.get(UPPER_NAMES.get(column.name.casefold(), ""))
    if upper and upper.is_numeric and column.name.casefold() in UPPER_NAMES:
        roles = [("counts", other.name) for name, other in others.items() if name in COUNT_NAMES]
        return Suggestion("gaussian", "values in bins", dict([("upper", upper.name), *roles]))
    return None
