"""Some of the data's rows as images. The E-step changes their colours, and nothing else."""

import numpy as np
from PySide6.QtCore import QPointF

from emstudio.explain.kinds.categorical.chart import ClassesChart
from emstudio.explain.kinds.categorical.images import Images
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.scene import Scene
from emstudio.models.mixture.labels import label_of, labelled_rows
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import UNLABELLED
from emstudio.ui.kinds.categorical.tiles import Grid, draw_images, grid_for
from emstudio.ui.kinds.mixture.label_marks import draw_label_at
from emstudio.ui.kinds.parts import blended
from emstudio.ui.kit.plot import Plot

IMAGE_EMS, GAP_EMS, FOOT_EMS, BAR_EMS = 2.9, 0.55, 0.95, 0.28
GREYS = 4
"""A data image is drawn in this many shades at most, since each costs time in every frame."""


class Album:
    """As many images as there is room for in `plot`, each over a bar of its shares."""

    def __init__(self, plot: Plot) -> None:
        self.plot = plot
        self.grid = Grid([])
        self.rows = np.empty(0, np.intp)
        """Those that are in sight."""

    def row_at(self, at: QPointF) -> int | None:
        place = self.grid.at(at)
        return None if place is None else int(self.rows[place])

    def draw(self, scene: Scene, chart: ClassesChart, images: Images) -> None:
        plot, look = self.plot, scene.look
        plot.set_canvas(look)
        size, gap, foot = look.px(IMAGE_EMS), look.px(GAP_EMS), look.px(FOOT_EMS)
        size = max(round(size / images.side), 1) * images.side
        across = max(int(plot.box.width() // (size + gap)), 1)
        lines = max(int((plot.box.height() - 2) // (size + foot)), 1)
        count = min(across * lines, len(chart.example_rows))
        self.grid = grid_for(plot, count, images.side, gap, foot)
        self.rows = chart.example_rows[:count]
        rows, shares = chart.examples[:count], chart.example_shares(scene.pose.dots)[:, :count]
        strength = 0 if scene.emphasis.hides("responsibilities") else scene.pose.colour
        shades = np.rint(images.of_rows(rows) * GREYS) / GREYS
        with plot.drawing(), plot.backdrop():
            with plot.part("bars"):
                draw_images(
                    plot, self.grid.boxes, shades, self._inks(scene, rows, shares, strength)
                )
            if strength:
                with plot.part("responsibilities"):
                    self._draw_splits(shares, strength)
            for at, box in enumerate(self.grid.boxes):
                if (label := label_of(rows, at)) is not None and not scene.emphasis.hides("bars"):
                    draw_label_at(plot, box.topRight() + QPointF(-1, 1) * look.px(0.25), label, 0.5)
                if self.rows[at] == scene.focus.row:
                    plot.panel(box, None, plot.pen(look.theme.path, 2.2))

    def _inks(self, scene: Scene, rows: Sample, shares: Array, strength: float) -> list[str]:
        look = scene.look
        if scene.truth and (match := scene.truth.match):
            return [
                look.theme.muted if code == UNLABELLED else look.colour(match.colour_of(code))
                for code in match.labels.codes[self.rows].tolist()
            ]
        strengths = np.full(len(rows), float(strength))
        strengths[labelled_rows(rows)] = 1
        return blended(look, look.theme.muted, shares, strengths)

    def _draw_splits(self, shares: Array, strength: float) -> None:
        """Under each image, its responsibilities side by side."""
        look = self.plot.look
        left, top, size, _ = np.array([box.getRect() for box in self.grid.boxes]).T
        below, height = top + size + look.px(0.12), np.full(len(size), look.px(BAR_EMS))
        for j, (share, end) in enumerate(zip(shares, shares.cumsum(axis=0), strict=True)):
            pieces = np.column_stack([left + size * (end - share), below, size * share, height])
            colour = mix(look.theme.card, look.colour(j), strength)
            self.plot.boxes(pieces[size * share > 0.2], colour)
