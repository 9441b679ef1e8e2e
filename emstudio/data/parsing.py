"""Many cells to numbers, quickly and correctly rounded. Odd cells are left for a closer look."""

import struct
from collections.abc import Sequence

import numpy as np
import orjson
from fastnumbers import try_array

from emstudio.data.cells import JOINT, bare, read_number, reads_both_ways, split_unit
from emstudio.models.parameters import Array


def all_numbers(text: str, joint: str, decimal_comma: bool) -> Array | None:
    """A block's cells if every one is a plain number, without making a string of each.

    Such a block is nearly a JSON array, and that parser is twice as fast as splitting first.
    """
    if decimal_comma:
        other_mark = "."
    elif joint == ",":
        other_mark = ""
    else:
        other_mark = ","
    # The letters stand for true, false and null.
    if (decimal_comma and joint == ",") or any(mark in text for mark in other_mark + 'ul"['):
        return None
    try:
        values = orjson.loads(
            f"[{(text.replace(',', '.') if decimal_comma else text).replace(joint, ',')}]"
        )
        return np.frombuffer(struct.pack(f"{len(values)}d", *values))
    except (ValueError, struct.error):
        return None


def plain_numbers(cells: list[str], decimal_comma: bool, is_ascii: bool = False) -> Array:
    """NaN for each cell that is not a plain number. `is_ascii` spares a look at the cells."""
    if not is_ascii and not "".join(cells).isascii():  # fastnumbers reads 五 as 5
        cells = [cell if cell.isascii() else "" for cell in cells]
    if decimal_comma:  # a point then groups thousands
        cells = JOINT.join(cells).replace(".", "?").replace(",", ".").split(JOINT)
    return try_array(cells, dtype=np.float64, on_fail=np.nan)


def marked_cells(cells: Sequence[str], marks: Sequence[str]) -> list[int]:
    """Return the places of the cells that say one of these marks, in any case or as any number."""
    texts, words = [bare(cell).casefold() for cell in cells], {mark.casefold() for mark in marks}
    wanted = [number for mark in marks if (number := read_number(mark, "point")) is not None]
    plain = (bare(split_unit(cell)[1]) for cell in cells) if wanted else texts
    numbers = plain_numbers([text.replace(",", ".").replace("−", "-") for text in plain], False)
    return [
        at
        for at, (text, is_equal) in enumerate(zip(texts, np.isin(numbers, wanted), strict=True))
        if text in words or (is_equal and not ("," in text and reads_both_ways(text)))
    ]
