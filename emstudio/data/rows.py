"""Telling what kind of row each of a file's first lines is, by the columns below it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from math import prod

from emstudio.data.cells import (
    bare,
    is_bound,
    is_missing,
    is_number,
    is_value,
    mostly_numbers,
    shape_of,
)

_UNIT = re.compile(
    r"|-+|\(.*\)|\[.*\]|%|°[CF]?|(?:[kcmµμn]?[gmsl]|mL|min|sec|h|lbs?|oz|ft|in|k?Hz)(?:/\w+)?"
)
_FAILED_NUMBER = re.compile(
    r"^\W*\d\S*$|\d[.,]\d+\W*$|^[-–—?.*]+$|^(?:n\.?[ad]\.?|none|nil|missing|unknown|error|tbd)$",
    re.IGNORECASE,
)
_USUAL_NAMES = frozenset({"name", "id", "who", "subject", "sample", "label", "student", "item"})
_USUAL_TITLES = frozenset({"results", "data", "table", "measurements", "survey", "export"})
UNLIKELY = 0.05


class Kind(Enum):
    """What a row looks like on its own."""

    DATA = auto()
    """It has what the columns hold: a number, or symbols that come again."""
    GAPS = auto()
    """It has nothing where the columns could tell."""
    WORDS = auto()
    """It has words where the columns hold numbers, or symbols that no other row has."""
    MIXED = auto()
    """In a table of words: some of its symbols come again, and some do not."""


@dataclass(frozen=True)
class Row:
    """A line that is neither blank nor a comment."""

    number: int
    cells: list[str]
    """Without the empty ones at the end."""
    span: int
    """How many cells it has with them."""

    def cell(self, at: int) -> str:
        return bare(self.cells[at]) if at < len(self.cells) else ""

    @property
    def has_usual_name(self) -> bool:
        return any(bare(cell).lower() in _USUAL_NAMES for cell in self.cells)

    @property
    def reads_as_title(self) -> bool:
        """Such as "Lab 3, group B" or "Date:"; and alone on its line, any phrase."""
        first = self.cell(0)
        if len(self.cells) == 1:
            return first.lower() in _USUAL_TITLES or not re.fullmatch(
                r"\S*[^\s:](?: [(\[].*)?", first
            )
        has_number = any(map(is_number, [*first.split(), *self.cells]))
        return has_number or first.endswith(":") or first.lower() in _USUAL_TITLES

    @property
    def has_distinct_names(self) -> bool:
        return all(map(bare, self.cells)) and len(set(self.cells)) == len(self.cells)


class Body:
    """What the columns hold, as the later half of the first rows shows."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._tail = rows[len(rows) // 2 :]
        self.width = max(Counter(len(row.cells) for row in self._tail).most_common(1)[0][0], 1)
        self.numeric = [
            at
            for at in range(self.width)
            if mostly_numbers(
                [row.cell(at) for row in self._tail if at < len(row.cells)][:40],
                (row.cell(at) for row in rows[1:]),
            )
        ]
        # A lone cell such as 65+ may well be a column's name.
        self._bounded = {
            at for at in self.numeric if sum(is_bound(row.cell(at)) for row in rows) > 1
        }
        self._texts = sorted(set(range(self.width)) - set(self.numeric))
        self._seen = {
            at: Counter(cell for row in rows if not is_missing(cell := row.cell(at)))
            for at in self._texts
        }
        self._symbolic = [at for at in self._texts if self._repeats(at)]

    def has_number(self, row: Row, at: int) -> bool:
        return is_number(cell := row.cell(at)) or (at in self._bounded and is_bound(cell))

    def has_only_values(self, row: Row) -> bool:
        """In the columns of numbers."""
        return all(self.has_number(row, at) or is_missing(row.cell(at)) for at in self.numeric)

    def kind(self, row: Row) -> Kind:
        if self.numeric:
            cells = [row.cell(at) for at in self.numeric]
            if any(self.has_number(row, at) for at in self.numeric):
                return Kind.DATA
            return Kind.GAPS if all(map(is_missing, cells)) else Kind.WORDS
        recurring = self._recurring(row)
        if not any(recurring):
            return Kind.GAPS if all(map(is_missing, row.cells)) else Kind.WORDS
        return Kind.DATA if all(recurring) else Kind.MIXED

    def is_units(self, row: Row) -> bool:
        return all(_UNIT.fullmatch(bare(cell)) for cell in row.cells)

    def is_spoilt_data(self, row: Row, above: Row) -> bool:
        """Whether a row with words for its numbers is data all the same, under the names."""
        if all(_FAILED_NUMBER.search(row.cell(at)) for at in self.numeric if row.cell(at)):
            return True
        if row.has_usual_name and not any(self._recurring(row)):
            return False
        if recurring := self._recurring(row):
            return any(recurring) or self._likeness(row) > max(self._likeness(above), 1)
        if self._texts:
            return self._likeness(row) >= max(self._likeness(above), 1 + above.reads_as_title)
        return self.width == 1 and not above.reads_as_title

    def is_too_strange_for_data(self, row: Row) -> bool:
        """Whether rare symbols could hardly meet in one row, by how rare they are in the others."""
        chances = [
            (sum(self._seen[at][other.cell(at)] == 1 for other in self._tail) + 0.5)
            / (len(self._tail) + 1)
            for at in self._symbolic
            if row.cell(at)
        ]
        return len(chances) > 1 and len(self._tail) > 2 and prod(chances) < UNLIKELY

    @property
    def has_symbols(self) -> bool:
        return bool(self._symbolic)

    def _repeats(self, at: int) -> bool:
        counts = [
            self._seen[at][cell] for row in self._tail if not is_missing(cell := row.cell(at))
        ]
        return 2 * sum(count > 1 for count in counts) >= max(len(counts), 1)

    def _recurring(self, row: Row) -> list[bool]:
        filled = (at for at in self._symbolic if not is_missing(row.cell(at)))
        return [self._seen[at][row.cell(at)] > 1 for at in filled]

    def _likeness(self, row: Row) -> int:
        """How much its names or ids are like those below: in shape, and in their first word."""
        points = 0
        for at in self._texts:
            if at not in self._symbolic and not is_value(cell := row.cell(at)):
                below = [other.cell(at) for other in self._tail if other is not row]
                points += shape_of(cell) in map(shape_of, below)
                points += 2 * any(other.startswith(cell.split()[0] + " ") for other in below)
        return points
