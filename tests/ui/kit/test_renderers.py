"""The window and an SVG file show the same picture, and each fault in one is found."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from scipy.ndimage import uniform_filter

from emstudio.explain.pictures import marks as m
from emstudio.explain.pictures.canvas import Axis
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.svg import NAMESPACE, picture_element
from emstudio.explain.text.scale import Scale
from emstudio.ui.kit.plot import Plot
from tests.ui.looks import faults

INK, RED = "#000000", "#80ff0000"


@pytest.fixture
def draw(qtbot):
    qtbot.addWidget(plot := Plot("Plot"))
    plot.resize(500, 400)
    plot.show()

    def show(marks):
        axes = Axis(Scale(0, 1), "x"), Axis(Scale(0, 1), "y")
        plot.draw(Look(on_paper=True), lambda canvas: Picture(canvas.with_axes(*axes), marks))
        return plot

    return show


def as_array(image):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.array(image.constBits(), float).reshape(image.height(), image.width(), 4)
    return uniform_filter(pixels, (5, 5, 1))  # the two smooth their edges differently


def test_every_type_of_mark_is_drawn_alike_in_the_window_and_in_svg(draw):
    square = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]])
    marks = [
        m.Bars([0.1, 0.3], [0, 0], [0.2, 0.4], [0.2, 0.3], RED),
        m.Line([0.1, 0.3, np.nan, 0.5, 0.9], [0.4, 0.5, 0, 0.4, 0.5], m.Stroke(INK, 4, m.DASHED)),
        m.Line([0.5, 0.6, 0.7, 0.8], [0.1, 0.3, 0.1, 0.3], m.Stroke(RED, 5), in_pairs=True),
        m.Area([0.75 + 0.15 * square, 0.75 + 0.07 * square], RED),
        m.Plate(Box(20, 20, 90, 40), RED, m.Stroke(INK, 3), 12),
        m.Image(Box(130, 20, 48, 48), np.array([[0, 0.5], [1, np.nan]]), INK),
        m.Caption("a <caption> & more", Point(100, 100), INK, bold=True),
        m.Label("label", [(0.2, 0.3)], INK),
        *(m.Dots(0.08 * (at + 1), 0.55, 1.8, INK, symbol=it) for at, it in enumerate(m.Symbol)),
    ]
    plot = draw(marks)
    root = ElementTree.Element("svg", xmlns=NAMESPACE, width="500", height="400")
    root.append(group := picture_element(plot.laid_out))
    group.find("svg").tag = "g"  # Qt's viewer does not know an inner svg
    (image := QImage(500, 400, QImage.Format.Format_RGB32)).fill("white")
    with QPainter(image) as painter:
        QSvgRenderer(ElementTree.tostring(root)).render(painter)
    apart = abs(as_array(image) - as_array(plot.grab().toImage())).max(axis=2)
    assert (apart > 70).sum() < 20


def test_each_kind_of_fault_is_found(draw):
    captions = {"one": Point(50, 50), "two": Point(55, 55), "edge": Point(0, 100)}
    marks = [m.Bars(0, 0, 1, 1, INK), m.Label("long " * 20, [(0.5, 0.5)], INK)]
    found = " ".join(faults(draw([*marks, *(m.Caption(*it, INK) for it in captions.items())])))
    for fault in ("is elided", "covers data", "“one” overlaps the caption “two”", "“edge” is clip"):
        assert fault in found
