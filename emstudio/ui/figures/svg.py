"""A widget as an SVG file.

Qt's generator misplaces the clipping of a widget's children, and does not keep them within their
bounds. So each widget is drawn on its own, into an inner <svg> that does both.
"""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QFontDatabase, QFontInfo, QPainter, QRegion
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from emstudio.ui.figures import pdf

NAMESPACE = "http://www.w3.org/2000/svg"
_NOT_XML = "\v\f\x1c\x1d\x1e\x1f"
"""Python takes these for white space, and XML refuses them."""


def as_svg(widget: QWidget, background: str, title: str) -> bytes:
    root = svg_tree(widget, background, "w")
    root.insert(0, heading := Element("title"))
    heading.text = "".join(filter(str.isprintable, title))
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def svg_tree(widget: QWidget, background: str, prefix: str) -> Element:
    """Its ids begin with `prefix`."""
    wide, tall = str(widget.width()), str(widget.height())
    root = Element("svg", xmlns=NAMESPACE, width=wide, height=tall, viewBox=f"0 0 {wide} {tall}")
    SubElement(root, "rect", width=wide, height=tall, fill=background)
    family = f"'{QFontInfo(widget.font()).family()}', Verdana, sans-serif"
    fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    for number, (part, seen, corner) in enumerate(_parts(widget, widget.rect(), QPoint())):
        box = {"x": seen.x(), "y": seen.y(), "width": seen.width(), "height": seen.height()}
        own = f"{seen.x() - corner.x()} {seen.y() - corner.y()} {seen.width()} {seen.height()}"
        inner = Element("svg", {key: str(value) for key, value in box.items()}, viewBox=own)
        inner.extend(
            element for element in _drawn(part) if not element.tag.endswith(("title", "desc"))
        )
        if _tidy(inner, f"{prefix}{number}-", family, fixed):
            root.append(inner)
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


def _tidy(element: Element, prefix: str, family: str, fixed: str) -> bool:
    """Make its names unique, and drop Qt's many empty groups. Returns whether anything is left."""
    element.tag = element.tag.rpartition("}")[2]
    for key, value in element.items():
        if key == "id":
            element.set(key, prefix + value)
        elif value.startswith("url(#"):
            element.set(key, value.replace("#", f"#{prefix}"))
        elif key == "font-family":
            element.set(key, "monospace" if value == fixed else family)
    element[:] = [child for child in element if _tidy(child, prefix, family, fixed)]
    return len(element) > 0 or element.tag not in ("g", "defs", "svg")
