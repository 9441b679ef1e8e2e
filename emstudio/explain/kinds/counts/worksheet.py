"""The worksheet of hidden counts: a row for each cell, with its parts side by side."""

from collections.abc import Callable
from functools import partial

import numpy as np

from emstudio.explain.core import symbols
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.columns import Read, count_column
from emstudio.explain.kinds.story import Column
from emstudio.explain.text import numbers
from emstudio.models.counts.blueprint import cells_of
from emstudio.models.counts.cells import Cells
from emstudio.models.parameters import Array

MOST_APART, MOST_TALLIES = 4, 20


def data_columns(snapshot: Snapshot) -> list[Column]:
    title, names = snapshot.scenario.words.value, cells_of(snapshot.scenario.blueprint).cells
    named = _words(symbols.literal(numbers.capitalised(title)), "what can be seen", [*names])
    return [named, count_column(snapshot)]


def split_columns(snapshot: Snapshot) -> list[Column]:
    """The first parts of each cell have columns of their own, and the others are its rest."""
    cells, theta = cells_of(snapshot.scenario.blueprint), snapshot.before.parameters
    chances, parts = cells.part_chances(theta), snapshot.before.expectation.statistics.parts
    apart = min(max(cells.sizes.max() - 1, 1), MOST_APART)

    def worked(title: str, meaning: str, values: Array, text: Callable[[float], str]) -> Column:
        read = _reader(values) if snapshot.position else None
        return Column(title, meaning, read, lambda value: "" if np.isnan(value) else text(value))

    columns = [worked("Chance", "of the whole cell", cells.by_cell(chances), _chance)]
    for place in range(apart):
        has_it, at = cells.sizes > place, cells.firsts + np.minimum(place, cells.sizes - 1)
        names = [cells.parts[own].name if has else "" for own, has in zip(at, has_it, strict=True)]
        its_chance, its_count = (np.where(has_it, own[at], np.nan) for own in (chances, parts))
        titles = ["Part", "Its chance", "Its count"]
        if apart > 1:
            titles = [f"{title} {place + 1}" for title in ("Part", "Chance", "Count")]
        columns += [
            _words(titles[0], "a hidden part", names),
            worked(titles[1], "of that part", its_chance, _chance),
            worked(titles[2], "count × its chance, over that of the cell", its_count, _three),
        ]
    is_left = np.arange(len(parts)) - cells.firsts[cells.cell_of] >= apart
    rest = np.where(cells.sizes > apart, cells.by_cell(parts * is_left), np.nan)
    others = [_others(cells, cell, apart) for cell in range(len(cells.cells))]
    return [
        *columns,
        _words("Other part", "if there is one", others),
        worked("The rest", "of the count", rest, _three),
    ]


def tally_columns(snapshot: Snapshot) -> list[Column]:
    cells, k = cells_of(snapshot.scenario.blueprint), snapshot.scenario.k
    split, is_filled = snapshot.before.expectation.statistics, snapshot.after_m_step
    return [
        Column(
            "Tally" if k <= MOST_TALLIES else f"Tally, for the first {MOST_TALLIES} of {k:,}",
            "how often it occurs in the cell's parts",
            _reader(cells.by_cell(split.parts * cells.powers_of(j))) if is_filled else None,
            _three,
            j,
            total=float(split.count[j]) if is_filled else None,
            gives=cells.slot_of(j),
            from_prior=snapshot.scenario.prior if is_filled else None,
        )
        for j in range(min(k, MOST_TALLIES))
    ]


def _others(cells: Cells, cell: int, apart: int) -> str:
    left = cells.parts_of(cell)[apart:]
    return f"{len(left):,} more" if len(left) > 1 else cells.parts[left[0]].name if left else ""


def _reader(values: Array) -> Read:
    return lambda _, rows: values[rows]


def _words(title: str, meaning: str, texts: list[str]) -> Column:
    read = _reader(np.arange(len(texts), dtype=float))
    return Column(title, meaning, read, lambda at: texts[int(at)], is_words=True)


def _chance(value: float) -> str:
    return numbers.significant(value, 3) if 0 < value < 0.001 else numbers.share(value)


_three = partial(numbers.fixed, decimals=3)
