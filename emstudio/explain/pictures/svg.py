"""The renderer that writes a laid-out picture as SVG."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from emstudio.explain.pictures.colours import Colour, opacity_of
from emstudio.explain.pictures.geometry import Box
from emstudio.explain.pictures.layout import Layout
from emstudio.explain.pictures.marks import Stroke
from emstudio.explain.pictures.shapes import CORNERS, Boxes, Path, RoundedBox, Shape, Symbols, Text
from emstudio.models.parameters import Array

NAMESPACE = "http://www.w3.org/2000/svg"
FAMILIES = "'DejaVu Sans', Verdana, sans-serif"


def picture_element(layout: Layout, dims: bool = False) -> Element:
    """Return a group as large as the canvas. `dims` says whether a lesson lights a part."""
    canvas, area = layout.canvas, layout.canvas.area
    group = Element("g", transform=f"translate({number(area.left)} {number(area.top)})")
    add_shapes(group, layout.axes)
    add_shapes(add_window(group, Box(0, 0, canvas.width, canvas.height)), layout.shapes(dims))
    return group


def add_window(parent: Element, box: Box) -> Element:
    """Add an element that shows only what lies within `box`, and return it."""
    return SubElement(parent, "svg", sides(box), viewBox=" ".join(map(number, box)))


def add_shapes(parent: Element, shapes: Iterable[Shape]) -> None:
    for shape in shapes:
        match shape:
            case Path():
                outline = "".join(_outline(run, shape.in_pairs) for run in shape.runs)
                SubElement(parent, "path", paint(shape.fill, shape.stroke), d=outline)
                if len(shape.runs) > 1:
                    parent[-1].set("fill-rule", "evenodd")
            case Boxes():
                rows = (map(number, box) for box in shape.boxes.tolist())
                outline = "".join(f"M{x} {y}h{wide}v{tall}h-{wide}z" for x, y, wide, tall in rows)
                SubElement(parent, "path", paint(shape.fill), d=outline)
            case RoundedBox():
                style = sides(shape.box) | paint(shape.fill, shape.stroke)
                SubElement(parent, "rect", style, rx=number(shape.radius))
            case Symbols():
                _add_symbols(parent, shape)
            case Text():
                middle = shape.box.centre
                x, y = middle.x - shape.width / 2, middle.y + shape.baseline
                text = add_text(parent, shape.words, x, y, shape.width, shape.size, shape.colour)
                if shape.bold:
                    text.set("font-weight", "700")
                if shape.is_upright:
                    text.set("transform", f"rotate(-90 {number(middle.x)} {number(middle.y)})")


def add_text(
    parent: Element, words: str, x: float, y: float, width: float, size: float, colour: Colour
) -> Element:
    """Add words that begin at this place, and keep their width in a viewer with other fonts."""
    text = SubElement(parent, "text", paint(colour), x=number(x), y=number(y))
    text.attrib |= {"font-family": FAMILIES, "font-size": number(size)}
    text.attrib |= {"textLength": number(width), "lengthAdjust": "spacingAndGlyphs"}
    text.text = printable(words)
    if "  " in words or words != words.strip():
        text.set("xml:space", "preserve")
    return text


def printable(words: str) -> str:
    """Return the words without the control characters that XML refuses."""
    return "".join(letter for letter in words if letter.isprintable() or letter in "\xa0\u202f")


def paint(fill: Colour | None, stroke: Stroke | None = None) -> dict[str, str]:
    style = _colour("fill", fill) if fill else {"fill": "none"}
    if stroke:
        style |= _colour("stroke", stroke.colour)
        style |= {"stroke-width": number(stroke.width), "stroke-linejoin": "bevel"}
        if stroke.dash:
            style["stroke-dasharray"] = " ".join(number(it * stroke.width) for it in stroke.dash)
    return style


def sides(box: Box) -> dict[str, str]:
    return dict(zip(("x", "y", "width", "height"), map(number, box), strict=True))


def number(value: float) -> str:
    return f"{round(value, 2):g}"


def _colour(use: str, colour: Colour) -> dict[str, str]:
    style, opacity = {use: f"#{colour[-6:]}"}, opacity_of(colour)
    return style if opacity == 1 else style | {f"{use}-opacity": number(opacity)}


def _outline(run: Array, in_pairs: bool) -> str:
    steps, is_joined = [], False
    for at, (x, y) in enumerate(run.T.tolist()):
        is_finite = bool(np.isfinite(x + y))
        if is_finite:
            command = "L" if is_joined and (at % 2 or not in_pairs) else "M"
            steps.append(f"{command}{number(x)} {number(y)}")
        is_joined = is_finite
    return "".join(steps)


def _add_symbols(parent: Element, dots: Symbols) -> None:
    """All the dots of one size are written alike but for their place, and so pack well."""
    group, corners = SubElement(parent, "g", paint(None, dots.stroke)), CORNERS.get(dots.symbol)
    sizes = np.broadcast_to(dots.size, dots.centres.shape[1]).tolist()
    fills = [_colour("fill", colour) for colour in dots.fill.colours] if dots.fill else []
    for at, ((x, y), size) in enumerate(zip(dots.centres.T.tolist(), sizes, strict=True)):
        style = fills[dots.fill.which[at]] if dots.fill else {}
        if corners is None:
            SubElement(group, "circle", style, r=number(size / 2), cx=f"{x:.1f}", cy=f"{y:.1f}")
        else:
            start = " ".join(map(number, size * corners[:, 0] + (x, y)))
            edges = " ".join(map(number, (size * np.diff(corners)).T.flat))
            SubElement(group, "path", style, d=f"M{start}l{edges}z")
