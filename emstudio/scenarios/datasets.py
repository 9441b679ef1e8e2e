"""Taking a sample from a table or an array."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from emstudio.data.cells import is_missing, read_number
from emstudio.data.table import Table
from emstudio.errors import InputError, located, require_whole
from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.models.mixture import MOST_COMPONENTS
from emstudio.models.parameters import Array, Rows
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import UNLABELLED, Dataset, Labels

Trials = int | str | ArrayLike | None
"""One number for every row, the name of a column, or a number for each row."""
Truth = str | ArrayLike | None
"""The name of a column of true labels, or a label for each row."""
Counts = str | ArrayLike | None
"""The name of a column that says how many observations each row stands for, or those numbers."""


def from_table(
    table: Table, column: str | None, trials: Trials, truth: Truth, counts: Counts
) -> Dataset:
    with located(table.name):
        tried, labelled, counted = (
            table.column(it) if isinstance(it, str) else None for it in (trials, truth, counts)
        )
        taken = [tried, labelled, counted]
        chosen = table.only_candidate(taken) if column is None else table.column(column)
        if counted is chosen:
            raise InputError(f"Column {chosen.name!r} cannot be both the values and their counts.")
        tries = tried.numbers if tried else _per_row(trials, table.rows)
        labels = _labels(
            labelled.cells if labelled else truth, table.rows, labelled.name if labelled else None
        )
        times = counted.numbers if counted else _counts(counts, table.rows)
        sample = Sample(chosen.numbers, tries, chosen.lines, times)
    notes = table.notes + ("Commas were read as decimal marks.",) * (chosen.decimal == "comma")
    setting = tried.name if tried else _setting(trials)
    return _without_gaps(
        Dataset(
            sample,
            table,
            chosen.name,
            setting,
            0,
            labels,
            counted.name if counted else None,
            notes=notes,
        )
    )


def logged(data: Dataset) -> Dataset:
    data.sample.refuse(data.sample.values <= 0, "a logarithm needs values above 0")
    return replace(data, sample=replace(data.sample, values=np.log(data.sample.values)), log=True)


def from_array(values: ArrayLike, trials: Trials, truth: Truth, counts: Counts) -> Dataset:
    numbers = _one_column(values, "The data")
    sample = Sample(numbers, _per_row(trials, len(numbers)), counts=_counts(counts, len(numbers)))
    labels = _labels(truth, len(numbers), None)
    return _without_gaps(Dataset(sample, trials=_setting(trials), labels=labels))


def only_rows(data: Dataset, rows: Rows) -> Dataset:
    labels = data.labels and replace(data.labels, codes=data.labels.codes[rows])
    return replace(data, sample=data.sample[rows], labels=labels)


def _counts(counts: Counts, rows: int) -> Array | None:
    if counts is None:
        return None
    times = _one_column(counts, "The counts")
    if len(times) != rows:
        raise InputError(f"There are {rows} values but {len(times)} counts.")
    return times


def _labels(cells: Truth | Sequence[str], rows: int, column: str | None) -> Labels | None:
    if cells is None:
        return None
    if isinstance(cells, str) or np.shape(listed := np.asarray(cells, object)) != (rows,):
        raise InputError(f"The truth must be one label for each of the {rows:,} rows.")
    texts = ["" if cell is None else str(cell).strip() for cell in listed]
    names = sorted((text for text in set(texts) if not is_missing(text)), key=_numbers_first)
    if not 1 <= len(names) <= MOST_COMPONENTS:
        where = "The truth" if column is None else f"Column {column!r}"
        raise InputError(
            f"{where} has {len(names):,} different labels; "
            f"true labels must name 1 to {MOST_COMPONENTS} groups."
        )
    code_of = {name: code for code, name in enumerate(names)}
    return Labels(tuple(names), np.array([code_of.get(text, UNLABELLED) for text in texts]), column)


def _numbers_first(name: str) -> tuple[float, str]:
    number = read_number(name, "point")
    return np.inf if number is None else number, name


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


def _without_gaps(data: Dataset) -> Dataset:
    sample = data.sample
    missing = np.isnan(sample.values)
    for column in (sample.trials, sample.counts):
        if column is not None:
            missing |= np.isnan(column)
    if not missing.any():
        return data
    return replace(only_rows(data, np.flatnonzero(~missing)), skipped_rows=int(missing.sum()))
