"""Formulas in English words, for a screen reader.

The words follow what is printed. Whatever has an extent says where it ends, as in "end fraction",
and notation with two meanings, such as p(1 − p), is read as it stands.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from html import unescape
from xml.etree.ElementTree import Element

from emstudio.explain.text import symbol_names as names
from emstudio.explain.text.dialect import SMALL_SUM
from emstudio.explain.text.tex import LONGEST, as_mathml

FUNCTION_LETTERS = frozenset("fFPQℓψΓ𝒩ℒ")
"""Before a parenthesis these are functions. Other letters may be factors."""
_THOUSANDS = re.compile(r"(?<=\d)(?:\\,|\{,\})(?=\d{3}(?!\d))")
_SCRIPTS = {
    **dict.fromkeys(("msub", "munder"), ("below",)),
    **dict.fromkeys(("msup", "mover"), ("above",)),
    **dict.fromkeys(("msubsup", "munderover"), ("below", "above")),
}


class Role(Enum):
    """The part that a piece plays in its formula."""

    NUMBER = auto()
    LETTER = auto()
    TEXT = auto()
    COMPOUND = auto()
    """A fraction, a root, or anything else that is already put into words."""
    GROUP = auto()
    TABLE = auto()
    FUNCTION = auto()
    LARGE_OPERATOR = auto()
    RELATION = auto()
    SIGN = auto()
    OPERATOR = auto()
    SUFFIX = auto()
    SCRIPT = auto()
    """The subscript and superscript of whatever comes before."""
    SPACE = auto()


_OPERANDS = (Role.NUMBER, Role.LETTER, Role.TEXT, Role.COMPOUND, Role.GROUP, Role.TABLE)
_STARTS_A_FACTOR = (*_OPERANDS, Role.FUNCTION, Role.LARGE_OPERATOR)
_TABLES = (
    (Role.RELATION, names.RELATIONS),
    (Role.SIGN, names.SIGNS),
    (Role.OPERATOR, names.OPERATORS | names.OPENING | names.CLOSING),
    (Role.OPERATOR, {"|": "given", "‖": "double bar", "∥": "double bar"}),
    (Role.SUFFIX, names.SUFFIXES),
    (Role.LARGE_OPERATOR, names.LARGE_OPERATORS),
    (Role.FUNCTION, names.FUNCTIONS),
)


@dataclass
class Piece:
    """One symbol of a formula, or a part that acts as one, with its scripts."""

    role: Role
    words: str = ""
    symbol: str = ""
    """As printed. A group has its two brackets."""
    inside: list["Piece"] = field(default_factory=list)
    cells: list[list[str]] = field(default_factory=list)
    below: list["Piece"] = field(default_factory=list)
    above: list["Piece"] = field(default_factory=list)
    follows_space: bool = False

    @property
    def has_scripts(self) -> bool:
        return bool(self.below or self.above)


@lru_cache(maxsize=1024)
def spoken(tex: str) -> str:
    """Put any TeX into words. Of TeX that cannot be parsed, it gives the words and signs."""
    try:
        words = _say(_parse(as_mathml(_THOUSANDS.sub("", tex).replace(SMALL_SUM, r"\sum "))))
    except Exception:  # bad TeX fails in many ways
        words = tex[:LONGEST].replace("_", " sub ").replace("^", " superscript ")
    words = " ".join(re.sub(r"[\\{}$]", " ", words).split())
    words = re.sub(r"[ ,]*([;:])[ ,]*", r"\1 ", re.sub(r" ?,[ ,]*", ", ", words))
    return re.sub(r"[ ,]+\.(?!\d)", ".", words).strip(" ,;")


# From MathML to pieces


def _parse(elements: Iterable[Element]) -> list[Piece]:
    """Read a row. MathML leaves its brackets unpaired, and hangs a power on the closing one."""
    levels: list[list[Piece]] = [[]]
    for piece in (piece for element in elements for piece in _pieces(element)):
        if piece.role is Role.OPERATOR and piece.symbol in names.OPENING:
            levels.append([piece])
        elif piece.role is Role.OPERATOR and piece.symbol in names.CLOSING and len(levels) > 1:
            opening, *inside = levels.pop()
            levels[-1].append(_group(opening.symbol + piece.symbol, inside))
        else:
            levels[-1].append(piece)
    return _with_scripts(_with_bars_paired([piece for level in levels for piece in level]))


def _pieces(element: Element) -> Iterator[Piece]:
    tag, children = element.tag, list(element)
    if tag in ("mi", "mn", "mo", "mtext"):
        yield from _token(element)
    elif tag == "mspace":
        if element.get("linebreak"):
            yield Piece(Role.RELATION, "; next line,")
        elif element.get("width") in ("1em", "2em"):
            yield Piece(Role.RELATION, ";")
        elif not element.get("width", "").startswith(("-", "negative")):
            yield Piece(Role.SPACE)
    elif tag in _SCRIPTS:
        yield from _scripted(element)
    elif tag == "mfrac":
        yield _fraction(element)
    elif tag == "msqrt":
        yield _enclosed("the square root of", _parse(children), "root")
    elif tag == "mroot":
        degree = _say(_parse(children[-1:]))
        opening = "the cube root of" if degree == "3" else f"the root of degree {degree} of"
        yield _enclosed(opening, _parse(children[:-1]), "root")
    elif tag == "mtable":
        # Cells with no room between them only line up the signs of one equation.
        is_aligned = element.get("columnspacing", "").startswith("0em")
        rows = [[row] if is_aligned else list(row) for row in children]
        yield Piece(Role.TABLE, cells=[[_say(_parse(cell)) for cell in row] for row in rows])
    elif "strike" in element.get("notation", ""):
        yield _enclosed("crossed out", _parse(children), "crossing out")
    elif len(children) > 1 and all(map(_is_upright_letter, children)):
        yield _word("".join(child.text or "" for child in children))
    elif tag != "mphantom":
        for child in children:
            yield from _pieces(child)


def _is_upright_letter(element: Element) -> bool:
    return element.get("mathvariant") == "normal" and (element.text or "").isalpha()


def _token(element: Element) -> Iterator[Piece]:
    text = unescape(element.text or "")
    if text.strip() in ("", "&"):  # the ampersand only aligns
        yield Piece(Role.SPACE)
    elif element.tag == "mn" and text[-1].isdigit():
        yield Piece(Role.NUMBER, text, text)
    elif element.tag == "mtext" and text not in ("−", "⧸", *names.FUNCTIONS):
        yield Piece(Role.TEXT, text)
    else:
        piece = _word(text if text == "\\" else re.sub(r"[\\\s]", "", text))
        if piece.role is Role.LETTER and "bold" in element.get("mathvariant", ""):
            piece.words = f"bold {piece.words}"
        yield piece


def _word(symbol: str) -> Piece:
    for role, table in _TABLES:
        if symbol in table:
            return Piece(role, table[symbol], symbol)
    if len(symbol) != 1:
        return Piece(Role.TEXT, symbol, symbol)
    role = Role.LETTER if symbol.isalnum() or symbol == "∞" else Role.OPERATOR
    return Piece(role, names.name_of(symbol), symbol)


def _scripted(element: Element) -> Iterator[Piece]:
    places, children = _SCRIPTS[element.tag], list(element)
    base, scripts = children[: -len(places)], children[-len(places) :]
    mark = unescape(scripts[0].text or "")
    if element.tag in ("mover", "munder") and mark in names.ACCENTS:
        yield _accented(_parse(base), names.ACCENTS[mark], element.tag == "munder")
        return
    pieces = [piece for child in base for piece in _pieces(child)]
    script = Piece(Role.SCRIPT)
    for place, child in zip(places, scripts, strict=True):
        setattr(script, place, _parse([child]))
    is_large = bool(pieces) and pieces[-1].role is Role.LARGE_OPERATOR
    if element.tag.startswith(("mover", "munder")) and not is_large:
        label = _say(script.below + script.above)
        is_relation = bool(pieces) and pieces[-1].role is Role.RELATION
        role = Role.RELATION if is_relation else Role.SUFFIX
        script = Piece(role, f", labelled {label}, end label,")
    yield from (*pieces, script)


def _accented(base: list[Piece], accent: str, is_under: bool) -> Piece:
    accent = "underlined" if accent and is_under else accent
    if len(base) == 1 and base[0].role is Role.LETTER:
        return Piece(Role.LETTER, f"{_say(base)} {accent}")
    return Piece(Role.COMPOUND, f"the quantity {_say(base)}, end quantity {accent}")


def _fraction(element: Element) -> Piece:
    above, below = _parse(element[:-1]), _parse(element[-1:])
    if element.get("linethickness") == "0":
        return Piece(Role.COMPOUND, f"{_say(above)} choose {_say(below)}", "choose")
    if _is_simple(above) and _is_simple(below):
        return Piece(Role.COMPOUND, f"{_say(above)} over {_say(below)}", "over")
    return Piece(Role.COMPOUND, f"the fraction {_say(above)}, over {_say(below)}, end fraction,")


def _enclosed(opening: str, inside: list[Piece], name: str) -> Piece:
    ending = "" if _is_simple(inside) else f", end {name},"
    return Piece(Role.COMPOUND, f"{opening} {_say(inside)}{ending}")


def _group(brackets: str, inside: list[Piece]) -> Piece:
    return Piece(Role.GROUP, symbol=brackets, inside=_with_scripts(_with_bars_paired(inside)))


def _with_bars_paired(row: list[Piece]) -> list[Piece]:
    """Make a group of |x|, but leave the lone bar of P(z | x)."""
    result: list[Piece] = []
    opened: list[int] = []
    for at, piece in enumerate(row):
        if piece.role is Role.OPERATOR and piece.symbol in names.BARS:
            before = next((it.role for it in reversed(result) if it.role is not Role.SPACE), None)
            follows_operand = before in (*_OPERANDS, Role.SCRIPT, Role.SUFFIX)
            if follows_operand and opened and result[opened[-1]].symbol == piece.symbol:
                start = opened.pop()
                result[start:] = [_group(piece.symbol * 2, result[start + 1 :])]
                continue
            if not follows_operand or sum(it.symbol == piece.symbol for it in row[at:]) % 2 == 0:
                opened.append(len(result))
        result.append(piece)
    return result


def _with_scripts(row: list[Piece]) -> list[Piece]:
    """Give each script to its base, join the symbols that act as one, and drop the spaces."""
    result: list[Piece] = []
    for piece in row:
        last = result[-1] if result else Piece(Role.SPACE)
        if piece.role is Role.SCRIPT and last.role is not Role.SPACE and not last.has_scripts:
            last.below, last.above = piece.below, piece.above
        elif last.symbol == "arg" and piece.symbol in ("max", "min"):
            result[-1] = _word(f"arg{piece.symbol}")
        elif last.symbol == ":" and piece.symbol == "=":
            result[-1] = _word("≔")
        elif piece.symbol == "." and [it.symbol for it in result[-2:]] == [".", "."]:
            result[-2:] = [_word("…")]
        elif not (piece.role is Role.SPACE and last.symbol == "arg"):
            piece.follows_space = last.role is Role.SPACE
            result.append(piece)
    return [piece for piece in result if piece.role is not Role.SPACE]


# From pieces to words


def _is_simple(row: list[Piece]) -> bool:
    """Tell whether it is one name or number, whose end a listener can hear unaided."""
    if len(row) == 2 and row[0].role is Role.SIGN:
        row = row[1:]
    plain = (Role.NUMBER, Role.LETTER, Role.TEXT)
    return len(row) == 1 and row[0].role in plain and not row[0].above


def _say(row: list[Piece]) -> str:
    said: list[str] = []
    unended: list[str] = []
    last = Piece(Role.SPACE)
    is_last_long = False
    for at, piece in enumerate(row):
        follows_operand = last.role in (*_OPERANDS, Role.SUFFIX, Role.SCRIPT)
        if piece.role is Role.RELATION or (piece.role is Role.SIGN and follows_operand):
            if unended and piece.role is Role.SIGN:
                said += [f", end {name}," for name in reversed(unended)]
            unended.clear()
        if is_last_long and follows_operand and piece.role in (Role.SIGN, Role.OPERATOR):
            said.append(",")
        is_argument = _is_argument(last, piece)
        if is_argument:
            said.append("of")
        elif follows_operand and piece.role in _STARTS_A_FACTOR:
            is_applied = at + 1 < len(row) and _is_argument(piece, row[at + 1])
            said.append(_joint(last, piece, is_last_long, is_applied))
        is_bare = is_argument and _is_simple(piece.inside) and not piece.has_scripts
        if is_bare and piece.symbol in ("()", "[]"):
            said.append(_say(piece.inside))
        elif piece.role is Role.TABLE and last.symbol == "{":
            said[-1] = _rows(piece.cells, "case", "cases")
        else:
            said.append(_say_piece(piece))
        if piece.role is Role.LARGE_OPERATOR:
            unended.append(piece.words)
        is_plain = piece.role in (Role.NUMBER, Role.LETTER) and not piece.has_scripts
        last, is_last_long = piece, not is_plain
    return " ".join(said).strip()


def _is_argument(function: Piece, piece: Piece) -> bool:
    if function.role in (Role.FUNCTION, Role.LARGE_OPERATOR):
        return piece.role in (*_STARTS_A_FACTOR, Role.SIGN)
    if piece.role is not Role.GROUP or piece.symbol != "()" or _whole(piece):
        return False
    is_name = function.role is Role.TEXT and function.words[-1:].isalpha()
    if not is_name and function.role is not Role.LETTER:
        return False
    if any(it.role is Role.RELATION or it.symbol == "|" for it in piece.inside):
        return True
    is_likely = is_name or function.symbol in FUNCTION_LETTERS or _is_simple(piece.inside)
    return is_likely and not piece.follows_space


def _joint(left: Piece, right: Piece, is_left_long: bool, is_right_applied: bool) -> str:
    """Choose what to say between two factors that stand side by side."""
    if left.role is Role.TEXT or (right.role is Role.TEXT and not is_right_applied):
        return ""
    if left.role is Role.LETTER and right.symbol == "()" and not right.follows_space:
        return ","  # a function or a factor
    if right.symbol == "d":
        return ","  # perhaps a differential
    is_right_short = right.role is Role.LETTER and not is_right_applied
    return "" if is_right_short and not is_left_long else ", times" if is_left_long else "times"


def _say_piece(piece: Piece) -> str:
    if piece.role is Role.LARGE_OPERATOR:
        start = "from" if piece.above else "as" if piece.symbol == "lim" else "over"
        below = f"{start} {_say(piece.below)}" if piece.below else ""
        return f"the {piece.words} {below} {f'to {_say(piece.above)}' if piece.above else ''}"
    if piece.symbol == "|" and piece.below and not piece.above:
        return f"evaluated at {_say(piece.below)},"
    words = piece.words
    if piece.role is Role.TABLE:
        words = _rows(piece.cells, "line", "lines")
    elif piece.role is Role.GROUP:
        words = _say_group(piece)
    if piece.above and (piece.symbol == "over" or words.startswith("the square root")):
        words = f"the quantity {words}, end quantity"
    return f"{words} {_subscript(piece)} {_superscript(piece)}"


def _whole(group: Piece) -> Piece | None:
    """Find the matrix or the binomial coefficient, if the brackets are part of one."""
    only = group.inside[0] if len(group.inside) == 1 else None
    return only if only and (only.role is Role.TABLE or only.symbol == "choose") else None


def _say_group(group: Piece) -> str:
    opening, closing, inside = group.symbol[0], group.symbol[1], group.inside
    whole = _whole(group)
    if whole and whole.role is Role.TABLE:
        size = f"{len(whole.cells)} by {max(map(len, whole.cells), default=0)}"
        of = {"|": "the determinant of", "‖": "the norm of"}.get(opening, "")
        return f"{of} the {size} matrix, {_rows(whole.cells, 'row', 'matrix')}"
    if whole and not group.has_scripts and whole.words.count(" choose ") == 1:
        return f"the binomial coefficient {whole.words}, end coefficient,"
    if opening == "{" and (bar := next((it for it in inside if it.words == "given"), None)):
        bar.words = "such that"
    if opening not in names.BARS:
        return f"{names.OPENING[opening]} {_say(inside)} {names.CLOSING[closing]}"
    if opening == "|" and _is_simple(inside) and inside[-1].symbol.isupper():
        return f"{_say(inside)} between bars"  # a determinant, or the size of a set
    return f"the {names.BARS[opening]} of {_say(inside)}, end {names.BARS[opening]},"


def _rows(cells: list[list[str]], each: str, whole: str) -> str:
    rows = (f"{each} {number}: {', '.join(row)};" for number, row in enumerate(cells, 1))
    return f"{' '.join(rows)} end {whole},"


def _subscript(piece: Piece) -> str:
    below = piece.below
    if not below:
        return ""
    if piece.symbol == "log":
        return f"base {_say(below)}"
    indices = (Role.NUMBER, Role.LETTER, Role.TEXT)
    if any(it.has_scripts or (it.role not in indices and it.symbol != ",") for it in below):
        return f"sub {_say(below)}, end sub,"
    # A Latin capital there is an initial, such as A for Alice, and indices are not multiplied.
    return "sub " + " ".join(re.sub(r"^capital (?=[A-Z]$)|^,$", "", it.words) for it in below)


def _superscript(piece: Piece) -> str:
    above = piece.above
    if not above:
        return ""
    pause = "," if piece.below else ""
    only = above[0] if len(above) == 1 and not above[0].has_scripts else Piece(Role.SPACE)
    if only.symbol in names.SUPERSCRIPTS:
        return f"{pause} {names.SUPERSCRIPTS[only.symbol]}"
    if [it.symbol for it in above] == ["−", "1"] and piece.role is not Role.NUMBER:
        return f"{pause} inverse"
    if only.role is Role.TEXT or only.symbol == "()":  # such as "old", or the (t) of an iteration
        return f"{pause} superscript {_say(above)}"
    return f"{pause} to the power {_say(above)}{'' if _is_simple(above) else ', end power,'}"
