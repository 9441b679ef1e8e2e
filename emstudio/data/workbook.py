"""A table from a sheet of an xlsx, xls or ods file."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from emstudio.data.archive import open_zip
from emstudio.data.grid import Grid, Line
from emstudio.data.heading import find_heading, grid_notes
from emstudio.data.reading import FIRST_LINES, Question, Reading, require_size
from emstudio.data.summaries import without_summaries
from emstudio.data.table import Hints, Table, columns_of
from emstudio.errors import InputError, located
from emstudio.models.parameters import Progress, quietly

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_CELLS = 50_000_000
"""A sheet is held whole, with every empty cell between its corners."""


def lines_by_sheet(raw: bytes) -> dict[str, list[Line]]:
    """Every cell of the visible sheets as text, with no guess at what it means."""
    return {
        title: [
            (number, [*map(_as_text, cells)])
            for number, cells in enumerate(sheet.to_python(), sheet.start[0] + 1)
        ]
        for title, sheet in _open(raw, None, quietly)[0].items()
        if sheet.start is not None
    }


def _open(
    raw: bytes, only: str | None, progress: Progress
) -> tuple[dict[str, Any], list[str], list[str]]:
    """The sheets that are wanted, and the titles of the visible and of the hidden ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if raw.startswith(b"PK"):
        with open_zip(io.BytesIO(raw)) as archive:
            _refuse_sprawl(archive, progress)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        shown = [
            own.name for own in book.sheets_metadata if own.visible == SheetVisibleEnum.Visible
        ]
        wanted = shown if only is None else _named(book.sheet_names, only)
        sheets = {title: book.get_sheet_by_name(title) for title in wanted}
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"This is not a spreadsheet that can be read ({error}). It may be damaged, have a "
            "password, or span too many cells."
        ) from None
    return (
        sheets,
        shown,
        [] if only else [title for title in book.sheet_names if title not in shown],
    )


def table_from_workbook(name: str, raw: bytes, reading: Reading, progress: Progress) -> Table:
    sheets, shown, hidden = _open(raw, reading.sheet, progress)
    tables, refusals = {}, []
    for title, sheet in sheets.items():
        try:
            with located(f"Sheet {title!r}"):
                table = _from_sheet(name, sheet, reading, progress)
                table.require_something_to_fit()
            tables[title] = replace(table, sheets=tuple(dict.fromkeys([*shown, title])))
        except InputError as error:
            refusals.append(error)
    # A sheet of notes may well repeat its words, so those count only if no sheet has numbers.
    tables = {title: table for title, table in tables.items() if table.numeric()} or tables
    if len(tables) > 1:
        raise Question(
            "Several sheets hold numbers.", {f"sheet {tab}": ("sheet", tab) for tab in tables}
        )
    if not tables:
        reason = str(refusals[0]) if refusals else "There are no sheets to be seen."
        if hidden:
            raise InputError(f"{reason} Sheet {hidden[0]!r} is hidden: name it with --sheet.")
        raise refusals[0] if refusals else InputError(reason)
    ((title, table),) = tables.items()
    table = without_summaries(table)
    if hidden or any(sheet.height for other, sheet in sheets.items() if other != title):
        return replace(table, notes=(f"Read sheet {title!r}.", *table.notes))
    return table


def _named(titles: list[str], wanted: str) -> list[str]:
    found = [title for title in titles if title.casefold() == str(wanted).casefold()]
    if not found:
        raise InputError(
            f"There is no sheet {wanted!r}. The sheets are {', '.join(map(repr, titles))}."
        )
    return found[:1]


def _from_sheet(name: str, sheet: Any, reading: Reading, progress: Progress) -> Table:
    if sheet.start is None:
        raise InputError("It is empty.")
    require_size(sheet.height, sheet.width)
    rows, top = sheet.to_python(), sheet.start[0]

    def lines(first: int) -> Iterator[Line]:
        for at in range(max(first - top - 1, 0), len(rows)):
            if at % 5000 == 0:
                progress(at / len(rows))
            cells = [_as_text(cell) for cell in rows[at]]
            yield top + at + 1, cells if len(cells) == 1 or any(cells) else []

    if reading.separator == "list" or (len(rows) == 1 and sheet.width > 2):
        grid = Grid(1)
        grid.add_lines(
            (number, [cell])
            for number, cells in lines(1 + (reading.header or 0))
            for cell in cells
            if cell
        )
        return Table(name, columns_of(grid, None, Hints(reading.decimal, in_sheet=True)))
    heading = find_heading(list(islice(lines(1), FIRST_LINES)), reading.header)
    grid = Grid(sheet.width)
    grid.add_lines(lines(heading.first_line))
    return Table(
        name,
        columns_of(grid, heading.names, Hints(reading.decimal, in_sheet=True), heading.other_names),
        heading.notes + grid_notes(grid, in_sheet=True),
    )


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).replace("\0", "")


def _refuse_sprawl(archive: zipfile.ZipFile, progress: Progress) -> None:
    """One stray cell far from the others would make calamine ask for all the memory there is."""
    for member in archive.namelist():
        if not re.fullmatch(r"xl/worksheets/[^/]*\.xml", member):
            continue
        rows, columns = 0, 26
        with archive.open(member) as xml:
            while piece := xml.read(1 << 22):
                progress(0)
                rows = max(
                    [rows, *map(int, re.findall(rb'<(?:\w+:)?row [^>]*?r="(\d{1,9})"', piece)[-1:])]
                )
                for letters in set(re.findall(rb' r="([A-Z]{2,3})\d', piece)):
                    columns = max(
                        columns, sum((code - 64) * 26**at for at, code in enumerate(letters[::-1]))
                    )
        require_size(rows, columns)
        if rows * columns > MOST_CELLS:
            raise InputError(
                f"A sheet spans {rows:,} rows and {columns:,} columns, which is too large. "
                "Delete any stray cell far from the data, or save the sheet as CSV."
            )
