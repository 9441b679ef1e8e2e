"""What every panel is given to draw."""

from dataclasses import dataclass

from PySide6.QtGui import QShowEvent

from emstudio.explain.card import Focus
from emstudio.explain.snapshot import Picture, Snapshot
from emstudio.explain.truth import Comparison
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
    focus: Focus
    """What is under the pointer, or else `selected`."""
    selected: Focus
    truth: Comparison | None
    """None unless the truth is to be shown."""

    def true_values(self, name: str) -> dict[int, float]:
        """Of one parameter, by the index of the colour to draw each in."""
        values = self.snapshot.scenario.truth
        if self.truth is None or values is None:
            return {}
        return {
            self.truth.match.colour_of(code): it for code, it in enumerate(values[name].tolist())
        }


class Panel(CardFrame):
    """Draws the latest scene, but only while it can be seen."""

    animated = False
    """Whether it is redrawn for every frame of a transition."""
    follows_focus = False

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
