"""Telling what each of a file's first lines holds, by the columns below it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from emstudio.data.cells import (
    UNIT,
    bare,
    is_missing,
    is_number,
    is_value,
    mostly_numbers,
    read_number,
    without_signs,
)

_UNIT = re.compile(rf"|-+|\(.*\)|\[.*\]|{UNIT}")
_FAILED_NUMBER = re.compile(
    r"^\W*\d\S*$|\d[.,]\d+\W*$|^[-–—?.*]+$|^(?:n\.?[ad]\.?|none|nil|missing|unknown|error|tbd)$",
    re.IGNORECASE,
)
_USUAL_NAMES = frozenset({"name", "id", "who", "subject", "sample", "label", "student", "item"})
_USUAL_TITLES = frozenset({"results", "data", "table", "measurements", "survey", "export"})
FAR = 3
"""A value is far out if it lies this many times the others' range beyond them."""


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
    def is_surely_a_title(self) -> bool:
        """Tell whether it is like "Survey of pets", "Date:" or "Year, 2024"."""
        words = " ".join(self.cells).lower().split()
        is_detail = self.cell(0).endswith(":") or any(map(is_number, self.cells))
        return is_detail or (len(words) > 1 and words[0] in _USUAL_TITLES)

    @property
    def may_be_a_title(self) -> bool:
        """Tell whether it is like "Lab 3, group B", or is any phrase alone on its line."""
        first = self.cell(0)
        is_phrase = len(self.cells) == 1 and not re.fullmatch(r"\S+(?: [(\[].*)?", first)
        is_usual = first.lower() in _USUAL_TITLES or any(map(is_number, first.split()))
        return is_phrase or is_usual or self.is_surely_a_title

    @property
    def is_units(self) -> bool:
        return all(_UNIT.fullmatch(bare(cell)) for cell in self.cells)

    def is_apart_from(self, following: "Row") -> bool:
        return following.number > self.number + 1 + sum(cell.count("\n") for cell in self.cells)


class Body:
    """What the columns hold, as the later half of the first rows shows."""

    def __init__(self, rows: Sequence[Row]) -> None:
        tail = rows[len(rows) // 2 :]
        self.width = max(Counter(len(row.cells) for row in tail).most_common(1)[0][0], 1)
        columns = [[row.cell(at) for row in rows] for at in range(self.width)]
        self._seen = [Counter(cell for cell in own if not is_missing(cell)) for own in columns]
        self.numeric = [
            at for at, own in enumerate(columns) if mostly_numbers(own[-len(tail) :][:40], own[1:])
        ]
        self.texts = sorted(set(range(self.width)) - set(self.numeric))
        self._symbolic = [at for at in self.texts if max(self._seen[at].values(), default=0) > 1]

    def has_number(self, row: Row, at: int) -> bool:
        """A cell such as 65+ or 100m may well be a name, unless its column has others like it."""
        if is_number(cell := row.cell(at)) or not is_number(without_signs(cell)):
            return is_number(cell)
        seen = self._seen[at]
        return sum(seen[own] for own in seen if is_value(own) and not is_number(own)) > 1

    def has_a_number(self, row: Row) -> bool:
        return any(self.has_number(row, at) for at in self.numeric)

    def has_only_values(self, row: Row) -> bool:
        """Only the columns of numbers are judged."""
        return all(self.has_number(row, at) or is_missing(row.cell(at)) for at in self.numeric)

    def has_only_words(self, row: Row) -> bool:
        return not (self.has_a_number(row) or self.has_only_values(row))

    def has_failed_numbers(self, row: Row, that_recur: bool = False) -> bool:
        """Tell whether its words in the columns of numbers are all like ND, - or 4.2*."""
        return all(
            _FAILED_NUMBER.search(cell) and self._seen[at][cell] > that_recur
            for at in self.numeric
            if not is_missing(cell := row.cell(at))
        )

    def recurring(self, row: Row) -> list[bool]:
        """Tell, for each of its symbols, whether another cell of the table has it too."""
        cells = (cell for at in self._symbolic if not is_missing(cell := row.cell(at)))
        return [sum(self._seen[at][cell] for at in self._symbolic) > 1 for cell in cells]

    def is_all_new(self, row: Row) -> bool:
        return (recurring := self.recurring(row)) != [] and not any(recurring)

    def may_be_named_by_numbers(self, row: Row, below: Sequence[Row]) -> bool:
        """Tell whether its numbers are far out in several columns, or count up as years do."""
        firsts, far, recur = [], 0, False
        for at in self.numeric[:50]:
            first, *others = (_as_number(own.cell(at)) for own in (row, *below))
            if first is not None and len(rest := [x for x in others if x is not None]) > 2:
                reach = FAR * (max(rest) - min(rest))
                far += reach > 0 and not min(rest) - reach <= first <= max(rest) + reach
                firsts.append(first)
                recur |= first in rest
        are_years = all(first.is_integer() and 1900 <= first <= 2100 for first in firsts)
        if len(firsts) < 2:
            return far > 0 and (are_years or firsts == [0])
        counts_up = firsts == [round(firsts[0]) + at for at in range(len(firsts))]
        is_usual = are_years or firsts[0] == 0 or len(firsts) > 2
        return far >= max(len(firsts) / 2, 2) or (counts_up and is_usual and not recur)


def _as_number(cell: str) -> float | None:
    return read_number(without_signs(cell), "comma" if "," in cell else "point")
