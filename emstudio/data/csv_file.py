"""Reading a comma-separated file."""

import codecs
import csv
import io
from pathlib import Path

import numpy as np

from emstudio.data.table import INDEX_HEADERS, Column, Table, is_missing, is_number
from emstudio.errors import InputError, located
from emstudio.models.parameters import Progress

ROWS_PER_REPORT = 20_000


def read_csv(path: Path, progress: Progress | None = None) -> Table:
    with located(path.name):
        rows, lines = _split(read_text(path), progress)
        if not rows:
            raise InputError("The file is empty.")
        first = [cell.strip() for cell in rows[0]]
        has_header = not _is_data(first)
        for row, line in zip(rows, lines, strict=True):
            if len(row) != len(first):
                raise InputError(
                    f"Line {line} has {len(row)} comma-separated cells, but line {lines[0]} has "
                    f"{len(first)}. Put the column names on the first line, with commas between "
                    "columns and a point for decimals."
                )
        if has_header:
            del rows[0], lines[0]
        if not rows:
            raise InputError("There are column names but no rows.")
        places = np.array(lines, dtype=np.intp)
        columns = (
            Column(
                name if has_header and name else f"column {at + 1}",
                [row[at] for row in rows],
                places,
                is_index=has_header and name.lower() in INDEX_HEADERS,
            )
            for at, name in enumerate(first)
        )
        return Table(path.name, tuple(columns))


def read_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be read ({error.strerror}).") from None
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not wide and b"\0" in raw:
        raise InputError("This is not UTF-8 text. Save it as “CSV UTF-8” and try again.")
    try:
        return raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not UTF-8 text. Save the file as UTF-8.") from None


def _is_data(first_row: list[str]) -> bool:
    # pandas names an unnamed column 0, beside the blank name of its index.
    return first_row[0] != "" and all(is_number(cell) or is_missing(cell) for cell in first_row)


def _split(text: str, progress: Progress | None) -> tuple[list[list[str]], list[int]]:
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, strict=True, skipinitialspace=True)
    rows: list[list[str]] = []
    lines = []
    try:
        for row in reader:
            if row and (rows or any(row)) and row != [""]:
                rows.append(row)
                lines.append(reader.line_num)
            if progress and reader.line_num % ROWS_PER_REPORT == 0:
                progress(stream.tell() / len(text))
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num} is not valid CSV ({error}).") from None
    return rows, lines
