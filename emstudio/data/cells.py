"""What the text of one cell means."""

import re
from collections.abc import Iterable
from functools import lru_cache

MISSING = frozenset({"", "na", "nan", "n/a", "#n/a", "<na>", "#nv"})

_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
# The no-break spaces of old Macs and of DOS, when their text is taken for Windows-1252.
_TIDY |= str.maketrans({"Ê": " ", "ÿ": " "})
_STYLES = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for decimal, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_INFINITY = re.compile(r"[+-]?(?:inf|infinity|∞)", re.IGNORECASE)


def bare(cell: str) -> str:
    """Without the spaces and quotes around it."""
    cell = cell.strip()
    if len(cell) > 1 and cell[0] in "\"'“„" and cell[-1] in "\"'”“":
        return cell[1:-1].strip()
    return cell


def is_missing(cell: str) -> bool:
    return bare(cell).lower() in MISSING


@lru_cache(maxsize=4096)
def read_number(cell: str, decimal: str) -> float | None:
    """With this decimal mark; the other mark, spaces and apostrophes may group thousands."""
    text = bare(cell).translate(_TIDY)
    if found := _STYLES[decimal].fullmatch(text):
        return float((text.replace(found[1], "") if found[1] else text).replace(",", "."))
    return float(text.replace("∞", "inf")) if _INFINITY.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return read_number(cell, "point") is not None or read_number(cell, "comma") is not None


def is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def mostly_numbers(cells: Iterable[str]) -> bool:
    """Of those that are not missing. One typing slip should be reported, not hide a column."""
    present = [cell for cell in cells if not is_missing(cell)]
    return bool(present) and 2 * sum(map(is_number, present)) >= len(present)


def parse_number(text: str) -> float:
    """A number typed into the app, where nobody groups thousands."""
    number = read_number(text, "point") if "," not in text else None
    if number is None:
        raise ValueError(text)
    return number


def decimal_shown_by(cells: Iterable[str]) -> str | None:
    """The mark that most of the telling cells need. 1,234 and 12 tell nothing."""
    votes = sum(
        (read_number(cell, "point") is None) - (read_number(cell, "comma") is None)
        for cell in cells
    )
    return None if votes == 0 else "comma" if votes > 0 else "point"


def reads_both_ways(cell: str) -> bool:
    readings = {read_number(cell, decimal) for decimal in _STYLES}
    return len(readings) == 2 and None not in readings
