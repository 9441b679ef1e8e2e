"""Square images, and how several of them share a plot. Places are in pixels of the screen."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from emstudio.explain.kinds.categorical.chart import ClassesChart
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array, Mask, Parameters
from emstudio.ui.kinds.parts import blended
from emstudio.ui.kit.plot import Plot

LEVELS = 24
GAP = LEVELS + 1
"""The level of a pixel that was not seen. It is chequered, as any flat shade would be a value."""
IN_A_MINIATURE = 12


@dataclass(frozen=True)
class Grid:
    """Equal squares in lines, each with room under it."""

    boxes: list[QRectF]

    def at(self, point: QPointF) -> int | None:
        return next((at for at, box in enumerate(self.boxes) if box.contains(point)), None)


def grid_for(plot: Plot, count: int, side: int, gap: float, foot: float, least: float = 0) -> Grid:
    """As large as `count` images can be. Each has a place at least `least` wide, for its words."""
    wide, tall = plot.box.width(), plot.box.height() - 2

    def size_in(lines: int) -> float:
        pitch = wide / ceil(count / lines)
        return min(pitch - gap, tall / lines - foot) - 100 * max(least - pitch, 0)

    lines = max(range(1, count + 1), key=size_in)
    across = ceil(count / lines)
    size = max(min(wide / across - gap, tall / lines - foot), 1)
    size = size // side * side or size  # whole pixels leave no seams
    pitch = min(wide / across, max(1.45 * size, least))
    left, top = (wide - pitch * (across - 1) - size) / 2, 1 + (tall - lines * (size + foot)) / 2
    corners = (
        (left + pitch * (at % across), top + (size + foot) * (at // across)) for at in range(count)
    )
    return Grid([QRectF(round(x), round(y), size, size) for x, y in corners])


def draw_images(plot: Plot, boxes: list[QRectF], shades: Array, inks: list[str]) -> None:
    """`shades` has shape (images, side, side), from 0 for blank to 1 for full ink, or NaN."""
    theme, side = plot.look.theme, shades.shape[-1]
    ground = mix(theme.card, theme.faint, 0.16)
    plot.boxes(np.array([box.getRect() for box in boxes]), ground)
    levels = np.nan_to_num(np.rint(shades * LEVELS), nan=GAP).astype(np.uint8)
    for box, image, ink in zip(boxes, levels, inks, strict=True):
        corner, cell = np.array([box.left(), box.top(), 0, 0]), box.width() / side
        for level, runs in _runs(image.tobytes(), side):
            if level == GAP:
                plot.boxes(runs * cell + corner, theme.card)
                plot.boxes(_chequers(image == GAP) * cell + corner, theme.faint)
                continue
            colour = ink if level == LEVELS else mix(ground, ink, level / LEVELS)
            plot.boxes(runs * cell + corner, colour)


def draw_images_miniature(
    plot: Plot, look: Look, chart: ClassesChart, theta: Parameters | None, scene: Scene | None
) -> None:
    """The components; or some of the data, without them or to show an E-step."""
    images, rows = chart.images, chart.examples[:IN_A_MINIATURE]
    assert images is not None
    shades, inks = images.of_rows(rows), [look.theme.muted] * len(rows)
    if scene and scene.snapshot.after_e_step:
        shares = chart.example_shares(scene.pose.dots)[:, : len(rows)]
        inks = blended(look, look.theme.muted, shares, 1)
    elif theta:
        shades = images.expected(theta["probability"])
        inks = [look.colour(j) for j in range(len(shades))]
    plot.set_axes(look, Scale(0, 1, marks=((-1, ""),)), Scale(0, 1), "")
    grid = grid_for(plot, len(shades), images.side, look.px(0.25), look.px(0.25))
    with plot.drawing():
        draw_images(plot, grid.boxes, shades, inks)


def _chequers(is_gap: Mask) -> Array:
    """Two opposite quarters of each such pixel, as left, top, width and height."""
    corners = np.argwhere(is_gap)[:, ::-1]
    corners = np.vstack([corners, corners + 0.5])
    return np.column_stack([corners, np.full(corners.shape, 0.5)])


@lru_cache(maxsize=256)
def _runs(levels: bytes, side: int) -> list[tuple[int, Array]]:
    """For each level of ink, its stretches along the lines as left, top, width and height."""
    flat = np.frombuffer(levels, np.uint8)
    firsts = np.flatnonzero((np.diff(flat, prepend=0) != 0) | (np.arange(len(flat)) % side == 0))
    lengths = np.diff(firsts, append=len(flat))
    runs = np.column_stack([firsts % side, firsts // side, lengths, np.ones(len(firsts))])
    return [(level, runs[flat[firsts] == level]) for level in np.unique(flat[flat > 0]).tolist()]
