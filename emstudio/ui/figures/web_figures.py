"""The figures of a web page: each moment as SVG, laid out for a desk and again for a phone."""

import gzip
import io
import re
from base64 import b64encode
from collections.abc import Generator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage, QPainter

from emstudio.explain.teaching.storyboard import Moment
from emstudio.ui.figures.job import indexed
from emstudio.ui.figures.offscreen_stage import OffscreenStage, table_height
from emstudio.ui.figures.svg import svg_tree
from emstudio.ui.figures.web_fonts import Letters
from emstudio.ui.kit.widgets import GAP
from emstudio.ui.state.panel_names import PANELS, TRACES

PHONE_WIDTH, ALONE_HEIGHT, SHARED_HEIGHT = 440, 430, 360
TRACE_HEIGHT, STRIP_HEIGHTS = 200, {"score": 114, "truth": 130}
RIM = GAP + 3
"""Around a panel and its border. A phone has no width to spare for it."""
STILL_SCALE = 1.5
_DOT = re.compile(r"(M\S+ (?:C\S+ \S+ \S+ ?){4})(Z?) ?")
"""Qt draws a circle as four curves."""


@dataclass
class MomentDrawings:
    """One moment, as the numbers of its drawings."""

    label: str = ""
    wide: list[int] = field(default_factory=list)
    narrow: list[int] = field(default_factory=list)
    """A phone shows the panels one under the other."""
    stills: list[str] = field(default_factory=list)
    """The same as data URIs, for a viewer that runs no script."""


class WebFigures:
    """Collects drawings. One that is needed twice is kept once."""

    def __init__(self, stage: OffscreenStage) -> None:
        self._stage = stage
        self._numbers: dict[str, int] = {}
        self.letters = Letters()

    @property
    def packed(self) -> list[str]:
        """By number: SVG, gzipped, in base 64."""
        return list(self._numbers)

    def draw(self, moment: Moment, with_stills: bool) -> Generator[float, None, MomentDrawings]:
        stage, stop = self._stage, moment.place.stop
        if stop.exhibits and not stop.page.panels:
            return MomentDrawings()
        yield from stage.show_moment(moment, with_exhibits=False)
        keys = stage.panels_in_sight
        whole = yield from self._keep("stage")
        frame = MomentDrawings(", ".join(PANELS[key] for key in keys), [whole])
        for key in keys:
            size = QSize(PHONE_WIDTH, _phone_height(key, len(keys) == 1, moment))
            yield from stage.show_alone(key, size)
            frame.narrow.append((yield from self._keep(key, RIM)))
            if with_stills:
                yield stage.share
                frame.stills.append(self._still())
        return frame

    def _keep(self, name: str, rim: int = 0) -> Generator[float, None, int]:
        workspace = self._stage.workspace
        root = svg_tree(workspace, self._stage.background, name)
        wide, tall = (str(length - 2 * rim) for length in (workspace.width(), workspace.height()))
        root.attrib.update(width=wide, height=tall, viewBox=f"{rim} {rim} {wide} {tall}")
        yield self._stage.share
        self.letters.add_drawing(root)
        _make_scalable(root)
        _shorten_dots(root)
        yield self._stage.share
        packed = gzip.compress(ElementTree.tostring(root, "utf-8"), 6, mtime=0)
        return self._numbers.setdefault(b64encode(packed).decode(), len(self._numbers))

    def _still(self) -> str:
        image = QImage(self._stage.workspace.size() * STILL_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(STILL_SCALE)
        with QPainter(image) as painter:
            self._stage.paint(painter)
        indexed(image).save(file := io.BytesIO(), "PNG")
        return data_uri(file.getvalue(), "png")


def data_uri(raw: bytes, form: str) -> str:
    return f"data:image/{form};base64,{b64encode(raw).decode()}"


def _phone_height(key: str, is_alone: bool, moment: Moment) -> int:
    if key == "parameters":
        return table_height(moment.snapshot)
    shared = TRACE_HEIGHT if key in TRACES else SHARED_HEIGHT
    return STRIP_HEIGHTS.get(key, ALONE_HEIGHT if is_alone else shared)


def _shorten_dots(root: Element) -> None:
    """In relative coordinates all dots of one size are written alike, and so pack well."""
    for element in root.iter("path"):
        if dot := _DOT.fullmatch(element.get("d", "")):
            points = np.array(re.findall(r"[^MC, ]+", dot[1]), float).reshape(-1, 2)
            moves = points[1:] - np.repeat(points[:-1:3], 3, axis=0)
            curves = " ".join(f"{move:g}" for move in moves.round(2).ravel().tolist())
            element.set("d", f"M{points[0, 0]:.1f},{points[0, 1]:.1f}c{curves}{dot[2]}")


def _make_scalable(root: Element) -> None:
    """Lines grow with the drawing."""
    for element in root.iter():
        element.attrib.pop("vector-effect", None)
