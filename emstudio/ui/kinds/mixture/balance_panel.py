"""The panel that shows the M-step of a mean as a balance."""

from functools import partial

from emstudio.explain.kinds.mixture.balance import suits
from emstudio.explain.kinds.mixture.balance_picture import Balances
from emstudio.explain.pictures.scene import Scene
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents


class BalancePanel(Panel):
    """Shows each mean as the pivot of a beam, on which the points weigh their responsibilities."""

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self.plot, self._balances = self.new_plot("Balance", intents), Balances()
        self._title, self.legend = label("Balance", "heading"), Legend()
        self.fill_header(self._title, self.legend)
        self.column.addWidget(self.plot, 1)

    def let_go(self) -> None:
        super().let_go()
        self._balances = Balances()

    def draw(self, scene: Scene) -> None:
        if not suits(scene.snapshot.scenario):  # it is about to be put away
            self.plot.blank(scene.look)
            return
        self._title.setVisible(not scene.is_staged)
        self.legend.setMinimumHeight(scene.look.px(1.2))
        self.plot.draw(scene.look, partial(self._balances.picture, scene=scene))
        self.legend.show_entries(scene.look, self.plot.picture.legend)
