"""The five shapes that a renderer has to draw. Everything about them is in pixels."""

from typing import NamedTuple

import numpy as np

from emstudio.explain.pictures.canvas import ASCENT, LINE_HEIGHT
from emstudio.explain.pictures.colours import Colour
from emstudio.explain.pictures.geometry import Box
from emstudio.explain.pictures.marks import Shades, Stroke, Symbol
from emstudio.models.parameters import Array


class Path(NamedTuple):
    """Runs of points, each of shape (2, points). A point that is not finite breaks its run."""

    runs: list[Array]
    stroke: Stroke | None
    fill: Colour | None = None
    in_pairs: bool = False


class Boxes(NamedTuple):
    """Rectangles, each a row of left, top, width and height."""

    boxes: Array
    fill: Colour


class RoundedBox(NamedTuple):
    """A rectangle whose corners are quarters of a circle."""

    box: Box
    radius: float
    stroke: Stroke | None
    fill: Colour | None


class Symbols(NamedTuple):
    """Dots, with centres of shape (2, dots) and a diameter for all or for each."""

    centres: Array
    size: float | Array
    symbol: Symbol
    stroke: Stroke | None
    fill: Shades | None


class Text(NamedTuple):
    """One line of words, in the middle of its box."""

    words: str
    box: Box
    width: float
    size: int
    bold: bool
    colour: Colour
    role: str
    """One of "label", "caption", "title" and "tick"."""
    is_upright: bool = False
    """It is turned to read from the bottom up."""
    is_elided: bool = False
    covers_data: bool = False

    @property
    def baseline(self) -> float:
        """How far below the middle of its box the letters stand."""
        return (ASCENT - LINE_HEIGHT / 2) * self.size


Shape = Path | Boxes | RoundedBox | Symbols | Text


def _polygon(*radii: float, corners: int, turn: float = 0) -> Array:
    angles = 2 * np.pi * (turn + np.arange(corners) / corners)
    return np.resize(radii, corners) * np.array([np.sin(angles), -np.cos(angles)])


def _cross(turn: float) -> Array:
    arm = np.array([0.1 + 0.1j, 0.5 + 0.1j, 0.5 - 0.1j])
    points = np.concatenate([arm * (-1j) ** quarter for quarter in range(4)])
    turned = points * np.exp(2j * np.pi * turn)
    return np.array([turned.real, turned.imag])


_UP = np.array([[-0.5, 0, 0.5], [0.5, -0.5, 0.5]])
CORNERS: dict[Symbol, Array] = {
    Symbol.UP: _UP,
    Symbol.DOWN: -_UP,
    Symbol.LEFTWARD: _UP[::-1],
    Symbol.RIGHTWARD: -_UP[::-1],
    Symbol.DIAMOND: _polygon(0.5, 0.4, corners=4),
    Symbol.SQUARE: _polygon(0.5**0.5, corners=4, turn=1 / 8),
    Symbol.PENTAGON: _polygon(0.5, corners=5),
    Symbol.HEXAGON: _polygon(0.5, corners=6),
    Symbol.STAR: _polygon(0.5, 0.19, corners=10),
    Symbol.PLUS: _cross(0),
    Symbol.CROSS: _cross(1 / 8),
}
"""The outline of each symbol but the circle, for a size of 1, with shape (2, corners)."""
