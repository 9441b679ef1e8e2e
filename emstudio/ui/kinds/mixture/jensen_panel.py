"""The panel that shows Jensen's inequality for one observation."""

from functools import partial

from PySide6.QtGui import QAction

from emstudio.engine.history import History
from emstudio.explain.kinds.mixture import jensen
from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.kinds.mixture.jensen_picture import jensen_picture, shows_only_the_sum
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised, shortened
from emstudio.explain.views.card import Focus
from emstudio.ui.kit.widgets import Button, label, shrinkable
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents


class JensenPanel(Panel):
    """Shows one observation's bound as a chord under the logarithm, and its part in Q."""

    animated = follows_focus = True
    room_ems = (62, 34)

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self._intents = intents
        self.plot = self.new_plot("One observation", intents)
        self.heading = shrinkable(label("One observation", "heading"))
        self._turners = [self._turner("‹", "Previous", -1), self._turner("›", "Next", 1)]
        self.fill_header(*self._turners, self.heading, None)
        self.column.addWidget(self.plot, 1)
        self.observation: Observation | None = None
        self._usual: tuple[History, int] | None = None

    def draw(self, scene: Scene) -> None:
        snapshot, plot, scenario = scene.snapshot, self.plot, scene.snapshot.scenario
        if not jensen.suits(scenario):
            self.observation = None
            plot.blank(scene.look)
            return
        row = self._row(scene)
        observation = self.observation = jensen.in_motion(snapshot, scene.pose, scene.own, row)
        is_of_all, about = shows_only_the_sum(scene), story_of(scenario).describe(snapshot, row)
        about = f"all the {scenario.words.observation.many}" if is_of_all else about
        self.heading.setText(shortened(capitalised(about), 70))
        for button in self._turners:
            button.setVisible(scene.has_controls and not is_of_all)
        plot.draw(scene.look, partial(jensen_picture, scene=scene, observation=observation))

    def _turner(self, sign: str, name: str, step: int) -> Button:
        action = QAction(sign, self, toolTip=f"{name} observation")
        action.triggered.connect(partial(self._turn, step))
        button = Button(action, "quiet")
        button.setAccessibleName(f"{name} observation")
        return button

    def _turn(self, step: int) -> None:
        if self._scene and self.observation:
            rows = len(self._scene.snapshot.scenario.data.sample)
            self._intents.select.emit(Focus(row=(self.observation.row + step) % rows))

    def _row(self, scene: Scene) -> int:
        if scene.selected.row is not None:
            return scene.selected.row
        if self._usual is None or self._usual[0] is not scene.snapshot.history:
            self._usual = scene.snapshot.history, jensen.usual_row(scene.snapshot)
        return self._usual[1]
