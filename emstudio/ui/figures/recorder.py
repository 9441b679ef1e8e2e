"""A paint device that writes what a widget paints into an SVG element, for all that is not a plot.

Qt's own generator would not do: it misplaces clips, repeats ids, and names fonts that a viewer
does not have.
"""

from base64 import b64encode
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QImage,
    QPaintDevice,
    QPaintEngine,
    QPaintEngineState,
    QPainterPath,
    QPixmap,
    QPolygonF,
    QTextItem,
)

from emstudio.explain.pictures import svg
from emstudio.explain.pictures.colours import Colour, faded
from emstudio.explain.pictures.geometry import Box
from emstudio.explain.pictures.marks import Stroke
from emstudio.ui.figures import pdf
from emstudio.ui.kit.fonts import MONO, SANS

COMMANDS = {
    QPainterPath.ElementType.MoveToElement: "M",
    QPainterPath.ElementType.LineToElement: "L",
    QPainterPath.ElementType.CurveToElement: "C",
    QPainterPath.ElementType.CurveToDataElement: " ",
}


class Recorder(QPaintDevice):
    """Adds to `parent` whatever is painted on it."""

    def __init__(self, parent: Element, size: QSize) -> None:
        super().__init__()
        self._engine, self._size = _Engine(parent), size

    def paintEngine(self) -> QPaintEngine:
        return self._engine

    def metric(self, metric: QPaintDevice.PaintDeviceMetric) -> int:
        """It measures as the screen does, but has one pixel to a unit."""
        like = QImage(1, 1, QImage.Format.Format_ARGB32)
        own = {metric.PdmWidth: self._size.width(), metric.PdmHeight: self._size.height()}
        return own[metric] if metric in own else like.metric(metric)


class _Engine(QPaintEngine):
    """Qt turns lines, boxes and ellipses into paths, so these few methods see everything."""

    def __init__(self, parent: Element) -> None:
        super().__init__(QPaintEngine.PaintEngineFeature.AllFeatures)
        self._parent = parent
        self._group: tuple[object, Element] = None, parent

    def begin(self, device: QPaintDevice) -> bool:
        return True

    def end(self) -> bool:
        return True

    def type(self) -> QPaintEngine.Type:
        return QPaintEngine.Type.User

    def updateState(self, state: QPaintEngineState) -> None:
        """Each drawing method asks the painter instead."""

    def drawPath(self, path: QPainterPath) -> None:
        brush = self.painter().brush()
        is_filled = brush.style() is Qt.BrushStyle.SolidPattern
        self._add_path(path, self._colour(brush.color()) if is_filled else None)

    def drawPolygon(  # type: ignore[override]
        self, points: Sequence[QPoint | QPointF], mode: QPaintEngine.PolygonDrawMode
    ) -> None:
        path = QPainterPath()
        path.addPolygon(QPolygonF([QPointF(point) for point in points]))
        if mode is QPaintEngine.PolygonDrawMode.PolylineMode:
            self._add_path(path, None)
        else:
            path.closeSubpath()
            self.drawPath(path)

    def drawTextItem(self, at: QPointF, item: QTextItem) -> None:  # type: ignore[override]
        font, colour = item.font(), self._colour(self.painter().pen().color())
        if not (colour and item.text().strip()):
            return
        size = (
            font.pixelSize() if font.pixelSize() > 0 else font.pointSizeF() * pdf.screen_dpi() / 72
        )
        text = svg.add_text(self._target(), item.text(), at.x(), at.y(), item.width(), size, colour)
        if font.bold():
            text.set("font-weight", "700")
        if font.italic():
            text.set("font-style", "italic")
        if MONO in font.families():
            text.set("font-family", f"'{MONO}', '{SANS}', monospace")

    def drawPixmap(
        self, box: QRectF | QRect, pixmap: QPixmap | QImage, part: QRectF | QRect
    ) -> None:
        pixmap.copy(QRectF(part).toAlignedRect()).save(file := pdf.new_buffer(), "PNG")  # type: ignore[call-overload]
        source = f"data:image/png;base64,{b64encode(pdf.contents(file)).decode()}"
        sides = svg.sides(Box(box.x(), box.y(), box.width(), box.height()))
        SubElement(self._target(), "image", sides, href=source, preserveAspectRatio="none")

    def _colour(self, colour: QColor) -> Colour | None:
        opacity = colour.alphaF() * self.painter().opacity()
        return faded(colour.name(), opacity) if opacity else None

    def _add_path(self, path: QPainterPath, fill: Colour | None) -> None:
        pen, stroke = self.painter().pen(), None
        if pen.style() is not Qt.PenStyle.NoPen and (ink := self._colour(pen.color())):
            stroke = Stroke(ink, pen.widthF() or 1, tuple(map(round, pen.dashPattern())))
        if path.isEmpty() or not (fill or stroke):
            return
        steps = map(path.elementAt, range(path.elementCount()))
        outline = "".join(f"{COMMANDS[it.type]}{it.x:.5g} {it.y:.5g}" for it in steps)
        element = SubElement(self._target(), "path", svg.paint(fill, stroke), d=outline)
        if fill and path.fillRule() is Qt.FillRule.OddEvenFill:
            element.set("fill-rule", "evenodd")
        if stroke and pen.capStyle() is Qt.PenCapStyle.RoundCap:
            element.attrib |= {"stroke-linecap": "round", "stroke-linejoin": "round"}

    def _target(self) -> Element:
        """Return a group with the painter's transform, within a window for its clip."""
        painter = self.painter()
        to = painter.deviceTransform()
        clip = to.mapRect(painter.clipBoundingRect()) if painter.hasClipping() else None
        matrix = " ".join(
            f"{it:.6g}" for it in (to.m11(), to.m12(), to.m21(), to.m22(), to.dx(), to.dy())
        )
        if (clip, matrix) != self._group[0]:
            group = self._parent
            if clip is not None:
                group = svg.add_window(group, Box(clip.x(), clip.y(), clip.width(), clip.height()))
            if not to.isIdentity():
                group = SubElement(group, "g", transform=f"matrix({matrix})")
            self._group = (clip, matrix), group
        return self._group[1]
