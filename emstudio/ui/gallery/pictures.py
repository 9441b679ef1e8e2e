"""A small picture of each built-in scenario, drawn from its own data."""

from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QWidget

from emstudio.engine.run import history_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.mixture import rounds
from emstudio.explain.kinds.mixture.rounds_picture import rounds_miniature
from emstudio.explain.kinds.picture_registry import miniature
from emstudio.explain.kinds.registry import chart_for
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import ScenarioRun
from emstudio.scenarios.sources import load
from emstudio.ui.kit.plot import Plot

AXIS_EMS = 0.7, 2.35
"""A miniature's axis across takes this much width and height, and is cut off."""


class Pictures:
    """Draws with one plot that is never on screen, so a card holds only a pixmap."""

    def __init__(self, owner: QWidget) -> None:
        self._plot = Plot("A scenario")
        self._plot.setParent(owner)
        self._plot.hide()
        self._plot.setFrameShape(Plot.Shape.NoFrame)
        self._plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)

    def draw(self, snapshot: Snapshot, look: Look, size: QSize) -> QPixmap:
        plot, scene = self._plot, Scene(snapshot, snapshot.pose, look)
        make = partial(miniature, snapshot.chart, snapshot.state.parameters, scene)
        if rounds.suits(snapshot.scenario):
            make = partial(rounds_miniature, snapshot=snapshot)
        plot.show()  # a hidden widget is not told of its new size
        plot.resize(size)
        plot.draw(look, make)
        if plot.canvas.axes:
            plot.resize(size + QSize(*map(look.px, AXIS_EMS)))
            plot.draw(look, make)
        picture = plot.grab(QRectF(*plot.canvas.area).toRect())
        plot.hide()
        return picture


def first_e_step(name: str) -> Snapshot:
    """It has colour, and only the first guess, so it does not give the fit away."""
    scenario = load(name, Options())
    return Snapshot(scenario, history_of(ScenarioRun(scenario)), chart_for(scenario), 1)
