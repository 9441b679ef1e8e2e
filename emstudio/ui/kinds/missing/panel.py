"""One Gaussian among rows with missing values, beside the two usual shortcuts."""

import numpy as np
from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.missing.story import SHORTCUTS, shortcuts_table
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.models.missing.model import MissingValues
from emstudio.models.parameters import Array
from emstudio.ui.kinds.mixture import plane_drawing as drawing
from emstudio.ui.kinds.mixture.gap_marks import doubt_bars, on_the_way
from emstudio.ui.kinds.mixture.plane_panel import PlanePanel
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import ABOVE, DASH_DOTTED, DASHED, RIGHT, Colour
from emstudio.ui.kit.rich_text import SHRINKING, RichText
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

TABLE_EMS = 44
"""In a hall, a table with less width than this would be too small to read."""


class MissingPanel(PlanePanel):
    """Shows one Gaussian fitted to rows with gaps, beside the two usual shortcuts."""

    title, overlay = "Data and its gaps", "shortcuts"

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__(actions, intents, inspect)
        self.table = RichText("EM beside the shortcuts")
        self.column.insertWidget(2, self.table)

    def draw(self, scene: Scene) -> None:
        has_room = not scene.look.in_hall or self.width() >= scene.look.px(TABLE_EMS)
        self.table.setVisible(compares := self.overlay in scene.overlays and has_room)
        if compares:
            self.table.setFixedHeight(min(scene.look.px(5.9), self.height() // 4))
            self.table.show_markdown(scene.look, shortcuts_table(scene.snapshot), sizes=SHRINKING)
        super().draw(scene)

    def colours(self, scene: Scene) -> list[Colour]:
        return [scene.look.theme.accent]

    def place_of(self, scene: Scene, chart: PlaneChart, row: int) -> Array:
        snapshot = scene.snapshot
        filled = story_of(snapshot.scenario).working(snapshot, slice(row, row + 1)).values
        seen = chart.sample.values[row : row + 1, chart.columns].T
        return on_the_way(chart, seen, filled[:, chart.columns].T, scene.pose.colour)[:, 0]

    def draw_data(self, scene: Scene, chart: PlaneChart, legend: list[Entry]) -> Array:
        plot, look, pose = self.plot, scene.look, scene.pose
        gaps, size = np.isnan(chart.points), drawing.dot_size(len(chart.dots))
        places = on_the_way(chart, chart.points, pose.dots[:2], pose.colour)
        x, y = places[:, ~gaps.any(axis=0)]
        with plot.part("bars"):
            drawing.draw_marginals(plot, chart, pose.bars, 0)
        for axis, missing in enumerate(gaps):
            sds = pose.colour * pose.dots[2 + axis]
            ends = doubt_bars(places[:, missing], sds[missing], axis)
            with plot.part("responsibilities"):  # what the E-step is unsure of
                plot.curve(ends, plot.pen(faded(look.colour(axis), 0.55), 1.4), "pairs")
            with plot.part("gaps"):
                plot.dots(
                    places[0, missing],
                    places[1, missing],
                    1.15 * size,
                    look.colour(axis),
                    symbol="s",
                )
                if missing.any() and pose.colour == 0:
                    name = scene.snapshot.scenario.value_names[chart.columns[axis]]
                    at = plot.pixel(*places[:, missing][:, places[1 - axis, missing].argmax()])
                    plot.text(f"{name} missing", at, look.ink(axis), [RIGHT, ABOVE], bold=True)
        with plot.part("bars"):  # last, so that no halo hides a real value
            plot.dots(x, y, size, faded(look.theme.muted, 0.75))
        if self.overlay in scene.overlays:
            fits = scene.snapshot.scenario.model_as(MissingValues).shortcuts
            for title, theta, j, style in zip(
                SHORTCUTS, fits, (2, 3), (DASHED, DASH_DOTTED), strict=True
            ):
                if theta:
                    legend.append((title.lower(), pen := plot.pen(look.colour(j), 2.2, style)))
                    drawing.draw_ellipse(plot, chart, theta, 0, pen)
        return places
