"""What every panel is given to draw."""

from dataclasses import dataclass

from PySide6.QtGui import QShowEvent

from emstudio.explain.snapshot import Picture, Snapshot
from emstudio.ui.look import Look
from emstudio.ui.plot import Plot
from emstudio.ui.widgets import CardFrame


@dataclass(frozen=True, eq=False)
class Scene:
    snapshot: Snapshot
    picture: Picture
    """The snapshot's own picture, or one on the way to it."""
    look: Look
    kernel_estimate: bool


class Panel(CardFrame):
    """Draws the latest scene, but only while it can be seen."""

    animated = False
    """Whether it is redrawn for every frame of a transition."""

    def __init__(self) -> None:
        super().__init__()
        self._scene: Scene | None = None
        self._drawing = False

    def present(self, scene: Scene) -> None:
        self._scene = scene
        self.redraw()

    def redraw(self) -> None:
        # Drawing can resize a plot's area, which asks for a redraw.
        if self._scene and self.isVisible() and not self._drawing:
            self._drawing = True
            try:
                self.draw(self._scene)
            finally:
                self._drawing = False

    def draw(self, scene: Scene) -> None:
        raise NotImplementedError

    def new_plot(self, name: str) -> Plot:
        plot = Plot(name)
        plot.resized.connect(self.redraw)
        return plot

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()
