"""The sign beside a name that can be typed over."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

PENCIL_EMS = 1.15
_OUTLINE = ((4.5, 19.5), (5.5, 15), (16, 4.5), (19.5, 8), (9, 18.5))
"""In a square of side 24, as the icons are."""


def paint_pencil(painter: QPainter, colour: str, box: QRectF) -> None:
    unit = box.width() / 24
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 2 * unit, j=Qt.PenJoinStyle.RoundJoin))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawPolygon([box.topLeft() + QPointF(x, y) * unit for x, y in _OUTLINE])
    painter.restore()


def pencil_box(within: QRectF, side: float) -> QRectF:
    """At the right end."""
    return QRectF(within.right() - side - 1, within.center().y() - side / 2, side, side)
