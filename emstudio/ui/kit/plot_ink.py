"""Where a plot has data, as a coarse grid that labels consult. Units are pixels.

The grid is only filled in if a label asks, and its size does not depend on the data's.
"""

from functools import cached_property
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from emstudio.models.parameters import Array

FILL, STROKE = 1, 255
"""What a cell can hold: the inside of a bar or disc, or a line or dot. An empty one holds 0."""


class Ink:
    """Collects the lines, bars and dots of one drawing, and says how much a box would cover."""

    def __init__(self, size: QPointF, cell: int) -> None:
        self.size, self.cell = size, cell
        self.lines: list[tuple[QPainterPath, float]] = []
        """Each with its width."""
        self.fills: list[QRectF] = []
        self.dots: list[tuple[Array, float]] = []
        """Centres of shape (dots, 2), and their diameter."""

    def is_under(self, box: QRectF, least: int = FILL) -> bool:
        rows, columns = self._cells(box)
        return bool(self._grid[rows, columns].max(initial=0) >= least)

    def covered(self, wide: float, tall: float) -> NDArray[np.int32]:
        """How many inked cells a box would cover, for each cell that its top left can be in."""
        sums, (rows, columns) = self._sums, self._grid.shape
        w, h = min(ceil(wide / self.cell), columns), min(ceil(tall / self.cell), rows)
        return sums[h:, w:] - sums[:-h, w:] - sums[h:, :-w] + sums[:-h, :-w]

    def _cells(self, box: QRectF) -> tuple[slice, slice]:
        def span(low: float, high: float) -> slice:
            return slice(max(floor(low / self.cell), 0), max(ceil(high / self.cell), 0))

        return span(box.top(), box.bottom()), span(box.left(), box.right())

    @cached_property
    def _sums(self) -> NDArray[np.int32]:
        rows, columns = self._grid.shape
        sums = np.zeros((rows + 1, columns + 1), np.int32)
        sums[1:, 1:] = self._grid > 0
        for axis in (0, 1):
            np.cumsum(sums, axis, np.int32, out=sums)
        return sums

    @cached_property
    def _grid(self) -> NDArray[np.uint8]:
        columns, rows = (max(int(side / self.cell), 1) for side in (self.size.x(), self.size.y()))
        grid = np.zeros((rows, columns), np.uint8)
        for box in self.fills:
            grid[self._cells(box)] = FILL
        if self.lines:
            grid |= self._strokes(columns, rows)
        for diameter in {diameter for _, diameter in self.dots}:
            centres = np.concatenate([at for at, size in self.dots if size == diameter])
            # A dot touches the cells of its corners, and of as many points between as it needs.
            reach = np.linspace(-0.5, 0.5, ceil(diameter / self.cell) + 1) * diameter
            seen = centres[np.isfinite(centres).all(axis=1)]
            x, y = ((seen.T[:, :, None] + reach) // self.cell).astype(np.intp)
            inside = (x[:, -1] >= 0) & (x[:, 0] < columns) & (y[:, -1] >= 0) & (y[:, 0] < rows)
            x, y = x[inside].clip(0, columns - 1), y[inside].clip(0, rows - 1)
            grid[y[:, :, None], x[:, None, :]] = STROKE
        return grid

    def _strokes(self, columns: int, rows: int) -> NDArray[np.uint8]:
        image = QImage(columns, rows, QImage.Format.Format_Alpha8)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            painter.scale(1 / self.cell, 1 / self.cell)
            for path, width in self.lines:
                # A pen of width 0 is one cell wide, and by far the quickest.
                painter.strokePath(path, QPen(QColor(0), width if width > 1.5 * self.cell else 0))
        cells = np.frombuffer(image.constBits(), np.uint8).reshape(rows, image.bytesPerLine())
        return cells[:, :columns].copy()
