"""The panel that shows a small binomial sample as the coins themselves."""

from functools import partial

from emstudio.explain.kinds.mixture.rounds import suits
from emstudio.explain.kinds.mixture.rounds_picture import rounds_picture
from emstudio.explain.pictures.scene import Scene
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents


class RoundsPanel(Panel):
    """Shows each round's flips and split, and the tallies that the M-step divides."""

    animated = follows_focus = True
    room_ems = (48, 30)

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self.plot, self._title = self.new_plot("Rounds", intents), label("Rounds", "heading")
        self.fill_header(self._title, None)
        self.column.addWidget(self.plot, 1)

    def draw(self, scene: Scene) -> None:
        if not suits(scene.snapshot.scenario):  # it is about to be put away
            self.plot.blank(scene.look)
            return
        self._title.setVisible(not scene.is_staged)
        self.plot.draw(scene.look, partial(rounds_picture, scene=scene))
