"""TeX as outlines to paint.

ziamath takes tens of milliseconds a formula. But all digits are equally wide, so a formula is laid
out once with zeros for its numbers, and the digits of the moment are put in afterwards.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainterPath, QTransform

SIZE = 100
"""The type size at which outlines are made."""
_SCRIPT_OR_DIGIT = re.compile(r"[_^](?:\{[^{}]*\}|[^{])|([0-9])")


@dataclass(frozen=True, eq=False)
class Formula:
    box: QRectF
    """With the baseline at y = 0."""
    outlines: dict[str, QPainterPath]
    """By the name of their colour."""


@dataclass(frozen=True, eq=False)
class _Mark:
    glyph: str
    outline: QPainterPath
    place: QTransform
    colour: str


@lru_cache(maxsize=256)
def typeset(tex: str) -> Formula:
    digits = [found[1] for found in _SCRIPT_OR_DIGIT.finditer(tex) if found[1]]
    box, marks = _lay_out(_SCRIPT_OR_DIGIT.sub(lambda found: "0" if found[1] else found[0], tex))
    figures = _lay_out("0123456789")[1]
    zero = figures[0].glyph, round(figures[0].place.m11(), 2)
    blanks = [mark for mark in marks if (mark.glyph, round(mark.place.m11(), 2)) == zero]
    if len(blanks) == len(digits):
        filled = {mark: figures[int(digit)] for mark, digit in zip(blanks, digits, strict=True)}
    else:  # some digits are small, or no digits at all to TeX
        (box, marks), filled = _lay_out(tex), {}
    outlines: dict[str, QPainterPath] = defaultdict(QPainterPath)
    for mark in marks:
        outlines[mark.colour].addPath(mark.place.map(filled.get(mark, mark).outline))
    for outline in outlines.values():
        outline.setFillRule(Qt.FillRule.WindingFill)
    return Formula(box, dict(outlines))


@lru_cache(maxsize=1024)
def _lay_out(tex: str) -> tuple[QRectF, list[_Mark]]:
    from ziamath.config import config  # slow to import
    from ziamath.zmath import Latex

    config.svg2 = True  # each glyph once, then its uses
    svg = Latex(tex, size=SIZE, margin=0).svgxml()
    symbols = {f"#{symbol.attrib['id']}": symbol for symbol in svg.iter("symbol")}
    marks = []
    for element in svg:
        if element.tag not in ("use", "rect"):
            continue
        x, y, width, height = (float(element.attrib[key]) for key in ("x", "y", "width", "height"))
        if element.tag == "rect":
            glyph, outline, place = "", QPainterPath(), QTransform()
            outline.addRect(x, y, width, height)
        else:
            symbol = symbols[glyph := element.attrib["href"]]
            left, top, _, tall = map(float, symbol.attrib["viewBox"].split())
            scale = height / tall
            place = QTransform(scale, 0, 0, scale, x - left * scale, y - top * scale)
            outline = _outline(" ".join(path.get("d", "") for path in symbol))
        marks.append(_Mark(glyph, outline, place, element.get("fill", "")))
    return QRectF(*map(float, svg.attrib["viewBox"].split())), marks


@cache
def _outline(svg_path: str) -> QPainterPath:
    path = QPainterPath()
    draw = {"M": "moveTo", "L": "lineTo", "Q": "quadTo", "C": "cubicTo", "Z": "closeSubpath"}
    for command, points in re.findall(r"([MLQCZ])([^MLQCZ]*)", svg_path):
        getattr(path, draw[command])(*map(float, points.split()))
    return path
