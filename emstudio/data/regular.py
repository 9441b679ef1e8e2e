"""Splitting many lines at once, where they are so regular that none needs a look of its own.

`separators.split_lines` and `Grid.add_lines` say how lines are read. These only agree, or decline.
"""

import csv

import numpy as np

from emstudio.data.cells import JOINT

_QUOTE, _END, _SPACE, _JOINT = map(ord, f'"\n {JOINT}')
_IS_UNUSUAL = np.isin(np.arange(256), list(b"\n \t#`,;|\xc2"))
"""By a line's first byte: whether it may be blank or a comment."""


def regular_rows(chunk: str, separator: str, width: int) -> int:
    """How many lines there are, if each is a plain row of the right width; otherwise 0."""
    codes = np.frombuffer(chunk.encode(errors="replace"), np.uint8)
    is_mark = codes == _END
    if separator in chunk:
        is_mark |= codes == ord(separator)
    places = np.flatnonzero(is_mark)
    ends = places[width - 1 :: width]
    is_end = codes[places] == _END
    if len(places) % width or not is_end[width - 1 :: width].all() or is_end.sum() != len(ends):
        return 0
    starts = np.append(0, ends[:-1] + 1)
    firsts = codes[starts]
    seconds = codes[starts[firsts == _JOINT] + 1]  # after an empty cell, is the row blank?
    if _IS_UNUSUAL[firsts].any() or ((seconds <= _SPACE) | (seconds > ord("~"))).any():
        return 0
    if separator == " " and ("  " in chunk or " \n" in chunk or "\t" in chunk):
        return 0
    return len(ends)


def unquoted(chunk: str, separator: str) -> str | None:
    """The same lines with their cells out of quotes, and `JOINT` between them.

    None unless each quotation mark opens a whole cell, closes it on that line, or is doubled in it.
    """
    if separator == " " or len(chunk) > csv.field_size_limit():
        return None
    raw = bytearray(chunk.encode(errors="surrogatepass"))
    codes, between = np.frombuffer(raw, np.uint8), ord(separator)
    places = np.flatnonzero((codes == _QUOTE) | (codes == between) | (codes == _END))
    marks = codes[places]
    is_quote = marks == _QUOTE
    is_inside = np.logical_xor.accumulate(is_quote)
    if (is_inside & (marks == _END)).any():
        return None
    is_outside = ~is_inside
    # The chunk ends in a line end, so that is what comes before its first byte.
    before, after = codes[places - 1], codes.take(places + 1, mode="wrap")
    if (is_quote & is_inside & (before != between) & (before != _END) & (before != _QUOTE)).any():
        return None
    if (is_quote & is_outside & (after != between) & (after != _END) & (after != _QUOTE)).any():
        return None
    if (is_outside & (after == _SPACE)).any():  # csv passes over a space before a cell
        return None
    codes[places[is_outside & (marks == between)]] = _JOINT
    # One of each doubled mark is to stay. It waits as a byte that UTF-8 never has.
    codes[places[is_quote & is_outside & (after == _QUOTE)]] = 0xFF
    return raw.translate(bytes.maketrans(b"\xff", b'"'), b'"').decode(errors="surrogatepass")
