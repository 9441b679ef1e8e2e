"""A small binomial sample as the coins themselves."""

from emstudio.explain.kinds.mixture.rounds import Rounds, suits
from emstudio.explain.pictures.scene import Scene
from emstudio.ui.kinds.mixture.rounds_drawing import RoundsDrawing
from emstudio.ui.kinds.mixture.rounds_layout import RoundsLayout
from emstudio.ui.kinds.mixture.rounds_pointer import RoundsPointer, Shown
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents


class RoundsPanel(Panel):
    """Shows each round's flips and split, and the tallies that the M-step divides."""

    animated = follows_focus = True
    room_ems = (48, 30)

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self.plot = self.new_plot("Rounds")
        self._title = label("Rounds", "heading")
        self.fill_header(self._title, None)
        self.column.addWidget(self.plot, 1)
        self.pointer = RoundsPointer(self.plot, intents)
        self.pointer.offer_changed.connect(self.redraw)

    def let_go(self) -> None:
        super().let_go()
        self.pointer.shown = None

    def draw(self, scene: Scene) -> None:
        plot, scenario = self.plot, scene.snapshot.scenario
        if not suits(scenario):  # it is about to be put away
            self.pointer.shown = None
            return
        self._title.setVisible(not scene.is_staged)
        plot.set_canvas(scene.look)
        rounds = Rounds(scene.snapshot, scene.pose, scene.own)
        has_sums = not all(map(scene.emphasis.hides, ("tallies", "totals", "chances", "updates")))
        layout = RoundsLayout(scenario, plot.width(), plot.height(), scene.look.em, has_sums)
        self.pointer.shown = Shown(scene, rounds, layout)
        with plot.drawing():
            RoundsDrawing(plot, scene, rounds, layout, self.pointer.offered).draw()
