"""TeX as outlines to paint."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainterPath, QTransform

from emstudio.explain.tex import lay_out


@dataclass(frozen=True, eq=False)
class Formula:
    box: QRectF
    """With the baseline at y = 0."""
    outlines: dict[str, QPainterPath]
    """By the name of their colour."""


@lru_cache(maxsize=256)
def typeset(tex: str) -> Formula:
    layout = lay_out(tex)
    outlines: dict[str, QPainterPath] = defaultdict(QPainterPath)
    for mark in layout.marks:
        place = QTransform(mark.scale[0], 0, 0, mark.scale[1], *mark.place)
        outlines[mark.colour].addPath(place.map(_outline(mark.outline)))
    for outline in outlines.values():
        outline.setFillRule(Qt.FillRule.WindingFill)
    return Formula(QRectF(*layout.box), dict(outlines))


@cache
def _outline(svg_path: str) -> QPainterPath:
    path = QPainterPath()
    draw = {"M": "moveTo", "L": "lineTo", "Q": "quadTo", "C": "cubicTo", "Z": "closeSubpath"}
    for command, points in re.findall(r"([MLQCZ])([^MLQCZ]*)", svg_path):
        getattr(path, draw[command])(*map(float, points.split()))
    return path
