"""Leaving out the rows that sum up the others: totals, means and what stands with them.

The arithmetic decides, so the language does not matter. How unlikely a coincidence must be depends
on whether the row is named as a summary, is set apart in some other way, or looks like any other.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from emstudio.data.cells import bare, is_missing, is_number, is_value, read_number, shape_of
from emstudio.data.parsing import plain_numbers
from emstudio.data.reading import Question
from emstudio.data.summary_words import names_a_statistic, names_a_total
from emstudio.data.table import Column, Table
from emstudio.models.parameters import Array, Mask

MOST_AT_THE_END = 8
MOST_COLUMNS = 30
SMALL_CELLS = 50_000
"""In a larger table only the ends are looked at, and only if they stand out."""
CHANCE_IF_APART, CHANCE_OF_A_TOTAL, CHANCE_OF_A_MEAN = 0.03, 1e-3, 1e-7
WORTH_A_NOTE = 0.01


@dataclass(frozen=True)
class Match:
    """A statistic of other rows that a cell equals, and how likely that is by coincidence."""

    statistic: str
    chance: float
    has_more_digits: bool = False


def without_summaries(table: Table) -> Table:
    if table.rows < 3:
        return table
    search = _Search(table)
    if not search.is_worthwhile():
        return table
    search.run()
    grid = table.columns[0].grid
    notes = table.notes + search.notes()
    if not search.found:
        return replace(table, notes=notes)
    rest = grid.without(sorted(search.found))
    columns = tuple(replace(column, grid=rest) for column in table.columns)
    return replace(table, columns=columns, notes=notes)


class _Search:
    def __init__(self, table: Table) -> None:
        self._table, self._grid = table, table.columns[0].grid
        self._columns = table.columns[:MOST_COLUMNS]
        self._numeric = [column for column in self._columns if column.is_numeric]
        self._measured = [own for own in self._numeric if not own.is_index] or self._numeric
        self._texts = [column for column in self._columns if not column.is_numeric]
        self._is_small = table.rows * self._grid.width <= SMALL_CELLS
        self._last = range(max(table.rows - MOST_AT_THE_END, 2), table.rows)
        self._cells = self._grid.some_rows(
            range(table.rows) if self._is_small else [0, *self._last]
        )
        self.found: set[int] = set()

    def is_worthwhile(self) -> bool:
        return self._is_small or any(
            self._label(row) or self._is_apart(row) or self._is_huge(row) for row in self._cells
        )

    def run(self) -> None:
        if not self._measured:
            self.found = {row for row in self._last if self._counts_symbols(row)}
            return
        self._find_subtotals()
        self._find_at_the_end()
        if (self._label(0) or self._is_apart(0)) and self._sums_up(0, self._rows(1, None)):
            self.found.add(0)

    def notes(self) -> tuple[str, ...]:
        lines, notes = self._grid.lines, []
        if found := [f"{lines[row]}" for row in sorted(self.found)]:
            label = self._label(min(self.found))[:30]
            which = f"line {found[0]}" + (f" ({label})" if label else "")
            if len(found) > 1:
                more = f" and {len(found) - 10:,} more" if len(found) > 10 else ""
                which = f"lines {', '.join(found[:10])}{more}"
            notes.append(f"Left out {which}: a total, mean or other summary of the other rows.")
        last = self._table.rows - 1
        for row in (0, *self._last):
            if row not in self.found and self._is_doubtful(row, is_last=row == last):
                notes.append(
                    f"Line {lines[row]} may be a total or a mean, but was kept as data. "
                    "If it is one, delete it from the file."
                )
        return tuple(notes)

    def _find_subtotals(self) -> None:
        first = 0
        for row in self._cells:
            is_candidate = row - first > 1 and self._is_called_a_total(row)
            if is_candidate and self._sums_up(row, self._rows(first, row)):
                self.found.add(row)
                first = row + 1

    def _find_at_the_end(self) -> None:
        """The longest run of rows that are all about those above it, with a sure one among them."""
        for first in self._last:
            above = self._rows(0, first)
            rows = [row for row in range(first, self._table.rows) if self._has_numbers(row)]
            rest = [row for row in rows if row not in self.found]
            if all(self._is_statistic(row, above) for row in rest) and (
                first in self.found or any(self._sums_up(row, above) for row in rest)
            ):
                self.found.update(rest)
                return

    def _rows(self, first: int, end: int | None) -> Mask:
        rows = np.zeros(self._table.rows, bool)
        rows[first:end] = True
        rows[list(self.found)] = False
        return rows

    def _sums_up(self, row: int, others: Mask) -> bool:
        matches = self._matches(row, others, ("total", "mean"))
        if not matches:
            return False
        chance = prod(match.chance for match in matches)
        is_total = any(match.statistic == "total" for match in matches)
        if self._is_called_a_total(row) and (is_total or not self._has_label_among_symbols(row)):
            return True
        if self._is_apart(row) and not self._has_label_among_symbols(row):
            return chance < CHANCE_IF_APART
        if others.sum() < 4:
            return False
        if is_total or any(match.has_more_digits for match in matches):
            return chance < CHANCE_OF_A_TOTAL
        return chance < CHANCE_OF_A_MEAN

    def _is_statistic(self, row: int, others: Mask) -> bool:
        if self._label(row) or self._is_apart(row):
            return bool(self._matches(row, others, tuple(_STATISTICS)))
        matches = self._matches(row, others, ("total", "mean"))
        return self._sums_up(row, others) or prod(own.chance for own in matches) < CHANCE_IF_APART

    def _is_doubtful(self, row: int, is_last: bool) -> bool:
        if not self._has_numbers(row):
            return False
        if self._is_called_a_total(row):
            return True
        matches = self._matches(row, self._rows(0, row), ("total",)) if is_last and row > 3 else []
        return prod(match.chance for match in matches) < WORTH_A_NOTE

    def _matches(self, row: int, others: Mask, statistics: tuple[str, ...]) -> list[Match]:
        """One for each of its numbers that fits, or none unless half of them do."""
        matches, tried = [], 0
        for column, numbers in zip(self._measured, self._numbers, strict=True):
            rest = numbers[others & np.isfinite(numbers)]
            if np.isfinite(numbers[row]) and len(rest) > 1:
                tried += 1
                place = _last_place(self._cells[row][column.at], _decimal(column))
                is_named = bool(self._label(row))
                with np.errstate(all="ignore"):
                    match = _match(numbers[row], place, rest, statistics, is_named)
                if match:
                    matches.append(match)
        return matches if 2 * len(matches) >= tried else []

    @cached_property
    def _numbers(self) -> list[Array]:
        """NaN for whatever is no number, since the word Total may stand in any column."""
        columns = []
        for column, cells in zip(self._measured, self._table.cells_of(self._measured), strict=True):
            decimal = _decimal(column)
            numbers = plain_numbers(cells, decimal == "comma" and not column.hints.in_sheet)
            for row in np.flatnonzero(np.isnan(numbers)).tolist():
                if cells[row] and (number := read_number(cells[row], decimal)) is not None:
                    numbers[row] = number
            columns.append(numbers)
        return columns

    @cached_property
    def _tallies(self) -> dict[Column, Counter[str]]:
        return {column: Counter(column.sample) for column in self._texts}

    def _has_numbers(self, row: int) -> bool:
        return any(is_number(self._cells[row][column.at]) for column in self._measured)

    def _label(self, row: int) -> str:
        """The cell that names a statistic, if there is one."""
        words = (bare(cell) for cell in self._cells[row][:MOST_COLUMNS] if not is_value(cell))
        return next(filter(names_a_statistic, words), "")

    def _is_called_a_total(self, row: int) -> bool:
        """Not if the word is one of a column's symbols, as average is beside low and high."""
        if not names_a_total(label := self._label(row)):
            return False
        is_common = any(tally[label] > 1 for tally in self._tallies.values())
        return not is_common or self._is_apart(row) or "total" in label.casefold()

    def _has_label_among_symbols(self, row: int) -> bool:
        """In a row that is as full as the others, it may then be a rare symbol."""
        label, cells = self._label(row), self._cells[row]
        return not any(map(is_missing, cells)) and any(
            tally[label]
            and max(tally.values()) > 1
            and shape_of(label) == shape_of(max(tally, key=tally.__getitem__))
            for tally in self._tallies.values()
        )

    def _is_apart(self, row: int) -> bool:
        """Whether it stands under a blank line, or breaks a habit of the other rows."""
        cells, grid = self._cells[row], self._grid
        if row and 0 < grid.blanks <= 2 and grid.lines[row] > grid.lines[row - 1] + 1:
            return True
        if self._grid.width == 1 and self._cells.get(row - 1) == [""]:  # a sheet's blank line
            return len(self._grid.sample) - len(self._columns[0].sample) <= 2
        for column in self._numeric:
            if not is_value(cells[column.at]) or (column.is_index and is_missing(cells[column.at])):
                return True
        return any(self._is_odd(bare(cells[column.at]), column) for column in self._texts)

    def _is_odd(self, cell: str, column: Column) -> bool:
        sample, tally = column.sample, self._tallies[column]
        few = min(MOST_AT_THE_END, len(sample) / 3)
        is_filled = len(sample) >= len(self._grid.sample) - few
        if is_missing(cell):
            return is_filled
        if len(sample) <= MOST_AT_THE_END and not is_filled:  # a column kept for such labels
            return True
        if tally[cell] <= 1 and sum(count == 1 for count in tally.values()) <= few:
            return True
        if tally[cell] > few or _has_digit(cell):
            return False
        return sum(count for text, count in tally.items() if not _has_digit(text)) <= few

    def _is_huge(self, row: int) -> bool:
        for column in self._measured:
            decimal = _decimal(column)
            sizes = sorted(abs(read_number(cell, decimal) or 0) for cell in column.sample[::10])
            size = abs(read_number(self._cells[row][column.at], decimal) or 0)
            if size > 20 * sizes[len(sizes) * 9 // 10]:
                return True
        return False

    def _counts_symbols(self, row: int) -> bool:
        """Under columns of words, a total can only count them."""
        words = [cell for cell in self._cells[row] if not is_value(cell)]
        has_counts = any(map(is_number, self._cells[row]))
        return len(words) == 1 and names_a_total(words[0]) and has_counts


_STATISTICS: dict[str, Callable[[Array], Any]] = {
    "total": np.sum,
    "mean": np.mean,
    "median": np.median,
    "least": np.min,
    "greatest": np.max,
    "count": np.size,
    "sd": np.std,
    "variance": np.var,
    "sample sd": lambda values: np.std(values, ddof=1),
    "sample variance": lambda values: np.var(values, ddof=1),
    "standard error": lambda values: np.std(values, ddof=1) / len(values) ** 0.5,
}


def _match(
    value: float, place: float, others: Array, statistics: tuple[str, ...], is_named: bool
) -> Match | None:
    """`place` is the size of the value's last digit."""
    for statistic in statistics:
        expected = float(_STATISTICS[statistic](others))
        slack = place / 2 + 1e-12 * float(np.abs(others).max() + abs(expected))
        if is_named and statistic == "total" and abs(value) > np.abs(others).max():
            slack *= 1 + len(others) ** 0.5  # a sheet adds up digits that it does not show
        if not abs(value - expected) <= slack:
            continue
        width = max(2.5 * float(others.std()), abs(value) if statistic == "total" else 0, place)
        chance = min(2 * slack / width, 1)
        if statistic == "total" and len(others) > 4 and abs(value) > 3 * np.abs(others).max():
            chance /= 100  # few measurements lie so far out
        steps = others / (10 * place)
        return Match(statistic, chance, bool(np.abs(steps - steps.round()).max() < 1e-6))
    return None


def _last_place(cell: str, decimal: str) -> float:
    digits, _, exponent = bare(cell).lower().partition("e")
    mark = "," if decimal == "comma" and "," in digits else "." if decimal == "point" else None
    decimals = len(digits.partition(mark)[2]) if mark else 0
    return 10.0 ** float(np.clip((read_number(exponent, "point") or 0) - decimals, -300, 300))


def _decimal(column: Column) -> str:
    """Where the mark is unclear, a sum adds up either way."""
    try:
        return column.decimal or "point"
    except Question:
        return "point"


def _has_digit(text: str) -> bool:
    return bool(re.search(r"\d", text))
