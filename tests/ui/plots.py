"""Reading a plot's marks, and finding them on screen."""

from functools import reduce

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import Dots, Handle, Image, Part, Plate


def pixel(plot, x, y):
    return QPointF(*plot.canvas.pixel(x, y))


def value_at(plot, at):
    return plot.canvas.value_at(Point(at.x(), at.y()))


def handles(plot):
    return plot.picture.all(Handle)


def grips(plot):
    """The pixels where Tab stops."""
    return [QPointF(*plot.picture.place_of(handle)) for handle in handles(plot)]


def pickable(plot):
    """The places of the first dots that can be pointed at, with shape (2, dots)."""
    dots = next(dots for dots in plot.picture.all(Dots) if dots.pick)
    return np.array([dots.x, dots.y])


def pixel_of_class(plot, component, pixel, side=8):
    """The middle of one pixel in a class's image."""
    part = Part("curves", component)
    box = next(image.box for image in plot.picture.all(Image) if image.part == part)
    line, across = divmod(pixel, side)
    return QPointF(box.left, box.top) + QPointF(across + 0.5, line + 0.5) * (box.width / side)


def box_around(plot, name):
    """All the plates of a part."""
    boxes = [QRectF(*it.box) for it in plot.picture.all(Plate) if it.part.name == name and it.fill]
    return reduce(QRectF.united, (box for box in boxes if box.height() == boxes[0].height()))
