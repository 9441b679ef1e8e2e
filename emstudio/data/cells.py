"""What the text of one cell means."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain

JOINT = "\0"
"""No cell holds this, so it can stand between cells."""
MISSING = frozenset({"", "?", "na", "nan", "n/a", "<na>", "null", "\\n"})
# As spreadsheets write them in any language: #DIV/0!, #¿NOMBRE?, #Н/Д, and a few with no mark.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d_][\w/.]*[!?]|#\w/\w|Err:\d{3}"
    r"|#(?:NV|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA)",
    re.IGNORECASE,
)

_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TIDY |= str.maketrans({"．": ".", "，": ",", "＋": "+", "－": "-"})  # of full-width digits
_STYLES = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for decimal, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\xad\u200e\u200f"))
_INFINITY = re.compile(r"[+-]?(?:inf|infinity|∞)", re.IGNORECASE)
_BOUND = re.compile(r"(?:([<≤＜≦>≥＞≧])=?\s*)(.+)|(.*\d)\s*[+＋]")
_CURRENCY = r"[A-Z]{0,2}\$|[€£¥₹]|EUR|USD|GBP|CHF"
UNIT = (
    rf"{_CURRENCY}|[%‰]|°[CF]?|(?i:(?:[kcmµμnu]?[gmsl]|k|thousand|[mb]illion|h|oz|ft|feet|in|inch(?:es)?|mi|k?Hz|"
    r"(?:min|sec|hr|lb|yd|second|minute|hour|day|week|month|year|mile|yard|pound|kilo|"
    r"(?:kilo)?gram|(?:kilo|centi)?met(?:re|er)|lit(?:re|er))s?)(?:/\w+)?)"
)
_AMOUNT = re.compile(rf"([+−-]?)({_CURRENCY})\s*(.+)|(.*\d)\s*({UNIT})")
ABOVE, BELOW = 1, -1
YES_OR_NO = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def bare(cell: str) -> str:
    """Without the spaces and quotes around it."""
    cell = cell.strip()
    if len(cell) > 1 and cell[0] in "\"'“„" and cell[-1] in "\"'”“":
        return cell[1:-1].strip()
    return cell


def is_missing(cell: str) -> bool:
    text = bare(cell)
    return text.lower() in MISSING or is_error(text)


def is_error(text: str) -> bool:
    """What a spreadsheet shows where a formula has failed."""
    return text[:1] in "#E" and bool(_ERROR.fullmatch(text))


def folded(text: str) -> str:
    """The same for texts that differ only in case, spaces or Unicode form."""
    visible = text.translate(_INVISIBLE)
    return " ".join(unicodedata.normalize("NFKC", visible).casefold().split())


@lru_cache(maxsize=4096)
def read_number(cell: str, decimal: str) -> float | None:
    """With this decimal mark; the other mark, spaces and apostrophes may group thousands."""
    text = bare(cell).translate(_TIDY)
    if found := _STYLES[decimal].fullmatch(text):
        return float((text.replace(found[1], "") if found[1] else text).replace(",", "."))
    return float(text.replace("∞", "inf")) if _INFINITY.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return read_number(cell, "point") is not None or read_number(cell, "comma") is not None


def split_bound(cell: str) -> tuple[int, str]:
    """ABOVE for >3.5 or 3.5+, BELOW for <0.1, or else 0; and the cell without that mark."""
    found = _BOUND.fullmatch(bare(cell))
    if found and is_number(number := found[2] or found[3]):
        return BELOW if found[1] in tuple("<≤＜≦") else ABOVE, number
    return 0, cell


def split_unit(cell: str) -> tuple[str, str]:
    """Return the unit of a cell such as 45%, $1,200 or 3.1 kg, and the cell without it."""
    if cell.removeprefix("-")[:1].isdigit() and cell[-1].isdigit():  # the usual case, made quick
        return "", cell
    found = _AMOUNT.fullmatch(bare(cell))
    if found and is_number(number := found[4] or found[1] + found[3]):
        unit = found[5] or found[2]
        unit = unit.lower() if found[5] and unit[:2].isalpha() and unit[1:] else unit
        return unit.removesuffix("s") if len(unit) > 3 else unit, number
    return "", cell


def without_signs(cell: str) -> str:
    """Return the cell without the sign of a bound, and without a unit."""
    return split_unit(split_bound(cell)[1])[1]


def is_bound(cell: str) -> bool:
    return split_bound(cell)[0] != 0


def is_amount(cell: str) -> bool:
    """Tell whether it is a number, with a unit or without."""
    return is_number(split_unit(cell)[1])


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell) or is_bound(cell) or is_amount(cell)


def mostly_numbers(cells: Iterable[str], others: Iterable[str] = ()) -> bool:
    """Judge the cells that are not missing. One typing slip should be reported, not hide a column.

    Bounds count only beside a plain number, or classes such as <20 and 60+ would pass for numbers.
    That may be among the column's `others`, since a sorted file has all its bounds together.
    """
    present = [cell for cell in cells if not is_missing(cell)]
    values = sum(map(is_value, present))
    is_enough = values > 0 and 2 * values >= len(present)
    return is_enough and any(map(is_amount, chain(present, others)))


def parse_number(text: str) -> float:
    """A number typed into the app, with either decimal mark. A lone mark is the decimal one."""
    decimal = "comma" if text.rfind(",") > text.rfind(".") else "point"
    number = read_number(text, decimal)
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
