"""Score."""

from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.intents import Intents


class ScorePanel(Panel):
    """Score."""

    animated = follows_focus = True

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self._intents = intents
        self.plot = self.new_plot("Score")
        self.fill_header(label("Score", "heading"), None)
        self.column.addWidget(self.plot, 1)

    def draw(self, scene: Scene) -> None:
        self.plot.set_canvas(scene.look)
