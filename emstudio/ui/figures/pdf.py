"""Painting into PDF files."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter, QPicture

from emstudio.ui.kit.theme import LIGHT, Look
from emstudio.ui.kit.typeset_document import TypesetDocument

A4, A4_DPI, MARGIN = QSize(794, 1123), 96, 64


def screen_dpi() -> int:
    """Widgets need a device with this resolution, or Qt rescales what the plots' axes recorded."""
    return QPicture().logicalDpiX()


def new_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def contents(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())


@contextmanager
def writing(
    buffer: QBuffer, size: QSize, dpi: int, title: str
) -> Iterator[tuple[QPdfWriter, QPainter]]:
    writer = QPdfWriter(buffer)
    writer.setResolution(dpi)
    exactly = QPageSize.SizeMatchPolicy.ExactMatch
    writer.setPageSize(QPageSize(QSizeF(size) / dpi, QPageSize.Unit.Inch, matchPolicy=exactly))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(title)
    writer.setCreator("EM Studio")
    with QPainter(writer) as painter:
        yield writer, painter


def handout(markdown: str, title: str) -> bytes:
    """As a PDF of A4 pages."""
    document, buffer = TypesetDocument(), new_buffer()
    ruled = f"""
    table {{ margin-top: 6px; margin-bottom: 18px; border-collapse: separate; }}
    th, td {{ padding: 6px 10px; }}
    td {{ background-color: {LIGHT.window}; }}
    p.display {{ margin-bottom: 2px; }}
    """
    document.typeset(Look(LIGHT, 13, controls=False, on_paper=True), markdown, ruled)
    page = QRectF(0, 0, A4.width() - 2 * MARGIN, A4.height() - 2 * MARGIN)
    document.setPageSize(page.size())
    with writing(buffer, A4, A4_DPI, title) as (writer, painter):
        painter.translate(MARGIN, MARGIN)
        for number in range(document.pageCount()):
            if number:
                writer.newPage()
                painter.translate(0, -page.height())
            document.drawContents(painter, page.translated(0, number * page.height()))
    return contents(buffer)
