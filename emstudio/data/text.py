"""A table from text: delimited, a bare list of numbers, or rounds of coin flips."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np

from emstudio.data.cells import decimal_shown_by, is_missing
from emstudio.data.grid import JOINT, Grid, Line, is_comment
from emstudio.data.heading import find_heading, grid_notes
from emstudio.data.reading import FIRST_LINES, MOST_ROWS, SEPARATORS, Reading, require_size
from emstudio.data.regular import regular_rows, unquoted
from emstudio.data.separators import guess_separator, has_list_name, listed_items, split_lines
from emstudio.data.summaries import without_summaries
from emstudio.data.table import Hints, Table, columns_of
from emstudio.errors import InputError
from emstudio.models.parameters import Progress, quietly

CHUNK = 1 << 16
"""Characters split at a time."""
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_FLIPS = re.compile(r"[ \t\"']*[HT][HT ,;\t\"']*\n?", re.IGNORECASE)


def table_from_text(name: str, text: str, reading: Reading, progress: Progress) -> Table:
    return without_summaries(every_row_of(name, text, reading, progress))


def every_row_of(
    name: str, text: str, reading: Reading, progress: Progress, count_flips: bool = True
) -> Table:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("This is not a text file or a spreadsheet.")
    if text.count("\n", 0, CHUNK) * len(text) > CHUNK * MOST_ROWS / 2:  # refuse before the work
        require_size(rows=text.count("\n") - FIRST_LINES)
    stated = _SEP_LINE.match(text)
    if stated:
        # The line stays, blank, so that the others keep their numbers.
        text = text[stated.end() - 1 :]
    first = list(islice(_lines(text, 0, progress), FIRST_LINES))
    filled = [line for line in first if line.strip()]
    if count_flips and 2 * sum(bool(_FLIPS.fullmatch(line)) for line in filled) > len(filled):
        as_letters = partial(every_row_of, name, text, reading, quietly, count_flips=False)
        return replace(_flips(name, text, progress), as_letters=as_letters)
    if reading.separator:
        separator = SEPARATORS[reading.separator]
    else:
        separator = stated[1] if stated else guess_separator(first, reading.decimal)
        if stated and separator == "," and filled and "," not in filled[0]:  # under one name
            separator = guess_separator(first, reading.decimal) and separator
    if separator is None:
        return _bare_list(name, text, reading, progress)
    if separator == '"':
        raise InputError("Line 1 names the quotation mark as the separator.")
    heading = find_heading(
        _first_rows(first, separator), reading.header, bool(filled) and filled[-1].startswith('"')
    )
    grid = Grid(heading.width)
    begin = sum(map(len, first[: heading.first_line - 1]))
    _fill(grid, text, begin, heading.first_line, separator, progress)
    shown = decimal_shown_by(chain.from_iterable(grid.sample[::20])) if grid.rows else None
    hints = Hints(reading.decimal, shown, separator == ";")
    columns = columns_of(grid, heading.names, hints, heading.other_names)
    return Table(name, columns, heading.notes + grid_notes(grid), has_commas=separator == ",")


def _first_rows(lines: list[str], separator: str) -> list[Line]:
    """A stray quotation mark in a title or a comment must not swallow the lines below it."""
    closed, at = list(lines), 0
    while at < len(lines):
        line, length = lines[at], 1
        if line.count('"') % 2:
            length = 1 if is_comment([line]) else _record_length(lines[at : at + 20], separator)
            if length == 1 and (is_comment([line]) or separator not in line):
                closed[at] = line.replace('"', "")
        at += length
    rows = list(split_lines(closed, separator))
    require_size(columns=max((len(row) for _, row in rows), default=0))
    return rows


def _record_length(lines: list[str], separator: str) -> int:
    """How many lines the first row takes, if a cell of it is properly quoted over several."""
    mark = re.escape(separator or "\0")
    cell = rf'(?: *+"(?:[^"]|"")*+" *+|[^"\n{mark}]*+)'
    record = re.match(rf"{cell}(?:{mark}{cell})*+\n", "".join(lines))
    return record[0].count("\n") if record and separator != " " else 1


def _fill(
    grid: Grid, text: str, begin: int, number: int, separator: str, progress: Progress
) -> None:
    """A chunk at a time, until one has quotation marks that may reach into the next."""
    has_quotes, mark = text.find('"', begin) >= 0, separator or JOINT
    for chunk in _chunks(text, begin, progress) if separator.isascii() else ():
        plain, between = (unquoted(chunk, mark), JOINT) if has_quotes else (chunk, mark)
        if plain is None:
            break
        if rows := regular_rows(plain, between, grid.width):
            joint = between if grid.width > 1 else "\n"
            grid.add_block(plain[:-1].replace("\n", joint), joint, np.arange(number, number + rows))
        else:
            rows = len(lines := chunk[:-1].split("\n"))
            grid.add_lines(split_lines(lines, separator, number), separator != " ")
        begin, number = begin + len(chunk), number + rows
    grid.add_lines(split_lines(_lines(text, begin, progress), separator, number), separator != " ")


def _chunks(text: str, begin: int, progress: Progress) -> Iterator[str]:
    """Whole lines, each with its line end."""
    while begin < len(text):
        progress(begin / len(text))
        end = text.find("\n", begin + CHUNK) + 1 or len(text)
        chunk, begin = text[begin:end], end
        yield chunk if chunk.endswith("\n") else chunk + "\n"


def _lines(text: str, begin: int, progress: Progress) -> Iterator[str]:
    return (
        f"{line}\n" for chunk in _chunks(text, begin, progress) for line in chunk[:-1].split("\n")
    )


def _bare_list(name: str, text: str, reading: Reading, progress: Progress) -> Table:
    grid, first = Grid(1), text[:200].split("\n")
    header = has_list_name(first) if reading.header is None else reading.header
    grid.add_lines(
        (number, [item])
        for number, line in enumerate(_lines(text, 0, progress), 1)
        for item in ([line] if is_comment(line.split()[:1]) else listed_items(line))
        if number > header
    )
    columns = columns_of(grid, first[:1] if header == 1 else None, Hints(reading.decimal))
    wrapped = grid.lines[0] != grid.lines[-1] and not reading.separator
    notes = ("Read all the numbers as one list.",) if wrapped else ()
    return Table(name, columns, notes + grid_notes(grid))


def _flips(name: str, text: str, progress: Progress) -> Table:
    grid, titles = Grid(2), []

    def rounds() -> Iterator[Line]:
        begun = False
        for number, line in enumerate(_lines(text, 0, progress), 1):
            if _FLIPS.fullmatch(line):
                heads, tails = map(line.upper().count, "HT")
                begun = True
                yield number, [str(heads), str(heads + tails)]
            elif line.strip() and is_missing(line):
                yield number, ["NA", "NA"]
            elif not line.strip() or is_comment([line]):
                yield number, [line] if line.strip() else []
            elif begun or 2 * sum(map(line.upper().count, "HT")) > len("".join(line.split())):
                raise InputError(f"Line {number} is not a round of H and T: {line.strip()[:40]!r}.")
            else:
                titles.append(number)

    grid.add_lines(rounds())
    notes = tuple(f"Passed over line {number} above the data." for number in titles[:5])
    return Table(
        name,
        columns_of(grid, ["heads", "flips"], Hints("point")),
        notes + grid_notes(grid),
    )
