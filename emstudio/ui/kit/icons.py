"""Small pictures in any colour. They are drawn, since a font may lack the symbols."""

from functools import cache

from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgRenderer

_PIN = 'd="M9 4h6l-.8 6 3.3 4h-11l3.3-4z M12 14v7"'
_SHAPES = {
    "restart": '<path fill="none" d="M5.5 9a7.2 7.2 0 1 1-.4 5 M4.5 4v5.5h5.5"/>',
    "back": '<path d="M15.5 7v10l-8-5z"/>',
    "next": '<path d="M8.5 7v10l8-5z"/>',
    "close": '<path d="M7 7l10 10 M17 7l-10 10"/>',
    "more": '<path stroke-width="3" d="M5 12h.1 M12 12h.1 M19 12h.1"/>',
    "play": '<path d="M7 5.5v13l11-6.5z"/>',
    "pause": '<path d="M7 6h2v12h-2z M15 6h2v12h-2z"/>',
    "pinned": f"<path {_PIN}/>",
    "unpinned": f'<path fill="none" transform="rotate(40 12 12)" {_PIN}/>',
}


def paint_icon(painter: QPainter, name: str, colour: str, box: QRectF) -> None:
    _renderer(name, colour).render(painter, box)


@cache
def _renderer(name: str, colour: str) -> QSvgRenderer:
    svg = (
        f'<svg viewBox="0 0 24 24"><g fill="{colour}" stroke="{colour}" stroke-width="2" '
        f'stroke-linejoin="round" stroke-linecap="round">{_SHAPES[name]}</g></svg>'
    )
    return QSvgRenderer(QByteArray(svg.encode()))
