"""Reading the columns that a typed model's text names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from emstudio.data.arrays import as_ends, as_numbers, as_texts, is_pandas, titles_of
from emstudio.data.column import Column
from emstudio.data.table import Origin, Table
from emstudio.errors import InputError
from emstudio.models.declaration import ColumnChoice, Declaration, Role
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.doubts import check_table
from emstudio.scenarios.options import OPTIONS, Options


def with_frames_columns(source: Any, declared: Declaration, options: Options) -> Options:
    """Return options that pick the model's columns from a DataFrame, which may have others."""
    if not (declared.choose_columns and is_pandas(source, "DataFrame") and titles_of(source)):
        return options
    roles = [options[key] for key, it in OPTIONS.items() if isinstance(it, Role)]
    titles = [
        it
        for it in titles_of(source)
        if not any(isinstance(role, str) and role == it for role in roles)
    ]
    chosen = options.listed("column")
    choice = declared.choose_columns(titles, chosen[0] if len(chosen) == 1 else None)
    return options.but(column=[*choice.by_name.values()])


def from_table(
    table: Table, declared: Declaration, options: Options, taken: Sequence[Column]
) -> tuple[ColumnChoice, Sample]:
    """The columns that are `taken` have other roles."""
    assert declared.choose_columns
    left = [column for column in table.columns if column not in taken]
    chosen = [table.column(name) for name in options.listed("column")]
    chosen = chosen or [column for column in left if not column.title]
    choice = declared.choose_columns(
        [it.name for it in left], chosen[0].name if len(chosen) == 1 else None
    )
    first, *others = columns = [table.column(name) for name in choice.by_name.values()]
    if table.origin is not Origin.SCENARIO:
        check_table(table, columns)
    ends = None if first.is_yes_or_no else first.ends
    sample = _spans(ends, first.cells, choice) if ends else Sample(first.ones_and_zeros)
    sample = _beside(sample, [column.ones_and_zeros for column in others], choice)
    return choice, replace(sample, lines=first.lines)


def from_array(
    array: Any, declared: Declaration, titles: tuple[str, ...]
) -> tuple[ColumnChoice, Sample]:
    assert declared.choose_columns
    is_frame, titles = is_pandas(array, "DataFrame"), titles or titles_of(array)
    cells = array if hasattr(array, "shape") else np.array(array, object)
    if np.ndim(cells) != 2:
        columns = [cells]
    else:
        columns = [array.iloc[:, at] if is_frame else cells[:, at] for at in range(cells.shape[1])]
    if len(columns) > 1 and not titles:
        raise InputError("A typed model finds its columns by name. Pass a DataFrame, or a file.")
    choice = declared.choose_columns(titles, (titles or [""])[0] if len(columns) == 1 else None)
    first, *others = (columns[titles.index(it) if titles else 0] for it in choice.by_name.values())
    ends = as_ends(first)
    sample = (
        _spans(ends, as_texts(first)[0], choice) if ends else Sample(as_numbers(first, "The data"))
    )
    return choice, _beside(sample, [as_numbers(column, "The data") for column in others], choice)


def _spans(ends: tuple[Array, Array], cells: Sequence[str], choice: ColumnChoice) -> Sample:
    """Both ends of a span are within it, so a count of >5 begins at 6, and one of ≥5 or 5+ at 5."""
    low, high = ends
    if choice.has_whole_values:
        marks = (cell.lstrip()[:2] for cell in cells)
        is_strict = np.array([mark[:1] in "<>＜＞" and mark[1:] not in "=＝" for mark in marks])
        low = np.where(np.isinf(high), np.where(is_strict, np.floor(low) + 1, np.ceil(low)), low)
        high = np.where(np.isinf(low), np.where(is_strict, np.ceil(high) - 1, np.floor(high)), high)
    return Sample.between(low, high)


def _beside(first: Sample, others: list[Array], choice: ColumnChoice) -> Sample:
    values = np.array([first.values, *others]).T if others else first.values
    return replace(first, values=values, titles=tuple(choice.by_name))
