"""Taking a sample from a table or an array."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from emstudio.data.cells import is_missing, read_number
from emstudio.data.table import Table
from emstudio.errors import InputError, located, require_whole
from emstudio.models.blueprint import MOST_COMPONENTS, Blueprint
from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.models.parameters import Array, Rows
from emstudio.models.sample import Sample
from emstudio.scenarios.counts.reading import cells_from_array, cells_from_table
from emstudio.scenarios.scenario import UNLABELLED, Dataset, Labels

Trials = int | str | ArrayLike | None
"""One number for every row, the name of a column, or a number for each row."""
Truth = str | ArrayLike | None
"""The name of a column of true labels, or a label for each row."""
Counts = str | ArrayLike | None
"""The name of a column that says how many observations each row stands for, or those numbers."""


def from_table(
    table: Table,
    columns: Sequence[str],
    trials: Trials,
    truth: Truth,
    counts: Counts,
    like: Blueprint,
) -> Dataset:
    """`like` is a blueprint of the right name, which says how the data is to be taken."""
    if like.cells:
        _refuse_extras(like, truth, len(columns) > 1 or not isinstance(counts, str | None))
        name = counts if isinstance(counts, str) else next(iter(columns), None)
        return cells_from_table(table, name, like.cells)
    with located(table.name):
        tried, labelled, counted = (
            table.column(it) if isinstance(it, str) else None for it in (trials, truth, counts)
        )
        taken = [tried, labelled, counted]
        chosen = [table.column(name) for name in columns]
        if not chosen:
            every = [it for it in table.candidates() if it not in taken]
            chosen = every if like.keeps_gaps and every else [table.only_candidate(taken)]
        for column in chosen:
            if counted is column:
                raise InputError(
                    f"Column {column.name!r} cannot be both the values and their counts."
                )
            if chosen.count(column) > 1:
                raise InputError(f"Column {column.name!r} is given twice.")
        tries = tried.numbers if tried else _per_row(trials, table.rows)
        labels = _labels(
            labelled.cells if labelled else truth, table.rows, labelled.name if labelled else None
        )
        times = counted.numbers if counted else _counts(counts, table.rows)
        names = tuple(it.name for it in chosen)
        values = np.array([it.numbers for it in chosen]).T if chosen[1:] else chosen[0].numbers
        sample = Sample(values, tries, chosen[0].lines, times, names)
    commas = any(it.decimal == "comma" for it in chosen)
    notes = table.notes + ("Commas were read as decimal marks.",) * commas
    setting, counting = tried.name if tried else _setting(trials), counted.name if counted else None
    data = Dataset(sample, table, names, setting, 0, labels, counting, notes=notes)
    return _without_gaps(data, like)


def logged(data: Dataset) -> Dataset:
    data.sample.refuse(data.sample.values <= 0, "a logarithm needs values above 0")
    return replace(data, sample=replace(data.sample, values=np.log(data.sample.values)), log=True)


def from_array(
    values: ArrayLike, trials: Trials, truth: Truth, counts: Counts, like: Blueprint
) -> Dataset:
    if like.cells:
        _refuse_extras(like, truth, False)
        return cells_from_array(
            _one_column(values if counts is None else counts, "The counts"), like.cells
        )
    numbers = _numbers(values, "The data")
    sample = Sample(numbers, _per_row(trials, len(numbers)), counts=_counts(counts, len(numbers)))
    labels = _labels(truth, len(numbers), None)
    return _without_gaps(Dataset(sample, trials=_setting(trials), labels=labels), like)


def _refuse_extras(like: Blueprint, truth: Truth, more_columns: bool) -> None:
    if truth is not None or more_columns:
        raise InputError(f"The {like.name} model takes one column of counts, and nothing else.")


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
    if (numbers := _numbers(values, what)).ndim > 1:
        raise InputError(f"{what} must be one column of numbers, not of shape {numbers.shape}.")
    return numbers


def _numbers(values: ArrayLike, what: str) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers")
        numbers = np.array(values, dtype=float, order="F")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be real numbers ({error}).") from None
    if numbers.ndim not in (1, 2) or 0 in numbers.shape[1:]:
        raise InputError(f"{what} must be columns of numbers, not of shape {numbers.shape}.")
    if isinstance(values, np.ma.MaskedArray):
        numbers[np.ma.getmaskarray(values)] = np.nan
    return numbers.ravel() if numbers.shape[1:] == (1,) else numbers


def _without_gaps(data: Dataset, like: Blueprint) -> Dataset:
    sample = data.sample
    missing = np.isnan(sample.values)
    if missing.ndim > 1:
        missing = missing.sum(axis=1) >= (sample.width if like.keeps_gaps else 1)
    for column in (sample.trials, sample.counts):
        if column is not None:
            missing |= np.isnan(column)
    if not missing.any():
        return data
    return replace(only_rows(data, np.flatnonzero(~missing)), skipped_rows=int(missing.sum()))
