"""A widget as an SVG file. A plot is written from its marks, and any other widget as it paints."""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QPainter, QRegion
from PySide6.QtWidgets import QWidget

from emstudio.explain.pictures import svg
from emstudio.explain.pictures.geometry import Box
from emstudio.ui.figures.recorder import Recorder
from emstudio.ui.figures.web_fonts import Letters
from emstudio.ui.kit.plot import Plot


def as_svg(widget: QWidget, background: str, title: str) -> bytes:
    root = svg_tree(widget, background)
    (letters := Letters()).add_drawing(root)
    root[:0] = (heading := Element("title")), (style := Element("style"))
    style.text, heading.text = "".join(letters.rules()), svg.printable(title)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def svg_tree(widget: QWidget, background: str) -> Element:
    wide, tall = str(widget.width()), str(widget.height())
    root = Element(
        "svg", xmlns=svg.NAMESPACE, width=wide, height=tall, viewBox=f"0 0 {wide} {tall}"
    )
    root.set("text-rendering", "geometricPrecision")  # or a browser spaces letters by whole pixels
    SubElement(root, "rect", width=wide, height=tall, fill=background)
    for part, seen, corner in _parts(widget, widget.rect(), QPoint()):
        window = svg.add_window(root, Box(seen.x(), seen.y(), seen.width(), seen.height()))
        group = SubElement(window, "g", transform=f"translate({corner.x()} {corner.y()})")
        if isinstance(part, Plot):
            SubElement(group, "desc").text = svg.printable(part.accessibleDescription())
            group.append(svg.picture_element(part.laid_out, part.dims))
        else:
            with QPainter(device := Recorder(group, part.size())) as painter:
                QWidget.render(part, painter, QPoint(), QRegion(), QWidget.RenderFlag(0))
            del device  # it must outlive its painter
        if len(group) == 0:
            root.remove(window)
    return root


def _parts(widget: QWidget, seen: QRect, corner: QPoint) -> Iterator[tuple[QWidget, QRect, QPoint]]:
    """Yield each widget in sight from the back, with the part of it that is, and its corner."""
    yield widget, seen, corner
    for child in () if isinstance(widget, Plot) else widget.children():
        if isinstance(child, QWidget) and child.isVisible() and not child.isWindow():
            inside = child.geometry().translated(corner)
            if inside.intersects(seen):
                yield from _parts(child, inside.intersected(seen), inside.topLeft())
