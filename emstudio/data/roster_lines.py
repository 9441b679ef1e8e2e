"""A class list's file as lines of cells. A table would take NA for a gap, and 007 for 7."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from emstudio.data.files import decode, read_bytes
from emstudio.data.foreign import refuse_foreign
from emstudio.data.grid import Line
from emstudio.data.packed import unpacked
from emstudio.data.reading import Reading
from emstudio.data.workbook import SIGNATURES, lines_by_sheet
from emstudio.errors import InputError
from emstudio.models.parameters import quietly

MOST_BYTES = 5_000_000
SEPARATORS = "\t;|,"
_UNSEEN = re.compile(
    "[\0-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\ud800-\udfff]"
)
"""Control characters, and marks that hide or turn the text around them."""


@dataclass(frozen=True)
class Page:
    """The lines of a text file, or of one sheet of a spreadsheet, without the blank ones."""

    lines: list[Line]
    title: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()


def read_pages(path: Path, encoding: str | None) -> list[Page]:
    """Those that have something on them."""
    name, raw, notes = unpacked(path.name, read_bytes(path), quietly)
    refuse_foreign(name, raw)
    if len(raw) > MOST_BYTES:
        raise InputError("This is too large for a class list.")
    if raw.startswith(SIGNATURES):
        sheets = lines_by_sheet(raw).items()
        pages = [Page(_tidied(lines), title, notes=notes) for title, lines in sheets]
    else:
        text, guessed = decode(raw, Reading(encoding=encoding).encoding)
        pages = [_from_text(text, notes + guessed)]
    return [page for page in pages if page.lines]


def _from_text(text: str, notes: tuple[str, ...]) -> Page:
    if "\0" in text or re.match(r"(?i)\s*(%PDF|\{\\rtf|<!doctype|<\?xml|<html|<table)", text):
        raise InputError("This is not plain text or a spreadsheet. Save the names as CSV.")
    lines = re.split("\r\n|[\n\r\v\f\x85\u2028\u2029]", text)
    lines = ["" if line.startswith("```") else line for line in lines]
    if stated := re.fullmatch(r'(?i)"?sep=([\t;|,])"?[,;\t ]*', lines[0]):
        lines[0] = ""
    filled = [line for line in lines if line.strip()]
    usual = (mark for mark in SEPARATORS if 2 * sum(mark in line for line in filled) > len(filled))
    separator = stated[1] if stated else next(usual, ",")
    rows = _split(lines, separator)
    notes += tuple(
        f"Line {number} has a quoted cell that runs over several lines."
        for number, cells in rows
        if any("\n" in cell for cell in cells)
    )[:3]
    return Page(_tidied(rows), separator=separator, notes=notes)


def _split(lines: Sequence[str], separator: str, first: int = 1) -> list[Line]:
    """A stray quotation mark is part of a name, and must not swallow the students below it."""
    ended = (f"{line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[Line] = []
    with suppress(csv.Error):
        number = first
        for cells in reader:
            rows.append((number, cells))
            number = first + reader.line_num
        return rows
    if len(lines) == 1:
        return [(first, lines[0].split(separator))]
    return [
        row
        for at, line in enumerate(lines, first)
        for row in _split([line.strip(" ")], separator, at)
    ]


def _tidied(lines: Iterable[Line]) -> list[Line]:
    tidy = ((number, [*map(_tidy, cells)]) for number, cells in lines)
    return [(number, cells) for number, cells in tidy if any(cells)]


def _tidy(cell: str) -> str:
    seen = _UNSEEN.sub("", " ".join(cell.split()))
    return unicodedata.normalize("NFC", " ".join(seen.split()))
