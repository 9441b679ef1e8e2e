"""Finding the rows that sum up the others: totals, means and what stands with them.

A row is left out only if it is called so and adds up. If just one of those holds, we ask.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile

import numpy as np

from emstudio.data.cells import bare, is_amount, is_missing, is_value, without_signs
from emstudio.data.reading import Question, named_lines
from emstudio.data.summary_words import MEAN, OTHER, TOTAL, names_nothing_else, statistic_named
from emstudio.data.table import Table
from emstudio.models.parameters import Array

MOST_AT_THE_END = 8
MOST_COLUMNS = 30
SMALL_CELLS = 50_000
"""In a larger table only the ends are looked at, and the rows that say "total"."""
STRANGE_IF_APART, STRANGE, VERY_STRANGE = 0.05, 0.005, 1e-4
"""An agreement that is less likely than this by coincidence is worth a question."""
_BY_A_SHORT_NAME: dict[str, Callable[[Array], float]] = {"n": len, "min": np.min, "max": np.max}


@dataclass(frozen=True)
class Agreement:
    """How well the numbers of a row agree with the totals or the means of other rows."""

    chance: float
    """Of so close an agreement by coincidence."""
    has_a_total: bool
    is_in_every_column: bool


def without_summaries(table: Table) -> Table:
    if table.rows < 3:
        return table
    search, lines = _Search(table), table.grid.lines
    sure, doubtful = (
        sorted(row for row in rows if lines[row] not in table.grid.keep) for rows in search.run()
    )
    if doubtful:
        which, cells = (
            (*lines[doubtful].tolist(),),
            ", ".join(filter(None, search.cells[doubtful[0]])),
        )
        question = Question(
            f"What stands on {named_lines(which)} ({cells[:50]}) looks like a total, a mean or a "
            "remark on the other rows. Is it that, or is it data?",
            {"a summary, to leave out": ("skip", which), "data": ("keep", which)},
        )
        table = replace(table, questions=(*table.questions, question))
    if not sure:
        return table
    place = f"{named_lines(lines[sure].tolist())} ({search.label(sure[0])})"
    note = f"Left out {place}: a total, mean or other summary of the other rows."
    rest = table.grid.without(sure)
    columns = tuple(replace(column, grid=rest) for column in table.columns)
    return replace(table, columns=columns, notes=(*table.notes, note), summaries=len(sure))


class _Search:
    """Sorts out the rows of a table that are surely summaries, and those that may be."""

    def __init__(self, table: Table) -> None:
        self._table, self._grid = table, table.grid
        numeric = [column for column in table.columns[:MOST_COLUMNS] if column.is_numeric]
        self._measured = [column for column in numeric if not column.is_index] or numeric
        self._is_small = table.rows * table.grid.width <= SMALL_CELLS
        self._last = range(max(table.rows - MOST_AT_THE_END, 2), table.rows)
        self.cells = table.grid.some_rows({0, *self._last, *self._rows_to_look_at()})
        self._sure, self._doubtful = set[int](), set[int]()

    def run(self) -> tuple[set[int], set[int]]:
        """Return the sure rows, and the doubtful ones."""
        rows = [row for row, cells in self.cells.items() if any(map(is_amount, cells))]
        tail = [row for row in rows if row in self._last]
        self._judge_named([row for row in rows if self.label(row)], tail)
        self._judge_the_end(tail)
        self._doubtful |= {*dropwhile(lambda row: not self._begins_a_foot(row, tail), tail)}
        return self._sure, self._doubtful - self._sure

    def label(self, row: int) -> str:
        """Return the cell that names a statistic, if there is one."""
        words = (bare(cell) for cell in self.cells[row][:MOST_COLUMNS] if not is_value(cell))
        return next(filter(statistic_named, words), "")

    def _rows_to_look_at(self) -> Iterator[int]:
        first, width = 0, self._grid.width
        for text, joint, rows in self._grid.blocks():
            if self._is_small:
                yield from range(first, first + rows)
            elif any(word[1] in text and word in text for word in ("otal", "OTAL")):
                cells = enumerate(text.lower().split(joint))
                yield from (first + at // width for at, cell in cells if "total" in cell)
            first += rows

    def _judge_named(self, rows: list[int], tail: list[int]) -> None:
        """A subtotal is compared with the rows since the one before, and a total with all."""
        unnamed = [row for row in tail if row not in rows]
        end = max([self._last.start - 1, *unnamed]) + 1  # the last rows all have such names
        named, missed, since, group = defaultdict[str, set[int]](set), Counter[str](), 0, range(0)
        for row in rows:
            named[label := self.label(row)].add(row)
            if (kind := statistic_named(label)) == OTHER or missed[label] > 2:
                continue
            group = range(since, row) if row > since else group
            spans = [group, range(min(row, end))] if row else [range(1, self._table.rows)]
            found = next(filter(None, (self._agreement(row, own, kind) for own in spans)), None)
            if found is None or (found.chance > 0.5 and not names_nothing_else(label)):
                missed[label] += 1
            else:
                is_sure = _is_called_so(label, found, is_at_an_end=not 0 < row < end)
                (self._sure if is_sure else self._doubtful).add(row)
                since = row + 1
        if len(self._sure) == 1 and 0 < min(self._sure) < end:  # a subtotal seldom comes alone
            self._sure, self._doubtful = set(), self._doubtful | self._sure
        for label, own in named.items():
            kind = statistic_named(label)
            if kind == OTHER and any(end <= row < min(own) for row in self._sure):
                self._sure |= own  # such as an sd under the mean
            elif missed[label] or kind == OTHER:  # the word may be a name or a symbol
                self._sure, self._doubtful = self._sure - own, self._doubtful - own
                signs = (
                    names_nothing_else(label),
                    any(word in label.lower() for word in ("total", "possible")),
                    min(own) >= end,
                    kind == OTHER and min(own) >= end and self._counts_or_bounds(min(own), label),
                )
                self._doubtful |= own if sum(signs) > 1 else set()

    def _counts_or_bounds(self, row: int, label: str) -> bool:
        """Tell whether a row called just n, min or max has that of the rows above it."""
        statistic = _BY_A_SHORT_NAME.get(label.lower().strip(":.= "))
        return statistic is not None and any(
            len(above := numbers[:row][np.isfinite(numbers[:row])]) > 1
            and numbers[row] == statistic(above)
            for numbers in self._numbers
        )

    def _judge_the_end(self, tail: list[int]) -> None:
        """Doubt a strange row if each row below it is a summary too, or stands apart."""
        tail = [row for row in tail if row not in self._sure]
        for first in tail if self._is_small or any(map(self._stands_out, tail)) else ():
            found = self._agreement(first, range(first), TOTAL)
            if found is None or not (found.is_in_every_column or found.has_a_total):
                continue
            has_a_name = len(self._measured) < self._grid.width
            limit = STRANGE if found.has_a_total or has_a_name else VERY_STRANGE
            run = [row for row in tail if row >= first]
            if found.chance < (
                STRANGE_IF_APART if self._is_apart(first) else limit * (first > 3)
            ) and all(
                self._is_apart(row) or self._agreement(row, range(first), TOTAL) for row in run
            ):
                self._doubtful.update(run)
                return

    def _begins_a_foot(self, row: int, tail: list[int]) -> bool:
        """Tell whether the rows from here on look like statistics or remarks under the table."""
        grid, label = self._grid, self.label(row)
        rest = [self.label(own) for own in tail if own >= row]
        last_found = max(self._sure | self._doubtful, default=None)
        is_short = grid.width > 1 and 2 * len(rest) <= row
        return (
            (label != "" and names_nothing_else(label) and row == last_found)
            or (len(rest) > 1 and all(rest) and len(set(rest)) == len(rest) and is_short)
            or (is_short and grid.blank_lines.tolist()[:1] == [grid.lines[row] - 1])
            or bool(re.match(r"(?i)(?:source|note|updated)s?:", self.cells[row][0].strip()))
        )

    def _agreement(self, row: int, others: range, kind: str) -> Agreement | None:
        """A total still is one after a row that it counts has been skipped."""
        lines = self._grid.lines[[others[0], others[-1]]] if others else (0, 0)
        near = (
            at
            for at in self._grid.skip
            if lines[0] - 1 <= at < max(lines[1], self._grid.lines[row])
        )
        skipped = [cells for at in near if len(cells := self._grid.left_out.get(at, ())) > 0]
        found = self._agreement_with(row, others, kind, [])
        return found or (self._agreement_with(row, others, kind, skipped) if skipped else None)

    def _agreement_with(
        self, row: int, others: range, kind: str, skipped: list[Sequence[str]]
    ) -> Agreement | None:
        """Return None unless half of its numbers agree. A row of totals may have means too."""
        if not self._measured:  # under columns of words, a total can only count the rows
            return Agreement(1, True, True) if str(row) in map(bare, self.cells[row]) else None
        gone = [at - others.start for at in self._sure | self._doubtful if at in others]
        chances, totals, tried = [], 0, 0
        for column, numbers in zip(self._measured, self._numbers, strict=True):
            rest, value = np.delete(numbers[others.start : others.stop], gone), numbers[row]
            more = ["".join(cells[column.at : column.at + 1]) for cells in skipped]
            rest = np.append(rest, column.leniently(more)) if more else rest
            if not np.isfinite(value) or len(rest := rest[np.abs(rest) < 1e100]) < 2:
                continue
            tried += 1
            place, largest = _last_place(self.cells[row][column.at], value), np.abs(rest).max()
            slack = place / 2 + 1e-12 * largest * len(rest)
            # A sheet adds up digits that it does not show.
            unseen = len(rest) ** 0.5 if self.label(row) and abs(value) > largest else 0
            if kind != MEAN and abs(value - rest.sum()) <= slack * (1 + unseen):
                is_far, totals = len(rest) > 4 and abs(value) > 3 * largest, totals + 1
                chances.append(place / max(2.5 * rest.std(), abs(value), place) / (1 + 99 * is_far))
            elif abs(value - rest.mean()) <= slack:
                steps = rest / (10 * place)
                has_more_digits = place < 1 and np.abs(steps - steps.round()).max() < 1e-6
                chances.append(place / max(2.5 * rest.std(), place) / (1 + 99 * has_more_digits))
        if not chances or 2 * len(chances) < tried:
            return None
        return Agreement(float(np.prod(chances)), 2 * totals >= tried, len(chances) == tried)

    @cached_property
    def _numbers(self) -> list[Array]:
        cells = self._table.cells_of(self._measured)
        return [column.leniently(own) for column, own in zip(self._measured, cells, strict=True)]

    def _is_apart(self, row: int) -> bool:
        """Tell whether it stands under a blank line, or lacks a name that the others have."""
        grid, cells = self._grid, self.cells[row]
        if len(grid.blank_lines) <= 2 and grid.lines[row] - 1 in grid.blank_lines:
            return True
        nearly_all = len(grid.sample) - min(MOST_AT_THE_END, len(grid.sample) / 3)
        return self.cells.get(row - 1) == [""] or any(
            (column.is_numeric and not is_value(cell))
            or (
                is_missing(cell)
                and column not in self._measured
                and len(column.sample) >= nearly_all
            )
            for column, cell in zip(self._table.columns[:MOST_COLUMNS], cells, strict=False)
        )

    def _stands_out(self, row: int) -> bool:
        """This spares reading every number of a large table."""
        sizes = (
            np.abs(own.leniently([*own.sample, self.cells[row][own.at]])) for own in self._measured
        )
        return self._is_apart(row) or any(
            own[-1] > 20 * np.sort(own)[len(own) * 3 // 4] for own in sizes
        )


def _is_called_so(label: str, found: Agreement, is_at_an_end: bool) -> bool:
    """A name that can also mean something else needs an agreement that is no coincidence."""
    if found.chance < STRANGE or (found.has_a_total and label.lower().endswith("total")):
        return True
    is_a_rating = label.lower() == "average" and found.chance > 0.1  # as in poor, average, good
    return names_nothing_else(label) and (is_at_an_end or found.has_a_total) and not is_a_rating


def _last_place(cell: str, value: float) -> float:
    """Return the size of the last digit that the cell shows."""
    digits = "".join(filter(str.isdecimal, without_signs(cell).lower().partition("e")[0]))
    return (
        abs(value) / whole if (whole := float(digits or 0)) and value else 0.1 ** (len(digits) - 1)
    )
