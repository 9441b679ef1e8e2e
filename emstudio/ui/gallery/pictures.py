"""A small picture of each built-in scenario, drawn from its own data."""

from functools import cache
from math import ceil

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QWidget

from emstudio.engine.run import history_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.bayes import shares_of
from emstudio.explain.kinds.mixture import rounds
from emstudio.explain.kinds.registry import chart_for
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import ScenarioRun
from emstudio.scenarios.sources import load
from emstudio.ui.kinds.registry import draw_miniature
from emstudio.ui.kit.plot import Plot

AXIS_EMS = 1.3
"""The height that a plot keeps for its axis, which is cut off."""
BAR_COINS = 3
"""The length of a round's split bar, in coins."""


class Pictures:
    """Draws with one plot that is never on screen, so a card holds only a pixmap."""

    def __init__(self, owner: QWidget) -> None:
        self._plot = Plot("A scenario")
        self._plot.setParent(owner)
        self._plot.hide()
        self._plot.setFrameShape(Plot.Shape.NoFrame)
        self._plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self._plot.bare = self._plot.without_x_labels = True

    def draw(self, name: str, look: Look, size: QSize) -> QPixmap:
        plot, snapshot = self._plot, _first_e_step(name)
        is_coins = rounds.suits(snapshot.scenario)
        plot.resize(size if is_coins else size + QSize(look.px(0.7), look.px(AXIS_EMS)))
        plot.show()  # a hidden widget is not told of its new size
        if is_coins:
            _draw_coins(plot, look, snapshot)
        else:
            plot.blank(look)
            scene = Scene(snapshot, snapshot.pose, look)
            draw_miniature(plot, look, snapshot.chart, snapshot.state.parameters, scene)
        picture = plot.grab(plot.box.geometry().toRect())
        plot.hide()
        return picture


@cache
def _first_e_step(name: str) -> Snapshot:
    """It has colour, and only the first guess, so it does not give the fit away."""
    scenario = load(name, Options())
    return Snapshot(scenario, history_of(ScenarioRun(scenario)), chart_for(scenario), 1)


def _draw_coins(plot: Plot, look: Look, snapshot: Snapshot) -> None:
    """Each round's flips and its split bar, in as many columns as make the coins largest."""
    sample, wide, tall = snapshot.scenario.data.sample, plot.width(), plot.height()
    flips = int(sample.tries.max())
    bar = min(BAR_COINS, flips)
    length = flips + bar + 0.9

    def pitch_in(columns: int) -> float:
        return min(wide / (columns * length), tall / ceil(len(sample) / columns) / 1.1)

    columns = max(range(1, len(sample) + 1), key=pitch_in)
    lines, pitch = ceil(len(sample) / columns), pitch_in(columns)
    across, down = pitch / wide, min(1.4 * pitch / tall, 1 / lines)
    ems, rim = 0.82 * pitch / look.em, plot.pen(look.theme.faint, 1)
    plot.set_canvas(look)
    with plot.drawing():
        for row in range(len(sample)):
            at, line = divmod(row, lines)
            left = 0.5 + across * ((at - columns / 2) * length + 0.3)
            y = 0.5 - down * (line - (lines - 1) / 2)
            x = left + across * (np.arange(int(sample.tries[row])) + 0.5)
            heads = int(sample.values[row])
            plot.dots(x[:heads], np.full(heads, y), ems, look.theme.muted)
            plot.dots(x[heads:], np.full(len(x) - heads, y), ems, None, rim)
            edges = left + across * (flips + 0.2 + bar * np.cumsum([0, *shares_of(snapshot, row)]))
            half = 0.3 * pitch / tall
            for j in range(snapshot.scenario.k):
                plot.box_at(edges[j], y - half, edges[j + 1], y + half, look.colour(j))
