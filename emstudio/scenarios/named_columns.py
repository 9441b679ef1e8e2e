"""Reading the columns that a typed model's text names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from emstudio.data.arrays import as_ends, as_numbers, as_texts, is_pandas, titles_of
from emstudio.data.cells import is_missing, is_number
from emstudio.data.column import Column
from emstudio.data.symbols import read_symbols
from emstudio.data.table import Origin, Table
from emstudio.errors import InputError
from emstudio.models.declaration import ColumnChoice, Declaration, Role
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.models.typed.declaration import LEVELS, MOST_LEVELS
from emstudio.scenarios.doubts import check_table
from emstudio.scenarios.options import OPTIONS, Options

Words = tuple[Array, dict[int, str]]
"""A column's numbers, and the word that each stands for."""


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
    return options.but(column=[*choice.led_by(chosen).by_name.values()])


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
    columns = {name: table.column(title) for name, title in choice.by_name.items()}
    words = {
        name: _as_words(name, column.cells, choice, options)
        for name, column in columns.items()
        if name in choice.first_values
        and not (column.is_yes_or_no and not choice.first_values[name])
        if _are_words(column.sample)
    }
    numeric = {name: column for name, column in columns.items() if name not in words}
    if table.origin is not Origin.SCENARIO and numeric:
        check_table(table, [*numeric.values()])
    ends = {name: it.ends for name, it in numeric.items() if not it.is_yes_or_no}
    choice = _led_by_the_censored(choice.led_by([it.name for it in chosen]), ends)
    first, *_ = choice.by_name
    spans = (own := ends.get(first)) and _spans(own, columns[first].cells, choice)
    numbers = {name: it.ones_and_zeros for name, it in numeric.items() if not ends.get(name)}
    return choice, replace(_joined(choice, numbers, words, spans), lines=columns[first].lines)


def from_array(
    array: Any, declared: Declaration, options: Options, titles: tuple[str, ...]
) -> tuple[ColumnChoice, Sample]:
    assert declared.choose_columns
    is_frame, titles = is_pandas(array, "DataFrame"), titles or titles_of(array)
    cells = array if hasattr(array, "shape") else np.array(array, object)
    if np.ndim(cells) != 2:
        every = [cells]
    else:
        every = [array.iloc[:, at] if is_frame else cells[:, at] for at in range(cells.shape[1])]
    if len(every) > 1 and not titles:
        raise InputError("A typed model finds its columns by name. Pass a DataFrame, or a file.")
    choice = declared.choose_columns(titles, (titles or [""])[0] if len(every) == 1 else None)
    columns = {it: every[titles.index(own) if titles else 0] for it, own in choice.by_name.items()}
    words = {
        name: _as_words(name, texts, choice, options)
        for name, column in columns.items()
        if name in choice.first_values and np.asarray(column).dtype.kind in "OUS"
        if _are_words(texts := as_texts(column)[0])
    }
    ends = {name: as_ends(column) for name, column in columns.items() if name not in words}
    choice = _led_by_the_censored(choice.led_by(titles), ends)
    first, *_ = choice.by_name
    spans = (own := ends.get(first)) and _spans(own, as_texts(columns[first])[0], choice)
    numbers = {name: as_numbers(columns[name], "The data") for name in ends if not ends[name]}
    return choice, _joined(choice, numbers, words, spans)


def _are_words(cells: Sequence[str]) -> bool:
    """One word among numbers is a slip, which is refused as such."""
    present = [cell for cell in set(cells) if not is_missing(cell)]
    return bool(present) and not any(map(is_number, present))


def _as_words(name: str, cells: Sequence[str], choice: ColumnChoice, options: Options) -> Words:
    """They are numbered in the order of the levels, or else of the alphabet, with no before yes."""
    read, first = read_symbols([cells], ()), choice.first_values[name]
    (found,), given = read.symbols, LEVELS.read(options.get(LEVELS.key, {})).get(name, [])
    order = [*dict.fromkeys([*(it for it in given if isinstance(it, str)), *found])]
    if len(order) > (most := MOST_LEVELS if first else 2):
        raise InputError(
            f"Column {choice.by_name[name]!r} has {len(order):,} different words, such as "
            f"{', '.join(repr(it[:40]) for it in order[:3])}, but {name} can have {most} values."
            + ("" if first else " For more, write Categorical in place of Bernoulli.")
        )
    numbers = np.array([np.nan, *(first + order.index(word) for word in found)])
    return numbers[np.nan_to_num(read.values).astype(int)], dict(enumerate(order, first))


def _led_by_the_censored(choice: ColumnChoice, ends: Mapping[str, object]) -> ColumnChoice:
    censored = [name for name in ends if ends[name]]
    if censored[1:] or not choice.may_be_censored.keys() >= set(censored):
        raise InputError(
            f"There are cells such as >5 in {' and '.join(censored)}. One column can be censored, "
            "if it is a measurement or a count that nothing else depends on."
        )
    return choice.led_by([choice.by_name[name] for name in censored])


def _spans(ends: tuple[Array, Array], cells: Sequence[str], choice: ColumnChoice) -> Sample:
    """Both ends of a span are within it, so a count of >5 begins at 6, and one of ≥5 or 5+ at 5."""
    low, high = ends
    if choice.has_whole_values:
        marks = (cell.lstrip()[:2] for cell in cells)
        is_strict = np.array([mark[:1] in "<>＜＞" and mark[1:] not in "=＝" for mark in marks])
        low = np.where(np.isinf(high), np.where(is_strict, np.floor(low) + 1, np.ceil(low)), low)
        high = np.where(np.isinf(low), np.where(is_strict, np.ceil(high) - 1, np.floor(high)), high)
    return Sample.between(low, high)


def _joined(
    choice: ColumnChoice,
    numbers: Mapping[str, Array],
    words: Mapping[str, Words],
    spans: Sample | None,
) -> Sample:
    titles, found = tuple(choice.by_name), {**numbers, **{it: own[0] for it, own in words.items()}}
    first = spans or Sample(found[titles[0]])
    for name in choice.may_be_censored:
        if np.isnan(found.get(name, first.values)).all():
            raise InputError(f"Column {choice.by_name[name] or name!r} has no values.")
    others = [found[name] for name in titles[1:]]
    values = np.array([first.values, *others]).T if others else first.values
    spelt = {name: own[1] for name, own in words.items()}
    return replace(first, values=values, titles=titles, words=spelt)
