"""A widget as an SVG file.

Qt's generator misplaces the clipping of a widget's children, and does not keep them within their
bounds. So each widget is drawn on its own, into an inner <svg> that does both.
"""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QFontMetricsF, QPainter, QRegion
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from emstudio.ui.figures import pdf
from emstudio.ui.figures.web_fonts import Letters, face_of
from emstudio.ui.kit.fonts import MONO, Face, code_font, css_families, text_font

NAMESPACE = "http://www.w3.org/2000/svg"
_NOT_XML = "\v\f\x1c\x1d\x1e\x1f"
"""Python takes these for white space, and XML refuses them."""


def as_svg(widget: QWidget, background: str, title: str) -> bytes:
    root = svg_tree(widget, background, "w")
    (letters := Letters()).add_drawing(root)
    root[:0] = (heading := Element("title")), (style := Element("style"))
    style.text = "".join(letters.rules())
    heading.text = "".join(filter(str.isprintable, title))
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def svg_tree(widget: QWidget, background: str, prefix: str) -> Element:
    """Its ids begin with `prefix`."""
    wide, tall = str(widget.width()), str(widget.height())
    root = Element("svg", xmlns=NAMESPACE, width=wide, height=tall, viewBox=f"0 0 {wide} {tall}")
    root.set("text-rendering", "geometricPrecision")  # or a browser spaces letters by whole pixels
    SubElement(root, "rect", width=wide, height=tall, fill=background)
    for number, (part, seen, corner) in enumerate(_parts(widget, widget.rect(), QPoint())):
        box = {"x": seen.x(), "y": seen.y(), "width": seen.width(), "height": seen.height()}
        own = f"{seen.x() - corner.x()} {seen.y() - corner.y()} {seen.width()} {seen.height()}"
        inner = Element("svg", {key: str(value) for key, value in box.items()}, viewBox=own)
        inner.extend(
            element for element in _drawn(part) if not element.tag.endswith(("title", "desc"))
        )
        if _tidy(inner, f"{prefix}{number}-"):
            root.append(inner)
    for text in root.iter("text"):
        _fix_width(text)
    return root


def _parts(widget: QWidget, seen: QRect, corner: QPoint) -> Iterator[tuple[QWidget, QRect, QPoint]]:
    """From the back to the front: each widget in sight, the part of it that is, and its corner."""
    yield widget, seen, corner
    for child in widget.children():
        if isinstance(child, QWidget) and child.isVisible() and not child.isWindow():
            inside = child.geometry().translated(corner)
            if inside.intersects(seen):
                yield from _parts(child, inside.intersected(seen), inside.topLeft())


def _drawn(widget: QWidget) -> Element:
    generator, buffer = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11), pdf.new_buffer()
    generator.setOutputDevice(buffer)
    generator.setResolution(pdf.screen_dpi())
    generator.setSize(widget.size())
    with QPainter(generator) as painter:
        QWidget.render(widget, painter, QPoint(), QRegion(), QWidget.RenderFlag(0))
    text = pdf.contents(buffer).decode(errors="replace")
    unfit = {
        ord(c): None
        for c in set(text)
        if not (c.isprintable() or (c.isspace() and c not in _NOT_XML))
    }
    return ElementTree.fromstring(text.translate(unfit) if unfit else text)


def _tidy(element: Element, prefix: str) -> bool:
    """Make its names unique, and drop Qt's many empty groups. Returns whether anything is left."""
    element.tag = element.tag.rpartition("}")[2]
    for key, value in element.items():
        if key == "id":
            element.set(key, prefix + value)
        elif value.startswith("url(#"):
            element.set(key, value.replace("#", f"#{prefix}"))
        elif key == "font-family":
            others = "monospace" if MONO in value else "Verdana, sans-serif"
            element.set(key, f"{css_families(MONO in value)}, {others}")
    element[:] = [child for child in element if _tidy(child, prefix)]
    return len(element) > 0 or element.tag not in ("g", "defs", "svg")


def _fix_width(text: Element) -> None:
    """Words keep their width in a viewer that spaces them otherwise, or uses a font of its own."""
    face, size = face_of(text), max(round(float(text.get("font-size", 1))), 1)
    font = code_font(size) if face is Face.CODE else text_font(size, face is Face.BOLD)
    text.set("textLength", f"{QFontMetricsF(font).horizontalAdvance(text.text or ''):.1f}")
    text.set("lengthAdjust", "spacingAndGlyphs")
