"""Rows of text cells, packed so that they take about as much memory as the file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress

import numpy as np

from emstudio.data.cells import is_error, is_number
from emstudio.data.reading import FIRST_LINES, LATE_HEADER, require_size
from emstudio.errors import InputError
from emstudio.models.parameters import Rows

Line = tuple[int, Sequence[str]]
"""A line's number in its file, and its cells."""

JOINT = "\0"
CELLS_PER_BLOCK = 100_000
SAMPLE_CELLS, SAMPLE_ROWS = 100_000, 1000


class Grid:
    """A file's cells as text, `rows` by `width`, kept in blocks with each row's line number."""

    def __init__(self, width: int) -> None:
        require_size(columns=width)
        self.width = width
        self.rows = 0
        self.comments = 0
        self.blanks = 0
        """Blank lines with rows on both sides."""
        self._blank_run = 0
        self._blocks: list[tuple[str, str]] = []
        self._lines: list[Rows] = []

    def add_block(self, text: str, joint: str, lines: Rows) -> None:
        """`text` holds the cells row after row, with `joint` between all of them."""
        if self.rows:
            self.blanks += self._blank_run
        self._blank_run = 0
        self.rows += len(lines)
        require_size(rows=self.rows)
        self._blocks.append((text, joint))
        self._lines.append(lines)

    def add_lines(self, lines: Iterable[Line], may_be_short: bool = True) -> None:
        cells: list[str] = []
        numbers: list[int] = []
        for number, row in lines:
            if not (row and row[0] and row[0][0] not in "#` \t\xa0"):
                if is_comment(row):
                    self.comments += 1
                    continue
                if is_blank(row) or (self.width > 1 and not trimmed(row)):
                    self._blank_run += 1
                    continue
            if self._blank_run:
                self.blanks, self._blank_run = self.blanks + self._blank_run, 0
            cells += row if len(row) == self.width else self._fitted(number, row, may_be_short)
            numbers.append(number)
            if len(cells) >= CELLS_PER_BLOCK:
                self._add_cells(cells, numbers)
        self._add_cells(cells, numbers)

    @cached_property
    def lines(self) -> Rows:
        return np.concatenate(self._lines)

    def blocks(self) -> Iterator[tuple[str, str, int]]:
        """The text, joint and number of rows of each."""
        for (text, joint), lines in zip(self._blocks, self._lines, strict=True):
            yield text, joint, len(lines)

    @cached_property
    def sample(self) -> list[list[str]]:
        """Rows from the beginning, the middle and the end, to make guesses by."""
        places = sorted({0, len(self._blocks) // 2, len(self._blocks) - 1})
        each = max(min(SAMPLE_ROWS, SAMPLE_CELLS // self.width) // len(places), 1)
        rows = []
        for place in places:
            text, joint = self._blocks[place]
            cells, count = text.split(joint), len(self._lines[place])
            for row in range(0, count, -(-count // each)):
                rows.append(cells[row * self.width : (row + 1) * self.width])
        return rows

    def first_rows(self, count: int) -> list[list[str]]:
        text, joint = self._blocks[0]
        cells = text.split(joint)
        return [cells[at : at + self.width] for at in range(0, len(cells), self.width)][:count]

    def some_rows(self, wanted: Iterable[int]) -> dict[int, list[str]]:
        """The cells of each, in order. Only the blocks that hold them are split."""
        rows, found, first = np.array(sorted(wanted)), {}, 0
        for text, joint, count in self.blocks():
            if own := rows[(rows >= first) & (rows < first + count)].tolist():
                cells = text.split(joint)
                for row in own:
                    found[row] = cells[(row - first) * self.width : (row - first + 1) * self.width]
            first += count
        return found

    def without(self, rows: Sequence[int]) -> "Grid":
        rest, gone = Grid(self.width), self.lines[list(rows)]
        for (text, joint), lines in zip(self._blocks, self._lines, strict=True):
            kept = ~np.isin(lines, gone)
            if kept.all():
                rest.add_block(text, joint, lines)
            elif kept.any():
                cells = compress(text.split(joint), kept.repeat(self.width))
                rest.add_block(joint.join(cells), joint, lines[kept])
        return rest

    def late_header_advice(self) -> str:
        """For the end of a message, if the first lines may all be a preamble."""
        if self.lines[-1] <= FIRST_LINES:
            return ""
        has_numbers = any(is_number(cell) for row in self.first_rows(100) for cell in row)
        return "" if has_numbers else f" {LATE_HEADER}"

    def _add_cells(self, cells: list[str], numbers: list[int]) -> None:
        if numbers:
            run, self._blank_run = self._blank_run, 0
            self.add_block(JOINT.join(cells), JOINT, np.array(numbers, dtype=np.intp))
            self._blank_run = run
            cells.clear()
            numbers.clear()

    def _fitted(self, number: int, row: Sequence[str], may_be_short: bool) -> list[str]:
        cells = trimmed(row)
        if len(cells) > self.width or (len(cells) < self.width and not may_be_short):
            columns = "columns" if self.width > 1 else "column"
            is_late = number > FIRST_LINES and len(cells) > self.width
            raise InputError(
                f"Line {number} has {len(cells)} cells, but the table has {self.width} {columns}. "
                "Mend the line, or say what parts the columns with --separator."
                + (f" {LATE_HEADER}" if is_late and not all(map(is_number, cells)) else "")
            )
        return cells + [""] * (self.width - len(cells))


def trimmed(row: Sequence[str]) -> list[str]:
    cells = list(row)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def is_blank(row: Sequence[str]) -> bool:
    """A lone "" is no blank line: it is how a one-column file writes an empty cell."""
    return list(row) != [""] and not any(cell.strip() for cell in row)


def is_comment(row: Sequence[str]) -> bool:
    """Spreadsheets' errors, such as #N/A and #DIV/0!, are cells, and so is #2 beside a number."""
    first = row[0].strip() if row else ""
    is_label = bool(re.fullmatch(r"#\w+", first)) and any(map(is_number, row[1:]))
    return first.startswith(("#", "```")) and not is_error(first) and not is_label
