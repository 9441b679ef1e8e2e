"""Taking a sample from a table or an array."""

import numpy as np
from numpy.typing import ArrayLike

from emstudio.data.table import Table
from emstudio.errors import InputError, located, require_whole
from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Dataset

Trials = int | str | ArrayLike | None
"""One number for every row, the name of a column, or a number for each row."""


def from_table(table: Table, column: str | None, trials: Trials) -> Dataset:
    with located(table.name):
        named = trials if isinstance(trials, str) else None
        chosen = table.only_candidate([named]) if column is None else table.column(column)
        tries = table.column(named).numbers if named else _per_row(trials, len(chosen.cells))
        sample, skipped = _without_gaps(Sample(chosen.numbers, tries, chosen.lines))
    return Dataset(sample, table, chosen.name, _setting(trials), skipped)


def from_array(values: ArrayLike, trials: Trials) -> Dataset:
    numbers = _one_column(values, "The data")
    sample, skipped = _without_gaps(Sample(numbers, _per_row(trials, len(numbers))))
    return Dataset(sample, trials=_setting(trials), skipped_rows=skipped)


def _setting(trials: Trials) -> int | str | None:
    return trials if isinstance(trials, int | str) else None


def _per_row(trials: Trials, rows: int) -> Array | None:
    if trials is None:
        return None
    if np.isscalar(trials):
        constant = require_whole("The number of trials", trials, 1, int(MOST_TRIALS))
        return np.full(rows, float(constant))
    tries = _one_column(trials, "The trials")
    if len(tries) != rows:
        raise InputError(f"There are {rows} values but {len(tries)} numbers of trials.")
    return tries


def _one_column(values: ArrayLike, what: str) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers")
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be real numbers ({error}).") from None
    if numbers.ndim == 0 or numbers.shape[1:] not in ((), (1,)):
        raise InputError(f"{what} must be one column of numbers, not of shape {numbers.shape}.")
    if isinstance(values, np.ma.MaskedArray):
        numbers[np.ma.getmaskarray(values)] = np.nan
    return numbers.ravel()


def _without_gaps(sample: Sample) -> tuple[Sample, int]:
    missing = np.isnan(sample.values)
    if sample.trials is not None:
        missing |= np.isnan(sample.trials)
    if not missing.any():
        return sample, 0
    return sample[np.flatnonzero(~missing)], int(missing.sum())
