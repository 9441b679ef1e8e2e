"""Data that reads without a fault, but may well not be what its owner means."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from emstudio.data.cells import is_missing
from emstudio.data.column import Column
from emstudio.data.reading import Question
from emstudio.data.table import Table
from emstudio.errors import InputError
from emstudio.models.mixture.labels import LABELS
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.options import Options

_NO_LABEL = re.compile(r"(?i)-(?:1|9+)|99+|[-–.]|unknown|unlabell?ed|none|missing")
_CODES_FOR_A_GAP = (-9999, -999, -99, 999, 9999)
_NAMES_OF_UNITS = frozenset({"unit", "units", "currency", "einheit", "unité", "unidad"})


def refuse_a_matrix_of_pairs(values: Array) -> None:
    """Refuse correlations, covariances or distances, of which one triangle may be blank."""
    if values.ndim != 2 or not 2 < len(values) == values.shape[1]:
        return
    diagonal, pairs = np.diagonal(values), np.where(np.isnan(values), values.T, values)
    is_varied = len(np.unique(pairs[np.triu_indices(len(pairs), 1)])) > 1
    if is_varied and np.allclose(pairs, pairs.T, rtol=1e-6, atol=0):
        what = (
            "correlation"
            if (diagonal == 1).all()
            else "covariance"
            if diagonal.any()
            else "distance"
        )
        raise InputError(
            f"This is a {what} matrix: it has a row for each column, and is symmetric. EM needs "
            "the observations that it was made from, one in each row."
        )


def check_table(table: Table, fitted: Sequence[Column]) -> None:
    """Refuse what only the columns that are not fitted can show."""
    numeric = table.numeric()
    if len(numeric) == table.rows > len(fitted) and fitted[0] in numeric:
        try:
            whole = np.column_stack([column.numbers for column in numeric])
        except InputError:  # the columns that are not fitted may hold anything
            return
        refuse_a_matrix_of_pairs(whole)
    for column in fitted:
        for units in table.columns[column.at + 1 : column.at + 2]:
            if units.name.casefold() in _NAMES_OF_UNITS:
                rows_by_unit: dict[str, list[int]] = {}
                for row, unit in enumerate(units.cells):
                    if not is_missing(unit):
                        rows_by_unit.setdefault(unit, []).append(row)
                column.require_one_unit(rows_by_unit)


def doubts_about(sample: Sample, options: Options) -> Iterator[str]:
    """Yield a note on each code that may stand for a gap. Among known labels, ask instead."""
    labels = sample.levels.get(LABELS.key, ())
    for label in filter(_NO_LABEL.fullmatch, labels):
        is_settled = "start" in options or options.get("k", 0) >= len(labels)
        if not (is_settled or labels == ("-1", "1")):
            raise Question(
                f"One of the known labels is {label}. Does that mean not known, or is it a class?",
                {"not known": ("missing", label), "a class of its own": ("k", len(labels))},
            )
        yield f"The label {label} was taken for a class. If it is none, give --missing={label}."
    for name, column in zip(sample.names, () if sample.symbols else sample.columns, strict=False):
        x = column.values
        for code in {*_CODES_FOR_A_GAP} & {x.min(initial=0), x.max(initial=0)}:
            if 0 < np.abs(x[x != code]).max(initial=0) < abs(code) / 2:
                yield f"{code:g} is far out in {name}. If it marks a gap, give --missing={code:g}."
